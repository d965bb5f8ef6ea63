// Package interval encloses the solutions of ODEs where their slopes are Lipschitz, by Taylor's
// theorem in floating-point intervals that are rounded outwards.
package interval

import (
	"math"
	"math/big"
)

// Interval is a closed interval. One that is not finite means nothing, and so does all that is
// computed from it.
type Interval struct {
	Low, High float64
}

func nothing() Interval { return Interval{math.NaN(), math.NaN()} }

func point(x float64) Interval { return Interval{x, x} }

// around returns an interval that holds the exact result of an operation that was rounded to x.
func around(x float64, exact bool) Interval {
	switch {
	case math.IsInf(x, 0):
		return nothing()
	case exact:
		return point(x)
	}
	return Interval{math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))}
}

func ofRat(value *big.Rat) Interval { return around(value.Float64()) }

// Rats returns the ends of a finite interval.
func (a Interval) Rats() (low, high *big.Rat) {
	return new(big.Rat).SetFloat64(a.Low), new(big.Rat).SetFloat64(a.High)
}

func (a Interval) finite() bool { return a.width() < math.MaxFloat64 }

func (a Interval) hull(b Interval) Interval { return Interval{min(a.Low, b.Low), max(a.High, b.High)} }

// meet returns what two enclosures of the same number have in common.
func (a Interval) meet(b Interval) Interval { return Interval{max(a.Low, b.Low), min(a.High, b.High)} }

// inside reports whether a lies in b, and touches neither end.
func (a Interval) inside(b Interval) bool { return b.finite() && b.Low < a.Low && a.High < b.High }

func (a Interval) width() float64 { return a.High - a.Low }

func (a Interval) middle() float64 { return a.Low/2 + a.High/2 }

func (a Interval) magnitude() float64 { return max(-a.Low, a.High) }

func (a Interval) add(b Interval) Interval {
	sum := func(x, y float64) Interval { return around(x+y, x == 0 || y == 0 || x == -y) }
	return Interval{sum(a.Low, b.Low).Low, sum(a.High, b.High).High}
}

// mul keeps an end at 0 where the signs of the factors show that the product does not pass it.
func (a Interval) mul(b Interval) Interval {
	if a == (Interval{}) && b.finite() || b == (Interval{}) && a.finite() {
		return Interval{}
	}
	p, q, r, s := a.Low*b.Low, a.Low*b.High, a.High*b.Low, a.High*b.High
	low, high := min(p, q, r, s), max(p, q, r, s)
	alike, unlike := a.Low >= 0 && b.Low >= 0 || a.High <= 0 && b.High <= 0, a.Low >= 0 && b.High <= 0 || a.High <= 0 && b.Low >= 0
	return Interval{around(low, low == 0 && alike).Low, around(high, high == 0 && unlike).High}
}

func (a Interval) over(divisor int) Interval { return a.mul(around(1/float64(divisor), false)) }

func (a Interval) neg() Interval { return Interval{-a.High, -a.Low} }

func (a Interval) inverse() Interval {
	if a.Low > 0 || a.High < 0 {
		return around(1/a.Low, false).hull(around(1/a.High, false))
	}
	return nothing()
}

// root is defined only where the square root is smooth.
func (a Interval) root() Interval {
	if a.Low > 0 {
		return around(math.Sqrt(a.Low), false).hull(around(math.Sqrt(a.High), false))
	}
	return nothing()
}

// widened returns a larger interval.
func (a Interval) widened() Interval {
	margin := float64(a.width()/4) + 1e-40
	return a.add(Interval{-margin, margin})
}
