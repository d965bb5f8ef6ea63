package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleWitness(t *testing.T) { checkCases(t, witnessCases()) }

func witnessCases() []ruleCase {
	const notStrict, noCancel, coefficient = "strictly positive", "do not cancel", "must be a constant"
	return []ruleCase{
		gives("y > 0 |- y >= 0", "witness with 1 , 1 , y > 0 , 1 , 1 , !y >= 0"),
		gives("y < z , z <= y |-", "witness with 1 , 1 , y < z , 1 , 1 , z <= y"),
		gives("!y <= 0 , 2*y <= 0 |-", "witness with 2 , 1 , !y <= 0 , 1 , 1 , 2*y <= 0"),
		gives("|- y^2 + 4 > 0", "witness with 1 , y , true , 1 , 2 , true , 1 , 1 , !y^2 + 4 > 0"),
		gives("y > 0 , z > 0 |- y*z > 0", "witness with 1 , 1 , y > 0 & z > 0 , 1 , 1 , !y*z > 0"),
		gives("y > 0 |- y^2 > 0", "witness with 1 , 1 , y > 0 & y > 0 , 1 , 1 , !y^2 > 0"),
		gives("y = z |- z = y", "witness with z - y , 1 , y = z , 1 , 1 , !z = y"),
		gives("y != 0 |- y^2 > 0", "witness with 1 , 1 , y != 0 , 1 , 1 , !y^2 > 0"),
		gives("|- 0.1 + 0.2 <= 3/10", "witness with 1 , 1 , !0.1 + 0.2 <= 3/10"),
		gives("y/z > 0 |- y*(1/z) > 0", "witness with 1 , 1 , y/z > 0 , 1 , 1 , !y*(1/z) > 0"),

		fails("y > 0 |-", "witness with 1 , 1 , y > 0", checker.Contradiction, noCancel),
		fails("x(c) > 0 |- x(d) > 0", "witness with 1 , 1 , x(c) > 0 , 1 , 1 , !x(d) > 0", checker.Contradiction, noCancel),
		fails("|- y/y >= 1", "witness with 1 , 1 , !y/y >= 1", checker.Contradiction, noCancel),
		fails("|- 1/0 >= 0", "witness with 1 , 1 , !1/0 >= 0", checker.Contradiction, noCancel),
		fails("|-", "witness", checker.Contradiction, notStrict),
		fails("y >= 0 |- y > 0", "witness with 1 , 1 , y >= 0 , 1 , 1 , !y > 0", checker.Contradiction, notStrict),
		fails("|- y^2 > 0", "witness with 1 , y , true , 1 , 1 , !y^2 > 0", checker.Contradiction, notStrict),
		fails("|-", "witness with 0 , 1 , true", checker.Contradiction, notStrict),
		fails("|-", "witness with 1 , 0 , true", checker.Contradiction, notStrict),
		fails("y > 0 , z >= 0 |- y*z > 0", "witness with 1 , 1 , y > 0 & z >= 0 , 1 , 1 , !y*z > 0", checker.Contradiction, notStrict),
		fails("y > 0 , z = 0 |-", "witness with 1 , 1 , y > 0 & z = 0 , -y , 1 , z = 0", checker.Contradiction, notStrict),
		fails("y > 0 , y >= 0 |-", "witness with 1 , 1 , y > 0 , -1 , 1 , y >= 0", checker.Contradiction, coefficient),
		fails("y >= 0 |- y*z >= 0", "witness with z , 1 , y >= 0 , 1 , 1 , !y*z >= 0", checker.Contradiction, coefficient),
		fails("y >= 0 |- y*z >= 0", "witness with 1 + z , 1 , y >= 0", checker.Contradiction, coefficient),

		fails("|-", "witness with 1 , 1 , 0 > 0", checker.Position, "not in the sequent"),
		fails("|- 0 > 0", "witness with 1 , 1 , 0 > 0", checker.Position, "not in the sequent"),
		fails("0 >= 0 |-", "witness with 1 , 1 , !0 >= 0", checker.Position, "not in the sequent"),
		fails("y > 0 |-", "witness with 1 , 1 , 0 > 0 & y > 0", checker.Position, "not in the sequent"),
		fails("y > 0 |-", "witness with 1 , 1 , y > 0 & 0 > 0", checker.Position, "not in the sequent"),
		fails("c != c |-", "witness with 1 , 1 , c != c", checker.Shape, "compares reals"),
		fails("g(y) > 0 | y > 0 |-", "witness with 1 , 1 , g(y) > 0 | y > 0", checker.Shape, "compares reals"),
		fails("y > 0 |-", "witness with c , 1 , y > 0", checker.WellFormed, "real terms"),
		fails("y > 0 |-", "witness with 1 , true , y > 0", checker.WellFormed, "real terms"),
		fails("y > 0 |-", "witness with 1 , 1", checker.Arguments, "three arguments"),
		// An expansion that is cut short leaves no monomial, which must not pass for a sum of 0.
		fails("1e1000^1000 > 0 |-", "witness with 1 , 1 , 1e1000^1000 > 0", checker.WithinLimits, "work"),
	}
}
