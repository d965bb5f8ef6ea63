package prover

import (
	"context"

	"github.com/qdl-prover/qdl/prover/internal/search/trace"
)

// Span says how often an activity or a strategy ran for a theorem, and how long. Its fields are
// Name, Runs, Successes, Seconds and Within. The names may change from release to release.
type Span = trace.Span

// traced is the context of the work on one theorem, and what has been recorded in it.
type traced struct {
	ctx   context.Context
	spans func() []*Span
}

func newTraced(ctx context.Context, record bool) traced {
	if !record {
		return traced{ctx, func() []*Span { return nil }}
	}
	ctx, spans := trace.Record(ctx)
	return traced{ctx, spans}
}

func (j *job) progress(i int, activity string) {
	if j.request.Progress != nil {
		j.request.Progress(j.file.Theorems[i].Name, activity)
	}
}

// doing announces an activity, and begins its span.
func (j *job) doing(ctx context.Context, i int, activity string) (context.Context, func(succeeded bool)) {
	j.progress(i, activity)
	return trace.Start(trace.Listening(ctx, func(detail string) { j.progress(i, activity+": "+detail) }), activity)
}
