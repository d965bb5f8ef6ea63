// Package finite answers questions about all states with at most a few objects of each sort, for
// models that have no reals. It turns formulas and programs into a circuit, and asks a clause learner.
// Its answers guide the search for an invariant, and prove nothing of larger states.
package finite

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/spec"
)

// Instance stands for the states that fit in a shape. It serves one goroutine, and its answers mean
// nothing once its budget is exhausted.
type Instance struct {
	circuit
	shape   *Shape
	objects [][]value // by sort and number
	present [][]lit   // likewise; an object is only there if the ones before it are
	atoms   []lit     // of the first state
	small   []lit     // to be preferred: few objects, and then few flags

	switches map[spec.ID]lit // each turns the clauses of a formula on
	paths    map[spec.ID][]path
	broken   map[[2]spec.ID][]lit // by program and formula, for each path
}

// New returns an instance in all states of which the axioms hold.
func New(budget *effort.Budget, shape *Shape, axioms []*spec.Node) *Instance {
	in := &Instance{shape: shape, switches: map[spec.ID]lit{}, paths: map[spec.ID][]path{}, broken: map[[2]spec.ID][]lit{}}
	in.begin(budget)
	in.addObjects()
	for _, r := range shape.Relations {
		switch {
		case r.Symbol == nil:
			in.atoms = append(in.atoms, slices.Concat(in.objects[r.Sorts[0]]...)...)
		case r.IsFunction():
			shape.Each(r.Sorts[:len(r.Sorts)-1], func([]int) { in.atoms = append(in.atoms, in.anyOf(r.Symbol.Declaration().Result)...) })
		default:
			shape.Each(r.Sorts, func([]int) {
				l := in.input()
				in.atoms, in.small = append(in.atoms, l), append(in.small, l.Not())
			})
		}
	}
	for _, n := range axioms {
		in.first().assume(n, nil)
	}
	return in
}

func (in *Instance) addObjects() {
	for sort, size := range in.shape.Size {
		var objects []value
		present := slices.Repeat([]lit{yes}, size)
		for k := range size {
			objects = append(objects, slices.Repeat(value{no}, size))
			if objects[k][k] = yes; k > 0 && in.shape.Sorts[sort].IsObject() {
				present[k] = in.input()
				in.require(present[k].Not(), present[k-1])
			}
		}
		in.objects, in.present = append(in.objects, objects), append(in.present, present)
	}
	for k := slices.Max(append([]int{0}, in.shape.Size...)) - 1; k > 0; k-- {
		for _, present := range in.present {
			if k < len(present) && present[k] != yes {
				in.small = append(in.small, present[k].Not())
			}
		}
	}
}

func (in *Instance) first() frame { return frame{Instance: in, atoms: in.atoms} }

func (in *Instance) switchesOf(formulas []*spec.Node) (lits []lit) {
	for _, n := range formulas {
		l, known := in.switches[n.ID()]
		if !known {
			l = in.input()
			in.switches[n.ID()] = l
			in.first().assume(n, []lit{l.Not()})
		}
		lits = append(lits, l)
	}
	return lits
}

// Retire says that a formula is unlikely to be assumed again.
func (in *Instance) Retire(n *spec.Node) {
	if l, known := in.switches[n.ID()]; known {
		in.require(l.Not())
		delete(in.switches, n.ID())
	}
}

// Question asks whether a program, from a state in which some formulas hold, only leads to states in
// which another does.
type Question struct {
	Assumed        []*spec.Node
	Program, Shown *spec.Node
	Conflicts      int // after which the search gives up, unless it is 0
}

// Holds answers a question. If the answer is yes, it returns the places of the assumptions that it rests on.
func (in *Instance) Holds(q Question) (holds bool, used []int) {
	assumed := in.assumptions(q)
	_, blamed := in.solve(assumed, nil, q.Conflicts)
	for k := range q.Assumed {
		if slices.Contains(blamed, assumed[k]) {
			used = append(used, k)
		}
	}
	return blamed != nil && !in.budget.Exhausted(), used
}

// Counterexample returns the first and the last state of a run for a question whose answer is no, with
// few objects and few flags set. It returns none for another.
func (in *Instance) Counterexample(q Question) []State {
	assumed := in.assumptions(q)
	for _, preferred := range [][]lit{nil, in.small} { // the first is the quicker way to find that there is none
		if found, _ := in.solve(assumed, preferred, q.Conflicts); !found {
			return nil
		}
	}
	holds := in.reading()
	k := slices.IndexFunc(in.broken[[2]spec.ID{q.Program.ID(), q.Shown.ID()}], holds)
	if k < 0 { // only two gates with one hash could lead here
		return nil
	}
	return []State{in.state(in.atoms, holds), in.state(in.paths[q.Program.ID()][k].atoms, holds)}
}

func (in *Instance) assumptions(q Question) []lit {
	paths, known := in.paths[q.Program.ID()]
	if !known {
		paths = in.run(q.Program, path{yes, in.atoms})
		in.paths[q.Program.ID()] = paths
	}
	key := [2]spec.ID{q.Program.ID(), q.Shown.ID()}
	if _, known := in.broken[key]; !known {
		for _, p := range paths {
			breaks := frame{Instance: in, atoms: p.atoms}.breaks(q.Shown, make([]int, len(in.shape.Size)))
			in.broken[key] = append(in.broken[key], in.and(p.taken, breaks))
		}
	}
	some := in.or(slices.Clone(in.broken[key])...)
	in.tell(some)
	return append(in.switchesOf(q.Assumed), some)
}

// Draw returns a random state with all objects. If it is given one with atoms, the two agree on some
// relations as far as the axioms allow.
func (in *Instance) Draw(like State, kept []int, intn func(int) int) (State, bool) {
	var preferred []lit
	for k, r := range in.shape.Relations {
		density := 1 + intn(5)
		for atom := in.shape.First[k]; atom < in.shape.First[k+1]; atom++ {
			l, holds := in.atoms[atom], r.IsFunction() || intn(5) < density
			if like.Holds != nil && slices.Contains(kept, k) {
				holds = like.Holds[atom]
			}
			if !holds {
				l = l.Not()
			}
			at := intn(len(preferred) + 1)
			preferred = append(preferred, l)
			preferred[at], preferred[len(preferred)-1] = l, preferred[at]
		}
	}
	if found, _ := in.solve(slices.Concat(in.present...), preferred, 0); !found {
		return State{}, false
	}
	return in.state(in.atoms, in.reading()), true
}

func (in *Instance) state(atoms []lit, holds func(lit) bool) State {
	s := State{Shape: in.shape.Shape(func(sort int) int {
		return len(slices.DeleteFunc(slices.Clone(in.present[sort]), func(l lit) bool { return !holds(l) }))
	})}
	for k, r := range s.Relations {
		s.Each(r.Sorts, func(args []int) { s.Holds = append(s.Holds, holds(atoms[in.shape.Atom(k, args)])) })
	}
	return s
}
