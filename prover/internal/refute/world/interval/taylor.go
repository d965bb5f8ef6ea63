package interval

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// order is that of the remainder in each step.
const order = 6

// System is an initial value problem. Its terms may hold numbers, enclosed reals, sums, products,
// inverses, roots and conditional terms, and the slopes its variables too.
type System struct {
	Variables, Initial, Slopes []*expr.Expr
}

// Track encloses one variable of a solution over equal pieces of time.
type Track struct {
	At     []Interval // at the start, and at the end of each piece
	During []Interval // throughout each piece
}

// series holds Taylor coefficients.
type series [order + 1]Interval

// truth is what a condition is throughout a box. Negation changes its sign.
type truth int

const (
	never truth = iota - 1
	unsettled
	always
)

// integrator is a system with its terms in the order of their evaluation.
type integrator struct {
	System
	spend  func(int) bool
	nodes  []*expr.Expr
	values map[*expr.Expr]*series
	truths map[*expr.Expr]truth
}

// Enclose returns a track for each variable, which proves that the solution lasts for the duration,
// or nil. It charges its work to spend, and gives up if that fails.
func (s System) Enclose(duration *big.Rat, pieces int, spend func(int) bool) []Track {
	g := &integrator{System: s, spend: spend, values: map[*expr.Expr]*series{}, truths: map[*expr.Expr]truth{}}
	expr.Walk(func(e *expr.Expr) {
		g.values[e] = new(series)
		if !slices.Contains(s.Variables, e) {
			g.nodes = append(g.nodes, e)
			g.values[e][0] = constant(e)
		}
	}, slices.Concat(s.Variables, s.Initial, s.Slopes)...)
	g.evaluate(0)
	var start []Interval
	for _, e := range s.Initial {
		start = append(start, g.values[e][0])
	}
	if !allFinite(start) {
		return nil
	}
	for steps := 1; steps <= 16; steps *= 4 {
		length := ofRat(new(big.Rat).Quo(duration, big.NewRat(int64(pieces*steps), 1)))
		if tracks := g.run(start, length, pieces, steps); tracks != nil {
			return tracks
		}
	}
	return nil
}

// constant returns the value of a leaf that is no variable of the system.
func constant(e *expr.Expr) Interval {
	if bounds := e.Enclosure(); bounds != nil {
		return ofRat(bounds.Low).hull(ofRat(bounds.High))
	}
	if e.Op() == expr.Number {
		return ofRat(e.Value())
	}
	return nothing()
}

func allFinite(box []Interval) bool {
	return !slices.ContainsFunc(box, func(a Interval) bool { return !a.finite() })
}

func (g *integrator) run(box []Interval, length Interval, pieces, steps int) []Track {
	tracks := make([]Track, len(box))
	for i := range tracks {
		tracks[i].At = []Interval{box[i]}
	}
	for range pieces {
		during := slices.Clone(box)
		for range steps {
			if !g.spend(1 + len(g.values)/8) {
				return nil
			}
			tube := g.tube(box, Interval{0, length.High})
			if tube == nil {
				return nil
			}
			if box = g.step(box, tube, length); !allFinite(box) {
				return nil
			}
			for i := range during {
				during[i] = during[i].hull(tube[i])
			}
		}
		for i, t := range tracks {
			tracks[i] = Track{append(t.At, box[i]), append(t.During, during[i])}
		}
	}
	return tracks
}

// tube returns a box in which the solution exists and stays for the times, or nil. By Picard and
// Lindelöf, start + times*slope(B) is one if it lies in B.
func (g *integrator) tube(start []Interval, times Interval) []Interval {
	guess := slices.Clone(start)
	for range 8 {
		image, fits := make([]Interval, len(start)), true
		for i, c := range g.expand(guess, 1) {
			image[i] = start[i].add(times.mul(c[1]))
			if !image[i].within(guess[i]) {
				fits, guess[i] = false, image[i].widened()
			}
		}
		if fits {
			return image
		}
	}
	return nil
}

// step returns the Taylor polynomial at the start, with Lagrange's remainder over the tube.
func (g *integrator) step(start, tube []Interval, length Interval) []Interval {
	remainders, end := g.expand(tube, order), make([]Interval, len(start))
	for i, c := range g.expand(start, order-1) {
		end[i] = remainders[i][order]
		for j := order - 1; j >= 0; j-- {
			end[i] = c[j].add(length.mul(end[i]))
		}
	}
	return end
}

// expand returns the coefficients, up to a power, of the solutions that start in the box.
func (g *integrator) expand(box []Interval, power int) []series {
	for i, v := range g.Variables {
		g.values[v][0] = box[i]
	}
	for j := range power {
		g.evaluate(j)
		for i, v := range g.Variables {
			g.values[v][j+1] = g.values[g.Slopes[i]][j].mul(ofRat(big.NewRat(1, int64(j+1))))
		}
	}
	expansion := make([]series, len(box))
	for i, v := range g.Variables {
		expansion[i] = *g.values[v]
	}
	return expansion
}

// evaluate computes coefficient j of each operation from those up to j of its operands.
func (g *integrator) evaluate(j int) {
	for _, e := range g.nodes {
		c := g.values[e]
		switch e.Op() {
		case expr.Add:
			c[j] = g.values[e.Kid(0)][j].add(g.values[e.Kid(1)][j])
		case expr.Mul:
			c[j] = convolution(g.values[e.Kid(0)], g.values[e.Kid(1)], j, j)
		case expr.Inverse:
			if divisor := g.values[e.Kid(0)]; j == 0 {
				c[0] = divisor[0].inverse()
			} else {
				c[j] = convolution(c, divisor, j, j-1).mul(c[0]).neg()
			}
		case expr.Root:
			if x := g.values[e.Kid(0)]; j == 0 {
				c[0] = x[0].root()
			} else {
				c[j] = Interval{} // so that the convolution leaves out c[0]*c[j]
				c[j] = x[j].add(convolution(c, c, j, j-1).neg()).mul(c[0].add(c[0]).inverse())
			}
		case expr.Ite:
			c[j] = g.branch(e, j)
		default:
			if j == 0 && e.IsFormula() {
				g.truths[e] = g.decide(e)
			}
		}
	}
}

// branch returns a coefficient of a conditional term, if one branch holds throughout the box.
func (g *integrator) branch(e *expr.Expr, j int) Interval {
	switch g.truths[e.Kid(0)] {
	case always:
		return g.values[e.Kid(1)][j]
	case never:
		return g.values[e.Kid(2)][j]
	}
	return nothing()
}

func (g *integrator) decide(e *expr.Expr) truth {
	switch op := e.Op(); op {
	case expr.Not:
		return -g.truths[e.Kid(0)]
	case expr.And:
		return min(g.truths[e.Kid(0)], g.truths[e.Kid(1)])
	case expr.Less, expr.Equal:
		switch x, y := g.values[e.Kid(0)][0], g.values[e.Kid(1)][0]; {
		case !x.finite() || !y.finite():
		case x.High < y.Low && op == expr.Less:
			return always
		case x.High < y.Low || y.High < x.Low:
			return never
		}
	}
	return unsettled
}

// convolution returns p[0]*q[j] + ... + p[last]*q[j-last].
func convolution(p, q *series, j, last int) Interval {
	var sum Interval
	for i := range last + 1 {
		sum = sum.add(p[i].mul(q[j-i]))
	}
	return sum
}
