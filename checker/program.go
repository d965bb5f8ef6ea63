package checker

import "github.com/qdl-prover/qdl/spec"

// byModality returns the first operator for a box, and the second for a diamond.
func byModality(f *spec.Node, box, diamond spec.Op) spec.Op {
	if f.Op() == spec.Box {
		return box
	}
	return diamond
}

// junction returns the connective that a modality distributes over.
func junction(f *spec.Node) spec.Op { return byModality(f, spec.And, spec.Or) }

// quantifier returns the quantifier that a modality commutes with.
func quantifier(f *spec.Node) spec.Op { return byModality(f, spec.Forall, spec.Exists) }

// guard returns the connective that restricts a modality, or its quantifier.
func guard(f *spec.Node) spec.Op { return byModality(f, spec.Implies, spec.And) }

// choice is [∪] and ⟨∪⟩.
//
//	[α ∪ β]p ↔ [α]p ∧ [β]p     ⟨α ∪ β⟩p ↔ ⟨α⟩p ∨ ⟨β⟩p
func choice(s *step, f *spec.Node) (*spec.Node, error) {
	program, p, err := modality(f, spec.Choice)
	if err != nil {
		return nil, err
	}
	return s.of(junction(f), s.with(f, program.Kid(0), p), s.with(f, program.Kid(1), p)), nil
}

// compose is [;] and ⟨;⟩.
//
//	[α; β]p ↔ [α][β]p     ⟨α; β⟩p ↔ ⟨α⟩⟨β⟩p
func compose(s *step, f *spec.Node) (*spec.Node, error) {
	program, p, err := modality(f, spec.Seq)
	if err != nil {
		return nil, err
	}
	return s.with(f, program.Kid(0), s.with(f, program.Kid(1), p)), nil
}

// test is [?] and ⟨?⟩.
//
//	[?q]p ↔ (q → p)     ⟨?q⟩p ↔ q ∧ p
func test(s *step, f *spec.Node) (*spec.Node, error) {
	program, p, err := modality(f, spec.Test)
	if err != nil {
		return nil, err
	}
	return s.of(guard(f), program.Kid(0), p), nil
}

// unroll peels one round off a loop.
//
//	[α*]p ↔ p ∧ [α][α*]p     ⟨α*⟩p ↔ p ∨ ⟨α⟩⟨α*⟩p
func unroll(s *step, f *spec.Node) (*spec.Node, error) {
	loop, p, err := modality(f, spec.Loop)
	if err != nil {
		return nil, err
	}
	return s.of(junction(f), p, s.with(f, loop.Kid(0), f)), nil
}

// dual turns one modality into the other, which brings each rule to the other side of the sequent.
//
//	[α]p ↔ ¬⟨α⟩¬p     ⟨α⟩p ↔ ¬[α]¬p
func dual(s *step, f *spec.Node) (*spec.Node, error) {
	program, p, err := modality(f, anyOp)
	if err != nil {
		return nil, err
	}
	return s.of(spec.Not, s.of(byModality(f, spec.Diamond, spec.Box), program, s.of(spec.Not, p))), nil
}

// distribute splits a postcondition.
//
//	[α](p ∧ q) ↔ [α]p ∧ [α]q     ⟨α⟩(p ∨ q) ↔ ⟨α⟩p ∨ ⟨α⟩q
//
// The other connective would give ⟨y := *⟩(y = 0 ∧ y = 1).
func distribute(s *step, f *spec.Node) (*spec.Node, error) {
	program, p, err := modality(f, anyOp)
	if err != nil {
		return nil, err
	}
	if p.Op() != junction(f) {
		return nil, refuse(Shape, "a box distributes over &, and a diamond over |", f)
	}
	return s.with(p, s.with(f, program, p.Kid(0)), s.with(f, program, p.Kid(1))), nil
}

// barcan commutes a modality with its own quantifier; all states have the same objects.
//
//	[α]∀x p ↔ ∀x [α]p     ⟨α⟩∃x p ↔ ∃x ⟨α⟩p
//
// The other quantifier would turn [y := *] ∃r r = y into ∃r [y := *] r = y.
func barcan(s *step, f *spec.Node) (*spec.Node, error) {
	program, p, err := modality(f, anyOp)
	if err != nil {
		return nil, err
	}
	if p.Op() != quantifier(f) {
		return nil, refuse(Shape, "a box commutes with forall, and a diamond with exists", f)
	}
	return s.with(p, s.with(f, s.work.Shift(program, 1), p.Kid(0))), nil
}
