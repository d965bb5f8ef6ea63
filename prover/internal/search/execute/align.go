package execute

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

func isRepetition(n *spec.Node) bool { return n.Op() == spec.Loop || n.Op() == spec.ODE }

// byAlignment proves a formula from an assumed one that has the same loops and ODEs, behind other
// steps. It runs those steps on both sides by substitution, each with the choices of the other, in
// the hope that the same formula is left. It returns nil if there is no such assumption.
func (p Prover) byAlignment(ctx context.Context, g proof.Goal, f proof.Formula) *proof.Tree {
	if f.Left || !slices.ContainsFunc(g.Formulas(), func(known proof.Formula) bool { return known.Left && known.Modal() }) {
		return nil
	}
	ends := formula.Find(f.Node, isRepetition)
	for _, known := range g.Formulas() {
		if known.Left && len(ends) > 0 && slices.EqualFunc(formula.Find(known.Node, isRepetition), ends, (*spec.Node).Is) {
			fuel := 400
			others := g.Filter(func(other proof.Formula) bool { return !other.Modal() || other.Is(known.Node) || other.Is(f.Node) })
			if t := p.align(ctx, others, &fuel); t.Closed() {
				return t
			}
		}
	}
	return nil
}

func (p Prover) align(ctx context.Context, g proof.Goal, fuel *int) *proof.Tree {
	again := func(g proof.Goal) *proof.Tree { return p.align(ctx, g, fuel) }
	l := g.Line()
	for ; *fuel > 0 && !cores.Ended(ctx); *fuel-- {
		l.Flatten()
		if t := l.Evident(); t != nil {
			return l.Close(t)
		}
		if slices.ContainsFunc(l.Formulas(), func(f proof.Formula) bool { return substitute(l, f) }) {
			continue
		}
		for _, f := range l.Formulas() {
			switch {
			case !f.Modal():
			case f.Branching() != "":
				return l.Close(l.By(proof.On(f.Branching(), f), again))
			case f.Instantiating() != "":
				return l.Close(firstOf(l.Goal, f, instances(l.Goal, f), again))
			case f.Op().IsModality() && f.Kid(0).Op() == spec.Assign && !injective(f.Kid(0)):
				return l.Close(firstOf(l.Goal, f, picks(l.Goal, f), again))
			}
		}
		return l.Close(p.Engine.Prove(ctx, l.Goal, engine.Glance))
	}
	return g.Open("the programs do not lead to the same formula")
}

// substitute takes a step on a modality that needs no guess and renames nothing, if there is one.
func substitute(l *proof.Line, f proof.Formula) bool {
	if !f.Op().IsModality() {
		return false
	}
	switch program := f.Kid(0); program.Op() {
	case spec.Seq, spec.Test, spec.Choice:
		return l.Do(proof.On(Unfolding(program), f)) == nil
	case spec.Assign:
		if !injective(program) {
			return resolveChoice(l, f) == nil
		}
		trial := *l
		if after, err := trial.Rewrite(proof.On("assign", f)); err == nil && (!after.Op().IsModality() || !after.Kid(0).Is(program)) {
			*l = trial
			return true
		}
	}
	return false
}
