package engine

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
	"github.com/qdl-prover/qdl/spec"
)

// member is the value of a relevant term that is not real. An object is also in a tree of relevant
// equations that spans its class.
type member struct {
	number    int
	equations []lit
	parent    *term
	edge      lit
	depth     int
}

func isObjectEquation(n *spec.Node) bool {
	return n.Op() == spec.Eq && formula.IsDiscrete(n.Kid(0).Sort())
}

// classify gives the relevant flags their values, and puts the relevant objects in classes.
func (m *model) classify() {
	for _, d := range m.domains {
		d.objects = d.objects[:0]
	}
	for _, t := range m.relevantTerms {
		if t.member = (member{equations: t.equations[:0]}); t.domain == nil && m.sat.Value(t.literal) == cdcl.True {
			t.number = 1
		}
	}
	for _, l := range m.relevant {
		if v := m.at(l); v.equation && l.Positive() {
			for _, side := range v.terms {
				side.equations = append(side.equations, l)
			}
		}
	}
	var class []*term
	for _, t := range m.relevantTerms {
		if t.domain == nil || t.number != 0 || t.domain.sort == spec.Real {
			continue
		}
		best := t
		t.number, class = len(t.domain.objects)+1, append(class[:0], t)
		for k := 0; k < len(class); k++ {
			at := class[k]
			for _, l := range at.equations {
				for _, side := range m.at(l).terms {
					if side.number == 0 {
						side.number, side.parent, side.edge, side.depth, class = t.number, at, l, at.depth+1, append(class, side)
					}
				}
			}
			if at.precedes(best) {
				best = at
			}
		}
		t.domain.objects = append(t.domain.objects, object{term: best})
	}
}

// precedes reports whether a term is better than another to stand for its class.
func (t *term) precedes(other *term) bool {
	return cmp.Or(t.generation-other.generation, t.node.Unfolded()-other.node.Unfolded(), t.serial-other.serial) < 0
}

// path appends the equations that make two objects of one class equal.
func path(equations []lit, a, b *term) []lit {
	for ; a != b; a = a.parent {
		if a.depth < b.depth {
			a, b = b, a
		}
		equations = append(equations, a.edge)
	}
	return equations
}

// deny asks that some literals, which the equations among them contradict, are not all true.
func (m *model) deny(lits ...lit) bool {
	return m.require(duty{clause: m.lemma(m.byEquations, lits...)})
}

// congruence asks that equal objects are not said to differ, and that functions agree on equal arguments.
func (m *model) congruence() (progress bool) {
	for _, l := range m.relevant {
		if v := m.at(l); v.equation && !l.Positive() {
			a, b := v.terms[0], v.terms[1]
			if a.number == b.number {
				return m.join(a, b, l)
			}
			x, y := &a.domain.objects[a.number-1], &a.domain.objects[b.number-1]
			x.apart, y.apart = append(x.apart, b.number), append(y.apart, a.number)
		}
	}
	for _, value := range m.enumValues {
		if first := value.domain.objects[value.number-1].term; first != value {
			return m.deny(path(nil, first, value)...)
		}
	}
	for _, pair := range m.twins {
		a, b := pair[0], pair[1]
		same := m.valueOf(a).Sub(m.valueOf(b)).RoughSign() == 0
		if same && (a.node.Sort() != spec.Real || !m.rough) {
			continue
		}
		switch premises, certain := m.equalArguments(a, b); {
		case same && !certain, a.node.Op() == spec.Div && m.rough:
		case a.domain == nil:
			progress = m.deny(append(premises, a.flag(), b.flag())...) || progress
		default:
			progress = m.deny(append(premises, m.equation(a.node, b.node, b.generation).Not())...) || progress
		}
	}
	return progress
}

// join refutes a literal which says that two objects of one class differ. Along a long path it derives
// that the first equals each object on the way, so what is learned holds for other paths too.
func (m *model) join(a, b *term, differ lit) (progress bool) {
	const long = 4
	rest := path(nil, a, b)
	if len(rest) <= long {
		return m.deny(append(rest, differ)...)
	}
	var reached []lit
	for at := a; len(rest) > 1; {
		k := slices.IndexFunc(rest, func(l lit) bool { return slices.Contains(m.at(l).terms, at) })
		sides := m.at(rest[k]).terms
		at = sides[1-slices.Index(sides, at)]
		next := rest[k]
		if reached != nil {
			next = m.equation(a.node, at.node, max(a.generation, at.generation))
			progress = m.deny(reached[0], rest[k], next.Not()) || progress
		}
		reached, rest = []lit{next}, slices.Delete(rest, k, k+1)
	}
	return m.deny(reached[0], rest[0], differ) || progress
}

// flag returns the true literal of a relevant flag.
func (t *term) flag() lit { return t.literal + lit(1-t.number) }

// equalArguments returns the equations that give two applications the same arguments. They are certain
// if they hold by the relevant literals, and not by the chance of this model.
func (m *model) equalArguments(a, b *term) (premises []lit, certain bool) {
	certain = true
	for k := range a.node.Len() {
		switch x, y := a.node.Kid(k), b.node.Kid(k); {
		case x.Is(y):
		case x.Sort() == spec.Real:
			premises = append(premises, m.equation(x, y, b.generation))
			certain = certain && (m.isRelevant(premises[len(premises)-1]) || m.ring.Poly(x).Equal(m.ring.Poly(y)))
		default:
			premises = path(premises, a.arguments[k], b.arguments[k])
		}
	}
	return premises, certain
}

// bridge asks at once that a literal of an instance is false, if it is so by congruence. Otherwise that
// would take a wrong decision and another model.
func (m *model) bridge(l lit) {
	v := m.at(l)
	if !v.atom || v.comparison || len(m.termsOf(v)) == 0 {
		return
	}
	switch t := v.terms[0]; {
	case v.equation:
		if other := v.terms[1]; !l.Positive() && t.relevant && other.relevant && t.number == other.number {
			m.deny(append(path(nil, t, other), l)...)
		}
	case !slices.ContainsFunc(t.arguments, (*term).isIdle):
		if e, _ := m.table.find(t.function, t.position(make([]int, 0, 8))); e.term != nil && e.term != t && e.term.flag().Positive() != l.Positive() {
			premises, _ := m.equalArguments(e.term, t)
			m.deny(append(premises, e.term.flag(), l)...)
		}
	}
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
