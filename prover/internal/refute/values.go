package refute

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/world"
	"github.com/qdl-prover/qdl/prover/internal/world/expr"
	"github.com/qdl-prover/qdl/spec"
)

// maxPositions bounds the values that are shown of one symbol.
const maxPositions = 256

// position is the arguments of a value to show.
type position struct {
	args    []*expr.Expr
	names   []string
	generic bool // it stands for many
}

// positionsOf lists the named objects for each argument, then a variable for all other values.
func (n *narrator) positionsOf(f *spec.Symbol) []*position {
	if known, ok := n.positions[f.ID()]; ok {
		return known
	}
	positions := []*position{{}}
	for i, sort := range f.Declaration().Params {
		var longer []*position
		for _, p := range positions[:min(len(positions), maxPositions)] {
			for _, arg := range n.arguments(sort, i) {
				longer = append(longer, &position{
					append(slices.Clip(p.args), arg), append(slices.Clip(p.names), n.text(n.Known(arg), sort)), p.generic || arg.Value() == nil,
				})
			}
		}
		positions = longer
	}
	n.positions[f.ID()] = positions
	return positions
}

func (n *narrator) arguments(sort spec.Sort, i int) []*expr.Expr {
	variable := func(letter string, least int) *expr.Expr {
		if i > 0 {
			letter += strconv.Itoa(i + 1)
		}
		if n.generic[letter] == nil {
			n.generic[letter] = n.Fresh(expr.Unknown{Name: letter, Least: least})
		}
		return n.generic[letter]
	}
	switch {
	case !sort.IsObject():
		return []*expr.Expr{variable("r", 0)}
	case n.withOthers:
		return append(n.namedObjects(), variable("k", n.objects+1))
	}
	return n.namedObjects()
}

func (n *narrator) entries(state world.State, symbols []*spec.Symbol) []Entry {
	entries := []Entry{}
	for _, f := range symbols {
		for _, p := range n.positionsOf(f) {
			entries = append(entries, Entry{f.Name(), p.names, n.text(n.Meaning(state, f).At(p.args...), f.Declaration().Result)})
		}
	}
	return entries
}

// text writes a value exactly, or after a ~ if only bounds are known. It is ? if nothing is.
func (n *narrator) text(v world.Value, sort spec.Sort) string {
	near := n.Approximate(v.Is)
	if v.If == n.False || n.Exhausted() {
		return "?"
	}
	text := n.collected(near).String()
	const long = 24
	switch {
	case sort.IsObject() && strings.Contains(text, " "):
		return fmt.Sprintf("%s#(%s)", sort, text)
	case sort.IsObject():
		return fmt.Sprintf("%s#%s", sort, text)
	case near.Value() != nil && (near != v.Is || len(text) > long):
		value, _ := near.Value().Float64()
		return fmt.Sprintf("~%.6g", value)
	}
	return text
}

// collected returns a linear term with each variable once.
func (n *narrator) collected(e *expr.Expr) *expr.Expr {
	linear := e.Degree() == 1
	expr.Walk(func(part *expr.Expr) { linear = linear && !part.IsFormula() }, e)
	if !linear {
		return e
	}
	origin := expr.Model{}
	for _, v := range e.Free() {
		origin[v] = n.Zero
	}
	constant := n.Substitute(e, origin)
	sum := constant
	for _, v := range e.Free() {
		origin[v] = n.One
		sum = n.Add(sum, n.Mul(n.Sub(n.Substitute(e, origin), constant), v))
		origin[v] = n.Zero
	}
	return sum
}
