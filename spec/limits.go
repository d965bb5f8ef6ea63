package spec

import "fmt"

// The limits of the syntax. Each is far above real use; docs/limits.md lists them all.
const (
	MaxSourceBytes = 8 << 20   // size of a model with its libraries
	MaxTokens      = 3_000_000 // names, numbers and operators of a model with its libraries
	MaxLibraries   = 1000      // files that a model imports, directly or not
	MaxNameBytes   = 200       // length of a name
	MaxEnumBytes   = 4096      // length of the declaration of an enum
	MaxDigits      = 2000      // digits of a number, written without an exponent
	MaxExponent    = 1000      // n in x^n
	MaxDepth       = 20_000    // nesting of a term, formula or program
	MaxVariables   = 64        // binders of a statement, and bound variables used at one place
	MaxWork        = 4_000_000 // units of work for one model or one proof step
	MaxPrinted     = 1_000_000 // nodes of the statements of one file, with all sharing unfolded
)

// LimitError says that an input is past one of the documented limits.
type LimitError struct {
	Name string
	Max  int
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("limit exceeded: %s (at most %d)", e.Name, e.Max)
}

// Work meters traversals. The zero value is ready to use, by one goroutine.
// Once it is exhausted, the results of its methods mean nothing and Err says so.
type Work struct {
	spent       int
	keepsPlaces bool // it expands the abbreviations of a model, whose equal parts keep their own positions
}

// Spend charges n units and reports whether they were available.
func (w *Work) Spend(n int) bool {
	w.spent += n
	return w.spent <= MaxWork
}

// Spent returns the units charged so far.
func (w *Work) Spent() int { return w.spent }

// Err is non-nil once more than MaxWork units have been charged.
func (w *Work) Err() error {
	if w.spent > MaxWork {
		return &LimitError{"work per step or model", MaxWork}
	}
	return nil
}
