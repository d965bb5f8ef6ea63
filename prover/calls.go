package prover

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/refute/falsify"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

// Two of the levels of effort with which witnesses replace calls.
const (
	keepCalls   = -1
	utmostLevel = 2
)

// call is an oracle step of a proof, and what has become of it.
type call struct {
	index int // in the proof
	goal  proof.Goal

	replacement []cert.Step      // a proof of the goal with no call, or nil
	resistance  string           // why there is none
	falsity     *falsify.Finding // nil unless the goal has a counterexample
	unfinished  string           // why the attempt to falsify it did not end, if it did not
}

// callsOf replays a proof. The goals of its calls give new symbols names that the proof does not use.
func callsOf(signature spec.Signature, statement *spec.Node, steps []cert.Step) ([]*call, error) {
	if count(steps, "oracle") == 0 {
		return nil, nil
	}
	signature.Symbols = slices.Clone(signature.Symbols)
	for _, step := range steps {
		signature.Symbols = append(signature.Symbols, step.Symbols...)
	}
	root := proof.Root(signature, statement)
	var calls []*call
	open := []checker.Sequent{root.Sequent()}
	for index, step := range steps {
		if len(open) == 0 {
			return nil, fmt.Errorf("step %d is left over", index+1)
		}
		goal := open[len(open)-1]
		inference, err := checker.Apply(goal, step)
		if err != nil {
			return nil, err
		}
		slices.Reverse(inference.Premises)
		if open = append(open[:len(open)-1], inference.Premises...); inference.Query != nil {
			calls = append(calls, &call{index: index, goal: root.With(formulasOf(goal))})
		}
	}
	return calls, nil
}

func formulasOf(s checker.Sequent) (formulas []proof.Formula) {
	for _, n := range s.Antecedent() {
		formulas = append(formulas, proof.Assumed(n))
	}
	for _, n := range s.Succedent() {
		formulas = append(formulas, proof.Shown(n))
	}
	return formulas
}

// spliced returns the steps with each replacement in the place of its call. A call is a leaf, and
// a step's positions are within its own goal, so no other step changes.
func spliced(steps []cert.Step, calls []*call) (result []cert.Step) {
	next := 0
	for _, c := range calls {
		if c.replacement != nil {
			result, next = append(append(result, steps[next:c.index]...), c.replacement...), c.index+1
		}
	}
	return append(result, steps[next:]...)
}

// examineAll examines calls in parallel. With keepCalls it replaces none.
func (p *Prover) examineAll(ctx context.Context, calls []*call, level int) {
	cores.Release(ctx)
	var examiners sync.WaitGroup
	for _, c := range calls {
		select {
		case p.examining <- struct{}{}:
		case <-ctx.Done(): // the caller sees that, and uses none of the calls
			continue
		}
		examiners.Go(func() {
			defer func() { <-p.examining }()
			p.examineCall(ctx, c, level)
		})
	}
	examiners.Wait()
}

// examineCall looks for a witness, and else for a counterexample. Every call of a new, reused or hardened
// proof comes here. Even one that is to stay gets a short search for a witness, which mostly shows
// for much less that there is no counterexample.
func (p *Prover) examineCall(ctx context.Context, c *call, level int) {
	defer func() {
		if fault := recover(); fault != nil {
			c.unfinished = fmt.Sprint("internal error, please report it: ", fault)
		}
	}()
	seeking, cancel := p.begin(ctx, p.options.Timeout)
	defer cancel()
	suspect := falsify.Suspect(c.goal.Sequent())
	if level == keepCalls && !suspect {
		return
	}
	t := p.witness(seeking, c.goal, max(level, 0))
	if t.Closed() && level == keepCalls {
		return
	}
	steps, err := proof.Flatten(c.goal, t)
	switch {
	case err == nil:
		c.replacement = steps
		return
	case seeking.Err() != nil:
		c.resistance = p.outOfTime()
	case t.Closed():
		c.resistance = "the witness cannot be written: " + err.Error()
	default:
		c.resistance = t.Holes()[0].Reason
	}
	if engine.IsFalse(t) {
		c.falsity = falseByWitnessSearch()
	}
	if !suspect && c.falsity == nil {
		return
	}
	cancel()
	doubting, cancel := p.begin(ctx, p.options.Timeout)
	defer cancel()
	if found, _ := timely(doubting, func() *falsify.Finding { return falsify.Goal(doubting, p.searching, c.goal.Sequent()) }); found != nil {
		c.falsity = found
	} else if doubting.Err() != nil {
		c.unfinished = p.outOfTime() + " in the attempt to falsify an oracle call"
	}
}

func (p *Prover) witness(ctx context.Context, g proof.Goal, level int) *proof.Tree {
	find := func(ctx context.Context, g proof.Goal) *proof.Tree {
		return p.engine().With(engine.WitnessesOnly).Prove(ctx, g, level)
	}
	return perform(ctx, find, g)
}

func falseByWitnessSearch() *falsify.Finding { return &falsify.Finding{By: "the search for a witness"} }

func counterexampleOf(f *falsify.Finding) string {
	if f.Values == "" {
		return f.By + " found a counterexample"
	}
	return f.By + " found the counterexample " + f.Values
}

func disagreement(f *falsify.Finding) string {
	return "the solver's searches disagree: one found an arithmetic goal valid, and " + counterexampleOf(f)
}

// settle examines the calls of a theorem's proof. It returns the steps with the witnesses that it
// has found, or else the outcome of a theorem that may not be called proved.
func (j *job) settle(ctx context.Context, i int, steps []cert.Step, level int) ([]cert.Step, *outcome) {
	var calls []*call
	err, returned := timely(j.ctx, func() (err error) {
		calls, err = callsOf(j.file.Signature, j.file.Theorems[i].Statement, steps)
		return err
	})
	if !returned || err != nil {
		return nil, unknown("the proof cannot be replayed: " + cmp.Or(err, j.ctx.Err()).Error())
	}
	if len(calls) == 0 {
		return steps, nil
	}
	examining, end := j.doing(ctx, i, "examining oracle calls")
	j.examineAll(examining, calls, level)
	end(ctx.Err() == nil)
	if k := slices.IndexFunc(calls, func(c *call) bool { return c.falsity != nil }); k >= 0 {
		o := j.refused(i, disagreement(calls[k].falsity))
		if o.Status == Unknown {
			o.Goals = j.openGoals(calls[k].goal.Open("the solver's searches disagree on it"))
		}
		return nil, o
	}
	if k := slices.IndexFunc(calls, func(c *call) bool { return c.unfinished != "" }); k >= 0 {
		return nil, unknown(calls[k].unfinished)
	}
	if ctx.Err() != nil { // or the steps would depend on the clock
		return nil, unknown(j.outOfTime() + " in the search for witnesses")
	}
	return spliced(steps, calls), nil
}
