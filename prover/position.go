package prover

import "github.com/qdl-prover/qdl/spec"

// locate turns the positions of an outcome, whose lines are numbered through all the files of the
// model, into those of their own files.
func (m *Model) locate(t *Theorem) {
	m.locateRun(t.Counterexample)
	for _, g := range t.Goals {
		for i := range g.Origin {
			m.locatePosition(&g.Origin[i].Position)
		}
	}
	for i := range t.Invariants {
		m.locatePosition(&t.Invariants[i].Position)
	}
	for i := range t.PartialInvariants {
		m.locatePosition(&t.PartialInvariants[i].Position)
	}
	for i := range t.Warnings {
		m.locatePosition(&t.Warnings[i].Position)
	}
	for i := range t.Faults {
		m.locateFault(&t.Faults[i])
	}
}

func (m *Model) locateFault(f *Fault) {
	m.locatePosition(&f.Position)
	m.locateRun(f.Counterexample)
	if f.Conjunct != nil {
		m.locatePosition(&f.Conjunct.Position)
	}
	for i := range f.Branches {
		m.locatePosition(&f.Branches[i].Position)
	}
}

func (m *Model) locateRun(c *Counterexample) {
	if c == nil {
		return
	}
	m.locateLine(&c.Library, &c.Line)
	for i := range c.Steps {
		m.locateLine(&c.Steps[i].Library, &c.Steps[i].Line)
	}
}

func (m *Model) locatePosition(p *Position) { m.locateLine(&p.Library, &p.Line) }

func (m *Model) locateLine(library *string, line *int) {
	if source, pos := m.File().Locate(spec.Pos{Line: int32(*line)}); int(pos.Line) != *line {
		*library, *line = source.Name, int(pos.Line)
	}
}
