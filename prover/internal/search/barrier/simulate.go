package barrier

import (
	"context"
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/algebra"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/arith/putinar"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// Reaches reports whether a simulated run meets some comparisons. No certificate is then worth
// looking for.
func (s *System) Reaches(ctx context.Context, unsafe []*spec.Node) (reaches bool) {
	const runs, steps = 24, 300
	facts := s.facts(unsafe)
	if slices.ContainsFunc(facts, func(f *algebra.Fact) bool { return f.Relation == algebra.Zero || f.Relation == algebra.NonZero }) {
		return false // rounding errors would decide it
	}
	about := s.read()
	for _, f := range slices.Concat(facts, s.domain) {
		about = append(about, f.P.Variables()...)
	}
	// The machine has a symbol for each variable of the polynomials, in their order.
	ring, symbols := poly.NewOpaqueRing(), new(spec.Symbols)
	for v := range s.ring.Len() {
		f := spec.Declare(spec.Declaration{Name: fmt.Sprint("x", v), Result: spec.Real, Var: true})
		symbols.Add(f)
		ring.Number(f.Of())
	}
	ode := []*spec.Node{inequalities(ring, s.domain, spec.Int(0))}
	for _, v := range s.state {
		ode = append(ode, ring.Atom(v), ring.Term(s.slopes[v]))
	}
	m := machine.New(ctx, symbols.List(), symbols, machine.Size{})
	flow, inUnsafe := m.Compile(spec.ODE.Of(ode...)), m.Compile(inequalities(ring, facts, spec.Decimal("0.0001")))
	if flow == nil || inUnsafe == nil {
		return false
	}
	for _, x := range putinar.NewSet(slices.Concat(s.initial, s.domain), about, s.view).Samples(runs, s.ring.Len()) {
		m.Load(x)
		m.Follow(flow, steps, func() bool {
			reaches = reaches || m.Holds(inUnsafe)
			return !reaches
		})
	}
	return reaches
}

// inequalities returns that each of the facts that is one holds with some slack, which grows with the point.
func inequalities(ring *poly.Ring, facts []*algebra.Fact, slack *spec.Node) *spec.Node {
	size := spec.Int(1)
	for v := range ring.Len() {
		size = spec.Add.Of(size, spec.Power(ring.Atom(v), 2))
	}
	var all []*spec.Node
	for _, f := range facts {
		if f.Relation == algebra.NonNegative || f.Relation == algebra.Positive {
			least := spec.Mul.Of(slack, spec.Power(spec.Sqrt(size), f.P.Degree()))
			all = append(all, spec.Ge.Of(ring.Term(f.P.Scale(putinar.Unit(f.P))), least))
		}
	}
	return spec.And.Join(all...)
}
