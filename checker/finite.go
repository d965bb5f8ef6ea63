package checker

import "github.com/qdl-prover/qdl/spec"

// greatest uses that finitely many objects are alive. The arguments are ∃i q(i), where q is alive(i)
// or starts with that conjunct, and a real term e(i).
//
//	Γ ⊢ Δ, ∃i q(i)     Γ, ∃i (q(i) ∧ ∀j (q(j) → e(j) ≤ e(i))) ⊢ Δ
//	─────────────────────────────────────────────────────────────
//	                            Γ ⊢ Δ
//
// Any other flag may hold of infinitely many objects, among which none need be the greatest.
func greatest(s *step) ([]Sequent, error) {
	some := s.Nodes[0]
	if some.Op() != spec.Exists || !s.startsWithAlive(some) {
		return nil, refuse(Shape, "the first argument must say that an object is alive", some)
	}
	e, err := function(s.Nodes[1], some.Binders())
	if err != nil {
		return nil, err
	}
	q := some.Kid(0)
	bounded := s.bind(spec.Forall, some.Binders(), s.of(spec.Implies, q, s.of(spec.Le, e, s.work.Shift(e, 1))))
	return []Sequent{s.goal.show(some), s.goal.assume(s.with(some, s.of(spec.And, q, bounded)))}, nil
}

// startsWithAlive reports whether the first conjunct under a quantifier says that its variable is alive.
func (s *step) startsWithAlive(quantified *spec.Node) bool {
	alive := s.alive(s.variable(0, quantified.Binders()[0].Sort))
	body := conjuncts(s.work, quantified.Kid(0))
	return len(body) > 0 && body[0].Is(alive)
}

// darbouxLeast is Darboux's rule for the least of finitely many terms. Each conjunct of the
// postcondition is e ≥ 0, behind any number of quantifiers over the objects that are alive. The new
// symbols are a real m, and then an object for each quantifier. It is an invariant with the step
//
//	m < 0 ∧ the postcondition with e ≥ m for each e ≥ 0 → for each conjunct: (alive ∧ e = m → e′ ≥ g·m)
//
// The least term is continuous, and its derivative from the right is that of a term which is least.
// By Grönwall's inequality it cannot fall below 0. Of infinitely many terms none need be least:
// ∀i x(i)′ = x(next(i)) can leave 0 downwards.
func darbouxLeast(s *odeStep) ([]Sequent, error) {
	if err := s.fresh(s.Symbols...); err != nil {
		return nil, err
	}
	if len(s.Symbols) == 0 {
		return nil, refuse(Arguments, "the rule needs a new symbol for the least value")
	}
	g, least, names := s.Nodes[0], s.apply(s.Symbols[0]), s.Symbols[1:]
	known, terms := []*spec.Node{s.of(spec.Lt, least, s.number(0))}, []*spec.Node{g}
	var steps []*spec.Node
	for _, conjunct := range conjuncts(s.work, s.post) {
		var active []*spec.Node
		c := conjunct
		for c.Op() == spec.Forall && len(names) > 0 {
			object := s.apply(names[0])
			alive, instance := s.alive(object), s.work.Instantiate(c.Kid(0), object)
			if instance.Op() != spec.Implies || !instance.Kid(0).Is(alive) {
				return nil, refuse(Shape, "a quantifier must range over the objects that are alive", conjunct)
			}
			active = append(active, alive)
			c, names = instance.Kid(1), names[1:]
		}
		if c.Op() != spec.Ge || !c.Kid(1).Is(s.number(0)) {
			return nil, refuse(Shape, "each conjunct must end in e >= 0, and each quantifier needs a new symbol", conjunct)
		}
		e := c.Kid(0)
		keeps := s.of(spec.Ge, s.flow.derivative(e), s.of(spec.Mul, g, least))
		steps = append(steps, s.of(spec.Implies, s.join(spec.And, append(active, s.of(spec.Eq, e, least))...), keeps))
		known = append(known, s.atLeast(conjunct, least))
		terms = append(terms, e)
	}
	if len(names) > 0 {
		return nil, refuse(Arguments, "a new symbol belongs to no quantifier")
	}
	return s.invariant(s.of(spec.Implies, s.join(spec.And, known...), s.join(spec.And, steps...)), terms...)
}

// atLeast puts a closed term for the 0 at the end of a conjunct of darbouxLeast.
func (s *odeStep) atLeast(conjunct, least *spec.Node) *spec.Node {
	kids := conjunct.Kids()
	if conjunct.Op() == spec.Ge {
		return s.with(conjunct, kids[0], least)
	}
	kids[len(kids)-1] = s.atLeast(kids[len(kids)-1], least)
	return s.with(conjunct, kids...)
}
