package expr

import (
	"cmp"
	"maps"

	"github.com/qdl-prover/qdl/checker/oracle"
)

// instances returns lemmas on the quantifiers about which a solution may be wrong. With none, it
// reports whether the solution is sure to be right.
func (q *question) instances(values Model) (lemmas []*Expr, sure bool) {
	var universal []*Expr
	for _, e := range q.quantifiers {
		if l := q.literals[e]; q.problem.Needs(l) {
			universal = append(universal, e)
		} else if q.problem.Needs(l.Not()) && !q.witnessed[e] {
			body, _ := q.opened(e)
			lemmas, q.witnessed[e] = append(lemmas, q.Implies(body, e)), true
		}
	}
	if len(lemmas) > 0 {
		return lemmas, false
	}
	sure = true
	for _, e := range universal {
		body, unknowns := q.opened(e)
		answer, at := q.decideWithin(q.budget, q.Not(q.Substitute(body, values)))
		if sure = sure && answer == oracle.Unsat; answer != oracle.Sat {
			continue
		}
		point := maps.Clone(values)
		for _, v := range unknowns {
			point[v] = cmp.Or(at[v], q.Ite(q.Bool(v.formula), q.False, q.Zero))
		}
		put := func(term func(body, v *Expr) *Expr) *Expr {
			instance := body
			for _, v := range unknowns {
				instance = q.Substitute(instance, Model{v: cmp.Or(term(instance, v), point[v])})
			}
			lemmas = append(lemmas, q.Implies(e, instance))
			return instance
		}
		if body.degree > 1 { // a curve is mostly worst at an end of its span
			put(func(body, v *Expr) *Expr { return q.borders(body, v, point).below })
			put(func(body, v *Expr) *Expr { return q.borders(body, v, point).above })
		}
		if sampled := put(func(body, v *Expr) *Expr { return q.inside(q.borders(body, v, point)) }); q.Substitute(sampled, values) != q.False {
			put(func(_, v *Expr) *Expr { return point[v] })
		}
	}
	return lemmas, sure
}

// opened returns the body of a quantifier, with new free variables for those that it binds.
func (b *Builder) opened(e *Expr) (body *Expr, unknowns []*Expr) {
	fresh := Model{}
	for _, v := range e.kids[1:] {
		fresh[v] = b.Fresh(Unknown{Formula: v.formula})
		unknowns = append(unknowns, fresh[v])
	}
	return b.Substitute(e.kids[0], fresh), unknowns
}

// cell holds the nearest terms around a variable at which a comparison changes, or nil for none.
type cell struct {
	below, at, above *Expr
}

// borders returns the cell of v at a point, from the comparisons of a formula that are linear in v.
func (b *Builder) borders(formula, v *Expr, point Model) cell {
	if point[v].op != Number {
		return cell{}
	}
	value := b.rewriter(func(e *Expr) *Expr { return point[e] })
	at := func(number *Expr) (r *rewriter) {
		r = b.rewriter(func(e *Expr) *Expr {
			if e.op == Ite {
				return b.Ite(value.of(e.kids[0]), r.of(e.kids[1]), r.of(e.kids[2]))
			}
			return Model{v: number}[e]
		})
		return r
	}
	atZero, atOne, atTwo := at(b.Zero), at(b.One), at(b.Int(2))
	var nearest [3]*Expr
	Walk(func(e *Expr) {
		if e.op != Less && e.op != Equal || e.loose != nil {
			return
		}
		gap := b.Sub(e.kids[0], e.kids[1])
		slope := value.of(b.Sub(atZero.of(gap), atOne.of(gap)))
		if slope == b.Zero || slope != value.of(b.Sub(atOne.of(gap), atTwo.of(gap))) {
			return
		}
		border := b.Mul(b.Inverse(slope, b.Zero), atZero.of(gap))
		if place := value.of(border).value; place != nil {
			side := place.Cmp(point[v].value)
			if old := nearest[side+1]; old == nil || value.of(old).value.Cmp(place) == side {
				nearest[side+1] = border
			}
		}
	}, formula)
	return cell{nearest[0], nearest[1], nearest[2]}
}

// inside returns a term in a cell, or nil if any is. A linear formula has finitely many such terms,
// which are enough as its instances, as Ferrante and Rackoff showed.
func (b *Builder) inside(c cell) *Expr {
	switch {
	case c.at != nil || c.below == nil && c.above == nil:
		return c.at
	case c.below == nil:
		return b.Sub(c.above, b.One)
	case c.above == nil:
		return b.Add(c.below, b.One)
	}
	return b.Mul(b.Fraction(1, 2), b.Add(c.below, c.above))
}
