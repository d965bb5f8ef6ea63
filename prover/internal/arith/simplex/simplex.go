// Package simplex decides bounds on linear sums, which come and go as a search backtracks.
//
// It is the method of Dutertre and de Moura: each sum has a variable, the equations between the
// variables never change their meaning, and only bounds are asserted and taken back. A strict
// bound is a weak one that an infinitesimal has moved.
package simplex

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
)

// Term is a multiple of a variable.
type Term struct {
	Variable    int
	Coefficient rat.Rat
}

// Value is Real + Delta·δ, for a positive δ that is as small as need be.
type Value struct {
	Real, Delta rat.Rat
}

// Cmp returns the sign of a - b.
func (a Value) Cmp(b Value) int {
	if c := a.Real.Cmp(b.Real); c != 0 {
		return c
	}
	return a.Delta.Cmp(b.Delta)
}

// plus returns a + factor*b.
func (a Value) plus(factor rat.Rat, b Value) Value {
	if b.Delta.Sign() == 0 {
		return Value{a.Real.Add(factor.Mul(b.Real)), a.Delta}
	}
	return Value{a.Real.Add(factor.Mul(b.Real)), a.Delta.Add(factor.Mul(b.Delta))}
}

// Side says whether a bound is a lower or an upper one.
type Side int

// The sides.
const (
	Lower Side = iota
	Upper
)

// Beyond reports whether a passes the limit of a bound on this side.
func (side Side) Beyond(a, limit Value) bool { return a.Cmp(limit) == 2*int(side)-1 }

type bound struct {
	limit  Value
	reason int
	set    bool
}

type variable struct {
	value  Value
	bounds [2]bound
	row    []Term // of a basic variable: the others that it is the sum of, in rising order
	basic  bool
	users  int    // the rows that it is in
	terms  []Term // of a sum
	shed   bool   // it has no row, and no value
}

type change struct {
	variable int
	side     Side
	before   bound
}

// Solver holds variables and their bounds. It serves one goroutine.
type Solver struct {
	budget    *effort.Budget
	variables []variable
	basics    []int
	changes   []change
	unchecked bool
}

// New returns a solver with no variables. Once the budget is exhausted, its results mean nothing.
func New(budget *effort.Budget) *Solver { return &Solver{budget: budget} }

// Variable adds a variable with no bound.
func (s *Solver) Variable() int {
	s.variables = append(s.variables, variable{})
	return len(s.variables) - 1
}

// Sum adds a variable that equals a sum of others.
func (s *Solver) Sum(terms []Term) int {
	s.variables = append(s.variables, variable{terms: terms})
	s.enter(len(s.variables) - 1)
	return len(s.variables) - 1
}

// enter gives a sum its row.
func (s *Solver) enter(x int) {
	sum := variable{basic: true, terms: s.variables[x].terms}
	for _, t := range sum.terms {
		v := &s.variables[t.Variable]
		row := v.row
		if !v.basic {
			row = []Term{{t.Variable, rat.Int(1)}}
		}
		sum.row, sum.value = s.combine(sum.row, t.Coefficient, row), sum.value.plus(t.Coefficient, v.value)
	}
	s.basics, s.variables[x] = append(s.basics, x), sum
}

// Shed drops the rows of the sums that have no bound, which spares each pivot the work on them.
// A bound brings one back. No sum may be a term of another.
func (s *Solver) Shed() {
	s.budget.Spend(10 * len(s.basics))
	s.basics = slices.DeleteFunc(s.basics, func(x int) bool {
		v := &s.variables[x]
		if v.shed = v.terms != nil && !v.bounds[Lower].set && !v.bounds[Upper].set; v.shed {
			for _, t := range v.row {
				s.variables[t.Variable].users--
			}
			v.row = nil
		}
		return v.shed
	})
}

// combine returns row + factor*other, which takes the place of row in the counts of users.
func (s *Solver) combine(row []Term, factor rat.Rat, other []Term) []Term {
	s.budget.Spend(10*len(row) + (60+effort.Rational*factor.Words())*len(other))
	result := make([]Term, 0, len(row)+len(other))
	for _, t := range other {
		for len(row) > 0 && row[0].Variable < t.Variable {
			result, row = append(result, row[0]), row[1:]
		}
		t.Coefficient = factor.Mul(t.Coefficient)
		if len(row) > 0 && row[0].Variable == t.Variable {
			t.Coefficient, row = t.Coefficient.Add(row[0].Coefficient), row[1:]
			s.variables[t.Variable].users--
		}
		if t.Coefficient.Sign() != 0 {
			result = append(result, t)
			s.variables[t.Variable].users++
		}
	}
	return append(result, row...)
}

// find returns the place of a variable in a row. Most rows are too short for bisection to pay.
func find(row []Term, x int) (at int, found bool) {
	for at < len(row) && row[at].Variable < x {
		at++
	}
	return at, at < len(row) && row[at].Variable == x
}

// Assert bounds a variable. If its other bound contradicts that, it returns the reasons of both.
func (s *Solver) Assert(x int, side Side, limit Value, reason int) (conflict []int) {
	v := &s.variables[x]
	if v.shed {
		s.enter(x)
	}
	if old := v.bounds[side]; old.set && !side.Beyond(old.limit, limit) {
		return nil
	}
	if other := v.bounds[1-side]; other.set && side.Beyond(other.limit, limit) {
		return []int{other.reason, reason}
	}
	s.changes = append(s.changes, change{x, side, v.bounds[side]})
	v.bounds[side] = bound{limit, reason, true}
	if side.Beyond(v.value, limit) {
		if s.unchecked = true; !v.basic {
			s.move(x, limit.plus(rat.Int(-1), v.value))
		}
	}
	return nil
}

// move changes a variable that is not basic, and so the sums that it is in.
func (s *Solver) move(x int, by Value) {
	s.variables[x].value = s.variables[x].value.plus(rat.Int(1), by)
	if s.variables[x].users == 0 {
		return
	}
	s.budget.Spend(10 * len(s.basics))
	for _, b := range s.basics {
		v := &s.variables[b]
		if k, ok := find(v.row, x); ok {
			v.value = v.value.plus(v.row[k].Coefficient, by)
		}
	}
}

// Mark returns a point to go back to.
func (s *Solver) Mark() int { return len(s.changes) }

// Retract takes back the bounds since a mark.
func (s *Solver) Retract(mark int) {
	for _, c := range slices.Backward(s.changes[mark:]) {
		s.variables[c.variable].bounds[c.side] = c.before
	}
	s.changes = s.changes[:mark]
}

// Check returns the reasons of some bounds that cannot hold together, or nil if all can.
func (s *Solver) Check() (conflict []int) {
	const greedyPivots = 2000 // after those, Bland's rule ensures an end
	for pivots := 0; s.unchecked && s.budget.Spend(20*len(s.basics)); pivots++ {
		at, side := s.violated()
		if s.unchecked = at >= 0; at < 0 {
			break
		}
		leaving := &s.variables[s.basics[at]]
		conflict = append(conflict[:0], leaving.bounds[side].reason)
		var entering *Term
		for k, t := range leaving.row {
			blocking := 1 - side
			if t.Coefficient.Sign() < 0 {
				blocking = side
			}
			v := &s.variables[t.Variable]
			if b := v.bounds[blocking]; b.set && b.limit.Cmp(v.value) == 0 {
				conflict = append(conflict, b.reason)
			} else if entering == nil || pivots < greedyPivots && v.users < s.variables[entering.Variable].users {
				entering = &leaving.row[k]
			}
		}
		if entering == nil {
			return conflict
		}
		gap := leaving.bounds[side].limit.plus(rat.Int(-1), leaving.value)
		s.move(entering.Variable, Value{}.plus(rat.Int(1).Quo(entering.Coefficient), gap))
		s.pivot(at, *entering)
	}
	return nil
}

// violated returns the place in basics of the least variable that is beyond a bound, or -1.
func (s *Solver) violated() (at int, side Side) {
	at = -1
	for k, x := range s.basics {
		if at >= 0 && x > s.basics[at] {
			continue
		}
		v := &s.variables[x]
		for _, which := range [...]Side{Lower, Upper} {
			if b := &v.bounds[which]; b.set && which.Beyond(v.value, b.limit) {
				at, side = k, which
			}
		}
	}
	return at, side
}

// pivot solves the row of a basic variable for one of its terms, and puts that into the other rows.
func (s *Solver) pivot(at int, entering Term) {
	x, leaving := entering.Variable, s.basics[at]
	minusOne := rat.Int(-1)
	zero := s.combine(s.variables[leaving].row, minusOne, []Term{{leaving, rat.Int(1)}})
	scale := minusOne.Quo(entering.Coefficient)
	for k := range zero {
		zero[k].Coefficient = zero[k].Coefficient.Mul(scale)
	}
	s.variables[leaving].row, s.variables[leaving].basic = nil, false
	for _, b := range s.basics {
		v := &s.variables[b]
		if k, ok := find(v.row, x); ok {
			v.row = s.combine(v.row, v.row[k].Coefficient, zero)
		}
	}
	s.variables[x].row, s.variables[x].basic = s.combine(zero, rat.Int(1), []Term{{x, rat.Int(1)}}), true
	s.basics[at] = x
}

// Value returns what a variable is after a Check that found no conflict.
func (s *Solver) Value(x int) (value Value) {
	if !s.variables[x].shed {
		return s.variables[x].value
	}
	for _, t := range s.variables[x].terms {
		value = value.plus(t.Coefficient, s.variables[t.Variable].value)
	}
	return value
}

// Delta returns a δ for which the values meet all bounds, and are none of the values to avoid.
// Those are given by variable, and must differ from its Value.
func (s *Solver) Delta(avoid []Term) rat.Rat {
	delta := rat.Int(1)
	keepApart := func(a, b Value) {
		if gap := a.plus(rat.Int(-1), b); gap.Real.Sign()*gap.Delta.Sign() < 0 {
			for meeting := gap.Real.Quo(gap.Delta).Neg(); delta.Cmp(meeting) >= 0; {
				delta = delta.Quo(rat.Int(2))
			}
		}
	}
	for x := range s.variables {
		v := &s.variables[x]
		for _, b := range v.bounds {
			if b.set {
				keepApart(v.value, b.limit)
			}
		}
	}
	for _, t := range avoid {
		keepApart(s.variables[t.Variable].value, Value{Real: t.Coefficient})
	}
	return delta
}
