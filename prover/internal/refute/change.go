package refute

import (
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

// Change is the value of a symbol at some arguments, before and after a run.
type Change struct {
	Symbol string   `json:"symbol"`
	Args   []string `json:"args,omitempty"`
	Before string   `json:"before"`
	After  string   `json:"after"`
}

// Changes returns all values of a counterexample, whether the run changes them or not.
func Changes(c *Counterexample) []Change {
	changes := make([]Change, len(c.Initial))
	for i, e := range c.Initial {
		if changes[i] = (Change{e.Symbol, e.Args, e.Value, e.Value}); i < len(c.Final) {
			changes[i].After = c.Final[i].Value
		}
	}
	return changes
}

// Conjunct returns the conjunct that is false at the end of a counterexample, with its quantifiers.
func Conjunct(c *Counterexample) *spec.Node { return c.conjunct }

// Contrast is Counterexample.String with the states before and after the run in one table.
func Contrast(c *Counterexample) string {
	if len(c.Steps) == 0 {
		return c.String()
	}
	var out strings.Builder
	var kept []Entry
	rows, final := []string{"\tbefore\tafter"}, tables(c.display().final)
	for i, before := range tables(c.display().initial) {
		if i >= len(final) || slices.EqualFunc(before, final[i], func(a, b Entry) bool { return a.Value == b.Value }) {
			kept = append(kept, before...)
		} else {
			rows = append(rows, contrastRows(before, final[i])...)
		}
	}
	if len(rows) > 1 {
		Section(&out, "changed", rows)
	}
	Section(&out, "unchanged", stateRows(c.withInverse(kept)))
	Section(&out, "run", c.runRows())
	return out.String() + c.violation()
}

// contrastRows sets the values of a symbol side by side, folded if they fold both before and after.
func contrastRows(before, after []Entry) (rows []string) {
	if x, y := folded(before), folded(after); len(x) == len(y) {
		before, after = x, y
	}
	for i, e := range before {
		left, right := strings.Split(e.Value, "\n"), strings.Split(after[i].Value, "\n")
		count := max(len(left), len(right))
		padded := func(cells ...string) []string { return append(cells, make([]string, count-len(cells))...) }
		left, right = padded(left...), padded(right...)
		for k, location := range padded(e.location()) {
			rows = append(rows, location+"\t"+left[k]+"\t"+right[k])
		}
	}
	return rows
}
