package vacuity

import (
	"slices"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/spec"
)

// Invariants holds what a proof has shown of loops and ODEs. With nil, their hints are believed.
type Invariants map[spec.ID][]*spec.Node

// Note records the invariant of a replayed step, and reports whether it has one.
func (known Invariants) Note(r checker.Replayed) bool {
	step := r.Step()
	if step.Rule != "ind" && step.Rule != "diff-cut" {
		return false
	}
	id := identity(r.Goal.Formula(step.At[0]).Kid(0))
	known[id] = append(known[id], step.Nodes[0])
	return true
}

// identity leaves out the domain of an ODE, which cuts change.
func identity(program *spec.Node) spec.ID {
	kids := program.Kids()
	if program.Op() == spec.ODE {
		kids[0] = spec.True.Of()
	}
	return program.With(kids...).ID()
}

// of returns the parts of a program's invariants that speak of the model's symbols alone.
func (known Invariants) of(program *spec.Node) []*spec.Node {
	invariants := known[identity(program)]
	if known == nil {
		invariants = formula.Hints(program, false)
	}
	var parts []*spec.Node
	for _, invariant := range invariants {
		parts = append(parts, formula.Parts(invariant)...)
	}
	return slices.DeleteFunc(formula.Distinct(parts), func(n *spec.Node) bool {
		return n.Level() > 0 || !n.Closed() || len(formula.Find(n, func(m *spec.Node) bool { return m.Op() == spec.Old })) > 0
	})
}
