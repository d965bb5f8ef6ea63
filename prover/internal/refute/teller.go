package refute

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// maxPositions bounds the values that are shown of one symbol.
const maxPositions = 1024

// argument is one at which a symbol is shown.
type argument struct {
	name    string
	number  int  // tells a view which it is
	generic bool // it stands for many
	rest    bool // those are reals, and other arguments name some of them
}

// position is the arguments of a value to show.
type position struct {
	args    []argument
	changed bool // by some step
}

// view is a state of a run that is exact or simulated.
type view interface {
	// text writes a value. With rest, a generic real stands only for those that no other argument names.
	text(f *spec.Symbol, args []argument, rest bool) string
	// height returns where a value is drawn, or NaN. The values of a flag or an enum count from 1.
	height(f *spec.Symbol, args []argument) float64
}

// moment is a state along the run.
type moment struct {
	view
	step int // how many assignments and ODEs have begun
	row  int // how many steps of any kind have
	time float64
}

// teller gathers the steps of a run, and then fills in a Counterexample.
type teller struct {
	*Counterexample
	symbols   []*spec.Symbol
	arguments func(f *spec.Symbol, i int) []argument // asked once all steps are known

	moments          []moment // the first is the initial state
	ends             []view   // of the steps
	written, evolved spec.Symbols
	positions        map[spec.ID][]*position
}

func newTeller(c *Counterexample, symbols []*spec.Symbol, initial view) *teller {
	c.Steps = []Step{}
	return &teller{Counterexample: c, symbols: symbols, moments: []moment{{view: initial}}, positions: map[spec.ID][]*position{}}
}

func (t *teller) last() moment { return t.moments[len(t.moments)-1] }

func kindOf(op spec.Op) string {
	return map[spec.Op]string{spec.Assign: Assignment, spec.ODE: Evolution, spec.Choice: Branch, spec.Loop: Round}[op]
}

// add notes a step with the states that it passes, of which a branch and a round have none.
func (t *teller) add(step Step, pos spec.Pos, program *spec.Node, passed ...moment) {
	step.Line, step.Column, step.Program = int(pos.Line), int(pos.Column), program.Print(quoteRoom, false)
	count := t.last().step + 1
	for _, m := range passed {
		m.step, m.row = count, len(t.Steps)+1
		t.moments = append(t.moments, m)
	}
	t.Steps, t.programs, t.ends = append(t.Steps, step), append(t.programs, program), append(t.ends, t.last().view)
}

func (t *teller) finish() {
	before := t.moments[0].view
	t.shown = &display{changes: make([][]Entry, len(t.Steps))}
	t.Initial, t.shown.initial = t.entries(before, t.symbols...)
	for i, after := range t.ends {
		if kind := t.Steps[i].Kind; kind == Assignment || kind == Evolution {
			t.compare(i, before, after)
		}
		before = after
	}
	t.Final, t.shown.final = t.entries(before, t.symbols...)
	if t.tabulated {
		t.table = t.tabulate()
	}
	t.chart = t.sample()
}

func (t *teller) positionsOf(f *spec.Symbol) []*position {
	if t.positions[f.ID()] == nil {
		for _, args := range product(len(f.Declaration().Params), func(i int) []argument { return t.arguments(f, i) }) {
			t.positions[f.ID()] = append(t.positions[f.ID()], &position{args: args})
		}
	}
	return t.positions[f.ID()]
}

// product lists the tuples of some length, up to maxPositions.
func product[T any](length int, options func(i int) []T) [][]T {
	tuples := [][]T{nil}
	for i := range length {
		var longer [][]T
		last := options(i)
		for _, tuple := range tuples {
			for _, x := range last {
				longer = append(longer, append(slices.Clip(tuple), x))
			}
		}
		tuples = longer[:min(len(longer), maxPositions)]
	}
	return tuples
}

func (p *position) generic() bool {
	return slices.ContainsFunc(p.args, func(arg argument) bool { return arg.generic })
}

func (p *position) names(rest bool) (names []string) {
	for _, arg := range p.args {
		if rest && arg.rest {
			arg.name = other + arg.name
		}
		names = append(names, arg.name)
	}
	return names
}

// entry returns a value as programs read it, and as it is printed.
func (p *position) entry(v view, f *spec.Symbol) (exact, shown Entry) {
	exact = Entry{f.Name(), p.names(false), v.text(f, p.args, false)}
	if !slices.ContainsFunc(p.args, func(arg argument) bool { return arg.rest }) {
		return exact, exact
	}
	return exact, Entry{f.Name(), p.names(true), v.text(f, p.args, true)}
}

func (t *teller) entries(v view, symbols ...*spec.Symbol) (exact, shown []Entry) {
	exact = []Entry{}
	for _, f := range symbols {
		for _, p := range t.positionsOf(f) {
			e, s := p.entry(v, f)
			exact, shown = append(exact, e), append(shown, s)
		}
		if len(t.positionsOf(f)) == maxPositions {
			shown = append(shown, Entry{f.Name(), []string{"...", "..."}, "?"})
		}
	}
	return exact, shown
}

// compare lists the values that a step changed, and those that it assigned to a plain variable. A
// table is shown whole if it folds into one line, or into less than its changes.
func (t *teller) compare(i int, before, after view) {
	step := &t.Steps[i]
	for _, part := range t.programs[i].Parts() {
		f := part.Location.Symbol()
		if t.written.Add(f); step.Kind == Evolution {
			t.evolved.Add(f)
		}
		old, oldShown := t.entries(before, f)
		exact, shown := t.entries(after, f)
		var changes []Entry
		for k, p := range t.positionsOf(f) {
			assigned := len(p.args) == 0 && step.Kind == Assignment
			if assigned || exact[k].Value != old[k].Value {
				step.Changes = append(step.Changes, exact[k])
			}
			if assigned || shown[k].Value != oldShown[k].Value {
				changes, p.changed = append(changes, shown[k]), true
			}
		}
		if whole := folded(shown); len(changes) > 0 && len(whole) == 1 {
			short := f.Declaration().Result == spec.Formula && len(wrapped(whole)) == 1
			if short || len(wrapped(whole)) < len(wrapped(changes)) {
				changes = whole
			}
		}
		t.shown.changes[i] = append(t.shown.changes[i], changes...)
	}
}
