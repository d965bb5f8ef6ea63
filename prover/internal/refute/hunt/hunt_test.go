package hunt_test

import (
	"math"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/prover/internal/refute/hunt"
	"github.com/qdl-prover/qdl/spec"
)

func hunting(t *testing.T, statement string, objects int) *hunt.Hunt {
	t.Helper()
	file, err := spec.Parse("model", []byte("sort C; const b: Real; var y, z, stage(C): Real; var n: C; theorem t: "+statement+";"))
	if err != nil {
		t.Fatal(err)
	}
	in, err := machine.NewInstance(t.Context(), machine.Plans(file.Theorems[0].Statement)[0], machine.Size{Objects: objects})
	if err != nil {
		t.Fatal(err)
	}
	return hunt.New(in)
}

// A random run gets there once in millions, since any object may fall back.
const climbing = `(forall i: C . stage(i) = 0) ->
	[{n := *; {?(stage(n) < 6); stage(n) := stage(n) + 1 ++ forall i: C {stage(i) := 0}}}*]
	forall i, j: C . stage(i) = 6 & stage(j) = 6 -> i = j`

func TestARareRunIsFoundAndShrunk(t *testing.T) {
	h := hunting(t, climbing, 4)
	legs := h.Find(64, 64, 100_000_000)
	if legs == nil {
		t.Fatal("none is found")
	}
	if run := (hunt.Run{Instance: h.Instance, Legs: legs}).Shrink(); run.Rounds() != 12 || run.Size("C") != 2 || !run.Replay(run.Legs, nil) {
		t.Errorf("it has %d rounds and %d objects", run.Rounds(), run.Size("C"))
	}
}

func TestASearchKeepsToItsRoundsAndEndsWhenNothingIsNew(t *testing.T) {
	const work = 1_000_000_000
	h := hunting(t, climbing, 2)
	if legs := h.Find(11, 11, work/10); legs != nil || h.Deepest() != 11 || h.Work > work/50 {
		t.Errorf("it finds %v, after %d rounds and the work %d", legs, h.Deepest(), h.Work)
	}
}

func TestRoundingLeavesOnlyWhatIsForced(t *testing.T) {
	h := hunting(t, "b > 0.2 & b < 0.4 -> [y := *; z := *] (y^2 != 2 | z < 7*b)", 1)
	run, loose := hunt.Run{Instance: h.Instance, Legs: h.Find(0, 0, 10_000_000)}.Rounded(), 0
	for _, leg := range run.Legs {
		for _, c := range leg.Choices {
			if c.Kind != machine.Settled && math.Abs(math.Abs(c.Value)-math.Sqrt2) < 1e-8 {
				loose++
			} else if c.Kind != machine.Settled || hunt.Exact(c.Value).Denom().Int64() > 10 {
				t.Errorf("%+v is not round", c)
			}
		}
	}
	if loose != 1 || !run.Replay(run.Legs, nil) {
		t.Errorf("%d values are left in %v", loose, run.Legs)
	}
}

func TestFractions(t *testing.T) {
	for x, want := range map[float64]string{0: "0", -2: "-2", 37.0 / 11: "37/11", -0.3333333: "-1/3"} {
		if got := hunt.Fraction(x, 1e-6); got == nil || got.RatString() != want {
			t.Errorf("%v gives %v", x, got)
		}
	}
	for _, x := range []float64{math.Sqrt2, math.NaN(), math.Inf(1), 1e300} {
		if got := hunt.Fraction(x, 1e-12); got != nil {
			t.Errorf("%v gives %v", x, got)
		}
	}
}
