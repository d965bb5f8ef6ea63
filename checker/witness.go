package checker

import (
	"github.com/qdl-prover/qdl/checker/internal/polynomial"
	"github.com/qdl-prover/qdl/spec"
)

// sign is what is known of a value in every state that falsifies the goal.
type sign int

const (
	isZero sign = iota
	nonNegative
	positive
)

// witness closes an arithmetic goal with no oracle. Its arguments come in threes, c, q and H, each
// for the summand c·q²·∏h. H is "true" or a conjunction of hypotheses h: comparisons of reals in
// the antecedent, and negations of those in the succedent.
//
// Where the goal is false, all hypotheses hold. Then a summand with an equation among them is 0,
// whatever c is, and any other, whose c must be a constant c ≥ 0, is not negative. If the summands
// add up to the zero polynomial and one of them is positive, there is no such state.
func witness(s *step) ([]Sequent, error) {
	if len(s.Nodes)%3 != 0 {
		return nil, refuse(Arguments, "a witness has three arguments for each summand")
	}
	w := witnessSum{step: s, ring: polynomial.NewRing(s.work), assumed: map[spec.ID]bool{}, denied: map[spec.ID]bool{}}
	s.work.Spend(s.goal.width())
	for _, f := range s.goal.left {
		w.assumed[f.ID()] = true
	}
	for _, f := range s.goal.right {
		w.denied[f.ID()] = true
	}
	var sum polynomial.Polynomial
	strict := false
	for k := 0; k < len(s.Nodes) && s.work.Err() == nil; k += 3 {
		summand, sign, err := w.summand(s.Nodes[k], s.Nodes[k+1], s.Nodes[k+2])
		if err != nil {
			return nil, err
		}
		sum = w.ring.Add(sum, summand)
		strict = strict || sign == positive
	}
	if len(sum) > 0 { // or y > 0 would contradict itself
		return nil, refuse(Contradiction, "the summands do not cancel")
	}
	if !strict { // or y >= 0 and -y >= 0 would contradict each other
		return nil, refuse(Contradiction, "no summand is strictly positive")
	}
	return nil, nil
}

type witnessSum struct {
	*step
	ring *polynomial.Ring

	assumed, denied map[spec.ID]bool // the antecedent and the succedent
}

func (w *witnessSum) summand(c, q, hypotheses *spec.Node) (polynomial.Polynomial, sign, error) {
	if c.Sort() != spec.Real || q.Sort() != spec.Real {
		return nil, 0, refuse(WellFormed, "a coefficient and a square are real terms", c, q)
	}
	product, sign, err := w.product(hypotheses)
	if err != nil {
		return nil, 0, err
	}
	coefficient, root := w.ring.Normalize(c), w.ring.Normalize(q)
	// A negative coefficient would make y > 0 contradict y >= 0.
	if sign != isZero && (coefficient.Constant() == nil || coefficient.Constant().Sign() < 0) {
		return nil, 0, refuse(Contradiction, "the coefficient of an inequality must be a constant, not negative", c)
	}
	// A square is only known to be positive if it is that of a constant, or y^2 <= 0 would be impossible.
	if len(coefficient) == 0 || len(root) == 0 || root.Constant() == nil {
		sign = min(sign, nonNegative)
	}
	return w.ring.Mul(w.ring.Mul(coefficient, product), w.ring.Mul(root, root)), sign, nil
}

// product multiplies the hypotheses of a conjunction, with repeats.
func (w *witnessSum) product(h *spec.Node) (polynomial.Polynomial, sign, error) {
	switch {
	case !w.work.Spend(1):
		return nil, 0, w.work.Err()
	case h.Op() == spec.True:
		return w.ring.Normalize(w.number(1)), positive, nil
	case h.Op() != spec.And:
		return w.hypothesis(h)
	}
	p, first, err := w.product(h.Kid(0))
	if err != nil {
		return nil, 0, err
	}
	q, second, err := w.product(h.Kid(1))
	return w.ring.Mul(p, q), min(first, second), err
}

// hypothesis returns a polynomial and its sign: a - b for a = b, a ≥ b and a > b; b - a for a ≤ b
// and a < b; and (a - b)² for a ≠ b. A negation is first turned into the opposite comparison.
func (w *witnessSum) hypothesis(h *spec.Node) (polynomial.Polynomial, sign, error) {
	known := w.assumed[h.ID()] || h.Op() == spec.Not && w.denied[h.Kid(0).ID()]
	if !known {
		return nil, 0, refuse(Position, "the hypothesis is not in the sequent", h)
	}
	atom, op := h, h.Op()
	if op == spec.Not {
		atom = h.Kid(0)
		op = atom.Op().Opposite()
	}
	if !op.IsComparison() || atom.Kid(0).Sort() != spec.Real {
		return nil, 0, refuse(Shape, "a hypothesis compares reals", h)
	}
	a, b := w.ring.Normalize(atom.Kid(0)), w.ring.Normalize(atom.Kid(1))
	if op == spec.Lt || op == spec.Le {
		a, b = b, a
	}
	difference := w.ring.Sub(a, b)
	switch op {
	case spec.Eq:
		return difference, isZero, nil
	case spec.Ne:
		return w.ring.Mul(difference, difference), positive, nil
	case spec.Lt, spec.Gt:
		return difference, positive, nil
	}
	return difference, nonNegative, nil
}
