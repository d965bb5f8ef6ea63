package expr_test

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/property"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

func TestMain(m *testing.M) { property.Run(m, 100) }

// drawer builds expressions together with their values at a point.
type drawer struct {
	*expr.Builder
	t         *rapid.T
	variables []*expr.Expr
	point     []*big.Rat
}

func newDrawer(t *rapid.T) drawer {
	b := expr.NewBuilder(t.Context(), 1e7)
	return drawer{b, t, []*expr.Expr{b.Fresh(expr.Unknown{}), b.Fresh(expr.Unknown{})}, property.Point(t, 2)}
}

func (d drawer) term(depth int) (*expr.Expr, *big.Rat) {
	if depth == 0 {
		if k := property.Int(d.t, 0, 2); k < 2 {
			return d.variables[k], d.point[k]
		}
		value := property.Number(d.t)
		return d.Rat(value), value
	}
	a, x := d.term(depth - 1)
	b, y := d.term(property.Int(d.t, 0, depth-1))
	switch property.Int(d.t, 0, 4) {
	case 0:
		return d.Sub(a, b), new(big.Rat).Sub(x, y)
	case 1:
		return d.Mul(a, b), new(big.Rat).Mul(x, y)
	case 2:
		return d.Add(a, b), new(big.Rat).Add(x, y)
	case 3:
		if x.Sign() != 0 {
			y = new(big.Rat).Inv(x)
		}
		return d.Inverse(a, b), y
	}
	condition, holds := d.formula(depth - 1)
	if holds {
		y = x
	}
	return d.Ite(condition, a, b), y
}

func (d drawer) formula(depth int) (*expr.Expr, bool) {
	a, x := d.term(depth)
	b, y := d.term(0)
	switch kind := property.Int(d.t, 0, 3); {
	case kind == 0:
		return d.Less(a, b), x.Cmp(y) < 0
	case kind == 1 || depth == 0:
		return d.Equal(a, b), x.Cmp(y) == 0
	}
	p, holds := d.formula(depth - 1)
	return d.Implies(p, d.AtMost(a, b)), !holds || x.Cmp(y) <= 0
}

func TestSubstitutionComputesTheValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := newDrawer(t)
		e, want := d.term(4)
		got := d.Substitute(e, expr.Model{d.variables[0]: d.Rat(d.point[0]), d.variables[1]: d.Rat(d.point[1])})
		if got.Value() == nil || got.Value().Cmp(want) != 0 {
			t.Fatalf("%v at %v is %v, want %v", e, d.point, got, want)
		}
	})
}

func TestWhatHoldsAtAPointIsSolved(t *testing.T) {
	session := property.Session(t)
	rapid.Check(t, func(t *rapid.T) {
		d := newDrawer(t)
		p, holds := d.formula(2)
		if !holds {
			p = d.Not(p)
		}
		there := d.And(d.Equal(d.variables[0], d.Rat(d.point[0])), d.Equal(d.variables[1], d.Rat(d.point[1])))
		q := d.And(there, p)
		if answer, model := d.Solve(session, q, expr.Attempt{Effort: 50_000}); answer != oracle.Sat || d.Substitute(q, model) != d.True {
			t.Fatalf("%v: %v with %v", q, answer, model)
		}
	})
}
