package ode

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

// drifts returns candidate invariants of an ODE with a clock: each value has moved by at most, or at
// least, the time times the steady part of its slope. They hold if the rest of the slope keeps its sign.
func drifts(ode *spec.Node, past execute.Past) (candidates []*spec.Node) {
	parts, written := ode.Parts(), formula.Writes(ode)
	clock := slices.IndexFunc(parts, func(p spec.Part) bool { return p.Location.Closed() && p.Value.Is(spec.Int(1)) })
	if clock < 0 {
		return nil
	}
	now := parts[clock].Location
	time := spec.Sub.Of(now, past.Of(now))
	for _, part := range parts {
		guard, slope := spec.True.Of(), part.Value
		if slope.Op() == spec.Cond && slope.Kid(2).Is(spec.Int(0)) && !formula.Mentions(slope.Kid(0), written) {
			guard, slope = slope.Kid(0), slope.Kid(1)
		}
		steady := steadyPart(slope, written)
		if steady == nil || steady.Is(slope) {
			continue
		}
		reach := spec.Add.Of(past.Of(part.Location), spec.Mul.Of(steady, time))
		for _, bound := range []*spec.Node{spec.Le.Of(part.Location, reach), spec.Ge.Of(part.Location, reach)} {
			if guard.Op() != spec.True {
				bound = spec.Implies.Of(guard, bound)
			}
			if !bound.Closed() {
				bound = spec.Forall.Over(ode.Binders(), bound)
			}
			candidates = append(candidates, bound)
		}
	}
	if len(candidates) == 0 {
		return nil
	}
	return append([]*spec.Node{spec.Ge.Of(now, past.Of(now))}, candidates...)
}

// steadyPart returns the sum of the summands of a term that an ODE does not change, or nil.
func steadyPart(term *spec.Node, written *spec.Symbols) *spec.Node {
	if !formula.Mentions(term, written) {
		return term
	}
	if term.Op() != spec.Add && term.Op() != spec.Sub {
		return nil
	}
	first, second := steadyPart(term.Kid(0), written), steadyPart(term.Kid(1), written)
	switch {
	case second == nil:
		return first
	case first != nil:
		return term.With(first, second)
	case term.Op() == spec.Sub:
		return spec.Neg.Of(second)
	}
	return second
}

// otherModes returns candidates from the parts of a domain that only bind in some modes: the flow
// itself may keep them in the other modes.
func otherModes(ode *spec.Node) (candidates []*spec.Node) {
	written := formula.Writes(ode)
	for _, part := range formula.Parts(ode.Kid(0)) {
		binders, body := formula.Prefix(part)
		if body.Op() != spec.Implies || formula.Mentions(body.Kid(0), written) {
			continue
		}
		guards := formula.Operands(spec.And, body.Kid(0))
		for i, guard := range guards {
			others := slices.Replace(slices.Clone(guards), i, i+1, formula.Negation(guard))
			candidates = append(candidates, spec.Forall.Over(binders, body.With(spec.And.Join(others...), body.Kid(1))))
		}
	}
	return candidates
}
