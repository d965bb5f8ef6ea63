package engine

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/spec"
)

// domain has the values of a sort in the latest model, numbered from 1. Those of the reals are the
// arguments of relevant terms.
type domain struct {
	sort    spec.Sort
	objects []object
}

// object is a class of equal terms, with the oldest and smallest of them.
type object struct {
	*term
	real  rat.Rat
	apart []int // the objects that it is said to differ from
}

func (s *search) domain(sort spec.Sort) *domain {
	k := slices.IndexFunc(s.domains, func(d *domain) bool { return d.sort == sort })
	if k < 0 {
		k, s.domains = len(s.domains), append(s.domains, &domain{sort: sort})
	}
	return s.domains[k]
}

// valueOf returns the value of a number. The number 0 stands for an object of a sort that has none.
func (d *domain) valueOf(number int) rat.Rat {
	if d.sort == spec.Real {
		return d.objects[number-1].real
	}
	return rat.Int(number)
}

// numberOf is the inverse of valueOf. It returns 0 for a real that is no argument.
func (d *domain) numberOf(value rat.Rat) int {
	if d.sort == spec.Real {
		return 1 + slices.IndexFunc(d.objects, func(o object) bool { return o.real.Cmp(value) == 0 })
	}
	return int(value.Big().Num().Int64())
}

// function is a symbol, with its place in the latest model.
type function struct {
	domains []*domain // of its arguments
	result  *domain   // nil for a flag

	definition *spec.Node // ∀u f(u) = e, if it has one
	parameters []*slot    // u and
	body       *pattern   // e, once they are needed

	root int32   // in the table
	rows []*term // of a flag: a relevant application at each position where it is true
}

func (s *search) function(symbol *spec.Symbol) *function {
	f := s.functions[symbol.ID()]
	if f == nil {
		f = new(function)
		d := symbol.Declaration()
		for _, sort := range d.Params {
			f.domains = append(f.domains, s.domain(sort))
		}
		if d.Result != spec.Formula {
			f.result = s.domain(d.Result)
		}
		s.functions[symbol.ID()] = f
	}
	return f
}

// table has the values of functions in the latest model, in a trie on the numbers of their arguments.
type table struct {
	cells   []int32 // each is 0, or the place of the next cells, or after the last argument that of an entry
	entries []entry
	filled  []*function
}

// entry is the value of a function at one position.
type entry struct {
	term   *term // the first relevant application there, if any
	number int
	real   rat.Rat
}

func (t *table) clear() {
	for _, f := range t.filled {
		f.root, f.rows = 0, f.rows[:0]
	}
	t.cells, t.entries, t.filled = append(t.cells[:0], 0), append(t.entries[:0], entry{}), t.filled[:0]
}

func (t *table) find(f *function, arguments []int) (e entry, found bool) {
	at := f.root
	for _, argument := range arguments {
		if at == 0 {
			break
		}
		at = t.cells[int(at)+argument]
	}
	return t.entries[at], at != 0
}

func (t *table) add(f *function, arguments []int, e entry) {
	if f.root == 0 {
		t.filled = append(t.filled, f)
	}
	cell := &f.root
	for k, argument := range arguments {
		at := int(*cell)
		if at == 0 {
			at, *cell = len(t.cells), int32(len(t.cells))
			t.cells = append(t.cells, make([]int32, len(f.domains[k].objects)+1)...)
		}
		cell = &t.cells[at+argument]
	}
	*cell, t.entries = int32(len(t.entries)), append(t.entries, e)
}
