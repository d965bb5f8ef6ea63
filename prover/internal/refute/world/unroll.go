package world

import (
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
	"github.com/qdl-prover/qdl/spec"
)

// Unrolling follows the main loop of a formula such as A -> [α; β*; γ]P round by round, for a search.
// Its witnesses have the places that Fails gives them. Other loops run for at most Rounds.
type Unrolling struct {
	Loop  *spec.Node // nil if the formula has no such loop
	Scope Scope      // after the rounds so far
	Guard *expr.Expr // the last of them is possible; before the first, the way to the loop is

	runner *runner
	rest   func(State) *expr.Expr // what follows the loop fails
}

// Unroll follows a formula that is to be false up to its main loop.
func (w *World) Unroll(f *spec.Node, s Scope) *Unrolling {
	u := &Unrolling{Guard: w.True}
	for w.Spend(1) {
		switch op := f.Op(); {
		case op == spec.Implies:
			u.Guard = w.And(u.Guard, w.Holds(f.Kid(0), s.Child(0)))
			f, s = f.Kid(1), s.Child(1)
			continue
		case op == spec.Forall && f.Modal() && !f.Binders()[0].Sort.IsEnum():
			_, cases := w.Cases(f.Binders()[0], s)
			f, s = f.Kid(0), cases[len(s.Bindings)%len(cases)]
			continue
		case op == spec.Box && w.repeats(f.Kid(0)):
			block, inside := w.Some(s)
			u.runner = &runner{World: w, block: block}
			u.rest = func(end State) *expr.Expr { return w.Fails(f.Kid(1), inside.Child(1).In(end)) }
			u.enter(f.Kid(0), inside.Child(0))
			return u
		case op == spec.Box && f.Kid(1).Modal():
			_, run, end := w.SomeRun(f.Kid(0), s)
			u.Guard, f, s = w.And(u.Guard, run.Guard), f.Kid(1), end
			continue
		}
		break
	}
	u.Scope, u.rest = s, func(State) *expr.Expr { return w.Fails(f, s) }
	return u
}

// repeats reports whether the program is a loop, or a sequence with one.
func (w *World) repeats(program *spec.Node) bool {
	return program.Op() == spec.Loop || program.Op() == spec.Seq && w.Spend(1) && (w.repeats(program.Kid(0)) || w.repeats(program.Kid(1)))
}

// enter runs a program up to its last loop.
func (u *Unrolling) enter(program *spec.Node, s Scope) {
	switch r := u.runner; {
	case program.Op() != spec.Seq:
		u.Loop, u.Scope = program, s
	case r.repeats(program.Kid(1)):
		guard, middle := r.run(program.Kid(0), s.Child(0))
		u.Guard = r.And(u.Guard, guard)
		u.enter(program.Kid(1), s.Child(1).In(middle))
	default:
		rest := u.rest
		u.rest = func(middle State) *expr.Expr {
			guard, end := r.run(program.Kid(1), s.Child(1).In(middle))
			return r.And(guard, rest(end))
		}
		u.enter(program.Kid(0), s.Child(0))
	}
}

// Fails returns a condition under which the formula is false if the loop ends now.
func (u *Unrolling) Fails() *expr.Expr { return u.rest(u.Scope.State) }

// Again returns the witness that says whether the loop goes on from here.
func (u *Unrolling) Again() *expr.Expr { return u.runner.choice(u.Scope) }

// Advance adds a round.
func (u *Unrolling) Advance() {
	guard, state := u.runner.run(u.Loop.Kid(0), u.Scope.Child(0))
	u.Guard, u.Scope, u.runner.steps = guard, u.Scope.Child(1).In(state), nil
}
