package checker_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleUpdate(t *testing.T) { checkCases(t, updateCases()) }

// updateCases tests, through the rule assign, what a statement does at a position.
func updateCases() []ruleCase {
	var cases []ruleCase
	for _, c := range [][2]string{
		{"[y := y + 1] y > z", "y + 1 > z"},
		{"[{y := z, z := y}] y > z", "z > y"},
		{"[x(c) := 0] x(c) > x(d)", "0 > (if d = c then 0 else x(d))"},
		{"[n := m] x(n) > 0", "x(m) > 0"},
		{"[next(c) := d] next(next(c)) = c", "(if d = c then d else next(d)) = c"},
		{"[h(y) := 0] h(z) = 1", "(if z = y then 0 else h(z)) = 1"},
		{"[forall r: Real {h(r) := r + y}] h(h(z)) = 1", "z + y + y = 1"},
		{"[forall i: Car {x(i) := x(next(i)), y := 1}] forall j: Car . x(j) > y", "forall j: Car . x(next(j)) > 1"},
		{"[forall i: Car! {a(i) := 2}] a(c) = 2", "(if alive(c) then 2 else a(c)) = 2"},
		{"[forall i: Car, l: Lane {on(i, l) := x(i)}] forall l: Lane . on(c, l) = 0", "forall l: Lane . x(c) = 0"},
		{"[forall i, j: Car {gap(j, i) := x(i) - x(j)}] gap(c, d) = 0", "x(d) - x(c) = 0"},
		{"[forall i: Car {gap(i, i) := x(i)}] gap(c, d) = 0", "(if d = c then x(c) else gap(c, d)) = 0"},
		{"[forall i: Car {gap(next(i), i) := 1}] gap(c, d) = 0", "(if c = next(d) then 1 else gap(c, d)) = 0"},
		{"[gap(c, d) := 1] gap(n, m) = 0", "(if n = c & m = d then 1 else gap(n, m)) = 0"},
		{"[create c] (alive(c) & alive(d))", "true & (d = c | alive(d))"},
		{"[delete c] (alive(c) | alive(d))", "false | !d = c & alive(d)"},

		// A program that only reads is rewritten; one that writes what is read or written stops it.
		{"[y := z] [t := y; {t' = y & t < y}] t > y", "[t := z; {t' = z & t < z}] t > z"},
		{"[n := m] [x(n) := 1] true", "[x(m) := 1] true"},
		{"[y := z] (y > 0 & [{y := y + 1}*] y = 0)", "z > 0 & [y := z] [{y := y + 1}*] y = 0"},
		{"[y := z] [z := 1] y = z", "[y := z] [z := 1] y = z"},
		{"[x(n) := 0] [n := m] x(c) = 0", "[x(n) := 0] [n := m] x(c) = 0"},
		{"[y := z] (y = 0 & [z := 1] z = 1)", "z = 0 & [z := 1] z = 1"},
		{"[y := z] [?([y := 2] y = 2)] y = 0", "[?([y := z] [y := 2] y = 2)] z = 0"},
	} {
		cases = append(cases, equivalent(c[0], "assign", c[1])...)
	}
	return eitherModality(slices.Concat(cases, []ruleCase{
		gives("|- forall j: Car . [forall i: Car {gap(i, j) := x(j)}] exists e: Car . gap(e, e) = 0", "assign 1 0",
			"|- forall j: Car . exists e: Car . (if e = j then x(j) else gap(e, e)) = 0"),
		gives("|- forall j: Car . [x(j) := 1] exists e: Car . x(e) = 0", "assign 1 0",
			"|- forall j: Car . exists e: Car . (if e = j then 1 else x(e)) = 0"),
		gives("|- forall r: Real . [y := r] exists s: Real . [y := y + s] y = r", "assign 1 0",
			"|- forall r: Real . exists s: Real . [y := r] [y := y + s] y = r"),
		fails("|- [forall i: Car {x(next(i)) := 0}] x(c) = 0", "assign 1", checker.Injective, "not a whole argument"),
		fails("|- [forall i: Car {y := a(i)}] y = a(c)", "assign 1", checker.Injective, "not a whole argument"),
		fails("|- [y := *] true", "assign 1", checker.Injective, "not a whole argument"),
		fails("|- [forall i: Car {v(i) := 0, x(next(i)) := 0}] true", "assign 1", checker.Injective, "not a whole argument"),
		fails("|- [{y' = 1}] y = 1", "assign 1", checker.Shape, "a program of the form"),
	})...)
}
