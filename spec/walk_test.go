package spec_test

import (
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/spec"
)

func TestWalkFindsSymbols(t *testing.T) {
	names := func(symbols *spec.Symbols) string {
		var list []string
		for _, f := range symbols.List() {
			list = append(list, f.Name())
		}
		return strings.Join(list, " ")
	}
	var w spec.Work
	f := openNode(t, "", "[?([z := 1] true); {x(c) := w(c) ++ {y' = z}}*; create c] true")
	if got := names(w.Symbols(f)); got != "z x c w y alive" {
		t.Errorf("the symbols are %s", got)
	}
	written := w.Writes(f.Kid(0))
	if got := names(written); got != "x y alive" {
		t.Errorf("the written symbols are %s", got)
	}
	for text, want := range map[string]bool{"z > w(c)": false, "z > y + z": true, "w(if alive(c) then c else c)": true} {
		if got := w.Mentions(openNode(t, "", text), written); got != want {
			t.Errorf("%s mentions a written symbol: %t", text, got)
		}
	}
}

func TestWalkKeepsSharing(t *testing.T) {
	n := openNode(t, "r", "r + y")
	for range 60 {
		n = spec.Add.Of(n, n)
	}
	var w spec.Work
	if symbols := w.Symbols(w.Instantiate(n, openNode(t, "", "z"))).List(); len(symbols) != 2 || w.Spent() > 1000 {
		t.Errorf("found %d symbols with %d units of work", len(symbols), w.Spent())
	}
}

func TestWalkStopsWithoutWork(t *testing.T) {
	var w spec.Work
	w.Spend(spec.MaxWork)
	n := openNode(t, "r", "r + y")
	w.Walk(n, func(m *spec.Node) bool {
		t.Errorf("%v is visited", m)
		return true
	})
	if shifted := w.Shift(n, 1); shifted.Err() == nil {
		t.Errorf("a rewrite gives %v", shifted)
	}
}
