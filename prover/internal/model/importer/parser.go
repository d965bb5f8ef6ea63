package importer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/qdl-prover/qdl/spec"
)

// parser reads tokens into nodes. After a problem it sees only the end, so every loop stops.
type parser struct {
	language   dialect
	tokens     []token
	next       int
	trouble    *problem
	nesting    int
	predicates map[string]bool // the names that the entry declares as Bool

	sharedPredicates map[string]bool // likewise, for the shared definitions of an archive
	first            bool            // it refuses what the first release refused
	newer            *problem        // the first thing that it read and the second release refused

	// Only for KeYmaera 3, whose programs have a grammar of their own and may declare variables.
	current   *entry
	sorts     map[string]bool
	inProgram bool
	declared  map[string]bool // the program variables whose declaration surely reaches the next token
	declaring []string        // the same in order, so that a modality can take back its own
}

// ahead returns the token that many places after the next one.
func (p *parser) ahead(places int) token {
	if p.trouble != nil {
		return p.tokens[len(p.tokens)-1]
	}
	return p.tokens[min(p.next+places, len(p.tokens)-1)]
}

// behind returns the token that many places before the next one, or an endToken.
func (p *parser) behind(places int) token {
	if places > p.next {
		return token{}
	}
	return p.tokens[p.next-places]
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) done() bool { return p.peek().kind == endToken }

func (p *parser) take() token {
	t := p.peek()
	if t.kind != endToken {
		p.next++
	}
	return t
}

func (p *parser) at(texts ...string) bool {
	t := p.peek()
	return slices.ContainsFunc(texts, t.is)
}

func (p *parser) accept(texts ...string) bool {
	found := p.at(texts...)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(text, hint string) {
	if !p.accept(text) {
		p.unexpected("'"+text+"'", hint)
	}
}

func (p *parser) unexpected(wanted, hint string) *node {
	t := p.peek()
	found := fmt.Sprintf("%.40q", t.raw)
	switch feature := p.keyFeature(); {
	case feature != "":
		return p.fail(unsupported(t.pos, "%s", feature))
	case t.kind == endToken:
		found = "the end of the text"
	case t.raw == string(unicode.ReplacementChar):
		return p.fail(notText(t.pos))
	}
	return p.fail(mistake(t.pos, hint, "expected %s, found %s", wanted, found))
}

// fail records the first problem, and returns a node to go on with.
func (p *parser) fail(trouble *problem) *node {
	if p.trouble == nil {
		p.trouble = trouble
	}
	return truth(trouble.pos, "true")
}

func truth(pos spec.Pos, value string) *node { return &node{kind: literal, pos: pos, text: value} }

// nested guards the recursion of the parser, and so the depth of its trees.
func (p *parser) nested(parse func() *node) *node {
	if p.nesting >= maxNesting {
		return p.fail(pastLimit(p.peek().pos, "nesting of an imported model", maxNesting))
	}
	p.nesting++
	n := parse()
	p.nesting--
	return n
}

// separated reads one or more items with the operator between them.
func (p *parser) separated(operator string, item func() *node) []*node {
	items := []*node{item()}
	for p.accept(operator) {
		items = append(items, item())
	}
	return items
}

// list reads any number of items with commas between them, and the closing bracket.
func (p *parser) list(closer string, item func()) {
	if !p.at(closer) {
		for item(); p.accept(","); {
			item()
		}
	}
	p.expect(closer, "separate the items with commas, and close the list with "+closer)
}

func (p *parser) name() token {
	t := p.peek()
	if t.kind != wordToken || p.language == keymaeraX && isBlockWord(t) {
		p.unexpected("a name", "a name starts with a letter, and goes on with letters, digits and _")
		return t
	}
	return p.take()
}

// condition reads a formula in parentheses.
func (p *parser) condition(form string) *node {
	p.expect("(", form)
	condition := p.formula()
	p.expect(")", "close the condition")
	return condition
}

// annotations reads all that follow a program. What it cannot read becomes a hint with a problem.
func (p *parser) annotations() []*hint {
	var hints []*hint
	for p.at("@") {
		pos, word := p.take().pos, p.name().text
		p.expect("(", "write @invariant(formula, ...)")
		items := p.items()
		if word == "variant" && len(items) == 2 && len(items[0]) == 1 && p.language == keymaera3 { // @variant($n, p)
			items = [][]token{slices.Concat(items[0], []token{{kind: markToken, text: "."}}, items[1])}
		}
		switch {
		case word == "invariant" || word == "variant" || !p.first && (word == "candidate" || word == "strengthen"):
			for _, tokens := range items {
				hints = append(hints, p.hint(tokens, word == "variant"))
			}
		case word == "solution" || !p.first && word == "weaken": // the prover finds these itself
		default:
			hints = append(hints, &hint{pos: pos, trouble: unsupported(pos, "the annotation @%.40s", word)})
		}
	}
	return hints
}

// items splits the tokens up to the closing parenthesis at their outermost commas.
func (p *parser) items() [][]token {
	var items [][]token
	for start, parentheses, others := p.next, 0, 0; !p.done(); {
		switch t := p.take(); {
		case parentheses == 0 && (t.is(")") || others == 0 && t.is(",")):
			if p.next-1 > start {
				items = append(items, p.tokens[start:p.next-1])
			}
			if start = p.next; t.is(")") {
				return items
			}
		case t.is("("):
			parentheses++
		case t.is(")"):
			parentheses--
		case t.is("{"):
			others++
		case t.is("}"):
			others--
		}
	}
	p.unexpected("')'", "close the annotation")
	return nil
}

func (p *parser) hint(tokens []token, variant bool) *hint {
	// Each annotation inside another copies its tokens again, so few may nest.
	const annotationDepth = maxNesting / 8
	inner := *p
	inner.tokens, inner.next, inner.trouble, inner.nesting = ended(tokens), 0, nil, p.nesting+annotationDepth
	h := &hint{pos: tokens[0].pos, variant: variant}
	if variant && inner.ahead(1).is(".") {
		counter := &binder{inner.name().text, realSort}
		inner.take()
		h.formula = &node{kind: quantifier, pos: h.pos, text: "exists", binder: counter, kids: []*node{inner.formula()}}
	} else {
		h.formula = inner.formula()
	}
	if !inner.done() {
		inner.unexpected("the end of the hint", "an operator may be missing")
	}
	h.trouble = inner.trouble
	return h
}

func isPlaceholder(t token) bool { return len(t.text) > 2 && strings.Trim(t.text, "_") == "" }
