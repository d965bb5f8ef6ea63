package prover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/model/importer"
	"github.com/qdl-prover/qdl/prover/internal/model/names"
	"github.com/qdl-prover/qdl/prover/internal/refute"
	"github.com/qdl-prover/qdl/prover/internal/simulation"
	"github.com/qdl-prover/qdl/spec"
)

// Scenario says how to simulate a model. The zero value is ready to use.
type Scenario struct {
	Theorem string   // a name or title; "" means the first that has a program
	Set     []string // constants and initial values, such as "b=2" or "x(Car#1)=1/3"
	Objects int      // of each sort, up to 16; 0 means 3
	Rounds  int      // of the main loop, up to 10000; 0 means 20
	Runs    int      // 0 means 200, or fewer if they take much work
	Seed    uint64
}

// Simulation is what some random runs of a theorem's program have shown. Its JSON is the output of
// qdl simulate --json.
type Simulation struct {
	File string `json:"file"`
	Name string `json:"theorem"`

	// Status is Refuted if there is a Counterexample, Unsupported if there is no run, for the Reason
	// given, and else Unknown.
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"`
	Hint   string `json:"hint,omitempty"`

	Seed uint64 `json:"seed"`
	Extent
	Runs        int `json:"runs"`
	Blocked     int `json:"blocked"`     // the runs that ended early, since no way on was found
	Still       int `json:"still"`       // or none that changes the state
	Unconfirmed int `json:"unconfirmed"` // those that seemed to break the claim, if no replay confirmed one

	// The run that is shown: that of the Counterexample, or else the one in which most happens.
	Initial []refute.Entry `json:"initial,omitzero"`
	Steps   []refute.Step  `json:"steps,omitzero"`
	Final   []refute.Entry `json:"final,omitzero"`

	Branches       []branch        `json:"branches,omitzero"`
	Counterexample *Counterexample `json:"counterexample,omitempty"`

	shown   *Counterexample
	crowded bool
}

// branch is a way that a run may take, with how often it was Taken and in how many Runs.
type branch struct {
	Note
	Kind  string `json:"kind"`
	Taken int    `json:"taken"`
	Runs  int    `json:"runs"`
}

// Simulate runs the program of a theorem in floating point, from states that meet its assumptions. It
// needs no solver. The same scenario gives the same runs, unless the timeout cuts them short. The error
// says what is wrong with the scenario, or that the context has ended.
func (p *Prover) Simulate(ctx context.Context, model *Model, scenario Scenario) (_ *Simulation, err error) {
	const mostObjects, mostRounds = 16, 10_000
	if min(scenario.Objects, scenario.Rounds, scenario.Runs) < 0 || scenario.Objects > mostObjects || scenario.Rounds > mostRounds {
		return nil, fmt.Errorf("a simulation cannot have that size\nhint: give 1 to %d objects, and 1 to %d rounds", mostObjects, mostRounds)
	}
	entry, err := model.toSimulate(scenario.Theorem)
	if err != nil {
		return nil, err
	}
	s := &Simulation{File: model.name, Name: entry.Name, Status: Unsupported, Reason: entry.Unsupported, Seed: scenario.Seed}
	if s.Reason != "" {
		s.Hint = "write the entry without that feature"
		return s, nil
	}
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error, please report it: %v", fault)
		}
	}()
	limited, cancel := p.begin(ctx, p.options.Timeout)
	defer cancel()
	file := model.File()
	result, err := simulation.Run(limited, simulation.Request{
		Problem:  refute.Problem{Session: p.refuting, Signature: file.Signature, Statement: file.Theorems[model.index(s.Name)].Statement},
		Settings: scenario.Set, Objects: cmp.Or(scenario.Objects, 3), Rounds: cmp.Or(scenario.Rounds, 20), Runs: scenario.Runs, Seed: scenario.Seed,
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if impossible, ok := errors.AsType[*simulation.Impossible](err); ok {
		s.Reason, s.Hint = impossible.Reason+model.quoted(impossible.Assumptions), impossible.Hint
		return s, nil
	} else if conflict, ok := errors.AsType[*simulation.Conflict](err); ok {
		return nil, model.conflictError(conflict)
	} else if err != nil {
		return nil, err
	}
	s.fill(model, result)
	return s, nil
}

// toSimulate returns the entry with a name, or else the first that has a program, or the first of all.
func (m *Model) toSimulate(name string) (importer.Entry, error) {
	entries, err := m.choose(slices.DeleteFunc([]string{name}, func(name string) bool { return name == "" }))
	if len(entries) == 0 {
		return importer.Entry{}, cmp.Or(err, fmt.Errorf("%s has no theorem\nhint: write one whose program is to run", m.name))
	}
	return entries[max(0, slices.IndexFunc(entries, func(e importer.Entry) bool {
		return e.Unsupported == "" && m.File().Theorems[m.index(e.Name)].Statement.Modal()
	}))], nil
}

// quoted returns each formula with its place, on a new line.
func (m *Model) quoted(formulas []*spec.Node) (text string) {
	for _, f := range formulas {
		at := positionOf(f.Pos())
		m.locatePosition(&at)
		text += fmt.Sprintf("\n  %s:%d:%d: %s", at.In(m.name), at.Line, at.Column, names.Of(m.File()).Print(f, room))
	}
	return text
}

func (m *Model) conflictError(c *simulation.Conflict) error {
	settings := "--set " + strings.Join(c.Settings, " --set ")
	what := map[bool]string{true: "this assumption", false: "these assumptions"}[len(c.Assumptions) == 1]
	switch {
	case len(c.Assumptions) == 0:
		return fmt.Errorf("with %s, no run was found that reaches the loop\nhint: give a value that the tests and domains before it allow", settings)
	case c.Certain:
		return fmt.Errorf("%s contradicts %s:%s\nhint: give another value, or change the theorem", settings, what, m.quoted(c.Assumptions))
	}
	return fmt.Errorf("%s seems to contradict %s, for no such state was found:%s\nhint: give another value, or set the others too",
		settings, what, m.quoted(c.Assumptions))
}

func (s *Simulation) fill(model *Model, result *simulation.Result) {
	spell := names.Of(model.File()).Print
	s.shown = refute.Respell(result.Shown, spell)
	model.locateRun(s.shown)
	if s.Status = Unknown; s.shown.Confirmed {
		s.Status, s.Counterexample = Refuted, s.shown
	}
	s.Extent, s.Runs, s.Blocked, s.Still, s.Unconfirmed = result.Extent, result.Runs, result.Blocked, result.Still, result.Doubtful
	s.crowded = result.Crowded
	s.Initial, s.Steps, s.Final, s.Branches = s.shown.Initial, s.shown.Steps, s.shown.Final, []branch{}
	for _, b := range result.Branches {
		note := Note{positionOf(b.Pos), b.Text(func(n *spec.Node) string { return spell(n, room) })}
		model.locatePosition(&note.Position)
		s.Branches = append(s.Branches, branch{note, b.Kind, b.Times, b.Runs})
	}
}
