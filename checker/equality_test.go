package checker_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleEquality(t *testing.T) { checkCases(t, equalityCases()) }

func equalityCases() []ruleCase {
	return slices.Concat([]ruleCase{
		gives("|- x(c) = x(c)", "reflexive 1"),
		fails("|- x(c) = x(d)", "reflexive 1", checker.Shape, "differ"),

		gives("c = d |- forall i: Car . gap(i, c) > x(c)", "rewrite 1 -1 with c", "c = d |- forall i: Car . gap(i, d) > x(d)"),
		gives("z + z > t , y = z |-", "rewrite -1 -2 with z", "y + y > t , y = z |-"),
		gives("y = y + 1 |- y > 0", "rewrite 1 -1 with y", "y = y + 1 |- y + 1 > 0"),
		gives("alive(c) <-> y > 0 |- !alive(c)", "rewrite 1 -1 with alive(c)", "alive(c) <-> y > 0 |- !y > 0"),
		fails("|- y <= 0 , y = 0", "rewrite 1 2 with y", checker.Polarity, "must be an assumption"),
		fails("y <= z |- y = z", "rewrite 1 -1 with y", checker.Shape, "no equation"),
		fails("y = z |- [y := 1] z = 1", "rewrite 1 -1 with z", checker.Admissible, "has a modality"),
		fails("y = z |- t = z", "rewrite 1 -1 with t", checker.Arguments, "neither side"),

		gives("y > 0 |- (if y > 0 then (if y > 0 then 1 else 2) else 3) = (if z > 0 then 4 else 5)", "select 1 -1",
			"y > 0 |- 1 = (if z > 0 then 4 else 5)"),
		gives("x(if y > 0 then c else d) > 0 |- y > 0", "select -1 1", "x(d) > 0 |- y > 0"),
		gives("y > 0 |- y > 0 & z > 0", "select 1 -1", "y > 0 |- y > 0 & z > 0"),
		fails("y > 0 |- [y := 0] (if y > 0 then 1 else 2) = 1", "select 1 -1", checker.Admissible, "has a modality"),

		gives("|- forall i: Car . (if x(i) > 0 then 1 else 2) > y", "conditional 1 0",
			"|- forall i: Car . (x(i) > 0 -> 1 > y) & (!x(i) > 0 -> 2 > y)"),
		// Under the inner binder, the same node is another term.
		gives("|- forall i: Car . (if alive(i) then 1 else 2) = (if forall j: Car . (if alive(j) then 1 else 2) = y then 3 else 4)",
			"conditional 1 0", `|- forall i: Car .
			(alive(i) -> 1 = (if forall j: Car . (if alive(j) then 1 else 2) = y then 3 else 4)) &
			(!alive(i) -> 2 = (if forall j: Car . (if alive(j) then 1 else 2) = y then 3 else 4))`),
		fails("|- y > 0", "conditional 1", checker.Shape, "no conditional term"),
		fails("|- forall i: Car . (if alive(i) then 1 else 2) > 0", "conditional 1", checker.Shape, "needs an atom"),
		fails("|- x(if y > 0 then c else d) > 0", "conditional 1 0", checker.Shape, "needs an atom"),
		fails("|- [create if y > 0 then c else d] true", "conditional 1 0 0", checker.WellFormed, "only a declared var"),

		gives("|- forall i: Car . i != c", "unequal 1 0", "|- forall i: Car . !(i = c)"),
		fails("|- y < z", "unequal 1", checker.Shape, "needs '!='"),

		gives("y > 0 |-", "inverse with y + z", "y > 0 , y + z = 0 | (y + z)*(1/(y + z)) = 1 |-"),
		fails("|-", "inverse with c", checker.WellFormed, "needs"),
	},
		equivalent("(if y > 0 then y else z) > 2*(if y > 0 then y else z)", "conditional", "(y > 0 -> y > 2*y) & (!y > 0 -> z > 2*z)"),
		equivalent("alive(if y > 0 then c else d)", "conditional", "(y > 0 -> alive(c)) & (!y > 0 -> alive(d))"),
	)
}
