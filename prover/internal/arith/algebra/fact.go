// Package algebra refutes conjunctions of polynomial comparisons, by case splits and by sums that
// the checker's witness rule accepts. It knows nothing of formulas or sequents.
package algebra

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/spec"
)

// Relation is how a polynomial compares with zero.
type Relation int

// The relations.
const (
	Zero Relation = iota
	NonZero
	NonNegative
	Positive
)

// RelationOf returns how the greater side of a comparison, less the other, compares with zero.
func RelationOf(op spec.Op) Relation {
	switch op {
	case spec.Eq:
		return Zero
	case spec.Ne:
		return NonZero
	case spec.Lt, spec.Gt:
		return Positive
	}
	return NonNegative
}

// FactOf returns what a comparison says, given its left side less its right side.
func FactOf(op spec.Op, difference poly.Poly) *Fact {
	if op == spec.Lt || op == spec.Le {
		difference = difference.Neg()
	}
	return &Fact{P: difference, Relation: RelationOf(op)}
}

// Fact says that a polynomial has a sign. In a [Proof] it is given, assumed by a split, a lemma,
// or the denial of one of the last two.
type Fact struct {
	P        poly.Poly
	Relation Relation
	Lemma    *Proof // if not nil, it refutes the fact's denial
	Denies   *Fact  // if not nil, the fact is the denial of this one

	denial *Fact
	// derive, if not nil, returns summands that add up to the fact's value and have its sign.
	// They stand in for the fact in a proof, at no step's cost.
	derive func() []Summand
	sum    []Summand
}

func (f *Fact) negation() *Fact {
	if f.denial == nil {
		opposite := [...]Relation{Zero: NonZero, NonZero: Zero, NonNegative: Positive, Positive: NonNegative}
		f.denial = &Fact{P: f.P, Relation: opposite[f.Relation], Denies: f, denial: f}
		if f.isInequality() {
			f.denial.P = f.P.Neg()
		}
	}
	return f.denial
}

func (f *Fact) isInequality() bool { return f.Relation >= NonNegative }

func (f *Fact) isStrict() bool { return f.Relation == Positive || f.Relation == NonZero }

// value returns what the fact contributes to a product.
func (f *Fact) value() poly.Poly {
	if f.Relation == NonZero {
		return f.P.Mul(f.P)
	}
	return f.P
}

// Key returns a text that only facts with the same polynomial and relation share.
func (f *Fact) Key() string { return string(rune('0'+f.Relation)) + f.P.Key() + "\x00" }

// Summand is Weight * Root² * the values of the facts. The weight is a positive constant, unless
// one of the facts is an equation.
type Summand struct {
	Weight, Root poly.Poly
	Facts        []*Fact
}

func product(weight poly.Poly, facts ...*Fact) Summand { return Summand{weight, poly.Int(1), facts} }

func (s Summand) equation() int {
	return slices.IndexFunc(s.Facts, func(f *Fact) bool { return f.Relation == Zero })
}

// doubts returns what may make the summand zero: the facts that are not strict, and that its root is not.
func (s Summand) doubts() []*Fact {
	var doubts []*Fact
	for _, f := range s.Facts {
		if !f.isStrict() && !slices.Contains(doubts, f) {
			doubts = append(doubts, f)
		}
	}
	if s.Root.Value() == nil {
		doubts = append(doubts, &Fact{P: s.Root, Relation: NonZero})
	}
	return doubts
}

func (s Summand) isStrict() bool { return len(s.doubts()) == 0 }

// Proof is a refutation: summands that cancel though one is positive, or a split on a fact.
type Proof struct {
	Summands     []Summand
	Split        *Fact
	Holds, Fails *Proof
}

func contradiction(summands ...Summand) *Proof { return &Proof{Summands: inline(summands)} }

func (p *Proof) uses(f *Fact, seen map[*Proof]bool) bool {
	if p == nil || seen[p] {
		return false
	}
	seen[p] = true
	for _, s := range p.Summands {
		for _, other := range s.Facts {
			if other == f || other.Lemma.uses(f, seen) {
				return true
			}
		}
	}
	return p.Holds.uses(f, seen) || p.Fails.uses(f, seen)
}

// cases refutes by a split on f, or on its denial, unless the first case has no use for it.
func cases(first *Fact, refute func(*Fact) *Proof) *Proof {
	second := first.negation()
	p := refute(first)
	if !p.uses(first, map[*Proof]bool{}) {
		return p
	}
	q := refute(second)
	switch {
	case !q.uses(second, map[*Proof]bool{}):
		return q
	case first.Denies != nil:
		return &Proof{Split: second, Holds: q, Fails: p}
	}
	return &Proof{Split: first, Holds: p, Fails: q}
}

// lemma returns a fact whose denial the function refutes, or nil if it fails to.
func lemma(p poly.Poly, relation Relation, refute func(denial *Fact) *Proof) *Fact {
	f := &Fact{P: p, Relation: relation}
	if f.Lemma = refute(f.negation()); f.Lemma == nil {
		return nil
	}
	return f
}

// inline replaces derived facts by their sums, and leaves one summand for each equation.
func inline(summands []Summand) []Summand {
	var result []Summand
	cofactor := map[*Fact]int{}
	var add func(Summand)
	add = func(s Summand) {
		s = s.collapsed()
		if len(s.Weight) == 0 || len(s.Root) == 0 {
			return
		}
		if k := slices.IndexFunc(s.Facts, func(f *Fact) bool { return f.derive != nil }); k >= 0 {
			f := s.Facts[k]
			if f.sum == nil {
				f.sum = inline(f.derive())
			}
			for _, t := range f.sum {
				add(Summand{s.Weight.Mul(t.Weight), s.Root.Mul(t.Root), slices.Concat(s.Facts[:k], t.Facts, s.Facts[k+1:])})
			}
			return
		}
		if s.equation() == 0 {
			if at, ok := cofactor[s.Facts[0]]; ok {
				result[at].Weight = result[at].Weight.Add(s.Weight)
				return
			}
			cofactor[s.Facts[0]] = len(result)
		}
		result = append(result, s)
	}
	for _, s := range summands {
		add(s)
	}
	return slices.DeleteFunc(result, func(s Summand) bool { return len(s.Weight) == 0 })
}

// collapsed moves all else into the weight of a summand that has an equation.
func (s Summand) collapsed() Summand {
	at := s.equation()
	if at < 0 {
		return s
	}
	weight := s.Weight.Mul(s.Root).Mul(s.Root)
	for k, f := range s.Facts {
		if k != at {
			weight = weight.Mul(f.value())
		}
	}
	return product(weight, s.Facts[at])
}

func with(facts []*Fact, more ...*Fact) []*Fact { return slices.Concat(facts, more) }

func without(facts []*Fact, f *Fact) []*Fact {
	return slices.DeleteFunc(slices.Clone(facts), func(other *Fact) bool { return other == f })
}
