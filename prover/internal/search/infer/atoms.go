package infer

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/spec"
)

// What a literal adds to the cost of a clause. The cheapest clause that serves is taken.
const (
	free     = 0 // it only says of which objects the clause speaks
	written  = 2 // it is in the model, or is about a state or a flag
	invented = 3
)

// pattern is an atom with holes. A comparison of reals stands for all six on its two sides.
type pattern struct {
	*spec.Node
	cost    int
	derived bool
	doubt   int // what its inequalities cost more, since clauses with them have been given up
}

// patterns returns the atoms that an invariant may be made of, the likeliest first.
func (s *system) patterns() (found []*pattern) {
	derived := false
	add := func(cost int, atoms ...*spec.Node) {
		for _, atom := range atoms {
			if atom.Err() == nil {
				found = append(found, &pattern{Node: atom, cost: cost, derived: derived})
			}
		}
	}
	for _, sort := range s.sorts() {
		if add(free, spec.Eq.Of(s.hole(sort), s.hole(sort))); slices.ContainsFunc(s.symbols, spec.Alive(sort).Is) {
			add(free, spec.IsAlive(s.hole(sort)))
		}
	}
	add(written, slices.Concat(s.guards, s.domains, s.discrete())...)
	add(invented, slices.Concat(s.orders(), s.assumed, s.withoutDelay())...)
	derived = true
	add(invented, slices.Concat(s.stoppingPoints(), s.races())...)
	add(invented+1, slices.Concat(s.offsets(), s.quantified, s.clocks())...)
	return found
}

// discrete returns the flags, the values of enums, and the equations of objects.
func (s *system) discrete() (atoms []*spec.Node) {
	var objects []*spec.Symbol
	for _, f := range s.symbols {
		switch sort, term := f.Declaration().Result, s.applied(f); {
		case f.IsValue() || !s.live.Has(f):
		case sort == spec.Formula:
			atoms = append(atoms, term)
		case sort.IsObject():
			objects, atoms = append(objects, f), append(atoms, spec.Eq.Of(term, s.hole(sort)))
		case sort.IsEnum():
			atoms = append(atoms, spec.Eq.Of(term, s.hole(sort)))
		}
	}
	for i, f := range objects {
		for _, g := range objects[i:] {
			atoms = append(atoms, spec.Eq.Of(s.applied(f), s.applied(g)))
		}
	}
	return atoms
}

// related returns the live symbols in groups, such that the model compares those of a group with
// each other or assigns them to each other. It leaves out flags, objects and rigid constants.
func (s *system) related() (groups [][]*spec.Symbol) {
	for _, f := range s.symbols {
		d := f.Declaration()
		if (d.Result == spec.Real || d.Result.IsEnum()) && s.live.Has(f) && s.modes[f.ID()] == nil && (s.written.Has(f) || len(d.Params) > 0) {
			groups = append(groups, []*spec.Symbol{f})
		}
	}
	join := func(a, b *spec.Node) {
		groupOf := func(n *spec.Node) int {
			for n.Op() == spec.Add || n.Op() == spec.Sub {
				n = n.Kid(0)
			}
			return slices.IndexFunc(groups, func(g []*spec.Symbol) bool { return slices.ContainsFunc(g, n.Symbol().Is) })
		}
		if i, j := groupOf(a), groupOf(b); i >= 0 && j >= 0 && i != j {
			groups[i] = append(groups[i], groups[j]...)
			groups = slices.Delete(groups, j, j+1)
		}
	}
	for _, atom := range slices.Concat(s.guards, s.domains) {
		if atom.Op().IsComparison() {
			join(atom.Kid(0), atom.Kid(1))
		}
	}
	for _, w := range s.writes {
		join(w.Location, w.Value)
	}
	return groups
}

// orders compares related symbols with each other, with 0, and with what is assigned to them.
func (s *system) orders() (atoms []*spec.Node) {
	for _, group := range s.related() {
		for i, f := range group {
			if s.written.Has(f) {
				atoms = append(atoms, spec.Ge.Of(s.applied(f), spec.Int(0)))
			}
			for _, g := range group[i:] {
				atoms = append(atoms, spec.Eq.Of(s.applied(f), s.applied(g)))
			}
		}
	}
	for _, w := range s.writes {
		if w.Location.Sort() == spec.Real && !formula.Mentions(w.Value, spec.SymbolsOf(w.Location.Symbol())) {
			atoms = append(atoms, spec.Eq.Of(w.Location, w.Value))
		}
	}
	return atoms
}

// offsets compares a counter with the related symbols, one step on.
func (s *system) offsets() (atoms []*spec.Node) {
	groups := s.related()
	for _, w := range s.writes {
		if w.Value.Op() != spec.Add && w.Value.Op() != spec.Sub || !w.Value.Kid(0).Is(w.Location) {
			continue
		}
		for _, group := range groups {
			for _, f := range group {
				if slices.ContainsFunc(group, w.Location.Symbol().Is) {
					other := s.applied(f)
					atoms = append(atoms, spec.Le.Of(w.Value, other), spec.Le.Of(w.Value.With(other, w.Value.Kid(1)), w.Location))
				}
			}
		}
	}
	return atoms
}

// clocks compares symbols that run at one steady rate. Their order says which was reset last, and
// time does not change it.
func (s *system) clocks() (atoms []*spec.Node) {
	clocks := slices.DeleteFunc(slices.Clone(s.symbols), func(f *spec.Symbol) bool {
		return !s.live.Has(f) || !s.moves(s.applied(f)) || !s.isRigid(s.slope(s.applied(f)))
	})
	for i, f := range clocks {
		for _, g := range clocks[i+1:] {
			if first, second := s.applied(f), s.applied(g); s.slope(first).Is(s.slope(second)) {
				atoms = append(atoms, spec.Eq.Of(first, second))
			}
		}
	}
	return atoms
}

// instances fills the holes of an atom with variables and the values of enums, in all ways. An
// object that the loop picks is a hole too.
func (s *system) instances(atom *spec.Node, variables []*spec.Node) []*spec.Node {
	const most = 64
	found := []*spec.Node{atom}
	for _, f := range new(spec.Work).Symbols(atom).List() {
		hole := f.Of()
		if !s.holes.Has(f) && (hole.Err() != nil || !hole.Sort().IsObject() || !s.written.Has(f)) {
			continue
		}
		fillers := slices.DeleteFunc(slices.Clone(variables), func(v *spec.Node) bool { return v.Sort() != hole.Sort() })
		for _, value := range hole.Sort().Values() {
			fillers = append(fillers, value.Of())
		}
		if s.live.Has(f) {
			fillers = append(fillers, hole)
		}
		var filled []*spec.Node
		for _, n := range found {
			for _, filler := range fillers {
				filled = append(filled, new(spec.Work).Replace(n, hole, filler))
			}
		}
		found = filled[:min(len(filled), most)]
	}
	isDead := func(f *spec.Symbol) bool { return s.written.Has(f) && !s.live.Has(f) }
	return slices.DeleteFunc(found, func(n *spec.Node) bool { return slices.ContainsFunc(new(spec.Work).Symbols(n).List(), isDead) })
}

// varies reports whether n can differ between states or objects.
func (s *system) varies(n *spec.Node, variables []*spec.Node) bool {
	return formula.Mentions(n, s.written) ||
		slices.ContainsFunc(variables, func(v *spec.Node) bool { return formula.Mentions(n, spec.SymbolsOf(v.Symbol())) })
}
