package firstorder

import (
	"bytes"
	"context"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// truth is a value of three-valued logic. Negation is minus, "and" the minimum, "or" the maximum.
type truth int

const (
	no truth = iota - 1
	unknown
	yes
)

// assumed returns the value that a formula has in a counterexample to its goal.
func assumed(f proof.Formula) truth {
	if f.Left {
		return yes
	}
	return no
}

// atom identifies a formula up to the ways of writing a comparison or its negation.
type atom struct {
	op          spec.Op
	left, right spec.ID
}

// atomOf returns the atom of n, and whether n asserts or denies it.
func atomOf(n *spec.Node) (atom, truth) {
	op, sign := n.Op(), yes
	if !op.IsComparison() {
		return atom{left: n.ID()}, yes
	}
	if op == spec.Ne || op == spec.Le || op == spec.Ge {
		op, sign = op.Opposite(), no
	}
	left, right := n.Kid(0).ID(), n.Kid(1).ID()
	if op == spec.Gt {
		return atom{spec.Lt, right, left}, sign
	}
	if op == spec.Eq && bytes.Compare(left[:], right[:]) > 0 {
		left, right = right, left
	}
	return atom{op, left, right}, sign
}

// knowledge is what the formulas of a goal say outright.
type knowledge struct {
	formulas map[atom]proof.Formula
	values   map[spec.ID]truth
}

func know(formulas []proof.Formula) knowledge {
	k := knowledge{make(map[atom]proof.Formula, len(formulas)), map[spec.ID]truth{}}
	for _, f := range formulas {
		if a, _ := atomOf(f.Node); k.formulas[a].Node == nil {
			k.formulas[a] = f
		}
	}
	return k
}

// value evaluates n by the goal's formulas.
func (k knowledge) value(n *spec.Node) truth {
	a, sign := atomOf(n)
	if f, ok := k.formulas[a]; ok && a.left != a.right {
		_, other := atomOf(f.Node)
		return sign * other * assumed(f)
	}
	return k.byParts(n)
}

// byParts evaluates n without asking whether it is itself in the goal.
func (k knowledge) byParts(n *spec.Node) truth {
	v, ok := k.values[n.ID()]
	if ok {
		return v
	}
	switch a, sign := atomOf(n); {
	case n.Op() == spec.True:
		v = yes
	case n.Op() == spec.False:
		v = no
	case n.Op() == spec.Not:
		v = -k.value(n.Kid(0))
	case n.Op() == spec.And:
		v = min(k.value(n.Kid(0)), k.value(n.Kid(1)))
	case n.Op() == spec.Or:
		v = max(k.value(n.Kid(0)), k.value(n.Kid(1)))
	case n.Op() == spec.Implies:
		v = max(-k.value(n.Kid(0)), k.value(n.Kid(1)))
	case n.Op() == spec.Iff:
		v = k.value(n.Kid(0)) * k.value(n.Kid(1))
	case a.left == a.right && a.op == spec.Eq:
		v = sign
	case a.left == a.right:
		v = -sign
	}
	k.values[n.ID()] = v
	return v
}

// pieces returns the formulas that stand for f in each premise of its propositional rule.
func pieces(f proof.Formula) [][]proof.Formula {
	left, right := proof.Assumed, proof.Shown
	same := func(i int) proof.Formula { return proof.Formula{Node: f.Kid(i), Left: f.Left} }
	switch p, q := f.Kid(0), f.Kid(min(1, f.Len()-1)); f.Flattening() + f.Branching() {
	case "not-l", "not-r":
		return [][]proof.Formula{{same(0).Opposite()}}
	case "and-l", "or-r":
		return [][]proof.Formula{{same(0), same(1)}}
	case "implies-r":
		return [][]proof.Formula{{left(p), right(q)}}
	case "and-r", "or-l":
		return [][]proof.Formula{{same(0)}, {same(1)}}
	case "implies-l":
		return [][]proof.Formula{{right(p)}, {left(q)}}
	case "iff-l":
		return [][]proof.Formula{{left(p), left(q)}, {right(p), right(q)}}
	case "iff-r":
		return [][]proof.Formula{{left(p), right(q)}, {left(q), right(p)}}
	}
	return nil
}

// conflict returns one of the formulas that the goal contradicts.
func (k knowledge) conflict(formulas []proof.Formula) (proof.Formula, bool) {
	for _, f := range formulas {
		if k.value(f.Node) == -assumed(f) {
			return f, true
		}
	}
	return proof.Formula{}, false
}

// refute closes a goal by one of its formulas, whose value is the opposite of its side.
func (b *branch) refute(ctx context.Context, g proof.Goal, k knowledge, f proof.Formula) *proof.Tree {
	culprits := []proof.Formula{f}
	a, _ := atomOf(f.Node)
	if other, ok := k.formulas[a]; ok && other.Key() != f.Key() && a.left != a.right && k.value(f.Node) == -assumed(f) {
		culprits = append(culprits, other)
	} else if premises := pieces(f); premises != nil {
		var tactics []proof.Tactic
		for _, formulas := range premises {
			tactics = append(tactics, func(g proof.Goal) *proof.Tree {
				if piece, ok := k.conflict(formulas); ok {
					return b.refute(ctx, g, k, piece)
				}
				return b.open(arith.Undecided)
			})
		}
		return g.By(proof.On(f.Flattening()+f.Branching(), f), tactics...)
	}
	g = g.With(culprits)
	if t := g.Evident(); t != nil {
		return t
	}
	return b.Solver.Quick(ctx, g)
}
