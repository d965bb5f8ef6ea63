package infer

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/machine"
)

// family is a set of examples that the guess allows, and that go wrong in the same way.
type family struct {
	*learner
	program *machine.Code
	seed    int
	target  conjunct
	members []example
}

// answer adds conjuncts to the guess that exclude an example and those like it. If one of them
// cannot be excluded, it admits the state after that. It reports whether the claim survives.
func (l *learner) answer(e example, pass Pass) bool {
	const most = 16
	f := l.familyOf(e)
	var added []conjunct
	for escapes := true; escapes && len(added) < most; e, escapes = f.escaping(added) {
		c, found := f.excluding(e.before, pass)
		if !found {
			l.lost = append(l.lost, f.target.Node)
			return e.after != nil && l.giveUp(e.after)
		}
		added = append(added, c)
	}
	return l.adopt(f.needed(added))
}

// giveUp admits a state, and so drops some conjuncts. They may well be true, but they cannot be
// shown, and then others with the same inequalities are unlikely to do better.
func (l *learner) giveUp(state machine.State) bool {
	l.examples = slices.DeleteFunc(l.examples, func(e example) bool { return slices.Equal(e.after, state) })
	l.Load(state)
	for _, c := range l.guess {
		for _, a := range c.atoms {
			if a.isInequality() && l.fails(c) {
				a.from.doubt += 2
			}
		}
	}
	return l.admit(state)
}

func (l *learner) adopt(conjuncts []conjunct) bool {
	l.guess = append(l.guess, conjuncts...)
	return !slices.ContainsFunc(slices.Clone(conjuncts), func(c conjunct) bool { return !l.tryInitially(c) })
}

func (l *learner) familyOf(e example) *family {
	const walks, steps = 8, 40
	f, targets := &family{learner: l, program: l.after, seed: e.seed, members: []example{e}}, l.claim
	if e.after != nil {
		f.program, targets = l.body, l.guess
	}
	l.Load(e.before)
	l.Run(f.program, f.seed)
	f.target = targets[max(slices.IndexFunc(targets, l.fails), 0)]
	for range walks {
		for k, current := 0, e; k < steps; k++ {
			l.Load(current.before)
			l.jolt()
			if next, found := f.member(); found {
				if current = next; k%4 == 0 {
					f.members = append(f.members, next)
				}
			}
		}
	}
	return f
}

// member tries whether the machine's state is one of the family.
func (f *family) member() (example, bool) {
	e := example{before: slices.Clone(f.State), seed: f.seed}
	if !f.InScale() || !f.KeepsConstants(f.members[0].before) && !f.Holds(f.rigid) || !f.allows(e.before) || !f.Run(f.program, f.seed) || !f.fails(f.target) || f.Murky {
		return e, false
	}
	if f.program == f.body {
		e.after = slices.Clone(f.State)
	}
	return e, true
}

// escaping looks for a member that some conjuncts allow.
func (f *family) escaping(conjuncts []conjunct) (example, bool) {
	const tries = 150
	for _, e := range slices.Backward(f.members) {
		if f.Load(e.before); !slices.ContainsFunc(conjuncts, f.fails) {
			return e, true
		}
	}
	for range tries {
		f.Load(f.members[f.Intn(len(f.members))].before)
		if f.Intn(2) == 0 {
			f.jolt()
		}
		for _, c := range slices.Concat(conjuncts, f.guess) {
			f.Repair(c.code, true, 4)
		}
		if f.Murky = false; slices.ContainsFunc(conjuncts, f.fails) {
			continue
		}
		if e, found := f.member(); found {
			f.members = append(f.members, e)
			return e, true
		}
	}
	return example{}, false
}

// needed drops the conjuncts without which the others exclude the whole family.
func (f *family) needed(conjuncts []conjunct) []conjunct {
	for i := 0; i < len(conjuncts)-1; i++ {
		fewer := slices.Delete(slices.Clone(conjuncts), i, i+1)
		if _, found := f.escaping(fewer); !found {
			conjuncts, i = fewer, i-1
		}
	}
	return conjuncts
}

// excluding returns a conjunct that allows the states seen, but not this one. A part of the claim is
// the last resort, since what implies it is mostly easier to keep.
func (f *family) excluding(state machine.State, pass Pass) (conjunct, bool) {
	f.Load(state)
	if i := slices.IndexFunc(f.spare, func(c conjunct) bool { return f.fails(c) && !f.isClaimed(c) }); i >= 0 {
		return f.spare[i], true
	}
	if c, found := f.fitting(f.exact, state); found {
		return c, true
	}
	if clause := f.cheapestClause(state, pass); clause.code != nil {
		return clause, true
	}
	f.Load(state)
	if i := slices.IndexFunc(f.spare, f.fails); i >= 0 {
		return f.spare[i], true
	}
	return f.fitting(f.bounds, state)
}

// fitting returns the first of the conjuncts that exclude a state, and with it most of the family.
func (f *family) fitting(conjuncts []conjunct, state machine.State) (best conjunct, found bool) {
	most := -1
	for _, c := range conjuncts {
		if f.Load(state); !f.fails(c) {
			continue
		}
		count := 0
		for _, e := range f.members {
			if f.Load(e.before); f.fails(c) {
				count++
			}
		}
		if count > most {
			best, most = c, count
		}
	}
	return best, most >= 0
}

// cheapestClause returns a clause that is false in a state, with no code if there is none. An atom that differs within
// the family is hardly to blame, and so it costs more, as does each variable after the first.
func (f *family) cheapestClause(state machine.State, pass Pass) conjunct {
	var separations []*separation
	for _, t := range f.templates {
		for _, tuple := range t.tuples {
			f.Load(state)
			v := t.vector(f.Machine, tuple)
			if t.known[v] || !t.isOrdered(tuple) {
				continue
			}
			var unsteady vector
			for _, other := range f.members {
				f.Load(other.before)
				unsteady = unsteady.union(v.differences(t.vector(f.Machine, tuple)))
			}
			separations = append(separations, newSeparation(t, v, unsteady, pass, &f.Work))
		}
	}
	for cost := 0; cost <= pass.Cost && !f.spent(); cost++ {
		for _, s := range separations {
			if chosen, found := s.within(cost - max(len(s.variables)-1, 0)); found {
				c := conjunct{Node: s.clause(chosen, s.excluded)}
				for i := range chosen.members() {
					c.atoms = append(c.atoms, s.atoms[i])
				}
				c.code = f.Compile(c.Node)
				return c
			}
		}
	}
	return conjunct{}
}
