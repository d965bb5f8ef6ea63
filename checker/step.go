package checker

import (
	"slices"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// step is a rule instance being applied to a goal. Its methods are what the rules share.
type step struct {
	cert.Step
	builder
	goal    Sequent
	at      int        // the first position
	formula *spec.Node // the principal formula, which stands there

	around int // binders around the subformula of an equivalence
	query  *Query
	lemma  *spec.Node
}

// context returns the goal without its principal formula.
func (s *step) context() Sequent { return s.goal.replace(s.at) }

// becomes returns the one premise in which a formula stands for the principal one.
func (s *step) becomes(formula *spec.Node) []Sequent {
	return []Sequent{s.goal.replace(s.at, formula)}
}

// rigid returns the formulas of the context, on both sides, that the program cannot change.
// Keeping another would give y = 0 -> [{y := y+1}*] y <= 1.
func (s *step) rigid(program *spec.Node) Sequent {
	written, context := s.work.Writes(program), s.context()
	changes := func(f *spec.Node) bool { return s.work.Mentions(f, written) }
	return Sequent{slices.DeleteFunc(context.Antecedent(), changes), slices.DeleteFunc(context.Succedent(), changes)}
}

// fresh checks that the symbols differ, and are new to the signature, the sequent and the step's
// other arguments. Reusing one would give (∃i x(i) > 0) -> ∀i x(i) > 0.
func (s *step) fresh(symbols ...*spec.Symbol) error {
	level := s.goal.Level()
	for _, n := range s.Nodes {
		level = max(level, n.Level())
	}
	if slices.ContainsFunc(symbols, func(f *spec.Symbol) bool { return f.Level() <= level }) {
		return refuse(Fresh, "a new symbol must have a higher level than all in the sequent and the arguments")
	}
	if len(spec.SymbolsOf(symbols...).List()) != len(symbols) {
		return refuse(Fresh, "one new symbol is used for two purposes")
	}
	return nil
}

// equivalence makes a rule of a function that maps a formula to one with the same meaning, in
// every state and for all values of bound variables. Only such a rule may apply at depth.
func equivalence(equivalent func(*step, *spec.Node) (*spec.Node, error)) func(*step) ([]Sequent, error) {
	return func(s *step) ([]Sequent, error) {
		path, n := s.At[1:], s.formula
		var parents []*spec.Node
		for _, i := range path {
			if i < 0 || i >= n.Len() {
				return nil, refuse(Position, "the path leaves the formula", s.formula)
			}
			s.around += n.Binds(i)
			parents = append(parents, n)
			n = n.Kid(i)
		}
		n, err := equivalent(s, n)
		if err != nil {
			return nil, err
		}
		for k, parent := range slices.Backward(parents) {
			kids := parent.Kids()
			kids[path[k]] = n
			n = s.with(parent, kids...)
		}
		return s.becomes(n), nil
	}
}

// modality takes [α]p or ⟨α⟩p apart, where α has the given operator, or any.
func modality(f *spec.Node, op spec.Op) (program, post *spec.Node, err error) {
	if !f.Op().IsModality() {
		return nil, nil, refuse(Shape, "the rule needs a modality", f)
	}
	if op != anyOp && f.Kid(0).Op() != op {
		return nil, nil, refuse(Shape, "the rule needs a program of the form '"+op.Spelling()+"'", f)
	}
	return f.Kid(0), f.Kid(1), nil
}

// function reads an argument that stands for a term with variables of the given sorts. Arguments
// are closed, so it comes as ∀x₁…∀xₙ e = e.
func function(argument *spec.Node, params []spec.Binder) (*spec.Node, error) {
	body := argument
	for _, b := range params {
		if body.Op() != spec.Forall || body.Binders()[0].Sort != b.Sort {
			return nil, refuse(Arguments, "the argument does not bind the right variables", argument)
		}
		body = body.Kid(0)
	}
	if body.Op() != spec.Eq || !body.Kid(0).Is(body.Kid(1)) {
		return nil, refuse(Arguments, "a function is given as: forall ... . e = e", argument)
	}
	return body.Kid(0), nil
}

// parameters returns a binder for each parameter of a symbol.
func parameters(f *spec.Symbol) []spec.Binder {
	return each(f.Declaration().Params, func(sort spec.Sort) spec.Binder { return spec.Binder{Name: "u", Sort: sort} })
}

// each maps f over a list, first to last.
func each[A, B any](list []A, f func(A) B) []B {
	mapped := make([]B, len(list))
	for i, a := range list {
		mapped[i] = f(a)
	}
	return mapped
}
