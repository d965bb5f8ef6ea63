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

// uneven returns the shapes with so many objects of one sort, and so many of each other.
func (s *system) uneven(one, others int) (shapes []*finite.Shape) {
	for k, sort := range s.Sorts {
		if sort.IsObject() {
			shapes = append(shapes, s.Shape(func(at int) int {
				if at == k {
					return one
				}
				return others
			}))
		}
	}
	return shapes
}

// fitting returns the shapes that fit, each once.
func (s *system) fitting(shapes ...*finite.Shape) (kept []*finite.Shape) {
	for _, shape := range shapes {
		if s.fits(shape) && !slices.Contains(kept, shape) {
			kept = append(kept, shape)
		}
	}
	return kept
}

// planStages returns the shapes on which a guess is tried. Those after the last are for one that is not proved.
func (s *system) planStages() (stages []*finite.Shape, last int) {
	stages = s.fitting(append([]*finite.Shape{s.even(2), s.even(3)}, s.uneven(4, 2)...)...)
	return s.fitting(append(stages, s.even(4), s.even(5), s.even(6))...), len(stages) - 1
}

// sampled returns the shapes of the first samples. Some are larger than the stages, since a clause that
// only holds for want of objects leads the search astray.
func (l *learner) sampled() []*finite.Shape {
	return l.fitting(slices.Concat(l.stages[:l.last+1], l.uneven(5, 2), l.uneven(4, 3), []*finite.Shape{l.even(4)})...)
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
