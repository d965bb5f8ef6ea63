package checker

import "github.com/qdl-prover/qdl/spec"

// generalize is []gen and ⟨⟩gen, drawn for the box.
//
//	Γ ⊢ [α]c, Δ   Γ°, c ⊢ Δ°, p     Γ, [α]c ⊢ Δ   Γ°, p ⊢ Δ°, c
//	───────────────────────────     ───────────────────────────
//	        Γ ⊢ [α]p, Δ                     Γ, [α]p ⊢ Δ
func generalize(s *step) ([]Sequent, error) {
	program, p, err := modality(s.formula, anyOp)
	if err != nil {
		return nil, err
	}
	c := s.Nodes[0]
	stronger, weaker := c, p
	if s.at < 0 {
		stronger, weaker = p, c
	}
	return []Sequent{s.goal.replace(s.at, s.with(s.formula, program, c)), s.rigid(program).assume(stronger).show(weaker)}, nil
}

// necessitate shows a postcondition whatever the program does. A diamond would also need a run.
//
//	Γ° ⊢ Δ°, p
//	───────────
//	Γ ⊢ [α]p, Δ
func necessitate(s *step) ([]Sequent, error) {
	return []Sequent{s.rigid(s.formula.Kid(0)).show(s.formula.Kid(1))}, nil
}

// induction is ind, with the invariant J.
//
//	Γ ⊢ J, Δ   Γ°, J ⊢ Δ°, [α]J   Γ°, J ⊢ Δ°, p
//	───────────────────────────────────────────
//	               Γ ⊢ [α*]p, Δ
func induction(s *step) ([]Sequent, error) {
	loop, p, err := modality(s.formula, spec.Loop)
	if err != nil {
		return nil, err
	}
	invariant := s.Nodes[0]
	within := s.rigid(loop).assume(invariant)
	return []Sequent{s.goal.replace(s.at, invariant), within.show(s.with(s.formula, loop.Kid(0), invariant)), within.show(p)}, nil
}

// convergence is con, with the variant ∃k J(k) and a new constant k.
//
//	Γ ⊢ ∃k J(k), Δ   Γ°, k > 0, J(k) ⊢ Δ°, ⟨α⟩J(k-1)   Γ°, k ≤ 0, J(k) ⊢ Δ°, p
//	──────────────────────────────────────────────────────────────────────────
//	                              Γ ⊢ ⟨α*⟩p, Δ
//
// The counter falls by a whole unit, or y = 1 -> ⟨{y := y/2}*⟩ y <= 0 would follow.
func convergence(s *step) ([]Sequent, error) {
	loop, p, err := modality(s.formula, spec.Loop)
	if err != nil {
		return nil, err
	}
	variant := s.Nodes[0]
	if variant.Op() != spec.Exists || variant.Binders()[0].Sort != spec.Real {
		return nil, refuse(Arguments, "a variant is given as: exists k: Real . J", variant)
	}
	if err := s.fresh(s.Symbols...); err != nil {
		return nil, err
	}
	k, zero, rigid := s.apply(s.Symbols[0]), s.number(0), s.rigid(loop)
	now := s.work.Instantiate(variant.Kid(0), k)
	next := s.work.Instantiate(variant.Kid(0), s.of(spec.Sub, k, s.number(1)))
	return []Sequent{
		s.goal.replace(s.at, variant),
		rigid.assume(s.of(spec.Gt, k, zero), now).show(s.with(s.formula, loop.Kid(0), next)),
		rigid.assume(s.of(spec.Le, k, zero), now).show(p),
	}, nil
}
