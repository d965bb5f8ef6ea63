package prover_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover"
)

// Each file starts with the result that it should get.
func TestImportedModelsGetTheirRightResult(t *testing.T) {
	p := open(t, prover.Options{})
	for _, path := range must(filepath.Glob("../testdata/imports/*")) {
		if filepath.Ext(path) == ".hints" {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			text := must(os.ReadFile(path))
			right, _, _ := strings.Cut(string(text), "\n")
			m := must(prover.Load(path, text))
			if hints, err := os.ReadFile(strings.TrimSuffix(path, filepath.Ext(path)) + ".hints"); err == nil {
				m = must(m.WithHints("hints", hints))
			}
			want := prover.Proved
			if strings.Contains(right, "Right result: refuted") {
				want = prover.Refuted
			} else if strings.Contains(right, "Right result: unsupported") {
				want = prover.Unsupported
			}
			theorems := must(p.Prove(t.Context(), m, prover.Request{})).Theorems
			got := theorems[0]
			if len(theorems) != 1 || got.Status != want || len(got.Notes) > 0 != strings.Contains(right, " a note") ||
				len(got.Warnings) > 0 != strings.Contains(right, " the warning") {
				t.Errorf("%s\ngot %d theorems, the first %s, with %q and %v", right, len(theorems), got.Status, got.Notes, got.Warnings)
			}
		})
	}
}

func TestALoopKeepsWhatItsAssumptionsImplyOfConstants(t *testing.T) {
	const declarations = "sort Car; const a, b: Real; var x, y, v(Car): Real;\n"
	const loop = " & y >= 0 -> [{x := *; forall i: Car {v(i) := *}; y := y + b - a}* @invariant(y >= 0)] y >= 0;"
	p := open(t, prover.Options{})
	for _, assumed := range []string{
		"a < x & x < b",
		"x = a & 2*x + 1 <= a + b",
		"a + x^2 <= b",
		"x > 0 & a*x <= b*x",
		"(forall i: Car . a <= v(i) & v(i) <= b)",
	} {
		certified(t, p, declarations+"theorem t: "+assumed+loop)
	}
	if got := prove(t, p, declarations+"theorem t: a < x & b < x"+loop).Theorems[0]; got.Status != prover.Refuted {
		t.Errorf("a false theorem is %s", got.Status)
	}
}
