package finite

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
)

type (
	lit    = cdcl.Lit
	clause = cdcl.Clause[worth]
)

// worth says how loose a learned clause is, and at which conflict it was last of use.
type worth struct{ levels, used int }

// solver decides clauses under assumptions. It keeps what it has learned for the next question.
type solver struct {
	sat     cdcl.Solver[worth]
	budget  *effort.Budget
	refuted bool
	size    int // literals in the clauses that were added

	order     order
	phases    []lit // by variable: the value that it last had
	conflicts int
}

func (s *solver) variable() lit {
	l := s.sat.Variable()
	s.phases = append(s.phases, l.Not())
	s.order.grow()
	return l
}

// undo hears of the literals that lose their values.
func (s *solver) undo(_ int, lits []lit) {
	s.budget.Spend(30 * len(lits))
	for _, l := range lits {
		s.phases[l.Variable()] = l
		s.order.insert(l.Variable())
	}
}

// add takes a clause, and may reorder it.
func (s *solver) add(lits []lit) {
	s.sat.Backtrack(0)
	s.budget.Spend(200 + 40*len(lits))
	if slices.ContainsFunc(lits, func(l lit) bool { return s.sat.Value(l) == cdcl.True }) {
		return
	}
	lits = slices.DeleteFunc(lits, func(l lit) bool { return s.sat.Value(l) == cdcl.False })
	for _, l := range lits {
		s.order.insert(l.Variable())
	}
	s.size += len(lits)
	switch c := s.sat.Add(worth{}, lits...); len(c.Lits) {
	case 0:
		s.refuted = true
	case 1:
		s.sat.Imply(c.Lits[0], c)
	}
}

// solve looks for an assignment with all the assumptions, and with each preferred literal that the
// earlier ones allow. If there is none, it returns the assumptions to blame, or nil if it gives up.
// It does that after so many conflicts, unless that is 0.
func (s *solver) solve(assumed, preferred []lit, patience int) (found bool, blamed []lit) {
	const restartUnit = 100 // conflicts, times the terms of Luby's sequence
	s.sat.Backtrack(0)
	ordered := slices.Concat(assumed, preferred)
	next, floor, conflicts, run, length := 0, 0, 0, 1, 1
	for first := s.conflicts; patience == 0 || s.conflicts-first < patience; {
		if s.refuted {
			return false, []lit{}
		}
		conflict, visits := s.sat.Propagate()
		if !s.budget.Spend(60 + 25*visits) {
			break
		}
		if conflict != nil {
			s.learn(conflict)
			if next, conflicts = 0, conflicts+1; conflicts >= restartUnit*length {
				if conflicts, length = 0, 2*length; length > run&-run {
					run, length = run+1, 1
				}
				s.sat.Backtrack(floor)
			}
			continue
		}
		for ; next < len(ordered) && s.sat.Value(ordered[next]) != cdcl.Unknown; next++ {
			if next < len(assumed) && s.sat.Value(ordered[next]) == cdcl.False {
				return false, s.blame(ordered[next])
			}
		}
		if next < len(ordered) {
			if s.sat.Decide(ordered[next]); next < len(assumed) {
				floor = s.sat.Level()
			}
		} else if !s.decide() {
			return true, nil
		}
	}
	return false, nil
}

// decide gives the most active variable the value that it last had. It reports whether one had none.
func (s *solver) decide() bool {
	for len(s.order.heap) > 0 {
		if l := s.phases[s.order.pop()]; s.sat.Value(l) == cdcl.Unknown {
			s.sat.Decide(l)
			return true
		}
	}
	return false
}

// blame returns a false assumption with the decisions that make it so.
func (s *solver) blame(failed lit) []lit {
	blamed, seen := []lit{failed}, map[lit]bool{}
	for pending := []lit{failed.Not()}; len(pending) > 0; pending = pending[1:] {
		reason := s.sat.Reason(pending[0])
		if s.budget.Spend(100); reason == nil {
			blamed = append(blamed, pending[0])
			continue
		}
		for _, l := range reason.Lits {
			if l != pending[0] && !seen[l] {
				seen[l], pending = true, append(pending, l.Not())
			}
		}
	}
	return blamed
}

// learn learns from a conflict, and makes the variables that had a part in it more active.
func (s *solver) learn(conflict *clause) {
	const forgetEvery, tight = 2000, 3
	if s.refuted = !s.sat.Learn(conflict); s.refuted {
		return
	}
	trail := s.sat.Trail()
	learned := s.sat.Reason(trail[len(trail)-1])
	s.conflicts++
	learned.Why, conflict.Why.used = worth{s.sat.Levels(learned), s.conflicts}, s.conflicts
	for _, l := range learned.Lits {
		s.order.raise(l.Variable())
	}
	for _, link := range learned.Chain {
		link.Reason.Why.used = s.conflicts
		s.order.raise(link.Lit.Variable())
	}
	s.order.decay()
	s.budget.Spend(2000 + 200*(len(learned.Lits)+len(learned.Chain)))
	learned.Conflict, learned.Chain = nil, nil // nobody asks for the proof
	if s.conflicts%forgetEvery == 0 {
		s.budget.Spend(5 * s.size)
		s.sat.Forget(func(c *clause) bool { return c.Why.levels > tight && s.conflicts-c.Why.used > forgetEvery })
	}
}

// order is a heap of variables, with the most active one first.
type order struct {
	heap     []int
	places   []int // by variable: 1 more than its place in the heap, or 0
	activity []float64
	bump     float64
}

func (o *order) grow() { o.places, o.activity = append(o.places, 0), append(o.activity, 0) }

func (o *order) put(at, variable int) { o.heap[at], o.places[variable] = variable, at+1 }

func (o *order) insert(variable int) {
	if o.places[variable] == 0 {
		o.heap = append(o.heap, variable)
		o.lift(len(o.heap)-1, variable)
	}
}

func (o *order) lift(at, variable int) {
	for ; at > 0 && o.activity[o.heap[(at-1)/2]] < o.activity[variable]; at = (at - 1) / 2 {
		o.put(at, o.heap[(at-1)/2])
	}
	o.put(at, variable)
}

func (o *order) pop() int {
	first, last, at := o.heap[0], o.heap[len(o.heap)-1], 0
	o.heap, o.places[first] = o.heap[:len(o.heap)-1], 0
	for kid := 1; kid < len(o.heap); kid = 2*at + 1 {
		if kid+1 < len(o.heap) && o.activity[o.heap[kid+1]] > o.activity[o.heap[kid]] {
			kid++
		}
		if o.activity[o.heap[kid]] <= o.activity[last] {
			break
		}
		o.put(at, o.heap[kid])
		at = kid
	}
	if len(o.heap) > 0 {
		o.put(at, last)
	}
	return first
}

func (o *order) raise(variable int) {
	if o.activity[variable] += o.bump; o.places[variable] > 0 {
		o.lift(o.places[variable]-1, variable)
	}
}

// decay makes all past activity count for less.
func (o *order) decay() {
	const rate, largest = 0.93, 1e100
	if o.bump /= rate; o.bump > largest {
		for k := range o.activity {
			o.activity[k] /= largest
		}
		o.bump /= largest
	}
}
