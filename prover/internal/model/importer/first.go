package importer

import (
	"math/big"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

// The first release refused some entries of a .kyx file that are read now. Its certificates lack them,
// and its hints files use the names that the other entries had without them. So the parser and the
// resolver can also read as it did. Whatever they learn to read must stay refused in that reading.

// firstEntry is what only the first reading knows of an entry.
type firstEntry struct {
	listsVariables bool            // it has ProgramVariables, perhaps with none
	overlooked     map[string]bool // names that may be defined in text that the first release passed over
	misread        bool            // the problem takes one of them for undefined
}

// ReadFirst reads a .kyx file as the first release did. It returns nil if that release read no entry,
// or may have taken one for another formula than it is.
func ReadFirst(name string, data []byte) *Model {
	source := spec.NewSource(name, data)
	entries := firstReading(source)
	if len(readByPosition(entries)) == 0 || slices.ContainsFunc(entries, func(e *entry) bool { return e.trouble == nil && e.first.misread }) {
		return nil
	}
	model, _ := assemble(source, keymaeraX, entries) // nil if it refused the file
	return model
}

// firstReading returns the translated entries, or none if the first release refused the file. A .dl file
// needs no such reading, since it has one entry.
func firstReading(source spec.Source) []*entry {
	if ending(source.Name) != ".kyx" {
		return nil
	}
	start := spec.Pos{Line: 1, Column: 1}
	tokens, trouble := lex(source.Text, keymaeraX, start)
	if trouble != nil { // KeYmaera X has no reading to differ from, so \\" may close a string
		tokens, trouble = lex(strings.NewReplacer(`\\"`, `  "`, `\\`, `\\`).Replace(source.Text), keymaeraX, start)
	}
	if trouble != nil {
		return nil
	}
	for i, t := range tokens {
		if t.raw == "•" {
			tokens[i] = token{kind: strayToken, raw: t.raw, pos: t.pos}
		}
	}
	entries := parseFirst(tokens, titleOf(source))
	nameEntries(entries, nil)
	translateAll(entries, keymaeraX)
	return entries
}

// parseFirst is parseArchive for the first release. To that, only SharedDefinitions at the very start
// were shared, and any other text before the first header was an entry.
func parseFirst(tokens []token, title string) (entries []*entry) {
	whole, cuts := parser{tokens: tokens}, []int{0}
	for ; !whole.done(); whole.take() {
		if whole.atHeader() {
			cuts = append(cuts, whole.next)
		}
	}
	if len(cuts) > maxEntries+1 {
		return nil
	}
	cuts = append(cuts, whole.next)
	shared, predicates, overlooked := new(scope), predicatesIn(tokens), map[string]bool{}
	for i, start := range cuts[:len(cuts)-1] {
		part := tokens[start:cuts[i+1]]
		p := &parser{language: keymaeraX, first: true, tokens: ended(part), predicates: predicates}
		if i == 0 {
			if p.sharedDefinitions(shared, false); p.trouble != nil {
				return nil
			}
			if p.done() && len(cuts) > 2 {
				continue
			}
		}
		e := &entry{title: title, pos: p.peek().pos, shared: shared, first: &firstEntry{overlooked: overlooked}}
		p.entry(e, i > 0)
		if e.trouble, entries = p.trouble, append(entries, e); e.trouble != nil || i == 0 {
			overlook(overlooked, part, i > 0)
		}
	}
	return entries
}

// overlook adds the names that a refused entry, or the text before the first header, may define for the others.
func overlook(names map[string]bool, part []token, headed bool) {
	if headed {
		_, between := headers(ended(part))
		if between == nil {
			return
		}
		part = part[slices.IndexFunc(part, func(t token) bool { return t.pos == between.pos }):]
	}
	p, s := &parser{language: keymaeraX, tokens: ended(part), predicates: predicatesIn(part)}, new(scope)
	p.sharedDefinitions(s, true)
	unread := part[min(p.next, len(part)):]
	if p.trouble != nil {
		unread = part
	}
	for _, d := range s.order {
		names[d.name] = names[d.name] || d.defined()
	}
	for name := range s.imports {
		names[name] = names[name] || !isConditional(name)
	}
	if p.trouble != nil || !slices.ContainsFunc(unread, func(t token) bool { return t.is("Problem") }) { // or it is an entry
		for _, t := range unread {
			names[t.text] = names[t.text] || t.kind == wordToken
		}
	}
}

// isConditional reports whether the first release read a function as a conditional term.
func isConditional(name string) bool { return name == "abs" || name == "min" || name == "max" }

// firstReference returns what the first release had against a use of a name, in its reading. The
// declaration may be nil.
func (r *resolver) firstReference(n *node, d *declaration) *problem {
	first := r.entry.first
	if first == nil || d != nil && d.defined() {
		return nil
	}
	if first.overlooked[n.text] && !r.inHint && (d == nil || isConditional(n.text) && len(d.params) > 0) {
		first.misread = true // a symbol that the entry declares is not, since it stands for any definition
	}
	switch {
	case n.text == "sqrt" && len(n.kids) > 0 && (d == nil || d.role == functionRole && len(d.params) > 0):
		return unsupported(n.pos, "the function sqrt")
	case d != nil && d.role == predicateRole && n.kind != call && len(d.params) == len(n.kids):
		return unsupported(n.pos, "the predicate symbol %.40s with no definition", n.text)
	}
	return nil
}

// firstPower returns what the first release had against a power with resolved kids, in its reading.
func (r *resolver) firstPower(n *node, exponent *big.Rat) *problem {
	switch {
	case r.entry.first == nil || exponent == nil:
	case !exponent.IsInt():
		return unsupported(n.pos, "a power with a fractional exponent")
	case exponent.Sign() < 0:
		if base := r.constant(n.kids[0]); base == nil || base.Sign() == 0 {
			return unsupported(n.pos, "a negative power of a term that may be 0")
		}
	}
	return nil
}

func readByPosition(entries []*entry) map[spec.Pos]*entry {
	read := map[spec.Pos]*entry{}
	for _, e := range entries {
		if e.trouble == nil {
			read[e.pos] = e
		}
	}
	return read
}

// keepNames tells the symbols and definitions of the entries what an earlier reading calls them.
func keepNames(entries, first []*entry) {
	read := readByPosition(first)
	if len(read) == 0 {
		return
	}
	w := write(first, new(budget))
	for _, e := range entries {
		old := read[e.pos]
		if old == nil {
			continue
		}
		for _, s := range e.symbols {
			s.firstName = w.names.names[s.key()]
		}
		names := map[string]string{}
		for _, def := range old.definitions {
			names[def.declared.name] = w.defined[def]
		}
		for _, def := range e.definitions {
			if def.trouble == nil {
				def.firstName = names[def.declared.name]
			}
		}
	}
}
