package importer

import (
	"strings"
	"testing"
)

const dlSignature = "{x : (C) -> Real, n : () -> C, next : (C) -> C}\n"

var dlReadings = []reading{
	{"assumptions and goals", "a > 0, b > 0 |- c > 0, d > 0", "a > 0 & b > 0 -> c > 0 | d > 0"},
	{"no goal", "a > 0 |-", "a > 0 -> false"},
	{"empty signature and comments", "{} // one\n /* two */ |- true", "true"},
	{"b and b() are one", "|- b = b()", "b = b"},
	{"connectives", "|- a=0 <=> b=0 ==> c=0 | d=0 & ~e=0 & f/=0", "a=0 <-> (b=0 -> (c=0 | ((d=0 & !(e=0)) & f!=0)))"},
	{"==> groups to the right", "|- a=0 ==> b=0 ==> c=0", "a=0 -> (b=0 -> c=0)"},
	{"<=> groups to the left", "|- a=0 <=> b=0 <=> c=0", "(a=0 <-> b=0) <-> c=0"},
	{"terms", "|- a - b - c/d*e^2 = -a^2 - (b - c)", "(a - b) - ((c/d)*(e^2)) = (-(a^2)) - (b - c)"},
	{"a quantifier reaches to the comma", "forall r . r > a ==> r > b, a > 0 |- exists r . r = a & a > 0",
		"(forall r: Real . (r > a -> r > b)) & a > 0 -> exists r: Real . (r = a & a > 0)"},
	{"a modality binds tightly", "|- [a := 1] a = 1 & <a := 2> a = 2 | a = 3", "(([a := 1] a = 1) & (<a := 2> a = 2)) | a = 3"},
	{"++ binds tighter than ;", "|- [a := 1; a := 2 ++ a := 3; a := 4] true", "[a := 1; {a := 2 ++ a := 3}; a := 4] true"},
	{"parentheses group programs", "|- [(a := 1; a := 2) ++ a := *] true", "[{a := 1; a := 2} ++ a := *] true"},
	{"a test takes the longest formula", "|- [? a > 0 & b > 0 | c > 0; a := 1] true", "[?(a > 0 & b > 0 | c > 0); a := 1] true"},
	{"a test ends a diamond", "|- <? a > 0 > a > 1 & <?(a > 0)> true", "(<?(a > 0)> a > 1) & <?(a > 0)> true"},
	{"loop", "|- [{a := a + 1}* @invariant(a > 0, b > 0)] true", "[{a := a + 1}* @invariant(a > 0, b > 0)] true"},
	{"ODE", "|- [{a' = b, b()' = 1; a > 0} @invariant(a >= old(a)) @solution(forall s . a(s, 1) = $)] true",
		"[{a' = b, b' = 1 & a > 0} @invariant(a >= old(a))] true"},
	{"loop around an ODE", "|- [{{a' = 1; true}}*] true", "[{{a' = 1}}*] true"},
	{"quantified ODE", dlSignature + "|- [forall i : C {x(i)' = 1, t()' = 1; x(i) > 0 & t < 1}] true",
		"[forall k: C {x(k)' = 1, t' = 1 & x(k) > 0 & t < 1}] true"},
	{"quantified assignments", dlSignature + "|- [forall i : C x(i) := x(next(i)); forall i : C x(i) := *; n := *] true",
		"[forall k: C {x(k) := x(next(k))}; forall k: C {x(k) := *}; n := *] true"},
	{"a bound variable hides a symbol", dlSignature + "|- x(n) > 0 ==> forall n : C . x(n) > x(n())", "x(n) > 0 -> forall k: C . x(k) > x(n)"},
	{"bound variables hide each other", "|- forall r . exists r : C . forall s : Real . r = r & s = s",
		"forall p: Real . exists q: C . forall s: Real . q = q & s = s"},
	{"an undeclared function is real", dlSignature + "|- forall i : C . g(i, 1) > g(n, a)", "forall k: C . g(k, 1) > g(n, a)"},
	{"another arity is another symbol", dlSignature + "|- x > x(n)", "x_2 > x(n)"},
	{"reserved words", "{new : () -> sort, alive : (sort) -> Real} |- alive(new) > if", "alive_(new_) > if_"},
	{"a sort and a symbol with one name", "{x : (B) -> Real} |- forall i : B . x(i) > B", "forall k: B_2 . x(k) > B"},
	{"Unicode", "a ≥ 0 ⊢ ∀ r . ¬(r ≠ a) → r·r ≤ −a ∨ true", "a >= 0 -> forall r: Real . !(r != a) -> r*r <= -a | true"},
}

func TestKeYmaeraD(t *testing.T) { checkReadings(t, "m.dl", dlReadings) }

func TestKeYmaeraDMistakes(t *testing.T) {
	checkMistakes(t, "m.dl", map[string]string{
		"":                                   "1:1: expected a term or formula",
		"a > 0":                              "1:5: expected '|-'",
		"|- a > 0 b":                         "1:10: expected the end of the file",
		"|- a != 0":                          "1:6: expected the end of the file",
		"|- [{a := 1}] true":                 "1:13: expected '*'",
		"|- [a := 1;] true":                  "1:12: expected a step",
		"|- a + 1":                           "1:4: expected a formula",
		"{a : () -> C, a : () -> D} |- true": "1:15: a is already declared",
		dlSignature + "|- x(1) > 0":          "2:4: argument 1 of x must be an object",
		dlSignature + "|- n < n":             "2:6: '<' needs a real",
	})
}

func TestKeYmaeraDUnsupported(t *testing.T) {
	checkUnsupported(t, "m.dl", map[string]string{
		"|- forall r . [r := 1] r = 1": "a program that writes the bound variable r, at 1:16",
		"|- [{x' <= 1; x > 0}] true":   "a differential inequality",
		"|- [{1 = x'}] true":           "a differential-algebraic constraint",
		"|- a' > 0":                    "a prime outside the left side of an ODE, at 1:5",
	})
}

func TestKeYmaeraDSignature(t *testing.T) {
	m := read(t, "dir/two cars.dl", dlSignature+"|- [x(n) := b] x > 0")
	if got, want := m.File.Signature.String(), "sort C;\nconst n: C;\nconst b: Real;\nconst x_2: Real;\nvar x(C): Real;\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if e := m.Entries[0]; e.Name != "two_cars" || len(e.Notes) != 1 || !strings.HasPrefix(e.Notes[0], "2:16: x has 0 arguments") {
		t.Errorf("got %+v", e)
	}
}
