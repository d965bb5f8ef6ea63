package firstorder

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// simplify takes the steps that need no guess. It returns a proof if they close the goal.
func (b *branch) simplify(ctx context.Context, l *proof.Line) *proof.Tree {
	const fuel = 5000
	for range fuel {
		l.Flatten()
		if t := l.Evident(); t != nil {
			return t
		}
		k := know(l.Formulas())
		for _, f := range l.Formulas() {
			if k.value(f.Node) == -assumed(f) || k.byParts(f.Node) == -assumed(f) {
				if t := b.refute(ctx, l.Goal, k, f); t.Closed() {
					return t
				}
			}
		}
		// What is already true says nothing more.
		l.Goal = l.Filter(func(f proof.Formula) bool { return k.byParts(f.Node) != assumed(f) })
		k = know(l.Formulas())
		if ctx.Err() != nil || !b.identify(l) && !b.propagate(ctx, l, k) && !b.resolve(ctx, l, k) {
			break
		}
	}
	return nil
}

// propagate splits the formulas of which one case contradicts the goal.
func (b *branch) propagate(ctx context.Context, l *proof.Line, k knowledge) (progress bool) {
	for _, f := range l.Formulas() {
		if f.Branching() == "" {
			continue
		}
		for side, formulas := range pieces(f) {
			piece, ok := k.conflict(formulas)
			if ok && l.Settle(proof.On(f.Branching(), f), side, func(g proof.Goal) *proof.Tree { return b.refute(ctx, g, k, piece) }) {
				progress = true
				break
			}
		}
	}
	return progress
}

// resolve removes the conditional terms of one condition whose value is known.
func (b *branch) resolve(ctx context.Context, l *proof.Line, k knowledge) bool {
	for _, f := range l.Formulas() {
		for _, c := range b.shape(f.Node).conditions {
			if k.value(c) == unknown {
				continue
			}
			known, side := proof.Formula{Node: c, Left: k.value(c) == yes}, 1
			if known.Left {
				side = 0
			}
			other := func(g proof.Goal) *proof.Tree { return b.refute(ctx, g, k, known.Opposite()) }
			if (l.Has(known) || l.Settle(proof.Adding("cut", c), side, other)) && b.selectAll(l, known) {
				return true
			}
		}
	}
	return false
}

// selectAll resolves the conditional terms whose condition is a formula of the goal.
func (b *branch) selectAll(l *proof.Line, known proof.Formula) (progress bool) {
	for _, f := range l.Formulas() {
		if slices.ContainsFunc(b.shape(f.Node).conditions, known.Is) {
			progress = l.Do(proof.Step{Rule: "select", On: []proof.Formula{f, known}}) == nil || progress
		}
	}
	return progress
}

// identify uses one assumed equation between objects to replace its larger side everywhere else.
func (b *branch) identify(l *proof.Line) (progress bool) {
	for _, equation := range l.Formulas() {
		assumesEqual := equation.Left && equation.Op() == spec.Eq
		if !assumesEqual || !equation.Kid(0).Sort().IsObject() || len(b.shape(equation.Node).conditions) > 0 {
			continue
		}
		from, to := equation.Kid(0), equation.Kid(1)
		if compareTerms(from, to) < 0 {
			from, to = to, from
		}
		for _, f := range l.Formulas() {
			if f.Key() != equation.Key() && slices.ContainsFunc(b.shape(f.Node).applications, from.Is) {
				step := proof.Step{Rule: "rewrite", On: []proof.Formula{f, equation}, Nodes: []*spec.Node{from}}
				progress = l.Do(step) == nil || progress
			}
		}
		if i := slices.IndexFunc(b.objects, from.Is); i >= 0 {
			b.objects = slices.Delete(slices.Clone(b.objects), i, i+1)
			b.addObject(to)
		}
		if progress {
			return true
		}
	}
	return false
}

// compareTerms puts small terms first, and of two constants the newer one.
func compareTerms(a, b *spec.Node) int {
	x, y := a.ID(), b.ID()
	return cmp.Or(a.Unfolded()-b.Unfolded(), b.Level()-a.Level(), bytes.Compare(x[:], y[:]))
}
