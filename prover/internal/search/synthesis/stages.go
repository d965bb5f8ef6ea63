package synthesis

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/search/finite"
)

// even returns the shape with so many objects of each sort.
func (s *system) even(size int) *finite.Shape { return s.Shape(func(int) int { return size }) }

// fits reports whether the states of a shape are small enough.
func (s *system) fits(shape *finite.Shape) bool {
	const mostAtoms, mostVariables = 6000, 64
	variables := 0
	for _, n := range shape.Size {
		variables += n + 2
	}
	return shape.Atoms() <= mostAtoms && variables <= mostVariables
}

// planStages returns the shapes on which a guess is tried: two objects of each sort, three, and then
// four of one sort at a time. After the last of those come larger ones, for a guess that is not proved.
func (s *system) planStages() (stages []*finite.Shape, last int) {
	add := func(shape *finite.Shape) {
		if s.fits(shape) && !slices.Contains(stages, shape) {
			stages = append(stages, shape)
		}
	}
	add(s.even(2))
	add(s.even(3))
	for k, sort := range s.Sorts {
		if sort.IsObject() {
			add(s.Shape(func(other int) int { return 4 - 2*min(max(k-other, other-k), 1) }))
		}
	}
	last = len(stages) - 1
	for size := 4; size <= 6; size++ {
		add(s.even(size))
	}
	return stages, last
}

// instances has one for each stage that was needed.
type instances map[*finite.Shape]*finite.Instance

func (l *learner) instanceIn(known instances, shape *finite.Shape) *finite.Instance {
	for _, stage := range l.stages {
		if stage.Contains(shape) {
			shape = stage
			break
		}
	}
	if known[shape] == nil {
		known[shape] = finite.New(l.budget, shape, l.axioms)
	}
	return known[shape]
}

// instance returns that of the first stage that has the states of a shape.
func (l *learner) instance(shape *finite.Shape) *finite.Instance {
	return l.instanceIn(l.instances, shape)
}

// unrolling is like instance, for the questions about initial states.
func (l *learner) unrolling(shape *finite.Shape) *finite.Instance {
	return l.instanceIn(l.unrollings, shape)
}
