// Package proof builds proof trees by calling the checker's rules.
//
// Steps name formulas by value, not by position, and each tree knows which formulas of its goal it
// needs. So a step whose result is never used drops out, with all the branches beside it, and
// hiding a formula costs no step. [Flatten] works out the positions at the end.
package proof

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// Formula is a formula on one side of a sequent.
type Formula struct {
	*spec.Node
	Left bool
}

// Assumed returns n in the antecedent.
func Assumed(n *spec.Node) Formula { return Formula{n, true} }

// Shown returns n in the succedent.
func Shown(n *spec.Node) Formula { return Formula{n, false} }

// Key identifies a Formula.
type Key struct {
	ID   spec.ID
	Left bool
}

// Key returns the formula's identity.
func (f Formula) Key() Key { return Key{f.ID(), f.Left} }

func (f Formula) same(other Formula) bool { return f.Left == other.Left && f.Is(other.Node) }

// Note says what a goal is about, and where in the model that stands.
type Note struct {
	Pos     spec.Pos
	Text    string
	Sequent checker.Sequent // the goal at that point

	Invariant *spec.Node // if not nil, it is proved to be one of the loop at that position
}

// Goal is a sequent with what the prover remembers of the way to it. It is a value.
type Goal struct {
	sequent  checker.Sequent
	formulas []Formula
	trail    []Note
	level    int // of the newest symbol on the way here, even if it has left the sequent
	names    *names
}

// Root returns the goal of a theorem.
func Root(signature spec.Signature, statement *spec.Node) Goal {
	g := Goal{names: new(names)}
	for _, sort := range signature.Sorts {
		g.names.set(sort.Name(), 0, false)
	}
	for _, f := range signature.Symbols {
		g.names.set(f.Name(), 0, false)
	}
	return g.With([]Formula{Shown(statement)})
}

func (g Goal) on(s checker.Sequent) Goal {
	left, right := s.Antecedent(), s.Succedent()
	g.sequent, g.formulas = s, make([]Formula, 0, len(left)+len(right))
	for _, n := range left {
		g.formulas = append(g.formulas, Assumed(n))
	}
	for _, n := range right {
		g.formulas = append(g.formulas, Shown(n))
	}
	return g
}

// With returns the goal with other formulas. A proof of it serves wherever the formulas that it
// needs are present. If one of them is not a closed formula, the goal is empty.
func (g Goal) With(formulas []Formula) Goal {
	left, right := make([]*spec.Node, 0, len(formulas)), make([]*spec.Node, 0, 8)
	for _, f := range formulas {
		if f.Left {
			left = append(left, f.Node)
		} else {
			right = append(right, f.Node)
		}
		g.level = max(g.level, f.Level())
	}
	s, err := checker.NewSequent(left, right)
	if err != nil {
		s = checker.Sequent{}
	}
	return g.on(s)
}

// Filter returns the goal with the formulas that pass, each once.
func (g Goal) Filter(keep func(Formula) bool) Goal {
	return g.With(distinct(g.formulas, keep))
}

// Without hides a formula.
func (g Goal) Without(f Formula) Goal {
	return g.Filter(func(other Formula) bool { return other.Key() != f.Key() })
}

// Sequent returns the goal as the checker sees it.
func (g Goal) Sequent() checker.Sequent { return g.sequent }

// Formulas returns the antecedent, then the succedent. The caller must not change the slice.
func (g Goal) Formulas() []Formula { return slices.Clip(g.formulas) }

// Has reports whether the formula is in the goal.
func (g Goal) Has(f Formula) bool { return g.position(f) != 0 }

// position returns the checker's position of a formula, or 0.
func (g Goal) position(f Formula) int {
	left := 0
	for i, other := range g.formulas {
		if other.Left {
			left++
		}
		switch {
		case other.Left != f.Left || !other.Is(f.Node):
		case f.Left:
			return -left
		default:
			return i + 1 - left
		}
	}
	return 0
}

// Noting returns the goal with one more note on its trail.
func (g Goal) Noting(pos spec.Pos, text string) Goal {
	g.trail = append(slices.Clip(g.trail), Note{Pos: pos, Text: text, Sequent: g.sequent})
	return g
}

// NotingInvariant is like Noting, for a loop of which an invariant is known.
func (g Goal) NotingInvariant(pos spec.Pos, text string, invariant *spec.Node) Goal {
	g = g.Noting(pos, text)
	g.trail[len(g.trail)-1].Invariant = invariant
	return g
}

// Trail returns the notes on the way to the goal, oldest first.
func (g Goal) Trail() []Note { return slices.Clip(g.trail) }

// Fresh returns a new symbol, named after base, and records it in the goal.
func (g *Goal) Fresh(base string, result spec.Sort, params ...spec.Sort) *spec.Symbol {
	return g.declare(spec.Declaration{Name: base, Params: params, Result: result, Var: true})
}

// Copy returns a new symbol of the same type as f, and records it in the goal.
func (g *Goal) Copy(f *spec.Symbol) *spec.Symbol { return g.declare(f.Declaration()) }

// Stem returns the name of a symbol without the number that tells it from its copies.
func Stem(d spec.Declaration) string {
	base := d.Name
	if len(base) > spec.MaxNameBytes/2 {
		base = "u"
	}
	if stem := strings.TrimRight(base, "0123456789"); d.Level > 0 && len(stem) > 1 && strings.HasSuffix(stem, "_") {
		base = stem[:len(stem)-1]
	}
	return base
}

func (g *Goal) declare(d spec.Declaration) *spec.Symbol {
	base := Stem(d)
	g.names = new(*g.names)
	suffix, taken := g.names.get(base)
	for d.Name = base; taken || !spec.IsName(d.Name); _, taken = g.names.get(d.Name) {
		suffix++
		d.Name = base + "_" + strconv.Itoa(suffix)
	}
	g.names.set(d.Name, 0, true)
	g.names.set(base, suffix, true)
	g.level++
	d.Level = g.level
	return spec.Declare(d)
}

// Symbols returns the symbols that occur in the goal.
func (g Goal) Symbols() *spec.Symbols {
	symbols := new(spec.Symbols)
	for _, f := range g.formulas {
		for _, symbol := range new(spec.Work).Symbols(f.Node).List() {
			symbols.Add(symbol)
		}
	}
	return symbols
}

// Function wraps a term that stands under binders as the closed argument that rules take for it.
func Function(binders []spec.Binder, term *spec.Node) *spec.Node {
	return spec.Forall.Over(binders, spec.Eq.Of(term, term))
}

// Level returns that of the newest symbol on the way to the goal.
func (g Goal) Level() int { return g.level }
