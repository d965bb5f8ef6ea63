package checker

import "github.com/qdl-prover/qdl/spec"

// instantiate is forall-l and exists-r.
//
//	Γ, ∀x p(x), p(e) ⊢ Δ     Γ ⊢ ∃x p(x), Δ, p(e)
//	────────────────────     ────────────────────
//	   Γ, ∀x p(x) ⊢ Δ           Γ ⊢ ∃x p(x), Δ
//
// The substitution must be admissible, or ∀r [y := r+1] y > r would give [y := y+1] y > y.
func instantiate(s *step) ([]Sequent, error) {
	term := s.Nodes[0]
	if term.Sort() != s.formula.Binders()[0].Sort {
		return nil, refuse(WellFormed, "the term has another sort than the variable", term)
	}
	return []Sequent{s.goal.beside(s.at, s.work.Instantiate(s.formula.Kid(0), term))}, nil
}

// skolemize is forall-r and exists-l, with a new constant c.
//
//	 Γ ⊢ p(c), Δ        Γ, p(c) ⊢ Δ
//	──────────────     ──────────────
//	Γ ⊢ ∀x p(x), Δ     Γ, ∃x p(x) ⊢ Δ
func skolemize(s *step) ([]Sequent, error) {
	if err := s.fresh(s.Symbols...); err != nil {
		return nil, err
	}
	constant := s.apply(s.Symbols[0])
	if constant.Sort() != s.formula.Binders()[0].Sort {
		return nil, refuse(WellFormed, "the new symbol is no constant of the variable's sort")
	}
	return s.becomes(s.work.Instantiate(s.formula.Kid(0), constant)), nil
}

// existencePool is ex. The argument is the new assumption.
//
//	Γ, ∃i (¬alive(i) ∧ i ≠ e₁ ∧ … ∧ i ≠ eₙ) ⊢ Δ
//	───────────────────────────────────────────
//	                   Γ ⊢ Δ
//
// Each sort of objects is infinite, and finitely many objects are alive: no program creates
// infinitely many. An enum would give ∃e (e ≠ idle ∧ e ≠ busy), and another flag ∃i ¬holds(i).
// The terms must be closed, or this would give ∃i i ≠ i.
func existencePool(s *step) ([]Sequent, error) {
	claim := s.Nodes[0]
	if claim.Op() != spec.Exists || !claim.Binders()[0].Sort.IsObject() {
		return nil, refuse(Shape, "the argument must say that an object exists", claim)
	}
	object := s.variable(0, claim.Binders()[0].Sort)
	unused := s.of(spec.Not, s.alive(object))
	for _, c := range conjuncts(s.work, claim.Kid(0)) {
		differs := c.Op() == spec.Ne && c.Kid(0).Is(object) && c.Kid(1).Closed()
		if !differs && !c.Is(unused) {
			return nil, refuse(Shape, "the object can only be not alive, or differ from a closed term", claim)
		}
	}
	return []Sequent{s.goal.assume(claim)}, nil
}
