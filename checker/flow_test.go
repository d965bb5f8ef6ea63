package checker_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleFlow(t *testing.T) { checkCases(t, flowCases()) }

// flowCases tests derivatives and smoothness, through the rule diff-ind.
func flowCases() []ruleCase {
	const ode = "|- [forall i: Car {y' = z, x(i)' = v(i), gap(i, c)' = 3}] "
	derives := func(p, step string, divisors ...string) ruleCase {
		premises := []string{"true |- " + p, "true |- " + step}
		for _, b := range divisors {
			premises = append(premises, "true |- "+b+" != 0")
		}
		return gives(ode+"("+p+")", "diff-ind 1", premises...)
	}
	refused := func(p string, condition checker.Condition, reason string) ruleCase {
		return fails(ode+"("+p+")", "diff-ind 1", condition, reason)
	}
	return []ruleCase{
		derives("y = t", "z = 0"),
		derives("y != t", "z = 0"),
		derives("y < t & y <= t", "z <= 0 & z <= 0"),
		derives("y > t | y >= t", "z >= 0 & z >= 0"),
		derives("y > 0 & (t < 0 | !(forall i: Car . alive(i)))", "z >= 0 & true"),
		derives("-y + x(d) - t >= g(t)", "-z + v(d) - 0 >= 0"),
		derives("y*x(d) >= y^3 + y^0", "z*x(d) + y*v(d) >= 3*y^2*z + 0"),
		derives("gap(d, n) >= gap(d, c)", "(if n = c then 3 else 0) >= 3"),
		derives("(if 1/t > 0 then y else 1) >= 0", "(if 1/t > 0 then z else 0) >= 0"),
		derives("y/t >= 0", "z/t >= 0"),
		derives("t/y >= 1/y", "(0 - t/y*z)/y >= (0 - 1/y*z)/y", "y"),
		derives("0 <= 1/(1/y)", "0 <= (0 - 1/(1/y)*((0 - 1/y*z)/y))/(1/y)", "1/y", "y"),
		refused("g(y) = 0", checker.Smooth, "an argument reads"),
		refused("0 = x(if y > 0 then c else d)", checker.Smooth, "an argument reads"),
		refused("(if y < 1 then 0 else 1) = 0", checker.Smooth, "a condition reads"),
		refused("(if t < 1 then g(y) else 1) = 0", checker.Smooth, "an argument reads"),
		refused("(if y < 1 then c else d) = c", checker.Smooth, "an object depends"),
		refused("old(y) = 0", checker.Smooth, "no derivative"),
		refused("!y > 0", checker.Shape, "negation normal form"),
		refused("y > 0 -> false", checker.Shape, "negation normal form"),
		refused("exists i: Car . x(i) >= 0", checker.Shape, "quantifier-free"),
		refused("alive(if y < 1 then c else d)", checker.Shape, "negation normal form"),
		refused("[t := 1] y > 0", checker.Shape, "negation normal form"),
	}
}
