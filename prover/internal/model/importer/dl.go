package importer

// parseSequent reads a file of KeYmaeraD: declarations, then assumptions |- goals.
func parseSequent(tokens []token, title string) *entry {
	p := &parser{language: keymaeraD, tokens: tokens}
	e := &entry{title: title, pos: p.peek().pos, shared: new(scope)}
	if p.accept("{") {
		p.list("}", func() { p.dlDeclaration(&e.scope) })
	}
	var assumptions []*node
	if !p.at("|-") {
		assumptions = p.separated(",", p.formula)
	}
	turnstile := p.peek()
	p.expect("|-", "a model reads: assumption, ... |- goal, ...")
	e.formula = truth(turnstile.pos, "false")
	if !p.done() {
		e.formula = joined(levelOr, "|", p.separated(",", p.formula)...)
	}
	if !p.done() {
		p.unexpected("the end of the file", "separate goals with commas, and check for a missing operator or bracket")
	}
	if len(assumptions) > 0 {
		e.formula = joined(levelImplies, "->", joined(levelAnd, "&", assumptions...), e.formula)
		e.formula.operators[0].pos = turnstile.pos
	}
	e.trouble = p.trouble
	return e
}

func (p *parser) dlDeclaration(s *scope) {
	const form = "a declaration reads: name : (Sort, ...) -> Sort"
	t := p.name()
	d := &declaration{name: t.text, pos: t.pos, role: functionRole}
	p.expect(":", form)
	p.expect("(", form)
	p.list(")", func() { d.params = append(d.params, binder{sort: p.name().text}) })
	if !p.accept("=>", "->") {
		p.unexpected("'->'", form)
	}
	d.result = p.name().text
	p.declare(s, d)
}

// dlProgram reads a sequence of choices: ++ binds tighter than ; here.
func (p *parser) dlProgram() *node {
	choice := func() *node { return joined(levelChoice, "++", p.separated("++", p.dlStep)...) }
	return joined(levelSequence, ";", p.separated(";", choice)...)
}

func (p *parser) dlStep() *node {
	switch t := p.peek(); {
	case p.accept("("):
		return p.groupEnd()
	case p.accept("?"):
		return tested(t.pos, p.formula())
	case p.accept("forall"):
		b := p.binder()
		var n *node
		if p.at("{") {
			n = p.braced(p.dlEvolution)
		} else {
			n = p.assignment(p.reference())
		}
		n.pos, n.binder = t.pos, b
		return n
	case p.at("{") && p.atEquation():
		return p.braced(p.dlEvolution)
	case p.at("{"):
		return p.braced(p.dlLoop)
	case t.kind == wordToken:
		return p.assignment(p.reference())
	}
	return p.unexpected("a step of a program", "a step is x := e, ?p, {x' = e; domain}, {...}* or (...); no ; follows the last")
}

func (p *parser) dlLoop() *node {
	opener, body := p.take(), p.program()
	p.expect("}", "close the loop with }*, and separate steps with ; or ++")
	p.expect("*", "braces make a loop, {...}*; group programs with parentheses")
	return &node{kind: loop, pos: opener.pos, kids: []*node{body}, hints: p.annotations()}
}

// groupEnd reads a program and the parenthesis that closes it.
func (p *parser) groupEnd() *node {
	n := p.program()
	p.expect(")", "close the parenthesis, and separate steps with ; or ++")
	return n
}

// atEquation reports whether the brace that comes next opens an ODE.
func (p *parser) atEquation() bool {
	if p.ahead(1).kind != wordToken {
		return false
	}
	after := 2
	for open := 0; p.ahead(after).is("(") || open > 0 && p.ahead(after).kind != endToken; after++ {
		if p.ahead(after).is("(") {
			open++
		} else if p.ahead(after).is(")") {
			open--
		}
	}
	return p.ahead(after).is("'") && !p.ahead(after+1).is(":=")
}

func (p *parser) dlEvolution() *node {
	n := p.equations(p.take())
	if p.accept(";") {
		n.kids[0] = p.formula()
	}
	p.expect("}", "an ODE reads {x' = v, v' = a; domain}")
	n.hints = p.annotations()
	return n
}
