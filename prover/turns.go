package prover

import (
	"context"
	"sync"
	"time"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/proof"
)

// begin starts a search that has a time limit and a core. A core that the context held is given up.
func (p *Prover) begin(ctx context.Context, limit time.Duration) (_ context.Context, end func()) {
	cores.Release(ctx)
	ctx, cancel := context.WithTimeout(ctx, limit)
	ctx = cores.Join(p.cores.In(ctx))
	return ctx, func() {
		cancel()
		cores.Release(ctx)
	}
}

// patience is how long a search gets to notice that its context has ended.
const patience = 300 * time.Millisecond

// timely runs a search, and reports whether it returned. One that is in a long step when its context
// ends is left behind, and stops at its next count of work. So it may write nothing that the caller
// still reads. A panic is the caller's.
func timely[T any](ctx context.Context, search func() T) (result T, returned bool) {
	ended := make(chan func() T, 1)
	go func() {
		defer func() {
			if fault := recover(); fault != nil {
				ended <- func() T { panic(fault) }
			}
		}()
		found := search()
		ended <- func() T { return found }
	}()
	select {
	case outcome := <-ended:
		return outcome(), true
	case <-ctx.Done():
	}
	select {
	case outcome := <-ended:
		return outcome(), true
	case <-time.After(patience):
		return result, false
	}
}

// perform runs a task as a timely search, whose faults become open goals.
func perform(ctx context.Context, task proof.Task, g proof.Goal) *proof.Tree {
	if t, returned := timely(ctx, func() *proof.Tree { return task.Guarded(ctx, g) }); returned {
		return t
	}
	return g.Open(noTime)
}

// standby is work whose result is wanted only if a search fails. If the search lasts, the work begins
// beside it, so that the result is there when the time is up.
type standby struct {
	timer  *time.Timer
	once   sync.Once
	work   func()
	cancel context.CancelFunc
}

// standBy begins the work at a time, unless it is awaited or dropped before. The context holds no core.
func standBy(ctx context.Context, at time.Time, work func(context.Context)) *standby {
	ctx, cancel := context.WithCancel(ctx)
	s := &standby{work: func() { work(ctx) }, cancel: cancel}
	s.timer = time.AfterFunc(time.Until(at), func() { s.once.Do(s.work) })
	return s
}

// await returns once the work is done.
func (s *standby) await() {
	s.timer.Stop()
	s.once.Do(s.work)
	s.cancel()
}

// drop returns once the work has stopped, if it had begun. Nil has no work.
func (s *standby) drop() {
	if s != nil {
		s.timer.Stop()
		s.cancel()
		s.once.Do(func() {})
	}
}
