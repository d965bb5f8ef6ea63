package spec

import (
	"iter"
	"slices"
	"strings"
)

// Sort is Real, the name of a declared sort of objects, an [Enum], Formula or Program.
type Sort string

// The built-in sorts. No declaration can spell the last two; a flag has the sort Formula.
const (
	Real    Sort = "Real"
	Formula Sort = "(formula)"
	Program Sort = "(program)"
)

// Enum returns the finite sort of these values. They are part of the sort, and so of the identity of
// each node that has it.
func Enum(name string, values ...string) Sort {
	return Sort(name + " { " + strings.Join(values, ", ") + " }")
}

// IsTerm reports whether the sort is that of terms.
func (s Sort) IsTerm() bool { return s != Formula && s != Program && s != "" }

// IsEnum reports whether the sort is an enum.
func (s Sort) IsEnum() bool { return strings.HasSuffix(string(s), " }") }

// IsObject reports whether the sort is one of objects, of which there are infinitely many.
func (s Sort) IsObject() bool { return s.IsTerm() && s != Real && !s.IsEnum() }

// Name returns what a model calls the sort.
func (s Sort) Name() string {
	if s == Formula {
		return "Bool"
	}
	name, _, _ := strings.Cut(string(s), " ")
	return name
}

func (s Sort) valueNames() iter.Seq[string] {
	_, list, ok := strings.Cut(strings.TrimSuffix(string(s), " }"), " { ")
	if !ok || !s.IsEnum() {
		return slices.Values([]string{})
	}
	return strings.SplitSeq(list, ", ")
}

// Values returns the constants that are the values of an enum, in order. Other sorts have none.
func (s Sort) Values() []*Symbol {
	var values []*Symbol
	for name := range s.valueNames() {
		values = append(values, Declare(Declaration{Name: name, Result: s}))
	}
	return values
}

// IsValue reports whether f is a value of an enum.
func (f *Symbol) IsValue() bool {
	if f == nil || f.decl.Level != 0 || f.decl.Var || len(f.decl.Params) > 0 {
		return false
	}
	for name := range f.decl.Result.valueNames() {
		if name == f.decl.Name {
			return true
		}
	}
	return false
}
