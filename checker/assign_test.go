package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleAssign(t *testing.T) { checkCases(t, assignCases()) }

func assignCases() []ruleCase {
	return eitherModality(
		gives("y > 0 , z > 0 |- [y := y + 1] y > 1 , y = 7", "forward 1 naming y0", "y0 > 0 , z > 0 , y = y0 + 1 |- y > 1 , y0 = 7"),
		gives("[{y := z, z := y}] y > z , y > 0 |- z > 0", "forward -1 naming y0 z0", "y > z , y0 > 0 , y = z0 , z = y0 |- z0 > 0"),
		gives("[{y := y + 1}*] y > 0 |- [y := 0] y > 0", "forward 1 naming y0", "[{y0 := y0 + 1}*] y0 > 0 , y = 0 |- y > 0"),
		gives("|- [forall i: Car {x(i) := x(next(i))}] x(c) = 0", "forward 1 naming x0", "forall u: Car . x(u) = x0(next(u)) |- x(c) = 0"),
		gives("|- [next(next(c)) := d] next(next(c)) = d", "forward 1 naming next0",
			"forall u: Car . next(u) = (if u = next0(c) then d else next0(u)) |- next(next(c)) = d"),
		gives("|- [forall l: Lane {on(c, l) := y}] true", "forward 1 naming on0",
			"forall u: Car, l: Lane . on(u, l) = (if u = c then y else on0(u, l)) |- true"),
		gives("!alive(n) |- [create n] alive(n)", "forward 1 naming alive0",
			"!alive0(n) , forall u: Car . (alive(u) <-> u = n | alive0(u)) |- alive(n)"),
		fails("|- [{y' = 1}] y = 1", "forward 1 naming y0", checker.Shape, "a program of the form"),
		fails("|- [forall i: Car {y := a(i)}] false", "forward 1 naming y0", checker.Injective, "not a whole argument"),
		fails("|- [y := y + 1] false", "forward 1 naming y", checker.Fresh, "higher level"),
		fails("y0 = 1 |- [y := y] y = 1", "forward 1 naming y0", checker.Fresh, "higher level"),
		fails("|- [{y := z, z := y}] y = z", "forward 1 naming y0 y0", checker.Fresh, "two purposes"),
		fails("|- [{y := z, z := y}] y = z", "forward 1 naming y0", checker.Arguments, "needs one new symbol"),
		fails("|- [y := 1] true", "forward 1 naming y0 z0", checker.Arguments, "needs one new symbol"),
		fails("|- [y := 1] true", "forward 1 naming n0", checker.WellFormed, "another type"),
		fails("|- [y := 1] true", "forward 1 naming x0", checker.WellFormed, "another type"),
		fails("|- [y := 1] true", "forward 1 naming k", checker.WellFormed, "another type"),

		gives("y > 0 |- [{y' = 1}] y > 0 , y = 1", "remember 1 naming y y0", "y0 > 0 , y = y0 |- [{y' = 1}] y > 0 , y0 = 1"),
		gives("x(c) > 0 , x(d) > 0 |-", "remember -1 naming x x0", "x(c) > 0 , x0(d) > 0 , forall u: Car . x(u) = x0(u) |-"),
		gives("alive(c) |- true", "remember 1 naming alive alive0", "alive0(c) , forall u: Car . (alive(u) <-> alive0(u)) |- true"),
		fails("|- y = z", "remember 1 naming y z", checker.Fresh, "higher level"),
		fails("|- true", "remember 1 naming alive0 alive", checker.Fresh, "higher level"),
		fails("|- true", "remember 1 naming y n0", checker.WellFormed, "another type"),
	)
}
