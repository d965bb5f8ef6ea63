package machine

import (
	"math"
	"slices"
)

// system holds linear constraints on a move of some variables.
type system struct {
	rows  []row
	terms []term
	begun int       // the first term of the row that is being written
	move  []float64 // by column

	binding []uint64 // the names of the rows that were active in the last move
	missed  float64  // the share of what was missing that the move leaves so

	active []*row    // the constraints that the move meets exactly
	matrix []float64 // the Cholesky factor of their products
	dense  []float64 // one of them, by column
	work   int
}

type term struct {
	column      int
	coefficient float64
}

// row says that its terms, which have the length 1, add up to the amount, or to more unless it is an equation.
type row struct {
	first, end       int
	amount           float64
	equation, active bool
	multiplier       float64
	name             uint64 // the same from one move to the next
}

func (s *system) reset(columns int) {
	s.rows, s.terms, s.begun = s.rows[:0], s.terms[:0], 0
	s.move = slices.Grow(s.move[:0], columns)[:columns]
	clear(s.move)
}

// term adds to the row that is being written.
func (s *system) term(column int, coefficient float64) {
	s.terms = append(s.terms, term{column, coefficient})
}

// endRow reports whether the row is one that a move can meet. The search for the move begins with the
// rows that are likely to be met exactly.
func (s *system) endRow(name uint64, amount float64, equation bool) bool {
	norm, rows := 0.0, len(s.rows)
	for _, t := range s.terms[s.begun:] {
		norm += float64(t.coefficient * t.coefficient)
	}
	if norm = math.Sqrt(norm); norm > 1e-9 && !math.IsInf(norm, 0) && !math.IsNaN(amount) {
		for i := s.begun; i < len(s.terms); i++ {
			s.terms[i].coefficient /= norm
		}
		s.rows = append(s.rows, row{first: s.begun, end: len(s.terms), amount: amount / norm, equation: equation, name: name})
		if r := &s.rows[rows]; slices.Contains(s.binding, name) {
			r.active, r.multiplier = true, 1
		}
	}
	s.begun = len(s.terms)
	return len(s.rows) > rows
}

// solve finds the shortest move that meets the constraints, or a compromise if they contradict each
// other, as in the method of Levenberg and Marquardt. It returns the work that this took.
func (s *system) solve() int {
	const rounds, farthest = 8, 4.0
	s.work, s.active = 0, s.active[:0]
	missing := 0.0
	for _, r := range s.rows {
		if r.equation || r.amount > 0 {
			missing += float64(r.amount * r.amount)
		}
	}
	damping := max(min(missing, 1)*0.01, 1e-12)
	for i := 0; i < rounds && (s.activate() || i == 0); i++ {
		s.combine(damping)
	}
	s.binding, s.missed = s.binding[:0], 0
	for _, r := range s.active {
		if r.multiplier > 0 {
			s.binding = append(s.binding, r.name)
		}
		s.missed += float64(damping*r.multiplier) * float64(damping*r.multiplier) / missing
	}
	longest := farthest
	for _, x := range s.move {
		longest = max(longest, math.Abs(x))
	}
	for column := range s.move {
		s.move[column] *= farthest / longest
	}
	return s.work / 4
}

// activate takes in the constraints that the move breaks, and lets go of those that hold it back.
// It reports whether there were any.
func (s *system) activate() (changed bool) {
	const most = 120
	s.active, s.work = s.active[:0], s.work+len(s.terms)
	for i := range s.rows {
		r := &s.rows[i]
		active := r.equation || r.active && r.multiplier > 0
		if !active && !r.active {
			missing := r.amount
			for _, t := range s.terms[r.first:r.end] {
				missing -= float64(t.coefficient * s.move[t.column])
			}
			active = missing > 1e-12
		}
		if active = active && len(s.active) < most; active {
			s.active = append(s.active, r)
		}
		changed, r.active = changed || active != r.active, active
	}
	return changed
}

// combine sets the move to the combination of the active rows that meets them.
func (s *system) combine(damping float64) {
	s.factor(damping)
	n := len(s.active)
	for i, r := range s.active {
		r.multiplier = r.amount
		for k, earlier := range s.active[:i] {
			r.multiplier -= float64(s.matrix[i*n+k] * earlier.multiplier)
		}
		r.multiplier /= s.matrix[i*n+i]
	}
	clear(s.move)
	for i, r := range slices.Backward(s.active) {
		for k := i + 1; k < n; k++ {
			r.multiplier -= float64(s.matrix[k*n+i] * s.active[k].multiplier)
		}
		r.multiplier /= s.matrix[i*n+i]
		for _, t := range s.terms[r.first:r.end] {
			s.move[t.column] += float64(r.multiplier * t.coefficient)
		}
	}
}

func (s *system) factor(damping float64) {
	n := len(s.active)
	s.matrix, s.dense = slices.Grow(s.matrix[:0], n*n)[:n*n], slices.Grow(s.dense[:0], len(s.move))[:len(s.move)]
	for i, r := range s.active {
		clear(s.dense)
		for _, t := range s.terms[r.first:r.end] {
			s.dense[t.column] = t.coefficient
		}
		line := s.matrix[i*n : i*n+i+1]
		for j, other := range s.active[:i+1] {
			sum := 0.0
			for _, t := range s.terms[other.first:other.end] {
				sum += float64(t.coefficient * s.dense[t.column])
			}
			for k, x := range s.matrix[j*n : j*n+j] {
				sum -= float64(x * line[k])
			}
			if s.work += 4 + other.end - other.first + j/2; j < i {
				line[j] = sum / s.matrix[j*n+j]
			} else {
				line[j] = math.Sqrt(max(sum, 0) + damping)
			}
		}
	}
}
