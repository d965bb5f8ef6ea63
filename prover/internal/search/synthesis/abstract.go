package synthesis

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/spec"
)

// Discrete returns a problem with no clocks or motion, whose loop can do to the other symbols all that
// the given one can. So its invariants are some of the given one's. They do where safety does not rest on
// timing, as in a protocol whose timeouts only say when to try again.
func (p Problem) Discrete() Problem {
	const largest = 20_000
	if p.Body.Unfolded() <= largest {
		p.Body = discrete(p.Body)
	}
	return p
}

func skip() *spec.Node { return spec.Test.Of(spec.True.Of()) }

// hasReals reports whether a term or formula has any.
func hasReals(n *spec.Node) bool {
	return len(formula.Find(n, func(m *spec.Node) bool {
		return m.Sort() == spec.Real || m.Op().IsQuantifier() && m.Binders()[0].Sort == spec.Real
	})) > 0
}

func discrete(program *spec.Node) *spec.Node {
	switch program.Op() {
	case spec.Test:
		return spec.Test.Of(weakened(formula.Normal(program.Kid(0))))
	case spec.ODE:
		return skip()
	case spec.Assign:
		return discreteAssignment(program)
	case spec.Loop:
		if body := discrete(program.Kid(0)); len(formula.Writes(body).List()) == 0 {
			return skip()
		}
		return program
	}
	return program.With(discrete(program.Kid(0)), discrete(program.Kid(1)))
}

// weakened returns what follows from a formula in normal form, with no reals.
func weakened(n *spec.Node) *spec.Node {
	switch op := n.Op(); {
	case !hasReals(n):
		return n
	case op == spec.And || op == spec.Or:
		return n.With(weakened(n.Kid(0)), weakened(n.Kid(1)))
	case op.IsQuantifier() && n.Binders()[0].Sort != spec.Real:
		return n.With(weakened(n.Kid(0)))
	}
	return spec.True.Of()
}

// discreteAssignment leaves out the parts for reals. Each condition on reals in the others becomes a choice.
func discreteAssignment(n *spec.Node) *spec.Node {
	if finite.Fits(n) {
		return n
	}
	binders, kids := slices.Clone(n.Binders()), []*spec.Node(nil)
	for _, part := range n.Parts() {
		if !hasReals(part.Location) {
			kids = append(kids, part.Location, part.Value)
		}
	}
	if len(kids) == 0 {
		return skip()
	}
	// The binders of the choices are outermost, so that the others keep their numbers.
	var chosen func(m *spec.Node) *spec.Node
	chosen = func(m *spec.Node) *spec.Node {
		switch {
		case !hasReals(m):
			return m
		case m.Op() == spec.Cond || m.Op() >= spec.Not && m.Op() <= spec.Iff:
			parts := m.Kids()
			for k, part := range parts {
				parts[k] = chosen(part)
			}
			return m.With(parts...)
		}
		sort := m.Sort()
		if sort == spec.Formula {
			sort = spec.Real
		}
		binders = slices.Insert(binders, 0, spec.Binder{Name: "chosen", Sort: sort})
		v := spec.Variable(len(binders)-1, sort)
		if sort == spec.Real {
			return spec.Gt.Of(v, spec.Int(0))
		}
		return v
	}
	for k, kid := range kids {
		kids[k] = chosen(kid)
	}
	if assignment := spec.Assign.Bind(binders, kids...); assignment.Err() == nil {
		return assignment
	}
	return n
}
