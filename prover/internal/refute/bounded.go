package refute

import (
	"context"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// bounded is a trial that adds one round after another, and decides for each number of rounds whether a
// run makes the statement false. It goes on as long as that question is linear and is answered.
type bounded struct {
	*trial
	unrolling *world.Unrolling
	path      *expr.Expr   // the guards of all rounds so far
	again     []*expr.Expr // for each number of rounds so far, that another follows
	claim     *expr.Expr   // the statement is false after exactly so many; nil once there is no going on
	cramped   bool         // the claim holds by its form, most likely for want of objects
	cleared   int          // the first number of rounds that has not been excluded
}

func (s *search) newBounded(ctx context.Context, b bounds) *bounded {
	e, guess := &bounded{trial: s.newTrial(ctx, b)}, new(universe)
	if b.endless {
		guess.others = chained
	}
	e.inhabit(guess, world.Options{Rough: true})
	e.unrolling, e.path = guess.Unroll(s.statement, e.start()), e.builder.True
	e.pose()
	return e
}

// pose makes the question about the rounds so far.
func (e *bounded) pose() {
	const largest = 1_000_000
	b, u := e.builder, e.unrolling
	e.path = b.And(e.path, u.Guard)
	bad := u.Fails()
	if e.claim, e.cramped = b.And(e.path, bad), bad == b.False; u.Loop != nil {
		e.again = append(e.again, u.Again())
	}
	if b.Exhausted() || b.Len() > largest || e.claim.Quantified() || e.claim.Degree() > 1 || e.path == b.False {
		e.claim = nil
	}
}

// run returns a confirmed counterexample of at most so many rounds, the shortest that there is, or nil.
func (e *bounded) run(limit int, effort smt.Effort) *Counterexample {
	const perNode = 40 // the effort that reading a formula is worth
	for e.claim != nil && e.cleared <= limit && effort > 0 {
		e.builder.Allow(e.work)
		answer, values := e.builder.Solve(e.session, e.claim, expr.Attempt{Effort: effort})
		if answer == oracle.Undecided {
			break
		}
		if answer == oracle.Sat {
			if found := e.confirm(values); found != nil {
				return found
			}
			effort /= 2
		}
		effort -= smt.Effort(perNode * e.claim.Size())
		if e.cleared, e.claim = e.cleared+1, nil; e.unrolling.Loop != nil {
			e.builder.Allow(e.work)
			e.unrolling.Advance()
			e.pose()
		}
	}
	return nil
}

func (e *bounded) confirm(values expr.Model) *Counterexample {
	e.simplify(e.claim, values)
	for round, again := range e.again {
		values[again] = e.builder.Bool(round < e.cleared)
	}
	replaying := *e.trial
	replaying.rounds = max(e.rounds, e.cleared)
	if u, _, _ := replaying.confirmed(values); u != nil {
		return u.describe("")
	}
	return nil
}
