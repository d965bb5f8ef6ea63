// Package infer guesses universally quantified invariants of loops.
//
// It runs the loop on a few objects, and notes which truth values its atoms take together. Then it
// looks for a state that its guess allows, and that breaks the claim or leads out of the guess in one
// round. It adds the cheapest clause that excludes this state and none that was seen. If there is
// none, no invariant of such clauses can exclude the next state either, so that counts as seen, and
// the guess is made again. If that leads to a state that breaks the claim, the next pass has more atoms,
// and conjuncts that fit the numbers seen. All of this is simulation: the prover has to prove what comes out.
package infer

import (
	"context"
	"iter"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// Problem asks for an invariant that shows [Body*]Claim.
type Problem struct {
	Body, Claim *spec.Node
	Known       []*spec.Node // when the loop begins
	Hints       []*spec.Node // conjuncts to prefer
}

// Effort bounds a search. All of it is counted.
type Effort struct {
	Variables int    // of a clause, up to 3
	Passes    []Pass // to be tried in turn
	Samples   int    // rounds of the loop to learn from
	Trials    int    // rounds that a guess must survive
	Work      int64
}

// Pass says which clauses may be learned. Fewer leave less room to go astray.
type Pass struct {
	Cost    int  // a literal costs 2 or more
	Derived bool // they may have atoms that come from going backwards through the loop
	Refined bool // it begins by adding atoms for what the last pass has given up, and conjuncts that fit the samples
}

// Invariants yields lists of conjuncts. The caller stops it once one is proved.
func Invariants(ctx context.Context, p Problem, effort Effort) iter.Seq[[]*spec.Node] {
	return func(yield func([]*spec.Node) bool) {
		l := newLearner(ctx, p, effort)
		if l == nil || !l.explore() {
			return
		}
		for _, pass := range effort.Passes {
			if pass.Refined && !l.refine() {
				return
			}
			if l.learn(pass) {
				if all := l.conjuncts(); !l.minimize() || yield(l.conjuncts()) {
					yield(all)
				}
				return
			}
		}
	}
}

// conjunct is a closed formula with its code.
type conjunct struct {
	*spec.Node
	code  *machine.Code
	atoms []atom // of a clause that was learned
}

// learner is the state of one search.
type learner struct {
	*machine.Machine
	ctx       context.Context
	effort    Effort
	text      *system
	patterns  []*pattern
	templates []*template

	body, after    *machine.Code // the claim is that it holds after the second
	claim, hints   []conjunct
	known          []conjunct
	initial, rigid *machine.Code

	starts   []machine.State // the initial states among the next
	reached  []machine.State // each showed something new
	examples []example
	walker   machine.State

	guess []conjunct
	spare []conjunct // the hints, claims and assumptions that allow the states seen

	lost          []*spec.Node // the conjuncts that no clause could keep
	refined       bool
	exact, bounds []conjunct // they fit the numbers of the states seen
}

func newLearner(ctx context.Context, p Problem, effort Effort) *learner {
	const mostNodes = 20_000
	if p.Body.Unfolded()+p.Claim.Unfolded() > mostNodes {
		return nil
	}
	s := newSystem(p)
	symbols, objects := spec.SymbolsOf(s.symbols...), 3
	for _, n := range p.Known {
		for _, f := range new(spec.Work).Symbols(n).List() {
			symbols.Add(f)
		}
	}
	if effort.Variables > 2 || slices.ContainsFunc(s.symbols, func(f *spec.Symbol) bool { return f.Of().Sort().IsObject() && !s.written.Has(f) }) {
		objects++
	}
	l := &learner{Machine: machine.New(ctx, symbols.List(), s.written, machine.Size{Objects: objects}), ctx: ctx, effort: effort, text: s}
	l.Longest = 0.1 // so that rounding errors stay within the tolerance of a comparison
	for _, f := range s.symbols {
		l.SetModes(f, s.modes[f.ID()])
	}
	claim, after := p.Claim, spec.Test.Of(spec.True.Of())
	for ; claim.Op() == spec.Box; claim = claim.Kid(1) {
		after = spec.Seq.Of(after, claim.Kid(0))
	}
	l.body, l.after, l.claim = l.Compile(p.Body), l.Compile(after), l.compiled(formula.Parts(claim))
	if l.body == nil || l.after == nil || len(l.claim) == 0 {
		return nil
	}
	l.hints, l.known = l.compiled(p.Hints), l.compiled(p.Known)
	isRigid := func(c conjunct) bool { return !formula.Mentions(c.Node, s.written) }
	l.initial = l.Compile(spec.And.Join(nodes(l.known)...))
	l.rigid = l.Compile(spec.And.Join(nodes(slices.DeleteFunc(slices.Clone(l.known), func(c conjunct) bool { return !isRigid(c) }))...))
	if l.known = slices.DeleteFunc(l.known, isRigid); l.initial == nil {
		return nil
	}
	l.patterns = s.patterns()
	for count := 1; count <= effort.Variables && (count == 1 || len(s.sorts()) > 0); count++ {
		for _, sorts := range variableLists(s.sorts(), count) {
			if cores.Ended(ctx) {
				return nil
			}
			l.templates = append(l.templates, newTemplate(s, l.Machine, sorts, l.patterns))
		}
	}
	return l
}

// compiled leaves out the formulas that cannot be simulated.
func (l *learner) compiled(formulas []*spec.Node) (all []conjunct) {
	for _, n := range formulas {
		if code := l.Compile(n); code != nil && n.Closed() {
			all = append(all, conjunct{Node: n, code: code})
		}
	}
	return all
}

func nodes(conjuncts []conjunct) (all []*spec.Node) {
	for _, c := range conjuncts {
		all = append(all, c.Node)
	}
	return all
}

func (l *learner) conjuncts() []*spec.Node { return nodes(l.guess) }

func (l *learner) spent() bool { return l.Work > l.effort.Work || cores.Ended(l.ctx) }

func (l *learner) fails(c conjunct) bool { return !l.Holds(c.code) }

// learn looks for a guess that survives.
func (l *learner) learn(pass Pass) bool {
	reached, spare, seen := len(l.reached), slices.Clone(l.spare), []int{}
	lost, exact, bounds := len(l.lost), slices.Clone(l.exact), slices.Clone(l.bounds)
	for _, t := range l.templates {
		seen = append(seen, len(t.seen))
	}
	for l.guess = slices.DeleteFunc(slices.Clone(l.spare), l.isClaimed); !l.spent(); {
		e, found := l.counterexample(l.effort.Trials)
		if !found {
			return !l.spent()
		}
		if !l.answer(e, pass) {
			break
		}
	}
	const mostLost = 3 // the later ones mostly come of having admitted too much
	l.lost = l.lost[:min(len(l.lost), lost+mostLost)]
	// Those states were only admitted for want of longer clauses.
	l.reached, l.spare, l.exact, l.bounds = l.reached[:reached], spare, exact, bounds
	for i, t := range l.templates {
		t.forget(seen[i])
	}
	for _, p := range l.patterns {
		p.doubt /= 2
	}
	return false
}

func (l *learner) isClaimed(c conjunct) bool {
	return slices.ContainsFunc(nodes(l.claim), c.Is) && !slices.ContainsFunc(nodes(slices.Concat(l.hints, l.known)), c.Is)
}

// minimize drops each conjunct without which the guess still survives, and reports whether there was one.
func (l *learner) minimize() (dropped bool) {
	for i := len(l.guess) - 1; i >= 0 && !l.spent(); i-- {
		all := l.guess
		l.guess = slices.Delete(slices.Clone(all), i, i+1)
		if _, found := l.counterexample(l.effort.Trials / 3); found || l.spent() {
			l.guess = all
		} else {
			dropped, i = true, len(l.guess) // another may only have served this one
		}
	}
	return dropped
}
