package firstorder

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// instance is a quantified formula with a term that it has been used at.
type instance struct {
	formula proof.Key
	term    spec.ID
}

// The bounds on one branch: of instances at the lowest level, and of uses of definitions.
const (
	maxInstances  = 400
	maxUnfoldings = 3000
)

func (b *branch) addObject(term *spec.Node) {
	if !slices.ContainsFunc(b.objects, term.Is) {
		b.objects = append(b.objects, term)
	}
}

// admit adds terms to instantiate with, and reports whether it found any. The first round takes
// those of the succedent, and later ones the rest.
func (b *branch) admit(l *proof.Line) bool {
	b.objects = slices.Clip(b.objects)
	before := len(b.objects)
	b.rounds++
	for _, f := range l.Formulas() {
		for _, term := range b.shape(f.Node).applications {
			if term.Sort().IsObject() && (!f.Left || b.rounds > 1) && len(b.shape(term).conditions) == 0 {
				b.addObject(term)
			}
		}
	}
	if b.rounds == 1 {
		return true
	}
	wanted := false
	var sorts []spec.Sort
	for _, f := range l.Formulas() {
		if f.Instantiating() == "" {
			continue
		}
		sort := f.Binders()[0].Sort
		wanted = wanted || sort.IsObject() && len(b.objects) > before || sort == spec.Real && b.rounds == 2
		inhabited := slices.ContainsFunc(b.objects, func(term *spec.Node) bool { return term.Sort() == sort })
		if sort.IsObject() && !slices.Contains(sorts, sort) && (!f.Left || !inhabited || b.reach > 0 && len(b.objects) == before) {
			sorts = append(sorts, sort)
		}
	}
	for _, sort := range sorts {
		wanted = b.unusedObject(l, sort) || wanted
	}
	return wanted
}

// unusedObject adds an object that is not alive and differs from all the others.
func (b *branch) unusedObject(l *proof.Line, sort spec.Sort) bool {
	object := spec.Variable(0, sort)
	facts := []*spec.Node{spec.Not.Of(spec.IsAlive(object))}
	for _, term := range b.objects {
		if term.Sort() == sort {
			facts = append(facts, spec.Ne.Of(object, term))
		}
	}
	claim := spec.Exists.Bind([]spec.Binder{{Name: "unused", Sort: sort}}, spec.And.Join(facts...))
	name := l.Fresh("unused", sort)
	if l.Do(proof.Adding("ex", claim)) != nil || l.Do(proof.On("exists-l", proof.Assumed(claim)).Introducing(name)) != nil {
		return false
	}
	b.addObject(name.Of())
	return true
}

// instantiate adds the instances that are due, and reports whether there were any.
func (b *branch) instantiate(l *proof.Line) (progress bool) {
	var applications []*spec.Node
	for _, f := range l.Formulas() {
		applications = append(applications, b.shape(f.Node).applications...)
	}
	applications = formula.Distinct(applications)
	if b.unfold(l, applications) {
		progress = true
	}
	for _, f := range l.Formulas() {
		if f.Instantiating() == "" || definedSymbol(f) != nil {
			continue
		}
		for _, term := range b.terms(f, applications) {
			if key := (instance{f.Key(), term.ID()}); !b.done[key] && b.guesses < maxInstances<<b.reach {
				b.done[key], b.guesses, progress = true, b.guesses+1, true
				use(l, f, term)
			}
		}
	}
	return progress
}

// unfold uses each definition at the applications of its symbol. It goes from the latest to the
// earliest, and on through plain equations, so that one pass serves a long row of assignments.
func (b *branch) unfold(l *proof.Line, applications []*spec.Node) (progress bool) {
	for _, f := range slices.Backward(l.Formulas()) {
		defined := definedSymbol(f)
		if defined == nil {
			continue
		}
		for _, term := range applications {
			key := instance{f.Key(), term.ID()}
			if !defined.Is(term.Symbol()) || b.done[key] || len(b.done)-b.guesses >= maxUnfoldings {
				continue
			}
			b.done[key], progress = true, true
			use(l, f, term.Kids()...)
			if added := b.shape(l.Last(true).Node); added.ground && len(added.conditions) == 0 {
				applications = append(applications, added.applications...)
			}
		}
	}
	return progress
}

// use adds the instance of a formula at terms for its outer quantifiers.
func use(l *proof.Line, f proof.Formula, terms ...*spec.Node) {
	for i, term := range terms {
		if l.Do(proof.On(f.Instantiating(), f, term)) != nil {
			return
		}
		partial := f
		if f = l.Last(f.Left); i > 0 {
			l.Goal = l.Without(partial)
		}
	}
}

// definedSymbol returns f for an assumption ∀u f(u) = e in which e does not mention f, else nil.
func definedSymbol(f proof.Formula) *spec.Symbol {
	var binders []spec.Binder
	body := f.Node
	for ; body.Op() == spec.Forall; body = body.Kid(0) {
		binders = append(binders, body.Binders()...)
	}
	if !f.Left || len(binders) == 0 || body.Op() != spec.Eq && body.Op() != spec.Iff || body.Kid(0).Op() != spec.Apply {
		return nil
	}
	symbol := body.Kid(0).Symbol()
	if !symbol.Of(spec.Variables(binders)...).Is(body.Kid(0)) || formula.Mentions(body.Kid(1), spec.SymbolsOf(symbol)) {
		return nil
	}
	return symbol
}

// terms returns what to instantiate a formula with.
func (b *branch) terms(f proof.Formula, applications []*spec.Node) []*spec.Node {
	sort := f.Binders()[0].Sort
	if sort == spec.Real {
		return realTerms(f.Kid(0), applications, b.rounds > 1)
	}
	return slices.DeleteFunc(slices.Clone(b.objects), func(term *spec.Node) bool { return term.Sort() != sort })
}

// realTerms returns values for the real variable of a body: its bounds, and the arguments that its
// functions have elsewhere. If eager, it takes 0 for want of those.
func realTerms(body *spec.Node, applications []*spec.Node, eager bool) []*spec.Node {
	const most, largest = 6, 200
	var terms []*spec.Node
	new(spec.Work).Rewrite(body, func(r *spec.Rewriter, n *spec.Node, depth int) *spec.Node {
		if !n.Uses(depth) {
			return n
		}
		for i, kid := range n.Kids() {
			switch op := n.Op(); {
			case !kid.Is(spec.Variable(depth, spec.Real)):
			case (op == spec.Eq || op == spec.Le || op == spec.Ge) && n.Kid(1-i).Closed():
				terms = append(terms, n.Kid(1-i))
			case op == spec.Apply:
				for _, other := range applications {
					if other.Symbol().Is(n.Symbol()) {
						terms = append(terms, other.Kid(i))
					}
				}
			}
		}
		return r.Kids(n, depth)
	})
	if eager && len(terms) == 0 {
		terms = append(terms, spec.Int(0))
	}
	terms = slices.DeleteFunc(formula.Distinct(terms), func(term *spec.Node) bool { return term.Unfolded() > largest })
	return terms[:min(len(terms), most)]
}
