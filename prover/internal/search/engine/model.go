package engine

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/algebra"
	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
	"github.com/qdl-prover/qdl/spec"
)

// model extends the relevant literals to all terms and formulas. Objects are numbered, and true is 1.
// It only guides the search, and may be wrong about a quantifier.
type model struct {
	*search
	reals nonlinear.Values
	rough bool // the reals satisfy the comparisons only if products are left unexamined

	members  map[spec.ID]*member
	universe map[spec.Sort][]object
	objects  int

	known  map[spec.ID]rat.Rat // of closed nodes
	table  map[string]rat.Rat  // of each function at each list of values
	twins  [][2]*term          // relevant applications of one function to the same values
	bound  map[spec.ID]rat.Rat // of placeholders
	sample bool                // real quantifiers are evaluated
}

// object is a class of equal terms.
type object struct {
	*term
	number int
}

func (s *search) newModel(reals nonlinear.Values) *model {
	s.budget.Spend(4 * stepPrice * (len(s.relevant) + 4*len(s.relevantTerms)))
	m := &model{
		search: s, reals: reals, members: map[spec.ID]*member{}, universe: map[spec.Sort][]object{},
		known: make(map[spec.ID]rat.Rat, len(s.relevantTerms)), table: map[string]rat.Rat{}, bound: map[spec.ID]rat.Rat{},
	}
	m.classify()
	first := map[string]*term{}
	for _, t := range s.relevantTerms {
		n := t.node
		switch n.Sort() {
		case spec.Real:
			m.known[n.ID()] = reals[s.ring.Number(n)]
		case spec.Formula:
			m.known[n.ID()] = rat.Int(max(int(s.sat.Value(s.literals[n.ID()])), 0))
		default:
			m.known[n.ID()] = rat.Int(m.members[n.ID()].class)
		}
		if n.Op() == spec.Cond || n.Len() == 0 || n.Op() == spec.Div && m.value(n.Kid(1)).RoughSign() != 0 {
			continue
		}
		if key := m.position(n); first[key] == nil {
			first[key], m.table[key] = t, m.known[n.ID()]
		} else {
			m.twins = append(m.twins, [2]*term{first[key], t})
		}
	}
	return m
}

// position returns a text for the function and the values of the arguments. The inverse of 0 has none.
func (m *model) position(n *spec.Node) string {
	if n.Op() == spec.Div {
		return ""
	}
	id := n.Symbol().ID()
	key := append(make([]byte, 0, 24), id[:12]...)
	for k := range n.Len() {
		key = m.value(n.Kid(k)).AppendKey(key)
	}
	return string(key)
}

func (m *model) value(n *spec.Node) rat.Rat {
	if n.Level() >= placeholderLevel {
		return m.evaluate(n)
	}
	value, ok := m.known[n.ID()]
	if !ok {
		value = m.evaluate(n)
		m.known[n.ID()] = value
	}
	return value
}

// variable returns the value of a variable of the ring.
func (m *model) variable(x int) rat.Rat { return m.value(m.ring.Atom(x)) }

func (m *model) evaluate(n *spec.Node) (result rat.Rat) {
	if !m.budget.Spend(stepPrice) {
		return result
	}
	kid := func(i int) rat.Rat {
		value := m.value(n.Kid(i))
		m.budget.Spend(effort.Rational * value.Words() * (1 + value.Words()/8))
		return value
	}
	switch n.Op() {
	case spec.Number:
		return rat.Of(n.Value())
	case spec.Apply:
		return m.apply(n)
	case spec.Neg:
		return kid(0).Neg()
	case spec.Add:
		return kid(0).Add(kid(1))
	case spec.Sub:
		return kid(0).Sub(kid(1))
	case spec.Mul:
		return kid(0).Mul(kid(1))
	case spec.Div:
		if divisor := kid(1); divisor.RoughSign() != 0 {
			return kid(0).Quo(divisor)
		}
		return kid(0).Mul(m.table[""])
	case spec.Pow:
		base := kid(0)
		result = rat.Int(1)
		for k := 0; k < n.Exponent() && m.budget.Spend(effort.Rational*result.Words()*(1+result.Words()/8)); k++ {
			result = result.Mul(base)
		}
	case spec.Cond:
		if m.holds(n.Kid(0)) == cdcl.False {
			return kid(2)
		}
		return kid(1)
	}
	return result
}

// apply takes the value of an application from the table or from its definition. Any other is 0,
// false, or the first object of its sort, since the quantifiers are only tried at the relevant ones.
func (m *model) apply(n *spec.Node) rat.Rat {
	if n.Symbol().Level() >= placeholderLevel {
		return m.bound[n.ID()]
	}
	if n.Symbol().IsSqrt() && m.value(n.Kid(0)).RoughSign() >= 0 {
		return m.value(n.Kid(0)).Sqrt()
	}
	key := m.position(n)
	value, ok := m.table[key]
	if ok {
		return value
	}
	if definition, defined := m.instances.definitions[n.Symbol().ID()]; defined {
		value = m.defined(m.at(definition).node, n)
	} else if objects := m.universe[n.Sort()]; len(objects) > 0 {
		value = rat.Int(objects[0].number)
	}
	m.table[key] = value
	return value
}

func (m *model) defined(definition, application *spec.Node) rat.Rat {
	var arguments []rat.Rat
	for _, argument := range application.Kids() {
		arguments = append(arguments, m.value(argument))
	}
	for _, argument := range arguments {
		q := m.open(definition)
		defer m.bind(q, argument)()
		definition = q.body
	}
	if application.Sort() == spec.Formula {
		return rat.Int(max(int(m.holds(definition.Kid(1))), 0))
	}
	return m.value(definition.Kid(1))
}

// bind gives a quantifier's placeholder a value, until the result is called.
func (m *model) bind(q *quantifier, value rat.Rat) (unbind func()) {
	before := m.bound[q.placeholder.ID()]
	m.bound[q.placeholder.ID()] = value
	return func() { m.bound[q.placeholder.ID()] = before }
}

// holds evaluates a formula. It is unknown if it rests on reals that are only rough.
func (m *model) holds(n *spec.Node) cdcl.Truth {
	if !m.budget.Spend(stepPrice) {
		return cdcl.Unknown
	}
	if n.Level() < placeholderLevel {
		if l, ok := m.literals[n.ID()]; ok && m.at(l).relevant {
			return m.sat.Value(l)
		}
	}
	switch op := n.Op(); op {
	case spec.True, spec.False:
		return truth(op == spec.True)
	case spec.Apply:
		return truth(m.value(n).Sign() != 0)
	case spec.Not:
		return -m.holds(n.Kid(0))
	case spec.And:
		return -m.either(-m.holds(n.Kid(0)), n.Kid(1), -1)
	case spec.Or:
		return m.either(m.holds(n.Kid(0)), n.Kid(1), 1)
	case spec.Implies:
		return m.either(-m.holds(n.Kid(0)), n.Kid(1), 1)
	case spec.Iff:
		return m.holds(n.Kid(0)) * m.holds(n.Kid(1))
	case spec.Forall, spec.Exists:
		return m.quantified(n)
	}
	if m.rough && n.Kid(0).Sort() == spec.Real {
		return cdcl.Unknown
	}
	sign, op := m.value(n.Kid(0)).Sub(m.value(n.Kid(1))).RoughSign(), n.Op()
	if op == spec.Lt || op == spec.Le {
		sign = -sign
	}
	return truth(algebra.RelationOf(op).Holds(sign))
}

func (m *model) either(first cdcl.Truth, second *spec.Node, sign cdcl.Truth) cdcl.Truth {
	if first == cdcl.True {
		return first
	}
	return max(first, sign*m.holds(second))
}

func truth(holds bool) cdcl.Truth {
	if holds {
		return cdcl.True
	}
	return cdcl.False
}

func (m *model) quantified(n *spec.Node) cdcl.Truth {
	q := m.open(n)
	var values []rat.Rat
	for _, o := range m.universe[q.placeholder.Sort()] {
		values = append(values, rat.Int(o.number))
	}
	if q.placeholder.Sort() == spec.Real {
		if !m.sample {
			return cdcl.Unknown
		}
		values = m.samples(q)
	}
	decided := cdcl.False
	if slices.ContainsFunc(values, func(value rat.Rat) bool {
		decided = max(decided, m.decides(q, value))
		return decided == cdcl.True
	}) || decided == cdcl.Unknown {
		return decided * q.sign
	}
	return -q.sign
}

// decides says whether a value is a counterexample to a "forall", or an example for an "exists".
func (m *model) decides(q *quantifier, value rat.Rat) cdcl.Truth {
	defer m.bind(q, value)()
	return m.holds(q.body) * q.sign
}
