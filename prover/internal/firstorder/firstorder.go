// Package firstorder proves goals without modalities. It Skolemizes, instantiates and splits cases
// until what is left is real arithmetic that the oracle decides.
//
// It is a tableau with backjumping: a split whose first branch is proved without it drops out,
// with its second branch. So splitting on an irrelevant formula costs little.
package firstorder

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// Engine holds what all searches of one theorem share. Many goroutines may use it.
type Engine struct {
	Solver  *arith.Solver
	Workers *proof.Workers

	shapes sync.Map // spec.ID to *shape
}

// Glance is the level at which the engine gives up on any arithmetic that is not quickly decided.
const Glance = -1

// Prove searches for a proof, with more effort at each level from Glance to 2.
// It ignores formulas with modalities.
func (e *Engine) Prove(ctx context.Context, g proof.Goal, level int) *proof.Tree {
	l := g.Line()
	l.Flatten()
	if t := l.Evident(); t != nil {
		return l.Close(t)
	}
	b := branch{Engine: e, level: level, reach: max(level, 0), origin: l.Goal, done: map[instance]bool{}}
	return l.Close(b.prove(ctx, l.Filter(func(f proof.Formula) bool { return !f.Modal() })))
}

// branch is what the search knows on the way to one goal. Each premise gets a copy.
type branch struct {
	*Engine
	level  int        // of the effort on arithmetic
	reach  int        // of the effort on instances
	origin proof.Goal // what to show the user if this branch stays open
	depth  int

	objects []*spec.Node // the terms to instantiate with
	rounds  int          // how often that list has grown
	done    map[instance]bool
	guesses int // the instances among those that are no use of a definition
}

const maxDepth = 300

func (b branch) open(reason string) *proof.Tree { return b.origin.Open(reason) }

// prove has a value receiver, and copies the rest of the branch.
func (b branch) prove(ctx context.Context, g proof.Goal) *proof.Tree {
	if b.depth++; b.depth > maxDepth || ctx.Err() != nil {
		return b.open(arith.Undecided)
	}
	b.done, b.objects = maps.Clone(b.done), slices.Clip(b.objects)
	l := g.Line()
	for {
		if t := b.simplify(ctx, l); t != nil {
			return l.Close(t)
		}
		if f, ok := b.soleConjunction(l.Goal); ok && !b.shape(f.Node).ground {
			return l.Close(b.conjuncts(ctx, l.Goal, f))
		}
		if b.rounds == 0 {
			b.admit(l)
		}
		if !b.instantiate(l) {
			return l.Close(b.decide(ctx, l.Goal))
		}
	}
}

// decide works on a goal that has all the instances of its round.
func (b branch) decide(ctx context.Context, g proof.Goal) *proof.Tree {
	ground := g.Filter(func(f proof.Formula) bool { return b.shape(f.Node).ground })
	t := b.Solver.Quick(ctx, ground)
	if t.Closed() {
		return t
	}
	if split := b.splitQuantified(g); split != nil {
		return split(ctx, g)
	}
	if !arith.IsFalsified(t) {
		if split := b.splitGround(g); split != nil {
			return split(ctx, g)
		}
		if t = b.Solver.Hard(ctx, ground, b.level); t.Closed() {
			return t
		}
	}
	return b.widen(ctx, g, t.Holes()[0].Reason)
}

// widen goes on where the instances so far are not enough.
func (b branch) widen(ctx context.Context, g proof.Goal, reason string) *proof.Tree {
	arithmetic := g.Filter(func(f proof.Formula) bool { return b.shape(f.Node).arithmetic })
	if slices.ContainsFunc(arithmetic.Formulas(), func(f proof.Formula) bool { return !b.shape(f.Node).ground }) {
		t := b.Solver.Quantified(ctx, arithmetic, b.level)
		if t.Closed() {
			return t
		}
		reason = t.Holes()[0].Reason
	}
	if l := g.Line(); b.rounds < 3+b.reach && (reason != arith.Undecided || b.level > 0) && b.admit(l) {
		return l.Close(b.prove(ctx, l.Goal))
	}
	if reason != arith.Undecided {
		reason = arith.Falsified
	}
	return b.open(reason)
}

// Refutes reports whether a glance shows that the formulas of a goal contradict each other.
func (e *Engine) Refutes(ctx context.Context, g proof.Goal) bool {
	return e.Prove(ctx, g, Glance).Closed()
}
