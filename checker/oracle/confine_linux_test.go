package oracle_test

import (
	"fmt"
	"testing"

	"github.com/qdl-prover/qdl/checker/oracle"
)

func TestMemoryIsCapped(t *testing.T) {
	lines, err := pool(t, fake(t, "other", `ulimit -v`), 1).Run(t.Context(), "(check-sat)\n", patience)
	if want := fmt.Sprint(2 * oracle.MemoryMiB << 10); len(lines) != 1 || lines[0] != want {
		t.Errorf("the solver's address space is %q KiB (%v), want %s", lines, err, want)
	}
}
