package prover

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/refute/falsify"
	"github.com/qdl-prover/qdl/prover/internal/search"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/prover/internal/search/script"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

// grace is how long after its timeout the explanation and the warnings of a failure may end.
const grace = 400 * time.Millisecond

// attempt works on a theorem for its time, without citing the theorems that have failed. If it stays
// unknown, it gets its warnings within that time too.
func (j *job) attempt(i int, failed []int) *outcome {
	deadline := time.Now().Add(j.options.Timeout)
	ctx, cancel := context.WithDeadline(j.traces[i].ctx, deadline.Add(grace))
	defer cancel()
	var warnings []Warning
	examining := standBy(ctx, deadline.Add(-j.options.Timeout/3), func(ctx context.Context) {
		ctx, end := trace.Start(ctx, seekingVacuity)
		warnings = j.warnings(ctx, i, nil)
		end(len(warnings) > 0)
	})
	o := j.decide(ctx, deadline, i, failed)
	if o.proved != nil || o.Status == Refuted {
		examining.drop()
		return o
	}
	j.progress(i, seekingVacuity)
	examining.await()
	o.Warnings, o.examined = warnings, true
	return o
}

// decide searches until the deadline for a proof and for a counterexample, with more effort at each
// level. A failure is explained before the outer context ends.
func (j *job) decide(outer context.Context, deadline time.Time, i int, failed []int) *outcome {
	ctx, leave := j.begin(outer, time.Until(deadline))
	defer leave()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	o := &outcome{Theorem: Theorem{Status: Unknown, Reason: "no proof was found"}}
	var explaining *standby
	defer func() { explaining.drop() }()
	explain := func(tree *proof.Tree, cutOff bool) {
		explaining.drop()
		explaining = standBy(outer, deadline.Add(-j.options.Timeout/6), func(ctx context.Context) {
			ctx, end := trace.Start(ctx, "explaining")
			o.PartialInvariants = j.partialInvariants(tree)
			o.Goals, o.Faults = j.explain(ctx, j.file.Theorems[i].Statement, tree, cutOff)
			end(len(o.Faults) > 0)
		})
	}
	root := proof.Root(j.file.Signature, j.file.Theorems[i].Statement)
	r := j.startRefuter(ctx, j.file.Theorems[i].Statement, cancel)
	var tree *proof.Tree
	for level := range search.Levels {
		t := j.search(ctx, i, root, j.engine(), level, failed)
		if t.Closed() && ctx.Err() == nil {
			if c := r.stop(); c != nil && c.Confirmed {
				return &outcome{Theorem: Theorem{Status: Refuted, Counterexample: c}}
			}
			explaining.drop()
			return j.orWithoutCalls(ctx, j.finish(ctx, i, root, t, failed), i, root, level, failed)
		}
		if ctx.Err() != nil {
			if tree == nil { // the time ran out at the first level
				if tree = t; t.Closed() { // just too late
					tree = root.Open(noTime)
				}
				explain(tree, true)
			}
			break
		}
		explain(t, false)
		r.failed(ctx, level)
		if tree = t; script.IsStuck(t) {
			break
		}
	}
	timedOut := ctx.Err() != nil
	if !timedOut && !script.IsStuck(tree) {
		_, end := j.doing(ctx, i, "looking for a counterexample")
		r.finish(ctx)
		end(r.found != nil && r.found.Confirmed)
	}
	if o.Counterexample = r.stop(); o.Counterexample != nil && o.Counterexample.Confirmed {
		return &outcome{Theorem: Theorem{Status: Refuted, Counterexample: o.Counterexample}}
	}
	if o.Searched = r.searched; timedOut {
		o.Reason = j.outOfTime()
	}
	if timedOut && o.Searched == nil {
		o.Reason += ", before any search for a counterexample had ended"
	}
	leave()
	j.progress(i, "explaining")
	explaining.await()
	return o
}

const noWitness = "an arithmetic goal has no witness"

// orWithoutCalls searches again if a proof has failed for want of a witness. An engine that makes
// no call leads the search to other strategies.
func (j *job) orWithoutCalls(ctx context.Context, o *outcome, i int, root proof.Goal, from int, failed []int) *outcome {
	for level := from; o.Reason == noWitness && level < search.Levels; level++ {
		if t := j.search(ctx, i, root, j.engine().With(engine.WitnessesOnly), level, failed); t.Closed() && !t.HasCall() && ctx.Err() == nil {
			return j.finish(ctx, i, root, t, failed)
		}
	}
	return o
}

func (j *job) search(ctx context.Context, i int, root proof.Goal, e engine.Engine, level int, failed []int) *proof.Tree {
	ctx, end := j.doing(ctx, i, fmt.Sprintf("searching, effort %d of %d", level+1, search.Levels))
	t := perform(ctx, j.task(i, e, level, failed), root)
	end(t.Closed())
	return t
}

// refused looks for a counterexample to a theorem whose proof has a false call, or was not accepted
// by the checker. That is how an error of Z3 shows. The caller holds no core.
func (j *job) refused(i int, reason string) *outcome {
	j.progress(i, "looking for a counterexample")
	ctx, cancel := j.begin(j.traces[i].ctx, j.options.Timeout)
	defer cancel()
	for level := range search.Levels {
		insist := func(ctx context.Context) *Counterexample {
			return j.problem(j.file.Theorems[i].Statement).Insist(ctx, level)
		}
		if c, _ := j.refuteBy(ctx, insist); c != nil && c.Confirmed {
			return &outcome{Theorem: Theorem{Status: Refuted, Counterexample: c}}
		}
	}
	return unknown(reason)
}

func unknown(reason string) *outcome {
	return &outcome{Theorem: Theorem{Status: Unknown, Reason: reason}}
}

func (p *Prover) outOfTime() string {
	return fmt.Sprintf("the timeout of %v ran out", p.options.Timeout)
}

func (j *job) task(i int, e engine.Engine, level int, failed []int) proof.Task {
	p := search.New(e, j.workers, level)
	p.Thorough = true
	var citable []spec.Theorem
	for k, t := range j.file.Theorems[:i] {
		if slices.Contains(failed, k) {
			continue
		}
		if citable = append(citable, t); t.Lemma {
			p.Lemmas = append(p.Lemmas, t.Statement)
		}
	}
	if s := j.model.scripts[j.file.Theorems[i].Name]; s != nil {
		return s.Task(p, citable)
	}
	return p.Prove
}

// finish turns a closed tree into steps, with the arithmetic that the options ask for.
func (j *job) finish(ctx context.Context, i int, root proof.Goal, tree *proof.Tree, failed []int) *outcome {
	var resisting *proof.Tree
	if j.options.Arithmetic != Oracle {
		var falsity *falsify.Finding
		replacing, end := j.doing(ctx, i, "looking for witnesses")
		tree, resisting, falsity = j.withWitnesses(replacing, tree)
		switch end(resisting == nil); {
		case falsity != nil:
			cores.Release(ctx)
			return j.refused(i, disagreement(falsity))
		case ctx.Err() != nil:
			o := unknown(j.outOfTime() + " in the search for witnesses")
			if resisting != nil {
				o.Goals = j.openGoals(resisting)
			}
			return o
		}
	}
	steps, err := proof.Flatten(root, tree)
	if err != nil {
		return unknown("the proof cannot be written: " + err.Error())
	}
	if _, failure := j.settle(ctx, i, steps, keepCalls); failure != nil {
		return failure
	}
	if resisting != nil && j.options.Arithmetic == WitnessesOnly {
		o := unknown(noWitness)
		o.Goals = j.openGoals(resisting)
		return o
	}
	return &outcome{Theorem: Theorem{Invariants: j.foundInvariants(tree)}, proved: j.citing(i, steps, failed)}
}

// witnessLevel returns the effort with which witnesses are to replace calls.
func (j *job) witnessLevel() int {
	switch j.options.Arithmetic {
	case Oracle:
		return keepCalls
	case WitnessesOnly:
		return utmostLevel
	}
	return 1
}

// withWitnesses replaces oracle calls. It also returns the goals that resist, or nil, and the
// counterexample to one of them, or nil.
func (j *job) withWitnesses(ctx context.Context, tree *proof.Tree) (replaced, resisting *proof.Tree, falsity *falsify.Finding) {
	var open []*proof.Tree
	replaced = proof.ReplaceCalls(tree, func(g proof.Goal) *proof.Tree {
		if falsity != nil || len(open) > 0 && j.options.Arithmetic == WitnessesOnly {
			return open[0]
		}
		t := g.Open("the goal has a counterexample")
		if falsity, _ = timely(ctx, func() *falsify.Finding { return falsify.Glance(ctx, j.searching, g.Sequent()) }); falsity == nil {
			t = j.witness(ctx, g, j.witnessLevel())
		}
		if engine.IsFalse(t) {
			falsity = falseByWitnessSearch()
		}
		if !t.Closed() {
			open = append(open, t)
		}
		return t
	})
	if len(open) == 0 {
		return replaced, nil, nil
	}
	return replaced, proof.Failed(open...), falsity
}
