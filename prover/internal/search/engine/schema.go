package engine

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
	"github.com/qdl-prover/qdl/spec"
)

// schema is a clause with variables that follows from a quantifier. An instance of it is one clause,
// with no variable for a connective, and gets its proof only if the refutation uses it.
type schema struct {
	slots []*slot
	parts []*part
	proof *derivation

	stages    []stage
	fertile   bool                 // its instances may bring in objects
	instances map[string]*instance // by their terms
}

// part is a literal of a schema.
type part struct {
	proof.Formula
	scope   []*slot
	pattern *pattern
}

// derivation says how a formula is taken apart. It is nil at a part.
type derivation struct {
	slot    *slot // of a quantifier
	chosen  []int // of a connective: the formula that is followed in each premise
	further []*derivation
}

// stage gives values to some slots, and then tests the parts that have all of theirs.
type stage struct {
	slots []*slot   // those that get values
	rows  *function // if not nil, the values are the arguments at which this flag is true
	from  []*slot   // the slot at each of those arguments, or nil
	fresh []bool    // whether it gets its value there
	tests []*part
}

// schemas returns clauses that say together what a formula does. With points, they take in the
// quantifiers over reals that are arguments of functions.
func (s *search) schemas(f proof.Formula, scope []*slot, points bool) []*schema {
	s.budget.Spend(5 * stepPrice)
	if f.Instantiating() != "" && (f.Binders()[0].Sort != spec.Real || points && isArgument(f.Node)) {
		x := s.slotOf(f.Node)
		all := s.schemas(proof.Formula{Node: f.Kid(0), Left: f.Left}, append(slices.Clip(scope), x), points)
		for _, c := range all {
			c.slots, c.proof = append([]*slot{x}, c.slots...), &derivation{slot: x, further: []*derivation{c.proof}}
		}
		return all
	}
	if _, premises := pieces(f); len(premises) > 0 && f.Op() != spec.Iff && f.Unfolded() <= largestPattern {
		return s.combined(premises, scope, points)
	}
	return whole(f, scope)
}

// combined returns the clauses that have one from each premise of a rule. A formula with several
// clauses stays whole beside another such, so that their number does not multiply. Beside arithmetic
// one with variables does too, or the search would take each case of that for each instance.
func (s *search) combined(premises [][]proof.Formula, scope []*slot, points bool) []*schema {
	all := []*schema{{proof: new(derivation)}}
	for side, premise := range premises {
		var next []*schema
		for k, f := range premise {
			options := s.schemas(f, scope, points)
			if len(premises) == 2 && (len(options) > 1 || len(options[0].slots) > 0) {
				if len(all) > 1 && len(options) > 1 || len(formula.Find(premises[1-side][0].Node, formula.IsRealComparison)) > 0 {
					options = whole(f, scope)
				}
			}
			for _, a := range all {
				for _, b := range options {
					d := &derivation{chosen: append(slices.Clip(a.proof.chosen), k), further: append(slices.Clip(a.proof.further), b.proof)}
					next = append(next, &schema{slots: slices.Concat(a.slots, b.slots), parts: slices.Concat(a.parts, b.parts), proof: d})
				}
			}
		}
		all = next
	}
	return all
}

func whole(f proof.Formula, scope []*slot) []*schema {
	return []*schema{{parts: []*part{{Formula: f, scope: scope}}}}
}

// isArgument reports whether the variable of a quantifier is a whole argument of a function.
func isArgument(quantifier *spec.Node) (found bool) {
	new(spec.Work).Rewrite(quantifier.Kid(0), func(r *spec.Rewriter, n *spec.Node, depth int) *spec.Node {
		if found || !n.Uses(depth) {
			return n
		}
		found = n.Op() == spec.Apply && !n.Symbol().IsSqrt() && slices.ContainsFunc(n.Kids(), spec.Variable(depth, spec.Real).Is)
		return r.Kids(n, depth)
	})
	return found
}

// plan orders the search for the values at which a schema is false. It starts from the flags that must
// be true for that, since a model has few of those, and tests each part as early as it can.
func (s *search) plan(c *schema) {
	c.instances = map[string]*instance{}
	var bound []*slot
	missing := func(p *part) []*slot {
		return slices.DeleteFunc(used(p.Node, p.scope), func(x *slot) bool { return slices.Contains(bound, x) })
	}
	for _, p := range c.parts {
		if p.pattern == nil {
			p.pattern = s.compile(p.Node, p.scope)
		}
		c.fertile = c.fertile || formula.Quantified(p.Node) || p.pattern.makesObjects()
	}
	pending := slices.Clone(c.parts)
	slices.SortStableFunc(pending, func(a, b *part) int { return a.Unfolded() - b.Unfolded() })
	for next := (stage{}); ; {
		s.budget.Spend(5 * stepPrice * len(pending))
		bound = append(bound, next.slots...)
		pending = slices.DeleteFunc(pending, func(p *part) bool {
			ready := len(missing(p)) == 0
			if ready {
				next.tests = append(next.tests, p)
			}
			return ready
		})
		if c.stages = append(c.stages, next); len(pending) == 0 {
			return
		}
		next = stage{slots: missing(slices.MinFunc(pending, func(a, b *part) int { return len(missing(a)) - len(missing(b)) }))[:1]}
		for _, p := range pending {
			if rows := p.rows(bound); len(rows.slots) > 0 && (next.rows == nil || len(rows.slots) > len(next.slots)) {
				next = rows
			}
		}
	}
}

func (p *pattern) makesObjects() bool {
	return p.op == spec.Apply && p.function.result != nil && len(p.kids) > 0 || slices.ContainsFunc(p.kids, (*pattern).makesObjects)
}

// rows returns the stage that takes values from the table of a negated flag, if the part is one.
func (p *part) rows(bound []*slot) (st stage) {
	if p.Left || p.pattern.op != spec.Apply || p.pattern.function.definition != nil {
		return st
	}
	st.rows = p.pattern.function
	for _, kid := range p.pattern.kids {
		x := kid.slot
		fresh := x != nil && !slices.Contains(bound, x) && !slices.Contains(st.slots, x)
		if st.from, st.fresh = append(st.from, x), append(st.fresh, fresh); fresh {
			st.slots = append(st.slots, x)
		}
	}
	return st
}

// takes gives the slots the values of a row, and reports whether it agrees with those that have theirs.
func (st *stage) takes(row *term) bool {
	for k, x := range st.from {
		switch number := row.arguments[k].number; {
		case st.fresh[k]:
			x.value = number
		case x != nil && x.value != number:
			return false
		}
	}
	return true
}

func (p *part) sign() cdcl.Truth { return truth(p.Left) }

// derive closes a goal that has a formula, and the opposite of each part that the derivation leads to.
func derive(g proof.Goal, f proof.Formula, d *derivation, termOf func(*slot) *spec.Node) *proof.Tree {
	switch {
	case d == nil && f.Left:
		return g.By(proof.Step{Rule: "axiom", On: []proof.Formula{f, f.Opposite()}})
	case d == nil:
		return g.By(proof.Step{Rule: "axiom", On: []proof.Formula{f.Opposite(), f}})
	case d.slot != nil:
		return g.By(proof.On(f.Instantiating(), f, termOf(d.slot)), func(g proof.Goal) *proof.Tree {
			return derive(g, g.Last(f.Left), d.further[0], termOf)
		})
	}
	rule, premises := pieces(f)
	tactics := make([]proof.Tactic, len(premises))
	for k, premise := range premises {
		tactics[k] = func(g proof.Goal) *proof.Tree { return derive(g, premise[d.chosen[k]], d.further[k], termOf) }
	}
	return g.By(proof.On(rule, f), tactics...)
}
