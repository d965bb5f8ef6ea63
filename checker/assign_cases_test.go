package checker_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleAssignCases(t *testing.T) { checkCases(t, byPremiseCases()) }

func byPremiseCases() []ruleCase {
	const (
		shifted   = "forall i: Car {x(next(i)) := v(i)}"
		injective = "forall i, j: Car . next(i) = next(j) -> i = j"
	)
	// split is the formula for an atom, where the binders may match its position.
	split := func(binders, match, hit, miss string) string {
		return fmt.Sprintf("(((exists %[1]s . %[2]s) -> forall %[1]s . %[2]s -> %[3]s) & (!(exists %[1]s . %[2]s) -> %[4]s))", binders, match, hit, miss)
	}
	return []ruleCase{
		gives("y > 0 |- ["+shifted+"] x(c) > y , z > 0", "assign-cases 1",
			"y > 0 |- "+split("i: Car", "next(i) = c", "v(i) > y", "x(c) > y")+" , z > 0", "y > 0 |- z > 0 , "+injective),
		gives("<"+shifted+"> x(c) > 0 |-", "assign-cases -1",
			"((exists i: Car . next(i) = c) -> exists i: Car . next(i) = c & v(i) > 0) & (!(exists i: Car . next(i) = c) -> x(c) > 0) |-",
			"|- "+injective),
		gives("|- ["+shifted+"] forall j: Car . y > 0 | x(j) = x(j) | <z := 1> x(j) > 0", "assign-cases 1",
			"|- forall j: Car . y > 0 | "+split("i: Car", "next(i) = j", "v(i) = v(i)", "x(j) = x(j)")+" | ["+shifted+"] <z := 1> x(j) > 0",
			"|- "+injective),
		// Innermost first, and the old next of the left side is not rewritten again.
		gives("|- [forall i: Car {next(next(i)) := i}] alive(next(next(c)))", "assign-cases 1",
			"|- "+split("i: Car", "next(i) = c",
				split("j: Car", "next(j) = i", "alive(j)", "alive(next(i))"),
				split("j: Car", "next(j) = next(c)", "alive(j)", "alive(next(next(c)))")),
			"|- "+injective),
		gives("|- ["+shifted+"] (if x(c) > 0 then 1 else 2) = y", "assign-cases 1",
			"|- (if "+split("i: Car", "next(i) = c", "v(i) > 0", "x(c) > 0")+" then 1 else 2) = y", "|- "+injective),
		gives("|- [forall i, j: Car {gap(next(i), j) := 1, v(j) := 2}] gap(c, d) > 0", "assign-cases 1",
			"|- "+split("i, j: Car", "next(i) = c & j = d", "1 > 0", "gap(c, d) > 0"),
			"|- (forall i, j, e, f: Car . next(i) = next(e) & j = f -> i = e & j = f) & (forall i, j, e, f: Car . j = f -> j = f)"),
		gives("|- <forall i: Car {y := a(i)}> true", "assign-cases 1", "|- true", "|- forall i, j: Car . true -> i = j"),
		fails("|- [create c] alive(c)", "assign-cases 1", checker.Shape, "injective by form"),
		fails("|- [{y' = 1}] y = 1", "assign-cases 1", checker.Shape, "a program of the form"),
		fails("|- ["+shifted+"] x(c) > "+distinctTerms(30), "assign-cases 1", checker.WithinLimits, "work"),
	}
}

// distinctTerms returns x(next(c)) + x(next(next(c))) + ...
func distinctTerms(count int) string {
	terms, object := make([]string, count), "c"
	for k := range terms {
		object = "next(" + object + ")"
		terms[k] = "x(" + object + ")"
	}
	return strings.Join(terms, " + ")
}
