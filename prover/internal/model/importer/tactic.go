package importer

import (
	"slices"
	"strings"
)

// A tactic of KeYmaera X names invariants, but says where they belong only by the shape of its
// proof. So they are offered to each loop or ODE that they fit, and the search drops the wrong ones.

const (
	maxSuggestions = 32 // formulas that are taken from a tactic
	maxSites       = 32 // loops and ODEs that they are offered to
)

// suggestion is a formula of a tactic.
type suggestion struct {
	hint   *hint
	target kind // loop, evolution, or test for a cut that is meant for no program
}

// site is a resolved loop or ODE, with what surrounds it.
type site struct {
	node  *node
	place place
}

// tactic reads a Tactic block up to its end. The first that suggests anything counts.
func (p *parser) tactic(e *entry) {
	targets := map[string]kind{"loop": loop, "throughout": loop, "dC": evolution, "diffCut": evolution, "diffInvariant": evolution, "cut": test}
	wanted, seen := len(e.suggestions) == 0 && !p.first, map[string]bool{}
	for !p.done() && (!p.at("End") || !p.ahead(1).is(".")) {
		t := p.take()
		if t.is("Problem") && !p.first {
			p.fail(mistake(t.pos, "close the tactic with End. and check the header of the next entry", "this Problem stands in a tactic"))
		}
		target, known := targets[t.text]
		if !wanted || !known || t.kind != wordToken || !p.accept("(") {
			continue
		}
		for _, tokens := range p.tacticFormulas() {
			if key := t.text + spelling(tokens); !seen[key] && len(e.suggestions) < maxSuggestions {
				seen[key] = true
				e.suggest(p.hint(tokens, false), target)
			}
		}
	}
	p.blockEnd()
}

func spelling(tokens []token) string {
	var text strings.Builder
	for _, t := range tokens {
		text.WriteString(" " + t.text)
	}
	return strings.ReplaceAll(text.String(), " ( )", "")
}

// tacticFormulas reads "p", the older {`p`}, or a list of either with :: between its members.
func (p *parser) tacticFormulas() (formulas [][]token) {
	for more := true; more; more = p.accept("::") {
		var tokens []token
		switch t := p.peek(); {
		case t.kind == stringToken:
			p.take()
			t.pos.Column++
			if inside, trouble := lex(t.raw[1:len(t.raw)-1], keymaeraX, t.pos); trouble == nil {
				tokens = inside[:len(inside)-1]
			}
		case t.is("{") && p.ahead(1).raw == "`":
			for p.next += 2; !p.done() && p.peek().raw != "`" && !p.at("End"); {
				tokens = append(tokens, p.take())
			}
		}
		for len(tokens) > 0 {
			end := slices.IndexFunc(tokens, func(t token) bool { return t.is("::") })
			if end < 0 {
				end = len(tokens)
			}
			if end > 0 && !tokens[0].is("nil") {
				formulas = append(formulas, tokens[:end])
			}
			tokens = tokens[min(end+1, len(tokens)):]
		}
	}
	return formulas
}

// suggest keeps a formula that could be read. A cut of [loop]p or [ODE]p suggests p.
func (e *entry) suggest(h *hint, target kind) {
	if f := h.formula; target == test && f.kind == modality {
		if target, h.formula = f.kids[0].kind, f.kids[1]; f.text != "[" || target != loop && target != evolution {
			return
		}
	}
	if h.suggested = true; h.trouble == nil {
		e.suggestions = append(e.suggestions, suggestion{h, target})
	}
}

// followTactic gives the suggestions to the loops and ODEs that have no annotation. It adds no symbol
// and no note to the entry.
func (r *resolver) followTactic(known map[*symbol]bool) {
	e, sites := r.entry, r.sites[:min(len(r.sites), maxSites)]
	symbols, notes := e.symbols, e.notes
	loops := slices.DeleteFunc(slices.Clone(sites), func(s site) bool { return s.node.kind != loop })
	invariants := e.suggested(loop)
	for _, s := range sites {
		if len(s.node.hints) > 0 {
			continue
		}
		offered := e.suggested(s.node.kind)
		if s.node.kind == loop && len(invariants) == len(loops) { // one for each, in order
			i := slices.IndexFunc(loops, func(l site) bool { return l.node == s.node })
			offered = invariants[i : i+1]
		}
		if r.offer(s, offered, known); len(s.node.hints) == 0 {
			r.offer(s, e.suggested(test), known)
		}
	}
	e.symbols, e.notes, r.trouble = symbols, notes, nil
}

func (e *entry) suggested(target kind) (hints []*hint) {
	for _, s := range e.suggestions {
		if s.target == target {
			hints = append(hints, s.hint)
		}
	}
	return hints
}

// offer adds the hints that speak of what the site changes, and of no symbol that the theorem lacks.
// An ODE takes none with a modality, which no domain may hold.
func (r *resolver) offer(s site, hints []*hint, known map[*symbol]bool) {
	written := map[*symbol]bool{}
	r.walk(s.node, func(n *node) {
		for _, location := range n.locations() {
			written[location.symbol] = true
		}
	})
	for _, h := range hints {
		r.place = s.place
		resolved := r.hint(h, s.node)
		fits, foreign := false, resolved.trouble != nil || r.trouble != nil
		if !foreign {
			r.walk(resolved.formula, func(n *node) {
				fits = fits || written[n.symbol]
				foreign = foreign || n.symbol != nil && !known[n.symbol] || n.kind == modality && s.node.kind == evolution
			})
		}
		if fits && !foreign && r.trouble == nil {
			s.node.hints = append(s.node.hints, resolved)
		} else {
			r.entry.hints = slices.DeleteFunc(r.entry.hints, func(other *hint) bool { return other == resolved })
		}
	}
}
