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

func (l *learner) simulatorOf(shape *finite.Shape) *simulator {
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

func number(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (m *simulator) load(s finite.State) {
	m.Work += int64(len(m.State))
	m.positions(func(at, atom, values int) {
		if values == 0 {
			m.State[at] = float64(number(s.Holds[atom]))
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
	m := l.simulatorOf(s.Shape)
	defer l.charge(m)
	m.load(s)
	return m.code(n) != nil && !m.Holds(m.code(n))
}

// expedition is a search for new states of one shape. It goes on most from those of a rare kind: states
// are of one kind if each relation holds equally often in them, or at least three times more than at first.
type expedition struct {
	*learner
	*simulator
	rounds  int // that are left
	reached []finite.State
	kinds   map[uint64]int // their places in the next
	latest  []finite.State // of each kind
}

func (l *learner) expedition(shape *finite.Shape, rounds int) *expedition {
	return &expedition{learner: l, simulator: l.simulatorOf(shape), rounds: rounds, kinds: map[uint64]int{}}
}

// visit notes a state, and reports whether it is new.
func (e *expedition) visit(s finite.State) bool {
	const many = 3
	if !e.samples.isNew(s) {
		return false
	}
	s.Holds = slices.Clone(s.Holds)
	e.reached = append(e.reached, s)
	kind := uint64(0)
	for _, r := range e.spoken {
		more := 0
		for atom := s.First[r]; atom < s.First[r+1] && !slices.Contains(e.rigid, r); atom++ {
			more += number(s.Holds[atom]) - number(e.reached[0].Holds[atom])
		}
		kind = machine.Mix(kind, uint64(1+many+min(max(more, -many), many))) //nolint:gosec // it is positive
	}
	if _, known := e.kinds[kind]; !known {
		e.kinds[kind], e.latest = len(e.latest), append(e.latest, s)
	}
	e.latest[e.kinds[kind]] = s
	return true
}

// rare returns a state of a random kind, more likely one that was found late.
func (e *expedition) rare() finite.State {
	return e.latest[len(e.latest)-1-e.Intn(1+e.Intn(len(e.latest)))]
}

// walk runs some rounds from a state, as long as they find new ones. It returns how many they found.
func (e *expedition) walk(from finite.State) (found int) {
	const longest, patience = 40, 25
	body, now := e.code(e.body), finite.State{Shape: from.Shape, Holds: slices.Clone(from.Holds)}
	if e.Taste = 0; e.OneIn(2) {
		e.Taste = machine.Mix(1, uint64(e.rounds)) //nolint:gosec // any bits will do
	}
	e.load(from)
	before := slices.Clone(e.State)
	for most, idle := 1+e.Intn(longest), 0; found < most && idle < patience; e.rounds, idle = e.rounds-1, idle+1 {
		if body == nil || !e.charge(e.simulator) {
			e.rounds = 0
			break
		}
		if _, outcome := e.Draw(body, false); outcome != machine.Ran {
			e.Load(before)
		} else if !slices.Equal(before, e.State) {
			copy(before, e.State)
			if e.store(now); e.visit(now) {
				found, idle = found+1, 0
			}
		}
	}
	return found
}

// roam walks from a state, and then from rare ones, until it has had its share or finds no more.
func (e *expedition) roam(start finite.State, share int) {
	const patience = 3
	e.visit(start)
	if e.walk(start)+e.walk(start) == 0 {
		return
	}
	for end, idle := max(e.rounds-share, 0), 0; e.rounds > end && idle < patience; idle++ {
		from := e.rare()
		if e.OneIn(4) {
			from = start
		}
		if e.walk(from) > 0 {
			idle = -1
		}
	}
}

// following returns some states, and new ones that they lead to.
func (l *learner) following(states []finite.State, rounds int) []finite.State {
	e := l.expedition(states[0].Shape, rounds)
	for _, s := range states {
		e.roam(s, rounds/len(states))
	}
	return append(e.reached, states...)
}

// explore returns new states that some rounds reach from initial ones, with the shape of a given state.
// It begins with the constants of that, if it has any, and goes on to vary those of rare states.
func (l *learner) explore(like finite.State, rounds int) []finite.State {
	const drawPrice, changes = 50, 3
	e := l.expedition(like.Shape, rounds)
	if e.drawing == nil {
		e.drawing = finite.New(l.budget, like.Shape, slices.Concat(l.axioms, l.initial))
	}
	for ; e.rounds > 0; e.rounds -= drawPrice {
		start, found := e.drawing.Draw(like, l.rigid, e.Intn)
		if !found {
			break
		}
		e.roam(start, rounds/min(2+rounds/2000, 30))
		if like.Holds = nil; len(e.latest) > 0 && len(l.rigid) > 0 && !e.OneIn(4) {
			like.Holds = slices.Clone(e.rare().Holds)
			for range 1 + e.Intn(changes) {
				r := l.rigid[e.Intn(len(l.rigid))]
				atom := like.First[r] + e.Intn(like.First[r+1]-like.First[r])
				like.Holds[atom] = !like.Holds[atom]
			}
		}
	}
	return e.reached
}
