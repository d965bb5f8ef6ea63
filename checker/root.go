package checker

import (
	"github.com/qdl-prover/qdl/checker/internal/polynomial"
	"github.com/qdl-prover/qdl/spec"
)

// root is the intermediate value theorem for polynomials. The argument is the new assumption,
// ∃x (a ≤ x ∧ x ≤ b ∧ p(x) = q(x)). With witnesses it gives all that holds of the reals.
//
//	Γ ⊢ Δ, a ≤ b ∧ p(a) ≤ q(a) ∧ p(b) ≥ q(b)     Γ, ∃x (a ≤ x ∧ x ≤ b ∧ p(x) = q(x)) ⊢ Δ
//	─────────────────────────────────────────────────────────────────────────────────────
//	                                        Γ ⊢ Δ
func root(s *step) ([]Sequent, error) {
	claim, x := s.Nodes[0], s.variable(0, spec.Real)
	bounds, equation := claim.Kid(0).Kid(0), claim.Kid(0).Kid(1)
	a, b, p, q := bounds.Kid(0).Kid(0), bounds.Kid(1).Kid(1), equation.Kid(0), equation.Kid(1)
	body := s.join(spec.And, s.of(spec.Le, a, x), s.of(spec.Le, x, b), s.of(spec.Eq, p, q))
	if !s.bind(spec.Exists, []spec.Binder{{Sort: spec.Real}}, body).Is(claim) || p.Sort() != spec.Real {
		return nil, refuse(Shape, "a root is given as: exists r: Real . a <= r & r <= b & p = q", claim)
	}
	// Only a polynomial is sure to be continuous: 1/x and g(x) may jump past 0.
	ring := polynomial.NewRing(s.work)
	if _, _, ok := ring.Calculus(ring.Normalize(s.of(spec.Sub, p, q)), 0); !ok {
		return nil, refuse(Smooth, "the equation is no polynomial in the variable", equation)
	}
	// A bound that mentions x leaves this premise open, and Apply refuses that.
	below, above := s.work.Instantiate(s.of(spec.Le, p, q), a), s.work.Instantiate(s.of(spec.Ge, p, q), b)
	return []Sequent{s.goal.show(s.join(spec.And, s.of(spec.Le, a, b), below, above)), s.goal.assume(claim)}, nil
}
