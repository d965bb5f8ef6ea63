package prover_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
)

func TestAFaultNamesItsConjunctAndBranch(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{Rounds: 5}), `var x, y, z: Real;
theorem t: x = 0 & y = 0 ->
  [{z := 1 ++
    x := x + 2*y + 1; y := y + 1}* @invariant(y >= 0,
      x != 2)] x != 2;`).Theorems[0]
	if theorem.Status != prover.Unknown || len(theorem.Faults) != 1 || *theorem.Searched != (prover.Extent{Rounds: 5}) {
		t.Fatalf("%+v", theorem)
	}
	fault := theorem.Faults[0]
	if fault.Conjunct.Text != "x != 2" || fault.Conjunct.Line != 5 || len(fault.Branches) != 1 || fault.Branches[0].Line != 4 {
		t.Errorf("the conjunct is %+v, and the branches are %+v", fault.Conjunct, fault.Branches)
	}
	if !slices.ContainsFunc(fault.States, func(c prover.Change) bool { return c.Symbol == "x" && c.Before != "2" && c.After == "2" }) {
		t.Errorf("the states are %+v", fault.States)
	}
	for _, want := range []string{"of up to 5 rounds\n", "this conjunct fails: x != 2\n", "in branch 2: x := ", "before  after\n"} {
		if text := report.Details(theorem); !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestALoopWithNoHintIsNotToldOfItsInvariant(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{Rounds: 2}), "var x: Real; theorem t: x = 0 -> [{x := x + 1}*] x < 3;").Theorems[0]
	if theorem.Status != prover.Unknown || len(theorem.Faults) == 0 || !strings.HasPrefix(theorem.Faults[0].Text, "no invariant was found") {
		t.Errorf("%+v", theorem)
	}
}

// The family of unnamed objects cannot be ordered by a flag, so no counterexample is confirmed.
func TestAnOpenGoalShowsItsFiniteModel(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{Rounds: 1, Objects: 1}), `sort Node; const a, b: Node; const link(Node, Node): Bool;
theorem t: (forall i, j: Node . link(i, j) | link(j, i)) & (forall i, j: Node . link(i, j) & link(j, i) -> i = j) -> link(a, b);`).Theorems[0]
	if theorem.Status != prover.Unknown || len(theorem.Goals) != 1 || theorem.Goals[0].FiniteModel == nil {
		t.Fatalf("%+v", theorem)
	}
	for _, want := range []string{"with only these objects", "  Node = {a, b", "  link(b, a)\n"} {
		if text := report.Details(theorem); !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestATimeoutShowsAnOpenGoal(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{Timeout: time.Nanosecond}), "var x: Real; theorem t: x > 0 -> [{x := x + 1}*] x > 0;").Theorems[0]
	if !strings.Contains(theorem.Reason, "before any search for a counterexample") || len(theorem.Goals) != 1 || !strings.Contains(theorem.Goals[0].Reason, "time ran out") {
		t.Errorf("%+v", theorem)
	}
}

func TestARunIsPrintedInShortForms(t *testing.T) {
	c := prove(t, open(t, prover.Options{}), `sort Car; var a(Car), y: Real; const c: Car;
theorem t: [forall i: Car! {a(i) := *}; y := abs(a(c))] y < 1;`).Theorems[0].Counterexample
	if c.Steps[0].Program != "forall i: Car! {a(i) := *}" || c.Steps[1].Program != "y := abs(a(c))" {
		t.Errorf("the steps are %+v", c.Steps)
	}
}

func TestAClaimIsNotNamedAfterAnAssumptionWithTheSameBody(t *testing.T) {
	const declarations = `sort Car; var z, pc, x(Car): Real; func idle = 0; func done = 0; func ahead = z + 1;
pred start = z > 0; pred safe = z > 0; pred also = start; pred placed(i: Car) = x(i) > 0;
pred ok(i: Car) = placed(i) -> [x(i) := x(i) - 1] x(i) > 0; theorem t: `
	p := open(t, prover.Options{})
	for statement, want := range map[string]string{
		"start -> [z := z - 1] z > 0":                              "z > 0",
		"forall i: Car . ok(i)":                                    "x(i) > 0",
		"start -> [z := z - 1] safe":                               "safe",
		"safe -> [z := z - 1] start":                               "start",
		"start -> [z := z - 1] also":                               "also",
		"start -> [z := z - 1] (safe)":                             "safe",
		"!start -> [z := z + 1] !(z > 0)":                          "!(z > 0)",
		"ahead > 0 -> [z := z - 1] z + 1 > 0":                      "z + 1 > 0",
		"pc = idle -> [pc := 1] pc = done":                         "pc = done",
		"forall i: Car . placed(i) -> [x(i) := x(i) - 1] x(i) > 0": "x(i) > 0",
	} {
		if c := prove(t, p, declarations+statement+";").Theorems[0].Counterexample; c == nil || c.Violated != want {
			t.Errorf("%s: want %s, got %v", statement, want, c)
		}
	}
	c := prove(t, p, declarations+"start -> [?(z > 0); z := z - 1] safe;").Theorems[0]
	if text := c.Counterexample.String(); strings.Contains(text, "start") {
		t.Error(text)
	}
}
