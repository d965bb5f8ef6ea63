// Package arith closes goals of real arithmetic with oracle calls. It does the searching, so that
// the checker need not: it drops the hypotheses that are of no use, tries strategies in turn, and
// records one that answered the very query that the checker will ask.
package arith

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/smt"
)

// The reasons for which an arithmetic goal stays open.
const (
	Falsified = "the goal does not follow from what is known here"
	Undecided = "the arithmetic was not decided"
)

// IsFalsified reports whether the tree has a hole that more effort on arithmetic cannot close.
func IsFalsified(t *proof.Tree) bool {
	return slices.ContainsFunc(t.Holes(), func(h proof.Hole) bool { return h.Reason != Undecided })
}

// Solver decides goals whose formulas the oracle takes.
type Solver struct {
	Session *smt.Session

	// Fallback is a second engine, for goals on which Z3 gives up. It may be nil.
	Fallback func(ctx context.Context, session *smt.Session, g proof.Goal, level int) *proof.Tree
}

// attempt is a strategy with a bound on its effort.
type attempt struct {
	oracle.Strategy
	effort smt.Effort
}

func by(name string, seed int, effort smt.Effort) attempt {
	return attempt{oracle.Strategy{Name: name, Seed: uint32(seed)}, effort}
}

// orders returns nlsat with a range of variable orders. Its running time depends on little else.
func orders(from, to int, effort smt.Effort) []attempt {
	var attempts []attempt
	for seed := from; seed < to; seed++ {
		attempts = append(attempts, by("nlsat", seed, effort))
	}
	return attempts
}

const (
	glance smt.Effort = 20_000
	brief  smt.Effort = 150_000
	long   smt.Effort = 1_500_000
	utmost smt.Effort = 12_000_000
)

func nonlinear(f proof.Formula) bool { return formula.Nonlinear(f.Node) }

// Quick makes a cheap attempt at a quantifier-free goal of any propositional structure.
func (s *Solver) Quick(ctx context.Context, g proof.Goal) *proof.Tree {
	if !slices.ContainsFunc(g.Formulas(), nonlinear) {
		return s.first(ctx, g, by("smt", 0, long))
	}
	t := s.linearized(ctx, g)
	if t.Closed() {
		return t
	}
	return s.first(ctx, g, by("nlsat", 0, glance))
}

// Hard works on a quantifier-free goal that Quick left undecided. Each level, from -1,
// goes on from the last.
func (s *Solver) Hard(ctx context.Context, g proof.Goal, level int) *proof.Tree {
	related := connected(g)
	fallback := func(level int) *proof.Tree {
		if s.Fallback != nil {
			if t := s.Fallback(ctx, s.Session, related, level); t.Closed() {
				return t
			}
		}
		return g.Open(Undecided)
	}
	whole := func(attempts ...attempt) *proof.Tree {
		if t := s.first(ctx, related, attempts...); t.Closed() {
			return t
		}
		return g.Open(Undecided)
	}
	stages := [][]func() *proof.Tree{{
		func() *proof.Tree { return s.grow(ctx, g, orders(0, 1, glance)) },
	}, {
		func() *proof.Tree { return s.grow(ctx, g, orders(0, 4, glance)) },
		func() *proof.Tree { return whole(append(orders(1, 6, glance), by("smt", 0, glance))...) },
		func() *proof.Tree { return fallback(0) },
		func() *proof.Tree { return whole(by("nlsat", 0, brief)) },
	}, {
		func() *proof.Tree { return fallback(1) },
		func() *proof.Tree { return s.grow(ctx, g, append(orders(0, 4, glance), orders(0, 2, brief)...)) },
		func() *proof.Tree { return whole(append(orders(1, 4, brief), by("smt", 0, brief))...) },
	}, {
		func() *proof.Tree { return fallback(2) },
		func() *proof.Tree { return s.grow(ctx, g, append(orders(0, 4, glance), orders(0, 2, long)...)) },
		func() *proof.Tree { return whole(append(orders(0, 6, long), by("nlsat-ordered", 0, long))...) },
		func() *proof.Tree { return whole(append(orders(0, 2, utmost), by("smt", 0, utmost))...) },
	}}
	for _, stage := range slices.Concat(stages[:min(level+2, len(stages))]...) {
		if t := stage(); t.Closed() || IsFalsified(t) || ctx.Err() != nil {
			return t
		}
	}
	return g.Open(Undecided)
}

// Quantified works on a goal with real quantifiers.
func (s *Solver) Quantified(ctx context.Context, g proof.Goal, level int) *proof.Tree {
	l := g.Line()
	liftConditionals(l)
	for _, effort := range []smt.Effort{2 * glance, brief, long, utmost}[:min(level+2, 4)] {
		a := by("nlqsat", 0, effort)
		switch s.ask(ctx, l.Goal, a) {
		case oracle.Unsat:
			return l.Close(s.thinned(ctx, l.Goal, a))
		case oracle.Sat:
			return g.Open(Falsified)
		}
	}
	return g.Open(Undecided)
}

// thinned closes a goal that an attempt decides, without each formula that it does not miss.
func (s *Solver) thinned(ctx context.Context, g proof.Goal, a attempt) *proof.Tree {
	const most = 40
	formulas := g.Formulas()
	for _, f := range slices.Backward(formulas[max(len(formulas)-most, 0):]) {
		if less := g.Without(f); s.ask(ctx, less, attempt{a.Strategy, min(a.effort, 2*glance)}) == oracle.Unsat {
			g = less
		}
	}
	return call(g, a)
}

// first returns the outcome of the first attempt that decides the goal.
func (s *Solver) first(ctx context.Context, g proof.Goal, attempts ...attempt) *proof.Tree {
	q, err := pose(g)
	if err != nil {
		return g.Open(err.Error())
	}
	for _, a := range attempts {
		switch answer, core := s.core(ctx, q, a); answer {
		case oracle.Sat:
			return g.Open(Falsified)
		case oracle.Unsat:
			if t := s.confirm(ctx, g.With(core), a); t.Closed() {
				return t
			}
			if s.ask(ctx, g, a) == oracle.Unsat {
				return call(g, a)
			}
		}
	}
	return g.Open(Undecided)
}

// confirm closes a goal that is known to be valid, by a strategy that answers the checker's form of
// its query. For nonlinear goals it prefers nlsat, which is a decision procedure.
func (s *Solver) confirm(ctx context.Context, g proof.Goal, a attempt) *proof.Tree {
	attempts := []attempt{by("smt", 0, long)}
	if slices.ContainsFunc(g.Formulas(), nonlinear) {
		attempts = slices.Concat([]attempt{by("nlsat", 0, glance), a, by("smt", 0, glance)}, orders(1, 6, glance), orders(0, 3, max(a.effort, brief)))
	}
	for _, a := range attempts {
		if s.ask(ctx, g, a) == oracle.Unsat {
			return call(g, a)
		}
	}
	return g.Open(Undecided)
}

// Decide works on a quantifier-free goal as a whole, with moderate effort.
func (s *Solver) Decide(ctx context.Context, g proof.Goal) *proof.Tree {
	for _, a := range append(orders(0, 3, brief), by("smt", 0, brief), by("nlsat", 0, long)) {
		switch s.ask(ctx, g, a) {
		case oracle.Unsat:
			return call(g, a)
		case oracle.Sat:
			return g.Open(Falsified)
		}
	}
	return g.Open(Undecided)
}
