// Package simulation runs the program of a theorem many times, for an engineer to watch. It keeps the
// run that does most, counts the branches that all of them take, and has a violation replayed exactly.
package simulation

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/prover/internal/refute"
	"github.com/qdl-prover/qdl/spec"
)

// Request says what to run.
type Request struct {
	refute.Problem
	Settings        []string // such as b=2
	Objects, Rounds int
	Runs            int // 0 is as many as a little work allows, up to usualRuns
	Seed            uint64
}

const (
	usualRuns = 200
	usualWork = 120_000_000
	points    = 4 // the reals that an argument tells apart
)

// Result is what the runs have shown.
type Result struct {
	refute.Extent // 0 for what the program has none of

	Runs           int
	Blocked, Still int  // the runs that ended early since no round could run, or none changed anything
	Crowded        bool // one was blocked with all objects of a sort alive, though the program changes that
	Doubtful       int  // those that seemed to break the claim, if none was confirmed
	Branches       []*Branch
	Shown          *refute.Counterexample // a confirmed one, or else just a run
}

// Impossible is the error for a theorem that has no run to show, whatever the settings.
type Impossible struct {
	Reason, Hint string
	Assumptions  []*spec.Node // that no state was found for
}

func (e *Impossible) Error() string { return e.Reason }

// simulation is the state of one request.
type simulation struct {
	Request
	result     Result
	ctx        context.Context
	branches   branches
	best       run
	violations []run // the shortest
}

// Run returns an *Impossible, a *Conflict, or the error of a bad setting if there is no run.
func Run(ctx context.Context, request Request) (*Result, error) {
	result, err := (&simulation{Request: request, ctx: ctx, branches: branches{byPlace: map[place]*Branch{}}}).run()
	if ctx.Err() != nil {
		return nil, &Impossible{Reason: "the time ran out", Hint: "raise --timeout, or lower --objects or --rounds"}
	}
	return result, err
}

func (s *simulation) run() (*Result, error) {
	if !s.Statement.Modal() {
		return nil, &Impossible{Reason: "it has no program", Hint: "only a theorem with [program] or <program> can be run"}
	}
	plans := plansOf(s.Statement)
	if len(plans) == 0 {
		return nil, &Impossible{
			Reason: "it has no program that does more than test, or is too large", Hint: "simulate a part of it; qdl prove may still decide it",
		}
	}
	var walkers []*walker
	var failure error
	for _, plan := range plans {
		w, err := s.newWalker(plan)
		if failure = cmp.Or(failure, err); err == nil {
			walkers = append(walkers, w)
			s.note(plan)
		}
	}
	if len(walkers) == 0 {
		return nil, failure
	}
	s.repeat(walkers)
	if s.ctx.Err() == nil {
		s.result.Branches, s.result.Shown = s.branches.sorted(), s.shown()
	}
	return &s.result, nil
}

// repeat makes the runs. It begins none after half of the time, which leaves the rest for a replay.
func (s *simulation) repeat(walkers []*walker) {
	deadline, timed := s.ctx.Deadline()
	spare := time.Until(deadline) / 2
	for work := int64(0); s.result.Runs < cmp.Or(s.Runs, usualRuns) && (s.Runs > 0 || work < usualWork); {
		w := walkers[s.result.Runs%len(walkers)]
		before := w.Work
		s.count(w.walk(s.Rounds))
		if work += w.Work - before; s.ctx.Err() != nil || timed && time.Until(deadline) < spare {
			return
		}
	}
}

// note takes in the branches and the size of a plan.
func (s *simulation) note(plan machine.Plan) {
	s.branches.list(plan)
	if plan.Round != nil {
		s.result.Rounds = s.Rounds
	}
	if len(formula.Find(plan.Program(), func(n *spec.Node) bool { return n.Sort().IsObject() })) > 0 {
		s.result.Objects = s.Objects
	}
}

func (s *simulation) count(r run) {
	s.result.Runs++
	switch r.end {
	case blocked:
		s.result.Blocked, s.result.Crowded = s.result.Blocked+1, s.result.Crowded || r.crowded()
	case still:
		s.result.Still++
	}
	if r.interest = s.survey(r); s.best.legs == nil || r.interest > s.best.interest {
		s.best = r
	}
	if r.violation != nil {
		const mostReplays = 4
		s.result.Doubtful, s.violations = s.result.Doubtful+1, append(s.violations, run{walker: r.walker, legs: r.violation})
		slices.SortStableFunc(s.violations, func(a, b run) int { return len(a.legs) - len(b.legs) })
		s.violations = s.violations[:min(len(s.violations), mostReplays)]
	}
}

// shown returns the shortest violation that is confirmed, or else the best run.
func (s *simulation) shown() *refute.Counterexample {
	s.Tabulated = true
	for _, r := range s.violations {
		if c := s.Confirm(s.ctx, r.Instance, r.legs); c != nil {
			s.result.Doubtful = 0
			return c
		}
	}
	return s.Tell(s.best.Instance, s.best.legs)
}

// plansOf returns the ways to run a statement. If no single run can break it, they claim nothing.
func plansOf(statement *spec.Node) []machine.Plan {
	idle := func(p machine.Plan) bool { return p.Round == nil && p.End.Op() == spec.Test }
	if plans := slices.DeleteFunc(machine.Plans(statement), idle); len(plans) > 0 {
		return plans
	}
	return slices.DeleteFunc(machine.Plans(unbreakable(statement)), idle)
}

// unbreakable returns a valid formula with the assumptions of another, and its programs in boxes.
func unbreakable(f *spec.Node) *spec.Node {
	switch op := f.Op(); {
	case !f.Modal():
		return spec.Or.Of(spec.True.Of(), f) // so that what it reads is shown
	case op.IsModality():
		return spec.Box.Of(f.Kid(0), unbreakable(f.Kid(1)))
	case op.IsQuantifier():
		return spec.Forall.Bind(f.Binders(), unbreakable(f.Kid(0)))
	case op == spec.Not:
		return unbreakable(f.Kid(0))
	case !f.Kid(0).Modal() && (op == spec.Implies || op == spec.And && f.Kid(1).Modal()):
		return spec.Implies.Of(f.Kid(0), unbreakable(f.Kid(1)))
	}
	return spec.And.Of(unbreakable(f.Kid(0)), unbreakable(f.Kid(1)))
}

// newWalker returns one that has found an initial state. Where a few objects cannot meet the assumptions,
// it tries a chain of links that never ends.
func (s *simulation) newWalker(plan machine.Plan) (*walker, error) {
	sizes := []machine.Size{{Objects: s.Objects, Points: points}}
	if links := linksOf(plan); len(links) > 0 {
		sizes = append(sizes, machine.Size{Objects: s.Objects, Points: points, Bystanders: links, Endless: true})
	}
	var failure error
	for _, size := range sizes {
		in, err := machine.NewInstance(s.ctx, plan, size)
		if err != nil {
			return nil, &Impossible{Reason: err.Error(), Hint: "qdl prove may still decide it"}
		}
		in.Seed(s.Seed)
		settings, err := readSettings(s.Settings, s.Signature, in)
		if err != nil {
			return nil, err
		}
		w := &walker{Instance: in, rest: in.Compile(withoutClaim(plan.End)), mortals: mortals(in), ways: map[uint64]int{}}
		if w.settle(settings) {
			return w, nil
		}
		failure = s.blame(plan, size, settings)
	}
	return nil, failure
}

// linksOf returns the sorts that have a function from their objects to their objects.
func linksOf(plan machine.Plan) (sorts []spec.Sort) {
	for _, f := range new(spec.Work).Symbols(plan.Program()).List() {
		if d := f.Declaration(); d.Result.IsObject() && slices.Contains(d.Params, d.Result) {
			sorts = append(sorts, d.Result)
		}
	}
	return sorts
}

// withoutClaim returns the end of a plan without its last test. The two make the same choices.
func withoutClaim(end *spec.Node) *spec.Node {
	if end.Op() == spec.Seq {
		return spec.Seq.Of(end.Kid(0), withoutClaim(end.Kid(1)))
	}
	return spec.Test.Of(spec.True.Of())
}
