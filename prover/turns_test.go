package prover

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestASearchInALongStepIsLeftBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		started := time.Now()
		_, returned := timely(ctx, func() bool { time.Sleep(time.Hour); return true })
		if late := time.Since(started) - time.Minute; returned || late+grace >= time.Second {
			t.Errorf("it came back %v late", late)
		}
		time.Sleep(time.Hour)
	})
}

func TestWorkOnStandbyRunsOnceAndOnlyIfNeeded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, c := range []struct {
			after time.Duration
			end   func(*standby)
			runs  int
		}{{0, (*standby).drop, 0}, {0, (*standby).await, 1}, {time.Hour, (*standby).drop, 1}, {time.Hour, (*standby).await, 1}} {
			runs := 0
			s := standBy(t.Context(), time.Now().Add(time.Minute), func(context.Context) { runs++ })
			time.Sleep(c.after)
			c.end(s)
			if time.Sleep(time.Hour); runs != c.runs {
				t.Errorf("after %v it ran %d times, not %d", c.after, runs, c.runs)
			}
		}
	})
}
