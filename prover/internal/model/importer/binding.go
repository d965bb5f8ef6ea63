package importer

import "slices"

// In KeYmaera X a quantifier binds a program variable. A bound variable of .qdl does as well,
// unless a program writes the variable or a definition reads it from the state.

// use is the question whether a definition touches a variable of the state.
type use struct {
	definition *declaration
	variable   string
}

func (r *resolver) isVariable(name string) bool {
	d := r.lookUp(name)
	return d == nil || d.role == variableRole || r.twins[name] != nil
}

// separateTwins finds the variables that are also declared as something else, as older releases
// allowed. A constant that no program writes is the same thing declared twice.
func (r *resolver) separateTwins() {
	for _, variable := range r.entry.variables.order {
		switch other := r.lookUp(variable.name); {
		case other == variable:
		case r.language == keymaera3 && isPlainName(other) && isPlainName(variable):
			const reading = "%.40s is also a function, at %s; KeYmaera 3 reads that in the terms of a program, and the variable elsewhere"
			r.twins[variable.name] = variable
			r.entry.note(variable.pos, reading, variable.name, other.pos)
			r.entry.correct(variable.pos, reading, variable.name, other.pos)
		case other.role == variableRole || other.role == functionRole && len(other.params) == 0 && !other.defined() && !r.written[other.name]:
			r.entry.note(variable.pos, "%.40s is declared twice, and is read as one symbol", variable.name)
		default:
			r.twins[variable.name] = variable
			r.entry.note(variable.pos, "%.40s is also declared at %s; alone it is read as the variable, and with parentheses as the other", variable.name, other.pos)
		}
	}
}

func (r *resolver) declarationOf(n *node) *declaration {
	if variable := r.twins[n.text]; variable != nil && n.kind == reference && !n.brackets && !r.meansKeyFunction(n, variable) {
		return variable
	}
	return r.lookUp(n.text)
}

// needsState reports whether, within n, the name must stay a variable of the state.
func (r *resolver) needsState(name string, n *node) bool {
	return r.isVariable(name) && r.touches(name, n)
}

// touches reports whether n writes the variable, or uses a definition that reads or writes it.
func (r *resolver) touches(name string, n *node) bool {
	if !r.enter(n) {
		return false
	}
	defer r.leave()
	if slices.ContainsFunc(n.locations(), func(location *node) bool { return location.text == name }) {
		return true
	}
	if n.kind == reference || n.kind == call {
		if d := r.declarationOf(n); d != nil && d.body != nil && d.trouble == nil && r.usesState(name, d) {
			return true
		}
	}
	return slices.ContainsFunc(n.kids, func(kid *node) bool { return r.touches(name, kid) })
}

func (r *resolver) usesState(name string, d *declaration) bool {
	question := use{d, name}
	if _, asked := r.uses[question]; !asked {
		r.uses[question] = false // ends a recursion, which apply reports
		r.uses[question] = r.touches(name, d.body) || !slices.Contains(d.params, binder{name, realSort}) && r.reads(name, d.body)
		if r.trouble != nil {
			delete(r.uses, question) // a limit cut the search short, perhaps only that of a hint
		}
	}
	return r.uses[question]
}

// reads reports whether the name occurs in n outside the quantifiers that bind it.
func (r *resolver) reads(name string, n *node) bool {
	if !r.enter(n) {
		return false
	}
	defer r.leave()
	if n.binder != nil && n.binder.name == name {
		return false
	}
	return n.kind == reference && n.text == name || slices.ContainsFunc(n.kids, func(kid *node) bool { return r.reads(name, kid) })
}

// readsBehindCall reports whether n reads the name after a program's name has run. KeYmaera X puts
// no argument there, since it does not look into the program to see what that writes.
func (r *resolver) readsBehindCall(name string, n *node) bool {
	if n.binder != nil && n.binder.name == name || !r.calls(n) {
		return false
	}
	var behind []*node
	if n.kind == loop {
		behind = n.kids
	} else if first := slices.IndexFunc(n.kids, r.calls); first >= 0 && (n.kind == modality || n.level == levelSequence) {
		behind = n.kids[first+1:]
	}
	return slices.ContainsFunc(behind, func(kid *node) bool { return r.reads(name, kid) }) ||
		slices.ContainsFunc(n.kids, func(kid *node) bool { return r.readsBehindCall(name, kid) })
}

func (r *resolver) calls(n *node) bool {
	if !r.enter(n) {
		return false
	}
	defer r.leave()
	return n.kind == call || slices.ContainsFunc(n.kids, r.calls)
}

// chosen returns [x := *] p for \forall x p, and <x := *> p for \exists x p.
func (r *resolver) chosen(n *node) *node {
	r.quantified[n.binder.name] = true
	location := &node{kind: reference, pos: n.pos, text: n.binder.name}
	choice := &node{kind: assignment, pos: n.pos, kids: []*node{location}}
	opener := "["
	if n.text == "exists" {
		opener = "<"
	}
	return r.kids(&node{kind: modality, pos: n.pos, text: opener, kids: []*node{choice, n.kids[0]}})
}
