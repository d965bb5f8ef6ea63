// Package report renders results and certificates for people and for other tools: as text, JUnit,
// SARIF, an HTML page and a BagIt bag. It is not trusted, and gives no verdict of its own.
package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/internal/refute"
)

// Details returns, as indented lines, what there is to say of a theorem besides its status: the
// counterexample, the faults of invariants, the open goals, or the invariants that were found.
func Details(t prover.Theorem) string {
	const mostGoals = 5
	var out strings.Builder
	for _, found := range t.Invariants {
		fmt.Fprintf(&out, "%sfound %s\n", place(t.File, found.Position), strings.ReplaceAll(found.Text, "\n", "\n  "))
	}
	for _, found := range t.PartialInvariants {
		fmt.Fprintf(&out, "%sthis much is an invariant, but too weak for the claim: %s\n", place(t.File, found.Position), strings.ReplaceAll(found.Text, "\n", "\n  "))
	}
	if t.Counterexample != nil {
		out.WriteString(t.Counterexample.String())
	}
	if t.Searched != nil {
		out.WriteString(searched(*t.Searched))
	}
	for _, f := range t.Faults {
		fmt.Fprintf(&out, "%s%s\n%s", place(t.File, f.Position), f.Text, indented(fault(t.File, f)))
	}
	for i, g := range t.Goals[:min(len(t.Goals), mostGoals)] {
		fmt.Fprintf(&out, "open goal %d of %d: %s\n%s", i+1, len(t.Goals), g.Reason, indented(goal(t.File, g)))
	}
	if len(t.Goals) > mostGoals {
		fmt.Fprintf(&out, "and %d more open goals, which --json lists\n", len(t.Goals)-mostGoals)
	}
	if t.Status == prover.Unknown && len(t.Goals) > 0 {
		out.WriteString("hint: if the theorem is true, an @invariant or a proof script may help; if not, qdl discover looks for a missing assumption\n")
	}
	return indented(out.String())
}

func searched(e prover.Extent) string {
	var sizes []string
	for _, size := range []struct {
		count        int
		one, several string
	}{{e.Rounds, "round", "rounds"}, {e.Objects, "object of each sort", "objects of each sort"}} {
		if size.count == 1 {
			sizes = append(sizes, "1 "+size.one)
		} else if size.count > 1 {
			sizes = append(sizes, fmt.Sprint(size.count, " ", size.several))
		}
	}
	if len(sizes) == 0 {
		return ""
	}
	return "no counterexample was confirmed in a search, not exhaustive, of up to " + strings.Join(sizes, " and ") + "\n"
}

func fault(file string, f prover.Fault) string {
	var out strings.Builder
	if f.Conjunct != nil {
		out.WriteString(place(file, f.Conjunct.Position) + "this conjunct fails: " + f.Conjunct.Text + "\n")
	}
	for _, branch := range f.Branches {
		out.WriteString(place(file, branch.Position) + "in " + branch.Text + "\n")
	}
	return out.String() + refute.Contrast(f.Counterexample)
}

func goal(file string, g prover.Goal) string {
	var out strings.Builder
	for _, note := range g.Origin {
		out.WriteString(place(file, note.Position) + note.Text + "\n")
	}
	for _, f := range g.Assumed {
		out.WriteString("   " + f + "\n")
	}
	if len(g.Shown) == 0 {
		out.WriteString("|- false\n")
	}
	for i, f := range g.Shown {
		if i == 0 {
			out.WriteString("|- " + f + "\n")
		} else {
			out.WriteString("or " + f + "\n")
		}
	}
	if g.FiniteModel != nil {
		out.WriteString("with only these objects it is false in this state, where other flags are false or as defined:\n" + indented(finiteModel(g.FiniteModel)))
	}
	return out.String()
}

func finiteModel(m *prover.FiniteModel) string {
	var out strings.Builder
	for _, sort := range slices.Sorted(maps.Keys(m.Objects)) {
		out.WriteString(sort + " = {" + strings.Join(m.Objects[sort], ", ") + "}\n")
	}
	for _, fact := range m.Facts {
		out.WriteString(fact + "\n")
	}
	return out.String()
}

func place(file string, at prover.Position) string {
	if at.Line == 0 {
		return ""
	}
	return fmt.Sprintf("%s:%d:%d: ", at.In(file), at.Line, at.Column)
}

func indented(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString("  " + line)
	}
	return out.String()
}
