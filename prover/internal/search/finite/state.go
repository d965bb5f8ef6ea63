package finite

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// Relation is a flag, the graph of a function, or with no symbol the equality of a sort.
type Relation struct {
	Symbol *spec.Symbol
	Sorts  []int // of its arguments, as places in the vocabulary; a function's value is the last
}

// IsFunction reports whether the last argument is a function of the others.
func (r Relation) IsFunction() bool {
	return r.Symbol != nil && r.Symbol.Declaration().Result != spec.Formula
}

// Vocabulary is what states speak of. It serves one goroutine.
type Vocabulary struct {
	Sorts     []spec.Sort
	Relations []Relation // the symbols in their order, and then the equalities

	places map[spec.ID]int
	shapes map[string]*Shape
}

// NewVocabulary returns that of some formulas and programs that fit.
func NewVocabulary(nodes ...*spec.Node) *Vocabulary {
	v := &Vocabulary{places: map[spec.ID]int{}, shapes: map[string]*Shape{}}
	for _, root := range nodes {
		new(spec.Work).Walk(root, func(n *spec.Node) bool {
			for _, b := range n.Binders() {
				if b.Sort != spec.Real {
					v.Sort(b.Sort)
				}
			}
			if n.Op() == spec.Apply {
				v.add(n.Symbol())
			}
			return true
		})
	}
	for k, sort := range v.Sorts {
		if sort.IsObject() {
			v.Relations = append(v.Relations, Relation{Sorts: []int{k, k}})
		}
	}
	return v
}

// Fits reports whether an instance can take a formula or program: it has no real, loop or modality.
func Fits(root *spec.Node) bool {
	fits := root.Closed()
	new(spec.Work).Walk(root, func(n *spec.Node) bool {
		op := n.Op()
		overReals := op.IsQuantifier() && n.Binders()[0].Sort == spec.Real
		fits = fits && !overReals && n.Sort() != spec.Real && op != spec.Loop && op != spec.ODE && op != spec.Old && !op.IsModality()
		return fits && !isCoin(n)
	})
	return fits
}

// isCoin reports whether a formula is what a flag gets from ":= *": a chosen real, compared with a number.
func isCoin(n *spec.Node) bool {
	return n.Op().IsComparison() && n.Kid(0).Op() == spec.Bound && n.Kid(1).Op() == spec.Number
}

func (v *Vocabulary) add(f *spec.Symbol) {
	d := f.Declaration()
	if _, known := v.places[f.ID()]; known {
		return
	}
	if f.IsValue() {
		v.Sort(d.Result)
		return
	}
	r := Relation{Symbol: f}
	for _, sort := range append(slices.Clone(d.Params), d.Result) {
		if sort != spec.Formula {
			r.Sorts = append(r.Sorts, v.Sort(sort))
		}
	}
	v.places[f.ID()], v.Relations = len(v.Relations), append(v.Relations, r)
}

// Sort returns the place of a sort.
func (v *Vocabulary) Sort(sort spec.Sort) int {
	if !slices.Contains(v.Sorts, sort) {
		v.Sorts = append(v.Sorts, sort)
	}
	return slices.Index(v.Sorts, sort)
}

// Place returns that of a symbol among the relations.
func (v *Vocabulary) Place(f *spec.Symbol) int { return v.places[f.ID()] }

// Shape numbers the atoms of the states that have so many objects of each sort.
type Shape struct {
	*Vocabulary
	Size    []int   // by sort
	First   []int   // atom of each relation, and then the number of atoms
	Strides [][]int // by relation and argument
}

// Shape returns the one shape with some sizes. An enum always has all its values.
func (v *Vocabulary) Shape(size func(sort int) int) *Shape {
	s, key := &Shape{Vocabulary: v, First: []int{0}}, ""
	for k, sort := range v.Sorts {
		n := len(sort.Values())
		if sort.IsObject() {
			n = size(k)
		}
		s.Size, key = append(s.Size, n), key+string(rune(n))
	}
	if known := v.shapes[key]; known != nil {
		return known
	}
	const vast = 1 << 30
	for k, r := range v.Relations {
		strides, count := make([]int, len(r.Sorts)), 1
		for i, sort := range slices.Backward(r.Sorts) {
			strides[i], count = count, min(count*s.Size[sort], vast)
		}
		s.Strides, s.First = append(s.Strides, strides), append(s.First, s.First[k]+count)
	}
	v.shapes[key] = s
	return s
}

// Contains reports whether the shape has at least as many objects of each sort as another.
func (s *Shape) Contains(other *Shape) bool {
	for k, size := range other.Size {
		if size > s.Size[k] {
			return false
		}
	}
	return true
}

// Atoms returns how many there are.
func (s *Shape) Atoms() int { return s.First[len(s.First)-1] }

// Atom returns the number of a relation at some arguments.
func (s *Shape) Atom(relation int, args []int) int {
	atom := s.First[relation]
	for k, stride := range s.Strides[relation] {
		atom += stride * args[k]
	}
	return atom
}

// Each visits all lists of objects of some sorts, in the order of the atoms. The list is reused.
func (s *Shape) Each(sorts []int, visit func(args []int)) {
	for args := make([]int, len(sorts)); ; {
		visit(args)
		k := len(args) - 1
		for ; k >= 0 && args[k] == s.Size[sorts[k]]-1; k-- {
			args[k] = 0
		}
		if k < 0 {
			return
		}
		args[k]++
	}
}

// State says which atoms hold.
type State struct {
	*Shape
	Holds []bool
}
