package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleQuantifier(t *testing.T) { checkCases(t, quantifierCases()) }

func quantifierCases() []ruleCase {
	admissible := func(body, term, instance string) ruleCase {
		all := "forall r: Real . " + body
		return gives(all+" |-", "forall-l -1 with "+term, all+" , "+instance+" |-")
	}
	inadmissible := func(body, term string) ruleCase {
		return fails("forall r: Real . "+body+" |-", "forall-l -1 with "+term, checker.Admissible, "would land")
	}
	return []ruleCase{
		gives("forall i: Car . x(i) > 0 , y > 0 |-", "forall-l -1 with next(c)", "forall i: Car . x(i) > 0 , y > 0 , x(next(c)) > 0 |-"),
		gives("|- exists i: Car . forall j: Car . gap(i, j) > 0 , y > 0", "exists-r 1 with n",
			"|- exists i: Car . forall j: Car . gap(i, j) > 0 , y > 0 , forall j: Car . gap(n, j) > 0"),
		fails("forall i: Car . true |-", "forall-l -1 with y", checker.WellFormed, "another sort"),

		admissible("[y := r + 1] y > 0", "y", "[y := y + 1] y > 0"),
		admissible("[z := 1] r > z", "y", "[z := 1] y > z"),
		admissible("[z := r; y := 1] y > 0", "y", "[z := y; y := 1] y > 0"),
		admissible("[y := 1 ++ z := r] z > 0", "y", "[y := 1 ++ z := y] z > 0"),
		admissible("[?([y := 1] y > 0)] r > 0", "y", "[?([y := 1] y > 0)] y > 0"),
		admissible("([y := 1] y > 0) & r > 0", "y", "([y := 1] y > 0) & y > 0"),
		admissible("[{z' = r & z < r}] [{z := r}*] true", "y", "[{z' = y & z < y}] [{z := y}*] true"),
		admissible("[forall i: Car {x(i) := r}] true", "x(c)", "[forall i: Car {x(i) := x(c)}] true"),
		inadmissible("[y := r + 1] y > r", "y"),
		inadmissible("<y := 1> r > 0", "z + y"),
		inadmissible("[y := 1; z := r] z > 0", "y"),
		inadmissible("[{z := r; y := 1}*] z > 0", "y"),
		inadmissible("[{y' = r}] y > 0", "y"),
		inadmissible("[forall i: Car {x(i)' = 1 & r > 0}] false", "x(c)"),
		inadmissible("[forall i: Car {x(i)' = r}] false", "x(c)"),
		inadmissible("[z := 1 ++ {t := 1; y := 1}*] r > 0", "y"),
		inadmissible("[z := 1] [?([y := 1] r > 0)] false", "y"),
		inadmissible("forall i: Car . exists s: Real . [y := s] r > x(i)", "y"),
		inadmissible("[n := m] r > 0", "x(n)"),
		inadmissible("[x(d) := 0] r > 0", "x(c)"),
		inadmissible("[create c] r > 0", "if alive(d) then 1 else 0"),
		fails("|- exists i: Car . [n := m] i = m", "exists-r 1 with n", checker.Admissible, "would land"),

		gives("y > 0 |- forall r: Real . [y := r] y > r , z > 0", "forall-r 1 naming k", "y > 0 |- [y := k] y > k , z > 0"),
		gives("exists i: Car . x(i) > 0 , y > 0 |-", "exists-l -1 naming o", "x(o) > 0 , y > 0 |-"),
		gives("k > 0 |- forall r: Real . r > 0", "forall-r 1 naming k2", "k > 0 |- k2 > 0"),
		fails("k > 0 |- forall r: Real . r > 0", "forall-r 1 naming k", checker.Fresh, "higher level"),
		fails("exists r: Real . r > 0 |- k > 0", "exists-l -1 naming k", checker.Fresh, "higher level"),
		fails("|- forall r: Real . r <= k", "forall-r 1 naming k", checker.Fresh, "higher level"),
		fails("|- forall r: Real . r > 0", "forall-r 1 naming y", checker.Fresh, "higher level"),
		fails("|- forall r: Real . true", "forall-r 1 naming o", checker.WellFormed, "no constant"),
		fails("|- forall r: Real . r > 0", "forall-r 1 naming wr", checker.WellFormed, "no constant"),

		gives("y > 0 |-", "ex with exists i: Car . !alive(i)", "y > 0 , exists i: Car . !alive(i) |-"),
		gives("|-", "ex with exists i: Car . i != c & !alive(i) & i != next(n)", "exists i: Car . i != c & !alive(i) & i != next(n) |-"),
		fails("|-", "ex with forall i: Car . !alive(i)", checker.Shape, "an object exists"),
		fails("|-", "ex with exists r: Real . r != 0", checker.Shape, "an object exists"),
		fails("|-", "ex with exists i: Car . alive(i)", checker.Shape, "can only be"),
		fails("|-", "ex with exists i: Car . !alive(next(i))", checker.Shape, "can only be"),
		fails("|-", "ex with exists i: Car . i != i", checker.Shape, "can only be"),
		fails("|-", "ex with exists i: Car . i != next(i)", checker.Shape, "can only be"),
		fails("|-", "ex with exists i: Car . c != d", checker.Shape, "can only be"),
		fails("|-", "ex with exists i: Car . !alive(i) & i = c", checker.Shape, "can only be"),
	}
}
