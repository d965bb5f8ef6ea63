package spec_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/spec"
)

// openNode reads a term or formula in which the named real variables are bound, outermost first.
func openNode(t *testing.T, variables, text string) *spec.Node {
	t.Helper()
	file, err := spec.Parse("signature", []byte("sort Car; const c: Car; var x(Car), w(Car), y, z: Real; theorem none: true;"))
	if err != nil {
		t.Fatal(err)
	}
	var binders []spec.Binder
	for _, name := range strings.Fields(variables) {
		binders = append(binders, spec.Binder{Name: name, Sort: spec.Real})
	}
	n, err := file.Expression(spec.NewSource(text, []byte(text)), 0, len(text), nil, binders)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestSubstitutionRespectsBinders(t *testing.T) {
	const nested = "exists s: Real . [forall i: Car {x(i)' = r + s & y < r}] q > r"
	var w spec.Work
	symbol := func(text string) []*spec.Symbol { return []*spec.Symbol{openNode(t, "", text).Symbol()} }
	for name, c := range map[string][2]*spec.Node{
		"shift":      {w.Shift(openNode(t, "q r", nested), 2), openNode(t, "q r a b", nested)},
		"shift back": {w.Shift(openNode(t, "q r a", nested), -1), openNode(t, "q r", nested)},
		"instantiate the inner variable": {w.Instantiate(openNode(t, "q r", nested), openNode(t, "q", "q*z")),
			openNode(t, "q", "exists s: Real . [forall i: Car {x(i)' = q*z + s & y < q*z}] q > q*z")},
		"instantiate both": {w.Instantiate(openNode(t, "q r", "q > 0 & [y := r] r > 0"), openNode(t, "", "y"), spec.Int(2)),
			openNode(t, "", "y > 0 & [y := 2] 2 > 0")},
		"abstract": {w.Abstract(openNode(t, "q", "forall s: Real . y + s > z + q"), openNode(t, "", "y"), openNode(t, "", "z")),
			openNode(t, "q a b", "forall s: Real . a + s > b + q")},
		"replace": {w.Replace(openNode(t, "", "forall i: Car . x(i) > x(c) + z"), openNode(t, "", "x(c)"), openNode(t, "", "x(c) + 1")),
			openNode(t, "", "forall i: Car . x(i) > x(c) + 1 + z")},
		"rename": {w.Rename(openNode(t, "", "[x(c) := y] x(if x(c) > z then c else c) > 0"), symbol("x(c)"), symbol("w(c)")),
			openNode(t, "", "[w(c) := y] w(if w(c) > z then c else c) > 0")},
	} {
		if !c[0].Is(c[1]) {
			t.Errorf("%s: got %v (%v), want %v", name, c[0], c[0].Err(), c[1])
		}
	}
}

func TestSubstitutionIsRefused(t *testing.T) {
	var w spec.Work
	var clash *spec.Inadmissible
	y, body := openNode(t, "", "y"), openNode(t, "q r", "r > 0 & [y := 1] q > 0")
	if err := w.Instantiate(body, y, y).Err(); !errors.As(err, &clash) || !clash.Term.Is(y) {
		t.Errorf("y behind y := 1 gives the error %v", err)
	}
	if n := w.Instantiate(openNode(t, "r", "r = r"), openNode(t, "", "c")); n.Err() == nil {
		t.Errorf("an object for a real gives %v", n)
	}
	if n := w.Instantiate(spec.True.Of(), spec.Neg.Of(spec.True.Of())); n.Err() == nil {
		t.Errorf("a term with an error gives %v", n)
	}
}

func TestSubstitutionReachesHints(t *testing.T) {
	var w spec.Work
	body := openNode(t, "r", "[{y := r}* @invariant(y > r)] true & [{y := r}* @invariant(y < r)] true")
	got, want := w.Instantiate(body, spec.Int(1)).Print(100, true),
		openNode(t, "", "[{y := 1}* @invariant(y > 1)] true & [{y := 1}* @invariant(y < 1)] true").Print(100, true)
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
