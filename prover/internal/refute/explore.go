package refute

import (
	"context"
	"maps"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/refute/simulate"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// exploration is a trial that adds one round after another. It simulates, and asks Z3 about each
// number of rounds as long as the question is linear and is answered.
type exploration struct {
	*trial
	ctx       context.Context
	pass      int
	guess     *universe
	unrolling *world.Unrolling
	observer  observer
	stages    []stage
	ended     bool // no further stage can be translated
	cleared   int  // the first number of rounds that Z3 has not excluded
}

// stage is the translation up to the end of a round.
type stage struct {
	simulate.Round
	path  *expr.Expr // the guards of all rounds
	again *expr.Expr // another round follows; nil with no loop
}

// attempt is values under which the guess makes the statement false after some rounds.
type attempt struct {
	rounds int
	values expr.Model
}

func newExploration(ctx context.Context, s *search, b bounds, pass int) *exploration {
	e := &exploration{trial: s.newTrial(ctx, b), ctx: ctx, pass: pass, guess: new(universe)}
	if b.endless {
		e.guess.others = chained
	}
	e.inhabit(e.guess, world.Options{Rough: true})
	e.unrolling = e.guess.Unroll(s.statement, e.start())
	e.ended = e.builder.Exhausted()
	e.observer = newObserver(e.guess, e.unrolling.Loop)
	return e
}

// doublings returns how often the work has doubled since the first pass.
func (e *exploration) doublings() int { return min(e.pass, 6) }

// depth returns the rounds that have been looked at.
func (e *exploration) depth() int {
	if e.unrolling.Loop == nil {
		return e.rounds
	}
	return len(e.stages) - 1
}

// stage returns the translation of a number of rounds, unless it is too large or has a quantifier.
func (e *exploration) stage(rounds int) (stage, bool) {
	const largest = 1_000_000
	for b, u := e.builder, e.unrolling; len(e.stages) <= rounds && !e.ended; {
		b.Allow(e.work)
		path := b.True
		if len(e.stages) > 0 {
			u.Advance()
			path = e.stages[len(e.stages)-1].path
		}
		next := stage{Round: simulate.Round{Guard: u.Guard, Bad: u.Fails(), Hints: e.observer.hints, Major: e.observer.major}, path: b.And(path, u.Guard)}
		if next.Cells, next.Signs = e.observer.observe(u.Scope); u.Loop != nil {
			next.again = u.Again()
		}
		if e.ended = b.Exhausted() || next.Guard.Quantified() || next.Bad.Quantified() || next.path == b.False; !e.ended {
			e.stages, e.ended = append(e.stages, next), u.Loop == nil || b.Len() > largest
		}
	}
	if rounds >= len(e.stages) {
		return stage{}, false
	}
	return e.stages[rounds], true
}

// run returns a confirmed counterexample of at most so many rounds, the shortest that it finds, or nil.
func (e *exploration) run(limit int) *Counterexample {
	const workPerGate, largest, mostFailures, replayWork = 30_000, 800, 4, 3_000_000
	simulation := simulate.New(e.builder, func(number int) (simulate.Round, bool) {
		s, ok := e.stage(number)
		return s.Round, ok
	}, e.role, uint64(e.pass))
	work := min(simulation.Size(), largest) * workPerGate << max(e.doublings()-max(e.objects-3, 0), 0)
	if e.unrolling.Loop == nil {
		work /= 8
	}
	if n := len(e.stages); n > 0 && e.stages[n-1].Bad == e.builder.False { // most likely it has too few objects
		work /= 16
	}
	simulation.Allow(work)
	for range mostFailures << min(e.pass, 3) {
		attempts, shorter := e.simulated(simulation, limit, work/3), limit
		if len(attempts) > 0 {
			shorter = attempts[len(attempts)-1].rounds - 1
		}
		for _, a := range slices.Backward(append(attempts, e.solved(shorter)...)) {
			if found := e.confirm(a); found != nil {
				return found
			}
			if simulation.Allow(simulation.Left() - replayWork); len(e.guess.Approximated) > 0 {
				simulation.Allow(simulation.Left() - 5*replayWork) // for the enclosures
			}
		}
		if len(attempts) == 0 {
			break
		}
	}
	return nil
}

func (e *exploration) role(unknown *expr.Expr) uint64 {
	if place := e.places[unknown]; place != nil {
		return place.Role()
	}
	return uint64(unknown.ID())
}

// simulated returns ever shorter attempts. The search for each after the first gets some work anew.
func (e *exploration) simulated(simulation *simulate.Simulation, limit, anew int) (attempts []attempt) {
	const question = 2_000_000 // about the work of asking Z3
	for {
		run := simulation.Find(limit, func() bool { return cores.Ended(e.ctx) })
		if run == nil {
			return attempts
		}
		e.builder.Allow(e.work)
		values := simulation.Rounded(run, e.guess.slopes)
		rest := e.builder.Substitute(e.claim(run.Rounds), values)
		answer, more := e.builder.Solve(e.session, rest, expr.Attempt{Effort: planFor(0).effort})
		if answer != oracle.Sat {
			simulation.Allow(simulation.Left() - question)
			continue
		}
		maps.Copy(values, more)
		attempts, limit = append(attempts, attempt{run.Rounds, values}), run.Rounds-1
		simulation.Allow(anew)
	}
}

// claim returns the condition under which the statement is false after exactly so many rounds.
func (e *exploration) claim(rounds int) *expr.Expr {
	return e.builder.And(e.stages[rounds].path, e.stages[rounds].Bad)
}

// solved returns the shortest attempt that Z3 finds where the claim is linear, or none.
func (e *exploration) solved(limit int) []attempt {
	const perNode = 40 // the effort that reading a formula is worth
	for left := smt.Effort(300_000) << e.doublings(); e.cleared <= limit && left > 0; e.cleared++ {
		if _, ok := e.stage(e.cleared); !ok {
			break
		}
		e.builder.Allow(e.work)
		claim := e.claim(e.cleared)
		if claim.Degree() > 1 {
			break
		}
		answer, values := e.builder.Solve(e.session, claim, expr.Attempt{Effort: left})
		if answer == oracle.Undecided {
			break
		}
		if answer == oracle.Sat {
			e.simplify(claim, values)
			e.cleared++
			return []attempt{{e.cleared - 1, values}}
		}
		left -= smt.Effort(perNode * claim.Size())
	}
	return nil
}

func (e *exploration) confirm(a attempt) *Counterexample {
	for round, s := range e.stages[:a.rounds+1] {
		if s.again != nil {
			a.values[s.again] = e.builder.Bool(round < a.rounds)
		}
	}
	replaying := *e.trial
	replaying.rounds = max(e.rounds, a.rounds)
	if u, _, _ := replaying.confirmed(e.guess, a.values); u != nil {
		return u.describe("")
	}
	return nil
}
