package prover

import (
	"slices"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// reusable returns the proofs in the earlier certificates that the checker accepts for this model.
func (j *job) reusable() map[int]*proved {
	candidates := map[spec.ID][]cert.Theorem{}
	for _, data := range j.request.Earlier {
		c, err := cert.Decode(data)
		if err != nil {
			continue
		}
		for _, t := range c.Theorems {
			calls := count(t.Proof, "oracle")
			if calls == 0 || j.options.Arithmetic == Oracle {
				candidates[t.Statement.ID()] = append(candidates[t.Statement.ID()], t)
			}
		}
	}
	// Mostly all are sound, and one check settles it.
	all := j.gather(candidates, func(map[int]*proved, int) bool { return true })
	if _, err := j.check(all); len(all) == 0 || err == nil {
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
		_, err := j.check(needed)
		return err == nil
	})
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
