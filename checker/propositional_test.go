package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRulePropositional(t *testing.T) { checkCases(t, propositionalCases()) }

func propositionalCases() []ruleCase {
	return []ruleCase{
		gives("z > 0 , y > 0 |- t > 0 , y > 0", "axiom -2 2"),
		gives("forall i: Car . x(i) > 0 |- forall j: Car . x(j) > 0", "axiom -1 1"),
		fails("y > 0 |- z > 0", "axiom -1 1", checker.Shape, "differ"),
		fails("x(c) > 0 |- x(d) > 0", "axiom -1 1", checker.Shape, "differ"),
		fails("|- y > 0", "axiom 1 1", checker.Polarity, "an assumption, then"),
		fails("y > 0 |-", "axiom -1 -1", checker.Polarity, "an assumption, then"),
		gives("|- y > 0 , true", "true-r 2"),
		gives("false |- y > 0", "false-l -1"),

		gives("!y > 0 , z > 0 |- t > 0", "not-l -1", "z > 0 |- t > 0 , y > 0"),
		gives("z > 0 |- !y > 0 , t > 0", "not-r 1", "z > 0 , y > 0 |- t > 0"),
		gives("y > 0 & z > 0 , t > 0 |-", "and-l -1", "y > 0 , z > 0 , t > 0 |-"),
		gives("|- y > 0 | z > 0 , t > 0", "or-r 1", "|- y > 0 , z > 0 , t > 0"),
		gives("|- y > 0 & z > 0 , t > 0", "and-r 1", "|- y > 0 , t > 0", "|- z > 0 , t > 0"),
		gives("y > 0 | z > 0 , t > 0 |-", "or-l -1", "y > 0 , t > 0 |-", "z > 0 , t > 0 |-"),
		gives("y > 0 -> z > 0 , t > 0 |- t > 1", "implies-l -1", "t > 0 |- t > 1 , y > 0", "z > 0 , t > 0 |- t > 1"),
		gives("t > 0 |- y > 0 -> z > 0 , t > 1", "implies-r 1", "t > 0 , y > 0 |- z > 0 , t > 1"),
		gives("y > 0 <-> z > 0 , t > 0 |- t > 1", "iff-l -1", "y > 0 , z > 0 , t > 0 |- t > 1", "t > 0 |- t > 1 , y > 0 , z > 0"),
		gives("t > 0 |- y > 0 <-> z > 0 , t > 1", "iff-r 1", "t > 0 , y > 0 |- z > 0 , t > 1", "t > 0 , z > 0 |- y > 0 , t > 1"),

		gives("y > 0 |- z > 0", "cut with t > 0", "y > 0 |- z > 0 , t > 0", "y > 0 , t > 0 |- z > 0"),
		fails("|- z > 0", "cut with t", checker.WellFormed, "not a closed formula"),
		gives("y > 0 , z > 0 |- t > 0 , t > 1", "keep 2 -2 -1 -2", "z > 0 , y > 0 , z > 0 |- t > 1"),
		gives("y > 0 |- z > 0", "keep", "|-"),
		fails("y > 0 |- z > 0", "keep -1 2", checker.Position, "no such position"),
		gives("y > 0 |- z > 0", "lemma with t = t", "y > 0 , t = t |- z > 0"),
	}
}

func TestRuleLemmaIsLeftToShow(t *testing.T) {
	n := ruleNotation(t)
	step := n.step(t, "lemma with y > 0")
	inference, err := checker.Apply(n.sequent(t, "|- y > 0"), step)
	if err != nil || inference.Lemma == nil || !inference.Lemma.Is(step.Nodes[0]) {
		t.Errorf("the inference names the lemma %v, with the error %v", inference.Lemma, err)
	}
}
