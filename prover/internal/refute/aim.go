package refute

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// aim mends values that satisfy a claim only for approximations of its enclosed reals. An open unknown
// that must hit such a real exactly, as the start of an obstacle must that meets a robot on its arc,
// becomes a term of that real. It reports whether there was one.
func (t *trial) aim(claim *expr.Expr, values expr.Model, open []*expr.Expr) (aimed bool) {
	b := t.builder
	b.Allow(t.work)
	var parts []*expr.Expr
	expr.Walk(func(e *expr.Expr) {
		if e.Op() == expr.Equal || e.Op() == expr.Less {
			parts = append(parts, b.Sub(e.Kid(0), e.Kid(1)))
		} else if e.Op() == expr.Mul && e.Kid(0) == e.Kid(1) {
			parts = append(parts, e.Kid(0))
		}
	}, claim)
	for _, part := range parts {
		free := part.Free()
		if !slices.ContainsFunc(free, func(v *expr.Expr) bool { return v.Enclosure() != nil }) {
			continue
		}
		for _, v := range open {
			if term := t.zeroOf(part, values, v); term != nil && slices.Contains(free, v) {
				values[v], aimed = term, true
				open = slices.DeleteFunc(slices.Clone(open), func(other *expr.Expr) bool { return slices.Contains(free, other) })
				break
			}
		}
	}
	return aimed
}

// zeroOf returns a term for an unknown that makes a part 0 for the enclosed reals, if its value does
// that for their approximations. Otherwise it returns nil.
func (t *trial) zeroOf(part *expr.Expr, values expr.Model, v *expr.Expr) *expr.Expr {
	b := t.builder
	at := func(value *expr.Expr) *expr.Expr {
		return b.Substitute(b.Substitute(part, expr.Model{v: value}), values)
	}
	near := func(value *expr.Expr) *expr.Expr { return b.Approximate(at(value)) }
	slope := b.Sub(near(b.One), near(b.Zero))
	linear := slope.Value() != nil && slope != b.Zero && slope == b.Sub(near(b.Int(2)), near(b.One))
	if !linear || values[v] == nil || near(values[v]) != b.Zero {
		return nil
	}
	return b.Mul(b.Inverse(b.Sub(b.Zero, slope), b.Zero), at(b.Zero))
}
