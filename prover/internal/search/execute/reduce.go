package execute

import (
	"context"
	"errors"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/flow"
	"github.com/qdl-prover/qdl/spec"
)

var (
	errChoice     = errors.New("the assignment needs a value for each position, and none was found")
	errNoSolution = errors.New("the ODE has no polynomial solution")
)

// Reducible reports whether equivalences turn the formula into one without modalities, of a
// moderate size.
func Reducible(n *spec.Node) bool {
	const mostPaths, mostNodes = 64, 3000
	resists := func(m *spec.Node) bool {
		switch m.Op() {
		case spec.ODE:
			return !injective(m) || !flow.Nilpotent(m)
		case spec.Assign:
			left, _ := Sides(m)
			return !injective(m) && (len(left) > 0 || len(m.Parts()) > 1)
		}
		return m.Op() == spec.Loop
	}
	return n.Unfolded() <= mostNodes && len(formula.Find(n, resists)) == 0 && paths(n) <= mostPaths
}

// paths counts the ways through the programs of a formula, up to a million. A loop runs once.
func paths(n *spec.Node) int {
	const many = 1_000_000
	counts := map[spec.ID]int{}
	var count func(*spec.Node) int
	count = func(n *spec.Node) int {
		if !n.Modal() || n.Op() == spec.Assign || n.Op() == spec.ODE {
			return 1
		}
		if counts[n.ID()] == 0 {
			total := 1
			for i, kid := range n.Kids() {
				switch {
				case n.Op() == spec.Seq || n.Op().IsModality():
					total *= count(kid)
				case n.Op() == spec.Choice && i > 0:
					total += count(kid)
				default:
					total = max(total, count(kid))
				}
			}
			counts[n.ID()] = min(total, many)
		}
		return counts[n.ID()]
	}
	return count(n)
}

// Reduce removes the modalities of a formula by equivalences, innermost first, and returns what it
// has become. After an error the line has gone part of the way.
func Reduce(ctx context.Context, l *proof.Line, f proof.Formula) (proof.Formula, error) {
	for f.Modal() {
		if cores.Ended(ctx) {
			return f, ctx.Err()
		}
		step := proof.On("", f)
		var around []spec.Binder
		n := f.Node
		for !n.Op().IsModality() || n.Kid(1).Modal() {
			i := 1
			if !n.Op().IsModality() {
				i = slices.IndexFunc(n.Kids(), (*spec.Node).Modal)
			}
			around, step.Path, n = append(around, n.Binders()...), append(step.Path, i), n.Kid(i)
		}
		switch program := n.Kid(0); {
		case Unfolding(program) != "":
			step.Rule = Unfolding(program)
		case program.Op() == spec.Assign && injective(program):
			step.Rule = "assign"
		case program.Op() == spec.Assign:
			step.Rule = "assign-any"
		case program.Op() == spec.Loop:
			return f, errors.New("no equivalence removes a loop")
		default:
			step.Rule, step.Nodes = "solve", []*spec.Node{flow.Solution(ctx, program, around)}
			if step.Nodes[0] == nil {
				return f, errNoSolution
			}
		}
		var err error
		if f, err = l.Rewrite(step); err != nil {
			return f, err
		}
	}
	return f, nil
}
