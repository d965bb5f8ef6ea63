package spec

// program reads a choice of sequences. Both group to the right.
func (p *parser) program() *Node {
	pos, first := p.peek().Pos, p.nested(p.sequence)
	if !p.accept("++") {
		return first
	}
	return p.placed(pos, Choice.Of(first, p.nested(p.program)))
}

func (p *parser) sequence() *Node {
	pos, first := p.peek().Pos, p.step()
	if !p.accept(";") || p.at("}") || p.at("]") || p.at(">") || p.at("++") {
		return first
	}
	return p.placed(pos, Seq.Of(first, p.nested(p.sequence)))
}

func (p *parser) block() *Node {
	p.expect("{", "put the program in braces")
	body := p.program()
	p.expect("}", "close the block with }, and separate its steps with ;")
	return body
}

func (p *parser) step() *Node {
	t := p.peek()
	switch {
	case t.Kind == TokenName && p.file.names[t.Text].body != nil && p.file.names[t.Text].body.sort == Program:
		return p.reference()
	case t.Kind == TokenName:
		return p.assignment()
	case p.accept("skip"):
		return p.placed(t.Pos, Test.Of(True.Of()))
	case p.accept("?"):
		return p.placed(t.Pos, Test.Of(p.parenthesized()))
	case p.accept("create"):
		return p.placed(t.Pos, Assign.Of(IsAlive(p.term()), True.Of()))
	case p.accept("delete"):
		return p.placed(t.Pos, Assign.Of(IsAlive(p.term()), False.Of()))
	case p.accept("if"):
		return p.ifElse(t.Pos)
	case p.accept("while"):
		condition := p.parenthesized()
		round := Seq.Of(p.placed(t.Pos, Test.Of(condition)), p.block())
		return p.placed(t.Pos, Seq.Of(p.loop(t.Pos, round), Test.Of(Not.Of(condition).At(t.Pos)).At(t.Pos)))
	case p.accept("forall"):
		binders, actualist := p.binderList(true)
		return p.statement(t.Pos, binders, actualist)
	case !p.at("{"):
		return p.unexpected("a step of a program", "a step is x := e, ?(p), {x' = e}, {...}*, if, while, create, delete or skip")
	}
	var body *Node
	if p.atStatement() {
		body = p.statement(t.Pos, nil, nil)
	} else {
		body = p.block()
	}
	if p.accept("*") {
		return p.loop(t.Pos, body)
	}
	return body
}

func (p *parser) loop(pos Pos, body *Node) *Node {
	return p.placed(pos, Loop.Of(body).WithHints(p.hints(true)))
}

func (p *parser) ifElse(pos Pos) *Node {
	condition := p.parenthesized()
	then := Seq.Of(p.placed(pos, Test.Of(condition)), p.block()).At(pos)
	otherwise := Test.Of(Not.Of(condition).At(pos)).At(pos)
	if at := p.peek().Pos; p.accept("else") {
		branch := p.block
		if p.at("if") {
			branch = p.step
		}
		otherwise = Seq.Of(otherwise.At(at), p.nested(branch)).At(at)
	}
	return p.placed(pos, Choice.Of(then, otherwise))
}

func (p *parser) hints(onLoop bool) []Hint {
	var hints []Hint
	outer := p.inHint
	p.inHint = true
	for p.at("@invariant") || p.at("@variant") {
		t := p.take()
		p.expect("(", "write @invariant(p, q) or @variant(k. p)")
		switch {
		case t.Text == "@invariant":
			p.commas(func() { hints = append(hints, Hint{Formula: p.formula(levelIff)}) })
		case onLoop:
			hints = append(hints, Hint{Formula: p.variant(), Variant: true})
		default:
			p.fail(t.Pos, "an ODE takes @invariant only", "@variant belongs on a loop")
		}
		p.expect(")", "separate the formulas of a hint with commas, and close it with )")
	}
	p.inHint = outer
	return hints
}

func (p *parser) variant() *Node {
	t := p.name()
	p.expect(".", "write @variant(k. p), where k counts down")
	counter := Binder{t.Text, Real}
	p.bound = append(p.bound, counter)
	p.binders = append(p.binders, t)
	body := p.formula(levelIff)
	p.unbind(1)
	return p.placed(t.Pos, Exists.Bind([]Binder{counter}, body))
}
