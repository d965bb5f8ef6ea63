package proof

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/qdl-prover/qdl/prover/internal/cores"
)

// Task is a tactic that stops when its context ends.
type Task func(context.Context, Goal) *Tree

// In returns the task as a tactic.
func (task Task) In(ctx context.Context) Tactic {
	return func(g Goal) *Tree { return task(ctx, g) }
}

// Guarded runs the task, and turns a fault of the prover into an open goal.
func (task Task) Guarded(ctx context.Context, g Goal) (t *Tree) {
	defer func() {
		if fault := recover(); fault != nil {
			t = g.Open(fmt.Sprint("internal error, please report it: ", fault))
		}
	}()
	return task(ctx, g)
}

// Workers lets idle cores start on later premises. The result is the one that a single core gets.
type Workers struct {
	idle atomic.Int64
}

// NewWorkers returns workers for a number of cores.
func NewWorkers(jobs int) *Workers {
	w := new(Workers)
	w.idle.Store(int64(jobs))
	return w
}

// Occupy counts the caller as busy until it calls the result.
func (w *Workers) Occupy() (release func()) {
	w.idle.Add(-1)
	return func() { w.idle.Add(1) }
}

// By is [Goal.By] in parallel.
func (w *Workers) By(ctx context.Context, g Goal, step Step, tasks ...Task) *Tree {
	return w.by(ctx, g, step, false, tasks)
}

// ByAll is like By, but goes on after a premise stays open, and returns the holes of all.
func (w *Workers) ByAll(ctx context.Context, g Goal, step Step, tasks ...Task) *Tree {
	return w.by(ctx, g, step, true, tasks)
}

func (w *Workers) by(ctx context.Context, g Goal, step Step, all bool, tasks []Task) *Tree {
	m, err := g.Apply(step)
	if err != nil {
		return g.Open(err.Error())
	}
	var helpers sync.WaitGroup
	defer helpers.Wait() // those that are left have been cancelled, and so need no core
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	prove := func(ctx context.Context, i int) *Tree { return tasks[min(i, len(tasks)-1)].Guarded(ctx, m.Premises[i]) }
	ahead := make([]chan *Tree, len(m.Premises))
	for i := 1; i < len(ahead) && w.idle.Load() > 0; i++ {
		release := w.Occupy()
		ahead[i] = make(chan *Tree, 1)
		helpers.Go(func() {
			defer release()
			ctx := cores.Join(ctx)
			defer cores.Release(ctx)
			ahead[i] <- prove(ctx, i)
		})
	}
	kids := make([]*Tree, len(m.Premises))
	for i := range kids {
		if ahead[i] == nil {
			kids[i] = prove(ctx, i)
		} else {
			w.idle.Add(1)
			cores.Release(ctx)
			kids[i] = <-ahead[i]
			w.idle.Add(-1)
		}
		if closed := kids[i].Closed(); !closed && !all || closed && g.Covers(kids[i]) {
			return kids[i]
		}
	}
	return m.Close(kids...)
}
