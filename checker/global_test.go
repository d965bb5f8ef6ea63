package checker_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleGlobal(t *testing.T) { checkCases(t, globalCases()) }

func globalCases() []ruleCase {
	return slices.Concat(eitherModality(
		gives("y = 0 , z = 0 |- [y := *] y > 0 , y = 1 , z = 1", "gen 1 with y > 1",
			"y = 0 , z = 0 |- [y := *] y > 1 , y = 1 , z = 1", "z = 0 , y > 1 |- z = 1 , y > 0"),
		gives("[y := *] y > 1 , y = 0 , z = 0 |- y = 1 , z = 1", "gen -1 with y > 0",
			"[y := *] y > 0 , y = 0 , z = 0 |- y = 1 , z = 1", "z = 0 , y > 1 |- z = 1 , y > 0"),
	), []ruleCase{
		fails("|- y > 0", "gen 1 with true", checker.Shape, "needs a modality"),

		gives("y = 0 , z = 0 |- [y := *] t > 0 , y = 1 , z = 1", "necessitate 1", "z = 0 |- z = 1 , t > 0"),
		// What is rigid: no argument, flag or other position that any branch writes; tests write nothing.
		gives("x(n) = 0 , x(c) = 0 |- [n := m] false", "necessitate 1", "x(c) = 0 |- false"),
		gives("x(d) = 0 , v(d) = 0 |- [x(c) := 1] false", "necessitate 1", "v(d) = 0 |- false"),
		gives("forall i: Car! . x(i) = 0 |- [delete c] false", "necessitate 1", "|- false"),
		gives("y = 0 , z = 0 , t = 0 , x(c) = 0 |- [skip ++ {skip; {y' = 1, z' = 1}; t := 0}*] false", "necessitate 1", "x(c) = 0 |- false"),
		gives("y = 0 , [z := y] true |- [?([y := 1] true); z := 1] false", "necessitate 1", "y = 0 |- false"),

		gives("y = 0 , z > 0 |- [{y := y + z}*] y > -1 , y = 1 , z = 1", "ind 1 with y >= 0",
			"y = 0 , z > 0 |- y >= 0 , y = 1 , z = 1",
			"z > 0 , y >= 0 |- z = 1 , [y := y + z] y >= 0",
			"z > 0 , y >= 0 |- z = 1 , y > -1"),
		fails("|- [y := 1] y > 0", "ind 1 with true", checker.Shape, "a program of the form"),

		gives("y = 5 , z = 1 |- <{y := y - z}*> y <= 0 , y = 1 , z = 2", "con 1 with exists r: Real . y <= r naming k",
			"y = 5 , z = 1 |- exists r: Real . y <= r , y = 1 , z = 2",
			"z = 1 , k > 0 , y <= k |- z = 2 , <y := y - z> y <= k - 1",
			"z = 1 , k <= 0 , y <= k |- z = 2 , y <= 0"),
		fails("|- <y := 1> y > 0", "con 1 with exists r: Real . true naming k", checker.Shape, "a program of the form"),
		fails("|- <{skip}*> false", "con 1 with forall r: Real . true naming k", checker.Arguments, "a variant is given as"),
		fails("|- <{skip}*> false", "con 1 with exists i: Car . true naming k", checker.Arguments, "a variant is given as"),
		fails("k = 1 |- <{skip}*> false", "con 1 with exists r: Real . true naming k", checker.Fresh, "higher level"),
		fails("|- <{skip}*> false", "con 1 with exists r: Real . r != k naming k", checker.Fresh, "higher level"),
		fails("|- <{skip}*> false", "con 1 with exists r: Real . true naming o", checker.WellFormed, "needs a real"),
	})
}
