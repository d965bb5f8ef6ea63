package synthesis

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/spec"
)

// lemma is a conjunct of the guess, or a claim about what follows the loop.
type lemma struct {
	*spec.Node
	isClaim bool
	after   *spec.Node // the program after which such a claim is to hold
	price   int
	stages  int      // at how many of them it is known to be kept
	support []*lemma // on which that rests
}

func nodes(lemmas []*lemma) (all []*spec.Node) {
	for _, c := range lemmas {
		all = append(all, c.Node)
	}
	return all
}

func (l *learner) conjuncts() []*lemma {
	return slices.DeleteFunc(slices.Clone(l.guess), func(c *lemma) bool { return c.after != nil })
}

// needed returns the claims, the lemmas that those rest on, and so on.
func (l *learner) needed() []*lemma {
	needed := slices.Clone(l.guess[:len(l.claims)])
	for k := 0; k < len(needed); k++ {
		for _, c := range needed[k].support {
			if !slices.Contains(needed, c) {
				needed = append(needed, c)
			}
		}
	}
	return needed
}

// drop takes a lemma out of the guess.
func (l *learner) drop(dropped *lemma) {
	l.guess = slices.DeleteFunc(l.guess, func(c *lemma) bool { return c == dropped })
	for _, shape := range l.stages {
		if in := l.instances[shape]; in != nil {
			in.Retire(dropped.Node)
		}
	}
	for _, c := range l.guess {
		if slices.Contains(c.support, dropped) {
			c.stages, c.support = 0, nil
		}
	}
}

func (l *learner) question(c *lemma, assumed []*lemma) finite.Question {
	if c.after != nil {
		return finite.Question{Assumed: nodes(assumed), Program: c.after, Shown: c.Node}
	}
	return finite.Question{Assumed: nodes(assumed), Program: l.body, Shown: c.Node}
}

// check reports whether some lemmas keep another at its next stage, and notes on which that rests.
// It gives up after so many conflicts, unless that is 0.
func (l *learner) check(c *lemma, assumed []*lemma, conflicts int) bool {
	q, stage := l.question(c, assumed), c.stages
	q.Conflicts = conflicts
	holds, used := l.instance(l.stages[stage]).Holds(q)
	if !holds {
		return false
	}
	if c.stages = stage + 1; stage <= 1 { // the second stage has all the states of the first
		c.support = nil
	}
	for _, k := range used {
		if !slices.Contains(c.support, assumed[k]) {
			c.support = append(slices.Clip(c.support), assumed[k])
		}
	}
	return true
}

// doWithout drops a lemma and those that are not kept without it, unless that would take a claim.
// A later lemma often does all that an earlier one was learned for.
func (l *learner) doWithout(dropped *lemma) bool {
	const patience = 5000
	if dropped.isClaim {
		return false
	}
	lost, rechecked := []*lemma{dropped}, map[*lemma]lemma{}
	isLost := func(c *lemma) bool { return slices.Contains(lost, c) }
	for needed, k := l.needed(), 0; k < len(needed); k++ {
		c := needed[k]
		trial, again := rechecked[c]
		if !again {
			trial = *c
		}
		if isLost(c) || !slices.ContainsFunc(trial.support, isLost) {
			continue
		}
		rest := slices.DeleteFunc(l.conjuncts(), isLost)
		for trial.stages = 0; trial.stages < c.stages && l.check(&trial, rest, patience); {
		}
		if rechecked[c] = trial; trial.stages < c.stages {
			if c.isClaim {
				return false
			}
			lost, k = append(lost, c), -1
		}
	}
	for c, trial := range rechecked {
		*c = trial
	}
	for _, c := range lost {
		l.drop(c)
	}
	return true
}

// minimize drops each lemma that the claims can do without, the dearest first.
func (l *learner) minimize() {
	l.guess = l.needed()
	for _, c := range slices.Backward(slices.SortedStableFunc(slices.Values(l.guess), func(a, b *lemma) int { return a.price - b.price })) {
		if slices.Contains(l.guess, c) && l.doWithout(c) {
			l.guess = l.needed()
		}
	}
}

// inductivePart returns the cheap lemmas that keep each other at all stages.
func (l *learner) inductivePart() []*lemma {
	const dearest, work, patience = 12, 3e8, 5000
	l.budget, l.instances = effort.New(l.ctx, work), instances{}
	l.guess = slices.DeleteFunc(l.conjuncts(), func(c *lemma) bool { return c.price > dearest })
	for _, c := range l.guess {
		c.stages, c.support = 0, nil
	}
	for {
		k := slices.IndexFunc(l.guess, func(c *lemma) bool { return c.stages <= l.last })
		if k < 0 {
			return l.guess
		}
		if !l.check(l.guess[k], l.guess, patience) {
			l.drop(l.guess[k])
		}
	}
}
