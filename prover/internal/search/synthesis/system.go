package synthesis

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/spec"
)

// system is what the text of a problem says.
type system struct {
	*finite.Vocabulary
	body, after      *spec.Node // the claims are to hold after the second, which may be nil
	claims, hints    []*spec.Node
	axioms, initial  []*spec.Node
	written, derived *spec.Symbols
	order            *ordinal // nil if the problem has no reals

	spoken      []int    // the relations of which a clause may speak
	rigid       []int    // those that the loop does not write
	leads       [][]bool // from one sort to another or itself, by functions and by "forall ... exists"
	memberships []membership
}

// newSystem returns nil for a problem that calculates, or is too large. It passes over the assumptions
// and hints that an instance cannot take.
func newSystem(p Problem) *system {
	const mostNumbers = 2
	s := &system{body: p.Body, derived: new(spec.Symbols)}
	claim, after := p.Claim, skip()
	for ; claim.Op() == spec.Box; claim = claim.Kid(1) {
		after = spec.Seq.Of(after, claim.Kid(0))
	}
	if !finite.Fits(s.body) || !finite.Fits(after) || !finite.Fits(claim) {
		if !isOrdinal(p.Body) || !isOrdinal(p.Claim) {
			return nil
		}
		s.order = newOrdinal()
		s.body, after, claim = s.order.image(s.body), s.order.image(after), s.order.image(claim)
	}
	if !finite.Fits(s.body) || !finite.Fits(after) || !finite.Fits(claim) {
		return nil
	}
	known := s.taken(p.Known)
	if s.claims, s.hints = formula.Distinct(formula.Parts(claim)), s.taken(p.Hints); !after.Is(skip()) {
		s.after = after
	}
	if s.order != nil {
		var update *spec.Node
		if s.derived, s.axioms, update = s.order.bounds(); len(s.order.numbers) > mostNumbers {
			return nil
		}
		s.body, s.axioms = spec.Seq.Of(s.body, update), append(s.axioms, s.order.axioms()...)
	}
	s.written = formula.Writes(s.body)
	for _, n := range known {
		if formula.Mentions(n, s.written) {
			s.initial = append(s.initial, n)
		} else {
			s.axioms = append(s.axioms, n)
		}
	}
	used := slices.Concat([]*spec.Node{s.body, after}, s.claims, s.hints)
	if s.Vocabulary = finite.NewVocabulary(slices.Concat(used, s.axioms, s.initial)...); !s.fits(s.even(2)) {
		return nil
	}
	s.findSpoken(formula.Live(used...))
	s.leads = make([][]bool, len(s.Sorts))
	for k := range s.leads {
		s.leads[k] = make([]bool, len(s.Sorts))
		s.leads[k][k] = true
	}
	for _, n := range slices.Concat(used, s.axioms) {
		s.survey(n, nil, true)
	}
	return s
}

// taken returns the formulas that an instance can take.
func (s *system) taken(formulas []*spec.Node) (all []*spec.Node) {
	for _, n := range formulas {
		if s.order != nil && isOrdinal(n) {
			n = s.order.image(n)
		}
		if finite.Fits(n) {
			all = append(all, n)
		}
	}
	return all
}

// originals returns some lemmas in the terms of the problem.
func (s *system) originals(lemmas []*lemma) []*spec.Node {
	all := nodes(lemmas)
	for k := 0; k < len(all) && s.order != nil; k++ {
		all[k] = s.order.original(all[k])
	}
	return all
}

// findSpoken takes the symbols that a round may read, and the constants that the user has declared.
func (s *system) findSpoken(live *spec.Symbols) {
	for k, r := range s.Relations {
		if r.Symbol != nil && !s.written.Has(r.Symbol) {
			s.rigid = append(s.rigid, k)
		}
		if f := r.Symbol; f == nil || live.Has(f) || s.derived.Has(f) || !s.written.Has(f) && (f.Level() == 0 || len(r.Sorts) == 1 && r.IsFunction()) {
			s.spoken = append(s.spoken, k)
		}
	}
}

// survey finds the memberships, and the order of the sorts. It is given the sorts of the universal
// quantifiers around a node, and whether that is assumed or denied.
func (s *system) survey(n *spec.Node, around []int, assumed bool) {
	switch op := n.Op(); {
	case op.IsQuantifier() && n.Binders()[0].Sort.IsObject():
		sort := s.Sort(n.Binders()[0].Sort)
		if s.noteMemberships(n.Kid(0), sort); assumed == (op == spec.Forall) {
			around = append(slices.Clip(around), sort)
			break
		}
		for _, from := range around {
			s.link(from, sort)
		}
	case op == spec.Apply && n.Sort().IsObject():
		for _, param := range n.Symbol().Declaration().Params {
			s.link(s.Sort(param), s.Sort(n.Sort()))
		}
	}
	for k, kid := range n.Kids() {
		s.survey(kid, around, assumed != (n.Op() == spec.Not || n.Op() == spec.Implies && k == 0))
	}
}

func (s *system) link(from, to int) {
	for _, leads := range s.leads {
		for k := range leads {
			leads[k] = leads[k] || leads[from] && s.leads[to][k]
		}
	}
}

// noteMemberships finds the relations that bound the variable of a quantifier to a set, as in ∀n (in(n, q) → ...).
func (s *system) noteMemberships(body *spec.Node, sort int) {
	if body.Op() != spec.Implies {
		return
	}
	for _, n := range formula.Operands(spec.And, body.Kid(0)) {
		member := slices.IndexFunc(n.Kids(), func(arg *spec.Node) bool { return arg.Op() == spec.Bound && arg.Index() == 0 })
		if n.Op() != spec.Apply || n.Len() != 2 || member < 0 || s.written.Has(n.Symbol()) {
			continue
		}
		set, m := n.Kid(1-member).Sort(), membership{s.Place(n.Symbol()), member}
		if set.IsObject() && set != s.Sorts[sort] && !slices.Contains(s.memberships, m) {
			s.memberships = append(s.memberships, m)
		}
	}
}
