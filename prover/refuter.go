package prover

import (
	"context"
	"sync"
	"time"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/refute"
	"github.com/qdl-prover/qdl/spec"
)

// refuter looks for a counterexample beside the search for a proof. It always takes the same steps in
// the same order, so the load decides only how far it gets.
type refuter struct {
	failures chan int      // the levels at which the search for a proof has failed, counted from 1
	glanced  chan struct{} // closed after the first step
	ended    chan struct{}
	cancel   context.CancelFunc

	deepening refute.Deepening // a step that was left behind may still write it
	searched  *Extent
	found     *Counterexample
}

// step is one of the refuter's. So that it does not slow a proof down, it begins only once the search
// for that has failed at so many levels, or has used a share of its time.
type step struct {
	failures int
	share    time.Duration // 1 in so many
	run      func(context.Context) *Counterexample
}

// gaveUp stands for the failures of a search for a proof that has ended.
const gaveUp = 3

func (r *refuter) steps() []step {
	ask := func(level int) func(context.Context) *Counterexample {
		return func(ctx context.Context) *Counterexample { return r.deepening.Ask(ctx, level) }
	}
	deepen := r.deepening.Next
	return []step{
		{1, 30, ask(0)}, {1, 30, deepen},
		{2, 15, deepen}, {2, 15, ask(1)}, {2, 6, deepen}, {gaveUp, 4, deepen},
		{gaveUp, 2, deepen}, {gaveUp, 2, ask(2)}, {gaveUp, 2, r.deepening.Rest},
	}
}

func (j *job) problem(statement *spec.Node) refute.Problem {
	limit := Extent{Rounds: j.options.Rounds, Objects: j.options.Objects}
	return refute.Problem{Session: j.refuting, Signature: j.file.Signature, Statement: statement, Limit: limit}
}

func (j *job) startRefuter(ctx context.Context, statement *spec.Node, refuted func()) *refuter {
	r := &refuter{failures: make(chan int, gaveUp+1), glanced: make(chan struct{}), ended: make(chan struct{})}
	r.deepening.Problem = j.problem(statement)
	ctx, r.cancel = context.WithCancel(ctx)
	started, span := time.Now(), min(j.options.Timeout, time.Minute)
	go func() {
		defer close(r.ended)
		ctx := cores.Join(ctx)
		defer cores.Release(ctx)
		failures, glanced := 0, sync.OnceFunc(func() { close(r.glanced) })
		for _, s := range r.steps() {
			cores.Release(ctx)
			for patient := true; patient && failures < s.failures; {
				select {
				case failures = <-r.failures:
				case <-time.After(span/s.share - time.Since(started)):
					patient = false
				case <-ctx.Done():
					patient = false
				}
			}
			c, returned := j.refuteBy(ctx, s.run)
			if returned {
				r.searched = r.deepening.Searched
			}
			if c != nil && (c.Confirmed || r.found == nil) {
				if r.found = c; c.Confirmed {
					refuted()
				}
			}
			glanced()
		}
	}()
	return r
}

// refuteBy returns nil for want of a counterexample, and also if its search has a fault. It
// reports whether that search ran and returned.
func (j *job) refuteBy(ctx context.Context, find func(context.Context) *Counterexample) (c *Counterexample, returned bool) {
	defer func() { _ = recover() }()
	if cores.Ended(ctx) {
		return nil, false
	}
	return timely(ctx, func() *Counterexample { return refute.Respell(find(ctx), j.names.Print) })
}

// failed tells the refuter that the search for a proof has failed at a level, and waits for its first step.
func (r *refuter) failed(ctx context.Context, level int) {
	cores.Release(ctx)
	r.failures <- level + 1
	<-r.glanced
}

// finish lets the refuter go on until it has nothing left to try, or its time is up.
func (r *refuter) finish(ctx context.Context) {
	cores.Release(ctx)
	r.failures <- gaveUp
	<-r.ended
}

func (r *refuter) stop() *Counterexample {
	r.cancel()
	<-r.ended
	return r.found
}
