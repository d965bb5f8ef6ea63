package infer

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// template is a list of variables with the atoms over them, and the truth values of those atoms
// that have been seen together.
type template struct {
	variables []*spec.Node // constants, which a clause then binds
	tuples    [][]float64  // all their values
	atoms     []atom
	probes    []probe
	keys      *poly.Ring
	taken     map[string][2]int // for each key, where its atoms begin and end

	seen  []vector
	known map[vector]bool
}

type atom struct {
	*spec.Node
	from *pattern
}

func (a atom) isInequality() bool { return a.Op() == spec.Lt || a.Op() == spec.Le }

// probe is one evaluation. It gives the truth of a formula, or of several comparisons of two terms.
type probe struct {
	code  *machine.Code
	first int       // its first atom
	ops   []spec.Op // none for a formula
}

// variableLists returns the lists of that many sorts, without regard to order.
func variableLists(sorts []spec.Sort, count int) (lists [][]spec.Sort) {
	if count == 0 || len(sorts) == 0 {
		return [][]spec.Sort{nil}
	}
	for i, sort := range sorts {
		for _, rest := range variableLists(sorts[i:], count-1) {
			lists = append(lists, append([]spec.Sort{sort}, rest...))
		}
	}
	return lists
}

func newTemplate(s *system, m *machine.Machine, sorts []spec.Sort, patterns []*pattern) *template {
	t := &template{tuples: [][]float64{nil}, keys: poly.NewRing(), taken: map[string][2]int{}, known: map[vector]bool{}}
	for i, sort := range sorts {
		t.variables = append(t.variables, spec.Declare(spec.Declaration{Name: "ijk"[i : i+1], Result: sort, Level: fresh - 1}).Of())
		var longer [][]float64
		for _, tuple := range t.tuples {
			for object := range m.Size(sort) {
				longer = append(longer, append(slices.Clip(tuple), float64(object)))
			}
		}
		t.tuples = longer
	}
	for _, p := range patterns {
		t.extend(s, m, p)
	}
	return t
}

// extend adds the instances of a pattern, and reports whether one is new. What was seen lacks them.
// An atom that is there already counts as of the cheaper pattern.
func (t *template) extend(s *system, m *machine.Machine, p *pattern) bool {
	before := len(t.atoms)
	for _, n := range s.instances(p.Node, t.variables) {
		key := t.keyOf(s, n)
		if _, taken := t.taken[key]; key != "" && !taken {
			first := len(t.atoms)
			t.add(s, m, atom{n, p})
			t.taken[key] = [2]int{first, len(t.atoms)}
		}
		for i := t.taken[key][0]; i < t.taken[key][1]; i++ {
			if t.atoms[i].from.derived && p.cost < t.atoms[i].from.cost {
				t.atoms[i].from = p
			}
		}
	}
	return len(t.atoms) > before
}

// keyOf is the same for atoms that say the same, or the opposite, or compare the same two terms.
// It is empty for one that is the same in all states.
func (t *template) keyOf(s *system, n *spec.Node) string {
	name := func(n *spec.Node) string {
		id := n.ID()
		return string(id[:])
	}
	switch {
	case formula.IsRealComparison(n):
		p := t.keys.Difference(n)
		if !slices.ContainsFunc(p.Variables(), func(v int) bool { return s.varies(t.keys.Atom(v), t.variables) }) {
			return ""
		}
		return p.Scale(new(big.Rat).Inv(p[0].Coefficient)).Key()
	case !s.varies(n, t.variables) || n.Op().IsComparison() && n.Kid(0).Is(n.Kid(1)):
		return ""
	case n.Op().IsComparison():
		return min(name(n.Kid(0)), name(n.Kid(1))) + max(name(n.Kid(0)), name(n.Kid(1)))
	}
	return name(n)
}

func (t *template) add(s *system, m *machine.Machine, a atom) {
	p := probe{code: m.Compile(new(spec.Work).Abstract(a.Node, t.variables...)), first: len(t.atoms)}
	switch {
	case p.code == nil || len(t.atoms)+3 > mostAtoms:
		return
	case !a.Op().IsComparison():
		t.atoms = append(t.atoms, a)
	case a.Kid(0).Sort() != spec.Real || s.isMode(a.Kid(0)):
		p.ops = []spec.Op{spec.Eq}
	case a.Op() == spec.Eq || a.Op() == spec.Ne:
		p.ops = []spec.Op{spec.Eq, spec.Le, spec.Lt}
	case a.Op() == spec.Le || a.Op() == spec.Gt:
		p.ops = []spec.Op{spec.Le, spec.Lt}
	default:
		p.ops = []spec.Op{spec.Lt, spec.Le}
	}
	for _, op := range p.ops {
		t.atoms = append(t.atoms, atom{op.Of(a.Kids()...), a.from})
	}
	t.probes = append(t.probes, p)
}

// vector evaluates the atoms for some objects.
func (t *template) vector(m *machine.Machine, tuple []float64) (v vector) {
	m.Bind(tuple)
	for _, p := range t.probes {
		if p.ops == nil {
			v.setIf(p.first, m.Holds(p.code))
			continue
		}
		sign := m.Sign(p.code)
		for i, op := range p.ops {
			v.setIf(p.first+i, machine.Satisfies(sign, op))
		}
	}
	m.Bind(nil)
	return v
}

// observe notes the machine's state as one that the invariant must allow, and reports whether the
// atoms tell it from all before.
func (t *template) observe(m *machine.Machine) (novel bool) {
	for _, tuple := range t.tuples {
		if v := t.vector(m, tuple); !t.known[v] && !m.Murky {
			t.known[v], t.seen, novel = true, append(t.seen, v), true
		}
	}
	return novel
}

// forget keeps only the first observations.
func (t *template) forget(keep int) {
	for _, v := range t.seen[keep:] {
		delete(t.known, v)
	}
	t.seen = t.seen[:keep]
}

// clause returns the formula that no objects give the chosen atoms the values of a vector. It reads
// as an implication. Its conclusion is about numbers if it can be, and else that two objects are one.
func (t *template) clause(chosen, excluded vector) *spec.Node {
	var premises, conclusions, alive []*spec.Node
	main, best := -1, -1
	for i := range chosen.members() {
		a, rank := t.atoms[i], 0
		switch {
		case a.from.cost == free && a.Op() == spec.Apply && excluded.has(i):
			alive = append(alive, a.Node)
			continue
		case a.isInequality():
			conclusions = append(conclusions, signed(a.Node, !excluded.has(i)))
			continue
		case !excluded.has(i) && a.from.cost == free:
			rank = 2
		case !excluded.has(i):
			rank = 1
		}
		if premises = append(premises, signed(a.Node, excluded.has(i))); rank >= best {
			main, best = len(premises)-1, rank
		}
	}
	if len(conclusions) == 0 && main >= 0 {
		conclusions = []*spec.Node{formula.Negation(premises[main])}
		premises = slices.Delete(premises, main, main+1)
	}
	body := spec.Or.Join(conclusions...)
	if len(premises) > 0 {
		body = spec.Implies.Of(spec.And.Join(premises...), body)
	}
	return t.closed(body, alive)
}

func signed(atom *spec.Node, holds bool) *spec.Node {
	if holds {
		return atom
	}
	return formula.Negation(atom)
}

// closed binds the variables that a formula has, some of them only to objects that are alive.
func (t *template) closed(body *spec.Node, alive []*spec.Node) *spec.Node {
	used := slices.DeleteFunc(slices.Clone(t.variables), func(v *spec.Node) bool {
		return !formula.Mentions(body, spec.SymbolsOf(v.Symbol())) && !slices.ContainsFunc(alive, spec.IsAlive(v).Is)
	})
	for i, v := range slices.Backward(used) {
		if slices.ContainsFunc(alive, spec.IsAlive(v).Is) {
			body = spec.Implies.Of(spec.IsAlive(v), body)
		}
		body = spec.Forall.Bind([]spec.Binder{{Name: "ijk"[i : i+1], Sort: v.Sort()}}, new(spec.Work).Abstract(body, v))
	}
	return body
}

// isOrdered picks one of the tuples that differ only in the order of the variables of a sort.
func (t *template) isOrdered(tuple []float64) bool {
	for i := 1; i < len(tuple); i++ {
		if t.variables[i-1].Sort() == t.variables[i].Sort() && tuple[i-1] > tuple[i] {
			return false
		}
	}
	return true
}
