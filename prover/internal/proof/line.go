package proof

import (
	"errors"
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// Line is a goal that steps with one premise have led to.
type Line struct {
	Goal
	moves []*Move
}

// Line starts a line at the goal.
func (g Goal) Line() *Line { return &Line{Goal: g} }

// Do applies a step that has one premise. On an error the line stays as it was.
func (l *Line) Do(step Step) error {
	m, err := l.Apply(step)
	if err != nil {
		return err
	}
	if len(m.Premises) != 1 {
		return errors.New(step.Rule + ": the step does not have one premise")
	}
	l.Goal, l.moves = m.Premises[0], append(l.moves, m)
	return nil
}

// Rewrite is Do for a step that turns its first formula into another on the same side.
// It returns that.
func (l *Line) Rewrite(step Step) (Formula, error) {
	f := step.On[0]
	at := l.position(f)
	if err := l.Do(step); err != nil {
		return f, err
	}
	return Formula{l.sequent.Formula(at), f.Left}, nil
}

// Last returns the last formula on one side, where steps put what they add.
func (g Goal) Last(left bool) Formula {
	for _, f := range slices.Backward(g.formulas) {
		if f.Left == left {
			return f
		}
	}
	return Formula{spec.Failed(errors.New("that side of the sequent is empty")), left}
}

// Settle applies a step with two premises, closes one of them with a tactic, and goes on with the
// other. It reports whether that worked; if not, the line stays as it was.
func (l *Line) Settle(step Step, side int, tactic Tactic) bool {
	m, err := l.Apply(step)
	if err != nil || len(m.Premises) != 2 {
		return false
	}
	m.settled, m.side = tactic(m.Premises[side]), side
	if !m.settled.Closed() {
		return false
	}
	l.Goal, l.moves = m.Premises[1-side], append(l.moves, m)
	return true
}

// Close turns a tree for the line's goal into one for the goal where the line began.
func (l *Line) Close(t *Tree) *Tree {
	if !t.Closed() {
		return t
	}
	for _, m := range slices.Backward(l.moves) {
		kids := []*Tree{t}
		if m.settled != nil {
			kids = slices.Insert(kids, m.side, m.settled)
		}
		t = m.Close(kids...)
	}
	return t
}
