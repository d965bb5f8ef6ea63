package decide

import (
	"maps"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/algebra"
	"github.com/qdl-prover/qdl/prover/internal/arith/cells"
	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
)

// end is one end of a span. The zero value is infinity.
type end struct {
	at             rat.Rat
	finite, closed bool
}

// span is an interval that is not empty: its lower end, then its upper one.
type span [2]end

func (s span) bounded() bool { return s[0].finite && s[1].finite }

func (s span) isPoint() bool { return s.bounded() && s[0].at.Cmp(s[1].at) == 0 }

// middle returns a short number well within the span.
func (s span) middle() rat.Rat {
	beyond := func(x rat.Rat, way int) rat.Rat { return x.Add(x.Mul(rat.Int(way * x.Sign()))).Add(rat.Int(way)) }
	switch {
	case s.isPoint():
		return s[0].at
	case s.bounded():
		margin := s[1].at.Sub(s[0].at).Quo(rat.Int(4))
		return cells.Between(s[0].at.Add(margin), s[1].at.Sub(margin))
	case s[0].finite:
		return beyond(s[0].at, 1)
	case s[1].finite:
		return beyond(s[1].at, -1)
	}
	return rat.Rat{}
}

// box gives each variable a span.
type box map[int]span

// pruner refutes facts by cutting a box into parts, on each of which one fact fails throughout.
type pruner struct {
	budget *effort.Budget
	facts  []fact
	used   []bool
}

// byBoxes returns some facts that contradict each other, or nil.
func byBoxes(budget *effort.Budget, facts []fact) (core []fact) {
	r := &pruner{budget: budget, facts: solved(budget, facts)}
	r.used = make([]bool, len(r.facts))
	whole, ends := box{}, map[int][2]int{} // the facts that give the ends
	for i, f := range r.facts {
		if len(f.P.Variables()) != 1 || f.P.Degree() != 1 || f.Relation < algebra.NonNegative {
			continue
		}
		x, side := f.P[0].Monomial[0], (1-f.P[0].Coefficient.Sign())/2
		s, from := whole[x], ends[x]
		e := end{f.P.At(box{}.middle).Quo(rat.Of(f.P[0].Coefficient)).Neg(), true, f.Relation == algebra.NonNegative}
		if s[side].finite && e.at.Cmp(s[side].at) != 1-2*side {
			continue
		}
		if s[side], from[side] = e, i; !s.bounded() || s[0].at.Cmp(s[1].at) < 0 || s.isPoint() && s[0].closed && s[1].closed {
			whole[x], ends[x] = s, from
		}
	}
	if !r.prune(whole, 0) {
		return nil
	}
	for i, f := range r.facts {
		if !r.used[i] {
			continue
		}
		core = append(core, f)
		for _, x := range f.P.Variables() {
			for side, e := range whole[x] {
				if e.finite {
					core = append(core, r.facts[ends[x][side]])
				}
			}
		}
	}
	return core
}

// solved returns facts that follow, without each variable x that has an equation a*x + b = 0 in
// which a is a number, or b is one but 0.
func solved(budget *effort.Budget, facts []fact) []fact {
	for i, equation := range facts {
		if equation.Relation != algebra.Zero {
			continue
		}
		for _, x := range slices.Backward(equation.P.Variables()) {
			c := equation.P.Coefficients(x)
			if len(c) != 2 || c[1].Value() == nil && (len(c[0]) == 0 || c[0].Value() == nil) {
				continue
			}
			rest := slices.Clone(facts)
			rest[i].Fact = &algebra.Fact{P: c[1], Relation: algebra.NonZero}
			for k, f := range rest {
				degree, size := len(f.P.Coefficients(x))-1, weight(f.P)
				for range degree {
					size = min(size*weight(equation.P), 1<<30)
				}
				if degree <= 0 {
					continue
				}
				if !budget.Spend(effort.Rational * size) {
					return nil
				}
				q := f.P.AtFraction(x, c[0].Neg(), c[1])
				if degree%2 == 1 { // only an even power of a keeps the sign
					q = q.Mul(c[1])
				}
				rest[k] = fact{&algebra.Fact{P: q, Relation: f.Relation}, slices.Concat(f.because, equation.because)}
			}
			return solved(budget, rest)
		}
	}
	return facts
}

func (b box) middle(x int) rat.Rat { return b[x].middle() }

// prune reports whether it has shown that the facts hold nowhere in a box.
func (r *pruner) prune(b box, depth int) bool {
	const deepest = 80
	var cuttable []int
	point := map[int]rat.Rat{}
	for x := range b {
		point[x] = b.middle(x)
	}
	for i, f := range r.facts {
		if !r.budget.Spend(effort.Rational * weight(f.P) * (1 + f.P.Degree())) {
			return false
		}
		sign := f.P.At(func(x int) rat.Rat { return point[x] }).Sign()
		if f.Relation.Holds(sign) {
			continue
		}
		if r.fails(f, sign, b) {
			r.used[i] = true
			return true
		}
		cuttable = append(cuttable, slices.DeleteFunc(f.P.Variables(), func(x int) bool { return b[x].isPoint() })...)
	}
	if len(cuttable) == 0 || depth == deepest {
		return false
	}
	slices.Sort(cuttable)
	cuttable = slices.Compact(cuttable)
	x := cuttable[depth%len(cuttable)]
	at, beside := end{point[x], true, true}, end{point[x], true, false}
	for _, s := range []span{{at, at}, {b[x][0], beside}, {beside, b[x][1]}} {
		part := maps.Clone(b)
		if part[x] = s; !r.prune(part, depth+1) {
			return false
		}
	}
	return true
}

// fails reports whether a fact is shown to fail in all of a box. In the middle it has the sign.
func (r *pruner) fails(f fact, sign int, b box) bool {
	switch f.Relation {
	case algebra.Positive:
		return r.floor(f.P.Neg(), b) >= 0
	case algebra.NonZero:
		return r.floor(f.P.Neg(), b) >= 0 && r.floor(f.P, b) >= 0
	}
	return r.floor(f.P.Mul(poly.Int(sign)), b) > 0
}

// floor returns a sign that a polynomial is sure to have or exceed in a box.
//
// It moves the span of one variable onto the positive numbers, by x = low + u, x = high - u or
// x = (low + high*u)/(1 + u). The polynomial then has the sign that its coefficients share. The
// first is its value at one end, and in the third case the last is its value at the other.
func (r *pruner) floor(q poly.Poly, b box) int {
	if value := q.Value(); value != nil {
		return value.Sign()
	}
	if !r.budget.Spend(2 * effort.Rational * weight(q) * q.Degree() * q.Degree()) {
		return -1
	}
	if b.plainlyPositive(q) {
		return 1
	}
	x := q[0].Monomial[0]
	s, u, degree := b[x], poly.Variable(x), len(q.Coefficients(x))-1
	low, high := poly.Constant(s[0].at.Big()), poly.Constant(s[1].at.Big())
	switch {
	case s.isPoint():
		return r.floor(q.Substitute(x, low), b)
	case s.bounded():
		q = q.AtFraction(x, low.Add(high.Mul(u)), poly.Int(1).Add(u))
	case s[0].finite:
		q = q.Substitute(x, low.Add(u))
	case s[1].finite:
		q, s = q.Substitute(x, high.Sub(u)), span{s[1]}
	default:
		half := maps.Clone(b)
		half[x] = span{{finite: true, closed: true}}
		return min(r.floor(q, half), r.floor(q.Substitute(x, u.Neg()), half))
	}
	within, ends := 0, 1
	for k, c := range append(q.Coefficients(x), make([]poly.Poly, degree+1)...)[:degree+1] {
		sign := r.floor(c, b)
		if within = max(within, sign); sign < 0 {
			return -1
		}
		if k == 0 && s[0].closed || k == degree && s[1].closed {
			ends = min(ends, sign)
		}
	}
	return min(within, ends)
}

// plainlyPositive bounds each term by itself, which is enough in the small boxes of enclosed reals.
func (b box) plainlyPositive(q poly.Poly) bool {
	var least rat.Rat
	for _, t := range q {
		low, high := rat.Of(t.Coefficient), rat.Of(t.Coefficient)
		for _, x := range t.Monomial {
			s := b[x]
			if !s.bounded() {
				return false
			}
			corners := []rat.Rat{low.Mul(s[0].at), low.Mul(s[1].at), high.Mul(s[0].at), high.Mul(s[1].at)}
			low, high = slices.MinFunc(corners, rat.Rat.Cmp), slices.MaxFunc(corners, rat.Rat.Cmp)
		}
		least = least.Add(low)
	}
	return least.Sign() > 0
}
