package refute

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/qdl-prover/qdl/spec"
)

// Counterexample is an initial state and a run that make a statement false.
//
// Values are text: an exact decimal or fraction, ~ and a rounded number, true or false, the name of an
// enum's value, or an object such as Car#1. Car#k is each object that has no name of its own, and r is
// any real. Initial ends with the values that were taken for sqrt below 0.
type Counterexample struct {
	// Confirmed says that an exact replay showed the statement false. Otherwise this is a
	// candidate, for the Reason given, and the statement may be true.
	Confirmed bool   `json:"confirmed"`
	Reason    string `json:"reason,omitempty"`

	Initial       []Entry `json:"initial"`
	InverseOfZero string  `json:"inverse_of_zero,omitempty"` // the value of 1/0, if the run divides by 0
	Steps         []Step  `json:"steps"`
	Final         []Entry `json:"final"`

	// Violated is the part of the statement that is false in the final state, Where its bound
	// variables have the listed values.
	Violated string  `json:"violated"`
	Where    []Entry `json:"where,omitempty"`
	Line     int     `json:"line,omitempty"`
	Column   int     `json:"column,omitempty"`
	Library  string  `json:"library,omitempty"` // the imported file that the line is in

	shown     *display
	tabulated bool
	table     [][]string // if tabulated
	chart     chart
	violated  *spec.Node   // as Respell needs it
	conjunct  *spec.Node   // that it is a part of
	programs  []*spec.Node // likewise, of the steps
}

// display is the entries as they are printed, where a generic real stands only for those that no other
// entry names.
type display struct {
	initial, final []Entry
	changes        [][]Entry // of each step
}

// display returns the entries to print. A counterexample that was read from JSON has only its fields.
func (c *Counterexample) display() *display {
	if c.shown != nil && len(c.shown.changes) == len(c.Steps) {
		return c.shown
	}
	d := &display{initial: c.Initial, final: c.Final}
	for _, step := range c.Steps {
		d.changes = append(d.changes, step.Changes)
	}
	return d
}

// Entry is the value of a symbol at some arguments.
type Entry struct {
	Symbol string   `json:"symbol"`
	Args   []string `json:"args,omitempty"`
	Value  string   `json:"value"`
}

// The kinds of step.
const (
	Assignment = "assignment"
	Evolution  = "evolution"
	Branch     = "branch" // of a choice or an if
	Round      = "round"  // of a loop
)

// Step is one event of a run.
type Step struct {
	Kind     string  `json:"kind"`
	Number   int     `json:"number,omitempty"` // of the branch or round, from 1
	Program  string  `json:"program"`
	Line     int     `json:"line,omitempty"`
	Column   int     `json:"column,omitempty"`
	Library  string  `json:"library,omitempty"` // the imported file that the line is in
	Duration string  `json:"duration,omitempty"`
	Time     string  `json:"time"` // at its end
	Changes  []Entry `json:"changes,omitempty"`
}

// String returns "f(a, b) = value".
func (e Entry) String() string { return e.location() + " = " + e.Value }

func (e Entry) location() string {
	if len(e.Args) == 0 {
		return e.Symbol
	}
	return fmt.Sprintf("%s(%s)", e.Symbol, strings.Join(e.Args, ", "))
}

// String returns the counterexample as tables, in lines that each end with a newline.
func (c *Counterexample) String() string {
	var out strings.Builder
	if !c.Confirmed && c.Violated != "" {
		fmt.Fprintf(&out, "candidate, not confirmed: %s\n", c.Reason)
	}
	initial := c.withInverse(c.display().initial)
	if len(c.Steps) == 0 {
		Section(&out, "state", stateRows(initial))
	} else {
		Section(&out, "initial state", stateRows(initial))
		Section(&out, "run", c.runRows())
		Section(&out, "final state", stateRows(c.display().final))
	}
	return out.String() + c.violation()
}

// withInverse adds the value of 1/0 to some entries, if the run divides by 0.
func (c *Counterexample) withInverse(entries []Entry) []Entry {
	if c.InverseOfZero == "" {
		return entries
	}
	return append(slices.Clip(entries), Entry{Symbol: "1/0", Value: c.InverseOfZero})
}

func (c *Counterexample) violation() string {
	if c.Violated == "" {
		return ""
	}
	var out strings.Builder
	out.WriteString("violated")
	if c.Line > 0 {
		fmt.Fprintf(&out, " at line %d", c.Line)
	}
	if c.Library != "" {
		out.WriteString(" of " + c.Library)
	}
	fmt.Fprintf(&out, ": %s\n", c.Violated)
	if len(c.Where) > 0 {
		fmt.Fprintf(&out, "  where %s\n", strings.Join(wrapped(c.Where), "\n  "))
	}
	return out.String()
}

// Section writes rows whose cells are separated by tabs, in aligned columns.
func Section(out *strings.Builder, title string, rows []string) {
	if len(rows) == 0 {
		return
	}
	var table strings.Builder
	w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(w, strings.Join(rows, "\n")) // a strings.Builder does not fail
	_ = w.Flush()
	out.WriteString(title + "\n")
	for line := range strings.Lines(table.String()) {
		out.WriteString("  " + strings.TrimRight(line, " \n") + "\n")
	}
}

// stateRows lists the plain values, then for each sort a table of its objects' attributes.
func stateRows(entries []Entry) []string {
	var plain []Entry
	var sorts []string
	attributes := map[string][]Entry{}
	for _, table := range tables(entries) {
		sort, _, isObject := strings.Cut(strings.Join(table[0].Args, ""), "#")
		if len(table[0].Args) != 1 || !isObject {
			plain = append(plain, folded(table)...)
			continue
		}
		if attributes[sort] == nil {
			sorts = append(sorts, sort)
		}
		attributes[sort] = append(attributes[sort], table...)
	}
	rows := wrapped(plain)
	for _, sort := range sorts {
		rows = append(rows, objectRows(attributes[sort])...)
	}
	return rows
}

// objectRows has a column for each symbol. Each symbol lists the same objects in the same order.
func objectRows(entries []Entry) []string {
	count := 1 + slices.IndexFunc(entries[1:], func(e Entry) bool { return e.Args[0] == entries[0].Args[0] })
	if count == 0 {
		count = len(entries)
	}
	rows := []string{""}
	for _, e := range entries[:count] {
		if strings.HasSuffix(e.Args[0], "#k") {
			rows = append(rows, fmt.Sprintf("%s, k > %d", e.Args[0], count-1))
		} else {
			rows = append(rows, e.Args[0])
		}
	}
	for i, e := range entries {
		if i%count == 0 {
			rows[0] += "\t" + e.Symbol
		}
		rows[1+i%count] += "\t" + e.Value
	}
	return rows
}

func (c *Counterexample) runRows() []string {
	rows := []string{"time\tline\tstep\tresult"}
	for i, changes := range c.display().changes {
		step, results := c.Steps[i], wrapped(changes)
		rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%s", step.Time, LineCell(step.Library, step.Line), step.summary(), strings.Join(results, "\n\t\t\t")))
	}
	return rows
}

// LineCell writes a line for a table, after its library if it is in one. A long path loses its folders.
func LineCell(library string, line int) string {
	const long = 20
	if len(library) > long {
		library = filepath.Base(library)
	}
	if line == 0 {
		return ""
	}
	return strings.TrimPrefix(fmt.Sprint(library, ":", line), ":")
}

// Cut returns a text of at most so many letters.
func Cut(text string, width int) string {
	if letters := []rune(text); len(letters) > width {
		return string(letters[:width-3]) + "..."
	}
	return text
}

func (s Step) summary() string {
	const width = 36
	program := Cut(s.Program, width)
	switch s.Kind {
	case Evolution:
		return "evolve for " + s.Duration
	case Round:
		return fmt.Sprintf("round %d", s.Number)
	case Branch:
		return fmt.Sprintf("branch %d: %s", s.Number, program)
	}
	return program
}
