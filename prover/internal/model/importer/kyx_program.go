package importer

const gameFeature = "hybrid games"

// kyxProgram reads a choice of sequences. A step follows another with no operator between them.
func (p *parser) kyxProgram() *node {
	n := joined(levelChoice, "++", p.separated("++", p.kyxSequence)...)
	if p.at("∩") || p.at("-") && p.ahead(1).is("-") {
		return p.fail(unsupported(p.peek().pos, gameFeature))
	}
	return n
}

func (p *parser) kyxSequence() *node {
	var steps []*node
	for len(steps) == 0 || !p.atSequenceEnd() {
		steps = append(steps, p.kyxStep())
		for p.accept(";") {
		}
		if p.at("^", "×") {
			p.fail(unsupported(p.peek().pos, gameFeature))
		}
	}
	return joined(levelSequence, ";", steps...)
}

func (p *parser) atSequenceEnd() bool {
	return p.done() || p.at("}", "]", ">", "++", "-", "∩") || isBlockWord(p.peek())
}

func (p *parser) kyxStep() *node {
	var n *node
	switch t := p.peek(); {
	case p.at("{"):
		return p.kyxRepetition()
	case p.at("if") && p.ahead(1).is("("):
		return p.nested(p.kyxBranch)
	case p.accept("?"):
		n = tested(t.pos, p.formula())
	case t.kind != wordToken:
		return p.unexpected("a step of a program", "a step is x := e; or ?p; or {x' = e} or {...}* or if (p) {...}")
	default:
		n = p.reference()
		if p.at("^") {
			return p.fail(unsupported(p.peek().pos, gameFeature))
		}
		if p.at(";") || p.atSequenceEnd() {
			n.kind = call
		} else {
			n = p.assignment(n)
		}
	}
	if !p.atSequenceEnd() {
		p.expect(";", "end each assignment and test with ;")
	}
	return n
}

// kyxRepetition reads a block, and its star and annotations if it has them.
func (p *parser) kyxRepetition() *node {
	pos, n := p.peek().pos, p.braced(p.kyxBlock)
	n.hints = append(n.hints, p.annotations()...)
	if p.accept("*") {
		return &node{kind: loop, pos: pos, kids: []*node{n}, hints: p.annotations()}
	}
	return n
}

// kyxBlock reads an ODE or a program in braces.
func (p *parser) kyxBlock() *node {
	var n *node
	if opener := p.peek(); p.at("{") && (p.atEquation() || p.ahead(2).is(",") || p.ahead(2).is("&")) {
		p.take()
		if n = p.equations(opener); p.accept("&") {
			n.kids[0] = p.formula()
		}
	} else {
		p.expect("{", "put the program in braces")
		n = p.program()
	}
	p.expect("}", "close the block with }; an ODE reads {x' = v, v' = a & domain}")
	return n
}

func (p *parser) kyxBranch() *node {
	n := &node{kind: branch, pos: p.take().pos}
	n.kids = []*node{p.condition("write if (condition) {...} else {...}"), p.kyxRepetition()}
	switch {
	case !p.accept("else"):
	case p.at("if"):
		n.kids = append(n.kids, p.nested(p.kyxBranch))
	default:
		n.kids = append(n.kids, p.kyxRepetition())
	}
	return n
}
