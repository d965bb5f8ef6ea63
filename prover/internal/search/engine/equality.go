package engine

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// member is a relevant object or term of an enum, in a tree of relevant equations that spans its class.
type member struct {
	class  int
	parent *member
	edge   lit
	depth  int
}

func isObjectEquation(n *spec.Node) bool {
	return n.Op() == spec.Eq && formula.IsDiscrete(n.Kid(0).Sort())
}

// classify puts the relevant objects in classes, each with its oldest and smallest term.
func (m *model) classify() {
	edges := map[spec.ID][]lit{}
	for _, l := range m.relevant {
		if v := m.at(l); v.atom && l.Positive() && isObjectEquation(v.node) {
			for _, side := range v.node.Kids() {
				edges[side.ID()] = append(edges[side.ID()], l)
			}
		}
	}
	for _, t := range m.relevantTerms {
		if !formula.IsDiscrete(t.node.Sort()) || m.members[t.node.ID()] != nil {
			continue
		}
		m.objects++
		m.members[t.node.ID()] = &member{class: m.objects}
		best := t
		for pending := []*term{t}; len(pending) > 0; pending = pending[1:] {
			at := m.members[pending[0].node.ID()]
			for _, l := range edges[pending[0].node.ID()] {
				for _, side := range m.at(l).node.Kids() {
					if m.members[side.ID()] == nil {
						m.members[side.ID()], pending = &member{m.objects, at, l, at.depth + 1}, append(pending, m.terms[side.ID()])
					}
				}
			}
			if other := pending[0]; cmp.Or(other.generation-best.generation, compareTerms(other.node, best.node)) < 0 {
				best = other
			}
		}
		m.universe[t.node.Sort()] = append(m.universe[t.node.Sort()], object{best, m.objects})
	}
}

// path returns the equations that make two objects of one class equal.
func (m *model) path(a, b *spec.Node) (equations []lit) {
	for x, y := m.members[a.ID()], m.members[b.ID()]; x != y; x = x.parent {
		if x.depth < y.depth {
			x, y = y, x
		}
		equations = append(equations, x.edge)
	}
	return equations
}

// congruence asks that equal objects are not said to differ, and that functions agree on equal arguments.
func (m *model) congruence() (progress bool) {
	ask := func(lits ...lit) { progress = m.require(duty{clause: m.lemma(m.byEquations, lits...)}) || progress }
	for _, l := range m.relevant {
		n := m.at(l).node
		if m.at(l).atom && !l.Positive() && isObjectEquation(n) && m.members[n.Kid(0).ID()].class == m.members[n.Kid(1).ID()].class {
			ask(append(m.path(n.Kid(0), n.Kid(1)), l)...)
			return progress
		}
	}
	values := map[int]*spec.Node{}
	for _, value := range m.enumValues {
		class := m.members[value.ID()].class
		if other := values[class]; other != nil {
			ask(m.path(other, value)...)
			return progress
		}
		values[class] = value
	}
	for _, pair := range m.twins {
		a, b := pair[0].node, pair[1].node
		same := m.known[a.ID()].Sub(m.known[b.ID()]).RoughSign() == 0
		var premises []lit
		certain := true // the arguments are equal by the equations, and not by the chance of this model
		for k, x := range a.Kids() {
			switch y := b.Kid(k); {
			case x.Is(y):
			case x.Sort() == spec.Real:
				premises = append(premises, m.equation(x, y, pair[1].generation))
				certain = certain && (m.isRelevant(premises[len(premises)-1]) || m.ring.Poly(x).Equal(m.ring.Poly(y)))
			default:
				premises = append(premises, m.path(x, y)...)
			}
		}
		switch {
		case same && (a.Sort() != spec.Real || !m.rough || !certain), a.Op() == spec.Div && m.rough:
		case a.Sort() == spec.Formula:
			flag := func(n *spec.Node) lit { return m.literal(proof.Formula{Node: n, Left: m.known[n.ID()].Sign() > 0}, 0) }
			ask(append(premises, flag(a), flag(b))...)
		default:
			ask(append(premises, m.equation(a, b, pair[1].generation).Not())...)
		}
	}
	return progress
}

// equation returns the literal of a = b, or of b = a if that has one.
func (s *search) equation(a, b *spec.Node, generation int) lit {
	if l, ok := s.literals[spec.Eq.Of(b, a).ID()]; ok {
		return l
	}
	return s.literal(proof.Assumed(spec.Eq.Of(a, b)), generation)
}

// byEquations closes a goal by replacing the greater side of each assumed equation, as long as it can.
func (s *search) byEquations(g proof.Goal) *proof.Tree {
	l := g.Line()
	for changed := true; changed && !cores.Ended(s.ctx); {
		if t := l.Evident(); t != nil {
			return l.Close(t)
		}
		if k := slices.IndexFunc(l.Formulas(), equatesValues); k >= 0 {
			return l.Close(l.By(proof.On("distinct", l.Formulas()[k])))
		}
		changed = slices.ContainsFunc(l.Formulas(), func(f proof.Formula) bool {
			return f.Left && f.Op() == spec.Eq && !f.Kid(0).Is(f.Kid(1)) && replace(l, f, slices.MaxFunc(f.Kids(), compareTerms))
		})
	}
	return g.Open(arith.Undecided)
}

// replace puts the other side of an assumed equation for one side, in all other formulas.
func replace(l *proof.Line, equation proof.Formula, from *spec.Node) (changed bool) {
	for _, f := range l.Formulas() {
		if f.Key() != equation.Key() && len(formula.Find(f.Node, from.Is)) > 0 {
			changed = l.Do(proof.Step{Rule: "rewrite", On: []proof.Formula{f, equation}, Nodes: []*spec.Node{from}}) == nil || changed
		}
	}
	return changed
}

// compareTerms is a total order in which a term shrinks with any of its parts, so that rewriting ends.
func compareTerms(a, b *spec.Node) int {
	if a.Is(b) {
		return 0
	}
	if c := cmp.Or(cmp.Compare(a.Unfolded(), b.Unfolded()), cmp.Compare(a.Op(), b.Op())); c != 0 {
		return c
	}
	if isValue := a.Symbol().IsValue(); isValue != b.Symbol().IsValue() {
		return -int(truth(isValue))
	}
	if a.Op() == spec.Apply && !a.Symbol().Is(b.Symbol()) {
		first, second := a.Symbol().ID(), b.Symbol().ID()
		return bytes.Compare(first[:], second[:])
	}
	return cmp.Or(cmp.Compare(a.Digits(), b.Digits()), cmp.Compare(a.Exponent(), b.Exponent()), slices.CompareFunc(a.Kids(), b.Kids(), compareTerms))
}
