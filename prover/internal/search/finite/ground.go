package finite

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// value has a literal for each object or enum value, of which one is true. A flag has just one.
type value []lit

// frame is a place at which nodes are turned into gates.
type frame struct {
	*Instance
	atoms []lit
	bound []value // the innermost last
}

func (f frame) with(v value) frame {
	f.bound = append(f.bound, v)
	return f
}

func (f frame) term(n *spec.Node) value {
	switch {
	case n.Op() == spec.Bound:
		return f.bound[len(f.bound)-1-n.Index()]
	case n.Sort() == spec.Formula:
		return value{f.formula(n)}
	case n.Op() == spec.Cond:
		condition, then, otherwise := f.formula(n.Kid(0)), f.term(n.Kid(1)), slices.Clone(f.term(n.Kid(2)))
		for k := range otherwise {
			otherwise[k] = f.choose(condition, then[k], otherwise[k])
		}
		return otherwise
	case n.Symbol().IsValue():
		return f.objects[f.shape.Sort(n.Sort())][slices.IndexFunc(n.Sort().Values(), n.Symbol().Is)]
	}
	result := make(value, f.shape.Size[f.shape.Sort(n.Sort())])
	for k := range result {
		result[k] = f.read(n, k)
	}
	return result
}

// read returns the gate which says that an application has its k-th value, or that a flag is set.
func (f frame) read(n *spec.Node, k int) lit {
	cases := make([]lit, 0, 8)
	f.positions(n, func(atom int, there lit) {
		if there == yes {
			cases = append(cases, f.atoms[atom+k])
		} else {
			cases = append(cases, f.and(there, f.atoms[atom+k]))
		}
	})
	return f.or(cases...)
}

// positions visits the first atom of each position that an application may stand for.
func (f frame) positions(n *spec.Node, visit func(atom int, there lit)) {
	relation := f.shape.Place(n.Symbol())
	args := make([]value, 0, 8)
	for k := range n.Len() {
		args = append(args, f.term(n.Kid(k)))
	}
	f.spread(args, f.shape.Strides[relation], f.shape.First[relation], yes, visit)
}

func (f frame) spread(args []value, strides []int, atom int, there lit, visit func(int, lit)) {
	if len(args) == 0 {
		visit(atom, there)
		return
	}
	for k, l := range args[0] {
		if l == yes {
			f.spread(args[1:], strides[1:], atom+k*strides[0], there, visit)
		} else if l != no {
			f.spread(args[1:], strides[1:], atom+k*strides[0], f.and(there, l), visit)
		}
	}
}

func (f frame) formula(n *spec.Node) lit {
	if !f.budget.Spend(100) {
		return no
	}
	if isCoin(n) {
		return f.term(n.Kid(0))[0]
	}
	switch op := n.Op(); op {
	case spec.True:
		return yes
	case spec.False:
		return no
	case spec.Apply:
		return f.read(n, 0)
	case spec.Not:
		return f.formula(n.Kid(0)).Not()
	case spec.Cond:
		return f.choose(f.formula(n.Kid(0)), f.formula(n.Kid(1)), f.formula(n.Kid(2)))
	case spec.Iff:
		right := f.formula(n.Kid(1))
		return f.choose(f.formula(n.Kid(0)), right, right.Not())
	case spec.Eq:
		return f.equal(n)
	case spec.Ne:
		return f.equal(n).Not()
	case spec.Or, spec.Implies, spec.Exists:
		return f.or(f.disjuncts(nil, n, true)...)
	}
	return f.or(f.disjuncts(nil, n, false)...).Not()
}

func (f frame) equal(n *spec.Node) lit {
	left, right, cases := f.term(n.Kid(0)), f.term(n.Kid(1)), make([]lit, 0, 8)
	for k := range left {
		if left[k] != no && right[k] != no {
			cases = append(cases, f.and(left[k], right[k]))
		}
	}
	return f.or(cases...)
}

// disjuncts appends literals of which one is true just if a formula has a truth value.
func (f frame) disjuncts(lits []lit, n *spec.Node, truth bool) []lit {
	switch op := n.Op(); {
	case len(lits) > 0 && lits[len(lits)-1] == yes:
		return lits
	case op == spec.Not:
		return f.disjuncts(lits, n.Kid(0), !truth)
	case op == spec.And && !truth, op == spec.Or && truth, op == spec.Implies && truth:
		return f.disjuncts(f.disjuncts(lits, n.Kid(0), op == spec.Or), n.Kid(1), truth)
	case op.IsQuantifier() && truth == (op == spec.Exists):
		f.instances(n, func(inner frame, there lit) {
			if there == yes {
				lits = inner.disjuncts(lits, n.Kid(0), truth)
			} else {
				lits = append(lits, f.and(there, f.or(inner.disjuncts(nil, n.Kid(0), truth)...)))
			}
		})
		return lits
	case truth:
		return append(lits, f.formula(n))
	}
	return append(lits, f.formula(n).Not())
}

// instances visits the body of a quantifier at each object, with the literal which says that it is there.
func (f frame) instances(n *spec.Node, visit func(inner frame, there lit)) {
	sort := f.shape.Sort(n.Binders()[0].Sort)
	for k, object := range f.objects[sort] {
		if (k == 0 || n.Kid(0).Uses(0)) && !f.budget.Exhausted() {
			visit(f.with(object), f.present[sort][k])
		}
	}
}

// assume adds clauses which say that a formula holds, unless one of some literals does.
func (f frame) assume(n *spec.Node, unless []lit) {
	switch n.Op() {
	case spec.And:
		f.assume(n.Kid(0), unless)
		f.assume(n.Kid(1), unless)
	case spec.Forall:
		f.instances(n, func(inner frame, there lit) { inner.assume(n.Kid(0), append(unless, there.Not())) })
	default:
		f.require(append(f.disjuncts(make([]lit, 0, 16), n, true), unless...)...)
	}
}

// breaks returns a gate that can be true just if the formula can be false. Since objects differ only
// in their numbers, each leading variable is an object that is used so far, or the next one.
func (f frame) breaks(n *spec.Node, used []int) lit {
	if n.Op() != spec.Forall || !n.Binders()[0].Sort.IsObject() {
		return f.formula(n).Not()
	}
	sort, k := f.shape.Sort(n.Binders()[0].Sort), 0
	var cases []lit
	f.instances(n, func(inner frame, there lit) {
		if k++; k <= used[sort]+1 {
			more := slices.Clone(used)
			more[sort] = max(more[sort], k)
			cases = append(cases, f.and(there, inner.breaks(n.Kid(0), more)))
		}
	})
	return f.or(cases...)
}
