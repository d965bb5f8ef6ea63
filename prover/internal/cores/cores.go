// Package cores lets searches take turns on a number of cores, and tells them when to stop.
//
// A search is one goroutine. It keeps its core while it waits for a solver, since that then runs in
// its place. It asks [Ended] as it counts its work, and there it gives way to a search that has had
// less time. Turns decide only when work is done, and never what comes of it.
package cores

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"
)

// lead is how far a search may get ahead of one that waits.
const lead = 20 * time.Millisecond

// Cores are shared by the searches of the contexts that come from [Cores.In].
type Cores struct {
	mutex   sync.Mutex
	free    int
	waiting []*search
	present time.Duration // what a search that joins counts as having used: as much as those that are at work
}

// search is the claim of one goroutine. The mutex of its cores guards it.
type search struct {
	cores   *Cores
	used    time.Duration
	since   time.Time // the start of its turn, or zero while it has no core
	granted chan struct{}
}

type key struct{}

// New returns so many cores.
func New(count int) *Cores { return &Cores{free: count} }

// In returns a context in which [Join] takes one of these cores. Nil stands for no bound.
func (c *Cores) In(ctx context.Context) context.Context {
	if c == nil {
		return ctx
	}
	return context.WithValue(ctx, key{}, &search{cores: c})
}

// Join begins a search, once a core is free or the context has ended. The caller must hold no other
// core, and must [Release] this one.
func Join(ctx context.Context) context.Context {
	if outer, ok := ctx.Value(key{}).(*search); ok {
		ctx = context.WithValue(ctx, key{}, &search{cores: outer.cores, granted: make(chan struct{}, 1)})
		Ended(ctx)
	}
	return ctx
}

// Release gives up the core of a search that is over, or is about to wait for another goroutine.
// If it goes on, [Ended] gets it a core again.
func Release(ctx context.Context) {
	if s, ok := ctx.Value(key{}).(*search); ok {
		s.cores.mutex.Lock()
		defer s.cores.mutex.Unlock()
		s.leave()
		s.cores.deal()
	}
}

// Ended reports whether a search must stop. Before it says no, it waits for the search's turn.
func Ended(ctx context.Context) bool {
	if s, ok := ctx.Value(key{}).(*search); ok && s.granted != nil && ctx.Err() == nil && s.queue() {
		select {
		case <-s.granted:
		case <-ctx.Done():
			s.withdraw()
		}
	}
	return ctx.Err() != nil
}

// queue reports whether the search now waits for a core. It does not if its turn goes on.
func (s *search) queue() bool {
	c := s.cores
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if s.since.IsZero() {
		s.used = max(s.used, c.present) // idle time is not saved up
	} else if len(c.waiting) == 0 || s.used+time.Since(s.since) < c.neediest().used+lead {
		c.present = max(c.present, c.least(s.used+time.Since(s.since)))
		return false
	}
	s.leave()
	c.waiting = append(c.waiting, s)
	c.deal()
	return true
}

// withdraw ends the wait of a search. A core that came too late stays its own until it is released.
func (s *search) withdraw() {
	s.cores.mutex.Lock()
	defer s.cores.mutex.Unlock()
	s.cores.waiting = slices.DeleteFunc(s.cores.waiting, func(other *search) bool { return other == s })
	if len(s.granted) > 0 {
		<-s.granted
	}
}

func (s *search) leave() {
	if !s.since.IsZero() {
		s.used, s.since = s.used+time.Since(s.since), time.Time{}
		s.cores.free++
	}
}

func (c *Cores) neediest() *search {
	return slices.MinFunc(c.waiting, func(a, b *search) int { return cmp.Compare(a.used, b.used) })
}

// least returns the time that a running search has used, or less if one that waits has.
func (c *Cores) least(used time.Duration) time.Duration {
	if len(c.waiting) == 0 {
		return used
	}
	return min(used, c.neediest().used)
}

// deal gives each free core to the waiting search that has had the least time.
func (c *Cores) deal() {
	for ; c.free > 0 && len(c.waiting) > 0; c.free-- {
		s := c.neediest()
		c.waiting = slices.DeleteFunc(c.waiting, func(other *search) bool { return other == s })
		s.since, c.present = time.Now(), max(c.present, s.used)
		s.granted <- struct{}{}
	}
}
