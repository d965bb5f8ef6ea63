package prover

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover/internal/model/importer"
	"github.com/qdl-prover/qdl/prover/internal/model/names"
	"github.com/qdl-prover/qdl/spec"
)

// job is one call of Prove.
type job struct {
	*Prover
	ctx     context.Context
	model   *Model
	file    *spec.File
	names   names.Names
	request Request

	earlier  map[int]*proved     // by index in the file: the stored proofs that the checker accepts
	reused   []func() *outcome   // what becomes of each of those; nil if it is of no use
	traces   []traced            // for each theorem
	outcomes []func() *outcome   // each theorem is worked on once, when it is first needed
	accepted map[[32]byte]string // what the checker said of some bytes: "" or a reason; under the lock
}

// proved is a proof whose steps the rules accept.
type proved struct {
	steps  []cert.Step
	lemmas []int // the earlier theorems that it cites
}

// outcome is what became of one theorem. It has a proof only if the checker has accepted that.
type outcome struct {
	Theorem
	*proved
	examined bool // it has its warnings already
}

func (p *Prover) newJob(ctx context.Context, model *Model, request Request) *job {
	j := &job{Prover: p, ctx: ctx, model: model, file: model.File(), names: names.Of(model.File()), request: request, accepted: map[[32]byte]string{}}
	j.earlier = j.reusable()
	for i := range j.file.Theorems {
		j.traces = append(j.traces, newTraced(ctx, request.Trace))
		j.reused = append(j.reused, sync.OnceValue(func() *outcome { return j.reuse(i) }))
		j.outcomes = append(j.outcomes, sync.OnceValue(func() *outcome { return j.work(i) }))
	}
	return j
}

// report returns the outcome of a chosen entry.
func (j *job) report(entry importer.Entry) Theorem {
	t := Theorem{Status: Unsupported, Reason: entry.Unsupported}
	if entry.Unsupported == "" {
		i := j.model.index(entry.Name)
		o := j.outcomes[i]()
		if t = o.Theorem; t.Status != Refuted && !o.examined && !j.request.NoSearch {
			started := time.Now()
			ctx, end := j.doing(j.traces[i].ctx, i, seekingVacuity)
			t.Warnings = j.warnings(ctx, i, o.proved)
			end(len(t.Warnings) > 0)
			t.Seconds += time.Since(started).Seconds()
		}
		t.Trace = j.traces[i].spans()
		j.progress(i, "")
	}
	j.model.locate(&t)
	t.File, t.Name, t.Position, t.Notes = j.model.name, entry.Name, positionOf(entry.Pos), entry.Notes
	if t.Seconds = math.Round(t.Seconds*1000) / 1000; entry.Title != entry.Name {
		t.Title = entry.Title
	}
	return t
}

const withoutZ3 = "; Z3 is not installed, and would decide more nonlinear and quantified arithmetic"

// work settles a theorem. It first assumes all the theorems that it may cite, and then settles
// those that its proof does cite. Only if one of them fails does it search again.
func (j *job) work(i int) *outcome {
	if o := j.reused[i](); o != nil {
		return o
	}
	if j.request.NoSearch {
		return unknown("no certificate holds a proof of it")
	}
	defer j.progress(i, "")
	var failed []int
	var seconds float64
	for {
		started := time.Now()
		o := j.attempt(i, failed)
		seconds += time.Since(started).Seconds()
		if o.Seconds = seconds; o.proved == nil {
			if len(failed) > 0 && o.Status == Unknown {
				o.Reason += "; it would follow from " + spec.Escape(j.file.Theorems[failed[0]].Name) + ", which is not proved"
			}
			if j.noSolver != nil && o.Status == Unknown {
				o.Reason += withoutZ3
			}
			return o
		}
		if k := slices.IndexFunc(o.lemmas, func(k int) bool { return j.outcomes[k]().proved == nil }); k >= 0 {
			failed = append(failed, o.lemmas[k])
			continue
		}
		_, end := j.doing(j.traces[i].ctx, i, "checking")
		started = time.Now()
		_, err := j.check(j.withLemmas(map[int]*proved{i: o.proved}))
		if end(err == nil); err != nil {
			o = j.refused(i, err.Error())
		} else {
			o = counted(o.Theorem, o.proved)
		}
		o.Seconds = seconds + time.Since(started).Seconds()
		return o
	}
}

func counted(t Theorem, p *proved) *outcome {
	t.Status, t.Steps = Proved, len(p.steps)
	t.OracleCalls, t.Witnesses = count(p.steps, "oracle"), count(p.steps, "witness")
	return &outcome{Theorem: t, proved: p}
}

func count(steps []cert.Step, rule string) (n int) {
	for _, step := range steps {
		if step.Rule == rule {
			n++
		}
	}
	return n
}

// citing finds the theorems before the i-th that some steps cite. It returns nil if one is missing.
func (j *job) citing(i int, steps []cert.Step, failed []int) *proved {
	p := &proved{steps: steps}
	for _, step := range steps {
		if step.Rule != "lemma" || len(step.Nodes) != 1 {
			continue
		}
		k := 0
		for k < i && (!j.file.Theorems[k].Statement.Is(step.Nodes[0]) || slices.Contains(failed, k)) {
			k++
		}
		if k == i {
			return nil
		}
		if !slices.Contains(p.lemmas, k) {
			p.lemmas = append(p.lemmas, k)
		}
	}
	return p
}

// withLemmas adds the proofs of all that the given ones cite, directly or not.
func (j *job) withLemmas(proofs map[int]*proved) map[int]*proved {
	for i := len(j.file.Theorems) - 1; i >= 0; i-- {
		if proofs[i] != nil {
			for _, k := range proofs[i].lemmas {
				proofs[k] = j.outcomes[k]().proved
			}
		}
	}
	return proofs
}

func (j *job) certificate(proofs map[int]*proved) *cert.Certificate {
	c := &cert.Certificate{Signature: j.file.Signature}
	for _, i := range slices.Sorted(maps.Keys(proofs)) {
		c.Theorems = append(c.Theorems, cert.Theorem{Name: j.file.Theorems[i].Name, Statement: j.file.Theorems[i].Statement, Proof: proofs[i].steps})
	}
	return c
}

// check returns the certificate of some proofs, if the checker accepts those bytes.
func (j *job) check(proofs map[int]*proved) ([]byte, error) {
	c := j.certificate(proofs)
	data, err := cert.Encode(c)
	if err != nil {
		return nil, fmt.Errorf("the proof cannot be written: %w", err)
	}
	j.checking.Lock()
	defer j.checking.Unlock()
	key := sha256.Sum256(data)
	reason, known := j.accepted[key]
	if !known {
		result, err := j.checkOnCores(j.ctx, c, data)
		if err != nil {
			return nil, err
		}
		if result.Verdict != checker.Accepted {
			reason = "the checker did not accept the proof: " + result.Reason
		}
		j.accepted[key] = reason
	}
	if reason != "" {
		return nil, errors.New(reason)
	}
	return data, nil
}

// certify adds the certificate to a result.
func (j *job) certify(result *Result) (err error) {
	proofs, chosen := map[int]*proved{}, map[int]bool{}
	for _, t := range result.Theorems {
		i := j.model.index(t.Name)
		if chosen[i] = true; t.Status == Proved {
			proofs[i] = j.outcomes[i]().proved
		}
	}
	proofs = j.withLemmas(proofs)
	for _, i := range slices.Sorted(maps.Keys(j.earlier)) {
		if proofs[i] != nil || chosen[i] {
			continue
		}
		if p := j.kept(i); p != nil && !slices.ContainsFunc(p.lemmas, func(k int) bool { return proofs[k] == nil }) {
			proofs[i], result.Kept = p, append(result.Kept, j.file.Theorems[i].Name)
		}
	}
	for _, i := range slices.Sorted(maps.Keys(j.earlier)) {
		if proofs[i] == nil && j.noSolver != nil && j.options.Arithmetic != WitnessesOnly {
			return fmt.Errorf("the stored proof of %s rests on Z3, and would be lost: %w", spec.Escape(j.file.Theorems[i].Name), j.noSolver)
		}
	}
	if len(proofs) > 0 {
		result.Certificate, err = j.check(proofs)
	}
	return err
}
