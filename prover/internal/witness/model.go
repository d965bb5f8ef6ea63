package witness

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/witness/algebra"
	"github.com/qdl-prover/qdl/prover/internal/witness/effort"
	"github.com/qdl-prover/qdl/spec"
)

// values gives numbers to variables of the ring. They have a limited number of digits.
type values map[int]*big.Rat

// roughSign takes a number for zero if cutting off digits may be all that it comes from.
func roughSign(r *big.Rat) int {
	const tinyBits = 130
	if r.Denom().BitLen()-r.Num().BitLen() > tinyBits {
		return 0
	}
	return r.Sign()
}

func (v values) satisfy(facts []*algebra.Fact) bool {
	for _, f := range facts {
		sum := new(big.Rat)
		for _, t := range f.P {
			product := new(big.Rat).Set(t.Coefficient)
			for _, x := range t.Monomial {
				if v[x] == nil {
					return false
				}
				product.Mul(product, v[x])
			}
			sum.Add(sum, product)
		}
		if !f.Relation.Holds(roughSign(sum)) {
			return false
		}
	}
	return true
}

// model extends values to all terms and formulas. Objects are numbered, and true is 1.
// It only guides the search, and may be wrong about a quantifier.
type model struct {
	*prover
	goal    proof.Goal
	known   map[spec.ID]*big.Rat
	table   map[string]*spec.Node // the first application of each function to each list of values
	objects int64

	// clash is an equation between real arguments that holds here, while the applications differ.
	clash *spec.Node
}

// newModel returns a model of the literals of a normalized goal, unless it has a clash.
func (p *prover) newModel(g proof.Goal, facts []*algebra.Fact, v values) *model {
	m := &model{prover: p, goal: g, known: map[spec.ID]*big.Rat{}, table: map[string]*spec.Node{}}
	var given, objects []*spec.Node
	equals := map[spec.ID]*spec.Node{}
	for _, x := range variablesOf(facts) {
		given, m.known[p.ring.Atom(x).ID()] = append(given, p.ring.Atom(x)), v[x]
	}
	for _, f := range g.Formulas() {
		switch {
		case !p.isLiteral(f):
		case f.Op() == spec.Apply:
			given, m.known[f.ID()] = append(given, f.Node), truth(f.Left)
		case f.Op() == spec.Eq && f.Kid(0).Sort().IsObject() && !f.Left:
			objects = append(objects, f.Kids()...)
		case f.Op() == spec.Eq && f.Kid(0).Sort().IsObject() && !f.Kid(0).Is(f.Kid(1)):
			greater := slices.MaxFunc(f.Kids(), compareTerms)
			given, equals[greater.ID()] = append(given, greater), slices.MinFunc(f.Kids(), compareTerms)
		}
	}
	slices.SortFunc(given, compareTerms)
	for _, n := range given {
		if other := equals[n.ID()]; other != nil {
			m.known[n.ID()] = m.value(other)
		}
		m.lookUp(n)
	}
	for _, n := range objects {
		m.value(n)
	}
	return m
}

func truth(holds bool) *big.Rat {
	if holds {
		return big.NewRat(1, 1)
	}
	return new(big.Rat)
}

// satisfies reports whether the formula is as it must be for the goal to be false.
func (m *model) satisfies(f proof.Formula) bool { return m.holds(f.Node) == f.Left }

func (m *model) holds(n *spec.Node) bool { return m.value(n).Sign() != 0 }

func (m *model) value(n *spec.Node) *big.Rat {
	value, ok := m.known[n.ID()]
	if !ok {
		value = new(big.Rat)
		if n.Err() == nil && m.budget.Spend(4*effort.Rational) {
			value = m.evaluate(n)
		}
		words := (value.Num().BitLen() + value.Denom().BitLen()) / 64
		m.budget.Spend(10 * words * words)
		m.known[n.ID()] = value
	}
	return value
}

func (m *model) evaluate(n *spec.Node) *big.Rat {
	kid := func(i int) *big.Rat { return m.value(n.Kid(i)) }
	result := new(big.Rat)
	switch n.Op() {
	case spec.Number:
		return n.Value()
	case spec.Apply:
		return m.lookUp(n)
	case spec.Neg:
		return result.Neg(kid(0))
	case spec.Add:
		return result.Add(kid(0), kid(1))
	case spec.Sub:
		return result.Sub(kid(0), kid(1))
	case spec.Mul:
		return result.Mul(kid(0), kid(1))
	case spec.Div:
		if roughSign(kid(1)) != 0 {
			return result.Quo(kid(0), kid(1))
		}
		return result.Mul(kid(0), m.lookUp(spec.Div.Of(spec.Int(1), n.Kid(1))))
	case spec.Pow:
		exponent := big.NewInt(int64(n.Exponent()))
		if bits := n.Exponent() * (kid(0).Num().BitLen() + kid(0).Denom().BitLen()); !m.budget.Spend(bits / 16 * bits / 16) {
			return result
		}
		return result.SetFrac(new(big.Int).Exp(kid(0).Num(), exponent, nil), new(big.Int).Exp(kid(0).Denom(), exponent, nil))
	case spec.Cond:
		if m.holds(n.Kid(0)) {
			return kid(1)
		}
		return kid(2)
	}
	return truth(m.decideFormula(n))
}

func (m *model) decideFormula(n *spec.Node) bool {
	switch n.Op() {
	case spec.True, spec.False:
		return n.Op() == spec.True
	case spec.Not:
		return !m.holds(n.Kid(0))
	case spec.And:
		return m.holds(n.Kid(0)) && m.holds(n.Kid(1))
	case spec.Or:
		return m.holds(n.Kid(0)) || m.holds(n.Kid(1))
	case spec.Implies:
		return !m.holds(n.Kid(0)) || m.holds(n.Kid(1))
	case spec.Iff:
		return m.holds(n.Kid(0)) == m.holds(n.Kid(1))
	case spec.Forall, spec.Exists:
		return (m.decisive(n) == nil) == (n.Op() == spec.Forall)
	}
	sign := roughSign(new(big.Rat).Sub(m.value(n.Kid(0)), m.value(n.Kid(1))))
	switch n.Op() {
	case spec.Eq, spec.Ne:
		return (sign == 0) == (n.Op() == spec.Eq)
	case spec.Lt, spec.Ge:
		return (sign < 0) == (n.Op() == spec.Lt)
	}
	return (sign > 0) == (n.Op() == spec.Gt)
}

// lookUp returns the value of an application or an inverse, and enters it in the table.
func (m *model) lookUp(n *spec.Node) *big.Rat {
	key := "/"
	if n.Op() == spec.Apply {
		id := n.Symbol().ID()
		key = string(id[:])
	}
	for _, argument := range n.Kids() {
		value := m.value(argument)
		if roughSign(value) == 0 {
			value = new(big.Rat)
		}
		key += " " + value.FloatString(30)
	}
	first, seen := m.table[key]
	value, ok := m.known[n.ID()]
	switch {
	case ok:
	case seen:
		value = m.known[first.ID()]
	case n.Sort().IsObject():
		m.objects++
		value = big.NewRat(m.objects, 1)
	default:
		value = new(big.Rat)
	}
	m.known[n.ID()] = value
	if !seen {
		m.table[key] = n
	} else if m.clash == nil && (n.Sort().IsObject() || roughSign(new(big.Rat).Sub(value, m.known[first.ID()])) != 0) {
		m.clash = m.differingArguments(n, first)
	}
	return value
}

// differingArguments returns an equation between real arguments of two applications of one
// function that are different terms, or nil. Both must be in the goal.
func (m *model) differingArguments(a, b *spec.Node) *spec.Node {
	for k := range a.Len() {
		x, y := a.Kid(k), b.Kid(k)
		switch {
		case x.Is(y) || len(m.contentsOf(x).conditions)+len(m.contentsOf(y).conditions) > 0:
		case x.Sort() == spec.Real && m.occurs(x) && m.occurs(y):
			pair := []*spec.Node{x, y}
			slices.SortFunc(pair, compareTerms)
			return spec.Eq.Of(pair...)
		case x.Sort().IsObject() && x.Symbol().Is(y.Symbol()):
			if equation := m.differingArguments(x, y); equation != nil {
				return equation
			}
		}
	}
	return nil
}

func (m *model) occurs(n *spec.Node) bool {
	return slices.ContainsFunc(m.goal.Formulas(), func(f proof.Formula) bool { return m.contentsOf(f.Node).has[n.ID()] })
}
