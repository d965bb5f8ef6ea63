package simulation

import (
	"math"
	"slices"
	"strconv"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
)

// walker makes the runs of one plan.
type walker struct {
	*machine.Instance
	rest    *machine.Code // End, without the test that the claim fails
	mortals [][2]int
	first   []machine.Leg  // a start that is known
	ways    map[uint64]int // how often each way through the choices of a leg was tried, or -1 once it has run
}

// ending says why a run has no more rounds.
type ending int

const (
	complete ending = iota
	blocked         // none can run
	still           // none changes the state
)

// run is the legs of one, from its initial state on.
type run struct {
	*walker
	legs      []machine.Leg
	end       ending
	violation []machine.Leg // the first of its beginnings that seems to break the claim, with End
	interest  float64
}

// The effort for one leg.
const (
	tries      = 40
	steerSteps = 20
	rarely     = 5 // one in so many rounds in which an object goes is taken at once
)

// begin returns the first two legs of a run, or nil.
func begin(in *machine.Instance, tries int) []machine.Leg {
	for ; tries > 0 && !in.Stopped(); tries-- {
		if legs := in.Begin(); legs != nil {
			return legs
		}
	}
	return nil
}

func cloned(legs ...machine.Leg) []machine.Leg {
	legs = slices.Clone(legs)
	for i := range legs {
		legs[i].Choices = slices.Clone(legs[i].Choices)
	}
	return legs
}

func (w *walker) walk(rounds int) run {
	r := run{walker: w, legs: begin(w.Instance, tries)}
	if r.legs == nil {
		r.legs = cloned(w.first...)
	}
	r.shorten()
	for k := 0; r.end == complete && w.Round != nil && k < rounds; k++ {
		r.examine()
		r.end = r.extend(w.Round)
	}
	r.examine()
	if r.extend(w.rest) != blocked {
		r.finish()
	} else if w.Round == nil {
		r.end = blocked
	}
	return r
}

// shorten gives the initial values few digits where the start allows it, and leaves the machine after that.
func (r *run) shorten() {
	for k := range r.legs[0].Choices {
		c := &r.legs[0].Choices[k]
		exact := c.Value
		for digits := 2; digits <= 4 && c.Kind == machine.Amount; digits++ {
			if c.Value, _ = strconv.ParseFloat(strconv.FormatFloat(exact, 'g', digits, 64), 64); c.Value == exact || r.Replay(r.legs, nil) {
				break
			}
			c.Value = exact
		}
	}
	r.Replay(r.legs, nil)
}

// examine tries once to end the run in a state that breaks the claim. It leaves the machine as it was.
func (r *run) examine() {
	if r.violation != nil {
		return
	}
	from := slices.Clone(r.State)
	if choices, outcome := r.Draw(r.End, false); outcome == machine.Ran {
		r.violation = cloned(append(slices.Clip(r.legs), machine.Leg{Program: r.End, Choices: choices})...)
	}
	r.Load(from)
}

// finish notes a violation at the end of a run that has been through all of the program.
func (r *run) finish() {
	if last := len(r.legs) - 1; r.violation == nil && r.legs[last].Program == r.rest && r.Holds(r.Bad) {
		r.violation = cloned(r.legs...)
		r.violation[last].Program = r.End
	}
}

// extend adds a leg that changes the state, or that goes a way which no run has gone. The end of the
// program is added even if it does neither.
func (r *run) extend(program *machine.Code) ending {
	from, end := slices.Clone(r.State), blocked
	for try := 1; try <= tries && !r.Stopped(); try++ {
		r.Load(from)
		choices, outcome := r.Draw(program, r.Moves && r.OneIn(2))
		if outcome == machine.Barred {
			continue
		}
		leg, way := cloned(machine.Leg{Program: program, Choices: choices}), wayOf(choices)
		if program == r.rest {
			way = ^way
		}
		tried := r.ways[way]
		if outcome == machine.Owed && !r.Steer(from, leg, steerSteps) {
			if (tried >= 0 || r.Round == nil) && r.insist(leg[0], way) {
				return complete
			}
			continue
		}
		if r.bereaved(from) && program == r.Round && try <= tries/4 && !r.OneIn(rarely) {
			continue // or soon there would be nothing left to watch
		}
		if end = still; tried >= 0 || r.moved(from, program) || program == r.rest && (len(choices) == 0 || try > tries/2) {
			r.legs, r.ways[way] = append(r.legs, leg...), -1
			return complete
		}
	}
	r.Load(from)
	return end
}

// moved reports whether a value that matters has changed by more than rounding would.
func (r *run) moved(from machine.State, program *machine.Code) bool {
	const noise = 1e-7
	near := slices.Clone(from)
	for at, x := range r.State {
		if math.Abs(x-from[at]) <= noise*(1+math.Abs(x)) {
			near[at] = x
		}
	}
	return r.Differs(near) || program == r.rest && !slices.Equal(near, r.State)
}

// insist moves the reals of the whole run so that it can go a way. On one that no run has gone, it does
// so ever more rarely.
func (r *run) insist(leg machine.Leg, way uint64) bool {
	if r.ways[way] >= 0 {
		if r.ways[way]++; !r.OneIn(1 + r.ways[way]/4) {
			return false
		}
	}
	legs := cloned(append(slices.Clip(r.legs), leg)...)
	if !r.Steer(nil, legs, steerSteps) {
		return false
	}
	r.legs, r.ways[way] = legs, -1
	return true
}

// mortals lists the positions of alive, for each sort whose objects come or go.
func mortals(in *machine.Instance) (sorts [][2]int) {
	for _, f := range formula.Writes(in.Plan.Program()).List() {
		if f.IsAlive() {
			first := in.At(machine.Position{Symbol: f, Args: []int{0}})
			sorts = append(sorts, [2]int{first, first + in.Size(f.Declaration().Params[0])})
		}
	}
	return sorts
}

// crowded reports whether all objects of such a sort are alive.
func (w *walker) crowded() bool {
	return slices.ContainsFunc(w.mortals, func(span [2]int) bool { return !slices.Contains(w.State[span[0]:span[1]], 0) })
}

// bereaved reports whether an object has gone since a state.
func (w *walker) bereaved(from machine.State) bool {
	for _, span := range w.mortals {
		for at := span[0]; at < span[1]; at++ {
			if w.State[at] < from[at] {
				return true
			}
		}
	}
	return false
}

// wayOf returns a hash of the branches and rounds among some choices.
func wayOf(choices []machine.Choice) (way uint64) {
	for _, c := range choices {
		if c.At < 0 && c.Kind == machine.Discrete {
			way = machine.Mix(way+1, uint64(c.Value))
		}
	}
	return way
}
