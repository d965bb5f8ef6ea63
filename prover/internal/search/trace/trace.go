// Package trace records where the time of a search goes. It never changes what the search does.
package trace

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"
)

// Span sums up the runs of one strategy within another. Runs on several cores overlap.
type Span struct {
	Name      string  `json:"name"`
	Runs      int     `json:"runs"`
	Successes int     `json:"successes"`
	Seconds   float64 `json:"seconds"`
	Within    []*Span `json:"within,omitempty"` // the slowest first
}

type key struct{}

// place is where a context stands in a record.
type place struct {
	span  *Span
	mutex *sync.Mutex
}

// Record returns a context whose spans are recorded, and a function that returns them once all have ended.
func Record(ctx context.Context) (context.Context, func() []*Span) {
	root := new(Span)
	mutex := new(sync.Mutex)
	return context.WithValue(ctx, key{}, place{root, mutex}), func() []*Span {
		mutex.Lock()
		defer mutex.Unlock()
		return sorted(root.Within)
	}
}

// sorted returns copies, since a search that was left behind may still record.
func sorted(recorded []*Span) (spans []*Span) {
	for _, original := range recorded {
		s := *original
		s.Seconds, s.Within = math.Round(s.Seconds*1000)/1000, sorted(s.Within)
		spans = append(spans, &s)
	}
	slices.SortStableFunc(spans, func(a, b *Span) int { return cmp.Compare(b.Seconds, a.Seconds) })
	return spans
}

// Start begins a run, and returns the context for what is within it and the function that ends it.
func Start(ctx context.Context, name string) (context.Context, func(succeeded bool)) {
	at, recording := ctx.Value(key{}).(place)
	if !recording {
		return ctx, func(bool) {}
	}
	at.mutex.Lock()
	defer at.mutex.Unlock()
	k := slices.IndexFunc(at.span.Within, func(s *Span) bool { return s.Name == name })
	if k < 0 {
		k, at.span.Within = len(at.span.Within), append(at.span.Within, &Span{Name: name})
	}
	span, started := at.span.Within[k], time.Now()
	return context.WithValue(ctx, key{}, place{span, at.mutex}), func(succeeded bool) {
		at.mutex.Lock()
		defer at.mutex.Unlock()
		if span.Runs, span.Seconds = span.Runs+1, span.Seconds+time.Since(started).Seconds(); succeeded {
			span.Successes++
		}
	}
}

type listenerKey struct{}

// Listening returns a context in which a function hears how far a long search has come.
func Listening(ctx context.Context, hear func(string)) context.Context {
	return context.WithValue(ctx, listenerKey{}, hear)
}

// Tell says how far a search has come, unless that has ended.
func Tell(ctx context.Context, text string) {
	if hear, listening := ctx.Value(listenerKey{}).(func(string)); listening && ctx.Err() == nil {
		hear(text)
	}
}
