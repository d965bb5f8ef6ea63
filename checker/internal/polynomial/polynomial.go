// Package polynomial normalizes real terms, over exact rationals. It is trusted.
//
// Terms with equal normal forms have equal values in every state. What is not a ring operation is
// an indeterminate: an application, a bound variable, the inverse of a term that is not a non-zero
// constant, and the truth value, 0 or 1, of the condition of a conditional term.
package polynomial

import (
	"encoding/binary"
	"math/big"

	"github.com/qdl-prover/qdl/spec"
)

// Polynomial maps monomials to non-zero coefficients. Neither is changed once it is returned.
type Polynomial map[monomial]*big.Rat

// monomial lists its indeterminates in rising order and with repeats, each in four bytes.
type monomial string

const width = 4

// Beyond so many, a monomial also pays for its memory.
const (
	manyMonomials = 500_000
	monomialSize  = 8
)

// Ring numbers the indeterminates, and charges all arithmetic to a Work. Once that is exhausted,
// results mean nothing.
type Ring struct {
	work   *spec.Work
	atoms  []*spec.Node // a formula stands for its truth value, and 1/b for the inverse of b
	normal map[spec.ID]Polynomial
	number map[spec.ID]monomial
	made   int // monomials, in all polynomials so far
}

// NewRing returns a ring with no indeterminates yet.
func NewRing(work *spec.Work) *Ring {
	return &Ring{work: work, normal: map[spec.ID]Polynomial{}, number: map[spec.ID]monomial{}}
}

// Constant returns the value of a polynomial with no indeterminate, else nil.
func (p Polynomial) Constant() *big.Rat {
	switch {
	case len(p) == 0:
		return new(big.Rat)
	case len(p) == 1:
		return p[""]
	}
	return nil
}

func constant(value *big.Rat) Polynomial {
	if value.Sign() == 0 {
		return nil
	}
	return Polynomial{"": value}
}

// Normalize returns the normal form of a real term.
func (r *Ring) Normalize(n *spec.Node) Polynomial {
	p, ok := r.normal[n.ID()]
	if !ok && r.work.Spend(1) {
		p = r.normalize(n)
		r.normal[n.ID()] = p
	}
	return p
}

func (r *Ring) normalize(n *spec.Node) Polynomial {
	kid := func(i int) Polynomial { return r.Normalize(n.Kid(i)) }
	switch n.Op() {
	case spec.Number:
		r.work.Spend(n.Weight() - 1)
		return constant(n.Value())
	case spec.Neg:
		return r.Sub(nil, kid(0))
	case spec.Add:
		return r.Add(kid(0), kid(1))
	case spec.Sub:
		return r.Sub(kid(0), kid(1))
	case spec.Mul:
		return r.Mul(kid(0), kid(1))
	case spec.Div:
		if c := kid(1).Constant(); c != nil && c.Sign() != 0 {
			return r.Mul(kid(0), constant(new(big.Rat).Inv(c)))
		}
		inverse := spec.Div.Of(spec.Int(1), n.Kid(1))
		r.work.Spend(inverse.Weight())
		return r.Mul(kid(0), r.atom(inverse))
	case spec.Pow:
		power := constant(big.NewRat(1, 1))
		for k := 0; k < n.Exponent() && len(power) > 0; k++ {
			power = r.Mul(power, kid(0))
		}
		return power
	case spec.Cond:
		return r.Add(kid(2), r.Mul(r.atom(n.Kid(0)), r.Sub(kid(1), kid(2))))
	}
	return r.atom(n)
}

func (r *Ring) atom(n *spec.Node) Polynomial {
	if n.Err() != nil {
		r.work.Spend(spec.MaxWork + 1) // nodes with errors share one ID, so refuse
	}
	m, ok := r.number[n.ID()]
	if !ok {
		m = monomial(binary.BigEndian.AppendUint32(nil, uint32(len(r.atoms))))
		r.number[n.ID()] = m
		r.atoms = append(r.atoms, n)
	}
	return Polynomial{m: big.NewRat(1, 1)}
}

// first returns the node of the monomial's first indeterminate.
func (r *Ring) first(m monomial) *spec.Node {
	return r.atoms[binary.BigEndian.Uint32([]byte(m[:width]))]
}

// accumulate adds c*m to p, and reports whether there is work left.
func (r *Ring) accumulate(p Polynomial, m monomial, c *big.Rat) bool {
	if old, ok := p[m]; ok {
		// Short fractions may have a long sum. Its terms are paid for, so a small share will do.
		if !r.work.Spend(cost(old) / 16) {
			return false
		}
		c = add(old, c)
	} else {
		r.made++
		if r.made > manyMonomials && !r.work.Spend(monomialSize) {
			return false
		}
	}
	p[m] = c
	if c.Sign() == 0 {
		delete(p, m)
	}
	return r.work.Spend(1 + len(m)/32)
}

// cost is that of one operation on a number, beyond one unit. It grows by the square of the number's
// length, as arithmetic does.
func cost(c *big.Rat) int {
	words := min((c.Num().BitLen()+c.Denom().BitLen())/256, 1<<15)
	return words * words
}

// charge pays for using each coefficient of p so many times.
func (r *Ring) charge(p Polynomial, times int) bool {
	for _, c := range p {
		if !r.work.Spend(min(cost(c), spec.MaxWork) * times) {
			return false
		}
	}
	return r.work.Spend(1)
}

// Add returns p + q.
func (r *Ring) Add(p, q Polynomial) Polynomial {
	sum := Polynomial{}
	for _, summand := range []Polynomial{p, q} {
		if !r.charge(summand, 1) {
			return nil
		}
		for m, c := range summand {
			if !r.accumulate(sum, m, c) {
				return nil
			}
		}
	}
	return sum
}

// Sub returns p - q.
func (r *Ring) Sub(p, q Polynomial) Polynomial {
	return r.Add(p, r.Mul(constant(big.NewRat(-1, 1)), q))
}

// Mul returns p * q.
func (r *Ring) Mul(p, q Polynomial) Polynomial {
	if len(p) == 0 || len(q) == 0 || !r.charge(p, len(q)) || !r.charge(q, len(p)) {
		return nil
	}
	product := Polynomial{}
	for m, c := range p {
		for n, d := range q {
			if !r.accumulate(product, r.merge(m, n), multiply(c, d)) {
				return nil
			}
		}
	}
	return product
}

// add and multiply save the search for a common divisor, for the many coefficients that are whole.
func add(c, d *big.Rat) *big.Rat {
	if c.IsInt() && d.IsInt() {
		return new(big.Rat).SetInt(new(big.Int).Add(c.Num(), d.Num()))
	}
	return new(big.Rat).Add(c, d)
}

func multiply(c, d *big.Rat) *big.Rat {
	switch {
	case d.IsInt() && d.Num().IsInt64() && d.Num().Int64() == 1:
		return c
	case c.IsInt() && d.IsInt():
		return new(big.Rat).SetInt(new(big.Int).Mul(c.Num(), d.Num()))
	}
	return new(big.Rat).Mul(c, d)
}

// merge multiplies monomials. A truth value is its own square.
func (r *Ring) merge(m, n monomial) monomial {
	merged := make([]byte, 0, len(m)+len(n))
	for m != "" && n != "" {
		if m[:width] > n[:width] {
			m, n = n, m
		}
		if m[:width] != n[:width] || r.first(m).Sort() != spec.Formula {
			merged = append(merged, m[:width]...)
		}
		m = m[width:]
	}
	return monomial(merged) + m + n
}

// Calculus returns the value of p at time 0 and its derivative by time, which is the bound
// variable with this index. It is not ok if time occurs inside another indeterminate.
func (r *Ring) Calculus(p Polynomial, time int) (atZero, derivative Polynomial, ok bool) {
	if !r.charge(p, 1) {
		return nil, nil, false
	}
	atZero, derivative = Polynomial{}, Polynomial{}
	for m, c := range p {
		degree, last, ok := r.degree(m, time)
		switch {
		case !ok:
			return nil, nil, false
		case degree == 0:
			r.accumulate(atZero, m, c)
		default:
			r.accumulate(derivative, m[:last]+m[last+width:], new(big.Rat).Mul(c, big.NewRat(degree, 1)))
		}
	}
	return atZero, derivative, true
}

// degree counts the factors of a monomial that are the bound variable with this index, and gives the
// offset of the last. It is not ok if that variable occurs inside another indeterminate.
func (r *Ring) degree(m monomial, index int) (degree int64, last int, ok bool) {
	if !r.work.Spend(len(m) / 32) {
		return 0, 0, false
	}
	for at := 0; at < len(m); at += width {
		atom := r.first(m[at:])
		if !atom.Uses(index) {
			continue
		}
		if atom.Op() != spec.Bound {
			return 0, 0, false
		}
		degree, last = degree+1, at
	}
	return degree, last, true
}
