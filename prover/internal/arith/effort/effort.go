// Package effort counts the work of the witness search, so that where it stops does not depend on
// the clock.
package effort

import (
	"context"

	"github.com/qdl-prover/qdl/prover/internal/cores"
)

// The prices of operations, in multiplications of floating-point numbers. One takes about a nanosecond.
const (
	Lookup   = 40  // of a monomial in a table
	Rational = 500 // arithmetic on short fractions
)

// pollEvery is the work between two looks at the context.
const pollEvery = 1 << 20

// Budget is an allowance of work. It serves one goroutine.
type Budget struct {
	ctx    context.Context
	parent *Budget
	left   int64
	poll   int64
}

// New returns a budget that also runs out when the context ends.
func New(ctx context.Context, units int64) *Budget { return &Budget{ctx: ctx, left: units} }

// Part returns a budget of at most so many units, which are charged to b as well.
func (b *Budget) Part(units int64) *Budget {
	return &Budget{ctx: b.ctx, parent: b, left: min(units, b.left)}
}

// Spend charges for work, and reports whether the search may go on.
func (b *Budget) Spend(units int) bool {
	if b.poll -= int64(units); b.poll <= 0 {
		if b.poll = pollEvery; cores.Ended(b.ctx) {
			b.left = -1
		}
	}
	if b.left -= int64(units); b.parent != nil && !b.parent.Spend(units) {
		b.left = -1
	}
	return b.left >= 0
}

// Left returns the units that are not spent.
func (b *Budget) Left() int64 { return b.left }

// Exhausted reports whether the search must stop.
func (b *Budget) Exhausted() bool { return !b.Spend(0) }
