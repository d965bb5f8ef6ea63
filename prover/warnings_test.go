package prover_test

import (
	"testing"

	"github.com/qdl-prover/qdl/prover"
)

func TestWarningsRestOnTheInvariantsOfTheProof(t *testing.T) {
	theorem := prove(t, open(t, prover.Options{}), "var y, z: Real; theorem t: z = 1 -> [{y := y/z; z := 2*z}*;\nz := z + y/y*0] z > 0;").Theorems[0]
	if w := theorem.Warnings; theorem.Status != prover.Proved || len(w) != 1 || w[0].Kind != "unguarded-division" || w[0].Line != 2 || w[0].Column != 11 {
		t.Errorf("%s, with the warnings %v", theorem.Status, w)
	}
}
