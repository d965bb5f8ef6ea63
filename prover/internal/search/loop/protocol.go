package loop

import (
	"context"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/prover/internal/search/synthesis"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

// IsProtocol reports whether [α*]p is one for BySynthesis.
func IsProtocol(_ execute.Prover, f proof.Formula) bool {
	return synthesis.Applies(synthesis.Problem{Body: f.Kid(0).Kid(0), Claim: f.Kid(1)})
}

// BySynthesis finds an invariant that holds with a few objects, and proves it for any number.
func BySynthesis(ctx context.Context, p execute.Prover, g proof.Goal, f proof.Formula, passes []synthesis.Pass) *proof.Tree {
	l := g.Line()
	given, known, err := entering(ctx, p, l, f)
	if err != nil {
		return nil
	}
	problem := synthesis.Problem{Body: f.Kid(0).Kid(0), Claim: f.Kid(1), Known: known}
	for _, hint := range given {
		problem.Hints = append(problem.Hints, formula.Parts(hint)...)
	}
	for conjuncts := range synthesis.Invariants(ctx, problem, passes) {
		step := proof.On("ind", f, spec.And.Join(conjuncts...))
		step.Guessed = true
		proving, end := trace.Start(ctx, "proving the candidates")
		t := induct(proving, p.Trying(), l.Goal, step)
		if end(t.Closed()); t.Closed() {
			return l.Close(t)
		}
	}
	return nil
}
