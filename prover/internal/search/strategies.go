package search

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/prover/internal/search/flow"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

// task is a kind of goal for which there is more than one strategy.
type task int

const (
	showFirstOrder task = iota // it has no modality
	keepInLoop                 // [α*]p
	reachInLoop                // ⟨α*⟩p
	keepInODE                  // [ODE]p
	keepComparison             // [ODE]p, for a comparison p that holds at first
)

// effort says at which level a strategy runs, given that of the search. Package engine says what
// each level may spend.
type effort int

const (
	full   effort = iota // the same
	glance               // engine.Glance; a strategy that is listed again with full effort runs once at that level
	lower                // one less
	later                // one less, and not at all before level 1
)

// role says what the failure of a strategy means.
type role int

const (
	guess    role = iota // nothing
	explains             // its open goals are those to show the user
	decides              // likewise; and if one of them is false, so is the goal
)

// strategy is one way to work on the formula of a task.
type strategy struct {
	task    task
	name    string // for --trace
	effort  effort
	role    role
	applies func(Prover, proof.Formula) bool
	run     func(Prover, context.Context, proof.Goal, proof.Formula) *proof.Tree // nil if it finds nothing to try
}

// strategies lists all strategies, in the order in which they are tried. The first proof is taken.
func strategies() []strategy {
	return []strategy{
		{showFirstOrder, "engine", full, explains, always, Prover.byEngine},
		{showFirstOrder, "engine with lemmas", full, guess, hasLemmas, Prover.withLemmas},

		{keepInLoop, "loop by its hints", full, explains, hinted, Prover.byHintedInvariant},
		{keepInLoop, "loop by completed hints", full, guess, all(hinted, guessing, afterLevel0), Prover.byGuessedInvariant},
		{keepInLoop, "loop by a guess", full, explains, all(not(hinted), guessing), Prover.byGuessedInvariant},
		{keepInLoop, "loop by inference", full, guess, all(not(hinted), guessing), Prover.byInferredInvariant},
		{keepInLoop, "loop by inference", full, guess, all(hinted, guessing, afterLevel0), Prover.byInferredInvariant},
		{keepInLoop, "loop by its postcondition", full, explains, not(hinted), Prover.byPostcondition},
		{keepInLoop, "loop with all that held at its start", lower, guess, all(guessing, afterLevel1), Prover.fromItsStart},

		{reachInLoop, "loop by its variant", full, explains, hasVariant, Prover.byHintedVariant},
		{reachInLoop, "loop by unrolling", full, explains, not(hasVariant), Prover.unroll},
		{reachInLoop, "loop by a guessed variant", full, explains, all(not(hasVariant), shown), Prover.byGuessedVariant},

		{keepInODE, "ODE by its hints", full, guess, all(solvable, guessing, hinted), Prover.byCuts},
		{keepInODE, "ODE conjunct by conjunct", glance, guess, all(solvable, guessing, last, curved), Prover.Invariant},
		{keepInODE, "ODE by its solution", glance, decides, all(solvable, guessing, last), Prover.solve},
		{keepInODE, "ODE conjunct by conjunct", glance, guess, all(solvable, guessing, last), Prover.Invariant},
		{keepInODE, "ODE by its solution", full, decides, solvable, Prover.solve},
		{keepInODE, "ODE conjunct by conjunct", full, guess, all(solvable, guessing, last), Prover.Invariant},
		{keepInODE, "ODE by cuts", later, guess, all(solvable, guessing, last), Prover.byCuts},
		{keepInODE, "heavy ODE by barriers", full, guess, all(not(solvable), guessing, last, thorough), byBarriersIf(true)},
		{keepInODE, "ODE by invented cuts", full, explains, not(solvable), Prover.byInventedCuts},
		{keepInODE, "ODE by barriers", full, guess, all(not(solvable), guessing, last, thorough), byBarriersIf(false)},

		{keepComparison, "induction", glance, explains, always, Prover.byInduction},
		{keepComparison, "exact cofactor", glance, explains, always, Prover.byExactCofactor},
		{keepComparison, "domain", glance, guess, always, Prover.byDomain},
		{keepComparison, "barrier", glance, explains, always, Prover.byBarrier},
		{keepComparison, "solution", glance, decides, solvable, Prover.solve},
		{keepComparison, "guessed cofactors", glance, explains, not(solvable), Prover.byGuessedCofactors},
		{keepComparison, "induction", full, explains, always, Prover.byInduction},
		{keepComparison, "exact cofactor", full, explains, always, Prover.byExactCofactor},
		{keepComparison, "barrier", full, explains, always, Prover.byBarrier},
		{keepComparison, "solution", full, decides, solvable, Prover.solve},
		{keepComparison, "guessed cofactors", full, explains, always, Prover.byGuessedCofactors},
	}
}

func always(Prover, proof.Formula) bool          { return true }
func hasLemmas(p Prover, _ proof.Formula) bool   { return len(p.Lemmas) > 0 }
func afterLevel0(p Prover, _ proof.Formula) bool { return p.Level > 0 }
func afterLevel1(p Prover, _ proof.Formula) bool { return p.Level > 1 }
func shown(_ Prover, f proof.Formula) bool       { return !f.Left }
func solvable(_ Prover, f proof.Formula) bool    { return flow.Nilpotent(f.Kid(0)) }
func hinted(_ Prover, f proof.Formula) bool      { return len(hints(f.Kid(0), false)) > 0 }
func hasVariant(_ Prover, f proof.Formula) bool  { return !f.Left && len(hints(f.Kid(0), true)) > 0 }

// guessing is false while the search only collects goals, and so must take one way.
func guessing(p Prover, _ proof.Formula) bool { return p.Leaf == nil }

// thorough says that the goal is no mere guess, which would not be worth a long search.
func thorough(p Prover, _ proof.Formula) bool { return p.Thorough }

// last says that no program follows. Otherwise each further attempt would run all of those again.
func last(_ Prover, f proof.Formula) bool { return !f.Kid(1).Modal() }

// curved says that the postcondition has several comparisons that evolve, and that one is not linear.
func curved(_ Prover, f proof.Formula) bool {
	written := formula.Writes(f.Kid(0))
	evolving := formula.Find(f.Kid(1), func(n *spec.Node) bool { return formula.IsRealComparison(n) && formula.Mentions(n, written) })
	return len(evolving) > 1 && slices.ContainsFunc(evolving, formula.Nonlinear)
}

func not(holds func(Prover, proof.Formula) bool) func(Prover, proof.Formula) bool {
	return func(p Prover, f proof.Formula) bool { return !holds(p, f) }
}

func all(conditions ...func(Prover, proof.Formula) bool) func(Prover, proof.Formula) bool {
	return func(p Prover, f proof.Formula) bool {
		for _, holds := range conditions {
			if !holds(p, f) {
				return false
			}
		}
		return true
	}
}

// work tries the strategies of a task. If all fail, it returns the open goals of the first that
// explains, or better of one that more effort could close.
func (p Prover) work(ctx context.Context, task task, g proof.Goal, f proof.Formula) *proof.Tree {
	var order []string
	failures, levels := map[string]*proof.Tree{}, map[string]int{}
	for _, s := range strategies() {
		q := p.at(s.effort)
		if s.task != task || s.effort == later && p.Level < 1 || !s.applies(p, f) {
			continue
		}
		if level, tried := levels[s.name]; tried && (level >= q.Level || task == keepComparison && failures[s.name] != nil && hopeless(failures[s.name])) {
			continue
		}
		if levels[s.name] = q.Level; s.role == guess {
			q = q.trying()
		}
		within, end := trace.Start(ctx, s.name)
		t := s.run(q, within, g, f)
		switch end(t != nil && t.Closed()); {
		case t == nil:
		case t.Closed() || cores.Ended(ctx) || s.role == decides && hopeless(t):
			return t
		case s.role != guess:
			failures[s.name], order = t, append(order, s.name)
		}
	}
	if len(order) == 0 {
		return g.Open("no strategy applies to this formula")
	}
	best := failures[order[0]]
	for _, name := range order {
		if t := failures[name]; wrong(best) && (!wrong(t) || task == reachInLoop) {
			best = t
		}
	}
	return best
}

// at returns the prover for an effort.
func (p Prover) at(e effort) Prover {
	switch e {
	case glance:
		p.Level = engine.Glance
	case lower, later:
		return p.glancing()
	}
	return p
}

func (p Prover) firstOrder(ctx context.Context, g proof.Goal) *proof.Tree {
	return p.work(ctx, showFirstOrder, g, proof.Shown(spec.False.Of()))
}
