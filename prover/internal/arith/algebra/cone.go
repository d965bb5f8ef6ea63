package algebra

import (
	"math"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/lp"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
)

// packed is a monomial with a byte for each exponent. Adding two multiplies them.
type packed [4]uint64

const (
	maxVariables = 32
	maxDegree    = 60
)

func unit(k int) (m packed) {
	m[k/8] = 1 << (8 * (k % 8))
	return m
}

func (m packed) times(n packed) packed {
	return packed{m[0] + n[0], m[1] + n[1], m[2] + n[2], m[3] + n[3]}
}

func (m packed) exponent(k int) int { return int(uint8(m[k/8] >> (8 * (k % 8)))) }

// odd and half split a monomial into odd * half².
func (m packed) odd() packed { return m.masked(0, 0x0101010101010101) }

func (m packed) half() packed { return m.masked(1, 0x7f7f7f7f7f7f7f7f) }

func (m packed) masked(shift int, mask uint64) packed {
	return packed{m[0] >> shift & mask, m[1] >> shift & mask, m[2] >> shift & mask, m[3] >> shift & mask}
}

func (m packed) meets(n packed) bool { return m[0]&n[0]|m[1]&n[1]|m[2]&n[2]|m[3]&n[3] != 0 }

// rough is a polynomial in floating point.
type rough []roughTerm

type roughTerm struct {
	m packed
	c float64
}

func (p rough) times(q rough) rough {
	var result rough
	var sizes []float64
	at := map[packed]int{}
	for _, a := range p {
		for _, b := range q {
			m := a.m.times(b.m)
			k, ok := at[m]
			if !ok {
				k, at[m] = len(result), len(result)
				result, sizes = append(result, roughTerm{m: m}), append(sizes, 0)
			}
			result[k].c += a.c * b.c
			sizes[k] += math.Abs(a.c * b.c)
		}
	}
	return slices.DeleteFunc(result, func(t roughTerm) bool { return math.Abs(t.c) <= 1e-14*sizes[at[t.m]] })
}

// generator is a product of general facts, or one equation.
type generator struct {
	factors       []int
	degree, terms int // the latter estimated
	free, strict  bool
}

// shape bounds the summands of an attempt.
type shape struct {
	factors int  // general facts in one product
	degree  int  // of the monomial that multiplies them
	total   bool // the degree is that of the whole summand instead
}

// room returns the degree that the shape leaves for a generator's monomial.
func (sh shape) room(g generator) int {
	if sh.total {
		return sh.degree - g.degree
	}
	if g.free {
		return min(sh.degree+sh.factors-1, maxDegree-g.degree)
	}
	return min(sh.degree, maxDegree-g.degree)
}

// cone builds the products that a view's witnesses are made of.
type cone struct {
	*view
	budget    *effort.Budget
	key       string
	variables []int
	unsigned  packed // has the variables with no sign
	doubtful  packed // has, in all bits, the variables that may be zero
	rough     []rough
}

// newCone returns nil if the view is too large for one.
func newCone(budget *effort.Budget, v *view) *cone {
	c := &cone{view: v, budget: budget, key: v.key(), variables: v.variables()}
	if len(c.variables) > maxVariables {
		return nil
	}
	for k, x := range c.variables {
		if v.signed[x] == nil {
			c.unsigned = c.unsigned.times(unit(k))
		}
		if v.signed[x] == nil || !v.signed[x].isStrict() {
			c.doubtful[k/8] |= 0xff << (8 * (k % 8))
		}
	}
	for _, g := range v.general {
		var p rough
		for _, t := range g.p {
			value, _ := t.Coefficient.Float64()
			p = append(p, roughTerm{c.pack(t.Monomial), value})
		}
		c.rough = append(c.rough, p)
	}
	return c
}

func (c *cone) pack(m poly.Monomial) (result packed) {
	for _, x := range m {
		k, _ := slices.BinarySearch(c.variables, x)
		result = result.times(unit(k))
	}
	return result
}

func (c *cone) unpack(m packed) (result poly.Monomial) {
	for k, x := range c.variables {
		for range m.exponent(k) {
			result = append(result, x)
		}
	}
	return result
}

// monomials returns those up to a degree: all, or those that cannot be negative.
func (c *cone) monomials(degree int, all bool) []packed {
	var result []packed
	var extend func(m packed, from, room int)
	extend = func(m packed, from, room int) {
		result = append(result, m)
		for k := from; k < len(c.variables); k++ {
			if odd := all || !c.unsigned.meets(unit(k)); odd && room >= 1 {
				extend(m.times(unit(k)), k, room-1)
			} else if room >= 2 {
				extend(m.times(unit(k)).times(unit(k)), k, room-2)
			}
		}
	}
	extend(packed{}, 0, degree)
	return result
}

// count returns how many monomials there are up to a degree, as monomials does, or a million if more.
func (c *cone) count(degree int, all bool) int {
	ways := slices.Repeat([]int{1}, degree+1)
	for k := range c.variables {
		step := 1
		if !all && c.unsigned.meets(unit(k)) {
			step = 2
		}
		for d := step; d <= degree; d++ {
			ways[d] = min(ways[d]+ways[d-step], 1_000_000)
		}
	}
	return ways[degree]
}

// generators returns the products of a shape, and about how many entries their columns have.
// It stops once those pass the limit.
func (c *cone) generators(sh shape, limit int) (generators []generator, size int) {
	var extend func(g generator, from int)
	extend = func(g generator, from int) {
		for k := from; k < len(c.general) && size <= limit && c.budget.Spend(200); k++ {
			f := c.general[k]
			next := generator{degree: g.degree + f.p.Degree(), free: f.isEquation(), strict: g.strict && f.fact != nil && f.fact.isStrict()}
			if next.factors = append(slices.Clone(g.factors), k); sh.room(next) < 0 || next.free && len(g.factors) > 0 {
				continue
			}
			next.terms = min(g.terms*len(f.p), c.count(next.degree, true))
			generators, size = append(generators, next), size+next.terms*c.count(sh.room(next), next.free)
			if !next.free && len(next.factors) < sh.factors {
				extend(next, k)
			}
		}
	}
	extend(generator{terms: 1, strict: true}, 0)
	return generators, size
}

func (c *cone) roughly(g generator) rough {
	p := rough{{c: 1}}
	for _, k := range g.factors {
		c.budget.Spend(2 * effort.Lookup * len(p) * len(c.rough[k]))
		p = p.times(c.rough[k])
	}
	return p
}

// exactly returns a generator times a monomial.
func (c *cone) exactly(g generator, m packed) poly.Poly {
	p := c.unpack(m).Poly()
	for _, k := range g.factors {
		c.budget.Spend(2 * effort.Rational * len(p) * len(c.general[k].p))
		p = p.Mul(c.general[k].p)
	}
	return p
}

// matrix has a row for each monomial, and columns that are generators times monomials.
type matrix struct {
	budget    *effort.Budget
	row       map[packed]int
	monomials []packed
	columns   []lp.Column[float64]
	origins   []origin
}

type origin struct {
	generator *generator
	m         packed
}

func (a *matrix) add(g *generator, p rough, m packed, free bool) {
	a.budget.Spend(2 * effort.Lookup * (len(p) + 2))
	column := lp.Column[float64]{Rows: make([]int, len(p)), Values: make([]float64, len(p)), Free: free}
	for k, t := range p {
		product := t.m.times(m)
		row, ok := a.row[product]
		if !ok {
			row = len(a.monomials)
			a.row[product], a.monomials = row, append(a.monomials, product)
		}
		column.Rows[k], column.Values[k] = row, t.c
	}
	a.columns, a.origins = append(a.columns, column), append(a.origins, origin{g, m})
}

// multiples returns the matrix of the generators times the monomials that the shape allows.
func (c *cone) multiples(generators []generator, sh shape) *matrix {
	a := &matrix{budget: c.budget, row: map[packed]int{}}
	for k, g := range generators {
		p := c.roughly(g)
		for _, m := range c.monomials(sh.room(g), g.free) {
			a.add(&generators[k], p, m, g.free)
		}
	}
	return a
}
