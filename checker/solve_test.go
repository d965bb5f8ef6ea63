package checker_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleSolve(t *testing.T) { checkCases(t, solveCases()) }

func solveCases() []ruleCase {
	with := func(solution string) string { return "with forall r: Real . [" + solution + "] true" }
	solves := func(ode, solution string) ruleCase {
		return gives("|- ["+ode+"] y > 0", "solve 1 "+with(solution), "|- forall r: Real . r >= 0 -> ["+solution+"] y > 0")
	}
	refused := func(ode, solution string, condition checker.Condition, reason string) ruleCase {
		return fails("|- ["+ode+"] false", "solve 1 "+with(solution), condition, reason)
	}
	return slices.Concat(
		equivalent("[{y' = z & y < 5}] y > 0", "solve "+with("y := y + z*r"),
			"forall r: Real . r >= 0 -> (forall s: Real . 0 <= s & s <= r -> [y := y + z*s] y < 5) -> [y := y + z*r] y > 0"),
		equivalent("<{y' = z & y < 5}> y > 0", "solve "+with("y := y + z*r"),
			"exists r: Real . r >= 0 & ((forall s: Real . 0 <= s & s <= r -> <y := y + z*s> y < 5) & <y := y + z*r> y > 0)"),
		equivalent("<{y' = 1}> y > 0", "solve "+with("y := r + y"), "exists r: Real . r >= 0 & <y := r + y> y > 0"),
		[]ruleCase{
			solves("{y' = z, z' = t, t' = 6}", "{y := y + z*r + t*r^2/2 + r^3, z := z + t*r + 3*r^2, t := t + 6*r}"),
			solves("{y' = 1/z + g(t)}", "y := y + r/z + r*g(t)"),
			solves("forall i: Car {x(i)' = v(next(i)), v(i)' = a(i)}",
				"forall i: Car {x(i) := x(i) + v(next(i))*r + a(next(i))*r^2/2, v(i) := v(i) + a(i)*r}"),
			solves("forall i: Car! {x(i)' = v(i), v(i)' = 2, t' = 1}",
				"forall i: Car {x(i) := if alive(i) then x(i) + v(i)*r + r^2 else x(i), v(i) := if alive(i) then v(i) + 2*r else v(i), t := t + r}"),
			solves("{x(c)' = v(d), v(c)' = 2}", "{x(c) := x(c) + (if d = c then v(c)*r + r^2 else v(d)*r), v(c) := v(c) + 2*r}"),
			solves("forall i: Car, l: Lane {on(i, l)' = x(i)}", "forall i: Car, l: Lane {on(i, l) := on(i, l) + r*x(i)}"),
			gives("|- forall j: Car, q: Real . [{x(j)' = q & x(j) < q}] x(j) > q",
				"solve 1 0 0 with forall j: Car, q, r: Real . [x(j) := x(j) + q*r] true",
				`|- forall j: Car, q, r: Real . r >= 0 -> (forall s: Real . 0 <= s & s <= r -> [x(j) := x(j) + q*s] x(j) < q) ->
				[x(j) := x(j) + q*r] x(j) > q`),

			refused("{y' = 1}", "y := r", checker.Solution, "initial value"),
			refused("{y' = 1}", "y := y", checker.Solution, "derivative"),
			refused("{y' = z, z' = 1}", "{y := y + z*r, z := z + r}", checker.Solution, "derivative"),
			refused("{y' = 1, z' = 1}", "{y := y + r, z := z}", checker.Solution, "derivative"),
			refused("{x(c)' = v(d), v(c)' = 2}", "{x(c) := x(c) + v(d)*r, v(c) := v(c) + 2*r}", checker.Solution, "derivative"),
			refused("{y' = z/z}", "y := y + r", checker.Solution, "derivative"),
			refused("{y' = 0}", "y := y + g(r) - g(0)", checker.Solution, "no polynomial"),
			refused("{y' = 1}", "y := y + r*r/r", checker.Solution, "no polynomial"),
			refused("{y' = 0}", "y := if r < 1 then y else 0", checker.Solution, "no polynomial"),
			refused("{y' = 1, z' = 1}", "y := y + r", checker.Solution, "binders and locations"),
			refused("{y' = 1}", "{y := y + r, z := 0}", checker.Solution, "binders and locations"),
			refused("{x(c)' = 1}", "x(d) := x(c) + r", checker.Solution, "binders and locations"),
			refused("{y' = 1}", "forall s: Real {y := y + s}", checker.Solution, "binders and locations"),
			refused("forall i: Car {y' = 1}", "forall l: Lane {y := y + r}", checker.Solution, "binders and locations"),
			refused("forall i: Car {y' = 1}", "forall i: Car {y := y + r + 0*x(i)}", checker.Injective, "not a whole argument"),
			refused("forall i: Car {x(next(i))' = 1}", "y := y", checker.Injective, "not a whole argument"),
			refused("{y' = y - y}", "y := y", checker.Unique, "depends on that symbol"),
			refused("forall i: Car {t' = 1, x(i)' = v(next(i)), v(i)' = x(i)}", "y := y", checker.Unique, "depends on that symbol"),
			refused("{y' = 0*g(z), z' = 1}", "{y := y, z := z + r}", checker.Smooth, "an argument reads"),
			refused("{y' = if z > 0 then 0 else 0, z' = 1}", "{y := y, z := z + r}", checker.Smooth, "a condition reads"),
			refused("{y' = 0/z, z' = 1}", "{y := y, z := z + r}", checker.Smooth, "divides by"),

			fails("|- [y := 1] true", "solve 1 "+with("y := 1"), checker.Shape, "a program of the form"),
			fails("|- [{y' = 1}] true", "solve 1 with exists r: Real . [y := y + r] true", checker.Arguments, "is given as"),
			fails("|- [{y' = 1}] true", "solve 1 with forall r: Real . <y := y + r> true", checker.Arguments, "is given as"),
			fails("|- [{y' = 1}] true", "solve 1 with forall r: Real . [{y' = y + r}] true", checker.Arguments, "is given as"),
			fails("|- [{y' = 1}] true", "solve 1 with forall r: Real . [y := y + r] false", checker.Arguments, "is given as"),
			fails("|- forall q: Real . [{y' = 1}] true", "solve 1 0 "+with("y := y + r"), checker.Arguments, "is given as"),
			fails("|- forall q: Real . [{y' = 1}] true", "solve 1 0 with forall j: Car, r: Real . [y := y + r + 0*x(j)] true",
				checker.WellFormed, "is used as"),
		})
}
