package firstorder

import (
	"cmp"
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

func conjunctions(g proof.Goal) []proof.Formula {
	return slices.DeleteFunc(slices.Clone(g.Formulas()), func(f proof.Formula) bool { return f.Left || f.Op() != spec.And })
}

// soleConjunction returns the conjunction that the goal is about, if it is about one.
func (b *branch) soleConjunction(g proof.Goal) (proof.Formula, bool) {
	first := slices.IndexFunc(g.Formulas(), func(f proof.Formula) bool { return !f.Left && b.shape(f.Node).real })
	if all := conjunctions(g); first >= 0 && len(all) == 1 && all[0].Is(g.Formulas()[first].Node) {
		return all[0], true
	}
	return proof.Formula{}, false
}

// splitQuantified returns a case split that brings a quantifier nearer to the top, or nil.
func (b branch) splitQuantified(g proof.Goal) proof.Task {
	for _, f := range g.Formulas() {
		if f.Branching() != "" && !b.shape(f.Node).ground {
			return b.cases(f)
		}
	}
	for _, f := range g.Formulas() {
		conditions := b.shape(f.Node).conditions
		if f.Instantiating() == "" && !b.shape(f.Node).ground && len(conditions) > 0 {
			return b.condition(conditions[0])
		}
	}
	return nil
}

// splitGround returns a case split that makes the arithmetic simpler, or nil if there is none.
// Cases on objects come first, then what is to be shown, then the assumptions.
func (b branch) splitGround(g proof.Goal) proof.Task {
	var branching []proof.Formula
	var conditions []*spec.Node
	for _, f := range g.Formulas() {
		if !b.shape(f.Node).ground {
			continue
		}
		if f.Branching() != "" {
			branching = append(branching, f)
		}
		conditions = append(conditions, b.shape(f.Node).conditions...)
	}
	if i := slices.IndexFunc(branching, func(f proof.Formula) bool { return !b.shape(f.Node).real }); i >= 0 {
		return b.cases(branching[i])
	}
	if i := slices.IndexFunc(conditions, func(c *spec.Node) bool { return !b.shape(c).real }); i >= 0 {
		return b.condition(conditions[i])
	}
	if f, ok := b.soleConjunction(g); ok {
		return func(ctx context.Context, g proof.Goal) *proof.Tree { return b.conjuncts(ctx, g, f) }
	}
	switch i := slices.IndexFunc(branching, func(f proof.Formula) bool { return f.Left || f.Op() != spec.And }); {
	case i >= 0:
		return b.cases(branching[i])
	case len(conditions) > 0:
		return b.condition(conditions[0])
	case len(branching) > 0:
		return b.alternatives
	}
	return nil
}

// cases splits a formula.
func (b branch) cases(f proof.Formula) proof.Task {
	return func(ctx context.Context, g proof.Goal) *proof.Tree {
		return b.Workers.By(ctx, g, proof.On(f.Branching(), f), b.prove)
	}
}

// condition splits on the condition of a conditional term.
func (b branch) condition(c *spec.Node) proof.Task {
	knowing := func(known proof.Formula) proof.Task {
		return func(ctx context.Context, g proof.Goal) *proof.Tree {
			l := g.Line()
			b.selectAll(l, known)
			return l.Close(b.prove(ctx, l.Goal))
		}
	}
	return func(ctx context.Context, g proof.Goal) *proof.Tree {
		return b.Workers.By(ctx, g, proof.Adding("cut", c), knowing(proof.Shown(c)), knowing(proof.Assumed(c)))
	}
}

// alternatives works on a goal with several conjunctions to show. Mostly one of them holds alone.
func (b branch) alternatives(ctx context.Context, g proof.Goal) *proof.Tree {
	all := conjunctions(g)
	without := g.Filter(func(f proof.Formula) bool { return f.Left || f.Op() != spec.And })
	quick := b
	quick.rounds = maxDepth // a wrong alternative should fail at once
	for _, f := range all[:min(len(all), 4)] {
		if t := quick.conjuncts(ctx, without.With(append([]proof.Formula{f}, without.Formulas()...)), f); t.Closed() {
			return t
		}
	}
	return b.cases(all[0])(ctx, g)
}

// conjuncts shows a conjunction piece by piece, easy ones first, and assumes each piece for the
// rest: some goals are only decided with a sibling as a hypothesis.
func (b branch) conjuncts(ctx context.Context, g proof.Goal, f proof.Formula) *proof.Tree {
	pending := formula.Operands(spec.And, f.Node)
	l := g.Line()
	var aside []*spec.Node // proved, and hidden from the other pieces
	var failure *proof.Tree
	for level := min(Glance, b.level); len(pending) > 0; {
		var rest []*spec.Node
		for _, piece := range pending {
			one := b
			one.level, one.origin = level, narrowed(b.origin, f, piece)
			proved := l.Settle(proof.Adding("cut", piece), 0, func(g proof.Goal) *proof.Tree {
				g = g.Filter(func(other proof.Formula) bool {
					return other.Key() != f.Key() && (!other.Left || !slices.ContainsFunc(aside, other.Is))
				})
				failure = one.prove(ctx, g.Leading(proof.Shown(piece)))
				return failure
			})
			switch {
			case !proved && (failure == nil || arith.IsFalsified(failure) || ctx.Err() != nil):
				return cmp.Or(failure, b.open(arith.Undecided))
			case !proved:
				rest = append(rest, piece)
			case !b.shape(piece).ground && !g.Has(proof.Assumed(piece)):
				aside = append(aside, piece)
			}
		}
		if len(rest) == len(pending) {
			if level++; level > b.level {
				return failure
			}
		}
		pending = rest
	}
	return l.Close(b.refute(ctx, l.Goal, know(l.Without(f).Formulas()), f))
}

// narrowed returns the goal with one piece in place of a conjunction, if it has that conjunction.
func narrowed(g proof.Goal, f proof.Formula, piece *spec.Node) proof.Goal {
	if !g.Has(f) {
		return g
	}
	l := g.With(append([]proof.Formula{proof.Shown(piece)}, g.Without(f).Formulas()...)).Line()
	l.Flatten()
	return l.Goal
}
