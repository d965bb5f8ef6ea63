package loop_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/loop"
	"github.com/qdl-prover/qdl/prover/internal/search/searchtest"
)

// That an even number of lamps is lit takes a count, which no clause has. The fuse needs none.
func TestWhatIsInductiveIsKeptWhenNoInvariantIsFound(t *testing.T) {
	m := searchtest.Parse(t, `sort Lamp; var lit(Lamp), blown: Bool; var a, b: Lamp;
		theorem even: (forall i: Lamp . !lit(i)) & !blown ->
		[{a := *; b := *; ?(a != b); lit(a) := !lit(a); lit(b) := !lit(b) ++ blown := false}*]
		(!blown & forall i: Lamp . lit(i) -> exists j: Lamp . j != i & lit(j));`)
	holes := searchtest.Prover(t).Prove(t.Context(), m.Root).Holes()
	if len(holes) == 0 || !slices.ContainsFunc(holes[0].Goal.Trail(), func(n proof.Note) bool { return n.Invariant != nil && n.Invariant.String() == "!blown" }) {
		t.Errorf("the open goals are %v", holes)
	}
}

func TestTheKindsOfProtocol(t *testing.T) {
	for claim, want := range map[string]loop.Kind{
		"[{a := *; lit(a) := *}*] lit(a)":                                   loop.Plain,
		"[{x := *; ?(x > y); y := max(x, 0)}*] y >= 0":                      loop.Ranked,
		"[{{x' = 1}; ?(x*x > y); lit(a) := (x > 2 & !lit(a))}*] lit(a)":     loop.Untimed,
		"[{{x := x + 1}*; a := if x > 0 then a else next(x)}*] lit(a)":      loop.Untimed,
		"[{x := x + 1}*] x >= 0":                                            loop.Unfit,
		"[{{lit(a) := true}*; lit(a) := false}*] lit(a)":                    loop.Unfit,
		"[{?([lit(a) := true] lit(a)); lit(a) := false}*] lit(a)":           loop.Unfit,
		"[{x := 1 ++ x := 2 ++ x := 3 ++ x := 4}*] (x = 1 | x = 2 | x = y)": loop.Unfit,
	} {
		m := searchtest.Parse(t, "sort Lamp; var lit(Lamp): Bool; var a: Lamp; const next(Real): Lamp; var x, y: Real; theorem it: "+claim+";")
		if got := loop.KindOf(proof.Shown(m.Statement)); got != want {
			t.Errorf("%s is of kind %d, and not %d", claim, got, want)
		}
	}
}
