package prover

import (
	"context"
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/script"
	"github.com/qdl-prover/qdl/prover/internal/search"
	"github.com/qdl-prover/qdl/prover/internal/witness"
	"github.com/qdl-prover/qdl/spec"
)

// attempt searches for a proof and for a counterexample, with more effort at each level, without
// citing the theorems that have failed.
func (j *job) attempt(i int, failed []int) *outcome {
	ctx, cancel := context.WithTimeout(j.ctx, j.options.Timeout)
	defer cancel()
	root := proof.Root(j.file.Signature, j.file.Theorems[i].Statement)
	r := j.startRefuter(ctx, j.file.Theorems[i].Statement, cancel)
	var tree *proof.Tree
	for level := range search.Levels {
		j.progress(i, fmt.Sprintf("searching, effort %d of %d", level+1, search.Levels))
		t := j.task(i, level, failed).Guarded(ctx, root)
		if t.Closed() && ctx.Err() == nil {
			r.stop()
			return j.finish(ctx, i, root, t, failed)
		}
		if ctx.Err() != nil {
			break
		}
		r.await(level)
		if tree = t; script.IsStuck(t) {
			break
		}
	}
	o := &outcome{Theorem: Theorem{Status: Unknown, Reason: "no proof was found"}}
	timedOut := ctx.Err() != nil
	if o.Counterexample = r.stop(); o.Counterexample != nil && o.Counterexample.Confirmed {
		o.Status, o.Reason = Refuted, ""
		return o
	}
	if timedOut {
		o.Reason = j.outOfTime()
	}
	if tree != nil {
		j.progress(i, "explaining")
		o.Goals, o.Faults = openGoals(tree), j.faults(tree)
	}
	return o
}

// refused looks for a counterexample to a theorem whose proof the checker did not accept, since that
// is how an error of Z3 shows.
func (j *job) refused(i int, cause error) *outcome {
	ctx, cancel := context.WithTimeout(j.ctx, j.options.Timeout)
	defer cancel()
	for level := range search.Levels {
		if c := j.refute(ctx, j.file.Theorems[i].Statement, level); c != nil && c.Confirmed {
			return &outcome{Theorem: Theorem{Status: Refuted, Counterexample: c}}
		}
	}
	return &outcome{Theorem: Theorem{Status: Unknown, Reason: cause.Error()}}
}

func (j *job) outOfTime() string { return fmt.Sprintf("the timeout of %v ran out", j.options.Timeout) }

func (j *job) task(i, level int, failed []int) proof.Task {
	p := search.Prover{Engine: j.engine(), Level: level, Thorough: true}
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
	unknown := func(reason string) *outcome { return &outcome{Theorem: Theorem{Status: Unknown, Reason: reason}} }
	if j.options.Arithmetic != Oracle {
		j.progress(i, "looking for witnesses")
		var resisting *proof.Tree
		switch tree, resisting = j.withWitnesses(ctx, tree); {
		case ctx.Err() != nil:
			return unknown(j.outOfTime() + " in the search for witnesses")
		case resisting != nil && j.options.Arithmetic == WitnessesOnly:
			o := unknown("an arithmetic goal has no witness")
			o.Goals = openGoals(resisting)
			return o
		}
	}
	steps, err := proof.Flatten(root, tree)
	if err != nil {
		return unknown("the proof cannot be written: " + err.Error())
	}
	return &outcome{Theorem{Invariants: foundInvariants(tree)}, j.citing(i, steps, failed)}
}

// withWitnesses replaces oracle calls. It also returns the goals that resist, or nil.
func (j *job) withWitnesses(ctx context.Context, tree *proof.Tree) (replaced, resisting *proof.Tree) {
	level := 1
	if j.options.Arithmetic == WitnessesOnly {
		level = 2
	}
	var find proof.Task = func(ctx context.Context, g proof.Goal) *proof.Tree { return witness.Prove(ctx, j.searching, g, level) }
	var open []*proof.Tree
	replaced = proof.ReplaceCalls(tree, func(g proof.Goal) *proof.Tree {
		if len(open) > 0 && j.options.Arithmetic == WitnessesOnly {
			return open[0]
		}
		t := find.Guarded(ctx, g)
		if !t.Closed() {
			open = append(open, t)
		}
		return t
	})
	if len(open) == 0 {
		return replaced, nil
	}
	return replaced, proof.Failed(open...)
}
