package infer

import (
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// This file widens the language of the guesses, once the model's own atoms have proved too few.

// refine adds the atoms that come before those which could not be kept. The first time, it also fits
// conjuncts to longer runs. It reports whether there is anything new, and the claim still holds.
func (l *learner) refine() bool {
	const mostReached = 1000
	if l.spent() {
		return false
	}
	first, atoms := !l.refined, l.preconditions()
	if first {
		l.refined, l.effort.Work = true, l.effort.Work+l.Work
		early := slices.Concat(l.reached[:min(len(l.reached), mostReached)], l.walks(32, 16), l.walks(8, 64), l.walks(3, 256))
		late := slices.Concat(l.walks(16, 32), l.walks(3, 320))
		for k := 0; k < len(late); k += 3 {
			l.reached = append(l.reached, late[k])
		}
		l.exact, l.bounds = l.fit(early, late)
		atoms = append(atoms, l.text.balances()...)
	}
	for _, p := range l.patterns {
		if first && p.derived { // these were derived with no aim
			p.cost += 2
		}
	}
	grown := false
	for _, atom := range atoms {
		p := &pattern{Node: atom, cost: invented, derived: true}
		l.patterns = append(l.patterns, p)
		for _, t := range l.templates {
			grown = t.extend(l.text, l.Machine, p) || grown
		}
	}
	if !grown && (!first || len(l.exact)+len(l.bounds) == 0) {
		return false
	}
	for _, t := range l.templates {
		t.forget(0)
	}
	l.guess = nil
	return !slices.ContainsFunc(l.reached, func(state machine.State) bool {
		l.Load(state)
		return !l.observe(false) || l.spent()
	})
}

// walks returns the states of some runs from initial states. Two in three climb or descend for as long as
// they can, since a counter that may be reset at any time would else never get far.
func (l *learner) walks(count, rounds int) (states []machine.State) {
	const patience = 24
	for k := range count {
		from, direction := l.anotherStart(), k%3-1
		for left, tries := rounds, patience; left > 0 && tries > 0 && !l.spent(); tries-- {
			if l.round(from, l.Intn(seeds)) && l.InScale() && (tries < patience/2 || direction*l.rise(from) >= 0) {
				from, left, tries = slices.Clone(l.State), left-1, patience
				states = append(states, from)
			}
		}
	}
	return states
}

// anotherStart returns an initial state, and tries for one with other constants than those so far.
func (l *learner) anotherStart() machine.State {
	known := l.starts[l.Intn(len(l.starts))]
	if l.Load(known); l.vary() && l.InScale() && !l.Murky {
		return slices.Clone(l.State)
	}
	return known
}

// rise counts the reals that are higher in the machine's state than in another, less those that are lower.
func (l *learner) rise(from machine.State) (count int) {
	for at, x := range l.State {
		if x == from[at] {
			continue
		}
		if f := l.Position(at).Symbol; f.Declaration().Result == spec.Real && l.text.live.Has(f) {
			count += cmp.Compare(x, from[at])
		}
	}
	return count
}

// preconditions goes backwards from the inequalities of the conjuncts that were given up: through an
// ODE, an assignment, and an ODE again. Each atom says that one side is at most the other.
func (l *learner) preconditions() []*spec.Node {
	const most = 24
	var atoms, wanted []*spec.Node
	for _, lost := range formula.Distinct(l.lost) {
		(&system{holes: l.text.holes}).collect(formula.Normal(lost), &atoms)
	}
	for _, atom := range smooth(atoms) {
		if atom = upwards(atom); atom != nil {
			wanted = append(wanted, atom)
		}
	}
	l.lost = nil
	raced := l.beforeODE(wanted)
	assigned := l.text.beforeAssignment(slices.Concat(wanted, raced))
	all := slices.Concat(raced, l.beforeODE(assigned), assigned)
	return all[:min(len(all), most)]
}

// upwards writes an inequality with its lesser side first. It returns nil for any other atom.
func upwards(atom *spec.Node) *spec.Node {
	switch atom.Op() {
	case spec.Le, spec.Lt:
		return atom
	case spec.Ge:
		return spec.Le.Of(atom.Kid(1), atom.Kid(0))
	case spec.Gt:
		return spec.Lt.Of(atom.Kid(1), atom.Kid(0))
	}
	return nil
}

// beforeAssignment returns each atom with one of its reals replaced by a value that it is given.
func (s *system) beforeAssignment(atoms []*spec.Node) (before []*spec.Node) {
	for _, atom := range atoms {
		for _, x := range formula.Applications(atom) {
			for _, w := range s.writes {
				if x.Sort() == spec.Real && w.Location.Symbol().Is(x.Symbol()) {
					for _, value := range s.atLimits(at(w.Value, w.Location, x)) {
						before = append(before, put(atom, x, value))
					}
				}
			}
		}
	}
	return slices.DeleteFunc(formula.Distinct(before), func(n *spec.Node) bool { return !formula.Mentions(n, s.written) })
}

// beforeODE returns the races which say that an inequality lasts until time must stop, even if it is
// used up as fast as can be, and the edge of the domain comes as late as can be.
func (l *learner) beforeODE(atoms []*spec.Node) (before []*spec.Node) {
	ring := poly.NewRing()
	for _, atom := range atoms {
		for _, edge := range smooth(l.text.domains) {
			if edge = upwards(edge); edge == nil || slices.ContainsFunc(l.text.moving(edge), func(x *spec.Node) bool { return formula.Mentions(atom, spec.SymbolsOf(x.Symbol())) }) {
				continue
			}
			for _, edgeRate := range l.extremes(ring, l.text.rates(ring, edge), spec.Lt) {
				for _, rate := range l.extremes(ring, l.text.rates(ring, atom), spec.Gt) {
					before = append(before, race(ring.Term(rate), atom, ring.Term(edgeRate), edge))
				}
			}
		}
	}
	return formula.Distinct(before)
}

// extremes leaves out each rate that another is beyond in some initial states, and short of in none.
func (l *learner) extremes(ring *poly.Ring, rates []poly.Poly, beyond spec.Op) []poly.Poly {
	sometimes := func(a, b poly.Poly) bool {
		found := l.compiled([]*spec.Node{beyond.Of(ring.Term(a), ring.Term(b))})
		return len(found) > 0 && slices.ContainsFunc(l.starts, func(state machine.State) bool {
			l.Load(state)
			return !l.fails(found[0])
		})
	}
	return slices.DeleteFunc(slices.Clone(rates), func(rate poly.Poly) bool {
		return slices.ContainsFunc(rates, func(other poly.Poly) bool { return sometimes(other, rate) && !sometimes(rate, other) })
	})
}

// balances compares with 0 how much a real changes, where that depends on the real itself, with the
// inputs at their limits. Feedback keeps a real between the points at which it would rest.
func (s *system) balances() (atoms []*spec.Node) {
	for k, part := range slices.Concat(s.slopes, s.writes) {
		if part.Location.Sort() != spec.Real || !formula.Mentions(part.Value, spec.SymbolsOf(part.Location.Symbol())) {
			continue
		}
		rest := part.Location
		if k < len(s.slopes) {
			rest = spec.Int(0)
		}
		for _, value := range s.atLimits(part.Value) {
			atoms = append(atoms, spec.Le.Of(value, rest))
		}
	}
	return atoms
}

// atLimits returns a term with each input replaced by each of its limits. An input is a real that
// does not last from one round to the next, or is chosen freely.
func (s *system) atLimits(term *spec.Node) []*spec.Node {
	const most = 8
	variants := []*spec.Node{term}
	for _, x := range formula.Applications(term) {
		chosen := slices.ContainsFunc(s.writes, func(w spec.Part) bool { return w.Location.Symbol().Is(x.Symbol()) && s.holes.Has(w.Value.Symbol()) })
		if x.Sort() == spec.Real && s.written.Has(x.Symbol()) && (chosen || !s.live.Has(x.Symbol())) {
			variants = replaced(variants, x, s.limits(x), most)
		}
	}
	return variants
}
