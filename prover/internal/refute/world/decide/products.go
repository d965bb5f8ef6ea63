package decide

import (
	"fmt"
	"maps"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/algebra"
	"github.com/qdl-prover/qdl/prover/internal/arith/cells"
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
	const boxWork = 1e7
	var open [][]fact
	for _, group := range groups(p.facts(bounds)) {
		for _, f := range group {
			p.budget.Spend(4 * effort.Rational * weight(f.P))
		}
		if p.fits(group) {
			continue
		}
		if core := byBoxes(p.budget.Part(boxWork), group); core != nil {
			return reasons(core)
		}
		open = append(open, group)
	}
	if open = slices.DeleteFunc(open, p.satisfy); len(open) == 0 {
		return nil
	}
	if core := p.byWitness(open[0]); core != nil {
		return reasons(core)
	}
	p.skipped++
	return reasons(open[0])
}

// satisfy looks for values in floating point, and reports whether it has found some. That cannot hit
// the root of a polynomial in one variable, so it first puts such roots in.
func (p *Problem) satisfy(facts []fact) bool {
	const steps = 200
	var rest []*algebra.Fact
	for _, f := range facts {
		rest = append(rest, &algebra.Fact{P: f.P, Relation: f.Relation})
		p.budget.Spend(steps * 100 * len(f.P))
	}
	for _, equation := range rest {
		variables := equation.P.Variables()
		if equation.Relation != algebra.Zero || len(variables) != 1 || !p.budget.Spend(1e4*equation.P.Degree()) {
			continue
		}
		x := variables[0]
		for _, root := range slices.Backward(cells.Roots(equation.P, x, p.values.Of)) {
			if p.values[x] = root.Value; !slices.ContainsFunc(rest, func(f *algebra.Fact) bool {
				return slices.Equal(f.P.Variables(), variables) && !p.values.Satisfy(f)
			}) {
				break
			}
		}
		for _, f := range rest {
			f.P = f.P.Substitute(x, poly.Constant(p.values[x].Big()))
		}
	}
	if p.budget.Exhausted() {
		return false
	}
	walk := nonlinear.New(p.ctx, nil, rest, make([]bool, len(rest)), p.values)
	walk.Walk(nonlinear.Effort{Steps: steps}, func(nonlinear.Suspicion) bool { return false })
	maps.Copy(p.values, walk.Values())
	return p.fits(facts)
}

func (p *Problem) fits(facts []fact) bool {
	return !slices.ContainsFunc(facts, func(f fact) bool { return !p.values.Satisfy(f.Fact) })
}

// byWitness returns some facts whose contradiction the prover shows by the checker's rules, or nil.
func (p *Problem) byWitness(facts []fact) (core []fact) {
	const success, failure = 3e6, 4e7 // about what a glance costs; the next level takes 25 times that
	level, scale := engine.Glance, 1
	if p.budget.Left() < failure {
		return nil
	} else if p.budget.Left() >= 25*failure {
		level, scale = 0, 25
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
	t := engine.Engine{Witnesses: &p.witnesses}.Prove(p.ctx, goal, level)
	if p.budget.Spend(success); !t.Closed() || !goal.Covers(t) {
		p.budget.Spend(scale * failure)
		return nil
	}
	for _, f := range t.Needs() {
		core = append(core, stated[f.Key()])
	}
	return core
}
