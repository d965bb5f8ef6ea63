package importer

import (
	"fmt"
	"strings"
)

// parseProblem reads a file of KeYmaera 3: blocks of declarations, and one problem.
func parseProblem(tokens []token, title string) *entry {
	e := &entry{title: title, pos: tokens[0].pos, shared: new(scope)}
	p := &parser{language: keymaera3, tokens: tokens, predicates: map[string]bool{}, sorts: map[string]bool{}, declared: map[string]bool{}, current: e}
	for !p.done() {
		p.keyBlock()
	}
	if e.formula == nil {
		p.fail(mistake(e.pos, `state one: \problem { formula }`, `there is no \problem`))
	}
	e.trouble = p.trouble
	return e
}

func (p *parser) keyBlock() {
	switch e, t := p.current, p.peek(); {
	case p.accept(`\sorts`):
		p.keyDeclarations(p.keySorts)
	case p.accept(`\functions`):
		p.keyDeclarations(p.keyFunction)
	case p.accept(`\predicates`):
		p.keyDeclarations(p.keyPredicate)
	case p.accept(`\programVariables`):
		p.keyDeclarations(p.keyVariables)
	case p.accept(`\settings`, `\proof`):
		p.skipBraces()
	case p.accept(`\problem`):
		if e.formula != nil {
			p.fail(mistake(t.pos, "put it in a file of its own", `this is a second \problem`))
		}
		p.expect("{", `write \problem { formula }`)
		e.formula = p.formula()
		p.expect("}", "close the problem with }, and check for a missing operator or bracket")
	case isKeyword(t): // such as \rules and \include, which could add to what is true
		p.fail(unsupported(t.pos, "the block %.40s", t.text))
	default:
		p.unexpected("a block", `a file holds \sorts, \functions, \predicates, \programVariables and \problem`)
	}
}

// isKeyword reports whether t is a word after a backslash.
func isKeyword(t token) bool {
	return t.kind == markToken && strings.HasPrefix(t.text, `\`) && leadingWord(t.text[1:]) != ""
}

func (p *parser) skipBraces() {
	p.expect("{", "put the block in braces")
	for open := 1; open > 0; p.take() {
		switch {
		case p.done():
			p.unexpected("'}'", "close the block")
			return
		case p.at("{"):
			open++
		case p.at("}"):
			open--
		}
	}
}

func (p *parser) keyDeclarations(item func()) {
	if p.at("(") {
		p.fail(unsupported(p.peek().pos, "declarations that depend on an option"))
	}
	p.expect("{", "put the declarations in braces")
	for !p.done() && !p.at("}") {
		item()
		p.refuseKeyword()
		p.expect(";", "end each declaration with ;")
	}
	p.expect("}", "close the block with }")
}

func (p *parser) refuseKeyword() {
	if t := p.peek(); isKeyword(t) {
		p.fail(unsupported(t.pos, "the keyword %.40s", t.text))
	}
}

// keyFeature names the construct of KeYmaera 3 that an unexpected next token belongs to, or returns "".
func (p *parser) keyFeature() string {
	before, t, after := p.behind(1), p.peek(), p.ahead(1)
	suffix := before.kind == wordToken || before.is(")")
	switch {
	case p.language != keymaera3 || p.inProgram:
	case t.is(`\(`):
		return gameFeature
	case p.at(`\[[`, `\<<`):
		return "the temporal modality " + t.text
	case t.is("*") && after.is(":="):
		return "an anonymous update"
	case t.kind == stringToken || t.raw == "'" && p.ahead(2).raw == "'":
		return "a string or character"
	case t.raw == "#":
		return "a name with #"
	case before.raw == "0" && before.touches(t) && strings.HasPrefix(t.raw, "x"):
		return "a hexadecimal number"
	case suffix && t.is("[") && before.touches(t):
		return "an array or a list of dependencies"
	case suffix && (t.is(".") && after.kind == wordToken || t.is(":") && after.is(":") || t.is("@") && after.is("pre")):
		return "an attribute or a qualified name"
	}
	return ""
}

func (p *parser) keySorts() {
	p.refuseKeyword()
	for more := true; more; more = p.accept(",") {
		p.sorts[p.name().text] = true
	}
}

func (p *parser) keySort() string {
	p.refuseKeyword()
	switch t := p.name(); {
	case t.text == "R":
	case !p.sorts[t.text]:
		p.fail(unsupported(t.pos, `the sort %.40s, which is not R and not under \sorts`, t.text))
	case t.text == realSort:
		return "own " + t.text
	default:
		return t.text
	}
	return realSort
}

// keyHead reads a name and the sorts of its parameters.
func (p *parser) keyHead(is role, result string) *declaration {
	t := p.name()
	d := &declaration{name: t.text, pos: t.pos, role: is, result: result}
	if p.accept("(") {
		p.list(")", func() { d.params = append(d.params, binder{sort: p.keySort()}) })
	}
	return d
}

func (p *parser) keyFunction() {
	is, external, vague := functionRole, false, false
	for p.at(`\external`, `\nonRigid`) {
		if p.take().is(`\external`) {
			external = true
		} else if vague = !p.accept("["); !vague {
			if vague = p.accept("HeapDependent"); !vague {
				is = variableRole
				p.expect("Location", `write \nonRigid[Location]`)
			}
			p.expect("]", `write \nonRigid[Location]`)
		}
	}
	d := p.keyHead(is, p.keySort())
	if d.external = external; vague {
		d.trouble = unsupported(d.pos, `the \nonRigid function %.40s, which is no location`, d.name)
	}
	p.declare(&p.current.scope, d)
}

func (p *parser) keyPredicate() {
	p.refuseKeyword()
	d := p.keyHead(predicateRole, formulaSort)
	p.predicates[d.name] = true
	p.declare(&p.current.scope, d)
}

// keyVariables reads R x, y. In a program it declares them for the rest of the file too.
func (p *parser) keyVariables() {
	sort := p.keySort()
	for more := true; more; more = p.accept(",") {
		d := p.keyHead(variableRole, sort)
		if p.declare(&p.current.variables, d); !p.declared[d.name] {
			p.declared[d.name], p.declaring = true, append(p.declaring, d.name)
		}
	}
}

// keyBinders reads R x; or R x. or R x, y; or (R x; C i).
func (p *parser) keyBinders() (binders []*binder) {
	group := func() {
		sort := p.keySort()
		for more := true; more; more = p.accept(",") {
			if binders = append(binders, &binder{p.name().text, sort}); p.inProgram && p.at("(") {
				p.fail(unsupported(p.peek().pos, "a quantifier over functions"))
			}
		}
	}
	if p.accept("(") {
		for more := true; more; more = p.accept(";") {
			group()
		}
		p.expect(")", `write \forall (R x; R y) formula`)
	} else if group(); !p.accept(";", ".") {
		p.unexpected("';' or '.'", `write \forall R x; formula`)
	}
	return binders
}

// keyPrefix reads a formula that starts with a modality or an update, or returns nil.
func (p *parser) keyPrefix() *node {
	switch t := p.peek(); {
	case p.accept(`\[`):
		return p.modality(t.pos, "[", `\]`)
	case p.accept(`\<`):
		return p.modality(t.pos, "<", `\>`)
	case p.accept("{"):
		return p.keyUpdate(t)
	}
	return nil
}

const updateFeature = "an update of a term"

// keyUpdate reads {x := e || y := f} p, which assigns at the same time.
func (p *parser) keyUpdate(opener token) *node {
	update, written := &node{kind: assignment, pos: opener.pos}, map[string]bool{}
	for more := true; more; more = p.accept("||", ",") {
		p.refuseKeyword()
		location := p.reference()
		if written[location.text] {
			p.fail(unsupported(location.pos, "an update that writes %.40s twice", location.text))
		}
		written[location.text] = true
		p.expect(":=", "an update reads {x := e || y := f}")
		update.kids = append(update.kids, location, p.term())
	}
	p.expect("}", "close the update with }")
	var body *node
	if p.at("!", "{", `\[`, `\<`) || p.peek().kind == markToken && p.at("forall", "exists") {
		body = p.nested(p.unary)
	} else if body = p.nested(p.atom); !p.isKeyFormula(body) {
		return p.fail(unsupported(opener.pos, updateFeature))
	}
	return &node{kind: modality, pos: opener.pos, text: "[", kids: []*node{update, body}}
}

func (p *parser) isKeyFormula(n *node) bool {
	comparison := len(n.kids) == 2 && p.current.scope.names[n.text] == nil && keyOperators[n.text].level == levelComparison
	return p.isFormula(n) || n.kind == reference && (p.predicates[n.text] || comparison)
}

// keyAtom reads a term that only KeYmaera 3 has, or returns nil.
func (p *parser) keyAtom() *node {
	switch t, next := p.peek(), p.ahead(1); {
	case t.is(".") && next.kind == numberToken && t.touches(next):
		p.take()
		return &node{kind: literal, pos: t.pos, text: "0." + p.take().text}
	case p.accept(`\if`):
		return p.keySelection(t, `\then`, `\else`, func() *node { return p.nested(p.atom) })
	case p.inProgram && p.accept("if"):
		n := p.keySelection(t, "then", "else", p.formula)
		p.expect("fi", "close the conditional term with fi")
		return n
	case t.is("{"):
		return p.fail(unsupported(t.pos, updateFeature))
	case isKeyword(t):
		p.refuseKeyword()
	}
	return nil
}

func (p *parser) keySelection(opener token, then, otherwise string, part func() *node) *node {
	form := fmt.Sprintf("write %s (p) %s (a) %s (b)", opener.text, then, otherwise)
	condition := part()
	p.expect(then, form)
	first := part()
	p.expect(otherwise, form)
	second := part()
	if p.isKeyFormula(first) {
		return joined(levelAnd, "&", joined(levelImplies, "->", condition, first), joined(levelImplies, "->", negated(condition), second))
	}
	return &node{kind: selection, pos: opener.pos, kids: []*node{condition, first, second}}
}

// keyNegativePower reads -2^2 as KeYmaera 3 does outside programs, where a sign and an integer are
// one number.
func (p *parser) keyNegativePower() *node {
	sign := p.take()
	number := p.take()
	p.current.note(sign.pos, "KeYmaera 3 reads this sign as part of the number, so the base of the power is -%.40s", number.text)
	base := &node{kind: prefix, pos: sign.pos, text: "-", kids: []*node{{kind: literal, pos: number.pos, text: number.text}}}
	return &node{kind: power, pos: p.take().pos, kids: []*node{base, p.nested(p.signed)}}
}
