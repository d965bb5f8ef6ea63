package importer

import (
	"cmp"
	"slices"
)

func isHeaderWord(t token) bool {
	return slices.ContainsFunc([]string{"ArchiveEntry", "Theorem", "Lemma", "Exercise"}, t.is)
}

// isBlockWord reports whether t opens or closes a block of an archive, and so is no name.
func isBlockWord(t token) bool {
	words := []string{"SharedDefinitions", "Definitions", "Functions", "ProgramVariables", "Variables", "Problem", "Tactic", "End"}
	return slices.ContainsFunc(words, t.is)
}

// parseArchive reads a file of KeYmaera X. It cuts the file at the headers of the entries first, so
// that a mistake in one entry does not reach the next. What stands before the first header may be
// meant for all entries, so a mistake there is one of the file.
func parseArchive(tokens []token, title string) ([]*entry, *problem) {
	cuts, trouble := headers(tokens)
	if trouble != nil {
		return nil, trouble
	}
	var entries []*entry
	shared, first := new(scope), tokens[:cuts[0]]
	p := &parser{language: keymaeraX, tokens: ended(first), predicates: predicatesIn(first)}
	headless := len(cuts) == 1 || slices.ContainsFunc(first, func(t token) bool { return t.is("Problem") })
	p.sharedDefinitions(shared, len(cuts) > 1)
	if !headless && !p.done() {
		p.unexpected("shared definitions or an entry", `only a Definitions block stands before the first ArchiveEntry "name"`)
	}
	sharedTrouble, sharedPredicates := p.trouble, predicatesIn(first[:p.next])
	if sharedTrouble != nil && !sharedTrouble.unsupported {
		return nil, sharedTrouble
	}
	read := func(part []token, headed bool) {
		p := &parser{language: keymaeraX, tokens: ended(part), predicates: predicatesIn(part), sharedPredicates: sharedPredicates}
		e := &entry{title: title, pos: p.peek().pos, shared: shared}
		p.entry(e, headed)
		e.trouble, e.newer = cmp.Or(sharedTrouble, p.trouble), p.newer
		entries = append(entries, e)
	}
	if headless {
		read(first[p.next:], false)
	}
	for i, start := range cuts[:len(cuts)-1] {
		read(tokens[start:cuts[i+1]], true)
	}
	return entries, nil
}

// headers returns where each entry with a header starts, and where the last ends.
func headers(tokens []token) (cuts []int, trouble *problem) {
	p := parser{tokens: tokens}
	for ends := 0; !p.done(); p.take() { // ends counts the End. that came just before
		switch t := p.peek(); {
		case p.atHeader():
			if cuts = append(cuts, p.next); len(cuts) > maxEntries {
				return nil, pastLimit(t.pos, "entries of an archive", maxEntries)
			}
		case len(cuts) > 0 && (t.is("SharedDefinitions") || ends > 1 && p.at("Definitions", "Functions")):
			return nil, mistake(t.pos, "move them before the first entry, or into one", "these definitions stand between entries")
		case t.is("End") && p.ahead(1).kind == wordToken && p.ahead(2).is(".") && !isBlockWord(p.ahead(1)):
			p.next, ends = p.next+2, 2
			continue
		case t.is("End") && p.ahead(1).is("."):
			p.next, ends = p.next+1, ends+1
			continue
		}
		ends = 0
	}
	return append(cuts, p.next), nil
}

func (p *parser) atHeader() bool {
	return isHeaderWord(p.peek()) && (p.ahead(1).kind == stringToken || p.ahead(2).is(":"))
}

func predicatesIn(tokens []token) map[string]bool {
	predicates := map[string]bool{}
	for i := 1; i < len(tokens); i++ {
		if (tokens[i-1].is("Bool") || tokens[i-1].is("B")) && tokens[i].kind == wordToken {
			predicates[tokens[i].text] = true
		}
	}
	return predicates
}

// sharedDefinitions reads what all entries share. In a file with no header, Definitions belong to its one entry.
func (p *parser) sharedDefinitions(s *scope, headed bool) {
	if !p.first && p.at("package") && p.ahead(1).kind == wordToken {
		for more := p.accept("package"); more; more = p.accept(".") {
			p.name()
		}
	}
	for p.accept("SharedDefinitions") || headed && p.accept("Definitions", "Functions") {
		p.block(func() { p.definition(s) })
	}
}

func (p *parser) entry(e *entry, headed bool) {
	switch t := p.peek(); {
	case headed:
		p.header(e)
	case !p.done() && !isBlockWord(t) && p.ahead(1).kind != stringToken:
		e.formula = p.formula()
	}
	for p.entryBlock(e) {
	}
	if p.accept("End") {
		if !p.at(".") {
			p.name() // the entry's label
		}
		p.expect(".", "close the entry with End.")
		p.lateTactics(e)
	}
	switch {
	case !p.done():
		p.unexpected("a block or the next entry", "an entry holds Definitions, ProgramVariables, Problem and Tactic, each closed with End.")
	case e.formula == nil:
		p.fail(mistake(e.pos, "state one: Problem formula End.", "there is no Problem"))
	}
}

// lateTactics reads the tactics that an export puts after the end of their entry. It may close the
// entry once more.
func (p *parser) lateTactics(e *entry) {
	if !p.at("Tactic") || !p.learned("a tactic after the end of its entry") {
		return
	}
	for p.accept("Tactic") {
		if p.tactic(e); p.at("End") {
			p.blockEnd()
		}
	}
}

func (p *parser) header(e *entry) {
	e.lemma = p.take().is("Lemma")
	if p.peek().kind == wordToken {
		e.title = p.take().text
		p.take()
	}
	if p.peek().kind != stringToken {
		p.unexpected("the entry's name", `write ArchiveEntry "name"`)
		return
	}
	e.title = p.take().text
	p.accept(".")
}

// entryBlock reads one block of an entry, and reports whether there was one.
func (p *parser) entryBlock(e *entry) bool {
	switch t := p.peek(); {
	case p.accept("Definitions", "Functions"):
		p.block(func() { p.definition(&e.scope) })
	case p.first && p.accept("ProgramVariables", "Variables"):
		e.first.listsVariables = true
		p.block(func() { p.variables(&e.scope) })
	case p.accept("ProgramVariables", "Variables"):
		p.block(func() { p.variables(&e.variables) })
	case p.accept("Problem"):
		if e.formula != nil {
			p.fail(mistake(t.pos, `start another entry: ArchiveEntry "name"`, "this is a second Problem"))
		}
		p.accept(".")
		e.formula = p.formula()
		p.blockEnd()
	case p.accept("Tactic") || !p.first && e.formula != nil && p.accept("Solution"):
		p.tactic(e)
	case t.kind == wordToken && p.ahead(1).kind == stringToken: // Description, Citation, Link and the like
		p.take()
		p.take()
		p.accept(".", ";")
	default:
		return false
	}
	return true
}

func (p *parser) block(item func()) {
	p.accept(".")
	for !p.done() && !isBlockWord(p.peek()) {
		item()
	}
	p.blockEnd()
}

func (p *parser) blockEnd() {
	const hint = "close the block with End. and check for a missing operator or bracket"
	p.expect("End", hint)
	p.expect(".", hint)
}
