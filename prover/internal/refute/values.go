package refute

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
	"github.com/qdl-prover/qdl/spec"
)

// exactView is a state of a replay.
type exactView struct {
	narrator *narrator
	state    world.State
}

func (v exactView) value(f *spec.Symbol, args []argument) world.Value {
	var position []*expr.Expr
	for _, arg := range args {
		position = append(position, v.narrator.listed[arg.number])
	}
	return v.narrator.Meaning(v.state, f).At(position...)
}

func (v exactView) text(f *spec.Symbol, args []argument, rest bool) string {
	n, value := v.narrator, v.value(f, args)
	if rest {
		apart := expr.Model{}
		for i, arg := range args {
			for _, point := range n.points[slot{f.ID(), i}] {
				if arg.rest {
					apart[n.Equal(n.listed[arg.number], point)] = n.False
				}
			}
		}
		value.Is = n.Substitute(value.Is, apart)
	}
	return n.text(value, f.Declaration().Result)
}

func (v exactView) height(f *spec.Symbol, args []argument) float64 {
	n, value, sort := v.narrator, v.value(f, args), f.Declaration().Result
	if sort != spec.Real {
		value.Is = n.settled(value.Is)
	}
	if sort == spec.Formula {
		value.Is = n.Ite(value.Is, n.Int(2), n.One)
	}
	return n.float(value)
}

// float returns a value approximately, or NaN if it is unknown or too large to draw.
func (n *narrator) float(v world.Value) float64 {
	const huge = 1e100
	if exact := n.Approximate(v.Is).Value(); exact != nil && v.If != n.False && !n.Exhausted() {
		if value, _ := exact.Float64(); math.Abs(value) < huge {
			return value
		}
	}
	return math.NaN()
}

// generic identifies the variable for the argument of a sort at an index.
type generic struct {
	sort  spec.Sort
	index int
}

func (g generic) name() string {
	letter := "r"
	if g.sort.IsObject() {
		letter = "k"
	}
	if g.index > 0 {
		letter += strconv.Itoa(g.index + 1)
	}
	return letter
}

// variable returns one that stands for any real, or for any object from the least on.
func (n *narrator) variable(g generic, least int) *expr.Expr {
	if n.generic[g] == nil {
		v := n.Fresh(expr.Unknown{Name: g.name(), Least: least})
		if n.generic[g], n.facts[v] = v, n.True; least > 0 {
			n.facts[v] = n.AtMost(n.Int(least), v)
		}
	}
	return n.generic[g]
}

// valuesOf lists an enum's values or the named objects, then a variable for all others.
func (n *narrator) valuesOf(g generic) []*expr.Expr {
	switch {
	case g.sort.IsEnum():
		return n.Values(g.sort)
	case !g.sort.IsObject():
		return []*expr.Expr{n.variable(g, 0)}
	}
	named := n.namedObjects(g.sort)
	if n.withOthers {
		return append(named, n.variable(g, len(named)+1))
	}
	return named
}

// arguments lists those of valuesOf, and for a real first those at which the symbol ever has a value of its own.
func (n *narrator) arguments(f *spec.Symbol, i int) (args []argument) {
	g := generic{f.Declaration().Params[i], i}
	values := n.valuesOf(g)
	if g.sort == spec.Real {
		points := n.pointsOf(f, values[0])
		values, n.points[slot{f.ID(), i}] = append(points, values...), points
	}
	for _, v := range values {
		many := n.facts[v] != nil
		args = append(args, argument{n.text(n.Known(v), g.sort), len(n.listed), many, many && g.sort == spec.Real && len(values) > 1})
		n.listed = append(n.listed, v)
	}
	return args
}

// slot is an argument of a symbol.
type slot struct {
	symbol spec.ID
	index  int
}

// pointsOf lists in order the reals that the values of a symbol compare a generic argument with.
func (n *narrator) pointsOf(f *spec.Symbol, r *expr.Expr) (points []*expr.Expr) {
	const most = 32
	var values []*expr.Expr
	for _, position := range product(len(f.Declaration().Params), func(i int) []*expr.Expr {
		return n.valuesOf(generic{f.Declaration().Params[i], i})
	}) {
		for _, state := range n.states {
			values = append(values, n.Meaning(state, f).At(position...).Is)
		}
	}
	expr.Walk(func(e *expr.Expr) {
		for side := 0; side < 2 && e.Op() == expr.Equal && len(points) < most; side++ {
			if e.Kid(side) == r && n.Approximate(e.Kid(1-side)).Value() != nil {
				points = append(points, e.Kid(1-side))
			}
		}
	}, values...)
	slices.SortStableFunc(points, func(x, y *expr.Expr) int { return cmp.Compare(n.float(n.Known(x)), n.float(n.Known(y))) })
	return slices.Clip(points)
}

// text writes a value exactly, or after a ~ if only bounds are known. It is ? if nothing is.
func (n *narrator) text(v world.Value, sort spec.Sort) string {
	if sort.IsEnum() || sort == spec.Formula {
		return n.word(v, sort)
	}
	if v.Is.Value() == nil {
		v.Is = n.resolved(v.Is)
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

// resolved returns a term without the conditions that can only go one way for the objects it is about.
func (n *narrator) resolved(e *expr.Expr) *expr.Expr {
	const most = 64 // each is a question of its own
	var conditions []*expr.Expr
	expr.Walk(func(part *expr.Expr) {
		if part.Op() == expr.Ite && part.NewestBound() == 0 && len(conditions) < most {
			conditions = append(conditions, part.Kid(0))
		}
	}, e)
	truths := expr.Model{}
	for _, condition := range conditions {
		if truth := n.settled(n.Substitute(condition, truths)); truth == n.True || truth == n.False {
			truths[condition] = truth
		}
	}
	return n.Substitute(e, truths)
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
		unnamed = n.And(unnamed, cmp.Or(n.facts[v], n.True))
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
	return []Entry{{"sqrt", []string{"r < 0"}, n.text(n.Known(n.belowZero(n.variable(generic{spec.Real, 0}, 0))), spec.Real)}}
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
