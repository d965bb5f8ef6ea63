package simulation

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// Conflict is the error for settings with which no initial state was found, though one is without them.
type Conflict struct {
	Settings    []string
	Assumptions []*spec.Node // none if the program is stuck before its loop
	Certain     bool         // the settings alone make the assumptions false
}

func (*Conflict) Error() string { return "the settings contradict the assumptions" }

// searches is how often a start is drawn before it is given up.
const searches = 400

// settle fixes the settings, and reports whether a start is found with them.
func (w *walker) settle(settings []setting) bool {
	fix(w.Instance, withLife(w.Instance, settings))
	w.first = begin(w.Instance, searches)
	return w.first != nil
}

// withLife adds that the objects of the settings are alive, if the assumptions allow that.
func withLife(in *machine.Instance, settings []setting) []setting {
	alive := living(settings)
	if fix(in, alive); len(in.Fixed) == 0 || begin(in, searches) == nil {
		return settings
	}
	return append(alive, settings...)
}

// blame returns the error for a plan that has no start, with few of its assumptions and settings that
// together have none.
func (s *simulation) blame(plan machine.Plan, size machine.Size, settings []setting) error {
	whole, _ := machine.NewInstance(s.ctx, plan, size) // it has been made before
	if len(settings) > 0 && begin(whole, searches) == nil {
		settings = nil
	}
	settings = withLife(whole, settings)
	instance := func(assumed []*spec.Node) *machine.Instance {
		part := plan
		part.Assumed = spec.And.Join(assumed...)
		part.Start = spec.Test.Of(part.Assumed)
		in, _ := machine.NewInstance(s.ctx, part, size) // it is a part of the whole
		return in
	}
	fails := func(in *machine.Instance, settings []setting) bool {
		fix(in, settings)
		return begin(in, searches/4) == nil
	}
	assumed, in := formula.Operands(spec.And, plan.Assumed), whole
	if fails(instance(assumed), settings) {
		assumed = fewest(assumed, func(some []*spec.Node) bool { return fails(instance(some), settings) })
		in = instance(assumed)
	} else {
		assumed = nil
	}
	conflict, free := &Conflict{Assumptions: assumed}, new(spec.Work).Symbols(in.Plan.Assumed)
	for _, blamed := range fewest(settings, func(some []setting) bool { return fails(in, some) }) {
		if blamed.text != "" {
			conflict.Settings = append(conflict.Settings, blamed.text)
		}
	}
	switch {
	case len(conflict.Settings) > 0:
		fix(in, settings)
		conflict.Certain = len(assumed) > 0
		for at := range in.State {
			_, fixed := in.Fixed[at]
			conflict.Certain = conflict.Certain && (fixed || !free.Has(in.Position(at).Symbol))
		}
		return conflict
	case len(assumed) == 0:
		return &Impossible{Reason: "no run was found that reaches the loop", Hint: "look at the tests and domains before it"}
	}
	return &Impossible{
		Reason: "no initial state was found that meets the assumptions", Assumptions: assumed,
		Hint: "they may contradict each other, which qdl prove warns of; or give some values with --set, or other --objects",
	}
}

// fewest drops one item after another, as long as the rest still fail.
func fewest[T any](items []T, fail func([]T) bool) []T {
	for i := len(items) - 1; i >= 0; i-- {
		if rest := slices.Delete(slices.Clone(items), i, i+1); fail(rest) {
			items = rest
		}
	}
	return items
}
