// Package outline finds the declarations of a .qdl or hints file, and the text of its parts. It works
// on tokens alone, because a file that is being typed is seldom well-formed.
package outline

import (
	"path"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

// Span is the text between two byte offsets.
type Span struct{ Start, End int }

// Touches reports whether two spans overlap or meet.
func (s Span) Touches(t Span) bool { return s.Start <= t.End && t.Start <= s.End }

// Kind says what a name stands for. Most kinds are the keyword that declares it.
type Kind string

// The kinds of name.
const (
	Sort    Kind = "sort"
	Enum    Kind = "enum"
	Value   Kind = "value"
	Const   Kind = "const"
	Var     Kind = "var"
	Func    Kind = "func"
	Pred    Kind = "pred"
	Program Kind = "program"
	Theorem Kind = "theorem"
	Lemma   Kind = "lemma"
	Proof   Kind = "proof" // a block of a hints file

	Bound     Kind = "bound"
	Parameter Kind = "parameter"
	Local     Kind = "constant"     // that a step of a script introduces
	Label     Kind = "label"        // of a formula, in a script
	Defined   Kind = "abbreviation" // a Local that is also the Label of its definition
)

// IsAbbreviation reports whether such a name stands for a text.
func (k Kind) IsAbbreviation() bool { return k == Func || k == Pred || k == Program }

// IsProvable reports whether such a declaration is a theorem, or the proof of one.
func (k Kind) IsProvable() bool { return k == Theorem || k == Lemma || k == Proof }

// IsSymbol reports whether such a name stays in a goal, where no other symbol may share it.
func (k Kind) IsSymbol() bool { return slices.Contains([]Kind{Value, Const, Var, Local, Defined}, k) }

// Name is a declared name or a bound variable.
type Name struct {
	Text   string
	Kind   Kind
	Detail string // its parameters and sort
	At     Span   // the name itself
	Whole  Span   // the declaration that it stands in; for a bound variable, its binder list
	scope  Span   // of a name that is not among the Declared
	gap    Span   // a part of the scope that is left out
}

// Import is an import line.
type Import struct {
	Path string // cleaned, as in a spec.Import
	At   Span
}

// File is what the tokens of a file tell.
type File struct {
	Declared []Name // in order; the values of an enum follow it
	Imports  []Import

	text     string
	tokens   []spec.Token
	partners []int
	bound    []Name       // in order
	roles    map[int]Role // of the tokens that only a script or a declaration explains
	scripts  []Span       // in order
	patterns []Span       // those with a wildcard, in order
}

// Read returns the outline of any text.
func Read(text string) *File {
	f := &File{text: text, tokens: lex(text), roles: map[int]Role{}}
	f.partners = pairBrackets(f.tokens)
	for first := 0; first < len(f.tokens); {
		end := first + 1
		for end < len(f.tokens) && !f.opensDeclaration(end) {
			end++
		}
		if f.opensDeclaration(first) {
			f.declare(first, end)
		}
		if open := f.scriptOf(first, end); open < end {
			f.scripts = append(f.scripts, Span{f.start(open), f.start(f.closer(open, end))})
			f.steps(open, end)
		}
		f.bind(first, end)
		first = end
	}
	slices.SortStableFunc(f.bound, func(a, b Name) int { return a.At.Start - b.At.Start })
	return f
}

func (f *File) opensDeclaration(i int) bool {
	switch f.word(i) {
	case "sort", "const", "var", "func", "pred", "program", "theorem":
		return true
	case "lemma":
		return f.word(i+1) != "("
	case "import":
		return f.is(i+1, spec.TokenPath)
	case "enum", "proof":
		return f.is(i+1, spec.TokenName) && f.word(i+2) == "{"
	}
	return false
}

// declare reads the declaration whose tokens are those from first up to end.
func (f *File) declare(first, end int) {
	kind, whole := Kind(f.word(first)), f.span(first, end-1)
	if f.is(first, spec.TokenName) {
		f.roles[first] = None // it is not reserved, but here it is no name
	}
	switch {
	case kind == "import":
		f.Imports = append(f.Imports, Import{path.Clean(strings.Trim(f.word(first+1), `"`)), f.span(first+1, first+1)})
	case kind == Sort || kind == Const || kind == Var:
		f.Declared = append(f.Declared, f.list(first+1, kind, whole)...)
	case first+1 < end && f.is(first+1, spec.TokenName):
		f.Declared = append(f.Declared, Name{Text: f.word(first + 1), Kind: kind, Detail: f.parameters(first + 1), At: f.span(first+1, first+1), Whole: whole})
		if kind == Enum {
			f.Declared = append(f.Declared, f.list(first+3, Value, whole)...)
		}
	}
}

// parameters returns the text of the parentheses after a name, on one line.
func (f *File) parameters(name int) string {
	if f.word(name+1) != "(" {
		return ""
	}
	return strings.Join(strings.Fields(f.Text(f.span(name+1, f.past(name+1)-1))), " ")
}

// list reads "a, f(A, B), c: Real", where the sort is optional.
func (f *File) list(i int, kind Kind, whole Span) (names []Name) {
	for ; f.is(i, spec.TokenName) && f.tokens[i].End <= whole.End; i++ {
		names = append(names, Name{Text: f.word(i), Kind: kind, Detail: f.parameters(i), At: f.span(i, i), Whole: whole})
		if i++; f.word(i) == "(" {
			i = f.past(i)
		}
		if f.word(i) != "," {
			break
		}
	}
	for k := 0; k < len(names) && f.word(i) == ":"; k++ {
		names[k].Detail += ": " + f.word(i+1)
	}
	return names
}

// Text returns the text of a span.
func (f *File) Text(s Span) string { return f.text[s.Start:s.End] }

// Documented returns a declaration with the comments on the lines just above it, and the one after it.
func (f *File) Documented(n Name) string {
	if n.scope != (Span{}) {
		return f.Text(n.Whole)
	}
	s := n.Whole
	lineStart := func(offset int) int { return strings.LastIndexByte(f.text[:offset], '\n') + 1 }
	for start := lineStart(s.Start); start > 0 && strings.TrimSpace(f.text[start:s.Start]) == ""; start = s.Start {
		above := lineStart(start - 1)
		if !strings.HasPrefix(strings.TrimSpace(f.text[above:start]), "//") {
			break
		}
		s.Start = above
	}
	if rest, _, _ := strings.Cut(f.text[s.End:], "\n"); strings.HasPrefix(strings.TrimSpace(rest), "//") {
		s.End += len(rest)
	}
	return f.Text(s)
}
