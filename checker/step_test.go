package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleAtDepth(t *testing.T) {
	checkCases(t, []ruleCase{
		gives("!(y > 0 & [{?([skip] z > 0)}*] t > 0) |-", "test -1 0 1 0 0 0", "!(y > 0 & [{?(true -> z > 0)}*] t > 0) |-"),
		gives("|- [skip] y > 0 & [skip] y > 0", "test 1 1", "|- [skip] y > 0 & (true -> y > 0)"),
		gives("|- [forall i: Car {x(i) := if (if alive(i) then 1 else 2) > y then 3 else 4}] true", "conditional 1 0 1 0",
			"|- [forall i: Car {x(i) := if (alive(i) -> 1 > y) & (!alive(i) -> 2 > y) then 3 else 4}] true"),
		fails("|- ![skip] true", "test 1 1", checker.Position, "leaves the formula"),
		fails("|- ![skip] true", "test 1 -1", checker.Position, "leaves the formula"),
		// A rule that adds a symbol or has a side premise takes no path.
		fails("|- exists r: Real . [y := *] y = r", "choose 1 0 naming k", checker.Arguments, "number of positions"),
		fails("|- exists r: Real . [y := r] y = r", "forward 1 0 naming y0", checker.Arguments, "number of positions"),
		fails("|- exists r: Real . forall s: Real . s = r", "forall-r 1 0 naming k", checker.Arguments, "number of positions"),
	})
}
