package spec

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
)

// ID identifies a symbol, or a node up to bound names, hints and positions.
type ID [sha256.Size]byte

// Declaration describes a function symbol.
type Declaration struct {
	Name   string
	Params []Sort
	Result Sort // Formula for a flag, such as alive
	Var    bool // programs may write it

	// Level is 0 for the symbols of a model and positive for those that a proof introduces.
	// A symbol cannot occur in a node of a lower level, which makes "new" cheap to check.
	Level int
}

// Symbol is an immutable function symbol. Symbols with equal declarations are the same symbol.
type Symbol struct {
	decl Declaration
	id   ID
}

// Declare returns the symbol with the given declaration.
func Declare(d Declaration) *Symbol {
	d.Params = slices.Clone(d.Params)
	text := append(appendQuoted(nil, d.Name), " ["...)
	for i, sort := range d.Params {
		if i > 0 {
			text = append(text, ' ')
		}
		text = appendQuoted(text, string(sort))
	}
	text = appendQuoted(append(text, "] "...), string(d.Result))
	return &Symbol{d, sha256.Sum256(fmt.Appendf(text, " %t %d", d.Var, d.Level))}
}

// appendQuoted is strconv.AppendQuote, but quick on the long text of an enum.
func appendQuoted(text []byte, s string) []byte {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' || s[i] == '"' || s[i] == '\\' {
			return strconv.AppendQuote(text, s)
		}
	}
	return fmt.Appendf(text, `"%s"`, s)
}

// Alive returns the createdness flag of a sort of objects.
func Alive(s Sort) *Symbol {
	return Declare(Declaration{Name: "alive", Params: []Sort{s}, Result: Formula, Var: true})
}

// Declaration returns a copy of the symbol's declaration.
func (f *Symbol) Declaration() Declaration {
	d := f.decl
	d.Params = slices.Clone(d.Params)
	return d
}

// Name returns the symbol's name.
func (f *Symbol) Name() string { return f.decl.Name }

// Level returns the level of the symbol's declaration.
func (f *Symbol) Level() int { return f.decl.Level }

// ID returns the symbol's identity.
func (f *Symbol) ID() ID { return f.id }

// Is reports whether g is the same symbol. Nil is no symbol.
func (f *Symbol) Is(g *Symbol) bool { return f != nil && g != nil && f.id == g.id }

// IsAlive reports whether f is the createdness flag of some sort.
func (f *Symbol) IsAlive() bool { return f != nil && f.decl.Name == "alive" && f.decl.Level == 0 }

// bit is the symbol's place in a 64-bit summary of a set of symbols.
func (f *Symbol) bit() uint64 { return 1 << (f.id[0] % 64) }

// Symbols is a set of symbols that remembers their order. The zero value is empty.
type Symbols struct {
	list    []*Symbol
	has     map[ID]bool
	summary uint64
}

// SymbolsOf returns the set of the given symbols.
func SymbolsOf(symbols ...*Symbol) *Symbols {
	s := new(Symbols)
	for _, f := range symbols {
		s.Add(f)
	}
	return s
}

// Add puts f in the set.
func (s *Symbols) Add(f *Symbol) {
	if s.Has(f) {
		return
	}
	if s.has == nil {
		s.has = map[ID]bool{}
	}
	s.has[f.id] = true
	s.list = append(s.list, f)
	s.summary |= f.bit()
}

// Has reports whether f is in the set. Nil is in none.
func (s *Symbols) Has(f *Symbol) bool { return f != nil && s.has[f.id] }

// List returns the members in the order in which they were added.
func (s *Symbols) List() []*Symbol { return slices.Clone(s.list) }

// Meets reports whether the sets share a symbol.
func (s *Symbols) Meets(t *Symbols) bool { return slices.ContainsFunc(s.list, t.Has) }

// MayOccur is a constant-time filter: if it is false, no member occurs in n.
func (s *Symbols) MayOccur(n *Node) bool { return s.summary&n.summary != 0 }
