package proof

import (
	"slices"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// Flattening returns the rule with one premise that takes a formula's connective away, or "".
func (f Formula) Flattening() string {
	return f.ruleFor(&flattening)
}

// Branching returns the rule with two premises that takes a formula's connective away, or "".
func (f Formula) Branching() string {
	return f.ruleFor(&branching)
}

// Instantiating returns the rule that puts a term for a formula's bound variable, or "".
func (f Formula) Instantiating() string {
	return f.ruleFor(&instantiating)
}

// rulesByOperator names a rule for the left and one for the right.
type rulesByOperator [spec.Loop + 1][2]string

// These tables are never written.
var (
	flattening = rulesByOperator{
		spec.Not: {"not-l", "not-r"}, spec.And: {"and-l", ""}, spec.Or: {"", "or-r"}, spec.Implies: {"", "implies-r"},
		spec.Exists: {"exists-l", ""}, spec.Forall: {"", "forall-r"},
	}
	branching     = rulesByOperator{spec.Or: {"or-l", ""}, spec.Implies: {"implies-l", ""}, spec.And: {"", "and-r"}, spec.Iff: {"iff-l", "iff-r"}}
	instantiating = rulesByOperator{spec.Forall: {"forall-l", ""}, spec.Exists: {"", "exists-r"}}
)

func (f Formula) ruleFor(rules *rulesByOperator) string {
	switch {
	case int(f.Op()) >= len(rules):
		return ""
	case f.Left:
		return rules[f.Op()][0]
	}
	return rules[f.Op()][1]
}

// Opposite returns the formula on the other side.
func (f Formula) Opposite() Formula { return Formula{f.Node, !f.Left} }

// Flatten applies the rules of [Formula.Flattening] until none is left, and hides repetitions.
func (l *Line) Flatten() {
	stuck, moved := map[Key]bool{}, false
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
		if l.count(f) > 1 {
			l.Goal = l.Filter(every)
		}
		if l.Do(step) != nil {
			stuck[f.Key()] = true
		}
		i, moved = -1, true
	}
	if moved && len(distinct(l.formulas, every)) < len(l.formulas) {
		l.Goal = l.Filter(every)
	}
}

func every(Formula) bool { return true }

// Evident closes a goal that has a formula on both sides, true on the right or false on the left.
// It returns nil for any other.
func (g Goal) Evident() *Tree {
	shown := max(slices.IndexFunc(g.formulas, func(f Formula) bool { return !f.Left }), 0)
	has := membership(g.formulas[:shown], len(g.formulas)-shown)
	for _, f := range g.formulas {
		switch {
		case f.Left && f.Op() == spec.False:
			return g.By(On("false-l", f))
		case f.Left:
		case f.Op() == spec.True:
			return g.By(On("true-r", f))
		case has(f.Opposite()):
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
