package checker_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

func TestRuleSequentHoldsClosedFormulas(t *testing.T) {
	for _, n := range []*spec.Node{nil, spec.Int(1), spec.IsAlive(spec.Variable(0, "Car")), spec.Not.Of(spec.Int(1))} {
		if _, err := checker.NewSequent([]*spec.Node{n}, nil); err == nil {
			t.Errorf("%v is taken in the antecedent", n)
		}
		if _, err := checker.NewSequent(nil, []*spec.Node{n}); err == nil {
			t.Errorf("%v is taken in the succedent", n)
		}
	}
}

func TestRuleSequentWidth(t *testing.T) {
	full, err := checker.NewSequent(slices.Repeat([]*spec.Node{spec.True.Of()}, checker.MaxWidth), nil)
	if err != nil {
		t.Fatal(err)
	}
	_, err = checker.Apply(full, ruleNotation(t).step(t, "cut with true"))
	wantViolation(t, "one formula too many", err, checker.WithinLimits, "formulas of a sequent")
	if text := full.String(); len(text) > 1000 || !strings.HasSuffix(text, "true, ... |-") {
		t.Errorf("a wide sequent prints as %.1000s", text)
	}
}

func TestRuleSequentPrints(t *testing.T) {
	n := ruleNotation(t)
	_, err := checker.Apply(n.sequent(t, "y > 0 |- z > 0"), n.step(t, "axiom -1 1"))
	_, bare := checker.Apply(n.sequent(t, "|-"), n.step(t, "hole"))
	for got, want := range map[string]string{
		n.sequent(t, "y > 0 , z > 0 |- t > 0").String(): "y > 0, z > 0 |- t > 0",
		err.Error():  "condition 'shape' fails: the two formulas differ: y > 0, z > 0",
		bare.Error(): "condition 'known-rule' fails: there is no such rule",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
