package decide

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
)

// Term is a real of one problem. It keeps its cases apart while they are few, so that a question
// about modes and counters is one of propositional logic.
type Term struct {
	cases []branch // exactly one holds
	name  *Term    // a variable that equals it, once one was needed
}

type branch struct {
	when Lit
	p    poly.Poly
}

// The sizes beyond which a variable stands for a term.
const (
	mostNumbers  = 32
	mostCases    = 8
	mostPairs    = 64
	mostProducts = 4000 // of two monomials
	mostDegree   = 64
)

func plain(q poly.Poly) *Term { return &Term{cases: []branch{{True, q}}} }

// Number returns a number as a term.
func Number(value *big.Rat) *Term { return plain(poly.Constant(value)) }

// Variable returns a new real.
func (p *Problem) Variable() *Term { return plain(p.variable(True)) }

func (p *Problem) variable(meaning Lit) poly.Poly {
	x := poly.Variable(len(p.reals))
	p.reals = append(p.reals, real{meaning: meaning})
	p.reals[len(p.reals)-1].column = p.sum(x).column
	return x
}

// defined returns a new real, and the literal under which to demand what it is.
func (p *Problem) defined() (x poly.Poly, meaning Lit) {
	meaning = p.Unknown()
	p.require(meaning)
	return p.variable(meaning), meaning
}

func (t *Term) numeric() bool {
	return !slices.ContainsFunc(t.cases, func(c branch) bool { return c.p.Degree() > 0 })
}

// named returns a variable that equals a term.
func (p *Problem) named(t *Term) *Term {
	if t.name == nil {
		x, meaning := p.defined()
		t.name = plain(x)
		for _, c := range t.cases {
			p.equate(meaning, c.when, x, c.p)
		}
	}
	return t.name
}

// equate demands that two polynomials are equal under a condition.
func (p *Problem) equate(meaning, when Lit, q, r poly.Poly) {
	p.demand(meaning, when.Not(), p.negative(q.Sub(r)).Not())
	p.demand(meaning, when.Not(), p.negative(r.Sub(q)).Not())
}

// joined returns the term of some cases, with one for each polynomial.
func (p *Problem) joined(cases []branch) *Term {
	var distinct []poly.Poly
	var conditions [][]Lit
	for _, c := range cases {
		p.budget.Spend(100 * len(distinct))
		if at := slices.IndexFunc(distinct, c.p.Equal); at >= 0 {
			conditions[at] = append(conditions[at], c.when)
		} else if c.when != False {
			distinct, conditions = append(distinct, c.p), append(conditions, []Lit{c.when})
		}
	}
	if len(distinct) <= 1 { // there is none if the assertions contradict each other
		return plain(slices.Concat(distinct...))
	}
	t := new(Term)
	for k, q := range distinct {
		t.cases = append(t.cases, branch{p.or(conditions[k]...), q})
	}
	if len(t.cases) > mostNumbers || len(t.cases) > mostCases && !t.numeric() {
		return p.named(t)
	}
	return t
}

// Ite returns "if condition then x else y".
func (p *Problem) Ite(condition Lit, x, y *Term) *Term {
	var cases []branch
	for side, t := range []*Term{x, y} {
		for _, c := range t.cases {
			cases = append(cases, branch{p.And(condition^Lit(side), c.when), c.p})
		}
	}
	return p.joined(cases)
}

// few names the term that has more cases, if the two have too many pairs of them.
func (p *Problem) few(x, y *Term) (_, _ *Term) {
	switch {
	case len(x.cases)*len(y.cases) <= mostPairs:
		return x, y
	case len(x.cases) < len(y.cases):
		return x, p.named(y)
	}
	return p.named(x), y
}

// pairs visits each case of x with each of y.
func (p *Problem) pairs(x, y *Term, visit func(a, b branch)) {
	for _, a := range x.cases {
		for _, b := range y.cases {
			if p.budget.Spend(effort.Rational * (weight(a.p) + weight(b.p))) {
				visit(a, b)
			}
		}
	}
}

// weight counts the terms of a polynomial, and long ones several times.
func weight(q poly.Poly) (sum int) {
	for _, t := range q {
		sum += 1 + rat.Of(t.Coefficient).Words()
	}
	return sum
}

// Add returns x + y.
func (p *Problem) Add(x, y *Term) *Term {
	x, y = p.few(x, y)
	var cases []branch
	p.pairs(x, y, func(a, b branch) { cases = append(cases, branch{p.And(a.when, b.when), a.p.Add(b.p)}) })
	return p.joined(cases)
}

// Mul returns x * y.
func (p *Problem) Mul(x, y *Term) *Term {
	var cases []branch
	p.pairs(x, y, func(a, b branch) {
		if low := min(a.p.Degree(), b.p.Degree()); low > 0 && (len(a.p)*len(b.p) > mostProducts || a.p.Degree()+b.p.Degree() > mostDegree) {
			a.p, b.p = p.named(x).cases[0].p, p.named(y).cases[0].p
		}
		if when := p.And(a.when, b.when); when != False && p.budget.Spend(effort.Rational*weight(a.p)*weight(b.p)) {
			cases = append(cases, branch{when, a.p.Mul(b.p)})
		}
	})
	return p.joined(cases)
}

// Inverse returns 1/x, or atZero if x is 0.
func (p *Problem) Inverse(x, atZero *Term) *Term {
	var cases []branch
	for _, c := range x.cases {
		var inverse poly.Poly
		if value := c.p.Value(); value == nil {
			var meaning Lit
			inverse, meaning = p.defined()
			p.equate(meaning, p.And(c.when, p.zero(c.p).Not()), c.p.Mul(inverse), poly.Int(1))
		} else if value.Sign() != 0 {
			inverse = poly.Constant(new(big.Rat).Inv(value))
		}
		cases = append(cases, branch{c.when, inverse})
	}
	return p.Ite(p.Equal(x, plain(nil)), atZero, p.joined(cases))
}

// Root returns the square root of x, or 0 if x is negative.
func (p *Problem) Root(x *Term) *Term {
	root, meaning := p.defined()
	p.demand(meaning, p.negative(root).Not())
	for _, c := range x.cases {
		positive := p.negative(c.p.Neg())
		p.equate(meaning, p.And(c.when, positive), root.Mul(root), c.p)
		p.equate(meaning, p.And(c.when, positive.Not()), root, nil)
	}
	return plain(root)
}

func (p *Problem) zero(q poly.Poly) Lit { return p.or(p.negative(q), p.negative(q.Neg())).Not() }

// Less returns x < y.
func (p *Problem) Less(x, y *Term) Lit { return p.compare(x, y, p.negative) }

// Equal returns x = y.
func (p *Problem) Equal(x, y *Term) Lit { return p.compare(x, y, p.zero) }

func (p *Problem) compare(x, y *Term, sign func(poly.Poly) Lit) Lit {
	if !x.numeric() || !y.numeric() {
		x, y = p.few(x, y)
	}
	var ways []Lit
	p.pairs(x, y, func(a, b branch) { ways = append(ways, p.And(a.when, b.when, sign(a.p.Sub(b.p)))) })
	return p.or(ways...)
}
