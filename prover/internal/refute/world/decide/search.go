package decide

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/prover/internal/arith/simplex"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
)

// duty is a clause of which one literal must become relevant.
type duty struct {
	lits []Lit
	met  int // 1 more than the level at which one did, or 0
}

// mark is how far the search was before a decision.
type mark struct {
	relevant, duties, simplex int
}

const (
	mostSkipped = 3  // undecided cases, past which the search goes on for a solution
	restartUnit = 64 // conflicts, times the terms of Luby's sequence
	earlyRuns   = 16 // of that sequence; later ones are seldom scrambled, which would slow a refutation
)

// Solve reports whether the assertions can hold together.
func (p *Problem) Solve() oracle.Answer {
	defer p.sat.Backtrack(0)
	p.back(mark{})
	p.simplex.Shed()
	p.heed(True)
	conflicts, run, length := 0, 1, 1
	for !p.refuted && p.skipped <= mostSkipped {
		conflict, next := p.propagate()
		switch {
		case p.budget.Exhausted():
			return oracle.Undecided
		case conflict != nil:
		case next != True:
			p.decide(next)
			continue
		default:
			if conflict = p.solution(); conflict == nil {
				return oracle.Sat
			}
		}
		p.learn(conflict)
		if conflicts++; conflicts >= restartUnit*length {
			if conflicts, length = 0, 2*length; length > run&-run {
				run, length = run+1, 1
			}
			if p.sat.Backtrack(0); length == 2 && (run <= earlyRuns || run&(run-1) == 0) {
				p.scramble(run)
			}
		}
	}
	if p.skipped > 0 || p.budget.Exhausted() {
		return oracle.Undecided
	}
	return oracle.Unsat
}

// scramble has the search try other values, since it may be at a hard case beside an easy solution.
func (p *Problem) scramble(seed int) {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	for k := 1; k < len(p.nodes); k++ {
		p.nodes[k].phase = Lit(2*k + random.IntN(2))
	}
}

// propagate draws the consequences of the decisions. It returns a clause that is false, or else the
// most active literal that would meet a duty, which is True if all are met.
func (p *Problem) propagate() (conflict *clause, next Lit) {
	conflict, visits := p.sat.Propagate()
	if p.budget.Spend(20 * visits); conflict != nil {
		return conflict, True
	}
	reasons := p.spread()
	for k := 0; k < len(p.duties) && reasons == nil; k++ {
		d := &p.duties[k]
		if d.met > 0 {
			continue
		}
		best, met := p.candidate(d.lits)
		if visits += len(d.lits); met {
			d.met = p.sat.Level() + 1
			p.heed(best)
			reasons = p.spread()
		} else if next == True || p.at(best).activity >= p.at(next).activity {
			next = best
		}
	}
	if p.budget.Spend(len(p.duties) + 5*visits); reasons == nil {
		if reasons = p.simplex.Check(); reasons == nil {
			return nil, next
		}
	}
	lits := make([]Lit, len(reasons))
	for k, reason := range reasons {
		lits[k] = Lit(reason).Not()
	}
	return p.sat.Clause(worth{}, lits...), True
}

// candidate returns a true literal of a clause, if possible a relevant one, or else the most active
// one that has no value.
func (p *Problem) candidate(lits []Lit) (best Lit, holds bool) {
	best = False
	for _, l := range lits {
		switch value := p.sat.Value(l); {
		case value == cdcl.True && p.at(l).relevant:
			return l, true
		case holds || value == cdcl.False:
		case value == cdcl.True:
			best, holds = l, true
		case best == False || p.at(l).activity > p.at(best).activity:
			best = l
		}
	}
	return best, holds
}

// heed makes a true literal relevant.
func (p *Problem) heed(l Lit) {
	if n := p.at(l); !n.relevant {
		n.relevant, p.relevant = true, append(p.relevant, l)
	}
}

// spread takes on the duties and bounds of the literals that have become relevant. It returns two
// bounds that contradict each other, or nil.
func (p *Problem) spread() (reasons []int) {
	for ; p.spreadTo < len(p.relevant) && reasons == nil; p.spreadTo++ {
		l := p.relevant[p.spreadTo]
		n := p.at(l)
		p.budget.Spend(60)
		for _, lits := range n.duties[l&1] {
			if len(lits) == 1 {
				p.heed(lits[0])
			} else {
				p.duties = append(p.duties, duty{lits: lits})
			}
		}
		if n.sum != nil && l.Positive() {
			reasons = p.simplex.Assert(n.sum.column, simplex.Upper, n.limit, int(l))
		} else if n.sum != nil {
			above := simplex.Value{Real: n.limit.Real, Delta: n.limit.Delta.Add(rat.Int(1))}
			reasons = p.simplex.Assert(n.sum.column, simplex.Lower, above, int(l))
		}
	}
	return reasons
}

// decide makes a literal true, or gives its variable the value that it last had.
func (p *Problem) decide(l Lit) {
	p.marks = append(p.marks, mark{len(p.relevant), len(p.duties), p.simplex.Mark()})
	p.sat.Decide(cmp.Or(p.at(l).phase, l))
}

// learn learns from a conflict, and makes the variables that had a part in it more active.
func (p *Problem) learn(conflict *clause) {
	const decay, largest = 0.95, 1e100
	if p.refuted = !p.sat.Learn(conflict); p.refuted {
		return
	}
	trail := p.sat.Trail()
	learned := p.sat.Reason(trail[len(trail)-1])
	p.conflicts++
	learned.Why, conflict.Why.used = worth{p.sat.Levels(learned), p.conflicts}, p.conflicts
	for _, l := range learned.Lits {
		p.at(l).activity += p.bump
	}
	for _, link := range learned.Chain {
		link.Reason.Why.used = p.conflicts
		p.at(link.Lit).activity += p.bump
	}
	if p.bump /= decay; p.bump > largest {
		for k := range p.nodes {
			p.nodes[k].activity /= largest
		}
		p.bump /= largest
	}
	p.budget.Spend(2000 + 100*(len(learned.Lits)+len(learned.Chain)))
	learned.Conflict, learned.Chain = nil, nil // nobody asks for the proof
	p.tidy()
}

// tidy drops the rows that have no bound, and the learned clauses that are loose and long unused.
func (p *Problem) tidy() {
	const rowsEvery, clausesEvery, tight = 8, 500, 2
	if p.conflicts%rowsEvery == 0 {
		p.simplex.Shed()
	}
	if p.conflicts%clausesEvery == 0 {
		p.budget.Spend(50 * len(p.nodes))
		patience := clausesEvery + p.conflicts/8
		p.sat.Forget(func(c *clause) bool {
			return c.Why.levels > tight && (p.conflicts-c.Why.used)*c.Why.levels > 6*patience
		})
	}
}

// undo hears of the literals that lose their values.
func (p *Problem) undo(level int, lits []Lit) {
	p.budget.Spend(20*len(lits) + len(p.duties))
	for _, l := range lits {
		p.at(l).phase = l
	}
	p.back(p.marks[level])
	p.marks = p.marks[:level]
	for k := range p.duties {
		if d := &p.duties[k]; d.met > level+1 {
			d.met = 0
		}
	}
}

func (p *Problem) back(m mark) {
	for _, l := range p.relevant[m.relevant:] {
		p.at(l).relevant = false
	}
	p.relevant, p.spreadTo, p.duties = p.relevant[:m.relevant], m.relevant, p.duties[:m.duties]
	p.simplex.Retract(m.simplex)
}

// solution keeps the values of an assignment that meets all duties. If those cannot fit the products,
// it returns a clause that rules them out.
func (p *Problem) solution() *clause {
	p.budget.Spend(20*len(p.relevant) + 100*len(p.sums))
	p.needed, p.values = make([]bool, 2*len(p.nodes)), nonlinear.Values{}
	for _, l := range p.relevant {
		p.needed[l] = true
	}
	delta := p.simplex.Delta(nil)
	for x, r := range p.reals {
		v := p.simplex.Value(r.column)
		p.values[x] = v.Real.Add(v.Delta.Mul(delta))
	}
	if !p.curved {
		return nil
	}
	if core := p.products(slices.DeleteFunc(slices.Clone(p.relevant), func(l Lit) bool { return p.at(l).sum == nil })); core != nil {
		return p.sat.Clause(worth{}, negated(core)...)
	}
	return nil
}

// Needs reports whether the last solution needs an unknown, or its negation, to be true.
func (p *Problem) Needs(l Lit) bool { return p.needed[l] }

// Value returns what the last solution gives a variable.
func (p *Problem) Value(variable *Term) *big.Rat { return variable.cases[0].p.At(p.values.Of).Big() }
