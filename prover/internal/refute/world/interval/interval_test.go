package interval

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/qdl-prover/qdl/prover/internal/property"
)

func TestMain(m *testing.M) { property.Run(m, 500) }

func (a Interval) has(x *big.Rat) bool {
	low, high := a.Rats()
	return low.Cmp(x) <= 0 && x.Cmp(high) <= 0
}

func TestOperationsEncloseTheExactResult(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func() (Interval, *big.Rat) {
			x := new(big.Rat).Mul(property.Number(t), new(big.Rat).SetFloat64(rapid.Float64Range(-1e300, 1e300).Draw(t, "scale")))
			if rapid.Bool().Draw(t, "wide") {
				return ofRat(x).hull(ofRat(property.Number(t))), x
			}
			return ofRat(x), x
		}
		a, x := draw()
		b, y := draw()
		encloses := func(name string, c Interval, exact *big.Rat) {
			if c.finite() && !c.has(exact) {
				t.Fatalf("%s of %v and %v is %v", name, a, b, c)
			}
		}
		encloses("sum", a.add(b), new(big.Rat).Add(x, y))
		encloses("product", a.mul(b.neg()), new(big.Rat).Mul(x, new(big.Rat).Neg(y)))
		if c := a.inverse(); c.finite() {
			encloses("inverse", c, new(big.Rat).Inv(x))
		}
		if c := a.root(); c.finite() {
			if low, high := c.Rats(); low.Mul(low, low).Cmp(x) > 0 || high.Mul(high, high).Cmp(x) < 0 {
				t.Fatalf("the root of %v is %v", a, c)
			}
		}
	})
}
