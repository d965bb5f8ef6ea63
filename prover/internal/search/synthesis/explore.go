package synthesis

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/spec"
)

// simulator runs the loop on the states of one shape.
type simulator struct {
	*machine.Machine
	shape   *finite.Shape
	codes   map[spec.ID]*machine.Code
	charged int64

	drawing *finite.Instance // of the initial states
}

func (l *learner) simulator(shape *finite.Shape) *simulator {
	if l.simulators[shape] == nil {
		size := machine.Size{Fewer: map[spec.Sort]int{}}
		for k, sort := range shape.Sorts {
			size.Fewer[sort] = shape.Size[k]
		}
		var symbols []*spec.Symbol
		for _, r := range shape.Relations {
			if r.Symbol != nil {
				symbols = append(symbols, r.Symbol)
			}
		}
		l.simulators[shape] = &simulator{Machine: machine.New(l.ctx, symbols, l.written, size), shape: shape, codes: map[spec.ID]*machine.Code{}}
	}
	return l.simulators[shape]
}

func (m *simulator) code(n *spec.Node) *machine.Code {
	code, known := m.codes[n.ID()]
	if !known {
		code = m.Compile(n)
		m.codes[n.ID()] = code
	}
	return code
}

// positions visits the machine's positions, each with its first atom and the number of values of a function.
func (m *simulator) positions(visit func(at, atom, values int)) {
	at := 0
	for k, r := range m.shape.Relations {
		step, values := 1, 0
		if r.IsFunction() {
			step = m.shape.Size[r.Sorts[len(r.Sorts)-1]]
			values = step
		}
		for atom := m.shape.First[k]; atom < m.shape.First[k+1] && r.Symbol != nil; at, atom = at+1, atom+step {
			visit(at, atom, values)
		}
	}
}

func (m *simulator) load(s finite.State) {
	m.Work += int64(len(m.State))
	m.positions(func(at, atom, values int) {
		if values == 0 {
			m.State[at] = float64(slices.Index([]bool{false, true}, s.Holds[atom]))
		} else {
			m.State[at] = float64(slices.Index(s.Holds[atom:atom+values], true))
		}
	})
}

// store puts the machine's state into one of its shape.
func (m *simulator) store(s finite.State) {
	m.Work += int64(len(m.State))
	m.positions(func(at, atom, values int) {
		s.Holds[atom] = m.State[at] == 1
		for k := range values {
			s.Holds[atom+k] = m.State[at] == float64(k)
		}
	})
}

// charge spends the work that a machine has done since the last time.
func (l *learner) charge(m *simulator) bool {
	const price = 6
	work := min(m.Work-m.charged, 1<<28) // a machine that has been stopped counts far more
	m.charged = m.Work
	return l.budget.Spend(price * int(work))
}

// fails reports whether a formula is false in a state.
func (l *learner) fails(n *spec.Node, s finite.State) bool {
	m := l.simulator(s.Shape)
	defer l.charge(m)
	m.load(s)
	return m.code(n) != nil && !m.Holds(m.code(n))
}

// wander runs so many rounds, from some states of one shape and from those that they lead to. It returns
// the new ones among them all, and the rounds that are left if it has stopped finding any.
func (l *learner) wander(starts []finite.State, rounds int) (reached []finite.State, left int) {
	const longest, patience = 60, 25
	m := l.simulator(starts[0].Shape)
	for _, s := range starts {
		if l.samples.isNew(s) {
			reached = append(reached, s)
		}
	}
	body, now := m.code(l.body), finite.State{Shape: m.shape, Holds: slices.Clone(starts[0].Holds)}
	before := slices.Clone(m.State)
	for fruitful := rounds; body != nil && rounds > 0 && fruitful-rounds < 4*patience+2*len(reached) && l.charge(m); {
		from := starts[m.Intn(len(starts))]
		if m.Taste = 0; len(reached) > 0 && m.OneIn(2) {
			from = reached[len(reached)-1-m.Intn(1+m.Intn(len(reached)))]
		}
		if m.OneIn(2) {
			m.Taste = machine.Mix(1, uint64(rounds)) //nolint:gosec // any bits will do
		}
		m.load(from)
		for steps, idle := 1+m.Intn(longest), 0; steps > 0 && idle < patience; rounds, idle = rounds-1, idle+1 {
			copy(before, m.State)
			if _, outcome := m.Draw(body, false); outcome != machine.Ran {
				m.Load(before)
				continue
			}
			if m.store(now); l.samples.isNew(now) {
				reached, steps, idle = append(reached, finite.State{Shape: m.shape, Holds: slices.Clone(now.Holds)}), steps-1, 0
				fruitful = rounds
			}
		}
	}
	return reached, rounds
}

// explore returns new states that some rounds reach from initial ones, with the shape of a given state.
// It begins with the constants of that, if it has any, and goes on to vary those with which most happens.
func (l *learner) explore(like finite.State, rounds int) (reached []finite.State) {
	const drawPrice, changes = 50, 3
	m, most := l.simulator(like.Shape), 0
	if m.drawing == nil {
		m.drawing = finite.New(l.budget, like.Shape, slices.Concat(l.axioms, l.initial))
	}
	for share, next := 1+rounds/min(2+rounds/4000, 20), like; rounds > 0; {
		start, found := m.drawing.Draw(next, l.rigid, m.Intn)
		if !found {
			break
		}
		states, left := l.wander([]finite.State{start}, share)
		if reached, rounds = append(reached, states...), rounds-(share-left)-drawPrice; len(states) >= most {
			like, most = start, len(states)
		}
		if next = (finite.State{Shape: like.Shape}); left > 0 && len(l.rigid) > 0 && !m.OneIn(8) {
			next.Holds = slices.Clone(like.Holds)
			for range 1 + m.Intn(changes) {
				r := l.rigid[m.Intn(len(l.rigid))]
				atom := like.First[r] + m.Intn(like.First[r+1]-like.First[r])
				next.Holds[atom] = !next.Holds[atom]
			}
		}
	}
	return reached
}
