package infer_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/search/infer"
	"github.com/qdl-prover/qdl/spec"
)

// guess returns the first guess for a theorem of the form "known -> [loop] claim", as sorted text.
func guess(t *testing.T, model string) (texts []string) {
	t.Helper()
	file, err := spec.Parse("model", []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	known, box := file.Theorems[0].Statement.Kid(0), file.Theorems[0].Statement.Kid(1)
	problem := infer.Problem{Body: box.Kid(0).Kid(0), Claim: box.Kid(1), Known: formula.Parts(known)}
	effort := infer.Effort{Variables: 2, Passes: []infer.Pass{{Cost: 13, Derived: true}, {Cost: 13, Derived: true, Refined: true}}, Samples: 2000, Trials: 3000, Work: 1e8}
	for conjuncts := range infer.Invariants(t.Context(), problem, effort) {
		for _, n := range conjuncts {
			texts = append(texts, n.String())
		}
		break
	}
	slices.Sort(texts)
	return texts
}

const lock = `sort P; var in(P), free: Bool; var p: P;
theorem t: free & (forall i: P . !in(i)) ->
  [{p := *; {?(free); free := false; in(p) := true ++ ?(in(p)); in(p) := false; free := true}}*]`

func TestGuesses(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		want  []string
	}{
		"a lock needs one more clause": {
			lock + "forall i, j: P . in(i) & in(j) -> i = j;",
			[]string{"forall i, j: P . in(i) & in(j) -> i = j", "forall i: P . in(i) -> !free"},
		},
		"a domain may bound what no ODE moves": {
			"const c: Real; var x, y: Real; theorem t: x >= 0 -> [{{x' = 1 & y <= c}}*] x >= 0;", []string{"x >= 0"},
		},
		"a counter has a few values": {
			"var x: Real; theorem t: x = 0 -> [{?(x < 3); x := x + 1 ++ ?(x > 0); x := x - 1}*] x <= 3;", []string{"x = 0 | x = 1 | x = 2 | x = 3"},
		},
		"it may be reset at any time": {
			"var x: Real; theorem t: x = 0 -> [{?(x < 16); x := x + 1 ++ x := 0 ++ x := 1}*] x <= 16;",
			[]string{"x = 0 | x = 1 | x = 2 | x = 3 | x = 4 | x = 5 | x = 6 | x = 7 | x = 8 | x = 9 | x = 10 | x = 11 | x = 12 | x = 13 | x = 14 | x = 15 | x = 16"},
		},
		"a rotation keeps the radius": {
			"var x, y: Real; theorem t: x = 0 & y = 1 -> [{{x' = y, y' = -x} ++ y := -y}*] x <= 1;", []string{"x^2 + y^2 = 1"},
		},
		"the counter of each object has a few values": {
			"sort P; var c(P): Real; var p: P; theorem t: (forall i: P . c(i) = 0) -> [{p := *; ?(c(p) < 2); c(p) := c(p) + 1}*] forall i: P . c(i) <= 2;",
			[]string{"forall i: P . c(i) = 0 | c(i) = 1 | c(i) = 2"},
		},
		"its steps may be a constant": {
			"const d: Real; var x: Real; theorem t: d > 0 & x = 0 -> [{?(x < 4*d); x := x + d}*] x <= 4*d;",
			[]string{"x = 0 | x = d | x = 2*d | x = 3*d | x = 4*d"},
		},
		"the gap between two counters has a few values": {
			"var x, y: Real; theorem t: x = 0 & y = 0 -> [{?(x - y < 4); x := x + 1 ++ ?(y < x); y := y + 1}*] y <= x;",
			[]string{"x = y | x = y + 1 | x = y + 2 | x = y + 3 | x = y + 4"},
		},
		"two reals keep a ratio": {
			"var x, y: Real; theorem t: x = 0 & y = 0 -> [{x := x + 2; y := y + 3}*] (x >= 10 -> y >= 15);", []string{"2*y = 3*x"},
		},
		"the ratio may be a constant": {
			"const v: Real; var x, c: Real; theorem t: x = 0 & c = 0 & v > 0 -> [{{x' = v, c' = 1}}*] (c <= 2 -> x <= 2*v);", []string{"v*c = x"},
		},
		"a bound is the greatest value seen": {
			"var x, y, u: Real; theorem t: x = 0 & y = 0 -> [{u := *; ?(0 <= u & u <= 3); x := u*u ++ y := y/2 + x}*] y <= 18;", []string{"x <= 9", "y <= 18"},
		},
		"feedback stays between its points of rest": {
			"const k, w: Real; var x, y, u: Real; theorem t: k > 0 & w > 0 & x = 0 & y = 0 -> " +
				"[{u := *; ?(abs(u) <= w); {{x' = u - k*x} ++ {y' = u - k*y}}}*] k*(x - y) <= 2*w;", []string{"-w - k*y <= 0", "w - k*x > 0"},
		},
		"a counter with no end gets none": {"var x: Real; theorem t: x = 0 -> [{x := x + 1}*] x <= 300;", nil},
		"a slope may be a product": {
			"const c: Real; var x, u: Real; theorem t: c > 0 & x = 0 -> [{u := *; ?(u >= 0); {x' = c*u & x <= 5}}*] x >= 0;", []string{"x >= 0"},
		},
		"a false claim gets none": {lock + "forall i: P . !in(i);", nil},
		"a loop with a modality in a test gets none": {
			"var x: Real; theorem t: x = 0 -> [{?([x := 1] x > 0); x := x + 1}*] x >= 0;", nil,
		},
		"an assumption that lasts is enough": {
			"const b, m: Real; var x, v: Real; theorem t: b > 0 & v >= 0 & x + v^2/b <= m -> [{{x' = v, v' = -b & v >= 0}}*] x <= m;",
			[]string{"x + v^2/b <= m"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if got := guess(t, c.model); !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
