package prover

import (
	"context"
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/refute"
	"github.com/qdl-prover/qdl/prover/internal/search/loop"
	"github.com/qdl-prover/qdl/spec"
)

// faults looks for states that break the premises of inductions that have open goals.
func (j *job) faults(ctx context.Context, statement *spec.Node, tree *proof.Tree) []Fault {
	const most, steps = 4, 4
	var faults []Fault
	var tried []*spec.Node
	for _, hole := range tree.Holes() {
		for _, note := range slices.Backward(hole.Goal.Trail()) {
			text := broken(note.Text, isHinted(statement, note.Pos))
			if text == "" {
				continue
			}
			if claim := proof.Claim(note.Sequent); !slices.ContainsFunc(tried, claim.Is) && len(tried) < most {
				tried = append(tried, claim)
				if c := j.falsified(ctx, claim, steps); c != nil {
					faults = append(faults, j.fault(Note{positionOf(note.Pos), text}, c))
				}
			}
			break
		}
	}
	return faults
}

// isHinted reports whether the loop at a position has an invariant of its author's.
func isHinted(statement *spec.Node, pos spec.Pos) bool {
	return len(formula.Find(statement, func(n *spec.Node) bool { return n.Op() == spec.Loop && n.Pos() == pos && len(n.Hints()) > 0 })) > 0
}

// broken says what a counterexample to a premise of an induction shows. It is "" for any other note.
func broken(premise string, hinted bool) string {
	subject := "the invariant"
	if !hinted {
		subject = "no invariant was found, and the claim that stands in for one"
	}
	switch premise {
	case loop.NoteInitial:
		return subject + " does not hold when the loop begins"
	case loop.NoteInductive:
		return subject + " is not inductive: from this state, which the system may never reach, one round breaks it"
	case loop.NoteSufficient:
		return subject + " is too weak: it allows this state, which the system may never reach"
	}
	return ""
}

func (j *job) fault(note Note, c *Counterexample) Fault {
	f := Fault{Note: note, Counterexample: c, States: refute.Changes(c)}
	if conjunct := refute.Conjunct(c); conjunct != nil {
		f.Conjunct = &Note{positionOf(conjunct.Pos()), j.names.Print(conjunct, room)}
	}
	for _, step := range c.Steps {
		if step.Kind == refute.Branch {
			f.Branches = append(f.Branches, Note{Position{Line: step.Line, Column: step.Column}, fmt.Sprintf("branch %d: %s", step.Number, step.Program)})
		}
	}
	return f
}
