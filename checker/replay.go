package checker

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// The limits of a proof; docs/limits.md lists them all.
const (
	MaxWidth = 10_000 // formulas of a sequent

	// MaxBranchWork bounds the work of all steps between a theorem and one of its goals, plus the
	// formulas of the goals that wait meanwhile. Nothing else is in memory while that goal is replayed.
	MaxBranchWork = 30_000_000

	MaxTotalWork = 1_000_000_000 // work of all steps of a certificate
)

// Rejection says why a theorem is not accepted.
type Rejection struct {
	Theorem   string
	Step      int      // counted from 1 in the theorem's proof; 0 if no step is at fault
	Rule      string   // of that step
	Goal      *Sequent // the step's conclusion, or the goal that is left open
	Violation *Violation
}

func (r *Rejection) Error() string {
	text := "theorem " + spec.Escape(r.Theorem)
	if r.Step > 0 {
		text += fmt.Sprintf(", step %d, rule %+.40q", r.Step, r.Rule)
	}
	return text + ": " + r.Violation.Error()
}

// MarshalJSON gives the theorem, step, rule, condition and goal.
func (r *Rejection) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Theorem   string    `json:"theorem"`
		Step      int       `json:"step"`
		Rule      string    `json:"rule"`
		Condition Condition `json:"condition"`
		Goal      string    `json:"goal"`
	}{r.Theorem, r.Step, fmt.Sprintf("%.40s", r.Rule), r.Violation.Condition, r.Sequent()})
}

// Sequent returns the goal as text, which is empty if there is none.
func (r *Rejection) Sequent() string {
	if r.Goal == nil {
		return ""
	}
	return r.Goal.String()
}

func (r *Rejection) Unwrap() error { return r.Violation }

// Replayed is one step that the rules have accepted.
type Replayed struct {
	Theorem *cert.Theorem
	Index   int // in the theorem's proof
	Depth   int // steps between the theorem and this one
	Goal    Sequent
	Inference
}

// Step returns the rule instance.
func (r Replayed) Step() cert.Step { return r.Theorem.Proof[r.Index] }

// Replay applies the rules to every step of a decoded certificate, in order, and shows each to
// visit. It stops at visit's first error, or with a *Rejection. It asks no solver: the theorems
// are valid if it returns nil and every query that visit saw is unsatisfiable.
func Replay(c *cert.Certificate, visit func(Replayed) error) error {
	r := replayer{earlier: map[spec.ID]bool{}, visit: visit}
	r.own = sync.OnceValue(func() map[*spec.Node]bool { return nodesOf(c) })
	for i := range c.Theorems {
		if err := r.theorem(&c.Theorems[i]); err != nil {
			return err
		}
		// Only now, or a lemma could cite itself.
		r.earlier[c.Theorems[i].Statement.ID()] = true
	}
	return nil
}

type replayer struct {
	earlier map[spec.ID]bool // the statements that are proved so far
	work    int              // of all steps so far
	visit   func(Replayed) error
	own     func() map[*spec.Node]bool // the nodes of the certificate
}

// pending is a goal that no step has reached yet.
type pending struct {
	goal      Sequent
	depth     int
	work      int // along its branch
	uncounted int // the part of that since the open goals were last counted
}

func (r *replayer) theorem(t *cert.Theorem) error {
	root, err := NewSequent(nil, []*spec.Node{t.Statement})
	if err != nil {
		return &Rejection{Theorem: t.Name, Violation: asViolation(err)}
	}
	open := []pending{{goal: root}}
	for i, step := range t.Proof {
		if len(open) == 0 {
			return &Rejection{t.Name, i + 1, step.Rule, nil, &Violation{Complete, "the step is left over, after the proof has ended", nil}}
		}
		err := r.withinLimits(open)
		p := open[len(open)-1]
		open[len(open)-1] = pending{} // or the list would keep the goal in memory
		open = open[:len(open)-1]
		var inference Inference
		if err == nil {
			inference, err = r.apply(p.goal, step)
		}
		if err != nil {
			goal := p.goal
			return &Rejection{t.Name, i + 1, step.Rule, &goal, asViolation(err)}
		}
		if err := r.visit(Replayed{t, i, p.depth, p.goal, inference}); err != nil {
			return err
		}
		work := p.work + inference.work
		for _, premise := range slices.Backward(inference.Premises) {
			open = append(open, pending{premise, p.depth + 1, work, p.uncounted + inference.work})
			work += premise.width() // it waits while the earlier premises are proved
		}
	}
	if len(open) > 0 {
		return &Rejection{Theorem: t.Name, Goal: &open[len(open)-1].goal, Violation: &Violation{Complete, "a goal is left open", nil}}
	}
	return nil
}

// withinLimits checks the limits of a proof, before a step on the last of the open goals.
func (r *replayer) withinLimits(open []pending) error {
	switch next := open[len(open)-1]; {
	case next.work > MaxBranchWork:
		return &spec.LimitError{Name: "work along one branch of a proof", Max: MaxBranchWork}
	case r.work > MaxTotalWork:
		return &spec.LimitError{Name: "work of a certificate", Max: MaxTotalWork}
	case next.uncounted > countPeriod:
		return r.countHeld(open)
	}
	return nil
}

func (r *replayer) apply(goal Sequent, step cert.Step) (Inference, error) {
	inference, err := Apply(goal, step)
	r.work += inference.work
	if err == nil && inference.Lemma != nil && !r.earlier[inference.Lemma.ID()] {
		err = refuse(EarlierLemma, "the lemma is no earlier theorem of the certificate", inference.Lemma)
	}
	return inference, err
}
