package refute

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/spec"
)

func deepening(t testing.TB, session *smt.Session, model string, limit Extent) *Deepening {
	t.Helper()
	file, err := spec.Parse("model", []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	return &Deepening{Problem: Problem{Session: session, Signature: file.Signature, Statement: file.Theorems[0].Statement, Limit: limit}}
}

func roundsOf(c *Counterexample) (rounds int) {
	for _, step := range c.Steps {
		if step.Kind == Round {
			rounds++
		}
	}
	return rounds
}

func buggy(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("../../../testdata/buggy", name+".qdl"))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// shortestRuns gives the rounds that a run of each model needs, and may take at most.
func shortestRuns() map[string][2]int {
	return map[string][2]int{
		"etcs_moving_block": {2, 3}, "fischer_drift": {8, 9}, "highway_global": {2, 4}, "lane_global": {1, 2},
		"lane_local": {1, 2}, "leader_chain": {0, 0}, "lock_server": {12, 12}, "ring_leader": {6, 6},
		"robot_passive": {1, 2}, "sats_landing": {4, 4}, "tanks_leaky": {1, 1}, "traffic_light": {6, 12}, "train_gate": {5, 5},
	}
}

func TestOneMistakeIsFoundInAShortRun(t *testing.T) {
	session := open(t)
	for name, rounds := range shortestRuns() {
		t.Run(name, func(t *testing.T) {
			c := deepening(t, session, buggy(t, name), Extent{Rounds: 64, Objects: 3}).Rest(t.Context())
			if c == nil || !c.Confirmed || roundsOf(c) < rounds[0] || roundsOf(c) > rounds[1] {
				t.Errorf("want a run of %d to %d rounds, got\n%v", rounds[0], rounds[1], c)
			}
		})
	}
}

func BenchmarkMistakes(b *testing.B) {
	for name := range shortestRuns() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if deepening(b, open(b), buggy(b, name), Extent{}).Rest(b.Context()) == nil {
					b.Fatal("it is not refuted")
				}
			}
		})
	}
}

func TestDeepeningTellsTheRun(t *testing.T) {
	session := open(t)
	for statement, shown := range map[string]string{
		"y = 0 -> [{y := y + 1}*] y < 200":                                                      "round 200",
		"[y := 0; {y := y + 1 ++ y := 2*y}*; y := y + 0.5] y != 9.5":                            "y = 9.5",
		"forall i: Car . x(i) = 0 -> [{x(i) := x(i) + 1}*] x(i) < 7":                            "round 7",
		"(forall i: Car . x(i) < x(next(i))) -> [x(c) := x(c) + 1] x(c) < x(next(c))":           "Car#(1 + k)",
		"m = idle & !free -> [{m := after(m); {?(m = critical); free := true ++ skip}}*] !free": "free = true",
		"y = 1 & t = 0 & z > 2 -> [{y' = y, t' = 1 & t <= 1}] y != z":                           "z = ~2.",
		"y = 1 & z = 0 & x(d) > 0.1 -> [{y' = -z, z' = y}] (y - x(c))^2 + (z - x(d))^2 > 0":     "~",
	} {
		c := deepening(t, session, declarations+"theorem t: "+statement+";", Extent{}).Rest(t.Context())
		if c == nil || !c.Confirmed || !strings.Contains(c.String(), shown) {
			t.Errorf("%s gives, without %q:\n%v", statement, shown, c)
		}
	}
}

// Each of these is valid, and false in floating point, for Taylor polynomials or along a short chain.
func TestSimulationMisleadsNoVerdict(t *testing.T) {
	session := open(t)
	for _, statement := range []string{
		"y = 0 -> [{y := y + 0.0000000000001}*] (y = 0 | y > 0)",
		"y = 0.0000000000001 -> [{y := 2*y}*] y > 0",
		"y = 1 & z = 0 -> [{{y' = -z, z' = y}}*] y^2 + z^2 = 1",
		"y = 1 & z = 1 -> [{y' = y, z' = z}] y = z",
		"y = 1 & t = 0 & z > 2.72 -> [{y' = y, t' = 1 & t <= 1}] y != z",
		"y = 1 & z = 1 & t = 0 -> [{y' = y, t' = 1}; ?(t = 1); t := 0; {z' = 2*z, t' = 1}; ?(t = 1)] y != z",
		"y = 1 & z = 2 & t = 0 -> [{y' = y, t' = 1}; ?(t = 1); t := 0; {z' = z, t' = 1}; ?(t = 1)] y != z",
		"y = 1 & z = 1 & t = 0 -> [{y' = y, t' = 1}; ?(t = 1); {z' = z, t' = 1}; ?(t = 1.5)] y != z",
		"!(forall i: Car . x(i) + 1 <= x(next(i)) & x(i) < 100 + x(c))",
		"!(forall i: Car . alive(i) -> alive(next(i)) & x(i) < x(next(i))) | !alive(c)",
	} {
		if c := deepening(t, session, declarations+"theorem t: "+statement+";", Extent{Rounds: 2, Objects: 2}).Rest(t.Context()); c != nil {
			t.Errorf("%s is refuted:\n%v", statement, c)
		}
	}
}

func TestDeepeningKeepsToItsLimit(t *testing.T) {
	session := open(t)
	const model = declarations + "theorem t: y = 0 -> [{y := y + 1}*] (y < 5 | c = d | c = n | d = n);"
	for limit, refuted := range map[Extent]bool{{4, 3}: false, {5, 2}: false, {5, 3}: true} {
		d := deepening(t, session, model, limit)
		if c := d.Rest(t.Context()); (c != nil) != refuted || !refuted && *d.Searched != limit {
			t.Errorf("within %v it searches %v, and finds %v", limit, d.Searched, c)
		}
	}
}
