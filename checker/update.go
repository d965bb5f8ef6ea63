package checker

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// update is an assignment or ODE, ready to say what it does at a position.
type update struct {
	builder
	statement *spec.Node
	binders   []spec.Binder
	written   *spec.Symbols
	parts     map[spec.ID]spec.Part // by written symbol
}

func newUpdate(w *spec.Work, statement *spec.Node) *update {
	u := &update{builder{w}, statement, statement.Binders(), new(spec.Symbols), map[spec.ID]spec.Part{}}
	w.Spend(statement.Len())
	for _, part := range statement.Parts() {
		u.written.Add(part.Location.Symbol())
		u.parts[part.Location.Symbol().ID()] = part
	}
	return u
}

// injectiveUpdate requires that the statement be injective by form. Without that,
// [∀i x(next(i)) := v(i)] x(next(c)) = v(c) would follow, and [∀i y := a(i)] y = a(c).
func injectiveUpdate(w *spec.Work, statement *spec.Node) (*update, error) {
	if statement.Err() != nil {
		return nil, statement.Err()
	}
	u := newUpdate(w, statement)
	for _, part := range statement.Parts() {
		if !u.injective(part) {
			return nil, refuse(Injective, "a part mentions a binder that is not a whole argument on its left", statement)
		}
	}
	return u, nil
}

// injective reports whether each binder that the part mentions is a whole argument on its left.
func (u *update) injective(part spec.Part) bool {
	args := part.Location.Kids()
	for _, v := range u.mentioned(part) {
		if !slices.ContainsFunc(args, v.Is) {
			return false
		}
	}
	return true
}

// mentioned returns the variables of the binders that the part mentions, outermost first.
func (u *update) mentioned(part spec.Part) []*spec.Node {
	u.work.Spend(len(u.binders))
	var variables []*spec.Node
	for k, b := range u.binders {
		if index := len(u.binders) - 1 - k; part.Location.Uses(index) || part.Value.Uses(index) {
			variables = append(variables, u.variable(index, b.Sort))
		}
	}
	return variables
}

// instance takes a node from under the statement's binders to a place depth binders below the
// statement. Values holds, by index, a term for each binder that the node uses.
func (u *update) instance(n *spec.Node, values map[int]*spec.Node, depth int) *spec.Node {
	return u.work.Rebind(n, func(v *spec.Node) *spec.Node {
		if v.Index() >= len(u.binders) {
			return u.variable(v.Index()-len(u.binders)+depth, v.Sort())
		}
		if value, ok := values[v.Index()]; ok {
			return value
		}
		return spec.Failed(refuse(Injective, "the position does not determine a binder", u.statement))
	})
}

// at returns what an injective statement gives the application f(e₁, …, eₙ) of a written symbol:
// the value or slope if the arguments match the left side, and otherwise the fallback.
// The application stands depth binders below the statement.
func (u *update) at(application, fallback *spec.Node, depth int) *spec.Node {
	if application.Err() != nil {
		return application
	}
	part := u.parts[application.Symbol().ID()]
	patterns, values := part.Location.Kids(), map[int]*spec.Node{}
	for k, pattern := range slices.Backward(patterns) {
		if pattern.Op() == spec.Bound && pattern.Index() < len(u.binders) {
			values[pattern.Index()] = application.Kid(k)
		}
	}
	// Arguments that are not the same term may still be equal: x(c) := 0 can change x(d).
	var matches []*spec.Node
	for k, pattern := range patterns {
		if want := u.instance(pattern, values, depth); !want.Is(application.Kid(k)) {
			matches = append(matches, u.of(spec.Eq, application.Kid(k), want))
		}
	}
	value := u.instance(part.Value, values, depth)
	switch {
	case len(matches) == 0:
		return value
	case value.Op() == spec.True:
		return u.of(spec.Or, u.join(spec.And, matches...), fallback)
	case value.Op() == spec.False:
		return u.of(spec.And, u.of(spec.Not, u.join(spec.And, matches...)), fallback)
	}
	return u.ifElse(u.join(spec.And, matches...), value, fallback)
}

// push returns a node that means now what n means after the injective assignment.
//
// It stops at a program that writes a symbol which the assignment reads or writes, and leaves the
// assignment in front of it. Going on would give [y := 0; {y := y+1}*] y = 0.
func (u *update) push(n *spec.Node) *spec.Node {
	involved := u.work.Symbols(u.statement)
	return u.work.Rewrite(n, func(r *spec.Rewriter, m *spec.Node, depth int) *spec.Node {
		switch {
		case !u.written.MayOccur(m) || m.Op().IsModality() && !u.work.Mentions(m, u.written):
			return m
		case m.Op().IsModality() && u.work.Writes(m.Kid(0)).Meets(involved):
			return u.of(m.Op(), u.work.Shift(u.statement, depth), m)
		}
		// The arguments come first, or [n := m] x(n) would be x(n).
		m = r.Kids(m, depth)
		if u.written.Has(m.Symbol()) {
			return u.at(m, m, depth)
		}
		return m
	})
}
