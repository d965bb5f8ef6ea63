// Package synthesis finds invariants of loops that do not calculate, such as those of protocols.
//
// It samples the states that the loop reaches with a few objects. Then it asks package finite for a
// state that its guess allows, and from which one round leads out of the guess. It adds the cheapest
// clause that excludes this state and no sample. If there is none, no invariant of such clauses can
// exclude the next state either, so that becomes a sample, and the clauses that it breaks are dropped.
// The prover has to prove what comes out, for any number of objects.
package synthesis

import (
	"context"
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

// Problem asks for an invariant that shows [Body*]Claim.
type Problem struct {
	Body, Claim *spec.Node
	Known       []*spec.Node // when the loop begins
	Hints       []*spec.Node // conjuncts to prefer
}

// Pass says which clauses may be learned, and how much work that may take.
type Pass struct {
	Price  int  // of a clause: 2 for each literal, and 1 for each variable
	Exists bool // it may have that quantifier
	Rounds int  // to add to the samples
	Work   int64
}

// learner is the state of one search.
type learner struct {
	*system
	ctx    context.Context
	budget *effort.Budget
	stages []*finite.Shape // the sizes with which a guess is tried, in turn
	last   int             // of those, for now

	instances  instances // for rounds from any state
	unrollings instances // for runs from initial ones
	simulators map[*finite.Shape]*simulator
	samples    *samples
	reached    []finite.State // the samples that runs from initial states have reached
	spare      []*spec.Node   // the hints and assumptions that no sample breaks
	guess      []*lemma       // the claims come first
	doubt      int            // how many more lemmas are tried on all short runs
	refuted    bool           // a run from an initial state breaks a claim
	tried      int            // lemmas so far
}

// Applies reports whether Search takes a problem, and whether that has reals.
func Applies(p Problem) (applies, reals bool) {
	s := newSystem(p)
	return s != nil, s != nil && s.order != nil
}

// Search shows lists of conjuncts to prove, until that accepts one. If there is none, and no run breaks
// the claim, it returns some conjuncts that seem to be an invariant by themselves.
func Search(ctx context.Context, p Problem, passes []Pass, prove func([]*spec.Node) bool) (partial []*spec.Node) {
	l := &learner{system: newSystem(p), ctx: ctx}
	if l.system == nil || len(l.claims) == 0 {
		return nil
	}
	l.stages, l.last = l.planStages()
	for _, pass := range passes {
		if !l.begin(pass) {
			return nil
		}
		for more := true; more && l.learn(pass); {
			if l.minimize(); prove(l.originals(l.conjuncts())) {
				return nil
			}
			if more = l.last < len(l.stages)-1; more {
				l.last++
			}
		}
		if l.refuted {
			return nil
		}
	}
	return l.originals(l.inductivePart())
}

// begin starts a pass. It reports whether the claims hold in all states that were reached.
func (l *learner) begin(pass Pass) bool {
	l.budget, l.instances, l.spare = effort.New(l.ctx, pass.Work), instances{}, slices.Concat(l.hints, l.initial)
	l.samples, l.guess, l.doubt = newSamples(l.budget, l.spoken), nil, 4
	l.unrollings, l.simulators = instances{}, map[*finite.Shape]*simulator{}
	for _, claim := range l.claims {
		l.guess = append(l.guess, &lemma{Node: claim, after: l.after, isClaim: true})
	}
	l.reached = slices.DeleteFunc(l.reached, func(s finite.State) bool { return !l.samples.isNew(s) })
	shapes := l.sampled()
	for _, shape := range shapes {
		l.reached = append(l.reached, l.explore(finite.State{Shape: shape}, pass.Rounds/len(shapes))...)
	}
	return l.observe(l.reached) && !slices.ContainsFunc(l.conjuncts(), func(c *lemma) bool { return len(l.against(c.Node, l.even(2), 0)) > 0 })
}

// observe adds samples, and drops what they break. It reports whether the claims survive.
func (l *learner) observe(states []finite.State) bool {
	l.samples.add(states)
	for _, s := range states {
		l.spare = slices.DeleteFunc(l.spare, func(n *spec.Node) bool { return l.fails(n, s) })
		for _, c := range l.conjuncts() {
			if l.fails(c.Node, s) {
				if c.isClaim {
					return false
				}
				l.drop(c)
			}
		}
	}
	return true
}

// reach is observe for states that runs from initial ones have reached.
func (l *learner) reach(states []finite.State) bool {
	l.reached = append(l.reached, states...)
	l.refuted = !l.observe(states)
	return !l.refuted
}

// learn looks for a guess that is inductive at all stages so far.
func (l *learner) learn(pass Pass) bool {
	for !l.budget.Exhausted() {
		c := slices.MinFunc(l.needed(), func(a, b *lemma) int { return a.stages - b.stages })
		if c.stages > l.last {
			return true
		}
		if l.check(c, l.conjuncts(), 0) || l.doWithout(c) {
			continue
		}
		round := l.instance(l.stages[c.stages]).Counterexample(l.question(c, l.conjuncts()))
		if round == nil || !l.answer(c, round[0], round[1], pass) {
			break
		}
	}
	return false
}

// answer changes the guess so that it no longer allows a round that breaks a lemma. It reports whether
// the claims survive.
func (l *learner) answer(c *lemma, before, after finite.State, pass Pass) bool {
	// Its constants may be rare ones, such as those with which a long test passes.
	rounds, size := min(pass.Rounds/50, 4000), len(l.guess)
	if safe := l.reach(l.explore(before, rounds)); !safe || len(l.guess) < size {
		l.doubt++
		return safe
	}
	next := new(lemma)
	if k := slices.IndexFunc(l.spare, func(n *spec.Node) bool { return l.fails(n, before) }); k >= 0 {
		next.Node = l.spare[k]
	} else if clause, price, found := l.excluding(before, pass); found {
		next.Node, next.price = clause.formula(l.Vocabulary), price
	} else {
		l.doubt++
		return !c.isClaim && l.observe(l.following([]finite.State{after}, rounds))
	}
	l.count()
	if states := l.refuting(next.Node, l.stages[c.stages]); len(states) > 0 {
		return l.reach(l.following(states, rounds))
	}
	l.guess = append(l.guess, next)
	return true
}

// count notes that another lemma is tried. Now and then it starts the instances anew, since they keep the
// gates of all lemmas, and those of the dropped ones only slow them down.
func (l *learner) count() {
	const unrolledEvery, allEvery = 16, 96
	l.tried++
	trace.Tell(l.ctx, fmt.Sprintf("%d clauses tried on %d states", l.tried, len(l.reached)))
	if l.tried%unrolledEvery == 0 {
		l.unrollings = instances{}
	}
	if l.tried%allEvery == 0 {
		l.instances = instances{}
	}
}

// refuting returns the first and the last state of a run that breaks a formula, or none. Short runs are
// only searched for as long as the samples prove poor.
func (l *learner) refuting(n *spec.Node, shape *finite.Shape) []finite.State {
	const rounds = 4
	states := l.against(n, shape, 0)
	if len(states) > 0 || l.doubt <= 0 {
		return states
	}
	if states = l.against(n, shape, rounds); len(states) > 0 {
		l.doubt += 4
	}
	l.doubt--
	return states
}

// against is refuting for runs of up to so many rounds.
func (l *learner) against(n *spec.Node, shape *finite.Shape, rounds int) []finite.State {
	const patience = 500
	program := skip()
	for range rounds {
		program = spec.Seq.Of(program, spec.Choice.Of(skip(), l.body))
	}
	return l.unrolling(shape).Counterexample(finite.Question{Assumed: l.initial, Program: program, Shown: n, Conflicts: rounds * patience})
}
