// Package hunt guesses runs that make a statement false, in an instance of package machine.
//
// It goes on from a run that it has kept by a few rounds of random choices. Where a test fails, it
// moves the reals of that round, or of the whole run with its constants. In the same way it steers
// towards the bad states. It keeps the runs that reach something new, where the numbering of the
// objects does not count, and goes on from them widely and deeply in turn.
package hunt

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// run is some legs, the last first. It is never changed.
type run struct {
	before *run
	machine.Leg
	rounds int           // -1 for the initial state alone
	state  machine.State // at its end, if it has been asked for
	deeds  []deed        // those of its rounds, each once
}

// legs returns copies of the legs of a run, and then of some more.
func (r *run) legs(more ...machine.Leg) []machine.Leg {
	legs := make([]machine.Leg, r.rounds+2)
	for ; r != nil; r = r.before {
		legs[r.rounds+1] = r.Leg
	}
	return cloned(append(legs, more...))
}

func cloned(legs []machine.Leg) []machine.Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		legs[i].Choices = slices.Clone(legs[i].Choices)
	}
	return legs
}

// Hunt is the search in one instance. It serves one goroutine.
type Hunt struct {
	*machine.Instance
	library
	signs
	limit, farthest int // the rounds of a run that is kept, and of any run

	at        *run // the run that the machine is at the end of
	kind      *kind
	wandering int64 // the part of the work that went into long runs
	steering  int64 // the part of the work that went into steering towards the bad states
}

// New returns a search that has not begun.
func New(in *machine.Instance) *Hunt {
	return &Hunt{Instance: in, signs: signsOf(in), library: library{kinds: map[uint64]*kind{}, families: map[uint64]*family{}}}
}

// Deepest returns the most rounds that a run has had, or -1 if no initial state has been found.
func (h *Hunt) Deepest() int { return len(h.byRounds) - 1 }

// Find returns the legs of a run that seems to end in a bad state. It searches among those up to a limit
// on the rounds, and tries some up to the farthest. It returns nil after so much more work, or sooner
// if it has long met nothing new and no real can be moved.
func (h *Hunt) Find(limit, farthest int, work int64) []machine.Leg {
	h.limit, h.farthest, h.lastNews = limit, farthest, h.Work
	for begun := h.Work; limit >= 0 && h.Work < begun+work && !h.Stopped(); {
		search := h.walk
		if h.Round != nil && (h.Moves || farthest > limit) && len(h.listed) > 0 && 3*h.wandering < h.Work {
			search = h.wander
		}
		if found := search(); found != nil {
			return found
		}
		if (!h.Moves || h.Deepest() < 0) && h.Work-h.lastNews > work/16+3*(h.lastNews-begun) {
			break
		}
	}
	return nil
}

// deed is a way through the choices of a round, and the first object that was chosen on it.
type deed struct {
	way    uint64
	sort   spec.Sort
	object int
}

// extended returns a run with one more leg.
func (h *Hunt) extended(r *run, leg machine.Leg) *run {
	if r == nil {
		return &run{Leg: leg, rounds: -1}
	}
	next := &run{before: r, Leg: leg, rounds: r.rounds + 1, deeds: r.deeds}
	if !h.Moves || leg.Program != h.Round {
		return next
	}
	var d deed
	for _, c := range leg.Choices {
		if c.At < 0 && c.Kind == machine.Discrete {
			d.way = machine.Mix(d.way+1, uint64(c.Value))
		} else if c.Kind == machine.Object && d.sort == "" {
			d.sort, d.object = h.Position(int(c.At)).Symbol.Declaration().Result, int(c.Value)
		}
	}
	if !slices.Contains(r.deeds, d) {
		next.deeds = append(slices.Clip(r.deeds), d)
	}
	return next
}

// arrive makes legs that the machine has just run the present run.
func (h *Hunt) arrive(legs []machine.Leg) {
	h.at = nil
	for _, leg := range legs {
		h.at = h.extended(h.at, leg)
	}
	h.at.state = slices.Clone(h.State)
}

// walk goes on for a few rounds from a kept run or a new start.
func (h *Hunt) walk() []machine.Leg {
	const overhead, longest = 50, 4
	h.Work += overhead
	changed := true
	if from := h.pick(); from == nil {
		legs := h.Begin()
		if legs == nil {
			return nil
		}
		h.arrive(legs)
	} else {
		defer from.charge(h, h.Work)
		h.at = from.runs[h.Intn(len(from.runs))]
		h.Load(h.at.state)
		switch {
		case h.Moves && h.OneIn(4):
			if !h.steered(jolt(h.Instance, h.at.legs()), 20) {
				return nil
			}
		case h.Moves && h.at.rounds > 0 && h.at.rounds < h.limit && h.OneIn(3):
			if !h.insert() {
				return nil
			}
		case h.Moves && h.at.rounds > 2 && h.OneIn(4):
			if !h.remove() {
				return nil
			}
		default:
			changed = h.Round == nil
			h.kind = h.present()
		}
	}
	if changed {
		if found := h.examine(h.record()); found != nil {
			return found
		}
	}
	for k := 1 + h.Intn(longest); k > 0 && h.Round != nil && h.at.rounds < h.limit; k-- {
		possible, novel := h.advance()
		if !possible {
			break
		}
		if found := h.examine(novel); found != nil {
			return found
		}
		if novel && !h.Moves {
			k++ // a new state is the best place to go on from
		}
		if h.at.rounds > h.kind.rounds+1 && !h.OneIn(4) {
			break
		}
	}
	return nil
}

// wander goes on from a kept run or a new start for many rounds. It neither steers nor keeps anything, so
// it is a hundred times as quick as a walk.
func (h *Hunt) wander() []machine.Leg {
	const overhead, mostBarred = 50, 32
	before := h.Work
	defer func() { h.wandering, h.Taste = h.wandering+h.Work-before, 0 }()
	h.Work += overhead
	if from := h.pick(); from != nil && !h.OneIn(4) {
		h.at = from.runs[h.Intn(len(from.runs))]
	} else if legs := h.Begin(); legs != nil {
		h.arrive(legs)
	} else {
		return nil
	}
	var rounds []machine.Leg
	state, length := slices.Clone(h.at.state), min(h.farthest-h.at.rounds, 1+h.farthest>>h.Intn(4))
	for barred := 0; len(rounds) < length && barred < mostBarred && !h.Stopped(); {
		if h.OneIn(8) || len(rounds) == 0 {
			h.Taste = uint64(h.Intn(1 << 20))
		}
		h.Load(state)
		choices, outcome := h.Draw(h.Round, false)
		if h.Work += int64(len(state) / 8); outcome == machine.Barred || !h.Differs(state) {
			barred++
			continue
		}
		rounds, barred = append(rounds, machine.Leg{Program: h.Round, Choices: slices.Clone(choices)}), 0
		copy(state, h.State)
		h.Murky = false
		if choices, outcome := h.Draw(h.End, false); outcome == machine.Ran && !h.Murky {
			if legs := h.at.legs(append(rounds, machine.Leg{Program: h.End, Choices: choices})...); h.Steer(nil, legs, 4) {
				return legs
			}
			break
		}
	}
	return nil
}

// steered reports whether some legs can be made a run, which is then the present one.
func (h *Hunt) steered(legs []machine.Leg, steps int) bool {
	ok := h.Steer(nil, legs, steps)
	if ok {
		h.arrive(legs)
	}
	return ok
}

// jolt draws some reals of a run anew, and returns it.
func jolt(in *machine.Instance, legs []machine.Leg) []machine.Leg {
	rarity := 2 + in.Intn(6)
	for _, leg := range legs {
		for k := range leg.Choices {
			if in.OneIn(rarity) {
				in.Redraw(&leg.Choices[k])
			}
		}
	}
	return legs
}

// insert puts a random round among those of the run, and reports whether that can be made a run again.
func (h *Hunt) insert() bool {
	legs, at := h.at.legs(), 2+h.Intn(h.at.rounds)
	if !h.Replay(legs[:at], nil) {
		return false
	}
	choices, outcome := h.Draw(h.Round, h.OneIn(2))
	return outcome != machine.Barred && h.steered(slices.Insert(legs, at, machine.Leg{Program: h.Round, Choices: slices.Clone(choices)}), 20)
}

// remove leaves out a random round, and reports whether the rest can be made a run in which the same
// major signs are false.
func (h *Hunt) remove() bool {
	at := 2 + h.Intn(h.at.rounds)
	legs := slices.Delete(h.at.legs(), at, at+1)
	count := len(legs)
	for _, s := range h.all[:h.major] {
		if !h.Holds(s.code) {
			legs = append(legs, machine.Leg{Program: s.fails})
		}
	}
	ok := h.Steer(nil, legs, 30)
	if ok {
		h.arrive(legs[:count])
	}
	return ok
}

// advance adds a round that changes the state, by preference to a new one.
func (h *Hunt) advance() (possible, novel bool) {
	const tries = 32
	from, kind := h.at, h.kind
	for range tries {
		h.Load(from.state)
		choices, outcome := h.Draw(h.Round, h.Moves && h.OneIn(2))
		if h.Work += int64(len(h.State) / 16); outcome == machine.Barred || outcome == machine.Ran && !h.Differs(from.state) {
			continue
		}
		leg := machine.Leg{Program: h.Round, Choices: slices.Clone(choices)}
		h.at = h.extended(from, leg)
		if h.Moves && !h.possible(kind, outcome) {
			continue
		}
		if novel = h.record(); novel || h.OneIn(2) {
			h.snapshot()
			return true, novel
		}
	}
	return false, false
}

func (h *Hunt) snapshot() *run {
	if h.at.state == nil {
		h.at.state = slices.Clone(h.State)
		h.Work += int64(len(h.State) / 4)
	}
	return h.at
}

// possible reports whether the round that was just drawn is worth taking, and can be made so. Moving the
// earlier rounds is costly, so that is done ever less often on a way that it has been done on.
func (h *Hunt) possible(from *kind, outcome machine.Outcome) bool {
	key, _ := h.Fingerprint()
	for _, c := range h.at.Choices {
		if c.At < 0 && c.Kind == machine.Discrete {
			key = machine.Mix(key, uint64(c.Value))
		}
	}
	w, due := from.take(key)
	if !due && !h.OneIn(16) {
		return false
	}
	if outcome == machine.Ran || h.Steer(h.at.before.state, []machine.Leg{h.at.Leg}, 12) {
		w.moved += 2
		return true
	}
	if !h.OneIn(1 + w.moved/2) {
		return false
	}
	w.moved++
	return h.steered(h.at.legs(), 20)
}

// examine tries to end the run in a bad state. Steering is costly, so a run with nothing new is steered
// only while that has had less than half of all work. It leaves the machine at the end of the present run.
func (h *Hunt) examine(novel bool) []machine.Leg {
	if !novel && !h.Moves && h.Round != nil && h.Plan.End.Kid(0) == h.Plan.Bad {
		return nil
	}
	h.snapshot()
	before, steers := h.Work, h.Moves && (novel || 2*h.steering <= h.Work || h.Round == nil)
	defer func() {
		h.steering += h.Work - before
		h.Load(h.at.state)
	}()
	if steers && h.Round != nil {
		h.lure()
		if steers = h.OneIn(1 + h.kind.steered/2); steers {
			h.kind.steered++
		}
	}
	h.Load(h.at.state)
	choices, outcome := h.Draw(h.End, steers)
	if outcome == machine.Barred {
		return nil
	}
	legs := h.at.legs(machine.Leg{Program: h.End, Choices: choices})
	if h.Steer(nil, legs, 40) {
		return legs
	}
	return nil
}

// lure tries to make a major sign false, or to give another the value that it has not had yet.
func (h *Hunt) lure() {
	if len(h.all) == 0 {
		return
	}
	i := h.Intn(len(h.all))
	if h.major > 0 && !h.OneIn(3) {
		i = h.Intn(h.major)
	}
	other := !h.Holds(h.all[i].code)
	if i < h.major && !other || h.kind.lacks(i, other, h.at.rounds) {
		test := h.all[i].fails
		if other {
			test = h.all[i].holds
		}
		legs := h.at.legs(machine.Leg{Program: test})
		if h.Steer(nil, legs, 30) {
			h.arrive(legs[:len(legs)-1])
			h.record()
		}
	}
}
