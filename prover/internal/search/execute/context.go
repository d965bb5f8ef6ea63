package execute

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

// Past names the values that some symbols had at one point of a run.
type Past struct {
	now, then []*spec.Symbol
}

// Remember names the present values of the symbols, in all formulas of the goal but f.
func Remember(l *proof.Line, f proof.Formula, symbols []*spec.Symbol) (Past, error) {
	past := Past{now: symbols}
	for _, symbol := range symbols {
		then := l.Copy(symbol)
		if err := l.Do(proof.On("remember", f).Introducing(symbol, then)); err != nil {
			return past, err
		}
		past.then = append(past.then, then)
	}
	return past, nil
}

// Of returns n as it read at that point.
func (past Past) Of(n *spec.Node) *spec.Node { return new(spec.Work).Rename(n, past.now, past.then) }

// Resolve returns a hint without old().
func (past Past) Resolve(hint *spec.Node) *spec.Node {
	return new(spec.Work).Rewrite(hint, func(r *spec.Rewriter, n *spec.Node, depth int) *spec.Node {
		switch n.Op() {
		case spec.Old:
			return past.Of(r.Node(n.Kid(0), depth))
		case spec.Loop, spec.ODE:
			return n // its own hints speak of its own beginning
		}
		return r.Kids(n, depth)
	})
}

// Recalled returns the symbols that a program writes and the hints mention under old().
func Recalled(program *spec.Node, hints []*spec.Node) []*spec.Symbol {
	var olds []*spec.Node
	for _, hint := range hints {
		olds = append(olds, formula.Find(hint, func(n *spec.Node) bool { return n.Op() == spec.Old })...)
	}
	return slices.DeleteFunc(formula.Writes(program).List(), func(symbol *spec.Symbol) bool {
		return !slices.ContainsFunc(olds, func(old *spec.Node) bool { return formula.Mentions(old, spec.SymbolsOf(symbol)) })
	})
}

// Facts returns the parts of all that a goal assumes, besides f.
func Facts(g proof.Goal, f proof.Formula) []*spec.Node {
	var found []*spec.Node
	for _, other := range g.Without(f).Formulas() {
		if other.Left {
			found = append(found, formula.Parts(other.Node)...)
		} else if !other.Modal() {
			found = append(found, formula.Parts(formula.Negation(other.Node))...)
		}
	}
	return formula.Distinct(found)
}

// KeepRigid cuts in the parts of assumptions that f's program cannot change. The global rules would
// drop them with the rest of their formula.
func (p Prover) KeepRigid(ctx context.Context, l *proof.Line, f proof.Formula) {
	written := formula.Writes(f.Kid(0))
	for _, whole := range l.Formulas() {
		if !whole.Left || whole.Modal() || !formula.Mentions(whole.Node, written) {
			continue
		}
		for _, part := range formula.Parts(whole.Node) {
			if !formula.Mentions(part, written) {
				l.Settle(proof.Adding("cut", part), 0, func(g proof.Goal) *proof.Tree {
					return p.Engine.Prove(ctx, g.With([]proof.Formula{whole, proof.Shown(part)}), engine.Glance)
				})
			}
		}
	}
}
