package loop

import (
	"context"
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

// bound is the fact that a polynomial is positive, or not negative.
type bound struct {
	poly.Poly
	strict bool
}

// Implied returns comparisons of constants that follow from the facts about written symbols, as
// low < high does from low < x and x < high. It eliminates each monomial with such a symbol as if it
// were a variable of its own, by the method of Fourier and Motzkin.
func Implied(facts []*spec.Node, written *spec.Symbols) []*spec.Node {
	const mostBounds, mostFacts = 64, 8
	ring := poly.NewOpaqueRing()
	bounds := boundsOf(ring, facts, written)
	if ring.Overflowed() {
		return nil
	}
	changes := func(v int) bool { return formula.Mentions(ring.Atom(v), written) }
	var implied []*spec.Node
	for len(bounds) > 0 && len(bounds) <= mostBounds && len(implied) < mostFacts {
		first := bounds[0]
		if i := slices.IndexFunc(first.Poly, func(t poly.Term) bool { return slices.ContainsFunc(t.Monomial, changes) }); i >= 0 {
			bounds = eliminate(bounds, first.Poly[i].Monomial)
			continue
		}
		if bounds = bounds[1:]; first.Value() == nil {
			op := spec.Ge
			if first.strict {
				op = spec.Gt
			}
			implied = formula.Distinct(append(implied, op.Of(ring.Term(first.Poly), spec.Int(0))))
		}
	}
	return implied
}

func boundsOf(ring *poly.Ring, facts []*spec.Node, written *spec.Symbols) (bounds []bound) {
	for _, fact := range facts {
		if !formula.IsRealComparison(fact) || !fact.Closed() || !formula.Mentions(fact, written) {
			continue
		}
		op, difference := fact.Op(), ring.Difference(fact)
		if op == spec.Gt || op == spec.Ge || op == spec.Eq {
			bounds = append(bounds, bound{difference, op == spec.Gt})
		}
		if op == spec.Lt || op == spec.Le || op == spec.Eq {
			bounds = append(bounds, bound{difference.Neg(), op == spec.Lt})
		}
	}
	return bounds
}

// eliminate returns the bounds without a monomial, and the sums of the others in which it cancels.
func eliminate(bounds []bound, m poly.Monomial) (rest []bound) {
	var lower, upper []bound
	if !slices.ContainsFunc(m, func(v int) bool { return m.Degree(v)%2 == 1 }) {
		lower = []bound{{Poly: m.Poly()}} // a square
	}
	for _, b := range bounds {
		i := slices.IndexFunc(b.Poly, func(t poly.Term) bool { return slices.Equal(t.Monomial, m) })
		if i < 0 {
			rest = append(rest, b)
			continue
		}
		c := b.Poly[i].Coefficient
		if b.Poly = b.Scale(new(big.Rat).Inv(new(big.Rat).Abs(c))); c.Sign() > 0 {
			lower = append(lower, b)
		} else {
			upper = append(upper, b)
		}
	}
	for _, l := range lower {
		for _, u := range upper {
			if sum := l.Add(u.Poly); sum.Value() == nil {
				rest = append(rest, bound{sum, l.strict || u.strict})
			}
		}
	}
	return rest
}

// links reports whether a fact relates written symbols to others.
func links(fact *spec.Node, written *spec.Symbols) bool {
	return formula.Mentions(fact, written) && slices.ContainsFunc(formula.Applications(fact), func(n *spec.Node) bool {
		return !formula.Mentions(n, written)
	})
}

// keepImplied keeps the rigid parts of the assumptions through a loop, and what the other parts imply.
// An ODE has no need of that: it keeps all its assumptions, in terms of the values at its start.
func keepImplied(ctx context.Context, p execute.Prover, l *proof.Line, f proof.Formula) {
	p.KeepRigid(ctx, l, f)
	for _, fact := range Implied(execute.Facts(l.Goal, f), formula.Writes(f.Kid(0))) {
		l.Settle(proof.Adding("cut", fact), 0, func(g proof.Goal) *proof.Tree {
			return p.Engine.Prove(ctx, g, engine.Glance)
		})
	}
}
