package refute

import (
	"testing"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
	"github.com/qdl-prover/qdl/spec"
)

// Each run sets its own start, so that its duration, in tenths, is all that is left to choose.
func TestTheReplayEnclosesCurves(t *testing.T) {
	const (
		saturated = "[y := 3; {y' = max(-1, min(1, -y))}] "
		swing     = "[y := 1.15; z := 0; {y' = z, z' = -y - z - y^3}] "
		circle    = "[y := 1; z := 0; t := 0; {y' = z, z' = -y, t' = 1 & t <= 50 & "
	)
	session := open(t)
	for _, c := range []struct {
		statement string
		tenths    int
		refuted   bool
	}{
		{saturated + "y >= 0.5", 27, true},
		{saturated + "y >= 0.5", 26, false},
		{saturated + "abs(y - 0.36787944117) > 0.0000000001", 30, true},
		{saturated + "y > 0", 500, false},
		{"[y := 0; t := 0; {y' = min(t, 1), t' = 1}] y <= 0.99999999", 15, true},
		{"[y := 0; t := 0; {y' = min(t, 1), t' = 1}] y <= 1", 15, false},
		{"[y := 0; {y' = if y < 1 then 1 else 2}] y <= 1", 15, false},
		{"[y := 0; z := -1; {y' = max(0, z), z' = 1 & y >= 0}] y < 1", 30, true},
		{"[forall i: Car {x(i) := 3}; forall i: Car {x(i)' = -min(1, x(i)) & x(c) > 0}] x(c) > 0.001", 100, true},
		{"[y := 1; z := 0; {y' = z, z' = -y - max(-0.05, min(0.05, z))}] y^2 + z^2 > 0.1", 250, true},
		{swing + "(y - 0.2)^2 + (z + 0.85)^2 > 0.01", 12, true},
		{swing + "y^2 + z^2 > 0.000000000001", 400, true},
		{circle + "y^2 + z^2 <= 1.01}] t < 50", 500, true},
		{circle + "(y <= 0.99 | z^2 < 0.02) & y + t < 51}] t < 50", 500, true},
		{circle + "y^2 + z^2 < 1}] t < 50", 500, false},
		{circle + "y > -0.999999}] t < 50", 500, false},
		{circle + "y != 0.5}] t < 50", 500, false},
		{circle + "y + t < 50.9}] t < 50", 500, false},
	} {
		file, err := spec.Parse("model", []byte(declarations+"theorem t: "+c.statement+";"))
		if err != nil {
			t.Fatal(err)
		}
		s := Problem{Session: session, Signature: file.Signature, Statement: file.Theorems[0].Statement}.newSearch(planFor(0))
		trial, values := s.newTrial(t.Context(), bounds{objects: 1, order: 2}), expr.Model{}
		trial.translate(&universe{}, world.Options{})
		for _, v := range trial.unknowns {
			values[v] = trial.builder.Fraction(c.tenths, 10)
		}
		if _, answer := trial.replay(values, nil); (answer == oracle.Unsat) != c.refuted {
			t.Errorf("%s after %d tenths gives %v", c.statement, c.tenths, answer)
		}
	}
}
