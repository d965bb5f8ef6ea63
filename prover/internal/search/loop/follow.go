package loop

import (
	"context"
	"errors"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

// ByFollowing proves [β*]q from an assumed [α*]p, where α* can match each round of β. By duality it
// proves ⟨α*⟩q from ⟨β*⟩p. Neither loop needs an invariant, but the hints of β* may help to match.
func ByFollowing(ctx context.Context, p execute.Prover, g proof.Goal, f proof.Formula) *proof.Tree {
	for _, known := range execute.AssumedLoops(g, f) {
		l := g.Filter(func(other proof.Formula) bool {
			return !other.Modal() || other.Key() == known.Key() || other.Key() == f.Key()
		}).Line()
		if !exposeLoops(l) {
			continue
		}
		for _, match := range []execute.Strategy{stepByStep, onACopy} {
			if t := match(ctx, p, l.Goal, modal(l.Goal, false)); t != nil && t.Closed() {
				return l.Close(t)
			}
		}
	}
	return nil
}

// modal returns the first formula with a modality on a side, or one with no node.
func modal(g proof.Goal, left bool) proof.Formula {
	if i := slices.IndexFunc(g.Formulas(), func(f proof.Formula) bool { return f.Left == left && f.Modal() }); i >= 0 {
		return g.Formulas()[i]
	}
	return proof.Formula{}
}

// exposeLoops runs the assignments before the assumed loop, and turns diamonds into boxes. It reports
// whether that leaves a box of a loop on each side.
func exposeLoops(l *proof.Line) bool {
	for {
		l.Flatten()
		known, shown := modal(l.Goal, true), modal(l.Goal, false)
		if known.Node == nil || shown.Node == nil || !known.Op().IsModality() {
			return false
		}
		var err error
		switch program := known.Kid(0); {
		case program.Op() == spec.Seq:
			err = l.Do(proof.On("compose", known))
		case program.Op() == spec.Test:
			err = l.Do(proof.On("test", known))
		case program.Op() == spec.Assign:
			err = execute.Assign(l, known)
		case program.Op() != spec.Loop:
			return false
		case known.Op() == spec.Box:
			return shown.Op() == spec.Box && shown.Kid(0).Op() == spec.Loop
		default:
			err = errors.Join(l.Do(proof.On("dual", known)), l.Do(proof.On("dual", shown)))
		}
		if err != nil {
			return false
		}
	}
}

// inductBeside is induction on a formula with a modality, together with the loop's hints. The three
// tactics get the premises for that formula.
func inductBeside(ctx context.Context, p execute.Prover, l *proof.Line, f proof.Formula, invariant *spec.Node, initial, kept, sufficient proof.Tactic) *proof.Tree {
	hints, _, err := entering(ctx, p, l, f)
	if err != nil {
		return nil
	}
	if len(hints) == 0 {
		return l.Close(l.By(proof.On("ind", f, invariant), initial, kept, sufficient))
	}
	both := spec.And.Of(spec.And.Join(hints...), invariant)
	byProver := func(g proof.Goal) *proof.Tree {
		return p.Prove(ctx, g.Filter(func(f proof.Formula) bool { return !f.Left || !f.Modal() }))
	}
	return l.Close(l.By(proof.On("ind", f, both),
		func(g proof.Goal) *proof.Tree { return g.By(proof.On("and-r", proof.Shown(both)), byProver, initial) },
		after(func(g proof.Goal) *proof.Tree {
			l := g.Line()
			each, err := l.Rewrite(proof.On("distribute", proof.Shown(f.With(f.Kid(0).Kid(0), both))))
			if err != nil {
				return g.Open(err.Error())
			}
			return l.Close(l.By(proof.On("and-r", each), byProver, kept))
		}),
		after(sufficient)))
}

// after flattens a goal, and again after each of some steps that leave one goal.
func after(then proof.Tactic, steps ...proof.Step) proof.Tactic {
	return func(g proof.Goal) *proof.Tree {
		l := g.Line()
		l.Flatten()
		for _, step := range steps {
			if err := l.Do(step); err != nil {
				return g.Open(err.Error())
			}
			l.Flatten()
		}
		return l.Close(then(l.Goal))
	}
}

// onACopy lets the assumed loop run on a copy of the state. The invariant says that it can reach the
// state of the shown loop. That compares what the rounds do, however they are written.
func onACopy(ctx context.Context, p execute.Prover, g proof.Goal, f proof.Formula) *proof.Tree {
	l, known := g.Line(), modal(g, true)
	shared := slices.DeleteFunc(formula.Writes(spec.Seq.Of(known.Kid(0), f.Kid(0))).List(), func(s *spec.Symbol) bool {
		return !formula.Mentions(known.Node, spec.SymbolsOf(s)) || !formula.Mentions(f.Node, spec.SymbolsOf(s))
	})
	if _, err := execute.Remember(l, f, shared); err != nil {
		return nil
	}
	known = modal(l.Goal, true)
	reach := proof.Shown(spec.Diamond.Of(known.Kid(0), agreement(known.Node, f.Node)))
	inFewRounds := func(g proof.Goal) *proof.Tree { return ByUnrolling(ctx, p, g.Without(known), reach) }
	running := p
	running.Table = func(ctx context.Context, q execute.Prover, task execute.Task, g proof.Goal, f proof.Formula) *proof.Tree {
		switch earlier := modal(g, true); {
		case task == execute.ReachInLoop && f.Key() == reach.Key() && earlier.Node != nil:
			return g.By(proof.On("gen", earlier, reach.Node), func(g proof.Goal) *proof.Tree { return absorbed(g, reach) }, inFewRounds)
		case f.Op().IsModality() && f.Kid(0).Is(known.Kid(0)):
			return g.Open("the assumed loop does not match this round")
		}
		return p.Table(ctx, q, task, g, f)
	}
	kept := func(g proof.Goal) *proof.Tree { return running.Prove(ctx, g.Without(known)) }
	sufficient := after(func(g proof.Goal) *proof.Tree {
		return g.By(proof.On("gen", g.Last(false), known.Kid(1)), execute.Evident, proof.Task(p.Prove).In(ctx))
	}, proof.On("dual", reach.Opposite()))
	return inductBeside(ctx, p, l, f, reach.Node, inFewRounds, kept, sufficient)
}

// agreement says that each copy which matters in the box of a loop equals its namesake in a formula.
func agreement(box, original *spec.Node) *spec.Node {
	var equations []*spec.Node
	originals := new(spec.Work).Symbols(original)
	for _, copied := range formula.Live(box.Kids()...).List() {
		for _, f := range originals.List() {
			d, e := f.Declaration(), copied.Declaration()
			if originals.Has(copied) || proof.Stem(d) != proof.Stem(e) || d.Result != e.Result || !slices.Equal(d.Params, e.Params) {
				continue
			}
			var binders []spec.Binder
			for _, sort := range d.Params {
				binders = append(binders, spec.Binder{Name: "u", Sort: sort})
			}
			equal := spec.Eq
			if d.Result == spec.Formula {
				equal = spec.Iff
			}
			equation := equal.Of(copied.Of(spec.Variables(binders)...), f.Of(spec.Variables(binders)...))
			for k := range slices.Backward(binders) {
				equation = spec.Forall.Bind(binders[k:k+1], equation)
			}
			equations = append(equations, equation)
		}
	}
	return spec.And.Join(equations...)
}

// absorbed proves ⟨α*⟩p from ⟨α*⟩⟨α*⟩p.
func absorbed(g proof.Goal, reach proof.Formula) *proof.Tree {
	loop, never := reach.Kid(0), spec.Not.Of(reach.Node)
	twice := proof.Assumed(reach.With(loop, reach.Node))
	kept := after(execute.Evident, proof.On("unroll", reach), proof.On("dual", proof.Shown(reach.With(loop.Kid(0), reach.Node))))
	return after(func(g proof.Goal) *proof.Tree {
		return g.By(proof.On("ind", proof.Shown(spec.Box.Of(loop, never)), never), after(execute.Evident), kept, execute.Evident)
	}, proof.On("dual", twice))(g.With([]proof.Formula{twice, reach}))
}
