package finite

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// path is some of the runs of a program: the condition for them, and the atoms at their end.
type path struct {
	taken lit
	atoms []lit
}

// run returns the paths of a program that go on from one.
func (in *Instance) run(program *spec.Node, p path) (paths []path) {
	const most = 24
	switch f := (frame{Instance: in, atoms: p.atoms}); program.Op() {
	case spec.Test:
		if p.taken = in.and(p.taken, f.formula(program.Kid(0))); p.taken != no {
			paths = []path{p}
		}
	case spec.Assign:
		paths = []path{{p.taken, f.assign(program)}}
	case spec.Choice:
		paths = append(in.run(program.Kid(0), p), in.run(program.Kid(1), p)...)
	case spec.Seq:
		for _, first := range in.merged(in.run(program.Kid(0), p), 1+most/program.Kid(1).Unfolded()) {
			paths = append(paths, in.run(program.Kid(1), first)...)
		}
	}
	return paths
}

// merged joins paths until so many are left, so that what follows them is not built too often.
func (in *Instance) merged(paths []path, most int) []path {
	for len(paths) > most {
		a, b, first := paths[0], paths[1], in.input()
		both := path{in.choose(first, a.taken, b.taken), make([]lit, len(a.atoms))}
		for k := range both.atoms {
			both.atoms[k] = in.choose(first, a.atoms[k], b.atoms[k])
		}
		paths = append(paths[2:], both)
	}
	return paths
}

// assign returns the atoms after an assignment. Where objects compete for a position, any may win.
func (f frame) assign(n *spec.Node) []lit {
	after := slices.Clone(f.atoms)
	for _, part := range n.Parts() {
		written := map[int]lit{}
		f.bind(n.Binders(), part, yes, func(inner frame, present lit) {
			v := inner.term(part.Value)
			inner.positions(part.Location, func(atom int, there lit) {
				there = f.and(there, present)
				if earlier, contested := written[atom]; contested {
					written[atom], there = f.or(earlier, there), f.and(there, f.or(earlier.Not(), f.input()))
				} else {
					written[atom] = there
				}
				for k, l := range v {
					after[atom+k] = f.choose(there, l, after[atom+k])
				}
			})
		})
	}
	return after
}

// bind visits each object for the binders that a location uses, and a new choice for the others.
func (f frame) bind(binders []spec.Binder, part spec.Part, present lit, visit func(frame, lit)) {
	if len(binders) == 0 {
		visit(f, present)
		return
	}
	index, rest := len(binders)-1, binders[1:]
	isPlain := func(arg *spec.Node) bool { return arg.Op() == spec.Bound && arg.Index() == index }
	switch {
	case part.Location.Uses(index):
		sort := f.shape.Sort(binders[0].Sort)
		for k, object := range f.objects[sort] {
			there := present // nothing reads the position of an object that is absent
			if !slices.ContainsFunc(part.Location.Kids(), isPlain) {
				there = f.and(present, f.present[sort][k])
			}
			f.with(object).bind(rest, part, there, visit)
		}
	case part.Value.Uses(index):
		f.with(nil).bind(rest, part, present, func(inner frame, there lit) {
			inner.bound[len(f.bound)] = f.anyOf(binders[0].Sort)
			visit(inner, there)
		})
	default:
		f.with(nil).bind(rest, part, present, visit)
	}
}

// anyOf returns new inputs for a value of a sort.
func (in *Instance) anyOf(sort spec.Sort) (v value) {
	if sort == spec.Real {
		return value{in.input()}
	}
	for _, present := range in.present[in.shape.Sort(sort)] {
		l := in.input()
		for _, other := range v {
			in.require(l.Not(), other.Not())
		}
		in.require(l.Not(), present)
		v = append(v, l)
	}
	in.require(slices.Clone(v)...)
	return v
}
