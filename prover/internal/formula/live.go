package formula

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// Live returns the symbols that one of some programs or formulas may read before it has overwritten
// them. A value for all objects that are alive counts as overwriting.
func Live(nodes ...*spec.Node) *spec.Symbols {
	live := new(spec.Symbols)
	for _, n := range nodes {
		markLive(live, n, nil)
	}
	return live
}

// markLive is given, and returns, the symbols that are overwritten so far.
func markLive(live *spec.Symbols, program *spec.Node, dead []*spec.Symbol) []*spec.Symbol {
	read := func(n *spec.Node) {
		for _, f := range new(spec.Work).Symbols(n).List() {
			if !slices.ContainsFunc(dead, f.Is) {
				live.Add(f)
			}
		}
	}
	switch program.Op() {
	case spec.Seq:
		return markLive(live, program.Kid(1), markLive(live, program.Kid(0), dead))
	case spec.Choice:
		first, second := markLive(live, program.Kid(0), dead), markLive(live, program.Kid(1), dead)
		return slices.DeleteFunc(slices.Clone(first), func(f *spec.Symbol) bool { return !slices.ContainsFunc(second, f.Is) })
	case spec.Loop:
		markLive(live, program.Kid(0), dead)
	case spec.Assign:
		after := slices.Clone(dead)
		for _, part := range program.Parts() {
			value := part.Value
			if value.Op() == spec.Cond && value.Kid(0).Symbol().IsAlive() {
				value = value.Kid(1)
			}
			for _, n := range append(part.Location.Kids(), value) {
				read(n)
			}
			if !slices.ContainsFunc(part.Location.Kids(), func(arg *spec.Node) bool { return arg.Op() != spec.Bound }) {
				after = append(after, part.Location.Symbol())
			}
		}
		return after
	default:
		read(program)
	}
	return dead
}
