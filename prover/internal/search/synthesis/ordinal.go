package synthesis

import (
	"slices"
	"strconv"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/spec"
)

// rank stands in for the reals where they are only copied and compared, as ballots and terms are.
const rank spec.Sort = "rank_of_real__"

// ordinal turns such reals into objects with a total order, and back.
type ordinal struct {
	atMost   *spec.Symbol
	images   map[spec.ID]*spec.Symbol // of symbols and numbers
	meanings map[spec.ID]*spec.Node   // of the images: closed but for their arguments
	numbers  []*spec.Node
	valued   []*spec.Symbol // the images of functions to the reals
}

func newOrdinal() *ordinal {
	o := &ordinal{images: map[spec.ID]*spec.Symbol{}, meanings: map[spec.ID]*spec.Node{}}
	o.atMost = o.declare(spec.Declaration{Params: []spec.Sort{rank, rank}, Result: spec.Formula}, spec.Le.Of(spec.Variable(1, spec.Real), spec.Variable(0, spec.Real)))
	return o
}

func (o *ordinal) declare(d spec.Declaration, meaning *spec.Node) *spec.Symbol {
	if d.Name == "" {
		d.Name = "order__" + strconv.Itoa(len(o.meanings))
	}
	f := spec.Declare(d)
	o.meanings[f.ID()] = meaning
	return f
}

func swapped(sort, from, to spec.Sort) spec.Sort {
	if sort == from {
		return to
	}
	return sort
}

// rebuilt returns a node with other kids, and with one sort in the place of another.
func rebuilt(n *spec.Node, kids []*spec.Node, from, to spec.Sort) *spec.Node {
	binders := slices.Clone(n.Binders())
	for k := range binders {
		binders[k].Sort = swapped(binders[k].Sort, from, to)
	}
	switch {
	case n.Op() == spec.Bound:
		return spec.Variable(n.Index(), swapped(n.Sort(), from, to))
	case len(binders) > 0:
		return n.Op().Bind(binders, kids...)
	}
	return n.With(kids...)
}

func variablesOf(sorts []spec.Sort) (binders []spec.Binder, variables []*spec.Node) {
	for _, sort := range sorts {
		binders = append(binders, spec.Binder{Name: "x", Sort: sort})
	}
	return binders, spec.Variables(binders)
}

// isOrdinal reports whether a node does not calculate.
func isOrdinal(n *spec.Node) bool {
	const largest = 20_000
	return n.Unfolded() <= largest && len(formula.Find(n, func(m *spec.Node) bool {
		op := m.Op()
		return op == spec.ODE || m.Symbol().IsSqrt() || m.Sort() == spec.Real && op != spec.Apply && op != spec.Bound && op != spec.Cond && op != spec.Number
	})) == 0
}

// image returns a node that does not calculate, with no reals.
func (o *ordinal) image(n *spec.Node) *spec.Node {
	kids := n.Kids()
	for k, kid := range kids {
		kids[k] = o.image(kid)
	}
	switch n.Op() {
	case spec.Number:
		if o.images[n.ID()] == nil {
			o.images[n.ID()], o.numbers = o.declare(spec.Declaration{Result: rank}, n), append(o.numbers, n)
		}
		return o.images[n.ID()].Of()
	case spec.Apply:
		return o.symbol(n.Symbol()).Of(kids...)
	case spec.Le:
		return o.atMost.Of(kids...)
	case spec.Ge:
		return o.atMost.Of(kids[1], kids[0])
	case spec.Gt:
		return spec.Not.Of(o.atMost.Of(kids...))
	case spec.Lt:
		return spec.Not.Of(o.atMost.Of(kids[1], kids[0]))
	}
	return rebuilt(n, kids, spec.Real, rank)
}

func (o *ordinal) symbol(f *spec.Symbol) *spec.Symbol {
	d := f.Declaration()
	if d.Result != spec.Real && !slices.Contains(d.Params, spec.Real) {
		return f
	}
	if o.images[f.ID()] == nil {
		_, variables := variablesOf(d.Params)
		d.Params, d.Result = slices.Clone(d.Params), swapped(d.Result, spec.Real, rank)
		for k, sort := range d.Params {
			d.Params[k] = swapped(sort, spec.Real, rank)
		}
		if o.images[f.ID()] = o.declare(d, f.Of(variables...)); d.Result == rank && len(d.Params) > 0 {
			o.valued = append(o.valued, o.images[f.ID()])
		}
	}
	return o.images[f.ID()]
}

// original is the inverse of image.
func (o *ordinal) original(n *spec.Node) *spec.Node {
	kids := n.Kids()
	for k, kid := range kids {
		kids[k] = o.original(kid)
	}
	switch {
	case n.Op() == spec.Not && formula.IsRealComparison(kids[0]):
		return formula.Negation(kids[0])
	case n.Op() == spec.Apply && o.meanings[n.Symbol().ID()] != nil:
		return new(spec.Work).Instantiate(o.meanings[n.Symbol().ID()], kids...)
	}
	return rebuilt(n, kids, rank, spec.Real)
}

// axioms says that the order is total, and how the numbers lie in it.
func (o *ordinal) axioms() []*spec.Node {
	binders, v := variablesOf([]spec.Sort{rank, rank, rank})
	x, y, z, le := v[0], v[1], v[2], o.atMost.Of
	all := []*spec.Node{
		spec.Forall.Over(binders, spec.Implies.Of(spec.And.Of(le(x, y), le(y, z)), le(x, z))),
		spec.Forall.Over(binders, spec.Implies.Of(spec.And.Of(le(x, y), le(y, x)), spec.Eq.Of(x, y))),
		spec.Forall.Over(binders, spec.Or.Of(le(x, y), le(y, x))),
	}
	for _, a := range o.numbers {
		for _, b := range o.numbers {
			if a.Value().Cmp(b.Value()) < 0 {
				all = append(all, o.image(spec.Lt.Of(a, b)))
			}
		}
	}
	return all
}

// bounds returns a flag for f(x) ≤ y and each function to the reals, so that a literal can say that.
// It returns their definitions, and a program that brings them up to date.
func (o *ordinal) bounds() (flags *spec.Symbols, definitions []*spec.Node, update *spec.Node) {
	flags, update = new(spec.Symbols), skip()
	for _, f := range o.valued {
		params := append(slices.Clone(f.Declaration().Params), rank)
		binders, v := variablesOf(params)
		comparison := o.atMost.Of(f.Of(v[:len(v)-1]...), v[len(v)-1])
		flag := o.declare(spec.Declaration{Params: params, Result: spec.Formula, Var: true}, o.original(comparison))
		flags.Add(flag)
		definitions = append(definitions, spec.Forall.Over(binders, spec.Iff.Of(flag.Of(v...), comparison)))
		update = spec.Seq.Of(update, spec.Assign.Bind(binders, flag.Of(v...), comparison))
	}
	return flags, definitions, update
}
