package witness

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

func keysOf(g proof.Goal) map[proof.Key]bool {
	keys := make(map[proof.Key]bool, len(g.Formulas()))
	for _, f := range g.Formulas() {
		keys[f.Key()] = true
	}
	return keys
}

// normalize takes all steps that need no choice and no split. It returns a tree if that settles
// the goal, one way or the other.
func (p *prover) normalize(line *proof.Line) *proof.Tree {
	for p.budget.Spend(stepPrice * len(line.Formulas())) {
		if t := line.Evident(); t != nil {
			return t
		}
		step, ok := p.selecting(line.Goal)
		if !ok {
			step, ok = decomposing(&line.Goal)
		}
		if !ok {
			step, ok = p.identifying(line.Goal)
		}
		if !ok {
			return nil
		}
		if err := line.Do(step); err != nil {
			return line.Open(err.Error())
		}
	}
	return line.Open(reasonNotFound)
}

// selecting resolves a conditional term whose condition is in the goal.
func (p *prover) selecting(g proof.Goal) (proof.Step, bool) {
	keys := keysOf(g)
	for _, f := range g.Formulas() {
		for _, c := range p.contentsOf(f.Node).conditions {
			for _, known := range []proof.Formula{proof.Assumed(c), proof.Shown(c)} {
				if keys[known.Key()] {
					return proof.Step{Rule: "select", On: []proof.Formula{f, known}}, true
				}
			}
		}
	}
	return proof.Step{}, false
}

// decomposing takes a formula apart by a rule with one premise. The goal records a new symbol.
func decomposing(g *proof.Goal) (proof.Step, bool) {
	for _, f := range g.Formulas() {
		switch rule := f.Flattening(); {
		case rule != "" && f.Op().IsQuantifier():
			return proof.On(rule, f).Introducing(g.Fresh(f.Binders()[0].Name, f.Binders()[0].Sort)), true
		case rule != "":
			return proof.On(rule, f), true
		case f.Op() == spec.Ne && f.Kid(0).Sort().IsObject():
			return proof.On("unequal", f), true
		}
	}
	return proof.Step{}, false
}

// isUniversal reports whether the formula may be instantiated with any term.
func isUniversal(f proof.Formula) bool { return f.Instantiating() != "" }

// identifying rewrites by an equation between objects. Once none applies, terms that the equations
// make equal are the same term.
func (p *prover) identifying(g proof.Goal) (proof.Step, bool) {
	for _, f := range g.Formulas() {
		if f.Left && f.Op() == spec.Eq && f.Kid(0).Sort().IsObject() && p.isLiteral(f) {
			if step, ok := p.rewriting(g, f); ok {
				return step, true
			}
		}
	}
	return proof.Step{}, false
}

// rewriting replaces the greater side of an assumed equation in some other formula.
func (p *prover) rewriting(g proof.Goal, equation proof.Formula) (proof.Step, bool) {
	from := slices.MaxFunc(equation.Kids(), compareTerms)
	for _, f := range g.Formulas() {
		if f.Key() != equation.Key() && p.contentsOf(f.Node).has[from.ID()] && !equation.Kid(0).Is(equation.Kid(1)) {
			return proof.Step{Rule: "rewrite", On: []proof.Formula{f, equation}, Nodes: []*spec.Node{from}}, true
		}
	}
	return proof.Step{}, false
}

// compareTerms is a total order in which a term shrinks with any of its parts, so that rewriting ends.
func compareTerms(a, b *spec.Node) int {
	if a.Is(b) {
		return 0
	}
	if c := cmp.Or(cmp.Compare(a.Unfolded(), b.Unfolded()), cmp.Compare(a.Op(), b.Op())); c != 0 {
		return c
	}
	if a.Op() == spec.Apply && !a.Symbol().Is(b.Symbol()) {
		first, second := a.Symbol().ID(), b.Symbol().ID()
		return bytes.Compare(first[:], second[:])
	}
	return cmp.Or(cmp.Compare(a.Digits(), b.Digits()), cmp.Compare(a.Exponent(), b.Exponent()), slices.CompareFunc(a.Kids(), b.Kids(), compareTerms))
}

// isLiteral reports whether the formula is an atom with no conditional term.
func (p *prover) isLiteral(f proof.Formula) bool {
	return isAtom(f.Node) && len(p.contentsOf(f.Node).conditions) == 0
}

func isAtom(n *spec.Node) bool {
	return n.Op().IsComparison() || n.Op() == spec.Apply || n.Op() == spec.True || n.Op() == spec.False
}
