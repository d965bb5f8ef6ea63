package refute

import (
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
	"github.com/qdl-prover/qdl/spec"
)

// coverage says how a claim about all objects treats those that have no name.
type coverage uint8

const (
	ignored coverage = iota // not at all
	sampled                 // on the first two
	chained                 // on those and one further on
	spread                  // on a few near and far ones
	covered                 // on an arbitrary one, which is exact
)

// universe has the positive integers for the objects of each sort. The first few are named, and have
// values of their own. The others are never alive, and form a family: each real value of theirs is
// linear in their number, and each flag and value of an enum is the same for all of them.
type universe struct {
	*world.World
	*trial
	others   coverage
	values   expr.Model   // of the unknowns that are settled
	complete bool         // the other unknowns are 0 or false
	families bool         // a value of an unnamed object was read
	byZero   bool         // 1/0 was asked for
	named    []*expr.Expr // as many as the sort with the most has
	negative []*expr.Expr // the arguments at which sqrt was read, and which may be below 0
}

// unknown identifies a value of the initial state or a choice of the run.
type unknown struct {
	place   *world.Place
	formula bool
}

// The places below a trial's root.
const (
	statementPlace = iota
	inversePlace
	sqrtPlace
	symbolPlaces
)

// unknown returns the variable of a place.
func (u *universe) unknown(p *world.Place, formula bool) *expr.Expr {
	key := unknown{p, formula}
	if u.unknowns[key] == nil {
		u.unknowns[key] = u.Fresh(expr.Unknown{Formula: formula})
	}
	return u.unknowns[key]
}

// Witness implements world.Witnesses.
func (u *universe) Witness(p *world.Place, formula bool) *expr.Expr {
	switch v := u.unknown(p, formula); {
	case u.values[v] != nil:
		return u.values[v]
	case !u.complete && (!u.scripted || !p.IsFork()):
		return v
	case formula:
		return u.False
	}
	return u.Zero
}

// InverseOfZero implements world.Universe.
func (u *universe) InverseOfZero() *expr.Expr {
	u.byZero = true
	return u.Witness(u.root.Child(inversePlace), false)
}

// Initial implements world.Universe.
func (u *universe) Initial(f *spec.Symbol) *world.Function {
	d := f.Declaration()
	if f.IsSqrt() {
		return u.NewFunction(d.Params, d.Result, func(args []*expr.Expr) world.Value {
			u.negative = append(u.negative, args[0])
			return u.Known(u.belowZero(args[0]))
		})
	}
	some := (&template{universe: u, params: d.Params, result: d.Result, place: u.placeOf(f), draw: u.Witness}).function()
	if !f.IsAlive() {
		return some
	}
	return u.NewFunction(d.Params, d.Result, func(args []*expr.Expr) world.Value {
		if u.name(d.Params[0], args[0]) == 0 {
			return u.Known(u.False) // so finitely many objects are alive
		}
		return some.At(args...)
	})
}

// placeOf returns that of the template for a symbol's initial meaning.
func (u *universe) placeOf(f *spec.Symbol) *world.Place {
	return u.root.Child(symbolPlaces).Child(slices.IndexFunc(u.symbols, f.Is))
}

// belowZero returns sqrt of a negative number. It has a value of its own at as many points as there
// are named objects, and one for all others.
func (u *universe) belowZero(x *expr.Expr) *expr.Expr {
	place := u.root.Child(sqrtPlace)
	value := u.Witness(place, false)
	for k := range u.objects {
		point := u.Witness(place.Child(k), false)
		value = u.Ite(u.And(u.Less(point, u.Zero), u.Equal(x, point)), u.Witness(place.Child(k).Child(0), false), value)
	}
	return value
}

// count returns the number of a sort's named objects.
func (t *trial) count(sort spec.Sort) int { return cmp.Or(t.fewer[sort], t.objects) }

func (u *universe) namedObjects(sort spec.Sort) []*expr.Expr {
	for len(u.named) < u.objects {
		u.named = append(u.named, u.Int(len(u.named)+1))
	}
	return slices.Clip(u.named[:u.count(sort)])
}

// name returns the number of a named object, else 0.
func (u *universe) name(sort spec.Sort, object *expr.Expr) int {
	return slices.Index(u.namedObjects(sort), object) + 1
}

// Listed implements world.Universe.
func (u *universe) Listed(sort spec.Sort) []*expr.Expr {
	objects := u.namedObjects(sort)
	for _, offset := range [...][]int{sampled: {1, 2}, chained: {1, 2, 20}, spread: {1, 2, 3, 1000, 1_000_000}, covered: nil}[u.others] {
		objects = append(objects, u.Int(u.count(sort)+offset))
	}
	return objects
}

// Unlisted implements world.Universe. The result is a real, of which only facts about all unnamed
// integers are assumed.
func (u *universe) Unlisted(sort spec.Sort, s world.Scope, block *world.Block) *expr.Expr {
	if u.others != covered {
		return nil
	}
	k := block.Fresh(expr.Unknown{Least: u.count(sort) + 1})
	block.Assume(u.AtMost(u.Int(u.count(sort)+1), k))
	for _, b := range s.Bindings {
		if l := b.Value; b.Sort == sort && u.name(sort, l) == 0 {
			block.Assume(u.Or(u.Equal(k, l), u.AtMost(u.Add(k, u.One), l), u.AtMost(u.Add(l, u.One), k)))
		}
	}
	return k
}

// Instances implements world.Universe: the named objects, the first other one, and each other one
// that is in scope with its successor.
func (u *universe) Instances(sort spec.Sort, s world.Scope) []*expr.Expr {
	objects := u.namedObjects(sort)
	if u.others == ignored {
		return objects
	}
	objects = append(objects, u.Int(u.count(sort)+1))
	for _, b := range s.Bindings {
		for _, object := range []*expr.Expr{b.Value, u.Add(b.Value, u.One)} {
			if b.Sort == sort && b.Value.Op() != expr.Ite && !slices.Contains(objects, object) {
				objects = append(objects, object)
			}
		}
	}
	return objects
}

// template is a function with a value of its own for each named object and each value of an enum,
// and for as many points of each real argument as there are named objects.
type template struct {
	*universe
	params []spec.Sort
	result spec.Sort
	place  *world.Place
	draw   func(*world.Place, bool) *expr.Expr
	level  bool // its reals do not grow with the number of an unnamed object
	drawn  map[unknown]*expr.Expr
}

// Template implements world.Witnesses.
func (u *universe) Template(params []spec.Sort, result spec.Sort, p *world.Place, draw func(*world.Place, bool) *expr.Expr) *world.Function {
	return (&template{universe: u, params: params, result: result, place: p, draw: draw, level: u.flat}).function()
}

func (t *template) function() *world.Function {
	t.drawn = map[unknown]*expr.Expr{}
	return t.NewFunction(t.params, t.result, func(args []*expr.Expr) world.Value { return t.Known(t.at(args, 0, t.place.Child(0), nil)) })
}

// parameter draws once for each place, so that the template is a function.
func (t *template) parameter(p *world.Place, formula bool) *expr.Expr {
	key := unknown{p, formula}
	if t.drawn[key] == nil {
		t.drawn[key] = t.draw(p, formula)
	}
	return t.drawn[key]
}

// at finds the cell for the arguments from i on. Those before it that are in no cell of their own vary.
func (t *template) at(args []*expr.Expr, i int, cell *world.Place, varying []int) *expr.Expr {
	if i == len(args) || !t.Spend(1) {
		return t.value(args, cell, varying)
	}
	if t.params[i].IsEnum() {
		return t.at(args, i+1, cell.Child(1+slices.Index(t.Values(t.params[i]), args[i])), varying)
	}
	if sort := t.params[i]; sort.IsObject() {
		name := t.name(sort, args[i])
		if name == 0 && t.twin > 0 {
			name, t.families = min(t.twin, t.count(sort)), true
		}
		if name > 0 {
			return t.at(args, i+1, cell.Child(name), varying)
		}
	}
	value := t.at(args, i+1, cell.Child(0), append(slices.Clip(varying), i))
	for k := cmp.Or(t.points, t.objects); k > 0 && !t.params[i].IsObject(); k-- {
		point := t.parameter(t.place.Child(1+i).Child(k), false)
		value = t.Ite(t.Equal(args[i], point), t.at(args, i+1, cell.Child(k), varying), value)
	}
	return value
}

func (t *template) value(args []*expr.Expr, cell *world.Place, varying []int) *expr.Expr {
	t.families = t.families || slices.ContainsFunc(varying, func(i int) bool { return t.params[i].IsObject() })
	if t.result == spec.Formula {
		return t.flag(args, cell, varying)
	}
	if t.result == spec.Real {
		value := t.parameter(cell, false)
		for _, i := range varying {
			if t.level && t.params[i].IsObject() {
				continue
			}
			steps := args[i]
			if t.scripted && t.params[i].IsObject() { // a script knows the value of the first
				steps = t.Sub(steps, t.Int(t.count(t.params[i])+1))
			}
			value = t.Add(value, t.Mul(t.parameter(cell.Child(-1-i), false), steps))
		}
		return value
	}
	options := t.namedObjects(t.result)
	if t.result.IsEnum() {
		options = t.Values(t.result)
	} else if t.endless && slices.Contains(t.params, t.result) {
		options = append(options, t.Int(t.count(t.result)+1))
	}
	for _, i := range varying {
		if t.params[i] == t.result {
			options = append(options, args[i], t.Add(args[i], t.One))
		} else if t.params[i].IsObject() && t.result.IsObject() { // an unnamed object of its own
			options = append(options, t.Add(args[i], t.Int(t.count(t.result)-t.count(t.params[i]))))
		}
	}
	value := options[0]
	for k, option := range options[1:] {
		value = t.Ite(t.parameter(cell.Child(-1-k), true), option, value)
	}
	return value
}

// flag returns one truth value for a cell, or one for each order of its first three varying arguments of
// a sort. So a relation can be reflexive, irreflexive, a total order or the order on a ring.
func (t *template) flag(args []*expr.Expr, cell *world.Place, varying []int) *expr.Expr {
	var pairs [][2]*expr.Expr
	for k, i := range varying[:min(len(varying), 3)] {
		for _, j := range varying[:k] {
			if t.params[i] == t.params[j] && (t.params[i].IsObject() || !t.scripted) {
				pairs = append(pairs, [2]*expr.Expr{args[j], args[i]})
			}
		}
	}
	return t.byOrder(pairs, cell)
}

func (t *template) byOrder(pairs [][2]*expr.Expr, cell *world.Place) *expr.Expr {
	if len(pairs) == 0 {
		return t.parameter(cell, true)
	}
	x, y, label := pairs[0][0], pairs[0][1], -2*len(pairs)
	below, same, above := t.byOrder(pairs[1:], cell.Child(label+1)), t.byOrder(pairs[1:], cell), t.byOrder(pairs[1:], cell.Child(label))
	if below == above {
		return t.Ite(t.Equal(x, y), same, below)
	}
	return t.Or(t.And(t.Less(x, y), below), t.And(t.Equal(x, y), same), t.And(t.Less(y, x), above))
}
