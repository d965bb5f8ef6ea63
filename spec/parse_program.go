package spec

import "slices"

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

// atStatement reports whether the brace that comes next opens an ODE or an assignment of several
// parts: whether a prime or a comma ends its first location or part.
func (p *parser) atStatement() bool {
	if p.tokens[p.next+1].Kind != TokenName {
		return false
	}
	open, binding := 0, false
	for _, t := range p.tokens[p.next+1:] {
		switch t.Text {
		case "(":
			open++
		case ")":
			open--
		case "forall", "exists", ".":
			binding = t.Text != "."
		case "'", ",":
			if open == 0 && !binding {
				return true
			}
		case ";", "++", "{", "}", "]":
			return false
		}
	}
	return false
}

func (p *parser) location() *Node {
	t := p.peek()
	location := p.reference()
	switch {
	case p.err != nil:
	case location.op == Bound && p.file.names[t.Text].body == nil:
		p.fail(t.Pos, "declare a var, and assign the bound variable's value to that", "%s is a bound variable, which no program may write", t.Text)
	case location.op != Apply || location.symbol.Name() != t.Text:
		p.fail(t.Pos, "write to the var itself", "%s is an abbreviation, which no program may write", t.Text)
	}
	return location
}

// anyValue returns the assignment of any value to a location that stands under the binders.
// The value is one more binder; mask puts it under the statement's condition.
func (p *parser) anyValue(binders []Binder, location *Node, mask func(Part) *Node) *Node {
	if location.op == Invalid {
		return location
	}
	chosen := Binder{location.symbol.Name(), location.sort}
	part := Part{p.work.Shift(location, 1), Variable(0, location.sort)}
	return Assign.Bind(append(slices.Clone(binders), chosen), part.Location, mask(part))
}

func unmasked(part Part) *Node { return part.Value }

func (p *parser) assignment() *Node {
	pos, location := p.peek().Pos, p.location()
	p.expect(":=", "assign with :=, and put an ODE in braces: {x' = v}")
	switch {
	case p.accept("*"):
		return p.placed(pos, p.anyValue(nil, location, unmasked))
	case !p.accept("new"):
		return p.placed(pos, Assign.Of(location, p.term()))
	}
	if sort := p.sort(); sort != location.sort || sort == Real {
		return p.fail(pos, "declare a var of the new object's sort: var n: Car;", "new %s cannot be stored in %s", sort, describe(location.sort))
	}
	for _, arg := range location.kids {
		for _, f := range p.work.Symbols(arg).list {
			if f.Is(location.symbol) || f.IsAlive() {
				return p.fail(pos, "create the object in a plain variable, then store it", "the arguments of a location for new read %s", f.Name())
			}
		}
	}
	choose := p.placed(pos, p.anyValue(nil, location, unmasked))
	unused := p.placed(pos, Test.Of(Not.Of(IsAlive(location)).At(pos)))
	create := p.placed(pos, Assign.Of(IsAlive(location), True.Of()))
	return p.placed(pos, Seq.Of(choose, Seq.Of(unused, create).At(pos)))
}

// statement reads a simultaneous assignment or an ODE. The binders are in scope, until its end.
func (p *parser) statement(pos Pos, binders []Binder, actualist []bool) *Node {
	p.expect("{", "put the assignments or equations in braces: forall i: Car {x(i) := 0}")
	op, kids, star := Assign, []*Node(nil), false
	p.commas(func() {
		at, location := p.peek().Pos, p.location()
		if len(kids) == 0 && p.at("'") {
			op = ODE
		}
		if op == ODE {
			p.expect("'", "an ODE holds only equations x' = e; start its domain with &")
			p.expect("=", "write x' = e; for a second derivative add a variable: x' = v, v' = e")
		} else {
			p.expect(":=", "write x := e in an assignment, and x' = e in an ODE; the two do not mix")
		}
		if p.accept("*") {
			if star = true; op == ODE || len(kids) > 0 || p.at(",") {
				p.fail(at, chooseFirst, "* is a choice of values, in an ODE or beside other parts")
			}
			kids = append(kids, location)
			return
		}
		part := Part{location, p.term()}
		p.checkMask(at, part, binders, actualist)
		kids = append(kids, location, masked(op, part, binders, actualist, 0))
	})
	if op == ODE {
		return p.odeEnd(pos, binders, actualist, kids)
	}
	p.expect("}", "separate simultaneous assignments with commas, and close them with }")
	p.unbind(len(binders))
	if star {
		mask := func(part Part) *Node { return masked(Assign, part, binders, actualist, 1) }
		return p.placed(pos, p.anyValue(binders, kids[0], mask))
	}
	return p.placed(pos, Assign.Bind(binders, kids...))
}

// checkMask requires that each position of the part belongs to one value of each actualist binder.
//
// Soundness: an object that is not alive writes back the old value. If it shared a position with one
// that is alive, the statement would get a run in which that write is lost.
func (p *parser) checkMask(at Pos, part Part, binders []Binder, actualist []bool) {
	for i, b := range binders {
		index := len(binders) - 1 - i
		switch {
		case !actualist[i] || slices.ContainsFunc(part.Location.kids, Variable(index, b.Sort).Is):
		case part.Location.Uses(index):
			p.fail(at, "bind the position itself: forall u: Lane {busy(u) := if (exists i: Car! . lane(i) = u) then 1 else busy(u)}",
				"%s ranges over the objects that are alive, so it must be a whole argument on the left", b.Name)
		case part.Value.Uses(index):
			p.fail(at, chooseFirst, "a choice among the objects that are alive")
		}
	}
}

// masked returns the part's value where the actualist binders that it mentions are alive, and no
// change elsewhere. Inner counts the binders between these and the part.
func masked(op Op, part Part, binders []Binder, actualist []bool, inner int) *Node {
	var guards []*Node
	for i, b := range binders {
		index := inner + len(binders) - 1 - i
		if actualist[i] && (part.Location.Uses(index) || part.Value.Uses(index)) {
			guards = append(guards, IsAlive(Variable(index, b.Sort)))
		}
	}
	switch {
	case len(guards) == 0 || part.Value.sort != part.Location.sort || op == ODE && part.Value.sort != Real:
		return part.Value // the statement's constructor reports a wrong sort
	case op == ODE:
		return Cond.Of(And.Join(guards...), part.Value, Int(0))
	}
	return Cond.Of(And.Join(guards...), part.Value, part.Location)
}

func (p *parser) odeEnd(pos Pos, binders []Binder, actualist []bool, parts []*Node) *Node {
	domain := True.Of()
	if p.accept("&") {
		domain = p.outside(p.formula(levelIff), binders, actualist)
	}
	p.expect("}", "separate equations with commas, start the domain with &, and close the ODE with }")
	hints := p.hints(false)
	for i, hint := range hints {
		hints[i].Formula = p.placed(hint.Formula.pos, p.outside(hint.Formula, binders, actualist))
	}
	p.unbind(len(binders))
	return p.placed(pos, ODE.Bind(binders, append([]*Node{domain}, parts...)...).WithHints(hints))
}

// outside moves a domain out of the binders: each conjunct holds for all values of those it mentions.
func (p *parser) outside(domain *Node, binders []Binder, actualist []bool) *Node {
	return p.work.Rewrite(domain, func(r *Rewriter, f *Node, _ int) *Node {
		if f.op == And {
			return r.Kids(f, 0)
		}
		pos := f.pos
		for i, b := range slices.Backward(binders) {
			switch {
			case !f.Uses(0):
				f = p.work.Shift(f, -1)
			case actualist[i]:
				f = Forall.Bind([]Binder{b}, Implies.Of(IsAlive(Variable(0, b.Sort)), f))
			default:
				f = Forall.Bind([]Binder{b}, f)
			}
		}
		return f.At(pos)
	})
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
	p.bound, p.binders = append(p.bound, counter), append(p.binders, t)
	body := p.formula(levelIff)
	p.unbind(1)
	return p.placed(t.Pos, Exists.Bind([]Binder{counter}, body))
}
