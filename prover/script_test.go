package prover_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/spec"
)

func TestTheShippedScriptsProve(t *testing.T) {
	p := open(t, prover.Options{})
	rules := source("scripts/rules.qdl")
	each(t, "scripts/*.qdl", func(t *testing.T, text string) {
		_, verdict := certified(t, p, text)
		for _, rule := range checker.Rules() {
			if text == rules && (!regexp.MustCompile(`[{;}]\s+`+rule+`[ ;(]`).MatchString(text) || verdict.Rules[rule] == 0) {
				t.Errorf("no script calls the rule %s", rule)
			}
		}
	})
}

func TestScriptsSurviveSmallEdits(t *testing.T) {
	edit := strings.NewReplacer("sort Car;", "sort Car; const limit: Real;", "  (forall i, j: Car . i != j -> ordered(i, j)) ->",
		"  (forall p, q: Car . p != q -> ordered(p, q)) ->", "v(i)' = -b}", "v(i)' = -b - limit}")
	certified(t, open(t, prover.Options{}), edit.Replace(source("scripts/section6.qdl")))
}

func TestFailuresAreInTheModelsNames(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{}), `var y, z: Real; func sum = y + z; pred small = y < 1 & z < 1; pred far = sum > 5;
		theorem t: small -> !far | sum < 9; proof { intro; }`).Theorems[0]
	if len(theorem.Goals) != 1 || strings.Join(theorem.Goals[0].Assumed, ", ") != "small, far" || strings.Join(theorem.Goals[0].Shown, ", ") != "sum < 9" {
		t.Errorf("%+v", theorem.Goals)
	}
	c := prove(t, open(t, prover.Options{}), `var y, z: Real; func sum = y + z; theorem t: [y := abs(sum)] sum > 5;`).Theorems[0].Counterexample
	if c == nil || c.Violated != "sum > 5" || c.Steps[0].Program != "y := abs(sum)" {
		t.Errorf("%+v", c)
	}
}

func TestMistakesInScriptsAndHintsNameTheirFile(t *testing.T) {
	const plain = "var y: Real; theorem t: y = y;"
	_, err := model(t, plain).WithHints("t.hints", []byte("proof t { simplify }"))
	if e, ok := errors.AsType[*spec.Error](err); !ok || !strings.Contains(e.Error(), "t.hints:1:11: there is no step") {
		t.Errorf("got %v", err)
	}
	if _, err := prover.Load("m.qdl", []byte(plain+"\nproof { simplify }")); !strings.Contains(fmt.Sprint(err), "m.qdl:2:9: there is no step") {
		t.Errorf("got %v", err)
	}
}

func TestAScriptThatStopsIsNoProof(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{}), "var y, z: Real; theorem t: y > 0 -> [z := y] z > 0;\nproof { intro; }").Theorems[0]
	if theorem.Status != prover.Unknown || len(theorem.Goals) != 1 || !strings.Contains(theorem.Goals[0].Reason, "2:16: the steps end here") || len(theorem.Goals[0].Shown) == 0 {
		t.Errorf("%s, with %+v", theorem.Status, theorem.Goals)
	}
}

func TestHintsAttachInvariantsAndLeaveTheModelAlone(t *testing.T) {
	p, m := open(t, prover.Options{}), model(t, "var x, y: Real; theorem t: x = 0 & y = 0 -> [{x := x + 2*y + 1; y := y + 1}*] x >= 2*y - 1;")
	hinted := must(m.WithHints("t.hints", []byte("pred square = x = y^2;\r\nproof t { invariant(square); auto }")))
	result := must(p.Prove(t.Context(), hinted, prover.Request{}))
	if theorem := result.Theorems[0]; theorem.Status != prover.Proved || len(theorem.Invariants) > 0 || m.File().Theorems[0].Statement.Hinted() {
		t.Errorf("%+v", theorem)
	}
}

func TestHintFilesAreShort(t *testing.T) {
	for _, path := range must(filepath.Glob("../testdata/hints/*.hints")) {
		if lines := strings.Count(string(must(os.ReadFile(path))), "\n"); lines > 40 {
			t.Errorf("%s has %d lines", path, lines)
		}
	}
}
