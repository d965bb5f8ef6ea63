package engine

import (
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// introduction brings in a formula that holds on every branch. The proof starts with them, in order,
// since each new symbol must be newer than all in its goal.
type introduction struct {
	formula proof.Formula
	wrap    func(g proof.Goal, rest *proof.Tree) *proof.Tree
}

// introduce returns the clause of a formula that wrap adds to a goal.
func (s *search) introduce(n *spec.Node, generation int, wrap func(proof.Goal, *proof.Tree) *proof.Tree) *clause {
	s.names = append(s.names, introduction{proof.Assumed(n), wrap})
	return s.sat.Add(ground{}, s.literal(proof.Assumed(n), generation))
}

func just(t *proof.Tree) proof.Tactic { return func(proof.Goal) *proof.Tree { return t } }

// skolemize returns a constant that is an example for an "exists", or against a "forall", if there is
// any. That there is such a constant is the drinker's formula: ∃c (∃x p(x) → p(c)), or ∃c (p(c) → ∀x p(x)).
// Quantifiers of the same kind that follow get their constants by the same formula.
func (s *search) skolemize(l lit) *spec.Node {
	if known := s.instances.examples[l]; known != nil {
		return known
	}
	f := s.formula(l)
	var binders []spec.Binder
	var names []*spec.Node
	body := f.Node
	for ; body.Op() == f.Op(); body = body.Kid(0) {
		b := body.Binders()[0]
		binders, names = append(binders, b), append(names, s.goal.Fresh(b.Name, b.Sort).Of())
	}
	implication := spec.Implies.Of(f.Node, body)
	if !f.Left {
		implication = spec.Implies.Of(body, f.Node)
	}
	drinker, instance := spec.Exists.Over(binders, implication), s.substitute(implication, names)
	s.instances.examples[l] = names[0]
	if drinker.Err() != nil || instance.Err() != nil {
		return names[0]
	}
	atNames := func(g proof.Goal) *proof.Tree {
		line := g.Line()
		for k, rest := 0, proof.Shown(drinker); k < len(names); k, rest = k+1, line.Last(false) {
			if err := line.Do(proof.On("exists-r", rest, names[k])); err != nil {
				return g.Open(err.Error())
			}
		}
		return line.Close(line.By(proof.On("implies-r", proof.Shown(instance)), evident))
	}
	cases := []proof.Tactic{atNames, atNames}
	cases[1-l&1] = naming(f, names, atNames)
	s.attach(l, s.introduce(instance, s.at(l).generation, func(g proof.Goal, rest *proof.Tree) *proof.Tree {
		exists := g.With([]proof.Formula{proof.Shown(drinker)}).By(proof.Adding("cut", f.Node), cases...)
		return g.By(proof.Adding("cut", drinker), just(exists), naming(proof.Assumed(drinker), names, just(rest)))
	}))
	return names[0]
}

// naming returns the tactic that puts new constants for the first quantifiers of a formula, and goes on.
func naming(f proof.Formula, names []*spec.Node, then proof.Tactic) proof.Tactic {
	return func(g proof.Goal) *proof.Tree {
		line, rest := g.Line(), f
		for _, name := range names {
			var err error
			if rest, err = line.Rewrite(proof.On(rest.Flattening(), rest).Introducing(name.Symbol())); err != nil {
				return g.Open(err.Error())
			}
		}
		return line.Close(then(line.Goal))
	}
}

// squareRoot returns a constant that, wherever the owner is relevant and d is not negative, is the
// root of d that is not negative.
func (s *search) squareRoot(owner lit, d *spec.Node) *spec.Node {
	inner, outer, zero := spec.Variable(0, spec.Real), spec.Variable(1, spec.Real), spec.Int(0)
	hasRoot := spec.Exists.Bind([]spec.Binder{{Name: "root", Sort: spec.Real}}, spec.And.Of(spec.Le.Of(zero, inner), spec.Eq.Of(spec.Power(inner, 2), outer)))
	all := spec.Forall.Bind([]spec.Binder{{Name: "square", Sort: spec.Real}}, spec.Implies.Of(spec.Ge.Of(inner, zero), hasRoot))
	if !s.instances.squareRoots {
		s.instances.squareRoots = true
		t := s.proveSquareRoots(all)
		s.introduce(all, 0, func(g proof.Goal, rest *proof.Tree) *proof.Tree {
			return g.By(proof.Adding("cut", all), just(t), just(rest))
		})
	}
	// The lemma itself is never relevant, since no other instance of it is wanted.
	l := s.literal(proof.Assumed(all), 0)
	instance := new(spec.Work).Instantiate(all.Kid(0), d)
	s.attach(owner, s.lemma(func(g proof.Goal) *proof.Tree {
		return g.With(append(g.Formulas(), s.formula(l))).By(proof.On("forall-l", s.formula(l), d), evident)
	}, s.literal(proof.Shown(instance), 0)))
	return s.skolemize(s.literal(proof.Assumed(instance.Kid(1)), 0))
}

// proveSquareRoots proves ∀d (d ≥ 0 → ∃r (0 ≤ r ∧ r² = d)), by a root between 0 and d + 1.
func (s *search) proveSquareRoots(all *spec.Node) *proof.Tree {
	l := s.goal.With([]proof.Formula{proof.Shown(all)}).Line()
	l.Flatten()
	wanted, square, r := l.Last(false), l.Last(true).Kid(0), spec.Variable(0, spec.Real)
	claim := rootClaim(spec.Int(0), spec.Add.Of(square, spec.Int(1)), spec.Power(r, 2), square)
	prove := func(g proof.Goal) *proof.Tree { return s.Prove(s.ctx, g.Without(wanted), 0) }
	return l.Close(l.By(proof.Adding("root", claim), prove, func(g proof.Goal) *proof.Tree {
		line := g.Line()
		name := line.Fresh("root", spec.Real)
		if line.Do(proof.On("exists-l", proof.Assumed(claim)).Introducing(name)) != nil {
			return g.Open(NoInstance)
		}
		return line.Close(line.By(proof.On("exists-r", wanted, name.Of()), prove))
	}))
}

func rootClaim(low, high, left, right *spec.Node) *spec.Node {
	r := spec.Variable(0, spec.Real)
	return spec.Exists.Bind([]spec.Binder{{Name: "root", Sort: spec.Real}}, spec.And.Join(spec.Le.Of(low, r), spec.Le.Of(r, high), spec.Eq.Of(left, right)))
}

// example assumes, wherever the owner is relevant, the "exists" that a rule gives, and returns its constant.
func (s *search) example(owner lit, rule string, claim *spec.Node) *spec.Node {
	if claim.Err() != nil {
		return claim
	}
	for _, c := range s.step(proof.Adding(rule, claim), 0) {
		s.attach(owner, c)
	}
	return s.skolemize(s.literal(proof.Assumed(claim), 0))
}
