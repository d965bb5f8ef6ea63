package engine

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

// byExtremes works on a goal whose instances went on without end, as they do where only infinitely
// many objects can make it false. For a constant that is alive, it takes among all objects with the
// same properties one at which some function is greatest, or least. It returns nil if none helps.
func (e Engine) byExtremes(ctx context.Context, g proof.Goal, levels []level) (t *proof.Tree) {
	const most = 12
	ctx, end := trace.Start(ctx, "extreme objects")
	defer func() { end(t != nil) }()
	tried := 0
	for _, measure := range measures(g) {
		for _, f := range g.Formulas() {
			if !f.Left || !f.Symbol().IsAlive() || f.Kid(0).Len() > 0 || f.Kid(0).Sort() != measure.Declaration().Params[0] {
				continue
			}
			binders, value := []spec.Binder{{Name: "extreme", Sort: f.Kid(0).Sort()}}, measure.Of(spec.Variable(0, f.Kid(0).Sort()))
			some := spec.Exists.Bind(binders, new(spec.Work).Abstract(properties(g, f), f.Kid(0)))
			for _, term := range []*spec.Node{value, spec.Neg.Of(value)} {
				if tried++; tried > most || cores.Ended(ctx) {
					return nil
				}
				example := func(g proof.Goal) *proof.Tree {
					return g.By(proof.On("exists-r", proof.Shown(some), f.Kid(0)), e.tactic(ctx, levels[:1]))
				}
				if t := g.By(proof.Adding("greatest", some, proof.Function(binders, term)), example, e.tactic(ctx, levels)); t.Closed() {
					return t
				}
			}
		}
	}
	return nil
}

// measures returns the real functions of one object that a goal compares, those that no program can
// write first: a rank is the more likely to order the objects.
func measures(g proof.Goal) (found []*spec.Symbol) {
	for _, f := range g.Formulas() {
		for _, comparison := range formula.Find(f.Node, formula.IsRealComparison) {
			for _, side := range comparison.Kids() {
				isMeasure := side.Op() == spec.Apply && side.Len() == 1 && side.Kid(0).Sort().IsObject()
				if isMeasure && comparison.Op() != spec.Eq && !slices.ContainsFunc(found, side.Symbol().Is) {
					found = append(found, side.Symbol())
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b *spec.Symbol) int { return int(truth(a.Declaration().Var) - truth(b.Declaration().Var)) })
	return found
}

// properties returns the conjunction of alive(c) and all else that a goal says of c without a quantifier.
func properties(g proof.Goal, alive proof.Formula) *spec.Node {
	conjuncts := []*spec.Node{alive.Node}
	for _, f := range g.Without(alive).Formulas() {
		switch {
		case formula.Quantified(f.Node) || !formula.Mentions(f.Node, spec.SymbolsOf(alive.Kid(0).Symbol())):
		case f.Left:
			conjuncts = append(conjuncts, f.Node)
		default:
			conjuncts = append(conjuncts, spec.Not.Of(f.Node))
		}
	}
	return spec.And.Join(conjuncts...)
}

// instantiateAtExtremes works on a real quantifier around one over objects, as in ∃t ∀i x(i) + t·v(i) ≥ 5.
// It solves each comparison for the real, and takes the greatest and the least solution of those alive.
func (m *model) instantiateAtExtremes() (progress bool) {
	const most = 3
	for _, l := range m.universals(true) {
		q, count := m.open(m.at(l).node), 0
		if q.extremes {
			continue
		}
		q.extremes = true
		for _, n := range formula.Find(q.body, func(n *spec.Node) bool { return n.Op().IsQuantifier() && n.Closed() && n.Binders()[0].Sort.IsObject() }) {
			inner := m.open(n)
			for _, p := range m.polynomialsOf(inner) {
				c := p.Coefficients(m.ring.Number(q.placeholder))
				if len(c) != 2 || count == most {
					continue
				}
				solution := new(spec.Work).Abstract(m.quotient(c[0].Neg(), c[1]), inner.placeholder)
				if solution.Closed() || solution.Level() >= placeholderLevel {
					continue
				}
				count, progress = count+1, true
				for side, term := range []*spec.Node{solution, spec.Neg.Of(solution)} {
					at := new(spec.Work).Instantiate(solution, m.extreme(l, n.Binders(), term))
					m.instantiate(l, at, 1)
					m.instantiate(l, spec.Add.Of(at, spec.Int(1-2*side)), 1)
				}
			}
		}
	}
	return progress
}

// extreme returns a constant at which a term is greatest among the objects that are alive, if there are any.
func (s *search) extreme(owner lit, binders []spec.Binder, term *spec.Node) *spec.Node {
	some := spec.Exists.Bind(binders, spec.IsAlive(spec.Variable(0, binders[0].Sort)))
	clauses := s.step(proof.Adding("greatest", some, proof.Function(binders, term)), 0)
	if len(clauses) != 1 {
		return s.skolemize(s.literal(proof.Assumed(some), 0))
	}
	s.attach(owner, clauses[0])
	return s.skolemize(s.literal(clauses[0].Why.adds[1][0], 0))
}
