package decide

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/prover/internal/arith/simplex"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
)

// mostSkipped bounds the undecided cases past which the search goes on for a solution.
const mostSkipped = 3

// Solve reports whether the assertions can hold together.
func (p *Problem) Solve() oracle.Answer {
	const restartUnit = 64 // conflicts, times the terms of Luby's sequence
	defer p.sat.Backtrack(0)
	p.simplex.Retract(0) // new assertions may need bounds that it was spared
	p.marks = nil
	conflicts, run, length := 0, 1, 1
	for !p.refuted && p.skipped <= mostSkipped {
		conflict := p.propagate()
		if p.budget.Exhausted() {
			return oracle.Undecided
		}
		if conflict == nil && !p.decide() {
			if conflict = p.solution(); conflict == nil {
				return oracle.Sat
			}
		}
		if conflict == nil {
			continue
		}
		p.learn(conflict)
		if conflicts++; conflicts >= restartUnit*length {
			if conflicts, length = 0, 2*length; length > run&-run {
				run, length = run+1, 1
			}
			p.sat.Backtrack(0)
		}
	}
	if p.skipped > 0 || p.budget.Exhausted() {
		return oracle.Undecided
	}
	return oracle.Unsat
}

// propagate draws the consequences of the decisions, and returns a clause that is false or nil.
func (p *Problem) propagate() *clause {
	conflict, visits := p.sat.Propagate()
	if p.budget.Spend(15 * visits); conflict != nil {
		return conflict
	}
	var reasons []int
	for trail := p.sat.Trail(); reasons == nil && len(p.marks) < len(trail); {
		l := trail[len(p.marks)]
		p.marks = append(p.marks, p.simplex.Mark())
		switch n := p.at(l); {
		case n.sum == nil || !n.needed[l&1]:
		case l.Positive():
			reasons = p.simplex.Assert(n.sum.column, simplex.Upper, n.limit, int(l))
		default:
			above := simplex.Value{Real: n.limit.Real, Delta: n.limit.Delta.Add(rat.Int(1))}
			reasons = p.simplex.Assert(n.sum.column, simplex.Lower, above, int(l))
		}
	}
	if reasons == nil {
		if reasons = p.simplex.Check(); reasons == nil {
			return nil
		}
	}
	lits := make([]Lit, len(reasons))
	for k, reason := range reasons {
		lits[k] = Lit(reason).Not()
	}
	return p.sat.Clause(struct{}{}, lits...)
}

// decide gives a variable a value, unless all have one. A bound gets the one that needs no pivot.
func (p *Problem) decide() bool {
	for len(p.order.heap) > 0 {
		p.budget.Spend(100)
		n := &p.nodes[p.order.pop()]
		if p.sat.Value(n.phase) != cdcl.Unknown {
			continue
		}
		if n.sum != nil && n.phase.Positive() != (p.simplex.Value(n.sum.column).Cmp(n.limit) <= 0) {
			n.phase = n.phase.Not()
		}
		p.sat.Decide(n.phase)
		return true
	}
	return false
}

func (p *Problem) learn(conflict *clause) {
	if p.refuted = !p.sat.Learn(conflict); p.refuted {
		return
	}
	trail := p.sat.Trail()
	learned := p.sat.Reason(trail[len(trail)-1])
	for _, l := range learned.Lits {
		p.order.bump(l.Variable())
	}
	for _, link := range learned.Chain {
		p.order.bump(link.Lit.Variable())
	}
	p.order.age()
	p.budget.Spend(2000 + 150*(len(learned.Lits)+len(learned.Chain)))
	learned.Conflict, learned.Chain = nil, nil // nobody asks for the proof
}

// undo hears of the literals that lose their values, from a place in the trail on.
func (p *Problem) undo(from int, lits []Lit) {
	p.budget.Spend(40 * len(lits))
	for _, l := range lits {
		p.at(l).phase = l
		p.order.restore(l.Variable())
	}
	if from < len(p.marks) {
		p.simplex.Retract(p.marks[from])
		p.marks = p.marks[:from]
	}
}

// solution keeps the values of an assignment that is complete. If those cannot fit the products, it
// returns a clause that rules them out.
func (p *Problem) solution() *clause {
	p.budget.Spend(60*len(p.nodes) + 300*len(p.sums))
	p.truths, p.relevant = make([]bool, 2*len(p.nodes)), make([]bool, 2*len(p.nodes))
	for _, l := range p.sat.Trail() {
		p.truths[l] = true
	}
	var bounds []Lit
	for _, lits := range p.assertions {
		p.justify(lits, &bounds)
	}
	delta := p.simplex.Delta(nil)
	p.values = nonlinear.Values{}
	for x, column := range p.reals {
		v := p.simplex.Value(column)
		p.values[x] = v.Real.Add(v.Delta.Mul(delta))
	}
	if !p.curved {
		return nil
	}
	if core := p.products(bounds); core != nil {
		return p.sat.Clause(struct{}{}, negated(core)...)
	}
	return nil
}

// justify makes a true literal of a clause relevant, and enough of its parts to make it true.
func (p *Problem) justify(lits []Lit, bounds *[]Lit) {
	if slices.ContainsFunc(lits, p.Relevant) {
		return
	}
	l := lits[slices.IndexFunc(lits, p.Holds)]
	switch n := p.at(l); {
	case n.sum != nil:
		*bounds = append(*bounds, l)
	case l.Positive():
		for k := range n.parts {
			p.justify(n.parts[k:k+1], bounds)
		}
	case n.parts != nil:
		p.justify(negated(n.parts), bounds)
	}
	p.relevant[l] = true
}

// Holds reports whether the last solution makes an unknown, or its negation, true.
func (p *Problem) Holds(l Lit) bool { return p.truths[l] }

// Relevant reports whether the last solution needs an unknown, or its negation, to be true.
func (p *Problem) Relevant(l Lit) bool { return p.relevant[l] }

// Value returns what the last solution gives a variable.
func (p *Problem) Value(variable *Term) *big.Rat { return variable.cases[0].p.At(p.values.Of).Big() }
