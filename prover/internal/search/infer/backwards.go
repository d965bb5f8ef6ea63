package infer

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/spec"
)

// This file has the atoms that come from going backwards through an ODE.

func (s *system) isRigid(n *spec.Node) bool {
	return !formula.Mentions(n, s.written) && !formula.Mentions(n, s.holes)
}

// smooth returns the atoms with each case in the place of a conditional term, such as that of abs.
func smooth(atoms []*spec.Node) (cases []*spec.Node) {
	const most = 200
	for pending := slices.Clone(atoms); len(pending) > 0 && len(pending)+len(cases) < len(atoms)+most; pending = pending[1:] {
		jumps := formula.Find(pending[0], func(n *spec.Node) bool { return n.Op() == spec.Cond && n.Closed() })
		if len(jumps) == 0 {
			cases = append(cases, pending[0])
			continue
		}
		for _, value := range jumps[0].Kids()[1:] {
			pending = append(pending, new(spec.Work).Replace(pending[0], jumps[0], value))
		}
	}
	return formula.Distinct(cases)
}

// at carries a term about one application of a symbol over to another.
func at(term, from, to *spec.Node) *spec.Node {
	for i, arg := range from.Kids() {
		term = new(spec.Work).Replace(term, arg, to.Kid(i))
	}
	return term
}

// slope returns the derivative of an application in the first ODE that moves it, or else 0.
func (s *system) slope(application *spec.Node) *spec.Node {
	for _, part := range s.slopes {
		if part.Location.Symbol().Is(application.Symbol()) && !part.Value.Is(spec.Int(0)) {
			return at(part.Value, part.Location, application)
		}
	}
	return spec.Int(0)
}

func (s *system) moves(application *spec.Node) bool { return !s.slope(application).Is(spec.Int(0)) }

// moving returns the applications in n that an ODE moves.
func (s *system) moving(n *spec.Node) []*spec.Node {
	return slices.DeleteFunc(formula.Applications(n), func(x *spec.Node) bool { return !s.moves(x) })
}

// limits returns the terms with which a rate is compared, or which are assigned to it, if the loop
// does not change them.
func (s *system) limits(rate *spec.Node) (found []*spec.Node) {
	if !formula.Mentions(rate, s.written) {
		return []*spec.Node{rate}
	}
	pairs := slices.Clone(s.writes)
	for _, atom := range s.tested {
		if formula.IsRealComparison(atom) && rate.Op() == spec.Apply {
			pairs = append(pairs, solved(atom, rate.Symbol())...)
		}
	}
	for _, pair := range pairs {
		if rate.Symbol().Is(pair.Location.Symbol()) && !formula.Mentions(pair.Value, s.written) && !s.holes.Has(pair.Value.Symbol()) {
			found = append(found, at(pair.Value, pair.Location, rate))
		}
	}
	return formula.Distinct(found)
}

// solved returns the values of a symbol at which the sides of a comparison meet.
func solved(comparison *spec.Node, f *spec.Symbol) (parts []spec.Part) {
	for i, side := range comparison.Kids() {
		if f.Is(side.Symbol()) {
			parts = append(parts, spec.Part{Location: side, Value: comparison.Kid(1 - i)})
		}
	}
	if len(parts) > 0 || !formula.Mentions(comparison, spec.SymbolsOf(f)) {
		return parts
	}
	ring := poly.NewOpaqueRing()
	p := ring.Difference(comparison)
	for _, v := range p.Variables() {
		if c := p.Coefficients(v); f.Is(ring.Atom(v).Symbol()) && len(c) == 2 && c[1].Value() != nil {
			parts = append(parts, spec.Part{Location: ring.Atom(v), Value: ring.Term(c[0].Neg().Scale(new(big.Rat).Inv(c[1].Value())))})
		}
	}
	return parts
}

// withoutDelay returns the guards as they would be if the controller could react at once: with 0
// for each constant that bounds a clock. What is left of a safety margin is often the invariant.
// Where the clock runs on from round to round, they also come with the time that is left.
func (s *system) withoutDelay() (atoms []*spec.Node) {
	for _, limit := range s.domains {
		if limit.Op() != spec.Le && limit.Op() != spec.Lt || !spec.Int(1).Is(s.slope(limit.Kid(0))) || limit.Kid(1).Op() != spec.Apply {
			continue
		}
		for _, guard := range s.guards {
			if formula.IsRealComparison(guard) && formula.Mentions(guard, spec.SymbolsOf(limit.Kid(1).Symbol())) {
				atoms = append(atoms, put(guard, limit.Kid(1), spec.Int(0)))
				if clock, period := limit.Kid(0).Symbol(), limit.Kid(1); s.live.Has(clock) {
					atoms = append(atoms, new(spec.Work).Replace(guard, period, spec.Sub.Of(period, s.applied(clock))))
				}
			}
		}
	}
	return atoms
}

// put replaces x by a value, drops what vanishes with that, and joins the signs that meet.
func put(whole, x, value *spec.Node) *spec.Node {
	zero := spec.Int(0)
	return new(spec.Work).Rewrite(new(spec.Work).Replace(whole, x, value), func(r *spec.Rewriter, n *spec.Node, depth int) *spec.Node {
		n = r.Kids(n, depth)
		first, second := n.Kid(0).Is(zero), n.Kid(1).Is(zero)
		switch op := n.Op(); {
		case first && (op == spec.Mul || op == spec.Div || op == spec.Pow || op == spec.Neg), second && op == spec.Mul:
			return zero
		case second && (op == spec.Add || op == spec.Sub):
			return n.Kid(0)
		case first && op == spec.Add:
			return n.Kid(1)
		case first && op == spec.Sub:
			return spec.Neg.Of(n.Kid(1))
		case op == spec.Add && n.Kid(1).Op() == spec.Neg:
			return spec.Sub.Of(n.Kid(0), n.Kid(1).Kid(0))
		case op == spec.Sub && n.Kid(1).Op() == spec.Neg:
			return spec.Add.Of(n.Kid(0), n.Kid(1).Kid(0))
		case op == spec.Mul && n.Kid(1).Op() == spec.Neg:
			return spec.Neg.Of(n.With(n.Kid(0), n.Kid(1).Kid(0)))
		}
		return n
	})
}

// stoppingPoints returns the comparisons of positions, with each position replaced by that at which
// its speed would reach 0 under one of the limits of its acceleration.
func (s *system) stoppingPoints() (atoms []*spec.Node) {
	const most = 9
	for _, guard := range smooth(s.guards) {
		if !formula.IsRealComparison(guard) || formula.Nonlinear(guard) {
			continue
		}
		variants := []*spec.Node{guard}
		for _, x := range s.moving(guard) {
			variants = replaced(variants, x, s.stops(x), most)
		}
		atoms = append(atoms, variants...)
	}
	return atoms
}

// replaced returns so many of the nodes with each of some values for x, if there are values.
func replaced(variants []*spec.Node, x *spec.Node, values []*spec.Node, most int) (all []*spec.Node) {
	if len(values) == 0 {
		return variants
	}
	for _, value := range values {
		for _, n := range variants {
			all = append(all, put(n, x, value))
		}
	}
	return all[:min(len(all), most)]
}

func (s *system) stops(x *spec.Node) (points []*spec.Node) {
	speed := s.slope(x)
	if !s.moves(speed) {
		return nil
	}
	for _, limit := range s.limits(s.slope(speed)) {
		if limit.Op() == spec.Neg {
			points = append(points, spec.Add.Of(x, spec.Div.Of(spec.Power(speed, 2), spec.Mul.Of(spec.Int(2), limit.Kid(0)))))
		}
	}
	return points
}

// races returns the comparisons that say which comes first, at the limits of the rates: that a
// guard changes, or that time must stop at the edge of the domain.
func (s *system) races() (atoms []*spec.Node) {
	ring := poly.NewRing()
	for _, edge := range smooth(s.domains) {
		for _, guard := range smooth(s.guards) {
			for _, edgeRate := range s.rates(ring, edge) {
				for _, guardRate := range s.rates(ring, guard) {
					atoms = append(atoms, race(ring.Term(guardRate), guard, ring.Term(edgeRate), edge))
				}
			}
		}
	}
	return atoms
}

// race is as strict as its guard. Simulation seldom hits the tie that would tell.
func race(guardRate, guard, edgeRate, edge *spec.Node) *spec.Node {
	return guard.With(times(edgeRate, difference(guard)), times(guardRate, difference(edge)))
}

func difference(comparison *spec.Node) *spec.Node {
	if comparison.Kid(1).Is(spec.Int(0)) {
		return comparison.Kid(0)
	}
	if comparison.Kid(1).Op() == spec.Neg {
		return spec.Add.Of(comparison.Kid(0), comparison.Kid(1).Kid(0))
	}
	return spec.Sub.Of(comparison.Kids()...)
}

func times(factor, term *spec.Node) *spec.Node {
	if factor.Is(spec.Int(1)) {
		return term
	}
	return spec.Mul.Of(factor, term)
}

// rates returns how fast the difference of a comparison changes, for each choice of limits of the
// slopes. It returns none if that depends on the state.
func (s *system) rates(ring *poly.Ring, comparison *spec.Node) []poly.Poly {
	const most = 8
	if !formula.IsRealComparison(comparison) {
		return nil
	}
	rates := []poly.Poly{nil}
	for _, x := range s.moving(comparison) {
		weight := ring.Difference(comparison).Derivative(ring.Number(x))
		if !s.isRigid(ring.Term(weight)) || s.moves(s.slope(x)) {
			return nil
		}
		var sums []poly.Poly
		for _, limit := range s.limits(s.slope(x)) {
			for _, rate := range rates {
				sums = append(sums, rate.Add(weight.Mul(ring.Poly(limit))))
			}
		}
		rates = sums[:min(len(sums), most)]
	}
	return slices.DeleteFunc(rates, func(rate poly.Poly) bool { return len(rate) == 0 })
}
