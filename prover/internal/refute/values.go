package refute

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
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

// positionsOf lists the named objects or an enum's values for each argument, then a variable for all others.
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
	case sort.IsEnum():
		return n.Values(sort)
	case !sort.IsObject():
		return []*expr.Expr{variable("r", 0)}
	case n.withOthers:
		return append(n.namedObjects(sort), variable("k", n.objects+1))
	}
	return n.namedObjects(sort)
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
	if sort.IsEnum() || sort == spec.Formula {
		return n.word(v, sort)
	}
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

// word writes a flag or the value of an enum. One that varies with a generic argument is a formula or
// a conditional term.
func (n *narrator) word(v world.Value, sort spec.Sort) string {
	e := n.settled(v.Is)
	switch k := slices.Index(n.Values(sort), e); {
	case v.If == n.False || n.Exhausted():
		return "?"
	case k >= 0:
		return sort.Values()[k].Name()
	case e.Op() == expr.Ite:
		return fmt.Sprintf("if %s then %s else %s", n.settled(e.Kid(0)), n.word(n.Known(e.Kid(1)), sort), n.word(n.Known(e.Kid(2)), sort))
	}
	return e.String()
}

// settled returns a flag or the value of an enum without the conditions that can only go one way.
func (n *narrator) settled(e *expr.Expr) *expr.Expr {
	if e.Op() == expr.Ite {
		return n.Ite(n.settled(e.Kid(0)), n.settled(e.Kid(1)), n.settled(e.Kid(2)))
	}
	if !e.IsFormula() || e == n.True || e == n.False {
		return e
	}
	if n.truths[e] == nil {
		n.truths[e] = n.decided(e)
	}
	return n.truths[e]
}

func (n *narrator) decided(condition *expr.Expr) *expr.Expr {
	unnamed := n.True
	for _, v := range condition.Free() {
		if strings.HasPrefix(v.String(), "k") {
			unnamed = n.And(unnamed, n.AtMost(n.Int(n.objects+1), v))
		}
	}
	for _, truth := range []*expr.Expr{n.True, n.False} {
		otherwise := n.And(unnamed, n.Ite(truth, n.Not(condition), condition))
		if answer, _ := n.Solve(n.session, otherwise, expr.Attempt{Effort: n.effort}); answer == oracle.Unsat {
			return truth
		}
	}
	return n.Approximate(condition)
}

// roots lists the values that sqrt has at the negative numbers among some arguments.
func (n *narrator) roots(args []*expr.Expr) (entries []Entry) {
	const most = 8
	for _, arg := range args {
		if near := n.Approximate(arg).Value(); near != nil && near.Sign() < 0 && len(entries) < most {
			entries = append(entries, Entry{"sqrt", []string{n.text(n.Known(arg), spec.Real)}, n.text(n.Known(n.belowZero(arg)), spec.Real)})
		}
	}
	return entries
}

// allRoots lists sqrt as a function below 0, if one of the arguments varies.
func (n *narrator) allRoots(args []*expr.Expr) []Entry {
	if !slices.ContainsFunc(args, func(arg *expr.Expr) bool { return arg.NewestBound() > 0 || n.Approximate(arg).Value() == nil }) {
		return nil
	}
	return []Entry{{"sqrt", []string{"r < 0"}, n.text(n.Known(n.belowZero(n.arguments(spec.Real, 0)[0])), spec.Real)}}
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
