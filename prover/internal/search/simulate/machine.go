// Package simulate runs programs on a few objects, in floating point and with seeded random
// choices. What it sees are guesses, from which package infer learns.
//
// Each product is rounded by itself, so that all machines compute the same numbers.
package simulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/spec"
)

// State has a number for each position of each symbol. Objects and the values of an enum count
// from 0, and a flag is 0 or 1.
type State []float64

// Machine evaluates compiled code in its State. It serves one goroutine.
type Machine struct {
	State State
	Work  int64 // the nodes that it has evaluated; more than any bound once its context has ended

	// Murky is set when two numbers are compared that are too close to tell whether they are equal.
	Murky bool

	ctx     context.Context
	polled  int64 // the Work at the last look at the context
	source  *rand.PCG
	random  *rand.Rand
	objects int
	tables  map[spec.ID]*table
	owners  []*table  // of each position
	numbers []float64 // of the model
	bound   []float64 // the values of the bound variables, the innermost last

	recording bool
	reads     []int // the positions that were read while recording
	chosen    []int // the positions that a run has given any value, and has not read since
}

// table is the place of a symbol in a state.
type table struct {
	first, size  int
	radices      []int
	values       int       // how many it has; 0 for a real
	modes        []float64 // the usual values of a real that stands for a mode
	rigid, alive bool
}

// Code is a compiled term, formula or program.
type Code struct {
	op     spec.Op
	kids   []*Code
	number float64
	index  int // of a bound variable, or an exponent
	table  *table
	ranges []int  // of the binders; 0 for a real
	varies []bool // for each binder, whether a location has it
	real   bool   // a comparison of reals
	curved bool   // an ODE with no polynomial solution
}

// New returns a machine for some symbols, with that many objects of each sort. It leaves out those
// with a real parameter.
func New(ctx context.Context, symbols []*spec.Symbol, written *spec.Symbols, objects int) *Machine {
	m := &Machine{ctx: ctx, source: rand.NewPCG(1, 2), objects: objects, tables: map[spec.ID]*table{}, numbers: []float64{0, 1}}
	m.random = rand.New(m.source) //nolint:gosec // the same runs each time
	const mostPositions = 4096
	for _, f := range symbols {
		d := f.Declaration()
		t := &table{first: len(m.owners), size: 1, values: m.Size(d.Result), rigid: !written.Has(f), alive: f.IsAlive()}
		for _, sort := range d.Params {
			t.radices, t.size = append(t.radices, m.Size(sort)), min(t.size*m.Size(sort), mostPositions)
		}
		if t.size > 0 && t.first+t.size < mostPositions && !f.IsValue() {
			m.tables[f.ID()], m.owners = t, append(m.owners, slices.Repeat([]*table{t}, t.size)...)
		}
	}
	m.State = make(State, len(m.owners))
	return m
}

// Stopped reports whether the context has ended. The machine then cuts each evaluation short, and
// its results mean nothing.
func (m *Machine) Stopped() bool {
	const pollEvery, beyond = 1 << 16, math.MaxInt64 / 2
	if m.Work < beyond && m.Work-m.polled >= pollEvery {
		if m.polled = m.Work; cores.Ended(m.ctx) {
			m.Work = beyond
		}
	}
	return m.Work >= beyond
}

// Size returns how many values a sort has, or 0 for the reals.
func (m *Machine) Size(sort spec.Sort) int {
	switch {
	case sort == spec.Formula:
		return 2
	case sort.IsObject():
		return m.objects
	}
	return len(sort.Values())
}

// SetModes says that a real symbol mostly has one of a few values.
func (m *Machine) SetModes(f *spec.Symbol, values []*spec.Node) {
	for _, value := range values {
		if t, c := m.tables[f.ID()], m.Compile(value); t != nil && c != nil {
			t.modes = append(t.modes, m.value(c))
		}
	}
}

// Load makes a copy of a state the machine's own.
func (m *Machine) Load(s State) {
	copy(m.State, s)
	m.Murky = false
}

// KeepsConstants reports whether the machine's state differs from another only in what the program writes.
func (m *Machine) KeepsConstants(other State) bool {
	for at, t := range m.owners {
		if t.rigid && m.State[at] != other[at] {
			return false
		}
	}
	return true
}

// Intn returns a random number below n.
func (m *Machine) Intn(n int) int { return m.random.IntN(n) }

// Bind gives values to the variables that point out of the code to come, outermost first.
func (m *Machine) Bind(values []float64) { m.bound = append(m.bound[:0], values...) }

// Holds evaluates a formula.
func (m *Machine) Holds(c *Code) bool { return m.value(c) != 0 }

// Sign returns -1, 0 or 1 as the left side of a comparison is less than, equal to or above the right.
func (m *Machine) Sign(comparison *Code) int {
	const equal, clear = 1e-9, 1e-5
	left, right := m.value(comparison.kids[0]), m.value(comparison.kids[1])
	gap, scale := math.Abs(left-right), 1+math.Abs(left)
	if gap <= equal*scale {
		return 0
	}
	if m.Murky = m.Murky || !(gap > clear*scale); left < right {
		return -1
	}
	return 1
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (m *Machine) position(application *Code) int {
	at := 0
	for i, arg := range application.kids {
		at = at*application.table.radices[i] + int(m.value(arg))
	}
	return application.table.first + at
}

func (m *Machine) value(c *Code) float64 {
	m.Work++
	switch c.op {
	case spec.Number:
		return c.number
	case spec.Bound:
		return m.bound[len(m.bound)-1-c.index]
	case spec.Apply:
		if c.table == nil {
			return math.Sqrt(max(m.value(c.kids[0]), 0))
		}
		at := m.position(c)
		if m.recording {
			m.reads = append(m.reads, at)
		}
		return m.State[at]
	case spec.Cond:
		return m.value(m.branch(c))
	case spec.Not:
		return 1 - m.value(c.kids[0])
	case spec.And:
		return truth(m.Holds(c.kids[0]) && m.Holds(c.kids[1]))
	case spec.Or:
		return truth(m.Holds(c.kids[0]) || m.Holds(c.kids[1]))
	case spec.Forall, spec.Exists:
		return truth(m.someInstance(c, c.op == spec.Exists) == (c.op == spec.Exists))
	case spec.Eq, spec.Ne, spec.Lt, spec.Le, spec.Gt, spec.Ge:
		return truth(Satisfies(m.Sign(c), c.op))
	}
	return m.arithmetic(c)
}

func (m *Machine) branch(conditional *Code) *Code {
	if m.Holds(conditional.kids[0]) {
		return conditional.kids[1]
	}
	return conditional.kids[2]
}

// someInstance reports whether the body of a quantifier has a truth value for some object.
func (m *Machine) someInstance(quantifier *Code, wanted bool) (found bool) {
	last := len(m.bound)
	for k := 0; k < quantifier.ranges[0] && !found && !m.Stopped(); k++ {
		m.bound = append(m.bound[:last], float64(k))
		found = m.Holds(quantifier.kids[0]) == wanted
	}
	m.bound = m.bound[:last]
	return found
}

// Satisfies reports whether a comparison holds of two numbers whose difference has a sign.
func Satisfies(sign int, op spec.Op) bool {
	switch {
	case sign < 0:
		return op == spec.Lt || op == spec.Le || op == spec.Ne
	case sign > 0:
		return op == spec.Gt || op == spec.Ge || op == spec.Ne
	}
	return op == spec.Eq || op == spec.Le || op == spec.Ge
}

func (m *Machine) arithmetic(c *Code) float64 {
	x := m.value(c.kids[0])
	switch c.op {
	case spec.Neg:
		return -x
	case spec.Add:
		return x + m.value(c.kids[1])
	case spec.Sub:
		return x - m.value(c.kids[1])
	case spec.Mul:
		return float64(x * m.value(c.kids[1]))
	case spec.Div:
		if y := m.value(c.kids[1]); y != 0 {
			return x / y
		}
		return 0
	}
	power := 1.0
	for range c.index {
		power = float64(power * x)
	}
	return power
}
