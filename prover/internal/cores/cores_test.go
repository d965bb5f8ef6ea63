package cores_test

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qdl-prover/qdl/prover/internal/cores"
)

// share lets searches with steps of these lengths run for a minute of a fake clock. It returns the time
// that each got, and the most that ran at once.
func share(t *testing.T, count int, steps ...time.Duration) (used []time.Duration, most int64) {
	t.Helper()
	ctx, cancel := context.WithTimeout(cores.New(count).In(t.Context()), time.Minute)
	defer cancel()
	var running atomic.Int64
	var searches sync.WaitGroup
	used, peaks := make([]time.Duration, len(steps)), make([]int64, len(steps))
	for i, step := range steps {
		searches.Go(func() {
			ctx := cores.Join(ctx)
			defer cores.Release(ctx)
			for ; !cores.Ended(ctx); used[i] += step {
				peaks[i] = max(peaks[i], running.Add(1))
				time.Sleep(step)
				running.Add(-1)
			}
		})
	}
	searches.Wait()
	return used, slices.Max(peaks)
}

func TestSearchesShareTheCoresEvenlyWhateverTheirSteps(t *testing.T) {
	for count := 1; count <= 3; count++ {
		synctest.Test(t, func(t *testing.T) {
			used, most := share(t, count, 5*time.Millisecond, 30*time.Millisecond, 200*time.Millisecond, time.Second)
			if fair := time.Duration(count) * time.Minute / 4; most != int64(count) || slices.Min(used) < fair*3/4 {
				t.Errorf("on %d cores, %d ran at once, and they got %v", count, most, used)
			}
		})
	}
}

func TestTheWaitForACoreEndsWithTheContextAndLosesNoCore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		one := cores.New(1).In(t.Context())
		holder := cores.Join(one)
		hurried, cancel := context.WithTimeout(one, time.Second)
		defer cancel()
		started := time.Now()
		if hurried = cores.Join(hurried); !cores.Ended(hurried) || time.Since(started) != time.Second {
			t.Errorf("it waited for %v", time.Since(started))
		}
		cores.Release(hurried)
		cores.Release(holder)
		cores.Release(holder)
		if cores.Ended(holder) { // with no free core, the test would be in a deadlock
			t.Error("it cannot go on")
		}
	})
}
