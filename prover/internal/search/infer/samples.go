package infer

import (
	"math"
	"math/big"
	"slices"
)

// This file finds what the rows of a table of numbers have in common.

// The errors that a sample may have, and a weight that is computed from many.
const (
	rounding = 1e-7
	blur     = 1e-5
)

func near(x, y float64) bool { return math.Abs(x-y) <= rounding*(1+math.Abs(x)) }

// fraction returns a short fraction within a distance of x, or nil.
func fraction(x, distance float64) *big.Rat {
	const finest, largest = 200, 1e6
	for d := 1.0; d <= finest && math.Abs(x) < largest; d++ {
		if n := math.Round(float64(x * d)); math.Abs(x-n/d) <= distance {
			return big.NewRat(int64(n), int64(d))
		}
	}
	return nil
}

// dependencies returns a basis of the weights with which the columns add up to 0 in each row. Each
// ends with the weight 1, at a column where the others have 0.
func dependencies(rows [][]float64, columns int, work *int64) (basis [][]float64) {
	for k := range columns {
		basis = append(basis, make([]float64, columns))
		basis[k][k] = 1
	}
	sums := make([]float64, columns)
	for _, row := range rows {
		*work += int64(len(basis) * columns / 4)
		pivot, clear := -1, false
		for k, weights := range basis {
			sum, size := 0.0, 0.0
			for c, weight := range weights {
				sum, size = sum+float64(weight*row[c]), size+math.Abs(weight)*(1+math.Abs(row[c]))
			}
			if sums[k] = sum; pivot < 0 || math.Abs(sum) > math.Abs(sums[pivot]) {
				pivot = k
			}
			clear = clear || math.Abs(sum) > 10*blur*size
		}
		if clear {
			eliminate(basis, pivot, func(k int) float64 { return sums[k] })
			basis = slices.Delete(basis, pivot, pivot+1)
		}
	}
	return echelon(basis, columns)
}

// eliminate subtracts one vector from each of the others, so that a linear measure of it becomes 0.
func eliminate(vectors [][]float64, pivot int, measure func(k int) float64) {
	for k, v := range vectors {
		if k != pivot {
			factor := measure(k) / measure(pivot)
			for c, x := range vectors[pivot] {
				v[c] -= float64(factor * x)
			}
		}
	}
}

// echelon brings a basis into reduced echelon form, from the last column on.
func echelon(basis [][]float64, columns int) [][]float64 {
	done := 0
	for c := columns - 1; c >= 0 && done < len(basis); c-- {
		for k := done + 1; k < len(basis); k++ {
			if math.Abs(basis[k][c]) > math.Abs(basis[done][c]) {
				basis[k], basis[done] = basis[done], basis[k]
			}
		}
		if lead := basis[done][c]; math.Abs(lead) > blur {
			for i := range basis[done] {
				basis[done][i] /= lead
			}
			eliminate(basis, done, func(k int) float64 { return basis[k][c] })
			done++
		}
	}
	slices.Reverse(basis[:done])
	return basis[:done]
}

// series has the values of a term in the earlier samples, and in those of later and longer runs. What
// the first show is only trusted if the second bear it out.
type series struct{ early, late []float64 }

// extreme returns the greatest value for the sign 1, and the least for -1, or nil.
func (s series) extreme(sign float64) *big.Rat {
	of := slices.Max[[]float64]
	if sign < 0 {
		of = slices.Min
	}
	if len(s.early) == 0 || len(s.late) == 0 || !near(of(s.early), of(s.late)) {
		return nil
	}
	return fraction(of(s.early), rounding)
}

// values returns all values in order, or nil if they are many.
func (s series) values() (found []*big.Rat) {
	const most = 128
	var seen []float64
	for k, x := range slices.Concat(s.early, s.late) {
		at, _ := slices.BinarySearch(seen, x)
		if at > 0 && near(x, seen[at-1]) || at < len(seen) && near(x, seen[at]) {
			continue
		}
		if k >= len(s.early) || len(seen) == most || fraction(x, rounding) == nil {
			return nil
		}
		seen, found = slices.Insert(seen, at, x), slices.Insert(found, at, fraction(x, rounding))
	}
	return found
}
