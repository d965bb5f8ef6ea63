package hunt

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// Run is a run of a plan's whole program: an initial state, Start, some rounds and End.
type Run struct {
	*machine.Instance
	Legs []machine.Leg
}

// Rounds returns how many it has.
func (r Run) Rounds() int { return len(r.Legs) - 3 }

// Shrink returns the run without the rounds and objects that it can do without.
func (r Run) Shrink() Run {
	r.Legs = cloned(r.Legs)
	for smaller := true; smaller && !r.Stopped(); {
		r.lower()
		for r.shorten(); r.dropPair(); {
			r.shorten()
		}
		smaller = r.dropObject()
	}
	return r
}

// mends reports whether some legs can be made a run, and then takes them.
func (r *Run) mends(in *machine.Instance, legs []machine.Leg, tries int) bool {
	steps := 40
	if len(legs) > 32 { // steering a long run is slow
		tries, steps = 1, 5
	}
	for try := range tries {
		changed := cloned(legs)
		if try > tries/2 {
			jolt(in, changed)
		}
		if in.Steer(nil, changed, steps) {
			r.Instance, r.Legs = in, changed
			return true
		}
		if !in.Moves {
			break
		}
	}
	return false
}

// lower makes each discrete value of the initial state 0 that need not be another. So an object that
// need not be alive needs no round to delete it.
func (r *Run) lower() {
	for k := range r.Legs[0].Choices {
		if c := &r.Legs[0].Choices[k]; c.Value != 0 && (c.Kind == machine.Discrete || c.Kind == machine.Object) {
			before := c.Value
			if c.Value = 0; !r.Steer(nil, r.Legs, 0) {
				c.Value = before
			}
		}
	}
}

// shorten leaves out rounds: halves and other large parts of a long run, and then up to three in a row.
func (r *Run) shorten() {
	const tries, few, mostWork = 6, 3, 100_000_000
	for count, end := max(r.Rounds()/2, few), r.Work+mostWork; count > 0 && r.Work < end; {
		rounds, stride := r.Rounds(), 1
		if count > few {
			stride = count
		}
		for first := rounds - count; first >= 0 && r.Work < end; first -= stride {
			if first+count <= r.Rounds() {
				r.mends(r.Instance, slices.Delete(slices.Clone(r.Legs), 2+first, 2+first+count), max(tries/count, 1))
			}
		}
		switch {
		case count > few:
			count = max(count/2, few)
		case r.Rounds() < rounds:
			count = few
		default:
			count--
		}
	}
}

// dropPair reports whether it could leave out two rounds that only go together, such as a request and
// its answer.
func (r *Run) dropPair() bool {
	const longest = 24
	for second := r.Rounds() - 1; second > 0 && r.Rounds() <= longest; second-- {
		for first := second - 2; first >= 0; first-- {
			legs := cloned(slices.Concat(r.Legs[:2+first], r.Legs[3+first:2+second], r.Legs[3+second:]))
			if r.Steer(nil, legs, 9) {
				r.Legs = legs
				return true
			}
		}
	}
	return false
}

// dropObject reports whether it could leave out an object, or let another play its part.
func (r *Run) dropObject() bool {
	for _, sort := range r.Sorts() {
		count := r.Size(sort)
		for object := count - 1; object >= 0 && count > 1 && !r.Extent().Endless; object-- {
			for other := range count {
				if other != object {
					if smaller, legs := r.Without(sort, object, other, r.Legs); r.mends(smaller, legs, 2) {
						return true
					}
				}
			}
		}
	}
	return false
}

// Sorts returns those of the objects that the run has.
func (r Run) Sorts() (sorts []spec.Sort) {
	new(spec.Work).Walk(r.Plan.Program(), func(n *spec.Node) bool {
		if n.Sort().IsObject() && !slices.Contains(sorts, n.Sort()) {
			sorts = append(sorts, n.Sort())
		}
		return true
	})
	return sorts
}
