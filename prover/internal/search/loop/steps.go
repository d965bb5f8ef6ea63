package loop

import (
	"context"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

// matcher shows that a box follows from an assumed one, by pairing the statements of their programs.
// It need not know what a statement does, so that may be an ODE with no solution, or a loop.
type matcher struct {
	prover execute.Prover
	end    *spec.Node // the assumed box of a loop, which is the postcondition on both sides
	fuel   int
}

// stepByStep takes the assumed box itself for the invariant.
func stepByStep(ctx context.Context, p execute.Prover, g proof.Goal, f proof.Formula) *proof.Tree {
	const rounds, fuel = 3, 4000
	known := modal(g, true)
	m := &matcher{prover: p, end: known.Node, fuel: fuel}
	kept := func(g proof.Goal) *proof.Tree { return m.match(ctx, g, rounds) }
	sufficient := func(g proof.Goal) *proof.Tree {
		if t := g.Evident(); t != nil {
			return t
		}
		further := proof.Assumed(known.With(known.Kid(0).Kid(0), known.Node))
		return after(func(g proof.Goal) *proof.Tree { return p.Prove(ctx, g.Without(further)) }, proof.On("unroll", known))(g)
	}
	return inductBeside(ctx, p, g.Line(), f, known.Node, execute.Evident, kept, sufficient)
}

// match works on a goal with one modality to show, and may begin so many rounds of the assumed loop.
func (m *matcher) match(ctx context.Context, g proof.Goal, rounds int) *proof.Tree {
	l := g.Line()
	l.Flatten()
	if t := l.Evident(); t != nil {
		return l.Close(t)
	}
	again := func(g proof.Goal) *proof.Tree { return m.match(ctx, g, rounds) }
	shown := modal(l.Goal, false)
	switch m.fuel--; {
	case m.fuel < 0 || cores.Ended(ctx) || shown.Node == nil:
		return g.Open("the programs do not match")
	case shown.Branching() != "":
		return l.Close(l.By(proof.On(shown.Branching(), shown), again))
	case shown.Op() == spec.Box && execute.Unfolding(shown.Kid(0)) != "":
		return l.Close(l.By(proof.On(execute.Unfolding(shown.Kid(0)), shown), again))
	}
	for _, known := range l.Formulas() {
		if known.Left && known.Modal() {
			alone := l.Filter(func(f proof.Formula) bool { return !f.Left || !f.Modal() || f.Is(known.Node) })
			if t := m.using(ctx, alone, known, shown, rounds); t != nil && t.Closed() {
				return l.Close(t)
			}
		}
	}
	return g.Open("the programs do not match")
}

// using takes apart an assumption, until it begins with the statement that is to be shown.
func (m *matcher) using(ctx context.Context, g proof.Goal, known, shown proof.Formula, rounds int) *proof.Tree {
	again := func(g proof.Goal) *proof.Tree { return m.match(ctx, g, rounds) }
	l := g.Line()
	switch {
	case known.Op() == spec.Implies:
		passed := func(g proof.Goal) *proof.Tree { return m.prover.FirstOrder(ctx, g.Without(shown)) }
		if known.Kid(0).Modal() || !l.Settle(proof.On("implies-l", known), 0, passed) {
			return nil
		}
	case known.Op() != spec.Box || shown.Op() != spec.Box:
		return nil
	case known.Kid(0).Is(shown.Kid(0)) && !known.Is(m.end):
		return together(g, known, shown, again)
	case shown.Kid(0).Op() == spec.Assign && !formula.Mentions(known.Node, formula.Writes(shown.Kid(0))):
		if execute.Assign(l, shown) != nil {
			return nil
		}
	case known.Is(m.end) && rounds > 0:
		rounds--
		return g.By(proof.On("unroll", known), again)
	case execute.Unfolding(known.Kid(0)) != "":
		return g.By(proof.On(execute.Unfolding(known.Kid(0)), known), again)
	case !choosesAlike(l, known, shown):
		return nil
	}
	return l.Close(again(l.Goal))
}

// choosesAlike gives an assumed f := * the value that the shown assignment has for f.
func choosesAlike(l *proof.Line, known, shown proof.Formula) bool {
	free, given := known.Kid(0), shown.Kid(0)
	if free.Op() != spec.Assign || given.Op() != spec.Assign || !free.Kid(0).Symbol().Is(given.Kid(0).Symbol()) {
		return false
	}
	value := given.Kid(1)
	if free.Kid(1).Op() == spec.Cond && value.Op() == spec.Cond { // only the objects that are alive choose
		value = value.Kid(1)
	}
	if _, chosen := execute.Sides(free); len(chosen) != 1 || l.Do(proof.On("pick", known, proof.Function(given.Binders(), value))) != nil {
		return false
	}
	l.Goal = l.Without(known)
	return true
}

// together takes a statement on both sides at once: [α]p and [α](p → q) give [α]q.
func together(g proof.Goal, known, shown proof.Formula, then proof.Tactic) *proof.Tree {
	statement, link := shown.Kid(0), spec.Implies.Of(known.Kid(1), shown.Kid(1))
	both, linked := spec.And.Of(known.Kid(1), link), proof.Shown(shown.With(statement, link))
	behind := func(g proof.Goal) *proof.Tree {
		l := g.Without(known).Line()
		var err error
		switch {
		case statement.Op() == spec.ODE:
			err = l.Do(proof.On("diff-weaken", linked))
		case statement.Op() != spec.Assign || len(statement.Binders()) > 0:
			err = l.Do(proof.On("necessitate", linked))
		default:
			err = execute.Assign(l, linked)
		}
		if err != nil {
			return g.Open(err.Error())
		}
		return l.Close(then(l.Goal))
	}
	return g.By(proof.On("gen", shown, both),
		after(func(g proof.Goal) *proof.Tree {
			return g.By(proof.On("and-r", proof.Shown(spec.And.Of(known.Node, linked.Node))), execute.Evident, behind)
		}, proof.On("distribute", proof.Shown(shown.With(statement, both)))),
		func(g proof.Goal) *proof.Tree {
			return g.By(proof.On("and-l", proof.Assumed(both)), func(g proof.Goal) *proof.Tree {
				return g.By(proof.On("implies-l", proof.Assumed(link)), execute.Evident)
			})
		})
}
