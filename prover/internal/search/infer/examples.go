package infer

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
)

// example is a round of the loop, or with no state after it a state that breaks the claim.
type example struct {
	before, after machine.State
	seed          int // of the run
}

const seeds = 1 << 30

// explore runs the loop from many initial states, and goes on from the states that show something
// new. It reports whether there are some, and the claim holds in all.
func (l *learner) explore() bool {
	const starts, moves, rounds = 24, 1000, 12
	l.spare = l.compiled(formula.Distinct(nodes(slices.Concat(l.hints, l.known, l.claim))))
	for k := 0; k < starts && l.Work < l.effort.Work/16; k++ {
		if l.Scramble(); l.Repair(l.initial, true, moves) && !l.start(true) {
			return false
		}
	}
	for k := 0; len(l.starts) > 0 && k < l.effort.Samples/8 && l.Work < l.effort.Work/8; k++ {
		if l.Load(l.starts[l.Intn(len(l.starts))]); l.vary() && !l.start(false) {
			return false
		}
	}
	first := len(l.reached)
	for k := 0; first > 0 && k < l.effort.Samples/rounds && l.Work < l.effort.Work/3; k++ {
		from := [...]int{l.Intn(first), l.Intn(len(l.reached)), len(l.reached) - 1 - l.Intn(1+len(l.reached)/8)}[k%3]
		if !l.wander(l.reached[from], rounds) || l.spent() {
			return false
		}
	}
	return first > 0
}

// vary moves the machine from an initial state to one nearby, and reports whether it has found one.
func (l *learner) vary() bool {
	for range 1 + l.Intn(3) {
		l.jolt()
	}
	return l.Repair(l.initial, true, 8)
}

// start observes the machine's state if it is an initial one.
func (l *learner) start(keep bool) bool {
	if l.Murky = false; !l.Holds(l.initial) || l.Murky {
		return true
	}
	before := len(l.reached)
	safe := l.observe(keep)
	l.starts = append(l.starts, l.reached[before:]...)
	return safe
}

// tryInitially looks for an initial state that a conjunct excludes, and admits that.
func (l *learner) tryInitially(c conjunct) bool {
	for range 40 {
		l.Load(l.starts[l.Intn(len(l.starts))])
		for range 3 {
			if !l.Repair(c.code, false, 10) || !l.Repair(l.initial, true, 10) {
				break
			}
			if l.Murky = false; l.fails(c) && l.Holds(l.initial) && !l.Murky {
				return l.admit(slices.Clone(l.State))
			}
		}
	}
	return true
}

// observe notes the machine's state as one that the invariant must allow. It reports whether the
// claim holds there.
func (l *learner) observe(keep bool) bool {
	state := slices.Clone(l.State)
	for _, t := range l.templates {
		keep = t.observe(l.Machine) || keep
	}
	if l.Murky {
		return true
	}
	isWrong := func(c conjunct) bool { return l.fails(c) && !l.Murky }
	if first := slices.IndexFunc(l.guess, isWrong); first >= 0 {
		l.guess = l.guess[:first] // the later ones may only have served that one
	}
	l.exact, l.bounds = slices.DeleteFunc(l.exact, isWrong), slices.DeleteFunc(l.bounds, isWrong)
	if l.spare = slices.DeleteFunc(l.spare, isWrong); keep {
		l.reached = append(l.reached, state)
	}
	defer l.Load(state)
	return !l.breaksClaim(l.Intn(seeds))
}

// breaksClaim may change the machine's state.
func (l *learner) breaksClaim(seed int) bool {
	return l.Run(l.after, seed) && slices.ContainsFunc(l.claim, l.fails) && !l.Murky
}

// round runs the loop's body from a state, and reports whether that leads to another state.
func (l *learner) round(from machine.State, seed int) bool {
	l.Load(from)
	return l.Run(l.body, seed) && !slices.Equal(from, l.State)
}

// wander observes some rounds from a state, and reports whether the claim holds in all.
func (l *learner) wander(from machine.State, rounds int) bool {
	for tries := 12 * rounds; rounds > 0 && tries > 0; tries-- {
		if !l.round(from, l.Intn(seeds)) {
			continue
		}
		if from, rounds = slices.Clone(l.State), rounds-1; !l.observe(false) {
			return false
		}
	}
	return true
}

// admit counts a state as seen, with some that follow it.
func (l *learner) admit(state machine.State) bool {
	const walks, rounds = 6, 6
	l.Load(state)
	safe := l.observe(true)
	for k := 0; k < walks && safe; k++ {
		safe = l.wander(state, rounds)
	}
	return safe
}

func (l *learner) allows(state machine.State) bool {
	l.Load(state)
	return !slices.ContainsFunc(l.guess, l.fails)
}

// counterexample looks for an example that the guess does not fit: first among the earlier ones.
func (l *learner) counterexample(trials int) (example, bool) {
	for _, e := range l.examples {
		if l.allows(e.before) && (e.after == nil || !l.allows(e.after)) {
			return e, true
		}
	}
	for k := 0; k < trials && !l.spent(); k++ {
		if k%24 == 0 {
			l.walker = slices.Clone(l.reached[l.Intn(len(l.reached))])
		}
		if !l.disturb() {
			continue
		}
		if e, found := l.probe(); found {
			l.examples = append(l.examples, e)
			return e, true
		}
	}
	return example{}, false
}

// disturb moves the walker to a nearby state that the guess allows. It mostly heads for a state that
// some conjunct excludes, and then mends that as little as it can, to stay at the edge.
func (l *learner) disturb() bool {
	l.Load(l.walker)
	switch kind := l.Intn(8); {
	case kind == 1:
		l.Repair(l.claim[l.Intn(len(l.claim))].code, false, 8)
	case kind < 4 && len(l.guess) > 0:
		l.Repair(l.guess[l.Intn(len(l.guess))].code, false, 8)
	default:
		for range 1 + l.Intn(2) {
			l.jolt()
		}
	}
	for range 4 {
		l.Murky = false
		switch broken := slices.IndexFunc(l.guess, l.fails); {
		case broken >= 0:
			l.Repair(l.guess[broken].code, true, 4)
		case !l.KeepsConstants(l.walker) && !l.Holds(l.rigid):
			l.Repair(l.rigid, true, 6)
		case !l.Murky && l.InScale():
			copy(l.walker, l.State)
			return true
		}
	}
	return false
}

// probe tries the claim and a few rounds in the walker's state.
func (l *learner) probe() (example, bool) {
	if seed := l.Intn(seeds); l.breaksClaim(seed) {
		return example{slices.Clone(l.walker), nil, seed}, true
	}
	for range 5 {
		if seed := l.Intn(seeds); l.leavesGuess(seed, false) && l.leavesGuess(seed, true) {
			return example{slices.Clone(l.walker), slices.Clone(l.State), seed}, true
		}
	}
	return example{}, false
}

// leavesGuess reports whether a round from the walker's state does. At the edge of the guess, the
// error of following an ODE can be enough for that, unless it is followed finely.
func (l *learner) leavesGuess(seed int, finely bool) bool {
	defer func() { l.Fine = false }()
	l.Fine = finely
	return l.round(l.walker, seed) && slices.ContainsFunc(l.guess, l.fails) && !l.Murky
}

// jolt changes a position of the machine's state at random, or so that an atom changes.
func (l *learner) jolt() {
	t := l.templates[l.Intn(len(l.templates))]
	if len(t.probes) == 0 || l.Intn(3) == 0 {
		l.Nudge()
		return
	}
	l.Bind(t.tuples[l.Intn(len(t.tuples))])
	atom := t.probes[l.Intn(len(t.probes))].code
	l.Repair(atom, !l.Holds(atom), 2)
	l.Bind(nil)
	l.Murky = false
}
