package machine_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

func plansOf(t testing.TB, model string) []machine.Plan {
	t.Helper()
	file, err := spec.Parse("model", []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	return machine.Plans(file.Theorems[0].Statement)
}

func instance(t testing.TB, model string, size machine.Size) *machine.Instance {
	t.Helper()
	in, err := machine.NewInstance(t.Context(), plansOf(t, model)[0], size)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func begun(t testing.TB, in *machine.Instance) []machine.Leg {
	t.Helper()
	for range 100 {
		if legs := in.Begin(); legs != nil {
			return legs
		}
	}
	t.Fatal("no initial state is found")
	return nil
}

// valueOf returns that of the first position of a symbol.
func valueOf(in *machine.Instance, name string) float64 {
	for at, value := range in.State {
		if in.Position(at).Symbol.Name() == name {
			return value
		}
	}
	return math.NaN()
}

func TestAPlanIsARunThatMakesTheStatementFalse(t *testing.T) {
	for statement, want := range map[string]string{
		"y > 0 -> [y := 1; {y := y + 1}*; z := y] z > 0": "?(y > 0); y := 1 | y := y + 1 | z := y; ?(!(z > 0))",
		"[y := 1] y > 0 & !<z := 2> z = y":               "?(true) | - | y := 1; ?(!(y > 0)) / ?(true) | - | z := 2; ?(z = y)",
		"forall r: Real . [{y := r}*] y = r | z = 0":     "?(!(z = 0)) | y := r | ?(!(y = r))",
		"<y := *> y > 0":                  "",
		"[y := 1] y > 0 | [y := 2] y > 0": "",
	} {
		var got []string
		for _, p := range plansOf(t, declarations+"theorem t: "+statement+";") {
			round := "-"
			if p.Round != nil {
				round = p.Round.String()
			}
			got = append(got, p.Start.String()+" | "+round+" | "+p.End.String())
		}
		if text := strings.Join(got, " / "); text != want {
			t.Errorf("%s gives\n%s", statement, text)
		}
	}
}

func TestAReplayRepeatsWhatWasDrawn(t *testing.T) {
	in := instance(t, declarations+`theorem t: b > 0 -> [{
		n := new C; x(n) := *; ?(x(n) > b) ++ n := *; {delete n ++ m(n) := *} ++ {y := y + 1}*
		++ forall i: C! {v(i) := *}; z := 0; forall i: C! {x(i)' = v(i), z' = 1 & z <= b & x(i) >= 0}}*] true;`, machine.Size{Objects: 3})
	for range 50 {
		legs := begun(t, in)
		for range 20 {
			before := slices.Clone(in.State)
			if choices, outcome := in.Draw(in.Round, false); outcome == machine.Ran {
				legs = append(legs, machine.Leg{Program: in.Round, Choices: slices.Clone(choices)})
			} else {
				in.Load(before)
			}
		}
		drawn := slices.Clone(in.State)
		near := func(x, y float64) bool { return math.Abs(x-y) < 1e-9*(1+math.Abs(x)) }
		if !in.Replay(legs, nil) || !slices.EqualFunc(drawn, in.State, near) {
			t.Fatalf("a run to %v is replayed to %v", drawn, in.State)
		}
	}
}

func TestSteeringMovesConstantsChoicesAndDurations(t *testing.T) {
	// Only b = 4 and a duration of log(3)/4 make the end bad.
	in := instance(t, declarations+"theorem t: y = 1 & z = 0 -> [{y' = b*y, z' = y}] (y != 3 | z != 0.5);", machine.Size{})
	steered := 0
	for range 20 {
		legs := begun(t, in)
		choices, _ := in.Draw(in.End, true)
		legs = append(legs, machine.Leg{Program: in.End, Choices: slices.Clone(choices)})
		before := slices.Clone(legs[0].Choices)
		if !in.Steer(nil, legs, 40) {
			if !slices.Equal(before, legs[0].Choices) {
				t.Fatal("a failure has changed the choices")
			}
			continue
		}
		if steered++; math.Abs(valueOf(in, "b")-4) > 1e-6 || math.Abs(legs[2].Choices[0].Value-math.Log(3)/4) > 1e-6 {
			t.Fatalf("it ends in %v after %v", in.State, legs[2].Choices)
		}
	}
	if steered < 10 {
		t.Errorf("only %d runs were steered", steered)
	}
}

func TestFingerprintsIgnoreTheNumberingAndWhatIsOverwritten(t *testing.T) {
	in := instance(t, `sort C; var n, m: C; var sent(C, C): Bool; theorem t: (forall i, j: C . !sent(i, j)) ->
		[{n := *; m := *; ?(n != m); sent(n, m) := true}*] forall i, j: C . !sent(i, j);`, machine.Size{Objects: 3})
	seen := map[uint64]bool{}
	for range 300 {
		begun(t, in)
		for range 12 {
			fine, _ := in.Fingerprint()
			seen[fine] = true
			in.Draw(in.Round, false)
		}
	}
	if len(seen) != 16 { // the directed graphs on three nodes without names
		t.Errorf("%d states are told apart", len(seen))
	}
}

func TestRealsThatNumberOrCountAreNotMoved(t *testing.T) {
	const reals = "var ballot, count, mode, y: Real; var cast(Real): Bool; theorem t: "
	for statement, moves := range map[string]bool{
		"count = 0 -> [{ballot := *; cast(ballot) := true; count := count + 1; mode := 2}*] (mode = 2 | count < 3)": false,
		"[{count := count + 1}*] count < 3": true,
		"y = 0 -> [{{y' = 1}}*] y != 1":     true,
	} {
		if in := instance(t, reals+statement+";", machine.Size{Points: 3}); in.Moves != moves {
			t.Errorf("%s: %t", statement, in.Moves)
		}
	}
}

func TestABystanderBarsATestOnAllObjects(t *testing.T) {
	const model = `sort C; var n: C; var voted(C), done: Bool; theorem t: !done & (forall i: C . !voted(i)) ->
		[{n := *; voted(n) := true ++ ?(forall i: C . voted(i)); done := true}*] !done;`
	crowds := plansOf(t, model)[0].Crowds()
	for _, bystanders := range [][]spec.Sort{nil, crowds} {
		in := instance(t, model, machine.Size{Objects: 2, Bystanders: bystanders})
		begun(t, in)
		for range 100 {
			in.Draw(in.Round, false)
		}
		if len(crowds) != 1 || in.Holds(in.Bad) != (bystanders == nil) {
			t.Errorf("with %v of %v it ends in %v", bystanders, crowds, in.State)
		}
	}
}

// BenchmarkRounds runs the loops of some models with three objects of each sort, each from a new start
// after 32 rounds.
func BenchmarkRounds(b *testing.B) {
	for _, name := range []string{"lock_server", "german", "paxos", "fischer_drift", "highway_global"} {
		b.Run(name, func(b *testing.B) {
			model, err := os.ReadFile("../../../testdata/buggy/" + name + ".qdl")
			if err != nil {
				b.Fatal(err)
			}
			const batch = 10_000
			in := instance(b, string(model), machine.Size{Objects: 3, Points: 3})
			begun(b, in)
			start, last, rounds := slices.Clone(in.State), slices.Clone(in.State), 0
			for b.Loop() {
				for k := range batch {
					if k%32 == 0 {
						copy(last, start)
					}
					in.Load(last)
					if _, outcome := in.Draw(in.Round, false); outcome == machine.Ran {
						copy(last, in.State)
						rounds++
					}
				}
			}
			b.ReportMetric(float64(rounds)/b.Elapsed().Seconds(), "rounds/s")
		})
	}
}
