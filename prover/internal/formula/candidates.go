package formula

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// Hints returns the invariants or the variants that a loop or ODE is annotated with.
func Hints(program *spec.Node, variants bool) []*spec.Node {
	var found []*spec.Node
	for _, hint := range program.Hints() {
		if hint.Variant == variants {
			found = append(found, hint.Formula)
		}
	}
	return found
}

// Goals returns the parts of what is finally to be shown behind the modalities of n, and of the
// invariants of loops on the way.
func Goals(n *spec.Node) []*spec.Node {
	var found []*spec.Node
	for ; n.Op().IsModality(); n = n.Kid(1) {
		for _, loop := range Find(n.Kid(0), func(m *spec.Node) bool { return m.Op() == spec.Loop }) {
			for _, hint := range Hints(loop, false) {
				found = append(found, Parts(hint)...)
			}
		}
	}
	return slices.DeleteFunc(Distinct(append(found, Parts(n)...)), func(m *spec.Node) bool {
		return !m.Closed() || len(Find(m, func(k *spec.Node) bool { return k.Op() == spec.Old })) > 0
	})
}

// Weakenings returns the non-strict inequalities that follow from a comparison, also under guards.
func Weakenings(n *spec.Node) []*spec.Node {
	var found []*spec.Node
	switch op := n.Op(); {
	case op == spec.Forall || op == spec.Implies:
		kids := n.Kids()
		for _, weaker := range Weakenings(kids[len(kids)-1]) {
			kids[len(kids)-1] = weaker
			found = append(found, n.With(kids...))
		}
	case IsRealComparison(n):
		if op == spec.Eq || op == spec.Gt {
			found = append(found, spec.Ge.Of(n.Kids()...))
		}
		if op == spec.Eq || op == spec.Lt {
			found = append(found, spec.Le.Of(n.Kids()...))
		}
	}
	return found
}
