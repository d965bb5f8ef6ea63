package arith

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/poly"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// unknowns returns the real unknowns of a formula.
func unknowns(f proof.Formula) []spec.ID {
	var ids []spec.ID
	for _, term := range formula.Applications(f.Node) {
		if term.Sort() == spec.Real {
			ids = append(ids, term.ID())
		}
	}
	return ids
}

// focus returns the index of the formula that the goal is about: the first real one to be shown,
// else the last one assumed. It is -1 in an empty goal.
func focus(formulas []proof.Formula) int {
	if i := slices.IndexFunc(formulas, func(f proof.Formula) bool { return !f.Left && len(unknowns(f)) > 0 }); i >= 0 {
		return i
	}
	last := len(formulas) - 1
	for last > 0 && !formulas[last].Left {
		last--
	}
	return last
}

// connected returns the goal with the formulas that a chain of shared unknowns ties to its focus,
// less the equations that only define an unknown which nothing else mentions.
func connected(g proof.Goal) proof.Goal {
	formulas := g.Formulas()
	if len(formulas) == 0 {
		return g
	}
	users := map[spec.ID][]int{}
	mentioned := make([][]spec.ID, len(formulas))
	for i, f := range formulas {
		mentioned[i] = unknowns(f)
		for _, id := range mentioned[i] {
			users[id] = append(users[id], i)
		}
	}
	for i, f := range slices.Backward(formulas) {
		if f.Left && f.Op() == spec.Eq && f.Kid(0).Len() == 0 && len(users[f.Kid(0).ID()]) == 1 {
			for _, id := range mentioned[i] {
				users[id] = slices.DeleteFunc(users[id], func(k int) bool { return k == i })
			}
		}
	}
	reached := map[proof.Key]bool{}
	for pending := []int{focus(formulas)}; len(pending) > 0; pending = pending[1:] {
		reached[formulas[pending[0]].Key()] = true
		for _, id := range mentioned[pending[0]] {
			pending = append(pending, users[id]...)
			delete(users, id)
		}
	}
	return g.Filter(func(f proof.Formula) bool { return reached[f.Key()] || len(unknowns(f)) == 0 })
}

// grow starts from the focus, and adds one hypothesis at a time that the last counterexample
// breaks. A needless hypothesis can cost nlsat more than all these small questions together.
func (s *Solver) grow(ctx context.Context, g proof.Goal, attempts []attempt) *proof.Tree {
	q, err := pose(g)
	if err != nil || len(q.formulas) == 0 {
		return g.Open(Falsified)
	}
	chosen, known := make([]bool, len(q.formulas)), map[spec.ID]bool{}
	mentioned := make([][]spec.ID, len(q.formulas))
	choose := func(i int) {
		chosen[i] = true
		for _, id := range mentioned[i] {
			known[id] = true
		}
	}
	for i, f := range q.formulas {
		mentioned[i] = unknowns(f)
		chosen[i] = len(mentioned[i]) <= 1 && !nonlinear(f)
	}
	novelty := func(i int) int {
		return len(slices.DeleteFunc(slices.Clone(mentioned[i]), func(id spec.ID) bool { return known[id] }))
	}
	choose(focus(q.formulas))
	for next := 0; next < len(attempts); {
		for i, f := range q.formulas {
			if !chosen[i] && f.Left && f.Op() == spec.Eq && f.Kid(0).Op() == spec.Apply && known[f.Kid(0).ID()] && !nonlinear(f) {
				choose(i)
			}
		}
		switch answer, broken := s.violated(ctx, q, chosen, attempts[next]); {
		case answer == oracle.Undecided:
			next++
		case answer == oracle.Unsat:
			return s.shrink(ctx, g, chosen, attempts[next])
		case len(broken) == 0:
			return g.Open(Falsified)
		default:
			choose(slices.MinFunc(broken, func(a, b int) int {
				return cmp.Or(novelty(a)-novelty(b), q.formulas[a].Unfolded()-q.formulas[b].Unfolded())
			}))
			next = 0
		}
	}
	return g.Open(Undecided)
}

// shrink closes a goal whose chosen formulas are known to be enough.
func (s *Solver) shrink(ctx context.Context, g proof.Goal, chosen []bool, a attempt) *proof.Tree {
	var enough []proof.Formula
	for i, f := range g.Formulas() {
		if chosen[i] {
			enough = append(enough, f)
		}
	}
	if t := s.first(ctx, g.With(enough), a); t.Closed() {
		return t
	}
	return s.confirm(ctx, g.With(enough), a)
}

// linearized closes a goal that is valid even if each product of unknowns is a new unknown.
func (s *Solver) linearized(ctx context.Context, g proof.Goal) *proof.Tree {
	ring, products := poly.NewRing(), map[string]*spec.Node{}
	linear := func(p poly.Poly) *spec.Node {
		sum := spec.Int(0)
		for _, t := range p {
			term := spec.Rat(t.Coefficient)
			if len(t.Monomial) == 1 && ring.Atom(t.Monomial[0]).Op() == spec.Apply && ring.Atom(t.Monomial[0]).Sort() == spec.Real {
				term = spec.Mul.Of(term, ring.Atom(t.Monomial[0]))
			} else if len(t.Monomial) > 0 {
				name := "product"
				for _, v := range t.Monomial {
					name += " " + strconv.Itoa(v)
				}
				if products[name] == nil {
					products[name] = spec.Declare(spec.Declaration{Name: name, Result: spec.Real}).Of()
				}
				term = spec.Mul.Of(term, products[name])
			}
			sum = spec.Add.Of(sum, term)
		}
		return sum
	}
	var abstracted []proof.Formula
	original := map[proof.Key]proof.Formula{}
	for _, f := range g.Formulas() {
		n := new(spec.Work).Rewrite(f.Node, func(r *spec.Rewriter, n *spec.Node, depth int) *spec.Node {
			if formula.IsRealComparison(n) && formula.Nonlinear(n) {
				return n.With(linear(ring.Difference(n)), spec.Int(0))
			}
			return r.Kids(n, depth)
		})
		abstracted = append(abstracted, proof.Formula{Node: n, Left: f.Left})
		original[abstracted[len(abstracted)-1].Key()] = f
	}
	q, err := pose(g.With(abstracted))
	if err != nil || ring.Overflowed() {
		return g.Open(Undecided)
	}
	answer, core := s.core(ctx, q, by("smt", 0, brief))
	if answer != oracle.Unsat {
		return g.Open(Undecided)
	}
	needed := map[proof.Key]bool{}
	for _, f := range core {
		needed[original[f.Key()].Key()] = true
	}
	return s.confirm(ctx, g.Filter(func(f proof.Formula) bool { return needed[f.Key()] }), by("smt", 0, brief))
}
