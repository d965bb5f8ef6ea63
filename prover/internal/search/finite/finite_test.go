package finite_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/spec"
)

const declarations = `sort A, B; enum Colour { red, green, blue }
var p(A), q(A), r(A, B), on: Bool; var next(A), a, b: A; var home(A): B; var colour(A): Colour; var x: Real;
`

func statement(t *testing.T, text string) *spec.Node {
	t.Helper()
	file, err := spec.Parse("model.qdl", []byte(declarations+"theorem it: "+text+";"))
	if err != nil {
		t.Fatal(err)
	}
	return file.Theorems[0].Statement
}

// pose takes a statement of the form p & ... -> [program] q.
func pose(t *testing.T, text string, size int) (*finite.Instance, finite.Question) {
	t.Helper()
	n := statement(t, text)
	q := finite.Question{Assumed: formula.Operands(spec.And, n.Kid(0)), Program: n.Kid(1).Kid(0), Shown: n.Kid(1).Kid(1)}
	shape := finite.NewVocabulary(n).Shape(func(int) int { return size })
	return finite.New(effort.New(t.Context(), 1e10), shape, nil), q
}

func TestTheSmallestCounterexampleIsFound(t *testing.T) {
	const never = 0
	for text, least := range map[string]int{
		"p(a) -> [p(b) := false] p(a)":                                                                               1,
		"p(a) & a != b -> [p(b) := false] p(a)":                                                                      never,
		"p(a) -> [a := *] p(a)":                                                                                      2,
		"true -> [a := *; ?(p(a))] exists i: A . p(i)":                                                               never,
		"!on -> [on := *] !on":                                                                                       1,
		"true -> [forall i: A {p(i) := *}] forall i, j: A . p(i) -> p(j)":                                            2,
		"true -> [forall i: A {p(i) := q(i), q(i) := p(i)}] (p(a) -> q(a))":                                          1,
		"q(a) & !p(a) -> [forall i: A {p(i) := q(i), q(i) := p(i)}] (p(a) & !q(a))":                                  never,
		"true -> [forall i: A {p(next(i)) := true}] p(next(a))":                                                      never,
		"!p(a) -> [forall i: A {p(next(i)) := true}] p(a)":                                                           2,
		"q(a) -> [forall i: A {p(next(i)) := q(i)}] p(next(a))":                                                      2,
		"q(a) & (forall i: A . next(i) = next(a) -> q(i)) -> [forall i: A {p(next(i)) := q(i)}] p(next(a))":          never,
		"true -> [colour(a) := red ++ colour(a) := green] colour(a) != blue":                                         never,
		"true -> [{on := true ++ on := false}; if (on) {colour(a) := red} else {colour(a) := blue}] colour(a) = red": 1,
		"true -> [?(true)] forall i, j, k: A . i = j | j = k | i = k":                                                3,
		"(forall i: A . r(i, home(i))) -> [home(a) := *; r(a, home(a)) := true] forall i: A . exists j: B . r(i, j)": never,
		"(forall i: A . next(next(next(next(i)))) = i) -> [?(true)] next(next(a)) = a":                               4,
	} {
		in, q := pose(t, text, 4)
		holds, _ := in.Holds(q)
		run := in.Counterexample(q)
		if holds != (least == never) || holds != (run == nil) {
			t.Errorf("%s: holds is %v, with the run %v", text, holds, run)
		}
		if run == nil {
			continue
		}
		if k := slices.Index(run[0].Sorts, "A"); k >= 0 && run[0].Size[k] != least {
			t.Errorf("%s: the run has %d objects, and not %d", text, run[0].Size[k], least)
		}
	}
}

func TestAnAnswerNamesTheAssumptionsThatItRestsOn(t *testing.T) {
	in, q := pose(t, "p(a) & on & (forall i: A . p(i) -> q(i)) -> [b := a] q(b)", 3)
	if holds, used := in.Holds(q); !holds || !slices.Equal(used, []int{0, 2}) {
		t.Errorf("holds is %v, by %v", holds, used)
	}
	in.Retire(q.Assumed[0])
	if holds, _ := in.Holds(finite.Question{Assumed: q.Assumed[1:], Program: q.Program, Shown: q.Shown}); holds {
		t.Error("an assumption of an earlier question is still used")
	}
	if holds, _ := in.Holds(q); !holds {
		t.Error("a retired assumption cannot be made again")
	}
}

// That a one-to-one function is onto takes many conflicts.
func TestGivingUpIsNoAnswer(t *testing.T) {
	in, q := pose(t, "(forall i, j: A . next(i) = next(j) -> i = j) -> [?(true)] exists i: A . next(i) = a", 7)
	q.Conflicts = 3
	if holds, _ := in.Holds(q); holds || in.Counterexample(q) != nil {
		t.Error("three conflicts have given an answer")
	}
	q.Conflicts = 0
	if holds, _ := in.Holds(q); !holds {
		t.Error("it does not hold")
	}
}

func TestDrawnStatesMeetTheAxioms(t *testing.T) {
	axiom := statement(t, "forall i: A . p(i) <-> !q(i)")
	shape := finite.NewVocabulary(axiom).Shape(func(int) int { return 3 })
	in, random := finite.New(effort.New(t.Context(), 1e9), shape, []*spec.Node{axiom}), rand.New(rand.NewPCG(1, 2)) //nolint:gosec // a test
	seen := map[[3]bool]bool{}
	for range 200 {
		s, found := in.Draw(finite.State{Shape: shape}, nil, random.IntN)
		if !found || s.Holds[0] == s.Holds[3] || s.Holds[1] == s.Holds[4] || s.Holds[2] == s.Holds[5] {
			t.Fatalf("it has drawn %v", s.Holds)
		}
		seen[[3]bool(s.Holds)] = true
		if again, _ := in.Draw(s, []int{0, 1}, random.IntN); !slices.Equal(again.Holds, s.Holds) {
			t.Fatalf("it has drawn %v for %v", again.Holds, s.Holds)
		}
	}
	if len(seen) != 8 {
		t.Errorf("it has drawn %d of 8 states", len(seen))
	}
}

func TestRealsAndLoopsDoNotFit(t *testing.T) {
	for _, text := range []string{"[x := 1] on", "[?(x > 0)] on", "[{on := true}*] on", "[?(forall y: Real . y > 0)] on", "[?([on := true] on)] on"} {
		if finite.Fits(statement(t, text).Kid(0)) {
			t.Errorf("the program of %s fits", text)
		}
	}
}
