package execute

import (
	"context"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

// condenser keeps a goal narrow along a row of assignments. Each adds an equation, and each step costs
// as much as its goal is wide. So from time to time it solves the equations for the symbols that still
// matter, and hides the others. The zero value is ready.
type condenser struct {
	width int             // of the goal after the last time
	needs map[spec.ID]int // for each symbol, the size of the least rest of the program that has it
	size  int             // of the modality at the last look
}

// equation is an assumption ∀u f(u) = value.
type equation struct {
	proof.Formula
	binders         []spec.Binder
	location, value *spec.Node
}

func equationOf(f proof.Formula) (equation, bool) {
	binders, body := formula.Prefix(f.Node)
	if !f.Left || body.Op() != spec.Eq || body.Kid(0).Op() != spec.Apply || body.Kid(0).Sort() != spec.Real {
		return equation{}, false
	}
	location := body.Kid(0)
	return equation{f, binders, location, body.Kid(1)}, location.Symbol().Of(spec.Variables(binders)...).Is(location)
}

// condense works on a goal whose formula f is a box or diamond.
func (c *condenser) condense(ctx context.Context, p Prover, l *proof.Line, f proof.Formula) {
	const slack = 48
	if c.width == 0 {
		c.width = len(l.Formulas())
	}
	if len(l.Formulas()) < 2*c.width+slack || !f.Op().IsModality() || f.Left || p.Leaf != nil {
		return
	}
	ctx, end := trace.Start(ctx, "condensing assignments")
	defer func(before int) {
		c.width = len(l.Formulas())
		end(c.width < before)
	}(len(l.Formulas()))
	equations, read := solved(l.Without(f).Formulas())
	old := make([]proof.Formula, len(equations))
	for k, e := range equations {
		old[k] = e.Formula
	}
	trial, hidden := *l, map[proof.Key]bool{}
	for _, e := range equations {
		claim := spec.Forall.Over(e.binders, spec.Eq.Of(e.location, e.value))
		matters := read.Has(e.location.Symbol()) || c.mayRead(f.Node, e.location.Symbol())
		if hidden[e.Key()] = !matters || !claim.Is(e.Node); matters && hidden[e.Key()] {
			if !trial.Settle(proof.Adding("cut", claim), 0, func(g proof.Goal) *proof.Tree {
				return p.Engine.Prove(ctx, g.With(append(old[:len(old):len(old)], proof.Shown(claim))), engine.Glance)
			}) {
				return
			}
		}
	}
	*l = trial
	l.Goal = l.Filter(func(f proof.Formula) bool { return !hidden[f.Key()] })
}

// solved returns the equations whose values are short once the earlier ones are put in, with those
// values. It also returns the symbols that they and the other formulas read.
func solved(formulas []proof.Formula) (equations []equation, read *spec.Symbols) {
	const largest = 300
	read = new(spec.Symbols)
	values := map[spec.ID]*spec.Node{}
	for _, f := range formulas {
		reads := f.Node
		if e, ok := equationOf(f); ok && values[e.location.Symbol().ID()] == nil {
			symbol, ring := e.location.Symbol(), poly.NewRing()
			e.value = ring.Term(ring.Poly(substituted(e.value, values)))
			if e.value.Err() == nil && !ring.Overflowed() && e.value.Unfolded() <= largest && !formula.Mentions(e.value, spec.SymbolsOf(symbol)) {
				equations, values[symbol.ID()], reads = append(equations, e), e.value, e.value
			}
		}
		for _, symbol := range new(spec.Work).Symbols(reads).List() {
			read.Add(symbol)
		}
	}
	return equations, read
}

func substituted(n *spec.Node, values map[spec.ID]*spec.Node) *spec.Node {
	var w spec.Work
	instance := w.Rewrite(n, func(r *spec.Rewriter, m *spec.Node, depth int) *spec.Node {
		if m = r.Kids(m, depth); m.Op() == spec.Apply && values[m.Symbol().ID()] != nil {
			return w.Instantiate(values[m.Symbol().ID()], m.Kids()...)
		}
		return m
	})
	return w.Rewrite(instance, func(r *spec.Rewriter, m *spec.Node, depth int) *spec.Node {
		if c := m.Kid(0); m.Op() == spec.Cond && c.Op() == spec.Eq && c.Kid(0).Is(c.Kid(1)) {
			return r.Node(m.Kid(1), depth)
		}
		return r.Kids(m, depth)
	})
}

// mayRead reports whether a symbol may occur in a modality, which is what is left of the first one
// that it was asked about. It looks through that one once.
func (c *condenser) mayRead(modality *spec.Node, symbol *spec.Symbol) bool {
	if symbol.Level() > 0 {
		return symbol.Level() <= modality.Level()
	}
	if c.needs == nil || modality.Unfolded() > c.size {
		c.needs = lastUses(modality)
	}
	c.size = modality.Unfolded()
	size, ok := c.needs[symbol.ID()]
	return ok && size <= modality.Unfolded()
}

// lastUses returns, for each symbol, the size of what follows the last step of a program that has it.
func lastUses(modality *spec.Node) map[spec.ID]int {
	uses, size := map[spec.ID]int{}, modality.Unfolded()
	note := func(n *spec.Node) {
		size -= n.Unfolded() + 1
		for _, f := range new(spec.Work).Symbols(n).List() {
			uses[f.ID()] = size
		}
	}
	for ; modality.Op().IsModality(); modality = modality.Kid(1) {
		program := modality.Kid(0)
		for ; program.Op() == spec.Seq; program = program.Kid(1) {
			note(program.Kid(0))
		}
		note(program)
	}
	note(modality)
	return uses
}
