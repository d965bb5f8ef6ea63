package ode

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/barrier"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

// darboux returns polynomials of a system that keep their sign, and cofactors of some.
func (s synthesizer) darboux(system *barrier.System) (terms, cofactors []*spec.Node) {
	field := fieldOf(s.Goal, s.box).Restricted()
	terms, cofactors = field.Darboux(system.Moving())
	return append(field.SignInvariants(system.Moving()), terms...), cofactors
}

// initialSigns returns the strongest sign that each term has at first, if it has one.
func (s synthesizer) initialSigns(ctx context.Context, terms []*spec.Node) (signs []*spec.Node) {
	for _, e := range formula.Distinct(terms) {
		for _, op := range []spec.Op{spec.Gt, spec.Lt, spec.Ge, spec.Le} {
			if sign := op.Of(e, spec.Int(0)); initially(ctx, s.quick, s.Without(s.box), s.keeping(sign)).Closed() {
				signs = append(signs, sign)
				break
			}
		}
	}
	return signs
}

// cutEigenlines cuts in the signs of the invariant lines of a linear system, and then those of its
// variables. Each has an eigenvalue for its cofactor.
func (s synthesizer) cutEigenlines(ctx context.Context, variables []*spec.Node) {
	lines, eigenvalues := fieldOf(s.Goal, s.box).Restricted().Eigenlines(variables)
	if lines == nil {
		return
	}
	for _, sign := range s.initialSigns(ctx, append(lines, variables...)) {
		for _, eigenvalue := range eigenvalues {
			if s.add(sign, func(g proof.Goal, box proof.Formula) *proof.Tree {
				return bySign(ctx, s.quick, g, box, "darboux", eigenvalue)
			}) {
				break
			}
		}
	}
}

// cutSigns cuts in the signs that the flow keeps, of a system's variables and of some other terms.
// Two variables may each keep the other's sign, which shows in their product.
// It also tries the assumptions on those variables, and reports whether the domain has grown.
func (s synthesizer) cutSigns(ctx context.Context, variables, terms []*spec.Node) bool {
	const mostPaired = 3
	before := s.box
	s.cutEigenlines(ctx, variables)
	s.cut(ctx, s.quick, s.initialSigns(ctx, slices.DeleteFunc(slices.Clone(terms), func(e *spec.Node) bool { return slices.ContainsFunc(variables, e.Is) })))
	failed := s.cut(ctx, s.quick, s.initialSigns(ctx, variables))
	var products []*spec.Node
	for i := 0; i < len(failed) && len(failed) <= mostPaired; i++ {
		for _, other := range failed[:i] {
			products = append(products, spec.Mul.Of(other.Kid(0), failed[i].Kid(0)))
		}
	}
	if len(failed) > 1 {
		s.cutAll(ctx, s.quick, append(s.initialSigns(ctx, products), failed...))
	}
	var assumed []*spec.Node
	for _, n := range execute.Facts(s.Goal, s.box) {
		if formula.IsRealComparison(n) && slices.ContainsFunc(formula.Applications(n), func(m *spec.Node) bool { return slices.ContainsFunc(variables, m.Is) }) {
			assumed = append(append(assumed, n), formula.Weakenings(n)...)
		}
	}
	s.cut(ctx, s.quick, assumed)
	return !s.box.Is(before.Node)
}

// watershed returns a sign of one of some terms that the flow keeps, but that only some of the
// initial states have; or nil.
func (s synthesizer) watershed(ctx context.Context, terms []*spec.Node) *spec.Node {
	start := s.Without(s.box)
	for _, e := range formula.Distinct(terms) {
		sides := []*spec.Node{spec.Ge.Of(e, spec.Int(0)), spec.Le.Of(e, spec.Int(0))}
		if slices.ContainsFunc(sides, func(side *spec.Node) bool { return !arith.IsFalsified(initially(ctx, s.quick, start, s.keeping(side))) }) {
			continue
		}
		for _, side := range sides {
			if Invariant(ctx, s.quick, s.With(append(start.Formulas(), proof.Assumed(side), s.keeping(side))), s.keeping(side)).Closed() {
				return side
			}
		}
	}
	return nil
}
