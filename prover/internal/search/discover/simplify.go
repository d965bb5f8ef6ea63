package discover

import (
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// simplifier covers a matrix by few large boxes: conjunctions of signs of its polynomials.
type simplifier struct {
	*discoverer
	goal    proof.Goal
	ring    *poly.Ring
	context []*spec.Node // what may be assumed

	undecided bool
}

// possible reports whether the formulas may hold together with the context.
func (s *simplifier) possible(nodes ...*spec.Node) bool {
	var formulas []proof.Formula
	for _, n := range slices.Concat(s.context, nodes) {
		formulas = append(formulas, proof.Assumed(n))
	}
	t := s.engine.Prove(s.ctx, s.goal.With(formulas), 1)
	s.undecided = s.undecided || !t.Closed() && !arith.IsFalsified(t)
	return !t.Closed()
}

// simplify returns a formula that agrees with the matrix wherever the context holds.
func (s *simplifier) simplify(m *matrix) *spec.Node {
	const mostPolys, mostBoxes = 40, 16
	whole, polys := m.node(s.ring), m.polys()
	if len(polys) > mostPolys || formula.Quantified(whole) {
		return whole
	}
	// The simplest polynomials are fixed first and given up last.
	slices.SortStableFunc(polys, func(a, b poly.Poly) int { return cmp.Or(a.Degree()-b.Degree(), len(a)-len(b)) })
	var boxes []*spec.Node
	for s.possible(whole, spec.Not.Of(spec.Or.Join(boxes...))) {
		if len(boxes) == mostBoxes || s.undecided {
			return whole
		}
		cell := s.cell(polys, spec.And.Of(whole, spec.Not.Of(spec.Or.Join(boxes...))))
		boxes = append(boxes, s.grow(polys, cell, whole))
	}
	for i := len(boxes) - 1; i >= 0; i-- {
		if others := slices.Delete(slices.Clone(boxes), i, i+1); !s.possible(boxes[i], spec.Not.Of(spec.Or.Join(others...))) {
			boxes = others
		}
	}
	return factored(boxes)
}

func (s *simplifier) box(polys []poly.Poly, cell []signs) *spec.Node {
	var atoms []*spec.Node
	for i, allowed := range cell {
		if allowed != anySign {
			atoms = append(atoms, atom(polys[i], allowed).node(s.ring))
		}
	}
	return spec.And.Join(atoms...)
}

// cell returns one sign for each polynomial that they take together somewhere in a region.
func (s *simplifier) cell(polys []poly.Poly, region *spec.Node) (cell []signs) {
	for range polys {
		choice := zero
		for _, sign := range []signs{negative, positive} {
			if choice == zero && s.possible(region, s.box(polys, append(cell, sign))) {
				choice = sign
			}
		}
		cell = append(cell, choice)
	}
	return cell
}

// grow widens a cell for as long as it stays within a formula.
func (s *simplifier) grow(polys []poly.Poly, cell []signs, within *spec.Node) *spec.Node {
	widen := func(i int, more signs) {
		before := cell[i]
		if cell[i] |= more; cell[i] != before && s.possible(s.box(polys, cell), spec.Not.Of(within)) {
			cell[i] = before
		}
	}
	for i := range slices.Backward(cell) {
		widen(i, anySign)
	}
	for i := range slices.Backward(cell) {
		if s.ring.Atom(polys[i][0].Monomial[0]).Sort() == spec.Real {
			widen(i, zero)
			widen(i, negative)
			widen(i, positive)
		}
	}
	return s.box(polys, cell)
}

// factored returns the disjunction of some conjunctions, with what they all share in front.
func factored(boxes []*spec.Node) *spec.Node {
	if len(boxes) < 2 {
		return spec.Or.Join(boxes...)
	}
	shared := slices.DeleteFunc(formula.Operands(spec.And, boxes[0]), func(n *spec.Node) bool {
		return slices.ContainsFunc(boxes, func(box *spec.Node) bool { return !slices.ContainsFunc(formula.Operands(spec.And, box), n.Is) })
	})
	rest := make([]*spec.Node, len(boxes))
	for i, box := range boxes {
		rest[i] = spec.And.Join(slices.DeleteFunc(formula.Operands(spec.And, box), func(n *spec.Node) bool { return slices.ContainsFunc(shared, n.Is) })...)
	}
	return spec.And.Join(append(shared, spec.Or.Join(rest...))...)
}
