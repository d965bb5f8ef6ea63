package algebra

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/lp"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/arith/sos"
)

// family names a block of a semidefinite program: a generator, times variables with a sign, times
// squares of polynomials that are homogeneous of one grade, and alike under each symmetry.
type family struct {
	generator *generator
	odd       packed
	grade     uint64
	parity    packed
}

// squares looks for a sum of products of facts and sums of squares that cancels. The shape bounds
// the total degree.
func (c *cone) squares(generators []generator, sh shape) []Summand {
	generators = append(slices.Clone(generators), generator{strict: true})
	a := c.multiples(generators, sh)
	dead := c.redundant(a)
	diagonal, weights, parity := len(a.columns), c.grading(), c.symmetry()
	familyOf := func(j int) family {
		o := a.origins[j]
		f := family{generator: o.generator, odd: o.m.odd(), parity: parity(o.m.half())}
		for k, weight := range weights {
			f.grade += weight * uint64(o.m.half().exponent(k))
		}
		return f
	}
	// An entry off the diagonal acts as a free column, while both of its diagonal entries live.
	var pairs [][2]int
	for _, members := range families(a, living(dead), familyOf) {
		g := a.origins[members[0]].generator
		p := c.roughly(*g)
		if c.budget.Exhausted() {
			return nil
		}
		for k, i := range members {
			for _, j := range members[:k] {
				m, n := a.origins[i].m, a.origins[j].m
				a.add(g, p, m.odd().times(m.half()).times(n.half()), true)
				pairs, dead = append(pairs, [2]int{i, j}), append(dead, false)
			}
		}
	}
	for changed := true; changed; {
		lp.Prune(c.budget, a.columns, dead)
		changed = false
		for k, pair := range pairs {
			if !dead[diagonal+k] && (dead[pair[0]] || dead[pair[1]]) {
				dead[diagonal+k], changed = true, true
			}
		}
	}
	// A block must not fall into two groups.
	for k, pair := range pairs {
		column := &a.columns[diagonal+k]
		column.Rows = append(column.Rows, a.columns[pair[0]].Rows[0], a.columns[pair[1]].Rows[0])
	}
	var weak []Summand
	for _, group := range lp.Components(a.columns, dead) {
		end, _ := slices.BinarySearch(group, diagonal)
		summands := c.solveBlocks(a, group[:end], families(a, group[:end], familyOf))
		if hasStrict(summands) {
			return summands
		}
		if weak == nil {
			weak = summands
		}
	}
	return weak
}

func living(dead []bool) []int {
	var columns []int
	for j := range dead {
		if !dead[j] {
			columns = append(columns, j)
		}
	}
	return columns
}

// redundant marks the squares that an equation rewrites to others.
func (c *cone) redundant(a *matrix) []bool {
	dead := make([]bool, len(a.columns))
	for j, o := range a.origins {
		dead[j] = len(a.columns[j].Rows) == 0 || !o.generator.free && slices.ContainsFunc(c.general, func(g viewed) bool {
			if !g.isEquation() {
				return false
			}
			_, divides := c.unpack(o.m.half()).Over(g.p[0].Monomial)
			return divides
		})
	}
	return dead
}

// families groups the columns that are not free.
func families(a *matrix, columns []int, familyOf func(int) family) [][]int {
	var groups [][]int
	number := map[family]int{}
	for _, j := range columns {
		if a.columns[j].Free {
			continue
		}
		f := familyOf(j)
		if _, ok := number[f]; !ok {
			number[f], groups = len(groups), append(groups, nil)
		}
		groups[number[f]] = append(groups[number[f]], j)
	}
	return groups
}

// grading returns a weight for each variable, modulo 2^64, under which every fact is homogeneous.
// The units of a physical model give such weights. A witness then falls into homogeneous parts, and
// so does each of its squares.
func (c *cone) grading() []uint64 {
	columns, row := make([]lp.Column[*big.Rat], len(c.variables)), 0
	for _, p := range c.rough {
		for _, t := range p {
			for k := range columns {
				if d := t.m.exponent(k) - p[0].m.exponent(k); d != 0 {
					columns[k].Rows, columns[k].Values = append(columns[k].Rows, row), append(columns[k].Values, big.NewRat(int64(d), 1))
				}
			}
			row++
		}
	}
	tableau := lp.NewTableau(c.budget, columns)
	tableau.Eliminate(func(int) bool { return true })
	values, next := make([]*big.Rat, len(columns)), big.NewRat(1, 1)
	for k := range values {
		values[k], next = next, new(big.Rat).Mul(next, big.NewRat(1009, 1))
	}
	tableau.Complete(values)
	scale := big.NewRat(1, 1)
	for _, value := range values {
		scale.Mul(scale, new(big.Rat).SetInt(new(big.Rat).Mul(scale, value).Denom()))
	}
	weights := make([]uint64, len(values))
	for k, value := range values {
		weights[k] = new(big.Int).And(new(big.Rat).Mul(scale, value).Num(), new(big.Int).SetUint64(1<<64-1)).Uint64()
	}
	return weights
}

// symmetry returns a function that is the same for two monomials if each change of signs that leaves
// the facts as they are treats the two alike. Only those need to meet in a square.
func (c *cone) symmetry() func(packed) packed {
	var basis []packed // of the parities in the facts, modulo 2; each has a variable that no later one has
	reduced := func(m packed) packed {
		for k := range m {
			m[k] &= c.unsigned[k]
		}
		for _, b := range basis {
			k := slices.IndexFunc(b[:], func(word uint64) bool { return word != 0 })
			if m[k]&(b[k]&-b[k]) != 0 {
				m = packed{m[0] ^ b[0], m[1] ^ b[1], m[2] ^ b[2], m[3] ^ b[3]}
			}
		}
		return m
	}
	for _, p := range c.rough {
		for _, t := range p {
			if m := reduced(t.m); m != (packed{}) {
				basis = append(basis, m)
			}
		}
	}
	return reduced
}

// solveBlocks solves the program of one group of columns.
func (c *cone) solveBlocks(a *matrix, group []int, families [][]int) []Summand {
	if !slices.ContainsFunc(families, func(members []int) bool { return len(members) > 1 }) || c.budget.Exhausted() {
		return nil // a linear program, which products has solved
	}
	var blocks []sos.Block
	for _, members := range families {
		o := a.origins[members[0]]
		block := sos.Block{Factor: c.exactly(*o.generator, o.m.odd())}
		for _, doubtful := range []bool{true, false} { // what is surely positive comes last
			for _, j := range slices.Backward(members) {
				if half := a.origins[j].m.half(); half.meets(c.doubtful) == doubtful {
					block.Basis = append(block.Basis, c.unpack(half).Poly())
				}
			}
		}
		blocks = append(blocks, block)
	}
	var free []poly.Poly
	var multiples []origin
	for _, j := range group {
		if o := a.origins[j]; o.generator.free {
			free, multiples = append(free, c.exactly(*o.generator, o.m)), append(multiples, o)
		}
	}
	solution := sos.Cancel(c.budget, blocks, free)
	if solution == nil {
		return nil
	}
	var summands []Summand
	for k, squares := range solution.Squares {
		for _, square := range squares {
			summands = append(summands, c.squared(a.origins[families[k][0]], square))
		}
	}
	for k, o := range multiples {
		s := c.summand(o.generator.factors, c.unpack(o.m))
		s.Weight = s.Weight.Scale(solution.Weights[k])
		summands = append(summands, s)
	}
	return summands
}

// squared returns the summand of a square in the block that a column belongs to.
func (c *cone) squared(o origin, square sos.Square) Summand {
	m, root, weight := c.unpack(o.m.odd()), square.Root, poly.Constant(square.Weight)
	if len(root) == 1 { // as a product of facts, it may be seen to be positive
		m, weight = m.Times(root[0].Monomial).Times(root[0].Monomial), weight.Scale(root[0].Coefficient).Scale(root[0].Coefficient)
		root = poly.Int(1)
	}
	s := c.summand(o.generator.factors, m)
	s.Weight, s.Root = weight, s.Root.Mul(c.original(root))
	return s
}
