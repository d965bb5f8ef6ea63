package prover

import (
	"context"
	"io"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover/internal/search/vacuity"
	"github.com/qdl-prover/qdl/spec"
)

// Unexamined is the kind of the warning that the search for vacuity did not end. A theorem that
// has it may have other faults too.
const Unexamined = "not-examined"

const seekingVacuity = "looking for vacuity" // the name of that activity

// Warnings looks for vacuity in the theorems of a certificate, and returns the warnings by name.
// With a model, which may be nil, they have its positions.
func (p *Prover) Warnings(ctx context.Context, c *cert.Certificate, model *Model) map[string][]Warning {
	known, warnings := invariantsOf(ctx, c), map[string][]Warning{}
	for _, t := range c.Theorems {
		if model != nil {
			if i := model.index(t.Name); i >= 0 && model.File().Theorems[i].Statement.Is(t.Statement) {
				t.Statement = model.File().Theorems[i].Statement
			}
		}
		warnings[t.Name] = p.examine(ctx, c.Signature, t.Statement, known[t.Name])
		if model != nil {
			model.locate(&Theorem{Warnings: warnings[t.Name]})
		}
	}
	return warnings
}

// warnings examines a theorem, with the invariants of its proof if it has one.
func (j *job) warnings(ctx context.Context, i int, p *proved) []Warning {
	var known vacuity.Invariants
	if p != nil {
		known = invariantsOf(ctx, j.certificate(j.withLemmas(map[int]*proved{i: p})))[j.file.Theorems[i].Name]
	}
	return j.examine(ctx, j.file.Signature, j.file.Theorems[i].Statement, known)
}

// invariantsOf returns nil if the context ends in a long step of the replay.
func invariantsOf(ctx context.Context, c *cert.Certificate) map[string]vacuity.Invariants {
	all, _ := timely(ctx, func() map[string]vacuity.Invariants {
		known := map[string]vacuity.Invariants{}
		for _, t := range c.Theorems {
			known[t.Name] = vacuity.Invariants{}
		}
		left := 0
		for _, t := range c.Theorems {
			left += count(t.Proof, "ind") + count(t.Proof, "diff-cut")
		}
		_ = checker.Replay(c, func(r checker.Replayed) error { // a fault only leaves fewer invariants
			if known[r.Theorem.Name].Note(r) {
				left--
			}
			if left == 0 {
				return io.EOF
			}
			return ctx.Err()
		})
		return known
	})
	return all
}

func (p *Prover) examine(ctx context.Context, signature spec.Signature, statement *spec.Node, known vacuity.Invariants) (warnings []Warning) {
	ctx, cancel := p.begin(ctx, p.options.Timeout)
	defer cancel()
	defer func() {
		if fault := recover(); fault != nil || ctx.Err() != nil {
			warnings = append(warnings, Warning{Note{positionOf(statement.Pos()), "the search for vacuity did not end; try a longer timeout"}, Unexamined})
		}
	}()
	found, _ := timely(ctx, func() []vacuity.Warning { return vacuity.Check(ctx, p.adviser(), signature, statement, known) })
	for _, w := range found {
		warnings = append(warnings, Warning{Note{positionOf(w.Pos), w.Message}, w.Kind})
	}
	return warnings
}
