// Package decide says whether formulas of real arithmetic can hold, with no solver.
//
// It is a search with clause learning over a circuit whose inputs are bounds on sums of monomials.
// A true literal is relevant if an assertion needs it, and only those are decided or reach arithmetic.
// The simplex method takes each monomial for a variable, which decides a linear problem. Where its
// values do not fit the products, the facts that the circuit needs go to methods that are exact but
// may fail. So Unsat is always right, and Sat is right but for irrational values, which are cut short.
package decide

import (
	"context"
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/prover/internal/arith/simplex"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
)

// Lit is a formula of one problem.
type Lit = cdcl.Lit

// The two constant formulas.
const (
	True Lit = iota
	False
)

// worth is what is known of a learned clause, and zero for any other.
type worth struct {
	levels int // of its literals when it was learned
	used   int // the last conflict that it had a part in
}

type clause = cdcl.Clause[worth]

// node is what a variable of the circuit stands for: a conjunction, a bound, the meaning of a real,
// or an unknown.
type node struct {
	duties [2][][]Lit // by sign: the clauses that make the literal true

	sum   *sum // the bound is sum <= limit
	limit simplex.Value

	relevant bool
	phase    Lit // its last value, or True
	activity float64
}

// real is a variable.
type real struct {
	column  int // in the simplex
	meaning Lit // holds, and has the clauses that define it as its duties; True if it has none
}

// sum is a polynomial with no constant term, and with 1 as its first coefficient.
type sum struct {
	p        poly.Poly
	column   int     // in the simplex
	bounds   []Lit   // the tightest first
	meanings [][]Lit // of its variables
}

// Problem is a conjunction of assertions, to which more may be added after it is solved. It serves
// one goroutine. Once the budget is exhausted, its terms and formulas mean nothing.
type Problem struct {
	ctx     context.Context
	budget  *effort.Budget
	sat     cdcl.Solver[worth]
	simplex *simplex.Solver

	nodes   []node
	gates   map[string]Lit
	sums    map[string]*sum
	reals   []real
	curved  bool // some sum has a product
	refuted bool
	skipped int // the cases that were excluded although they were not decided

	relevant  []Lit
	spreadTo  int // the first place among those whose duties are not listed
	duties    []duty
	marks     []mark
	conflicts int
	bump      float64 // what a conflict adds to an activity
	witnesses nonlinear.Witnesses

	// The last solution.
	values nonlinear.Values
	needed []bool // by literal
}

// New returns a problem with no assertions.
func New(ctx context.Context, budget *effort.Budget) *Problem {
	p := &Problem{ctx: ctx, budget: budget, simplex: simplex.New(budget), gates: map[string]Lit{}, sums: map[string]*sum{}, bump: 1}
	p.sat.Undo, p.sat.Terse = p.undo, true
	p.sat.Imply(p.Unknown(), nil)
	return p
}

// Unknown returns a new truth value.
func (p *Problem) Unknown() Lit { return p.add(node{}) }

func (p *Problem) add(n node) Lit {
	p.budget.Spend(1000)
	p.nodes = append(p.nodes, n)
	return p.sat.Variable()
}

func (p *Problem) at(l Lit) *node { return &p.nodes[l.Variable()] }

// open returns the distinct literals of a clause that have no value, and whether the clause holds anyway.
func (p *Problem) open(lits []Lit) (open []Lit, holds bool) {
	p.budget.Spend(100 + 30*len(lits))
	for _, l := range lits {
		switch p.sat.Value(l) {
		case cdcl.True:
			return nil, true
		case cdcl.Unknown:
			open = append(open, l)
		}
	}
	slices.Sort(open)
	open = slices.Compact(open)
	for k := 1; k < len(open); k++ {
		if open[k] == open[k-1].Not() {
			return nil, true
		}
	}
	return open, false
}

// require adds a clause before any decision.
func (p *Problem) require(lits ...Lit) {
	switch open, holds := p.open(lits); {
	case holds:
	case len(open) == 0:
		p.refuted = true
	case len(open) == 1:
		p.sat.Imply(open[0], nil)
		if conflict, _ := p.sat.Propagate(); conflict != nil {
			p.refuted = true
		}
	default:
		p.sat.Add(worth{}, open...)
	}
}

// Assert demands that a formula holds.
func (p *Problem) Assert(l Lit) { p.demand(True, l) }

// demand adds a clause that always holds, and that matters where another literal is relevant.
func (p *Problem) demand(where Lit, lits ...Lit) {
	p.at(where).duties[0] = append(p.at(where).duties[0], lits)
	p.require(lits...)
}

func negated(lits []Lit) []Lit {
	opposite := make([]Lit, len(lits))
	for k, l := range lits {
		opposite[k] = l.Not()
	}
	return opposite
}

func units(lits []Lit) [][]Lit { return slices.Collect(slices.Chunk(lits, 1)) }

// And returns the conjunction.
func (p *Problem) And(lits ...Lit) Lit { return p.or(negated(lits)...).Not() }

func (p *Problem) or(lits ...Lit) Lit {
	open, holds := p.open(lits)
	switch {
	case holds:
		return True
	case len(open) == 0:
		return False
	case len(open) == 1:
		return open[0]
	}
	key := make([]byte, 0, 32)
	for _, l := range open {
		key = binary.AppendVarint(key, int64(l))
	}
	none, ok := p.gates[string(key)]
	if !ok {
		none = p.add(node{duties: [2][][]Lit{units(negated(open)), {open}}})
		for _, l := range open {
			p.require(none.Not(), l.Not())
		}
		p.gates[string(key)] = none
		p.require(append(slices.Clip(open), none)...)
	}
	return none.Not()
}

// negative returns q < 0.
func (p *Problem) negative(q poly.Poly) Lit {
	if value := q.Value(); value != nil {
		if value.Sign() < 0 {
			return True
		}
		return False
	}
	p.budget.Spend(2 * effort.Rational * len(q))
	rising := q[0].Coefficient.Sign() > 0
	q = q.Scale(new(big.Rat).Inv(q[0].Coefficient))
	var limit rat.Rat
	if last := len(q) - 1; len(q[last].Monomial) == 0 {
		q, limit = q[:last], rat.Of(q[last].Coefficient).Neg()
	}
	if rising {
		return p.bound(p.sum(q), simplex.Value{Real: limit, Delta: rat.Int(-1)})
	}
	return p.bound(p.sum(q), simplex.Value{Real: limit}).Not()
}

func (p *Problem) sum(q poly.Poly) *sum {
	key := q.Key()
	if s := p.sums[key]; s != nil {
		return s
	}
	s := &sum{p: q}
	for _, x := range q.Variables() {
		if l := p.reals[x].meaning; l != True {
			s.meanings = append(s.meanings, []Lit{l})
		}
	}
	if p.sums[key], p.curved = s, p.curved || q.Degree() > 1; len(q) == 1 {
		s.column = p.simplex.Variable()
		return s
	}
	terms := make([]simplex.Term, len(q))
	for k, t := range q {
		monomial := poly.Poly{{Coefficient: q[0].Coefficient, Monomial: t.Monomial}}
		terms[k] = simplex.Term{Variable: p.sum(monomial).column, Coefficient: rat.Of(t.Coefficient)}
	}
	s.column = p.simplex.Sum(terms)
	return s
}

// bound returns s <= limit. Clauses tie it to the next bounds on the same sum.
func (p *Problem) bound(s *sum, limit simplex.Value) Lit {
	at, found := slices.BinarySearchFunc(s.bounds, limit, func(l Lit, limit simplex.Value) int { return p.at(l).limit.Cmp(limit) })
	if !found {
		s.bounds = slices.Insert(s.bounds, at, p.add(node{duties: [2][][]Lit{s.meanings, s.meanings}, sum: s, limit: limit}))
		for k := max(at, 1); k <= min(at+1, len(s.bounds)-1); k++ {
			p.require(s.bounds[k-1].Not(), s.bounds[k])
		}
	}
	return s.bounds[at]
}
