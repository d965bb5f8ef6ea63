package checker

import "github.com/qdl-prover/qdl/spec"

// axiom closes a goal that assumes what it is to show.
//
//	───────────
//	Γ, p ⊢ p, Δ
func axiom(s *step) ([]Sequent, error) {
	if s.At[0] > 0 || s.At[1] < 0 {
		return nil, refuse(Polarity, "the axiom needs an assumption, then a formula to show")
	}
	if other := s.goal.Formula(s.At[1]); !s.formula.Is(other) {
		return nil, refuse(Shape, "the two formulas differ", s.formula, other)
	}
	return nil, nil
}

// closed is true-r and false-l.
//
//	───────────     ────────────
//	Γ ⊢ true, Δ     Γ, false ⊢ Δ
func closed(*step) ([]Sequent, error) { return nil, nil }

// negation is not-l and not-r.
//
//	Γ ⊢ Δ, p      Γ, p ⊢ Δ
//	─────────     ─────────
//	Γ, ¬p ⊢ Δ     Γ ⊢ ¬p, Δ
func negation(s *step) ([]Sequent, error) {
	return []Sequent{s.context().beside(-s.at, s.formula.Kid(0))}, nil
}

// flatten is and-l and or-r.
//
//	Γ, p, q ⊢ Δ      Γ ⊢ p, q, Δ
//	────────────     ────────────
//	Γ, p ∧ q ⊢ Δ     Γ ⊢ p ∨ q, Δ
func flatten(s *step) ([]Sequent, error) {
	return []Sequent{s.goal.replace(s.at, s.formula.Kid(0), s.formula.Kid(1))}, nil
}

// branch is and-r and or-l.
//
//	Γ ⊢ p, Δ   Γ ⊢ q, Δ     Γ, p ⊢ Δ   Γ, q ⊢ Δ
//	───────────────────     ───────────────────
//	   Γ ⊢ p ∧ q, Δ            Γ, p ∨ q ⊢ Δ
func branch(s *step) ([]Sequent, error) {
	return []Sequent{s.goal.replace(s.at, s.formula.Kid(0)), s.goal.replace(s.at, s.formula.Kid(1))}, nil
}

// impliesLeft uses an implication.
//
//	Γ ⊢ Δ, p   Γ, q ⊢ Δ
//	───────────────────
//	   Γ, p → q ⊢ Δ
func impliesLeft(s *step) ([]Sequent, error) {
	return []Sequent{s.context().show(s.formula.Kid(0)), s.goal.replace(s.at, s.formula.Kid(1))}, nil
}

// impliesRight shows an implication.
//
//	Γ, p ⊢ q, Δ
//	────────────
//	Γ ⊢ p → q, Δ
func impliesRight(s *step) ([]Sequent, error) {
	return []Sequent{s.goal.replace(s.at, s.formula.Kid(1)).assume(s.formula.Kid(0))}, nil
}

// iffLeft uses an equivalence.
//
//	Γ, p, q ⊢ Δ   Γ ⊢ Δ, p, q
//	─────────────────────────
//	      Γ, p ↔ q ⊢ Δ
func iffLeft(s *step) ([]Sequent, error) {
	p, q := s.formula.Kid(0), s.formula.Kid(1)
	return []Sequent{s.goal.replace(s.at, p, q), s.context().show(p, q)}, nil
}

// iffRight shows an equivalence.
//
//	Γ, p ⊢ q, Δ   Γ, q ⊢ p, Δ
//	─────────────────────────
//	      Γ ⊢ p ↔ q, Δ
func iffRight(s *step) ([]Sequent, error) {
	p, q := s.formula.Kid(0), s.formula.Kid(1)
	return []Sequent{s.goal.replace(s.at, q).assume(p), s.goal.replace(s.at, p).assume(q)}, nil
}

// cut shows a formula, then uses it.
//
//	Γ ⊢ Δ, c   Γ, c ⊢ Δ
//	───────────────────
//	       Γ ⊢ Δ
func cut(s *step) ([]Sequent, error) {
	return []Sequent{s.goal.show(s.Nodes[0]), s.goal.assume(s.Nodes[0])}, nil
}

// keep is weakening: the premise has the formulas at the listed positions, in that order.
//
//	    Γ ⊢ Δ
//	─────────────
//	Γ, Γ′ ⊢ Δ, Δ′
func keep(s *step) ([]Sequent, error) {
	var kept Sequent
	for _, at := range s.At {
		if at < 0 {
			kept.left = append(kept.left, s.goal.Formula(at))
		} else {
			kept.right = append(kept.right, s.goal.Formula(at))
		}
	}
	return []Sequent{kept}, nil
}

// lemma assumes a valid formula. Replay requires it to be an earlier theorem.
//
//	Γ, p ⊢ Δ
//	────────
//	 Γ ⊢ Δ
func lemma(s *step) ([]Sequent, error) {
	s.lemma = s.Nodes[0]
	return []Sequent{s.goal.assume(s.lemma)}, nil
}

// conjuncts returns the distinct conjuncts of a formula, left to right.
func conjuncts(w *spec.Work, f *spec.Node) []*spec.Node {
	var found []*spec.Node
	w.Walk(f, func(n *spec.Node) bool {
		if n.Op() != spec.And {
			found = append(found, n)
		}
		return n.Op() == spec.And
	})
	return found
}
