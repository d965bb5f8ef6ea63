package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleRoot(t *testing.T) { checkCases(t, rootCases()) }

func rootCases() []ruleCase {
	const between, form, continuous = "root with exists r: Real . -1 <= r & r <= 1 & ", "a root is given as", "no polynomial"
	return []ruleCase{
		gives("y > 0 |- z > 0", "root with exists r: Real . 0 <= r & r <= y + 1 & r^2 = y",
			"y > 0 |- z > 0 , 0 <= y + 1 & 0^2 <= y & (y + 1)^2 >= y",
			"y > 0 , exists r: Real . 0 <= r & r <= y + 1 & r^2 = y |- z > 0"),
		gives("|-", between+"r/y = (if y > 0 then r else g(y))",
			"|- -1 <= 1 & (-1)/y <= (if y > 0 then -1 else g(y)) & 1/y >= (if y > 0 then 1 else g(y))",
			"exists r: Real . -1 <= r & r <= 1 & r/y = (if y > 0 then r else g(y)) |-"),

		fails("|-", between+"1/r = 0", checker.Smooth, continuous),
		gives("|-", "root with exists r: Real . 0 <= r & r <= 1 & g(r) + r = g(r)",
			"|- 0 <= 1 & g(0) + 0 <= g(0) & g(1) + 1 >= g(1)", "exists r: Real . 0 <= r & r <= 1 & g(r) + r = g(r) |-"),
		fails("|-", between+"0 = g(r)", checker.Smooth, continuous),
		fails("|-", between+"(if r < 0 then -1 else 1) = 0", checker.Smooth, continuous),
		fails("|-", between+"c = d", checker.Shape, form),
		fails("|-", between+"r < r", checker.Shape, form),
		fails("|-", "root with forall r: Real . -1 <= r & r <= 1 & r = 0", checker.Shape, form),
		fails("|-", "root with exists r: Real . 0 < r & r <= 1 & r = 0", checker.Shape, form),
		fails("|-", "root with exists r: Real . 0 <= r & r < 1 & r = 1", checker.Shape, form),
		fails("|-", "root with exists r: Real . 0 <= r - 1 & r <= 1 & r = 0", checker.Shape, form),
		fails("|-", "root with exists i: Car . 0 <= x(i) & x(i) <= 1 & x(i) = 0", checker.Shape, form),
		fails("|-", "root with y", checker.Shape, form),
		fails("|-", "root with exists r: Real . r + 1 <= r & r <= 1 & 0 = 0", checker.WellFormed, "not a closed formula"),
		fails("|-", "root with exists r: Real . 0 <= r & r <= r - 1 & 0 = 0", checker.WellFormed, "not a closed formula"),
		// An expansion that is cut short leaves no monomial, which must not pass for a polynomial.
		fails("|-", between+"1e1000^1000*g(r) = 0", checker.WithinLimits, "work"),
	}
}
