package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleDifferential(t *testing.T) { checkCases(t, differentialCases()) }

func differentialCases() []ruleCase {
	goal := func(p string) string { return "y = 1 , z = 1 |- [{y' = z & y < 9}] " + p + " , y = 2 , z = 2" }
	start := func(p string) string { return "y = 1 , z = 1 , y < 9 |- " + p + " , y = 2 , z = 2" }
	const throughout = "z = 1 , y < 9 |- z = 2 , "
	cases := []ruleCase{
		gives(goal("y < 10"), "diff-weaken 1", throughout+"y < 10"),
		gives("|- [forall i: Car! {x(i)' = 1 & x(i) < 1}] x(c) < 1", "diff-weaken 1", "forall i: Car! . x(i) < 1 |- x(c) < 1"),

		gives(goal("y > 0"), "diff-cut 1 with y >= 1", goal("y >= 1"),
			"y = 1 , z = 1 |- [{y' = z & y < 9 & y >= 1}] y > 0 , y = 2 , z = 2"),
		fails(goal("y > 0"), "diff-cut 1 with [y := 1] y > 0", checker.WellFormed, "no modality"),

		gives(goal("y > 0"), "diff-ind 1", start("y > 0"), throughout+"z >= 0"),
		gives(goal("1/y > 0"), "diff-ind 1", start("1/y > 0"), throughout+"(0 - 1/y*z)/y >= 0", throughout+"y != 0"),

		gives(goal("y > 0"), "darboux 1 with t", start("y > 0"), throughout+"z >= t*y"),
		gives(goal("y >= 0"), "darboux 1 with -1/y", start("y >= 0"), throughout+"z >= -1/y*y", throughout+"y != 0"),
		fails(goal("y > 0"), "darboux 1 with g(y)", checker.Smooth, "an argument reads"),
		fails(goal("y > 0"), "darboux 1 with c", checker.WellFormed, "a real term"),

		gives(goal("y > 0"), "barrier 1", start("y > 0"), throughout+"y = 0 -> z > 0"),
		gives(goal("1/y >= 0"), "barrier 1", start("1/y >= 0"), throughout+"1/y = 0 -> (0 - 1/y*z)/y > 0", throughout+"y != 0"),

		gives(goal("y > 0"), "ghost 1 with 1/y = 1/y , t = t , y = y naming y0",
			"y = 1 , z = 1 , y0 = y |- [{y' = z, y0' = 1/y*y0 + t & y < 9}] y > 0 , y = 2 , z = 2", throughout+"y != 0"),
		gives("|- [forall i: Car {x(i)' = v(i)}] x(c) > 0",
			"ghost 1 with forall u: Car . v(u) = v(u) , forall u: Car . 1/x(u) = 1/x(u) , forall u: Car . a(u) = a(u) naming x0",
			"forall u: Car . x0(u) = a(u) |- [forall i, u: Car {x(i)' = v(i), x0(u)' = v(u)*x0(u) + 1/x(u)}] x(c) > 0",
			"true |- forall u: Car . x(u) != 0"),
		fails(goal("t = 0"), "ghost 1 with 0 = 0 , 0 = 0 , 0 = 0 naming t", checker.Fresh, "higher level"),
		fails(goal("y < 2"), "ghost 1 with y0 = y0 , 0 = 0 , 1 = 1 naming y0", checker.Fresh, "higher level"),
		fails(goal("false"), "ghost 1 with 0 = 0 , 0 = 0 , y0 + 1 = y0 + 1 naming y0", checker.Fresh, "higher level"),
		fails(goal("y < 2"), "ghost 1 with g(y) = g(y) , 0 = 0 , 1 = 1 naming y0", checker.Smooth, "an argument reads"),
		fails(goal("y < 2"), "ghost 1 with 0 = 0 , (if y < 2 then 0 else 1) = (if y < 2 then 0 else 1) , 1 = 1 naming y0",
			checker.Smooth, "a condition reads"),
		fails(goal("y < 2"), "ghost 1 with 0 = 0 , 0 = 0 , 0 = 0 naming k", checker.WellFormed, "is a const"),
		fails(goal("y < 2"), "ghost 1 with 0 = 0 , 0 = 0 , 0 = 0 naming x0", checker.Arguments, "the right variables"),
	}
	for _, step := range []string{"darboux 1 with 0", "barrier 1"} {
		cases = append(cases,
			fails(goal("y <= 0"), step, checker.Shape, "e >= 0 or e > 0"),
			fails(goal("y >= 1"), step, checker.Shape, "e >= 0 or e > 0"),
			fails(goal("(if y < 2 then 1 else -1) >= 0"), step, checker.Smooth, "a condition reads"))
	}
	for _, step := range []string{
		"diff-weaken 1", "diff-cut 1 with true", "diff-ind 1", "darboux 1 with 0", "barrier 1", "ghost 1 with 0 = 0 , 0 = 0 , 0 = 0 naming y0",
	} {
		cases = append(cases,
			fails("|- [y := 1] y >= 0", step, checker.Shape, "a program of the form"),
			fails("|- [forall i: Car {x(next(i))' = v(i)}] x(c) >= 0", step, checker.Injective, "not a whole argument"))
	}
	return cases
}
