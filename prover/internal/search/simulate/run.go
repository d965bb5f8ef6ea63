package simulate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// Run takes one way through a program, with choices that the seed decides. It reports whether that
// way ends, in a state that rounding has not put in doubt.
func (m *Machine) Run(program *Code, seed int) bool {
	defer func(before rand.PCG) { *m.source = before }(*m.source)
	m.source.Seed(uint64(seed)*0x9e3779b97f4a7c15, uint64(seed)) //nolint:gosec // any bits will do
	m.bound, m.chosen = m.bound[:0], m.chosen[:0]
	return m.run(program) && !m.Murky && !slices.ContainsFunc(m.State, func(x float64) bool { return !isModerate(x) })
}

func (m *Machine) run(c *Code) bool {
	if m.Stopped() {
		return false
	}
	switch c.op {
	case spec.Seq:
		return m.run(c.kids[0]) && m.run(c.kids[1])
	case spec.Choice:
		first := 0
		if m.Intn(ways(c)) >= ways(c.kids[0]) {
			first = 1
		}
		// A way that is barred at once is seldom worth the attempt.
		if guard := guardOf(c.kids[first]); guard != nil && len(m.chosen) == 0 && !m.Holds(guard) && m.Intn(4) > 0 {
			first = 1 - first
		}
		return m.run(c.kids[first])
	case spec.Loop:
		for range m.Intn(4) {
			if before := slices.Clone(m.State); !m.run(c.kids[0]) {
				m.State, m.chosen = before, nil
			}
		}
		return true
	case spec.Test:
		return m.test(c.kids[0])
	case spec.Assign:
		m.assign(c)
		return true
	}
	return m.evolve(c)
}

// ways counts the alternatives of a choice, and of the choices that end its alternatives.
func ways(c *Code) int {
	switch c.op {
	case spec.Choice:
		return ways(c.kids[0]) + ways(c.kids[1])
	case spec.Seq:
		return (ways(c.kids[0]) + ways(c.kids[1]) + 1) / 2
	}
	return 1
}

func guardOf(c *Code) *Code {
	for c.op == spec.Seq {
		c = c.kids[0]
	}
	if c.op != spec.Test {
		return nil
	}
	return c.kids[0]
}

// test revises the values that were just chosen, so that a formula holds.
func (m *Machine) test(formula *Code) bool {
	if len(m.chosen) == 0 {
		return m.Holds(formula)
	}
	if !m.repair(formula, true, 2+3*len(m.chosen), func(at int) bool { return slices.Contains(m.chosen, at) }) {
		return false
	}
	m.reading(func() { m.value(formula) })
	return true
}

// reading settles the choices that an evaluation reads.
func (m *Machine) reading(evaluate func()) {
	m.recording, m.reads = len(m.chosen) > 0, m.reads[:0]
	evaluate()
	m.recording = false
	m.chosen = slices.DeleteFunc(m.chosen, func(at int) bool { return slices.Contains(m.reads, at) })
}

// each binds the variables of a statement from the i-th on: in all ways those that its locations
// have, and the others at random.
func (m *Machine) each(c *Code, i int, visit func()) {
	last := len(m.bound)
	switch {
	case m.Stopped():
	case i == len(c.ranges):
		visit()
	case c.varies[i]:
		for k := range c.ranges[i] {
			m.bound = append(m.bound[:last], float64(k))
			m.each(c, i+1, visit)
		}
	case c.ranges[i] == 0:
		m.bound = append(m.bound, m.anyReal())
		m.each(c, i+1, visit)
	default:
		m.bound = append(m.bound, float64(m.Intn(c.ranges[i])))
		m.each(c, i+1, visit)
	}
	m.bound = m.bound[:last]
}

func (m *Machine) assign(c *Code) {
	type write struct {
		at     int
		value  float64
		chosen bool
	}
	var writes []write
	m.reading(func() {
		m.each(c, 0, func() {
			for k := 0; k < len(c.kids); k += 2 {
				value := c.kids[k+1]
				for value.op == spec.Cond {
					value = m.branch(value)
				}
				isChoice := value.op == spec.Bound && value.index < len(c.varies) && !c.varies[len(c.varies)-1-value.index] && len(c.kids) == 2
				writes = append(writes, write{m.position(c.kids[k]), m.value(value), isChoice})
			}
		})
	})
	for _, w := range writes {
		m.State[w.at], m.chosen = w.value, slices.DeleteFunc(m.chosen, func(at int) bool { return at == w.at })
		if w.chosen {
			m.chosen = append(m.chosen, w.at)
		}
	}
}

// evolve follows an ODE for a random time, or up to the edge of its domain.
func (m *Machine) evolve(ode *Code) bool {
	const mostCurved = 1.0 / 128
	domain := ode.kids[0]
	if !m.test(domain) {
		return false
	}
	m.chosen = m.chosen[:0]
	steps, length := 1+m.Intn(3), m.step()
	if ode.curved {
		steps, length = 1+m.Intn(12), min(length, mostCurved)
	}
	from := make(State, len(m.State))
	for range steps {
		copy(from, m.State)
		if m.advance(ode, from, length); m.Holds(domain) {
			continue
		}
		for tries := 0; tries < 4 && length > 0 && !m.Holds(domain); tries++ {
			length = m.edge(ode, from, length)
		}
		if !m.Holds(domain) {
			copy(m.State, from)
		}
		break
	}
	return true
}

// edge goes back to the time at which a comparison of the domain turns false, or else to half the
// time, and returns that.
func (m *Machine) edge(ode *Code, from State, length float64) float64 {
	atom, _ := m.blame(ode.kids[0], true)
	time := math.Inf(1)
	if atom.real {
		time = secant(0, length, func(t float64) float64 {
			m.advance(ode, from, t)
			return m.excess(atom)
		})
	}
	if !(0 <= time && time < length) {
		time = length / 2
	}
	m.bound = m.bound[:0]
	m.advance(ode, from, time)
	return time
}

// advance takes one step of the classical Runge-Kutta method, which is exact for most models.
func (m *Machine) advance(ode *Code, from State, length float64) {
	size := len(from)
	room := make([]float64, 2*size)
	slopes, sum := room[:size], room[size:]
	copy(m.State, from)
	for _, stage := range [...]struct{ weight, next float64 }{{1, 0.5}, {2, 0.5}, {2, 1}, {1, 0}} {
		m.each(ode, 0, func() {
			for k := 1; k < len(ode.kids); k += 2 {
				slopes[m.position(ode.kids[k])] = m.value(ode.kids[k+1])
			}
		})
		for at, slope := range slopes {
			sum[at] += float64(stage.weight * slope)
			m.State[at] = from[at] + float64(float64(stage.next*length)*slope)
		}
	}
	for at := range sum {
		m.State[at] = from[at] + float64(length*sum[at])/6
	}
	m.Work += int64(size)
}
