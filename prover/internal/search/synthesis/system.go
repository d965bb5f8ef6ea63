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
	body, after     *spec.Node // the claims are to hold after the second, which may be nil
	claims, hints   []*spec.Node
	axioms, initial []*spec.Node
	written         *spec.Symbols

	spoken      []int    // the relations of which a clause may speak
	rigid       []int    // those that the loop does not write
	leads       [][]bool // from one sort to another or itself, by functions and by "forall ... exists"
	memberships []membership
}

// newSystem returns nil for a problem with reals. It passes over the assumptions and hints that have any.
func newSystem(p Problem) *system {
	s, claim := &system{body: p.Body, written: formula.Writes(p.Body)}, p.Claim
	programs := []*spec.Node{p.Body}
	for ; claim.Op() == spec.Box; claim = claim.Kid(1) {
		if programs = append(programs, claim.Kid(0)); s.after == nil {
			s.after = claim.Kid(0)
		} else {
			s.after = spec.Seq.Of(s.after, claim.Kid(0))
		}
	}
	isUnfit := func(n *spec.Node) bool { return !finite.Fits(n) }
	if isUnfit(claim) || slices.ContainsFunc(programs, isUnfit) {
		return nil
	}
	for _, n := range p.Known {
		switch {
		case isUnfit(n):
		case formula.Mentions(n, s.written):
			s.initial = append(s.initial, n)
		default:
			s.axioms = append(s.axioms, n)
		}
	}
	s.claims, s.hints = formula.Distinct(formula.Parts(claim)), slices.DeleteFunc(slices.Clone(p.Hints), isUnfit)
	used := slices.Concat(programs, s.claims, s.hints)
	s.Vocabulary = finite.NewVocabulary(slices.Concat(used, s.axioms, s.initial)...)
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

// findSpoken takes the symbols that a round may read, and the constants that the user has declared.
func (s *system) findSpoken(live *spec.Symbols) {
	for k, r := range s.Relations {
		if r.Symbol != nil && !s.written.Has(r.Symbol) {
			s.rigid = append(s.rigid, k)
		}
		if f := r.Symbol; f == nil || live.Has(f) || !s.written.Has(f) && (f.Level() == 0 || len(r.Sorts) == 1 && r.IsFunction()) {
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
