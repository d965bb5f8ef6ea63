package simulate

import (
	"math"
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// Scramble gives each position a random value. Half of the time, all objects are alive.
func (m *Machine) Scramble() {
	clear(m.State)
	for at := range m.State {
		m.State[at] = m.draw(at)
	}
	for at, crowded := 0, m.Intn(2) == 0; at < len(m.State) && crowded; at++ {
		if m.owners[at].alive {
			m.State[at] = 1
		}
	}
	m.Murky = false
}

// Nudge gives one position a random value.
func (m *Machine) Nudge() {
	if len(m.State) > 0 {
		at := m.Intn(len(m.State))
		m.State[at] = m.draw(at)
	}
}

func (m *Machine) draw(at int) float64 {
	switch t := m.owners[at]; {
	case t.values > 0:
		return float64(m.Intn(t.values))
	case len(t.modes) > 0 && m.Intn(10) > 0:
		return t.modes[m.Intn(len(t.modes))]
	}
	return m.anyReal()
}

// anyReal prefers short numbers, those of the model and those of the state.
func (m *Machine) anyReal() float64 {
	switch kind := m.Intn(6); {
	case kind == 0:
		return m.numbers[m.Intn(len(m.numbers))]
	case kind == 1 && len(m.State) > 0:
		return m.State[m.Intn(len(m.State))]
	case kind == 2:
		return -m.step()
	}
	return m.step()
}

// step returns a short positive number, of any order of magnitude near 1 or near one of the model.
func (m *Machine) step() float64 {
	size := math.Ldexp(float64(1+m.Intn(4)), m.Intn(6)-4)
	if scale := m.numbers[m.Intn(len(m.numbers))]; scale > 0 && m.Intn(3) == 0 {
		return float64(size * scale / 4)
	}
	return size
}

// Repair changes the state, one position at a time, until a formula has a truth value. It reports
// whether that many moves were enough.
func (m *Machine) Repair(c *Code, wanted bool, moves int) bool {
	return m.repair(c, wanted, moves, func(at int) bool {
		if t := m.owners[at]; !t.alive {
			return !t.rigid || m.Intn(2) == 0
		}
		// To let objects die would mend most formulas, and leave nothing to see.
		return m.State[at] == 0 || m.Intn(2*moves) == 0
	})
}

func (m *Machine) repair(c *Code, wanted bool, moves int, movable func(at int) bool) bool {
	for ; m.Holds(c) != wanted; moves-- {
		if moves == 0 || m.Stopped() {
			return false
		}
		for range 4 {
			if m.mend(c, wanted, movable) {
				break
			}
		}
	}
	return true
}

// mend makes one move towards a truth value, unless the atom that it picks has no position to move.
func (m *Machine) mend(c *Code, wanted bool, movable func(at int) bool) bool {
	defer func(outer int) { m.bound = m.bound[:outer] }(len(m.bound))
	atom, value := m.blame(c, wanted)
	m.recording, m.reads = true, m.reads[:0]
	m.value(atom)
	m.recording = false
	free := slices.DeleteFunc(m.reads, func(at int) bool { return !movable(at) })
	if len(free) > 0 {
		m.move(atom, value, free[m.Intn(len(free))])
	}
	return len(free) > 0
}

// blame returns a random one of the atoms for which a formula lacks a truth value, and the value
// that this atom should have. It leaves the atom's variables bound.
func (m *Machine) blame(c *Code, wanted bool) (*Code, bool) {
	switch c.op {
	case spec.Not:
		return m.blame(c.kids[0], !wanted)
	case spec.And, spec.Or:
		k := m.Intn(2)
		if m.Holds(c.kids[k]) == wanted {
			k = 1 - k
		}
		return m.blame(c.kids[k], wanted)
	case spec.Forall, spec.Exists:
		last, first := len(m.bound), m.Intn(c.ranges[0])
		for k := range c.ranges[0] {
			if m.bound = append(m.bound[:last], float64((first+k)%c.ranges[0])); m.Holds(c.kids[0]) != wanted {
				break
			}
		}
		return m.blame(c.kids[0], wanted)
	}
	return c, wanted
}

// move tries to give an atom a truth value by changing one position. It often goes just as far as
// the boundary, since that is where invariants break.
func (m *Machine) move(atom *Code, wanted bool, at int) {
	before, t := m.State[at], m.owners[at]
	for try := range 6 {
		if m.State[at] = m.draw(at); atom.real && t.values == 0 && (try > 3 || len(t.modes) == 0 && m.Intn(4) > 0) {
			margin := float64(float64(m.Intn(3)-1) * m.step())
			m.State[at] = secant(before, before+1, func(x float64) float64 {
				m.State[at] = x
				return m.excess(atom) - margin
			})
		}
		if isModerate(m.State[at]) && m.Holds(atom) == wanted {
			return
		}
	}
	m.State[at] = before
}

func isModerate(x float64) bool { return math.Abs(x) < 1e9 }

func (m *Machine) excess(comparison *Code) float64 {
	return m.value(comparison.kids[0]) - m.value(comparison.kids[1])
}

// secant looks for a zero of f from two points.
func secant(a, b float64, f func(float64) float64) float64 {
	fa, fb := f(a), f(b)
	for range 12 {
		if fa == fb || !(math.Abs(fb) > 1e-13) {
			break
		}
		a, b = b, b-float64(fb*(b-a))/(fb-fa)
		fa, fb = fb, f(b)
	}
	return b
}
