package advice_test

import (
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/model/advice"
	"github.com/qdl-prover/qdl/spec"
)

func TestAClaimBeyondTheReachOfItsModalityIsNoted(t *testing.T) {
	const declarations = "var x, y: Real; pred grows = [{x' = 1}] x >= 0; pred small = x <= 1;\ntheorem t:\n"
	for claim, place := range map[string]string{
		"x = 0 -> [{x' = 1}] x >= 0 & x <= 1":            "3:28",
		"x = 0 -> [{x' = 1}] (x >= 0) & y > 0 & small":   "3:38",
		"x = 0 -> (y = y & <x := 1> x > 0 | x = 0)":      "3:34",
		"x = 0 -> [x := 1] x > 0 -> x = 0":               "3:25",
		"[y := 0] ([x := 1] x > 0 ∧ x > y)":              "3:26",
		"x = 0 -> [{x' = 1}] (x >= 0 & x <= 1)":          "",
		"x = 0 -> ([{x' = 1}] x >= 0) & x <= 1":          "",
		"x = 0 -> [{x' = 1}] x >= 0 & y <= 1":            "",
		"x = 0 -> x <= 1 & [{x' = 1}] x >= 0":            "",
		"x = 0 -> [{x' = 1}] x >= 0 & [{x' = -1}] x < 1": "",
		"x = 0 -> grows & x <= 1":                        "",
		"[{x' = 1}] x >= 0 & x < 1 -> x >= 0":            "",
		"[x := y] x > 0 <-> x = x & y > 0":               "",
	} {
		file, err := spec.Parse("m.qdl", []byte(declarations+claim+";"))
		if err != nil {
			t.Fatal(err)
		}
		if got, _, _ := strings.Cut(advice.Reach(file)["t"], ": "); got != place {
			t.Errorf("%s: the note is at %q, want %q", claim, got, place)
		}
	}
}
