package engine

import (
	"math/big"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/arith/algebra"
	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/prover/internal/arith/simplex"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
	"github.com/qdl-prover/qdl/spec"
)

// linear follows the comparisons that have a value, as if each monomial were a variable of its own.
type linear struct {
	simplex *simplex.Solver
	sums    map[string]int // the variable of each monomial and sum
	users   map[int][]lit  // the comparisons of each of those
	next    int            // the first place in the trail that the simplex has not seen
}

func newLinear(budget *effort.Budget) linear {
	return linear{simplex: simplex.New(budget), sums: map[string]int{}, users: map[int][]lit{}}
}

// bound is a comparison of reals, as one of a variable of the simplex with a number.
type bound struct {
	difference poly.Poly // its left side less its right side
	sum        int       // -1 if the difference is a number
	limit      rat.Rat
	turned     bool // the difference falls as the sum rises
}

// factOf returns what the literal of a comparison says, with the polynomial that the checker takes for it.
func (s *search) factOf(l lit) *algebra.Fact {
	op := s.at(l).node.Op()
	if !l.Positive() {
		op = op.Opposite()
	}
	return algebra.FactOf(op, s.boundOf(l).difference)
}

func (s *search) boundOf(l lit) *bound {
	v := s.at(l)
	if v.bound != nil {
		return v.bound
	}
	p := s.ring.Difference(v.node)
	s.budget.Spend(4 * effort.Rational * len(p))
	if v.bound = (&bound{difference: p, sum: -1}); p.Value() != nil {
		return v.bound
	}
	v.bound.turned = p[0].Coefficient.Sign() < 0
	if p = p.Scale(new(big.Rat).Inv(p[0].Coefficient)); len(p[len(p)-1].Monomial) == 0 {
		p, v.bound.limit = p[:len(p)-1], rat.Of(p[len(p)-1].Coefficient).Neg()
	}
	v.bound.sum = s.linear.sum(p)
	s.linear.users[v.bound.sum] = append(s.linear.users[v.bound.sum], l&^1)
	return v.bound
}

// sum returns the variable of a polynomial whose first coefficient is 1.
func (t *linear) sum(p poly.Poly) int {
	key := p.Key()
	x, ok := t.sums[key]
	switch {
	case ok:
	case len(p) == 1:
		x = t.simplex.Variable()
	default:
		terms := make([]simplex.Term, len(p))
		for k, term := range p {
			terms[k] = simplex.Term{Variable: t.sum(term.Monomial.Poly()), Coefficient: rat.Of(term.Coefficient)}
		}
		x = t.simplex.Sum(terms)
	}
	t.sums[key] = x
	return x
}

// limits returns the bounds that the literal of a comparison puts on its sum. A nil is no bound.
func (s *search) limits(l lit) (limits [2]*simplex.Value) {
	v := s.at(l)
	op, side := v.node.Op(), simplex.Lower
	if !l.Positive() {
		op = op.Opposite()
	}
	if (op == spec.Lt || op == spec.Le) != v.bound.turned {
		side = simplex.Upper
	}
	limit := &simplex.Value{Real: v.bound.limit}
	switch op {
	case spec.Ne:
		return limits
	case spec.Eq:
		limits[1-side] = limit
	case spec.Lt, spec.Gt:
		limit.Delta = rat.Int(1 - 2*int(side))
	}
	limits[side] = limit
	return limits
}

// assertBounds hands the new literals to the simplex, and implies the comparisons that one of them excludes.
func (s *search) assertBounds() *clause {
	for trail := s.sat.Trail(); s.linear.next < len(trail); s.linear.next++ {
		l := trail[s.linear.next]
		if !s.at(l).comparison {
			continue
		}
		b := s.boundOf(l)
		if b.sum < 0 {
			if !nonlinear.Values(nil).Satisfy(s.factOf(l)) {
				return s.lemma(s.linearly, l)
			}
			continue
		}
		for side, limit := range s.limits(l) {
			if limit == nil {
				continue
			}
			if conflict := s.linear.simplex.Assert(b.sum, simplex.Side(side), *limit, int(l)); conflict != nil {
				return s.excluded(conflict)
			}
			s.exclude(l, simplex.Side(side), *limit)
		}
	}
	return nil
}

func (s *search) exclude(l lit, side simplex.Side, limit simplex.Value) {
	for _, other := range s.linear.users[s.at(l).bound.sum] {
		for _, claim := range [...]lit{other, other.Not()} {
			if s.budget.Spend(stepPrice); s.sat.Value(claim) != cdcl.Unknown {
				break
			}
			if opposite := s.limits(claim)[1-side]; opposite != nil && side.Beyond(*opposite, limit) {
				s.sat.Imply(claim.Not(), s.lemma(s.linearly, l, claim))
			}
		}
	}
}

func (s *search) checkBounds() *clause {
	if conflict := s.linear.simplex.Check(); conflict != nil {
		return s.excluded(conflict)
	}
	return nil
}

func (s *search) excluded(reasons []int) *clause {
	lits := make([]lit, len(reasons))
	for k, reason := range reasons {
		lits[k] = lit(reason)
	}
	return s.lemma(s.linearly, lits...)
}

// facts returns the relevant comparisons of reals.
func (s *search) facts() (facts []lit) {
	for _, l := range s.relevant {
		if s.at(l).comparison {
			facts = append(facts, l)
		}
	}
	return facts
}

func (s *search) isDisequality(l lit) bool {
	return !l.Positive() && s.at(l).node.Op() == spec.Eq && s.at(l).bound.sum >= 0
}

// splitDisequalities asks for one side or the other of each a ≠ b that the simplex makes equal.
func (s *search) splitDisequalities() (progress bool) {
	for _, l := range s.facts() {
		v := s.at(l)
		if s.isDisequality(l) && s.linear.simplex.Value(v.bound.sum).Cmp(simplex.Value{Real: v.bound.limit}) == 0 {
			below, above := proof.Shown(spec.Lt.Of(v.node.Kids()...)), proof.Shown(spec.Gt.Of(v.node.Kids()...))
			split := s.lemma(s.linearly, l, s.literal(below, v.generation), s.literal(above, v.generation))
			progress = s.require(duty{clause: split, focus: v.focus}) || progress
		}
	}
	return progress
}

// linearValues returns what the simplex gives the variables of the ring.
func (s *search) linearValues(facts []lit) nonlinear.Values {
	var avoid []simplex.Term
	for _, l := range facts {
		if s.isDisequality(l) {
			avoid = append(avoid, simplex.Term{Variable: s.at(l).bound.sum, Coefficient: s.at(l).bound.limit})
		}
	}
	values, delta := nonlinear.Values{}, s.linear.simplex.Delta(avoid)
	for _, t := range s.relevantTerms {
		if t.node.Sort() != spec.Real {
			continue
		}
		x := s.ring.Number(t.node)
		if sum, ok := s.linear.sums[poly.Variable(x).Key()]; ok {
			value := s.linear.simplex.Value(sum)
			values[x] = value.Real.Add(delta.Mul(value.Delta))
		}
	}
	return values
}

// linearly closes a goal whose comparisons contradict each other with each monomial as a variable.
func (s *search) linearly(g proof.Goal) *proof.Tree {
	if s.Leaves == Calls {
		if isLinear(g.Formulas()) {
			return arith.Listed(g)
		}
		if t := s.call(g, levels[0].Advice); t.Closed() {
			return t
		}
	}
	return s.byFarkas(g)
}

func (s *search) byFarkas(g proof.Goal) *proof.Tree {
	e := emitter{search: s, formulas: map[*algebra.Fact]proof.Formula{}, original: func(p poly.Poly) poly.Poly { return p }}
	var facts []*algebra.Fact
	for _, f := range g.Formulas() {
		fact := s.factOf(s.literal(f, 0))
		facts, e.formulas[fact] = append(facts, fact), f
	}
	budget := effort.New(s.ctx, s.level().work)
	refutation := algebra.Linear(budget, facts)
	if refutation == nil {
		refutation = algebra.Trichotomy(facts)
	}
	if refutation == nil {
		return g.Open(arith.Undecided)
	}
	return e.emit(g, refutation)
}
