package script

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

func auto(c *call) error {
	c.result = c.prover.Prove(c.ctx, c.line.Goal)
	return nil
}

// intro takes the connectives away that leave one goal, and gives the new constants the names.
func intro(c *call) error {
	for named := 0; named < len(c.as); {
		formulas, _ := c.targets(len(c.on))
		i := slices.IndexFunc(formulas, func(f proof.Formula) bool { return f.Flattening() != "" })
		if i < 0 {
			return fmt.Errorf("no quantifier is left for the name %s", spec.Escape(c.as[named]))
		}
		f := formulas[i]
		s := proof.On(f.Flattening(), f)
		if f.Op().IsQuantifier() {
			constant, err := c.fresh(named, "", f.Binders()[0].Sort)
			if err != nil {
				return err
			}
			s, named = s.Introducing(constant), named+1
		}
		if err := c.line.Do(s); err != nil {
			return err
		}
	}
	c.line.Flatten()
	return nil
}

func runPrograms(c *call) error {
	c.prover.Execute(c.ctx, c.line)
	return nil
}

// split applies the rule with two premises of a connective, or of a choice.
func split(c *call) error {
	return whole(func(c *call, f proof.Formula) (proof.Step, error) {
		if runs(f, spec.Choice) {
			var err error
			if f, err = c.line.Rewrite(proof.On("choice", f)); err != nil {
				return proof.Step{}, err
			}
		}
		if f.Branching() == "" {
			return proof.Step{}, errNowhere
		}
		return proof.On(f.Branching(), f), nil
	})(c)
}

// cases gives two goals for a formula: one assumes it, and the other denies it. For a term of an
// enum it gives one goal for each value.
func cases(c *call) error {
	nodes, err := c.arguments()
	if err != nil {
		return err
	}
	if nodes[0].Sort().IsEnum() {
		return c.valueCases(nodes[0])
	}
	either := spec.Or.Of(nodes[0], spec.Not.Of(nodes[0]))
	if !c.line.Settle(proof.Adding("cut", either), 0, func(g proof.Goal) *proof.Tree {
		return c.prover.Prove(c.ctx, g.With([]proof.Formula{proof.Shown(either)}))
	}) {
		return errors.New("its argument must be a formula, or a term of an enum")
	}
	return c.branch(proof.On("or-l", proof.Assumed(either)))
}

func (c *call) valueCases(term *spec.Node) error {
	var equations []*spec.Node
	for _, value := range term.Sort().Values() {
		equations = append(equations, spec.Eq.Of(term, value.Of()))
	}
	if len(c.blocks) > len(equations) {
		return fmt.Errorf("it leaves %d goals, and has %d blocks", len(equations), len(c.blocks))
	}
	if err := c.line.Do(proof.Adding("enum", term)); err != nil {
		return err
	}
	var task func(either *spec.Node) proof.Task
	task = func(either *spec.Node) proof.Task {
		i := slices.IndexFunc(equations, either.Is)
		if i < 0 {
			return func(ctx context.Context, g proof.Goal) *proof.Tree {
				return c.prover.Workers.ByAll(ctx, g, proof.On("or-l", proof.Assumed(either)), task(either.Kid(0)), task(either.Kid(1)))
			}
		}
		next := c.run
		if i < len(c.blocks) {
			next.rest = c.blocks[i]
		}
		for _, name := range c.as {
			next.label(name, proof.Assumed(either))
		}
		return next.prove
	}
	c.result = task(spec.Or.Join(equations...))(c.ctx, c.line.Goal)
	return nil
}

// have is a cut whose first goal is about the formula alone, and by default left to auto.
func have(c *call) error {
	nodes, err := c.arguments()
	if err != nil {
		return err
	}
	if len(c.blocks) == 0 {
		c.blocks = []block{{steps: []step{{apply: auto}}}}
	}
	c.blocks = slices.Clone(c.blocks)
	c.blocks[0].steps = append([]step{{apply: lead}}, c.blocks[0].steps...)
	return c.branch(proof.Adding("cut", nodes...))
}

// lead puts the formula that was cut in first, and hides the programs that were to be shown.
func lead(c *call) error {
	f := c.line.Last(false)
	c.line.Goal = c.line.Leading(f).Filter(func(other proof.Formula) bool { return other.Left || !other.Modal() || other.Is(f.Node) })
	return nil
}

// instantiate puts terms for the outer quantifiers of a formula. It looks behind the guard of C!.
func instantiate(c *call) error {
	terms, err := c.arguments()
	if err != nil {
		return err
	}
	formulas, err := c.targets(0)
	if err != nil {
		return err
	}
	for _, f := range formulas {
		if f.Instantiating() == "" || f.Binders()[0].Sort != terms[0].Sort() {
			continue
		}
		saved := *c.line
		var instance proof.Formula
		if instance, err = c.instance(f, terms); err == nil {
			for _, name := range c.as {
				c.label(name, instance)
			}
			return nil
		}
		*c.line = saved
	}
	if err == nil {
		return errors.New("no formula has a quantifier that takes such a term")
	}
	return err
}

func (c *call) instance(f proof.Formula, terms []*spec.Node) (proof.Formula, error) {
	for i, term := range terms {
		if f.Instantiating() == "" {
			return f, fmt.Errorf("no quantifier is left for %v", term)
		}
		instance, err := execute.Instantiate(c.line, f, term)
		if err != nil {
			return f, err
		}
		if i > 0 {
			c.line.Goal = c.line.Without(f)
		}
		f = instance
		if f.Left && f.Op() == spec.Implies && f.Kid(0).Symbol() != nil && f.Kid(0).Symbol().IsAlive() {
			guard := func(g proof.Goal) *proof.Tree {
				return c.prover.Prove(c.ctx, g.Leading(g.Last(false)).Filter(func(f proof.Formula) bool { return !f.Modal() }))
			}
			if c.line.Settle(proof.On("implies-l", f), 0, guard) {
				f = proof.Assumed(f.Kid(1))
			} else if i < len(terms)-1 {
				return f, fmt.Errorf("%v is not known to be alive", term)
			}
		}
	}
	return f, nil
}

func hide(c *call) error { return c.filter(false) }
func keep(c *call) error { return c.filter(true) }

func (c *call) filter(selected bool) error {
	formulas, err := c.allTargets()
	if err != nil {
		return err
	}
	chosen := c.line.With(formulas)
	c.line.Goal = c.line.Filter(func(f proof.Formula) bool { return chosen.Has(f) == selected })
	return nil
}

func label(c *call) error {
	formulas, err := c.allTargets()
	if err != nil {
		return err
	}
	if len(c.as) != 1 || len(formulas) != 1 {
		return fmt.Errorf("it gives one name to one formula, and has %d names and %d formulas", len(c.as), len(formulas))
	}
	c.label(c.as[0], formulas[0])
	return nil
}

// abbreviate puts a new constant w for a term, or w > 0 for a formula. The definition gets the same
// name as a label.
func abbreviate(c *call) error {
	terms, err := c.arguments()
	if err != nil {
		return err
	}
	if len(c.as) != 1 {
		return errors.New("give one name after 'as'")
	}
	formulas := c.line.Formulas()
	name, err := execute.Name(c.line, c.as[0], asTerm(terms[0]))
	if err != nil {
		return err
	}
	if name.Symbol().Name() != c.as[0] {
		return fmt.Errorf("the name %s is taken", spec.Escape(c.as[0]))
	}
	equation := proof.Assumed(spec.Eq.Of(name, asTerm(terms[0])))
	if isFormula(terms[0]) {
		if equation, err = c.asEquivalence(equation, terms[0]); err != nil {
			return err
		}
	}
	c.label(c.as[0], equation)
	for _, f := range formulas {
		if !f.Modal() && len(formula.Find(f.Node, terms[0].Is)) > 0 {
			if err := c.line.Do(proof.Step{Rule: "rewrite", On: []proof.Formula{f, equation}, Nodes: terms}); err != nil {
				return err
			}
		}
	}
	return nil
}

// asTerm returns a term as it is, and for a formula a real that is positive just if it holds. That is
// how the choice of a flag is made.
func asTerm(n *spec.Node) *spec.Node {
	switch {
	case n.Op() == spec.True:
		return spec.Int(1)
	case n.Op() == spec.False:
		return spec.Int(0)
	case isFormula(n):
		return spec.Cond.Of(n, spec.Int(1), spec.Int(0))
	}
	return n
}

// asEquivalence replaces the assumption w = asTerm(p) by w > 0 <-> p.
func (c *call) asEquivalence(equation proof.Formula, p *spec.Node) (proof.Formula, error) {
	definition := spec.Iff.Of(spec.Gt.Of(equation.Kid(0), spec.Int(0)), p)
	if !c.line.Settle(proof.Adding("cut", definition), 0, func(g proof.Goal) *proof.Tree {
		return c.evident(g.With([]proof.Formula{equation, proof.Shown(definition)}))
	}) {
		return equation, errors.New("the formula could not be named: name the terms in it")
	}
	c.line.Goal = c.line.Without(equation)
	return proof.Assumed(definition), nil
}

func invariant(c *call) error {
	return c.annotate(func(p place) (hints []spec.Hint, err error) {
		nodes, err := c.arguments(p.binders...)
		for _, n := range nodes {
			hints = append(hints, spec.Hint{Formula: n})
		}
		return hints, err
	})
}

func variant(c *call) error {
	return c.annotate(func(place) ([]spec.Hint, error) {
		n, err := c.variant()
		return []spec.Hint{{Formula: n, Variant: true}}, err
	})
}

// annotate gives a loop or ODE other hints. That is no step of the proof, since hints mean nothing.
func (c *call) annotate(hints func(place) ([]spec.Hint, error)) error {
	places, err := c.places(func(n *spec.Node) bool { return n.Op() == spec.Loop || n.Op() == spec.ODE })
	if err != nil {
		return err
	}
	p := places[0]
	given, err := hints(p)
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(slices.Clone(p.node.Hints()), func(h spec.Hint) bool { return h.Variant == given[0].Variant })
	annotated := p.replaced(p.node.WithHints(append(others, given...)))
	if annotated.Err() != nil {
		return annotated.Err()
	}
	formulas := slices.Clone(c.line.Formulas())
	formulas[slices.IndexFunc(formulas, func(f proof.Formula) bool { return f.Key() == annotated.Key() })] = annotated
	c.line.Goal = c.line.With(formulas)
	return nil
}

// askOracle hands the goal to the oracle as it stands, less the formulas that it does not take.
func askOracle(c *call) error {
	c.result = c.prover.Engine.Call(c.ctx, c.line.Goal, c.prover.Level)
	return nil
}

func findWitness(c *call) error {
	if len(c.args) == 0 {
		c.result = c.prover.Engine.With(engine.WitnessesOnly).Prove(c.ctx, c.line.Goal, c.prover.Level)
		return nil
	}
	nodes, err := c.arguments()
	if err != nil {
		return err
	}
	return c.branch(proof.Step{Rule: "witness", Uses: c.line.Formulas(), Nodes: nodes})
}

func eliminate(c *call) error {
	formulas, err := c.targets(0)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(formulas, func(f proof.Formula) bool { return f.Instantiating() != "" && f.Binders()[0].Sort == spec.Real })
	if i < 0 {
		return errNowhere
	}
	c.result = c.prover.Eliminate(c.ctx, c.line.Goal, formulas[i])
	return nil
}
