package loop

import (
	"context"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/prover/internal/search/infer"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
)

// ByInference learns candidates from runs of the loop, and proves those that are needed.
func ByInference(ctx context.Context, p execute.Prover, g proof.Goal, f proof.Formula, effort infer.Effort) *proof.Tree {
	l := g.Line()
	given, known, err := entering(ctx, p, l, f)
	if err != nil {
		return nil
	}
	problem := infer.Problem{Body: f.Kid(0).Kid(0), Claim: f.Kid(1), Known: known}
	for _, hint := range given {
		problem.Hints = append(problem.Hints, formula.Parts(hint)...)
	}
	h := houdini{prover: p.Trying(), goal: l.Goal, loop: f}
	for candidates := range infer.Invariants(ctx, problem, effort) {
		proving, end := trace.Start(ctx, "proving the candidates")
		t := h.run(proving, candidates)
		if end(t != nil); t != nil {
			return l.Close(t)
		}
	}
	return nil
}
