package proof

import (
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// Flattening returns the rule with one premise that takes a formula's connective away, or "".
func (f Formula) Flattening() string {
	return f.ruleFor(map[spec.Op]string{spec.Not: "not-l", spec.And: "and-l", spec.Exists: "exists-l"},
		map[spec.Op]string{spec.Not: "not-r", spec.Or: "or-r", spec.Implies: "implies-r", spec.Forall: "forall-r"})
}

// Branching returns the rule with two premises that takes a formula's connective away, or "".
func (f Formula) Branching() string {
	return f.ruleFor(map[spec.Op]string{spec.Or: "or-l", spec.Implies: "implies-l", spec.Iff: "iff-l"},
		map[spec.Op]string{spec.And: "and-r", spec.Iff: "iff-r"})
}

// Instantiating returns the rule that puts a term for a formula's bound variable, or "".
func (f Formula) Instantiating() string {
	return f.ruleFor(map[spec.Op]string{spec.Forall: "forall-l"}, map[spec.Op]string{spec.Exists: "exists-r"})
}

func (f Formula) ruleFor(left, right map[spec.Op]string) string {
	if f.Left {
		return left[f.Op()]
	}
	return right[f.Op()]
}

// Opposite returns the formula on the other side.
func (f Formula) Opposite() Formula { return Formula{f.Node, !f.Left} }

// Flatten applies the rules of [Formula.Flattening] until none is left, and hides repetitions.
func (l *Line) Flatten() {
	stuck := map[Key]bool{}
	for i := 0; i < len(l.formulas); i++ {
		f := l.formulas[i]
		rule := f.Flattening()
		if rule == "" || stuck[f.Key()] {
			continue
		}
		step := On(rule, f)
		if f.Op().IsQuantifier() {
			step = step.Introducing(l.Fresh(f.Binders()[0].Name, f.Binders()[0].Sort))
		}
		stuck[f.Key()] = l.Do(step) != nil
		if len(l.keys()) < len(l.formulas) {
			l.Goal = l.Filter(func(Formula) bool { return true })
		}
		i = -1
	}
}

// Evident closes a goal that has a formula on both sides, true on the right or false on the left.
// It returns nil for any other.
func (g Goal) Evident() *Tree {
	keys := g.keys()
	for _, f := range g.formulas {
		switch {
		case f.Left && f.Op() == spec.False:
			return g.By(On("false-l", f))
		case f.Left:
		case f.Op() == spec.True:
			return g.By(On("true-r", f))
		case keys[f.Opposite().Key()]:
			return g.By(Step{Rule: "axiom", On: []Formula{f.Opposite(), f}})
		case f.Op() == spec.Eq && f.Kid(0).Is(f.Kid(1)):
			return g.By(On("reflexive", f))
		}
	}
	return nil
}

// Leading returns the goal with one of its formulas first on its side. The search takes the first
// formula of the succedent for the one that the goal is about.
func (g Goal) Leading(f Formula) Goal {
	return g.With(append([]Formula{f}, g.Without(f).formulas...))
}

// Claim returns the formula that says what a sequent says.
func Claim(s checker.Sequent) *spec.Node {
	shown := spec.Or.Join(s.Succedent()...)
	if assumed := s.Antecedent(); len(assumed) > 0 {
		return spec.Implies.Of(spec.And.Join(assumed...), shown)
	}
	return shown
}
