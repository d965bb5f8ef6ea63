package firstorder

import (
	"github.com/qdl-prover/qdl/spec"
)

// shape is what the search needs to know of a formula, worked out once.
type shape struct {
	ground       bool         // it has no quantifier
	arithmetic   bool         // the oracle takes it
	real         bool         // it compares reals
	conditions   []*spec.Node // of its conditional terms, if closed; outermost first
	applications []*spec.Node // the closed ones
}

func (e *Engine) shape(n *spec.Node) *shape {
	if known, ok := e.shapes.Load(n.ID()); ok {
		if s, ok := known.(*shape); ok {
			return s
		}
	}
	s := &shape{ground: true, arithmetic: true}
	new(spec.Work).Walk(n, func(m *spec.Node) bool {
		switch op := m.Op(); {
		case op.IsQuantifier():
			s.ground = false
			s.arithmetic = s.arithmetic && m.Binders()[0].Sort == spec.Real
		case op.IsComparison():
			s.real = s.real || m.Kid(0).Sort() == spec.Real
		case op == spec.Cond && m.Kid(0).Closed():
			s.conditions = append(s.conditions, m.Kid(0))
		case op == spec.Apply && m.Closed():
			s.applications = append(s.applications, m)
		case op == spec.Apply:
			s.arithmetic = false
		}
		return true
	})
	e.shapes.Store(n.ID(), s)
	return s
}
