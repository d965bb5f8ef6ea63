package witness

import (
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/poly"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/witness/algebra"
	"github.com/qdl-prover/qdl/spec"
)

// tinyStage is the size of programs that cost less than a question to Z3.
const tinyStage = 400

// factOf returns what a comparison of reals says where the goal is false, with the polynomial that
// the checker takes for it. For any other formula it returns nil.
func (p *prover) factOf(f proof.Formula) *algebra.Fact {
	if fact, ok := p.facts[f.Key()]; ok || !f.Op().IsComparison() || f.Kid(0).Sort() != spec.Real || !p.isLiteral(f) {
		return fact
	}
	op := f.Op()
	if !f.Left {
		op = op.Opposite()
	}
	fact := &algebra.Fact{P: p.ring.Difference(f.Node), Relation: algebra.NonNegative}
	if op == spec.Lt || op == spec.Le {
		fact.P = fact.P.Neg()
	}
	switch op {
	case spec.Eq:
		fact.Relation = algebra.Zero
	case spec.Ne:
		fact.Relation = algebra.NonZero
	case spec.Lt, spec.Gt:
		fact.Relation = algebra.Positive
	}
	p.facts[f.Key()], p.formulas[fact] = fact, f
	return fact
}

func (p *prover) factsOf(g proof.Goal) []*algebra.Fact {
	var facts []*algebra.Fact
	for _, f := range g.Formulas() {
		if fact := p.factOf(f); fact != nil && !slices.Contains(facts, fact) {
			facts = append(facts, fact)
		}
	}
	return facts
}

func variablesOf(facts []*algebra.Fact) []int {
	var variables []int
	for _, f := range facts {
		variables = append(variables, f.P.Variables()...)
	}
	slices.Sort(variables)
	return slices.Compact(variables)
}

// atOnce closes the goal by a linear witness or by an earlier proof, or returns nil.
func (p *prover) atOnce(g proof.Goal, facts []*algebra.Fact) *proof.Tree {
	if t := p.emit(g, algebra.Linear(p.budget, facts)); t.Closed() {
		return t
	}
	keys := keysOf(g)
	if k := slices.IndexFunc(p.proved, func(t *proof.Tree) bool { return covers(keys, t) }); k >= 0 {
		return p.proved[k]
	}
	return nil
}

// refute closes the goal by its comparisons alone, or returns nil. If they are known to contradict
// each other, it tries a core of them first. Without being thorough, it only tries small programs.
func (p *prover) refute(g proof.Goal, facts []*algebra.Fact, contradictory, thorough bool) *proof.Tree {
	try := func(facts []*algebra.Fact, stage algebra.Stage) *proof.Tree {
		key := fmt.Sprint(stage)
		for _, f := range facts {
			key += fmt.Sprint(p.formulas[f].Key())
		}
		if p.failed[key] {
			return nil
		}
		t := p.emit(g, algebra.Refute(p.budget.Part(p.round.work/4), facts, p.rootsOf(facts), stage, &p.memory))
		if p.failed[key] = !t.Closed(); !t.Closed() {
			return nil
		}
		p.proved = append(p.proved, t)
		return t
	}
	if t := try(facts, algebra.Stage{Size: tinyStage}); t != nil {
		return t
	}
	if !thorough {
		return try(facts, rounds[0].stages[0])
	}
	core := facts
	if contradictory {
		core = p.core(facts)
	}
	// A hypothesis that is not needed may still give a witness of a lower degree.
	for _, stage := range p.round.stages {
		for _, facts := range [][]*algebra.Fact{core, facts} {
			if t := try(facts, stage); t != nil {
				return t
			}
		}
	}
	return nil
}

// rootsOf returns the sums whose squares are written in the facts.
func (p *prover) rootsOf(facts []*algebra.Fact) []poly.Poly {
	var roots []poly.Poly
	for _, f := range facts {
		for _, n := range p.contentsOf(p.formulas[f].Node).roots {
			if root := p.ring.Poly(n); len(root) > 1 && !slices.ContainsFunc(roots, root.Equal) {
				roots = append(roots, root)
			}
		}
	}
	return roots
}

// emit turns a refutation, which may be nil, into steps.
func (p *prover) emit(g proof.Goal, r *algebra.Proof) *proof.Tree {
	if r == nil {
		return g.Open(reasonNotFound)
	}
	cut := func(f *algebra.Fact, fails, holds *algebra.Proof) *proof.Tree {
		return g.By(proof.Adding("cut", p.formulaOf(f).Node),
			func(g proof.Goal) *proof.Tree { return p.emit(g, fails) },
			func(g proof.Goal) *proof.Tree { return p.emit(g, holds) })
	}
	if r.Split != nil {
		return cut(r.Split, r.Fails, r.Holds)
	}
	step := proof.Step{Rule: "witness"}
	for _, s := range r.Summands {
		var hypotheses []*spec.Node
		for _, fact := range s.Facts {
			f := p.formulaOf(fact)
			if fact.Lemma != nil && !g.Has(f) {
				return cut(fact, fact.Lemma, r)
			}
			if step.Uses = append(step.Uses, f); f.Left {
				hypotheses = append(hypotheses, f.Node)
			} else {
				hypotheses = append(hypotheses, spec.Not.Of(f.Node))
			}
		}
		step.Nodes = append(step.Nodes, p.ring.Term(s.Weight), p.ring.Term(s.Root), spec.And.Join(hypotheses...))
	}
	return g.By(step)
}

// formulaOf returns the formula that states a fact.
func (p *prover) formulaOf(fact *algebra.Fact) proof.Formula {
	f, ok := p.formulas[fact]
	switch {
	case ok:
		return f
	case fact.Denies != nil:
		return p.formulaOf(fact.Denies).Opposite()
	}
	op := [...]spec.Op{algebra.Zero: spec.Eq, algebra.NonZero: spec.Ne, algebra.NonNegative: spec.Ge, algebra.Positive: spec.Gt}[fact.Relation]
	p.formulas[fact] = proof.Assumed(op.Of(p.ring.Term(fact.P), spec.Int(0)))
	return p.formulas[fact]
}
