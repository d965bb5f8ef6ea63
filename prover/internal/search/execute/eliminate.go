package execute

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

// obligations runs the programs of a goal, and returns the goals without modalities that a glance
// does not prove, and those at which the search stops.
func (p Prover) obligations(ctx context.Context, g proof.Goal) []proof.Goal {
	p.Thorough = true
	p.Leaf = func(ctx context.Context, g proof.Goal) *proof.Tree {
		if t := p.Engine.Prove(ctx, g, engine.Glance); t.Closed() {
			return t
		}
		return g.Open("")
	}
	var open []proof.Goal
	for _, hole := range p.Prove(ctx, g).Holes() {
		open = append(open, hole.Goal.Filter(func(f proof.Formula) bool { return !f.Modal() }))
	}
	return open
}

// Eliminate is the paper's i∃, for a real quantifier that asks for an example. It runs the programs
// with a new constant for the variable, and collects what all open goals ask of that constant. It
// cuts in that some number meets it all, and goes on with that number.
func (p Prover) Eliminate(ctx context.Context, g proof.Goal, f proof.Formula) *proof.Tree {
	trial := g.Line()
	unknown := trial.Fresh(f.Binders()[0].Name, spec.Real)
	if err := trial.Do(proof.On(f.Instantiating(), f, unknown.Of())); err != nil {
		return g.Open(err.Error())
	}
	written := new(spec.Symbols)
	for _, statement := range formula.Find(f.Node, func(n *spec.Node) bool { return n.Op() == spec.Assign || n.Op() == spec.ODE }) {
		for _, symbol := range formula.Writes(statement).List() {
			written.Add(symbol)
		}
	}
	open := p.obligations(ctx, trial.Without(f))
	failure := g.Noting(f.Pos(), "at this quantifier").Open("no number was found to instantiate it with")
	// A goal may speak of the first state, or of any later one.
	for _, varies := range []*spec.Symbols{new(spec.Symbols), written} {
		var demands []*spec.Node
		for _, goal := range open {
			if claim := proof.Claim(goal.Sequent()); formula.Mentions(claim, spec.SymbolsOf(unknown)) {
				demands = append(demands, closure(claim, func(s *spec.Symbol) bool { return s.Level() > unknown.Level() || varies.Has(s) }))
			}
		}
		claim := spec.Exists.Bind(f.Binders(), new(spec.Work).Abstract(spec.And.Join(demands...), unknown.Of()))
		if claim.Level() >= unknown.Level() {
			continue // a new function, which no quantifier can bind
		}
		l := g.Line()
		if !l.Settle(proof.Adding("cut", claim), 0, proof.Task(p.Trying().FirstOrder).In(ctx)) {
			continue
		}
		name := l.Fresh(f.Binders()[0].Name, spec.Real)
		if l.Do(proof.On("exists-l", proof.Assumed(claim)).Introducing(name)) == nil && l.Do(proof.On(f.Instantiating(), f, name.Of())) == nil {
			if t := p.Trying().Prove(ctx, l.Without(f)); t.Closed() {
				return l.Close(t)
			}
		}
	}
	return failure
}

// closure binds the constants of n that pass, by universal quantifiers.
func closure(n *spec.Node, pass func(*spec.Symbol) bool) *spec.Node {
	for _, term := range slices.Backward(formula.Applications(n)) {
		if term.Len() == 0 && pass(term.Symbol()) {
			n = spec.Forall.Bind([]spec.Binder{{Name: term.Symbol().Name(), Sort: term.Sort()}}, new(spec.Work).Abstract(n, term))
		}
	}
	return n
}
