package prover_test

import (
	"testing"

	"github.com/qdl-prover/qdl/prover"
)

const modes = `enum Mode { idle, busy } var m: Mode; var free: Bool; var x: Real;
	theorem t: x >= 0 & free & m = idle -> [{free := !free; m := if free then idle else busy; x := sqrt(x)}*] (free | m = busy);`

func TestAHintsFileUsesEnumsFlagsAndRoots(t *testing.T) {
	model, err := prover.Load("m.qdl", []byte(modes))
	if err == nil {
		model, err = model.WithHints("m.hints", []byte(`
			pred rests(k: Mode) = free <-> k = idle;
			func size = max(sqrt(x), abs(x));
			proof t { intro; ind(rests(m) & x >= 0 & size >= 0) { auto } { cases(m); auto } auto }`))
	}
	if err != nil {
		t.Fatal(err)
	}
	result, err := open(t, prover.Options{Arithmetic: prover.WitnessesOnly}).Prove(t.Context(), model, prover.Request{})
	if err != nil || result.Theorems[0].Status != prover.Proved {
		t.Errorf("%+v, %v", result, err)
	}
}
