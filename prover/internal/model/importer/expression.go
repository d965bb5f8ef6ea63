package importer

import (
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

// The dialects agree with .qdl on the order of the binary operators. They differ in how far a
// quantifier reaches, and only KeYmaera X has <-.

func (p *parser) formula() *node { return p.nested(p.equivalence) }

// equivalence groups to the left, as KeYmaeraD and KeYmaera 3 do. KeYmaera X has no such chains.
func (p *parser) equivalence() *node {
	n := p.implication()
	for count := 0; p.at("<->"); count++ {
		if count > 0 && p.language == keymaeraX || count == maxNesting/100 {
			return p.fail(mistake(p.peek().pos, "add parentheses", "'%s' cannot be chained", p.peek().raw))
		}
		n = &node{kind: chain, level: levelIff, pos: n.pos, operators: []token{p.take()}, kids: []*node{n, p.implication()}}
	}
	return n
}

func (p *parser) implication() *node {
	first := p.disjunction()
	if !p.atConverse() {
		n := p.chain(levelImplies, first, p.disjunction, "->")
		return p.unmixed(n, p.atConverse())
	}
	kids := []*node{first}
	for p.atConverse() {
		if p.take().is("<") {
			p.take()
		}
		kids = append(kids, p.disjunction())
	}
	slices.Reverse(kids) // (a <- b) <- c is c -> (b -> a)
	return p.unmixed(joined(levelImplies, "->", kids...), p.at("->"))
}

// atConverse reports whether <- comes next. After a term, x<-1 is a comparison.
func (p *parser) atConverse() bool {
	return p.language == keymaeraX && (p.at("<-") || p.at("<") && p.ahead(1).is("-") && p.peek().touches(p.ahead(1)))
}

func (p *parser) unmixed(n *node, both bool) *node {
	if both {
		return p.fail(mistake(p.peek().pos, "add parentheses", "-> and <- are mixed"))
	}
	return n
}

// chain reads the operators and operands that follow the first operand.
func (p *parser) chain(at level, first *node, operand func() *node, operators ...string) *node {
	if !p.at(operators...) || p.atKeyStar() {
		return first
	}
	n := &node{kind: chain, level: at, pos: first.pos, kids: []*node{first}}
	for p.at(operators...) && !p.atKeyStar() {
		n.operators = append(n.operators, p.take())
		n.kids = append(n.kids, operand())
	}
	return n
}

func (p *parser) disjunction() *node { return p.chain(levelOr, p.conjunction(), p.conjunction, "|") }

func (p *parser) conjunction() *node { return p.chain(levelAnd, p.unary(), p.unary, "&") }

// unary reads a comparison with the negations, modalities and quantifiers before it.
func (p *parser) unary() *node {
	if p.language == keymaera3 {
		if n := p.keyPrefix(); n != nil {
			return n
		}
	}
	switch t := p.peek(); {
	case p.accept("!"):
		return &node{kind: prefix, pos: t.pos, text: "!", kids: []*node{p.nested(p.unary)}}
	case p.accept("["):
		return p.modality(t.pos, "[", "]")
	case p.accept("<"):
		return p.modality(t.pos, "<", ">")
	case t.kind == markToken && p.accept("forall", "exists"):
		return p.quantifier(t)
	}
	left := p.term()
	if p.isFormula(left) || !p.at("=", "!=", "<", "<=", ">", ">=") {
		return left
	}
	return &node{kind: chain, level: levelComparison, pos: left.pos, operators: []token{p.take()}, kids: []*node{left, p.term()}}
}

// isFormula reports whether n is plainly no term, so that a < or > after it is no comparison.
func (p *parser) isFormula(n *node) bool {
	switch n.kind {
	case chain:
		return n.level <= levelComparison
	case reference:
		return (p.predicates[n.text] || p.sharedPredicates[n.text]) && p.atConverse()
	}
	return n.kind == quantifier || n.kind == modality || n.text == "!" || n.text == "true" || n.text == "false"
}

func (p *parser) modality(pos spec.Pos, opener, closer string) *node {
	outer := len(p.declaring)
	program := p.program()
	p.expect(closer, "close the program with "+closer+", and check the ; of its steps")
	body := p.nested(p.unary)
	for _, name := range p.declaring[outer:] {
		delete(p.declared, name)
	}
	p.declaring = p.declaring[:outer]
	if program.onlyDeclares() {
		return body
	}
	return &node{kind: modality, pos: pos, text: opener, kids: []*node{program, body}}
}

func (p *parser) program() *node {
	switch p.language {
	case keymaeraD:
		return p.nested(p.dlProgram)
	case keymaera3:
		return p.nested(p.keyProgram)
	}
	return p.nested(p.kyxProgram)
}

func (p *parser) quantifier(t token) *node {
	var binders []*binder
	body := p.unary
	switch p.language {
	case keymaeraD:
		binders, body = []*binder{p.binder()}, p.equivalence
		p.expect(".", "write forall i : C . formula")
	case keymaera3:
		binders = p.keyBinders()
	default:
		for more := true; more; more = !p.first && p.accept(",") {
			if binders = append(binders, p.binder()); p.at("'") {
				return p.fail(unsupported(p.peek().pos, primeFeature))
			}
		}
	}
	p.nesting += len(binders) - 1
	n := p.nested(body)
	p.nesting -= len(binders) - 1
	if p.trouble != nil {
		return n
	}
	for _, b := range slices.Backward(binders) {
		n = &node{kind: quantifier, pos: t.pos, text: t.text, binder: b, kids: []*node{n}}
	}
	return n
}

func (p *parser) binder() *binder {
	b := &binder{p.name().text, realSort}
	if p.language == keymaeraD && p.accept(":") {
		b.sort = p.name().text
	}
	return b
}

func (p *parser) term() *node { return p.chain(levelSum, p.product(), p.product, "+", "-") }

// product reads -a*b as (-a)*b, which is the -(a*b) of both dialects. In a/-b*c and a^-2*c the
// reach of the sign matters, and is a setting of KeYmaera X.
func (p *parser) product() *node {
	start := p.next
	factor := func() *node {
		divides := p.next > start && p.tokens[p.next-1].is("/")
		signed := p.at("-")
		n := p.signed()
		if p.at("%") {
			return p.fail(unsupported(p.peek().pos, "the remainder %%"))
		}
		if divides && signed && p.at("*", "/") && p.language != keymaera3 {
			return p.fail(mistake(n.pos, "add parentheses: a/(-b)*c or a/(-b*c)", "the reach of this sign is ambiguous"))
		}
		return n
	}
	return p.chain(levelProduct, factor(), factor, "*", "/")
}

func (p *parser) signed() *node {
	keyTerm := p.language == keymaera3 && !p.inProgram
	if keyTerm && p.at("-") && p.ahead(1).kind == numberToken && p.ahead(2).is("^") {
		if !strings.Contains(p.ahead(1).text, ".") {
			return p.keyNegativePower()
		}
		p.current.correct(p.peek().pos, "this sign is no part of the base of the power")
	}
	inExponent := p.behind(1).is("^") || p.behind(1).is("-") && p.behind(2).is("^")
	if t := p.peek(); p.accept("-") {
		return &node{kind: prefix, pos: t.pos, text: "-", kids: []*node{p.nested(p.signed)}}
	}
	base := p.atom()
	if t := p.peek(); p.accept("'") {
		base = &node{kind: prime, pos: t.pos, kids: []*node{base}}
	}
	if p.at("'") {
		return p.fail(unsupported(p.peek().pos, "a higher derivative"))
	}
	t := p.peek()
	if !p.accept("^") {
		return base
	}
	if keyTerm && inExponent {
		p.current.note(t.pos, "a^b^c is read as a^(b^c); KeYmaera 3 needs parentheses outside a program")
	}
	negative := p.at("-")
	exponent := p.nested(p.signed)
	if negative && p.at("*", "/") && p.language != keymaera3 {
		return p.fail(mistake(exponent.pos, "add parentheses: a^(-2)*c", "the reach of this sign is ambiguous"))
	}
	return &node{kind: power, pos: t.pos, kids: []*node{base, exponent}}
}

func (p *parser) atom() *node {
	if p.language == keymaera3 {
		if n := p.keyAtom(); n != nil {
			return n
		}
	}
	switch t := p.peek(); {
	case t.kind == numberToken || p.at("true", "false"):
		return &node{kind: literal, pos: t.pos, text: p.take().text}
	case t.kind == wordToken && (p.language != keymaeraX || !isBlockWord(t)):
		return p.reference()
	case p.language == keymaeraX && p.accept("."): // an unnamed parameter
		n := &node{kind: reference, pos: t.pos, text: "."}
		if index := p.peek(); index.kind == wordToken && index.text[0] == '_' && t.touches(index) {
			n.text += p.take().text
		}
		return n
	case p.language == keymaeraX && t.raw == "⎵":
		return p.fail(unsupported(t.pos, "the argument ⎵ of a predicational"))
	case p.accept("("):
		n := p.formula()
		if p.at(",") && p.language == keymaeraX {
			return p.fail(unsupported(t.pos, "tuples"))
		}
		p.expect(")", "close the parenthesis, or add a missing operator such as *")
		return n
	}
	return p.unexpected("a term or formula", "an operand is missing, or an operator is misspelt")
}

func (p *parser) reference() *node {
	t := p.name()
	n := &node{kind: reference, pos: t.pos, text: t.text, inProgram: p.inProgram, declared: p.declared[t.text]}
	switch {
	case p.language != keymaeraX:
	case !p.first && p.at("{") && spelling(p.tokens[p.next:min(p.next+6, len(p.tokens))]) == " { | ^ @ | }": // a program that is no game
		p.next += 6
	case isPlaceholder(t):
		return p.fail(unsupported(t.pos, "the placeholder of an exercise"))
	case p.at("<") && p.ahead(1).is("<"):
		return p.fail(unsupported(t.pos, "the interpreted function %.40s", t.text))
	case p.at("{") || p.at("(") && p.ahead(1).is("|"):
		return p.fail(unsupported(t.pos, "the predicational or functional %.40s", t.text))
	}
	if n.brackets = p.accept("("); n.brackets {
		p.list(")", func() { n.kids = append(n.kids, p.nested(p.term)) })
	}
	return n
}

const primeFeature = "a prime outside the left side of an ODE"

// equations reads x' = e, ... into an ODE whose domain is true.
func (p *parser) equations(opener token) *node {
	n := &node{kind: evolution, pos: opener.pos, kids: []*node{truth(opener.pos, "true")}}
	for more := true; more; more = p.accept(",") {
		location := p.reference()
		if p.language == keymaeraX && p.at(",", "&", "}") {
			return p.fail(unsupported(location.pos, "the ODE symbol %.40s", location.text))
		}
		p.expect("'", "an ODE is a list of equations x' = e")
		if p.at("'") {
			return p.fail(unsupported(p.peek().pos, "a higher derivative"))
		}
		p.expect("=", "write x' = e")
		n.kids = append(n.kids, location, p.term())
	}
	return n
}

// assignment reads what follows the location.
func (p *parser) assignment(location *node) *node {
	if p.at("'") && p.ahead(1).is(":=") {
		return p.fail(unsupported(p.peek().pos, primeFeature))
	}
	p.expect(":=", "assign with :=, and put an ODE in braces")
	location.inProgram = false
	n := &node{kind: assignment, pos: location.pos, kids: []*node{location}}
	if !p.accept("*") {
		n.kids = append(n.kids, p.term())
	}
	return n
}
