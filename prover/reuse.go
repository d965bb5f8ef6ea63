package prover

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/spec"
)

// reuse makes the outcome of a theorem from its earlier proof, whose calls it treats like those of a
// new one. It returns nil if there is no such proof, or none that the options allow.
func (j *job) reuse(i int) *outcome {
	earlier := j.earlier[i]
	lacking := func(k int) bool { return j.reused[k]() == nil || j.reused[k]().proved == nil }
	if earlier == nil || slices.ContainsFunc(earlier.lemmas, lacking) {
		return nil
	}
	if count(earlier.steps, "oracle") == 0 {
		return counted(Theorem{Reused: true}, earlier)
	}
	defer j.progress(i, "")
	started := time.Now()
	ctx, cancel := context.WithTimeout(j.traces[i].ctx, j.options.Timeout)
	defer cancel()
	steps, o := j.settle(ctx, i, earlier.steps, j.witnessLevel())
	if o == nil {
		p := &proved{steps, earlier.lemmas}
		if !j.allows(p) {
			return nil
		}
		if count(steps, "oracle") < count(earlier.steps, "oracle") {
			if _, err := j.check(j.withLemmas(map[int]*proved{i: p})); err != nil {
				return nil
			}
		}
		o = counted(Theorem{Reused: true}, p)
	}
	o.Seconds = time.Since(started).Seconds()
	return o
}

func (j *job) allows(p *proved) bool {
	return j.options.Arithmetic != WitnessesOnly && j.noSolver == nil || count(p.steps, "oracle") == 0
}

// kept returns the proof to keep of a theorem that was not chosen, or nil. No verdict is given on
// it, so it stays as it is unless the options rule its calls out.
func (j *job) kept(i int) *proved {
	if j.allows(j.earlier[i]) {
		return j.earlier[i]
	}
	if o := j.reused[i](); o != nil {
		return o.proved
	}
	return nil
}

// reusable returns the proofs in the earlier certificates that the checker accepts for this model.
// Without Z3 their calls are not confirmed, and serve only to be rewritten.
func (j *job) reusable() map[int]*proved {
	candidates := map[spec.ID][]cert.Theorem{}
	for _, data := range j.request.Earlier {
		c, err := cert.Decode(data)
		if err != nil {
			continue
		}
		for _, t := range c.Theorems {
			candidates[t.Statement.ID()] = append(candidates[t.Statement.ID()], t)
		}
	}
	if j.options.Arithmetic != Oracle {
		for _, all := range candidates {
			slices.SortStableFunc(all, func(a, b cert.Theorem) int { return count(a.Proof, "oracle") - count(b.Proof, "oracle") })
		}
	}
	// Mostly all are sound, and one check settles it.
	all := j.gather(candidates, func(map[int]*proved, int) bool { return true })
	if len(all) == 0 || j.sound(all) {
		return all
	}
	return j.gather(candidates, func(proofs map[int]*proved, i int) bool {
		needed := map[int]*proved{i: proofs[i]}
		for ; i >= 0; i-- {
			if needed[i] != nil {
				for _, k := range needed[i].lemmas {
					needed[k] = proofs[k]
				}
			}
		}
		return j.sound(needed)
	})
}

func (j *job) sound(proofs map[int]*proved) bool {
	_, err := j.check(proofs)
	return err == nil || j.noSolver != nil && wantsSolver(err)
}

// wantsSolver reports whether the checker has accepted all steps, and found no solver for the calls.
func wantsSolver(err error) bool {
	_, missing := errors.AsType[*oracle.NotFoundError](err)
	return missing
}

// gather takes, for each theorem, the first candidate that passes and whose lemmas have one too.
// Those of the same name come first.
func (j *job) gather(candidates map[spec.ID][]cert.Theorem, passes func(proofs map[int]*proved, i int) bool) map[int]*proved {
	proofs := map[int]*proved{}
	for i, t := range j.file.Theorems {
		all := candidates[t.Statement.ID()]
		namesakes := slices.DeleteFunc(slices.Clone(all), func(c cert.Theorem) bool { return c.Name != t.Name })
		if len(namesakes) > 0 {
			all = namesakes
		}
		for _, candidate := range all {
			p := j.citing(i, candidate.Proof, nil)
			if p == nil || slices.ContainsFunc(p.lemmas, func(k int) bool { return proofs[k] == nil }) {
				continue
			}
			if proofs[i] = p; passes(proofs, i) {
				break
			}
			delete(proofs, i)
		}
	}
	return proofs
}
