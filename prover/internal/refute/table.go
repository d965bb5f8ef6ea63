package refute

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/qdl-prover/qdl/spec"
)

// WriteCSV writes the run of a Tabulated problem.
func WriteCSV(w io.Writer, c *Counterexample) error { return csv.NewWriter(w).WriteAll(c.table) }

// tabulate returns a header, and a row for each moment: its time, the number of the step that it is in
// or after, and each value at named arguments.
func (t *teller) tabulate() [][]string {
	number := func(x float64) string {
		if math.IsNaN(x) {
			return ""
		}
		return strconv.FormatFloat(x+0, 'g', 12, 64) // -0 + 0 is 0
	}
	rows := [][]string{{"", ""}}
	for _, m := range t.moments {
		rows = append(rows, []string{number(m.time), strconv.Itoa(m.row)})
	}
	for _, f := range t.symbols {
		for _, at := range slices.DeleteFunc(slices.Clone(t.positionsOf(f)), (*position).generic) {
			rows[0] = append(rows[0], Entry{Symbol: f.Name(), Args: at.names(false)}.location())
			for i, m := range t.moments {
				if f.Declaration().Result == spec.Real {
					rows[1+i] = append(rows[1+i], number(m.height(f, at.args)))
				} else {
					rows[1+i] = append(rows[1+i], m.text(f, at.args, false))
				}
			}
		}
	}
	// The first two columns have plain names, unless the model uses those.
	for i, name := range []string{"time", "step"} {
		for slices.Contains(rows[0], name) {
			name += "_"
		}
		rows[0][i] = name
	}
	return rows
}
