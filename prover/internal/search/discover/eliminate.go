package discover

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/spec"
)

// eliminator removes real quantifiers by Weispfenning's virtual substitution, which takes variables
// of degree 1 and 2.
type eliminator struct {
	ctx   context.Context
	known []*spec.Node // what holds of the objects
	ring  *poly.Ring
	names int
	fuel  int
	err   error
}

func newEliminator(ctx context.Context, known []*spec.Node) *eliminator {
	return &eliminator{ctx: ctx, known: known, ring: poly.NewOpaqueRing(), fuel: 3_000_000}
}

func (e *eliminator) fail(err error) *matrix {
	if e.err == nil {
		e.err = err
	}
	return constant(false)
}

// spend reports whether the work may go on.
func (e *eliminator) spend(units int) bool {
	if e.fuel -= units; e.fuel < 0 || cores.Ended(e.ctx) || e.ring.Overflowed() {
		e.fail(errors.New("the elimination of quantifiers grows too large"))
	}
	return e.err == nil
}

// forall returns when a formula holds for all values of some constants.
func (e *eliminator) forall(constants []*spec.Node, n *spec.Node) (*matrix, error) {
	m := e.matrix(formula.Normal(n)).not()
	for _, c := range constants {
		m = e.exists(c, m)
	}
	return m.not(), e.err
}

// matrix translates a formula in negation normal form.
func (e *eliminator) matrix(n *spec.Node) *matrix {
	switch op := n.Op(); {
	case !e.spend(1):
		return constant(false)
	case op == spec.True || op == spec.False:
		return constant(op == spec.True)
	case slices.ContainsFunc(e.known, n.Is):
		return constant(true)
	case slices.ContainsFunc(e.known, formula.Negation(n).Is):
		return constant(false)
	case op == spec.And || op == spec.Or:
		return join(op, []*matrix{e.matrix(n.Kid(0)), e.matrix(n.Kid(1))})
	case op.IsQuantifier() && n.Binders()[0].Sort == spec.Real:
		e.names++
		c := spec.Declare(spec.Declaration{Name: n.Binders()[0].Name, Result: spec.Real, Level: 1<<20 + e.names}).Of()
		body := e.matrix(new(spec.Work).Instantiate(n.Kid(0), c))
		if op == spec.Forall {
			return e.exists(c, body.not()).not()
		}
		return e.exists(c, body)
	case op == spec.Not:
		return e.matrix(n.Kid(0)).not()
	case op == spec.Ne && !formula.IsRealComparison(n):
		return e.matrix(formula.Negation(n)).not()
	case op == spec.Eq && n.Kid(0).Is(n.Kid(1)):
		return constant(true)
	case op == spec.Eq && n.Kid(0).Symbol().IsValue() && n.Kid(1).Symbol().IsValue():
		return constant(false)
	}
	if terms := formula.Find(n, needsCases); len(terms) > 0 {
		with := func(branch int) *matrix { return e.matrix(new(spec.Work).Replace(n, terms[0], terms[0].Kid(branch))) }
		holds, fails := formula.Normal(terms[0].Kid(0)), formula.Normal(spec.Not.Of(terms[0].Kid(0)))
		return or(and(e.matrix(holds), with(1)), and(e.matrix(fails), with(2)))
	}
	if formula.IsRealComparison(n) {
		return e.rootless(e.ring.Difference(n), signsOf(n.Op()))
	}
	return atom(poly.Variable(e.ring.Number(n)), positive)
}

// hasNewReal reports whether a term mentions a real that is to be eliminated.
func hasNewReal(term *spec.Node) bool {
	return slices.ContainsFunc(formula.Applications(term), func(n *spec.Node) bool { return n.Sort() == spec.Real && n.Symbol().Level() > 0 })
}

// needsCases reports whether n is a conditional term to split on. An abs, min or max of the initial
// state reads better as it is.
func needsCases(n *spec.Node) bool {
	return n.Op() == spec.Cond && n.Closed() && (!formula.IsExtremum(n) || hasNewReal(n))
}

// rootless returns when p has one of the signs, with no sqrt of a real that is to be eliminated.
// Nothing is known of sqrt below 0, so it demands that such an argument is not negative.
func (e *eliminator) rootless(p poly.Poly, s signs) *matrix {
	for _, v := range p.Variables() {
		if term := e.ring.Atom(v); term.Symbol().IsSqrt() && hasNewReal(term) && e.spend(len(p)) {
			r := root{b: poly.Int(1), c: e.ring.Poly(term.Kid(0)), d: poly.Int(1)}
			return and(atom(r.c, zero|positive), r.at(p, v, s)).rewrite(e.rootless)
		}
	}
	return atom(p, s)
}

// root is (a + b·√c)/d, which is defined under its guard.
type root struct {
	a, b, c, d poly.Poly
	guard      *matrix
}

// exists tries a point from each interval on which no polynomial changes its sign: minus infinity,
// each root, and the points just above each root.
func (e *eliminator) exists(constant *spec.Node, m *matrix) *matrix {
	x := e.ring.Number(constant)
	if m.op == spec.Or {
		cases := make([]*matrix, len(m.kids))
		for i, kid := range m.kids {
			cases[i] = e.exists(constant, kid)
		}
		return or(cases...)
	}
	cases := []*matrix{m.rewrite(func(p poly.Poly, s signs) *matrix { return farLeft(p.Coefficients(x), s) })}
	for _, p := range m.polys() {
		for _, v := range p.Variables() {
			if v != x && formula.Mentions(e.ring.Atom(v), spec.SymbolsOf(constant.Symbol())) {
				return e.fail(fmt.Errorf("the variable %v cannot be eliminated from %s", constant, e.ring.Atom(v).Print(30, false)))
			}
		}
		coefficients := p.Coefficients(x)
		if len(coefficients) > 3 {
			return e.fail(fmt.Errorf("the variable %v has degree %d, and elimination takes 2 at most", constant, len(coefficients)-1))
		}
		// A set's least point is a root of an atom that allows 0; else it lies just above a root.
		var closed, open bool
		m.rewrite(func(q poly.Poly, s signs) *matrix {
			closed, open = closed || q.Equal(p) && s&zero != 0, open || q.Equal(p) && s&zero == 0
			return m
		})
		for _, r := range roots(coefficients) {
			if !e.spend(20 * m.size) {
				return m
			}
			if closed {
				cases = append(cases, and(r.guard, m.rewrite(func(q poly.Poly, s signs) *matrix { return r.at(q, x, s) })))
			}
			if open {
				cases = append(cases, and(r.guard, m.rewrite(func(q poly.Poly, s signs) *matrix { return r.justAbove(q, x, s) })))
			}
		}
	}
	return or(cases...)
}

func roots(c []poly.Poly) []root {
	if len(c) < 2 {
		return nil
	}
	linear := root{a: c[0].Neg(), d: c[1], guard: atom(c[1], negative|positive)}
	if len(c) == 2 {
		return []root{linear}
	}
	linear.guard = and(atom(c[2], zero), linear.guard)
	discriminant := c[1].Mul(c[1]).Sub(poly.Int(4).Mul(c[2]).Mul(c[0]))
	guard := and(atom(c[2], negative|positive), atom(discriminant, zero|positive))
	all := []root{{c[1].Neg(), poly.Int(-1), discriminant, c[2].Add(c[2]), guard}, {c[1].Neg(), poly.Int(1), discriminant, c[2].Add(c[2]), guard}}
	if c[2].Value() == nil {
		all = append(all, linear)
	}
	return all
}

// farLeft returns when the polynomial with these coefficients has one of the signs, far to the left.
func farLeft(coefficients []poly.Poly, s signs) *matrix {
	degree := len(coefficients) - 1
	if degree <= 0 {
		return atom(slices.Concat(coefficients...), s)
	}
	leading := s &^ zero
	if degree%2 == 1 {
		leading = leading.mirrored()
	}
	return or(atom(coefficients[degree], leading), and(atom(coefficients[degree], zero), farLeft(coefficients[:degree], s)))
}

// justAbove returns when p has one of the signs just above the root: by its first derivative that is not 0.
func (r root) justAbove(p poly.Poly, x int, s signs) *matrix {
	if !p.Has(x) {
		return atom(p, s)
	}
	return or(r.at(p, x, s&^zero), and(r.at(p, x, zero), r.justAbove(p.Derivative(x), x, s)))
}

// at returns when p has one of the signs at the root.
func (r root) at(p poly.Poly, x int, s signs) *matrix {
	coefficients := p.Coefficients(x)
	if len(coefficients) < 2 {
		return atom(p, s)
	}
	// By Horner's rule, p(root)·dⁿ = u + v·√c.
	var u, v poly.Poly
	scale := poly.Int(1)
	for _, coefficient := range slices.Backward(coefficients) {
		u, v = u.Mul(r.a).Add(v.Mul(r.b).Mul(r.c)).Add(coefficient.Mul(scale)), u.Mul(r.b).Add(v.Mul(r.a))
		scale = scale.Mul(r.d)
	}
	if len(coefficients)%2 == 0 { // n is odd
		return or(and(atom(r.d, positive), surd(u, v, r.c, s)), and(atom(r.d, negative), surd(u, v, r.c, s.mirrored())))
	}
	return surd(u, v, r.c, s)
}

// surd returns when u + v·√c has one of the signs, given c ≥ 0.
func surd(u, v, c poly.Poly, s signs) *matrix {
	if len(v) == 0 {
		return atom(u, s)
	}
	norm := u.Mul(u).Sub(v.Mul(v).Mul(c))
	// The larger summand decides. If they are equal in size, they cancel or agree.
	cancel := or(and(atom(u, zero|positive), atom(v, zero|negative)), and(atom(u, zero|negative), atom(v, zero|positive)))
	tie := and(cancel.not(), atom(u, s))
	if s&zero != 0 {
		tie = or(tie, cancel)
	}
	return or(and(atom(norm, positive), atom(u, s)), and(atom(norm, negative), atom(v, s)), and(atom(norm, zero), tie))
}
