package checker_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleProgram(t *testing.T) { checkCases(t, programCases()) }

func programCases() []ruleCase {
	cases := slices.Concat(
		equivalent("[y := 1 ++ z := 2] y > z", "choice", "[y := 1] y > z & [z := 2] y > z"),
		equivalent("<y := 1 ++ z := 2> y > z", "choice", "<y := 1> y > z | <z := 2> y > z"),
		eitherModality(equivalent("[y := 1; z := 2] y > z", "compose", "[y := 1] [z := 2] y > z")...),
		equivalent("[?(y > 0)] z > 0", "test", "y > 0 -> z > 0"),
		equivalent("<?(y > 0)> z > 0", "test", "y > 0 & z > 0"),
		equivalent("[{y := z}*] y > 0", "unroll", "y > 0 & [y := z] [{y := z}*] y > 0"),
		equivalent("<{y := z}*> y > 0", "unroll", "y > 0 | <y := z> <{y := z}*> y > 0"),
		equivalent("[y := *] y > 0", "dual", "!<y := *> !y > 0"),
		equivalent("<y := *> y > 0", "dual", "![y := *] !y > 0"),
		equivalent("[y := *] (y > 0 & z > 0)", "distribute", "[y := *] y > 0 & [y := *] z > 0"),
		equivalent("<y := *> (y > 0 | z > 0)", "distribute", "<y := *> y > 0 | <y := *> z > 0"),
		equivalent("[y := *] forall i: Car . x(i) > y", "barcan", "forall i: Car . [y := *] x(i) > y"),
		equivalent("<y := *> exists r: Real . r > y", "barcan", "exists r: Real . <y := *> r > y"),
	)
	for _, rule := range []string{"choice", "compose", "test", "unroll"} {
		cases = append(cases, fails("|- [y := 1] y > 0", rule+" 1", checker.Shape, "a program of the form"))
	}
	for _, rule := range []string{"choice", "compose", "test", "unroll", "dual", "distribute", "barcan"} {
		cases = append(cases, fails("|- y > 0 & z > 0", rule+" 1", checker.Shape, "needs a modality"))
	}
	return append(cases,
		gives("|- forall j: Car . [n := j] forall i: Car . gap(i, j) > 0", "barcan 1 0", "|- forall j, i: Car . [n := j] gap(i, j) > 0"),
		fails("|- <y := *> (y = 0 & y = 1)", "distribute 1", checker.Shape, "distributes over"),
		fails("[y := *] (y > 0 | y <= 0) |-", "distribute -1", checker.Shape, "distributes over"),
		fails("[y := *] exists r: Real . r = y |-", "barcan -1", checker.Shape, "commutes with"),
		fails("|- <y := *> forall r: Real . r = y", "barcan 1", checker.Shape, "commutes with"),
	)
}
