package interval

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// frame encloses a state as centre + axes*offsets. Its axes turn with the flow, as in Lohner's method,
// where a box would have to be wrapped in a larger one at each step.
type frame struct {
	centre  []float64
	axes    matrix
	offsets []Interval
}

// newFrame returns nil if its matrices would cost too much.
func newFrame(box []Interval) *frame {
	const mostVariables = 24
	if len(box) > mostVariables {
		return nil
	}
	f := &frame{axes: diagonal(len(box), 1)}
	f.offsets = f.centreOn(box)
	return f
}

// centreOn moves the centre to the middle of a box, and returns the box as seen from there.
func (f *frame) centreOn(box []Interval) (offsets []Interval) {
	for _, a := range box {
		f.centre, offsets = append(f.centre, a.middle()), append(offsets, a.add(point(-a.middle())))
	}
	return offsets
}

// middle returns the centre, or without a frame that of a box.
func (f *frame) middle(box []Interval) (points []Interval) {
	if f == nil {
		f = new(frame)
		f.centreOn(box)
	}
	for _, x := range f.centre {
		points = append(points, point(x))
	}
	return points
}

// moved returns the frame after a step that takes its centre into a box, and multiplies the distances
// from that by a matrix. It narrows another enclosure of the state after the step.
func (f *frame) moved(centre []Interval, flow matrix, box []Interval) *frame {
	turned, next := flow.times(f.axes), new(frame)
	next.axes = turned.orthogonal(f.offsets)
	back := next.axes.inverse()
	next.offsets = back.times(turned).apply(f.offsets)
	spread := turned.apply(f.offsets)
	for i, miss := range back.apply(next.centreOn(centre)) {
		next.offsets[i] = next.offsets[i].add(miss)
	}
	if !allFinite(next.offsets) || !allFinite(spread) {
		return newFrame(box)
	}
	for i := range box {
		box[i] = box[i].meet(centre[i].add(spread[i]))
	}
	return next
}

// matrix is square, and lists its rows.
type matrix [][]Interval

func diagonal(size int, x float64) matrix {
	m, entries := make(matrix, size), make([]Interval, size*size)
	for i := range m {
		m[i] = entries[i*size : (i+1)*size]
		m[i][i] = point(x)
	}
	return m
}

// each returns the matrix of the same size that has some entries.
func (m matrix) each(entry func(i, k int) Interval) matrix {
	result := diagonal(len(m), 0)
	for i, row := range result {
		for k := range row {
			row[k] = entry(i, k)
		}
	}
	return result
}

func (m matrix) scaled(factor Interval) matrix {
	return m.each(func(i, k int) Interval { return m[i][k].mul(factor) })
}

func (m matrix) plus(other matrix) matrix {
	return m.each(func(i, k int) Interval { return m[i][k].add(other[i][k]) })
}

// blurred returns the matrices whose entries differ from those of m by a radius at most.
func (m matrix) blurred(radius float64) matrix {
	return m.each(func(i, k int) Interval { return m[i][k].add(Interval{-radius, radius}) })
}

func (m matrix) times(other matrix) matrix {
	return m.each(func(i, k int) (sum Interval) {
		for j, a := range m[i] {
			sum = sum.add(a.mul(other[j][k]))
		}
		return sum
	})
}

func (m matrix) apply(vector []Interval) []Interval {
	result := make([]Interval, len(m))
	for i, row := range m {
		for j, a := range row {
			result[i] = result[i].add(a.mul(vector[j]))
		}
	}
	return result
}

// norm bounds the sum of the magnitudes in each row.
func (m matrix) norm() (norm float64) {
	for _, sum := range m.apply(slices.Repeat([]Interval{{-1, 1}}, len(m))) {
		norm = max(norm, sum.magnitude())
	}
	return norm
}

// flow encloses what d' = A(t)*d multiplies d by in a unit of time, for any A that stays in m. Term k
// of the series of Peano and Baker lies in m^k/k!. Once each is at most half of the last, the sum of
// the rest is no larger than that.
func (m matrix) flow() matrix {
	const mostTerms, small = 40, 1e-5
	norm, term := m.norm(), diagonal(len(m), 1)
	sum := term
	for k := 1; k < mostTerms; k++ {
		term = m.times(term).scaled(point(1).over(k))
		if sum = sum.plus(term); 2*norm <= float64(k) && term.norm() < small {
			return sum.blurred(term.norm())
		}
	}
	return m.scaled(nothing())
}

// orthogonal returns axes that are nearly orthogonal, the first along the longest edge of m*box.
func (m matrix) orthogonal(box []Interval) matrix {
	columns, lengths := make([]int, len(m)), make([]float64, len(m))
	for k := range m {
		for _, row := range m {
			columns[k], lengths[k] = k, lengths[k]+float64(row[k].magnitude()*box[k].width())
		}
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(lengths[b], lengths[a]) })
	edges := mat.NewDense(len(m), len(m), nil)
	edges.Apply(func(i, k int, _ float64) float64 { return m[i][columns[k]].middle() }, edges)
	var qr mat.QR
	qr.Factorize(edges)
	qr.QTo(edges)
	return m.each(func(i, k int) Interval { return point(edges.At(i, k)) })
}

// inverse encloses that of a matrix Q that is nearly orthogonal. If QᵀQ is within e <= 1/2 of the
// identity, then its inverse is within 2e, and that times Qᵀ is the inverse of Q.
func (m matrix) inverse() matrix {
	transposed := m.each(func(i, k int) Interval { return m[k][i] })
	if e := transposed.times(m).plus(diagonal(len(m), -1)).norm(); e <= 0.5 {
		return diagonal(len(m), 1).blurred(2 * e).times(transposed)
	}
	return m.scaled(nothing())
}
