package script

import (
	"errors"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

// A derivation maps [create n]p, under some binders, to an equivalent formula, or to nil.
type derivation func(f *spec.Node, binders []spec.Binder) *spec.Node

func creates(n *spec.Node) bool {
	return n.Op().IsModality() && n.Kid(0).Op() == spec.Assign && n.Kid(0).Kid(1).Op() == spec.True
}

// newForall is ν∀.
//
//	[create n] ∀i:C! p(i)  ↔  [create n] p(n) ∧ ∀i:C! [create n] p(i)
func newForall(f *spec.Node, _ []spec.Binder) *spec.Node {
	return pastQuantifier(f, spec.Forall, spec.Implies, spec.And)
}

// newExists is ν∃.
//
//	[create n] ∃i:C! p(i)  ↔  [create n] p(n) ∨ ∃i:C! [create n] p(i)
func newExists(f *spec.Node, _ []spec.Binder) *spec.Node {
	return pastQuantifier(f, spec.Exists, spec.And, spec.Or)
}

func pastQuantifier(f *spec.Node, quantifier, guard, junction spec.Op) *spec.Node {
	create, post, object := f.Kid(0), f.Kid(1), f.Kid(0).Kid(0).Kid(0)
	guarded := post.Kid(0)
	if post.Op() != quantifier || guarded.Op() != guard || !guarded.Kid(0).Is(spec.IsAlive(spec.Variable(0, object.Sort()))) {
		return nil
	}
	var w spec.Work
	p := guarded.Kid(1)
	return junction.Of(f.With(create, w.Instantiate(p, object)), post.With(guarded.With(guarded.Kid(0), f.With(w.Shift(create, 1), p))))
}

// newAssign is νA. The rule assign computes A′, which is A with the new object among the living.
// It does not pass an A that writes the object's term.
//
//	[create n][A]p  ↔  [A′][create n]p
func newAssign(f *spec.Node, binders []spec.Binder) *spec.Node {
	create, post := f.Kid(0), f.Kid(1)
	if !post.Op().IsModality() || post.Kid(0).Op() != spec.Assign {
		return nil
	}
	probe := proof.Shown(spec.Forall.Over(binders, f.With(create, post.With(post.Kid(0), create.Kid(0)))))
	line := proof.Root(spec.Signature{}, probe.Node).Line()
	pushed, err := line.Rewrite(proof.Step{Rule: "assign", On: []proof.Formula{probe}, Path: make([]int, len(binders))})
	n := pushed.Node
	for range binders {
		n = n.Kid(0)
	}
	if err != nil || creates(n) {
		return nil
	}
	return post.With(n.Kid(0), f.With(create, post.Kid(1)))
}

// derived makes a command of a derivation. It cuts in the new formula, and proves the old from it.
func derived(derive derivation) func(*call) error {
	return func(c *call) error {
		places, err := c.places(creates)
		if err != nil {
			return err
		}
		for _, p := range places {
			if n := derive(p.node, p.binders); n != nil && n.Err() == nil {
				return c.replace(p, p.replaced(n))
			}
		}
		return errNowhere
	}
}

// replace puts an equivalent formula for the whole one at a place, from which it differs only there.
func (c *call) replace(p place, f proof.Formula) error {
	assumed, shown, side := f.Node, p.whole.Node, 1
	if f.Left {
		assumed, shown, side = shown, assumed, 0
	}
	if !c.line.Settle(proof.Adding("cut", f.Node), side, func(g proof.Goal) *proof.Tree { return c.transfer(g, assumed, shown, p.path) }) {
		return errors.New("it could not be derived here: run the programs behind the quantifier first")
	}
	c.line.Goal = c.line.Without(p.whole)
	for name, labelled := range c.labels {
		if labelled.Key() == p.whole.Key() {
			c.label(name, f)
		}
	}
	return nil
}

// transfer proves assumed ⊢ shown, for formulas that are the same but at the end of a path.
func (c *call) transfer(g proof.Goal, assumed, shown *spec.Node, path []int) *proof.Tree {
	left, right := proof.Assumed(assumed), proof.Shown(shown)
	l := g.With([]proof.Formula{left, right}).Line()
	switch {
	case len(path) == 0:
		return c.equivalent(l, left, right)
	case shown.Op().IsModality() && path[0] == 1:
		return l.By(proof.On("gen", right, assumed.Kid(1)), c.evident,
			func(g proof.Goal) *proof.Tree { return c.transfer(g, assumed.Kid(1), shown.Kid(1), path[1:]) })
	case shown.Op().IsQuantifier():
		named, used := right, left
		if shown.Op() == spec.Exists {
			named, used = left, right
		}
		constant := l.Fresh(shown.Binders()[0].Name, shown.Binders()[0].Sort)
		if err := errors.Join(l.Do(proof.On(named.Flattening(), named).Introducing(constant)), l.Do(proof.On(used.Instantiating(), used, constant.Of()))); err != nil {
			return g.Open(err.Error())
		}
		var w spec.Work
		return l.Close(c.transfer(l.Goal, w.Instantiate(assumed.Kid(0), constant.Of()), w.Instantiate(shown.Kid(0), constant.Of()), path[1:]))
	}
	a, b := assumed.Kid(path[0]), shown.Kid(path[0])
	return l.By(proof.On(left.Flattening()+left.Branching(), left), func(g proof.Goal) *proof.Tree {
		return g.By(proof.On(right.Flattening()+right.Branching(), right), func(g proof.Goal) *proof.Tree {
			switch {
			case g.Evident() != nil:
				return g.Evident()
			case g.Has(proof.Assumed(a)):
				return c.transfer(g, a, b, path[1:])
			}
			return c.transfer(g, b, a, path[1:])
		})
	})
}

func (c *call) evident(g proof.Goal) *proof.Tree { return c.prover.Prove(c.ctx, g) }

// equivalent proves the two sides of a derivation from each other, by running the creation in both.
func (c *call) equivalent(l *proof.Line, both ...proof.Formula) *proof.Tree {
	for _, f := range both {
		if execute.Reducible(f.Node) {
			_, _ = execute.Reduce(c.ctx, l, f) // what it leaves, the search works on
			continue
		}
		paths := [][]int{{}}
		if !creates(f.Node) {
			paths = [][]int{{1}, {0}, {1, 0, 1}}
		}
		for _, path := range slices.Clone(paths) {
			f, _ = l.Rewrite(proof.Step{Rule: "assign", On: []proof.Formula{f}, Path: path}) // each derivation has some of these paths
		}
	}
	return l.Close(c.prover.Prove(c.ctx, l.Goal))
}
