package decide

import (
	"fmt"
	"maps"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/algebra"
	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

// fact is a sign of a polynomial, with the bounds from which it follows.
type fact struct {
	*algebra.Fact
	because []Lit
}

// facts returns what some bounds say: the tightest on each side of a sum, or one equation for both.
func (p *Problem) facts(bounds []Lit) (facts []fact) {
	places := map[*sum][2]int{} // by sign, from 1
	for _, l := range bounds {
		n := p.at(l)
		f := fact{&algebra.Fact{P: n.sum.p.Sub(poly.Constant(n.limit.Real.Big())), Relation: algebra.NonNegative}, []Lit{l}}
		if l.Positive() {
			f.P = f.P.Neg()
		}
		if l.Positive() == (n.limit.Delta.Sign() < 0) {
			f.Relation = algebra.Positive
		}
		at := places[n.sum]
		if at[l&1] == 0 {
			facts = append(facts, f)
			at[l&1] = len(facts)
		} else if old := &facts[at[l&1]-1]; l.Positive() == (n.limit.Cmp(p.at(old.because[0]).limit) < 0) {
			*old = f
		}
		places[n.sum] = at
	}
	for _, at := range places {
		if at[0] == 0 || at[1] == 0 {
			continue
		}
		upper, lower := &facts[at[0]-1], &facts[at[1]-1]
		if upper.Relation == algebra.NonNegative && lower.Relation == algebra.NonNegative && upper.P.Add(lower.P).Equal(nil) {
			lower.Relation, lower.because, upper.Fact = algebra.Zero, append(lower.because, upper.because...), nil
		}
	}
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Fact == nil })
}

// groups parts facts so that no two parts share a variable.
func groups(facts []fact) (all [][]fact) {
	for facts = slices.Clone(facts); len(facts) > 0; {
		var group []fact
		has := map[int]bool{}
		for size := -1; size < len(group); {
			size = len(group)
			facts = slices.DeleteFunc(facts, func(f fact) bool {
				variables := f.P.Variables()
				if len(group) > 0 && !slices.ContainsFunc(variables, func(x int) bool { return has[x] }) {
					return false
				}
				for _, x := range variables {
					has[x] = true
				}
				group = append(group, f)
				return true
			})
		}
		all = append(all, group)
	}
	return all
}

func reasons(facts []fact) (bounds []Lit) {
	for _, f := range facts {
		bounds = append(bounds, f.because...)
	}
	return bounds
}

// products changes the values so that they satisfy some bounds. Or else it returns some of those
// that contradict each other, or that it has skipped.
func (p *Problem) products(bounds []Lit) (core []Lit) {
	var open [][]fact
	for _, group := range groups(p.facts(bounds)) {
		for _, f := range group {
			p.budget.Spend(4 * effort.Rational * weight(f.P))
		}
		if !slices.ContainsFunc(group, func(f fact) bool { return !p.values.Satisfy(f.Fact) }) {
			continue
		}
		if !p.byWalking(group) {
			open = append(open, group)
		}
	}
	for _, group := range open {
		if core := p.byWitness(group); core != nil {
			return reasons(core)
		}
	}
	if len(open) == 0 {
		return nil
	}
	p.skipped++
	return reasons(open[0])
}

// byWalking looks for values in floating point, and reports whether it has found some.
func (p *Problem) byWalking(facts []fact) bool {
	const steps = 200
	var plain []*algebra.Fact
	for _, f := range facts {
		plain = append(plain, f.Fact)
		p.budget.Spend(steps * 500 * len(f.P))
	}
	if p.budget.Exhausted() {
		return false
	}
	walk := nonlinear.New(p.ctx, nil, plain, make([]bool, len(facts)), p.values)
	walk.Walk(nonlinear.Effort{Steps: steps}, func(nonlinear.Suspicion) bool { return false })
	found := walk.Values()
	if found == nil || slices.ContainsFunc(plain, func(f *algebra.Fact) bool { return !found.Satisfy(f) }) {
		return false
	}
	maps.Copy(p.values, found)
	return true
}

// byWitness returns some facts whose contradiction the prover shows by the checker's rules, or nil.
func (p *Problem) byWitness(facts []fact) (core []fact) {
	const price = 2e7 // of a glance that succeeds; one that fails is dearer, but there are few of those
	if !p.budget.Spend(price) {
		return nil
	}
	ring := poly.NewRing()
	for x := range p.reals {
		ring.Number(spec.Declare(spec.Declaration{Name: fmt.Sprint("x", x), Result: spec.Real}).Of())
	}
	operators := [...]spec.Op{algebra.Zero: spec.Eq, algebra.NonNegative: spec.Ge, algebra.Positive: spec.Gt}
	var formulas []proof.Formula
	stated := map[proof.Key]fact{}
	for _, f := range facts {
		assumed := proof.Assumed(operators[f.Relation].Of(ring.Term(f.P), spec.Int(0)))
		formulas, stated[assumed.Key()] = append(formulas, assumed), f
	}
	goal := proof.Root(spec.Signature{}, spec.False.Of()).With(formulas)
	t := engine.Engine{Witnesses: &p.witnesses}.Prove(p.ctx, goal, engine.Glance)
	if !t.Closed() {
		return nil
	}
	for _, f := range t.Needs() {
		core = append(core, stated[f.Key()])
	}
	return core
}
