package checker

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// assignAny is [:*] and ⟨:*⟩, for one part whose location mentions no binder.
//
//	[∀j n := e(j)]p ↔ ∀j [n := e(j)]p     ⟨∀j n := e(j)⟩p ↔ ∃j ⟨n := e(j)⟩p
//
// A binder on the left means many positions, each with a choice of its own: one choice for all
// would give [∀i a(i) := *] a(c) = a(d).
func assignAny(s *step, f *spec.Node) (*spec.Node, error) {
	c, err := choiceOf(s, f)
	if err != nil {
		return nil, err
	}
	if len(c.left) > 0 {
		return nil, refuse(Shape, "the location mentions a binder", f)
	}
	single := s.of(spec.Assign, c.part.Location, c.part.Value).At(c.statement.Pos())
	return s.over(quantifier(f), c.binders, s.with(f, single, s.work.Shift(f.Kid(1), len(c.binders)))), nil
}

// chooser is an assignment of one part, whose binders are either on its left or chosen.
type chooser struct {
	*update
	part         spec.Part
	left, chosen []int // indices of binders, outermost first
	leftBinders  []spec.Binder
}

func choiceOf(s *step, f *spec.Node) (*chooser, error) {
	statement, _, err := modality(f, spec.Assign)
	if err != nil {
		return nil, err
	}
	if len(statement.Parts()) != 1 {
		return nil, refuse(Shape, "a choice has one part", f)
	}
	c := &chooser{update: newUpdate(s.work, statement), part: statement.Parts()[0]}
	for k, b := range c.binders {
		if index := len(c.binders) - 1 - k; c.part.Location.Uses(index) {
			c.left, c.leftBinders = append(c.left, index), append(c.leftBinders, b)
		} else {
			c.chosen = append(c.chosen, index)
		}
	}
	return c, nil
}

// resolve returns the assignment with a term for each chosen binder. The terms stand under the
// binders on the left, which are all that remain.
func (c *chooser) resolve(terms []*spec.Node) *spec.Node {
	if len(terms) != len(c.chosen) {
		return spec.Failed(refuse(Arguments, "each binder that is not on the left needs one argument"))
	}
	values := map[int]*spec.Node{}
	for k, v := range c.variables(c.leftBinders) {
		values[c.left[k]] = v
	}
	for k, term := range terms {
		values[c.chosen[k]] = term
	}
	location, value := c.instance(c.part.Location, values, len(c.left)), c.instance(c.part.Value, values, len(c.left))
	return c.bind(spec.Assign, c.leftBinders, location, value).At(c.statement.Pos())
}

// allRuns reports whether the principal formula makes the goal speak of every run: it is a box on
// the right or a diamond on the left.
func (s *step) allRuns() bool { return (s.formula.Op() == spec.Box) == (s.at > 0) }

// choose names an arbitrary choice by a new function w of the binders on the left.
//
//	Γ ⊢ [∀i f(s(i)) := e(i, w(i))]p, Δ
//	──────────────────────────────────    in either modality, on either side
//	Γ ⊢ [∀i,j f(s(i)) := e(i, j)]p, Δ
//
// Each w gives only runs of the original, and each run has such a w.
// The rule acts on a whole formula. Under a quantifier it would give ∃r [∀i a(i) := *] a(c) = r.
func choose(s *step) ([]Sequent, error) {
	c, err := choiceOf(s, s.formula)
	if err != nil {
		return nil, err
	}
	if err := s.fresh(s.Symbols...); err != nil {
		return nil, err
	}
	terms := each(s.Symbols, func(w *spec.Symbol) *spec.Node { return s.apply(w, s.variables(c.leftBinders)...) })
	return s.becomes(s.with(s.formula, c.resolve(terms), s.formula.Kid(1))), nil
}

// pick makes one particular choice, by a term t in the binders on the left.
//
//	Γ ⊢ ⟨A⟩p, Δ, ⟨∀i f(s(i)) := e(i, t(i))⟩p
//	────────────────────────────────────────    and a box on the left,
//	              Γ ⊢ ⟨A⟩p, Δ                   where A is ∀i,j f(s(i)) := e(i, j)
//
// For a box on the right it would give [y := *] y = 0.
func pick(s *step) ([]Sequent, error) {
	c, err := choiceOf(s, s.formula)
	if err != nil {
		return nil, err
	}
	if s.allRuns() {
		return nil, refuse(Polarity, "one choice does not stand for all runs", s.formula)
	}
	terms := make([]*spec.Node, len(s.Nodes))
	for k, argument := range s.Nodes {
		if terms[k], err = function(argument, c.leftBinders); err != nil {
			return nil, err
		}
	}
	return []Sequent{s.goal.beside(s.at, s.with(s.formula, c.resolve(terms), s.formula.Kid(1)))}, nil
}

// reindex makes the first part that is not injective by form so, in an assignment or ODE, in either
// modality and on either side. For each binder of the part, a new function w finds from a position
// a value of that binder which leads to it.
//
//	Γ, ∀i s(w(s(i))) = s(i) ⊢ [∀u f(u) := if s(w(u)) = u then e(w(u)) else f(u)]p, Δ
//	────────────────────────────────────────────────────────────────────────────────
//	                         Γ ⊢ [∀i f(s(i)) := e(i)]p, Δ
//
// Each such w gives a run, and each run has such a w. In an ODE the slope is otherwise 0, and a
// second premise says that the part is injective.
func reindex(s *step) ([]Sequent, error) {
	statement, p, err := modality(s.formula, anyOp)
	if err != nil {
		return nil, err
	}
	u, parts := newUpdate(s.work, statement), statement.Parts()
	k := slices.IndexFunc(parts, func(part spec.Part) bool { return !u.injective(part) })
	if k < 0 {
		return nil, refuse(Shape, "the rule needs an assignment or ODE that is not injective by form", s.formula)
	}
	part, mentioned := parts[k], u.mentioned(parts[k])
	if len(s.Symbols) != len(mentioned) {
		return nil, refuse(Arguments, "each binder that the part mentions needs one new symbol")
	}
	if err := s.fresh(s.Symbols...); err != nil {
		return nil, err
	}
	// found returns a node of the part with w(position) for its binders.
	found := func(n *spec.Node, position []*spec.Node) *spec.Node {
		values := map[int]*spec.Node{}
		for j, v := range mentioned {
			values[v.Index()] = s.apply(s.Symbols[j], position...)
		}
		return u.instance(n, values, 0)
	}
	leadsTo := func(position []*spec.Node) *spec.Node {
		reached := each(part.Location.Kids(), func(arg *spec.Node) *spec.Node { return found(arg, position) })
		return s.equations(reached, position)
	}
	f := part.Location.Symbol()
	position := s.variables(parameters(f))
	otherwise := s.apply(f, position...)
	if statement.Op() == spec.ODE {
		otherwise = s.number(0)
	}
	parts = s.shiftParts(parts, len(position))
	parts[k] = spec.Part{Location: s.apply(f, position...), Value: s.ifElse(leadsTo(position), found(part.Value, position), otherwise)}
	rebuilt := s.with(s.formula, s.withParts(statement, parameters(f), parts), p)
	premises := []Sequent{s.goal.replace(s.at, rebuilt).assume(s.over(spec.Forall, u.binders, leadsTo(part.Location.Kids())))}
	if statement.Op() == spec.ODE {
		premises = append(premises, s.context().show(u.injectivity(part)))
	}
	return premises, nil
}

func (s *step) shiftParts(parts []spec.Part, by int) []spec.Part {
	return each(parts, func(part spec.Part) spec.Part {
		return spec.Part{Location: s.work.Shift(part.Location, by), Value: s.work.Shift(part.Value, by)}
	})
}

// withParts returns the statement with more binders after its own, and other parts.
func (s *step) withParts(statement *spec.Node, more []spec.Binder, parts []spec.Part) *spec.Node {
	var kids []*spec.Node
	if statement.Op() == spec.ODE {
		kids = append(kids, statement.Kid(0))
	}
	for _, part := range parts {
		kids = append(kids, part.Location, part.Value)
	}
	binders := append(statement.Binders(), more...)
	return s.hinted(s.bind(statement.Op(), binders, kids...), statement)
}

// injectivity returns ∀i ∀i′ (s(i) = s(i′) → i = i′) for a part of a closed statement, where the
// conclusion covers the binders that the part mentions.
func (u *update) injectivity(part spec.Part) *spec.Node {
	first := func(n *spec.Node) *spec.Node { return u.work.Shift(n, len(u.binders)) }
	args, variables := part.Location.Kids(), u.mentioned(part)
	claim := u.of(spec.Implies, u.equations(each(args, first), args), u.equations(each(variables, first), variables))
	return u.over(spec.Forall, slices.Concat(u.binders, u.binders), claim)
}
