package witness

import (
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/witness/algebra"
	"github.com/qdl-prover/qdl/spec"
)

// decide proves a normalized goal.
func (p *prover) decide(g proof.Goal, b branch) *proof.Tree {
	facts := p.factsOf(g)
	if p.ring.Overflowed() {
		p.hopeless = reasonTooLarge
		return g.Open(p.hopeless)
	}
	if t := p.atOnce(g, facts); t != nil {
		return t
	}
	if divisor := p.unexplained(facts, b); divisor != nil {
		return p.explain(g, divisor, b)
	}
	pending := slices.DeleteFunc(slices.Clone(g.Formulas()), p.isLiteral)
	answer := oracle.Sat
	if !b.values.satisfy(facts) {
		answer, b.values = p.ask(facts)
	}
	if answer == oracle.Sat {
		return p.refine(g, pending, facts, b)
	}
	splittable := slices.DeleteFunc(slices.Clone(pending), isUniversal)
	// Where Z3 cannot tell, the contradiction may well lie in what is pending.
	if t := p.refute(g, facts, answer == oracle.Unsat, answer == oracle.Unsat || len(splittable) == 0); t != nil {
		return t
	}
	if f, _ := p.narrowest(g, splittable, facts, nil); f.Node != nil {
		return p.split(g, f, b)
	}
	if answer == oracle.Undecided {
		return p.instantiate(g, pending, nil, b)
	}
	return g.Open(reasonNotFound)
}

// refine rules out values that satisfy the comparisons of the goal, by something else in it.
func (p *prover) refine(g proof.Goal, pending []proof.Formula, facts []*algebra.Fact, b branch) *proof.Tree {
	m := p.newModel(g, facts, b.values)
	wrong := slices.DeleteFunc(slices.Clone(pending), func(f proof.Formula) bool { return isUniversal(f) || m.satisfies(f) })
	f, cases := p.narrowest(g, wrong, facts, m)
	switch {
	case p.budget.Exhausted():
		return g.Open(reasonNotFound)
	case m.clash != nil && (f.Node == nil || cases > 1):
		return p.congruence(g, m.clash, b)
	case f.Node != nil:
		return p.split(g, f, b)
	}
	quantified := slices.DeleteFunc(pending, func(f proof.Formula) bool { return !p.contentsOf(f.Node).quantified })
	if len(quantified) == 0 {
		p.hopeless = reasonFalse
		return g.Open(p.hopeless)
	}
	return p.instantiate(g, quantified, m, b)
}

// unexplained returns a divisor in the facts about which the branch has not assumed the rule inverse.
func (p *prover) unexplained(facts []*algebra.Fact, b branch) *spec.Node {
	for _, x := range variablesOf(facts) {
		if atom := p.ring.Atom(x); atom.Op() == spec.Div && !slices.Contains(b.divisors, atom.Kid(1).ID()) {
			return atom.Kid(1)
		}
	}
	return nil
}

// explain assumes that the divisor is zero or has an inverse, and rules out the former if that is easy.
func (p *prover) explain(g proof.Goal, divisor *spec.Node, b branch) *proof.Tree {
	b.divisors = append(slices.Clip(b.divisors), divisor.ID())
	line := g.Line()
	if err := line.Do(proof.Adding("inverse", divisor)); err != nil {
		return g.Open(err.Error())
	}
	line.Settle(proof.On("or-l", line.Last(true)), 0, func(zero proof.Goal) *proof.Tree {
		variables := p.ring.Poly(divisor).Variables()
		near := slices.DeleteFunc(p.factsOf(zero), func(f *algebra.Fact) bool {
			return slices.ContainsFunc(f.P.Variables(), func(x int) bool { return !slices.Contains(variables, x) })
		})
		if t := p.atOnce(zero, p.factsOf(zero)); t != nil {
			return t
		}
		return p.emit(zero, algebra.Refute(p.budget, near, nil, algebra.Stage{Size: tinyStage}, &p.memory))
	})
	return line.Close(p.prove(line.Goal, b))
}

// congruence splits on whether two real arguments are equal. Where they are, one replaces the other.
func (p *prover) congruence(g proof.Goal, equation *spec.Node, b branch) *proof.Tree {
	equal := func(g proof.Goal) *proof.Tree {
		line := g.Line()
		for p.budget.Spend(stepPrice * len(g.Formulas())) {
			if step, ok := p.rewriting(line.Goal, proof.Assumed(equation)); !ok || line.Do(step) != nil {
				break
			}
		}
		return line.Close(p.prove(line.Goal, b))
	}
	if g.Has(proof.Assumed(equation)) {
		return equal(g)
	}
	return g.By(proof.Adding("cut", equation), p.tactic(b), equal)
}

// narrowest returns the formula whose split seems to leave the fewest cases open, and their number.
// One that leaves a single case is no split at all. The model may be nil.
func (p *prover) narrowest(g proof.Goal, candidates []proof.Formula, facts []*algebra.Fact, m *model) (best proof.Formula, fewest int) {
	if len(candidates) == 1 && (m == nil || m.clash == nil) {
		return candidates[0], 1
	}
	c := caseCounter{prover: p, keys: keysOf(g), known: facts, model: m, counts: map[proof.Key]int{}}
	for _, f := range slices.Backward(candidates) {
		if count := c.count(f); best.Node == nil || count < fewest {
			if best, fewest = f, count; count == 0 {
				break
			}
		}
	}
	return best, fewest
}

// caseCounter counts the cases of formulas that the goal does not plainly contradict.
type caseCounter struct {
	*prover
	keys   map[proof.Key]bool
	known  []*algebra.Fact
	model  *model
	counts map[proof.Key]int
}

func (c *caseCounter) count(f proof.Formula) int {
	const many = 1 << 12
	count, ok := c.counts[f.Key()]
	if !ok {
		count = min(c.recount(f), many)
		c.counts[f.Key()] = count
	}
	return count
}

func (c *caseCounter) recount(f proof.Formula) int {
	kid := func(i int, left bool) int { return c.count(proof.Formula{Node: f.Kid(i), Left: left}) }
	switch op := f.Op(); {
	case c.keys[f.Opposite().Key()], op == spec.True && !f.Left, op == spec.False && f.Left:
		return 0
	case op == spec.Not:
		return kid(0, !f.Left)
	case op == spec.Iff:
		return kid(0, true)*kid(1, f.Left) + kid(0, false)*kid(1, !f.Left)
	case op == spec.And && f.Left, op == spec.Or && !f.Left, op == spec.Implies && !f.Left:
		return kid(0, op != spec.Or) * kid(1, f.Left)
	case op == spec.And, op == spec.Or, op == spec.Implies:
		return kid(0, op == spec.Or) + kid(1, f.Left)
	case op.IsQuantifier():
		return 1
	case !c.isLiteral(f):
		return 2
	}
	if fact := c.factOf(f); fact != nil {
		if (c.model == nil || !c.model.satisfies(f)) && algebra.Linear(c.budget, append(slices.Clip(c.known), fact)) != nil {
			return 0
		}
	} else if f.Op().IsComparison() {
		equal := f.Left == (f.Op() == spec.Eq)
		for _, e := range []*spec.Node{spec.Eq.Of(f.Kid(0), f.Kid(1)), spec.Eq.Of(f.Kid(1), f.Kid(0))} {
			if c.keys[proof.Formula{Node: e, Left: !equal}.Key()] || !equal && f.Kid(0).Is(f.Kid(1)) {
				return 0
			}
		}
	}
	return 1
}

// split applies the rule with two premises that fits a formula.
func (p *prover) split(g proof.Goal, f proof.Formula, b branch) *proof.Tree {
	if isAtom(f.Node) {
		condition := p.contentsOf(f.Node).conditions[0]
		for inner := p.contentsOf(condition).conditions; len(inner) > 0; inner = p.contentsOf(condition).conditions {
			condition = inner[0]
		}
		return g.By(proof.Adding("cut", condition), p.tactic(b))
	}
	step := proof.On(f.Branching(), f)
	if f.Op() != spec.And {
		return g.By(step, p.tactic(b))
	}
	if t := p.conjuncts(g, step, 0, b); t.Closed() || p.hopeless != "" {
		return t
	}
	return p.conjuncts(g, step, 1, b)
}

// conjuncts shows one conjunct, and then the other with its help. That is cut in only if it is used.
func (p *prover) conjuncts(g proof.Goal, step proof.Step, first int, b branch) *proof.Tree {
	m, err := g.Apply(step)
	if err != nil {
		return g.Open(err.Error())
	}
	help := proof.Assumed(step.On[0].Kid(first))
	trees := make([]*proof.Tree, 2)
	if trees[first] = p.prove(m.Premises[first], b); !trees[first].Closed() || covers(keysOf(g), trees[first]) {
		return trees[first]
	}
	other := m.Premises[1-first]
	if !p.contentsOf(help.Node).quantified {
		other = other.With(append(other.Formulas(), help))
	}
	if trees[1-first] = p.prove(other, b); !trees[1-first].Closed() || covers(keysOf(m.Premises[1-first]), trees[1-first]) {
		return m.Close(trees...)
	}
	lemma := trees[first]
	trees[first] = m.Premises[first].With([]proof.Formula{help, help.Opposite()}).Evident()
	return g.By(proof.Adding("cut", help.Node), func(proof.Goal) *proof.Tree { return lemma }, func(helped proof.Goal) *proof.Tree {
		again, err := helped.Apply(step)
		if err != nil {
			return helped.Open(err.Error())
		}
		return again.Close(trees...)
	})
}

// covers reports whether a closed tree needs only formulas with these keys.
func covers(keys map[proof.Key]bool, t *proof.Tree) bool {
	return !slices.ContainsFunc(t.Needs(), func(f proof.Formula) bool { return !keys[f.Key()] })
}
