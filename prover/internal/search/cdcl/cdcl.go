// Package cdcl is the core of a search with clause learning: an assignment, unit propagation and
// the analysis of conflicts. Its caller makes the decisions and adds clauses at any time. Each
// learned clause records the resolutions that give it, so a refutation can be replayed as a proof.
package cdcl

import (
	"cmp"
	"slices"
)

// Lit says that a variable is true, or that it is false.
type Lit int32

// Not returns the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Variable returns the number of the literal's variable.
func (l Lit) Variable() int { return int(l >> 1) }

// Positive reports whether the literal says that its variable is true.
func (l Lit) Positive() bool { return l&1 == 0 }

// Clause says that one of its literals holds.
type Clause[Why any] struct {
	Lits []Lit // in an order that changes
	Why  Why   // of a clause that was added

	// A learned clause is Conflict, resolved with each link in turn, less the literals that are
	// false before any decision.
	Conflict *Clause[Why]
	Chain    []Link[Why]

	Serial  int // rises with the time at which the clause was made
	Settled int // how many literals were true before any decision at that time
}

// Link is a literal with the clause that implied it.
type Link[Why any] struct {
	Lit    Lit
	Reason *Clause[Why]
}

// Truth is a value of three-valued logic. Negation is minus, "and" the minimum, "or" the maximum.
type Truth int8

// The values.
const (
	False Truth = iota - 1
	Unknown
	True
)

type variable[Why any] struct {
	level  int
	reason *Clause[Why]
	seen   bool
	needed bool // it does not follow from those that are seen
}

// watch is a clause with one of its literals. While that is true, the clause need not be looked at.
type watch[Why any] struct {
	*Clause[Why]
	other Lit
}

// Solver holds clauses and an assignment. The zero value has none.
type Solver[Why any] struct {
	// Undo, if not nil, hears of the literals that lose their values, and of the level that is left.
	Undo func(level int, lits []Lit)

	// Terse makes learned clauses shorter, by resolutions that are not recorded.
	Terse bool

	variables []variable[Why]
	values    []Truth        // by literal
	watches   [][]watch[Why] // by literal: the clauses that have it first or second
	trail     []Lit
	decisions []int // places in the trail
	head      int   // the first place in the trail that is not propagated
	serial    int
}

// Variable adds a variable, and returns its positive literal.
func (s *Solver[Why]) Variable() Lit {
	s.variables, s.values, s.watches = append(s.variables, variable[Why]{}), append(s.values, 0, 0), append(s.watches, nil, nil)
	return Lit(len(s.values) - 2)
}

// Value returns what the assignment says of a literal.
func (s *Solver[Why]) Value(l Lit) Truth { return s.values[l] }

// Level returns the number of decisions.
func (s *Solver[Why]) Level() int { return len(s.decisions) }

// Trail returns the true literals, in the order of their assignment.
func (s *Solver[Why]) Trail() []Lit { return s.trail }

// Reason returns the clause that implied the value of a literal's variable, or nil.
func (s *Solver[Why]) Reason(l Lit) *Clause[Why] { return s.variables[l.Variable()].reason }

// Clause returns a clause that is not watched. It can serve as a reason or a conflict.
func (s *Solver[Why]) Clause(why Why, lits ...Lit) *Clause[Why] {
	s.serial++
	c := &Clause[Why]{Why: why, Serial: s.serial, Settled: len(s.trail)}
	if len(s.decisions) > 0 {
		c.Settled = s.decisions[0]
	}
	for _, l := range lits {
		if !slices.Contains(c.Lits, l) {
			c.Lits = append(c.Lits, l)
		}
	}
	return c
}

// Add returns a clause that takes part in propagation from now on. If the assignment already makes
// it false or leaves it one literal, it is for the caller to act on that.
func (s *Solver[Why]) Add(why Why, lits ...Lit) *Clause[Why] {
	c := s.Clause(why, lits...)
	s.watch(c)
	return c
}

// watch puts first the two literals that are false last.
func (s *Solver[Why]) watch(c *Clause[Why]) {
	falseAt := func(l Lit) int {
		if s.values[l] != False {
			return len(s.decisions) + 1
		}
		return s.variables[l.Variable()].level
	}
	slices.SortStableFunc(c.Lits, func(a, b Lit) int { return cmp.Compare(falseAt(b), falseAt(a)) })
	for k := 0; k < 2 && len(c.Lits) > 1; k++ {
		s.watches[c.Lits[k]] = append(s.watches[c.Lits[k]], watch[Why]{c, c.Lits[1-k]})
	}
}

// Decide makes a literal with no value true, on a new level.
func (s *Solver[Why]) Decide(l Lit) {
	s.decisions = append(s.decisions, len(s.trail))
	s.Imply(l, nil)
}

// Imply makes a literal with no value true, for a clause whose other literals are false.
func (s *Solver[Why]) Imply(l Lit, reason *Clause[Why]) {
	s.values[l], s.values[l.Not()], s.trail = True, False, append(s.trail, l)
	s.variables[l.Variable()] = variable[Why]{level: len(s.decisions), reason: reason}
}

// Propagate draws the consequences of the assignment. It returns a clause that is false, or nil,
// and the number of clauses that it looked at.
func (s *Solver[Why]) Propagate() (conflict *Clause[Why], visits int) {
	for ; s.head < len(s.trail) && conflict == nil; s.head++ {
		lost := s.trail[s.head].Not()
		watches, kept := s.watches[lost], 0
		visits += len(watches)
		for _, w := range watches {
			if conflict == nil && s.values[w.other] != True {
				lits := w.Lits
				if lits[0] == lost {
					lits[0], lits[1] = lits[1], lost
				}
				if w.other = lits[0]; s.values[w.other] != True && s.move(w) {
					continue
				}
				switch s.values[w.other] {
				case False:
					conflict = w.Clause
				case Unknown:
					s.Imply(w.other, w.Clause)
				}
			}
			watches[kept], kept = w, kept+1
		}
		s.watches[lost] = watches[:kept]
	}
	return conflict, visits
}

// move puts a literal that is not false in the place of a clause's second, if it has one.
func (s *Solver[Why]) move(w watch[Why]) bool {
	for k, lits := 2, w.Lits; k < len(lits); k++ {
		if l := lits[k]; s.values[l] != False {
			lits[1], lits[k], s.watches[l] = l, lits[1], append(s.watches[l], w)
			return true
		}
	}
	return false
}

// Backtrack takes back all decisions but so many.
func (s *Solver[Why]) Backtrack(level int) {
	if level >= len(s.decisions) {
		return
	}
	from := s.decisions[level]
	if s.Undo != nil {
		s.Undo(level, s.trail[from:])
	}
	for _, l := range s.trail[from:] {
		s.values[l], s.values[l.Not()] = Unknown, Unknown
	}
	s.trail, s.decisions, s.head = s.trail[:from], s.decisions[:level], min(s.head, from)
}

// Learn derives from a false clause one with a single literal of the last level, backtracks to
// where that literal follows, and makes it true. If no decision is to blame, it returns false.
func (s *Solver[Why]) Learn(conflict *Clause[Why]) bool {
	top := 0
	for _, l := range conflict.Lits {
		top = max(top, s.variables[l.Variable()].level)
	}
	if s.Backtrack(top); top == 0 {
		return false
	}
	var none Why
	learned := s.Clause(none)
	learned.Conflict = conflict
	pending := 0
	take := func(c *Clause[Why]) {
		for _, l := range c.Lits {
			switch v := &s.variables[l.Variable()]; {
			case v.seen || v.level == 0:
			case v.level == top:
				v.seen, pending = true, pending+1
			default:
				v.seen, learned.Lits = true, append(learned.Lits, l)
			}
		}
	}
	take(conflict)
	for at := len(s.trail) - 1; pending > 0; at-- {
		l := s.trail[at]
		v := &s.variables[l.Variable()]
		if !v.seen {
			continue
		}
		if pending--; pending == 0 {
			learned.Lits = append(learned.Lits, l.Not())
		} else {
			learned.Chain = append(learned.Chain, Link[Why]{l, v.reason})
			take(v.reason)
		}
		v.seen = false
	}
	marked := slices.Clone(learned.Lits)
	if s.Terse {
		last := learned.Lits[len(learned.Lits)-1]
		learned.Lits = slices.DeleteFunc(learned.Lits, func(l Lit) bool { return l != last && s.follows(l, &marked, 0) })
	}
	for _, l := range marked {
		v := &s.variables[l.Variable()]
		v.seen, v.needed = false, false
	}
	back := 0
	for _, l := range learned.Lits[:len(learned.Lits)-1] {
		back = max(back, s.variables[l.Variable()].level)
	}
	s.Backtrack(back)
	s.watch(learned)
	s.Imply(learned.Lits[0], learned)
	return true
}

// follows reports whether a literal is false because of others that are seen. It lists what it marks.
func (s *Solver[Why]) follows(l Lit, marked *[]Lit, depth int) bool {
	const deepest = 20
	reason := s.Reason(l)
	return reason != nil && depth < deepest && !slices.ContainsFunc(reason.Lits, func(other Lit) bool {
		v := &s.variables[other.Variable()]
		if other == l.Not() || v.level == 0 {
			return false
		}
		if !v.seen && !v.needed {
			v.seen = s.follows(other, marked, depth+1)
			v.needed, *marked = !v.seen, append(*marked, other)
		}
		return v.needed
	})
}

// Levels returns on how many levels the literals of a clause last got their values.
func (s *Solver[Why]) Levels(c *Clause[Why]) int {
	levels := make([]int, len(c.Lits))
	for k, l := range c.Lits {
		levels[k] = s.variables[l.Variable()].level
	}
	slices.Sort(levels)
	return len(slices.Compact(levels))
}

// Forget takes some clauses out of propagation.
func (s *Solver[Why]) Forget(needless func(*Clause[Why]) bool) {
	for l := range s.watches {
		s.watches[l] = slices.DeleteFunc(s.watches[l], func(w watch[Why]) bool { return needless(w.Clause) })
	}
}
