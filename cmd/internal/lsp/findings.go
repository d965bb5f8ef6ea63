package lsp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
	"github.com/qdl-prover/qdl/spec"
)

type place struct {
	file fileID
	span outline.Span
}

type note struct {
	place
	text string
}

// finding is something to say at a place.
type finding struct {
	place
	theorem  string // of whose outcome it is a part, or ""
	severity protocol.DiagnosticSeverity
	message  string
	details  string // shown on hover
	related  []note

	reused    bool       // it is the status of a theorem that was not searched for
	invariant *invariant // the one that it offers
}

// locate returns the text of a position of the prover's, if it is one.
func (m *model) locate(at prover.Position) (place, bool) {
	id := m.named[at.In(m.name)]
	t := m.texts[id]
	if at.Line == 0 || t == nil {
		return place{}, false
	}
	return place{id, t.outline().Part(outline.Offset(t.source, spec.Pos{Line: int32(at.Line), Column: int32(at.Column)}))}, true
}

// placing gathers the findings of one theorem. What has no place of its own goes to its name.
type placing struct {
	*model
	theorem prover.Theorem
	home    place
	found   []finding
}

// add says something about a part of the outcome, whose text is that of qdl prove. What is said twice
// at one place is joined.
func (p *placing) add(at prover.Position, severity protocol.DiagnosticSeverity, message string, part prover.Theorem) *finding {
	part.File = p.theorem.File
	f := finding{place: p.home, theorem: p.theorem.Name, severity: severity, message: p.theorem.Name + ": " + message}
	if own, ok := p.locate(at); ok {
		f.place = own
	}
	i := slices.IndexFunc(p.found, func(g finding) bool { return g.place == f.place && g.message == f.message })
	if i < 0 {
		i, p.found = len(p.found), append(p.found, f)
	}
	p.found[i].details += report.Details(part)
	return &p.found[i]
}

// findingsOf places the outcome for a theorem.
func (m *model) findingsOf(t prover.Theorem, onSolver bool) []finding {
	const warning = protocol.DiagnosticSeverityWarning
	p := placing{model: m, theorem: t, home: place{file: m.id}}
	if home, ok := m.locate(t.Position); ok {
		p.home = home
	}
	severity, message := status(t, onSolver)
	p.add(t.Position, severity, message, t).reused = t.Reused
	if c := t.Counterexample; c != nil && c.Confirmed && c.Line > 0 {
		p.add(violation(c), severity, "the counterexample ends in a state where this is false: "+c.Violated, prover.Theorem{Counterexample: c})
	}
	for _, fault := range t.Faults {
		part := prover.Theorem{Faults: []prover.Fault{fault}}
		p.add(fault.Position, warning, fault.Text, part)
		if c := fault.Conjunct; c != nil && c.Line > 0 {
			p.add(c.Position, warning, "this part fails: "+c.Text+"\n"+fault.Text, part)
		}
	}
	p.addGoals()
	for _, w := range t.Warnings {
		p.add(w.Position, warning, w.Text, prover.Theorem{})
	}
	for _, note := range t.Notes {
		var at prover.Position
		where, text, _ := strings.Cut(note, ": ")
		_, _ = fmt.Sscanf(where, "%d:%d", &at.Line, &at.Column) // without a position, it goes to the theorem
		p.add(at, warning, text, prover.Theorem{})
	}
	for _, found := range t.Invariants {
		p.add(found.Position, protocol.DiagnosticSeverityInformation, "found "+m.spell(found.Text), prover.Theorem{}).invariant = m.invariantOf(found, p.home)
	}
	return p.found
}

func violation(c *prover.Counterexample) prover.Position {
	return prover.Position{Line: c.Line, Column: c.Column, Library: c.Library}
}

// addGoals marks the last place on the way to each open goal, which is what was to be shown.
func (p *placing) addGoals() {
	var ends []prover.Position
	goals := map[prover.Position][]prover.Goal{}
	for _, g := range p.theorem.Goals {
		for _, step := range slices.Backward(g.Origin) {
			if step.Line > 0 {
				if goals[step.Position] = append(goals[step.Position], g); len(goals[step.Position]) == 1 {
					ends = append(ends, step.Position)
				}
				break
			}
		}
	}
	for _, end := range ends {
		first := goals[end][0]
		f := p.add(end, protocol.DiagnosticSeverityWarning, "open goal: "+first.Reason, prover.Theorem{Goals: goals[end]})
		for _, step := range first.Origin {
			if at, ok := p.locate(step.Position); ok && step.Position != end {
				f.related = append(f.related, note{at, step.Text})
			}
		}
	}
}

func status(t prover.Theorem, onSolver bool) (protocol.DiagnosticSeverity, string) {
	switch t.Status {
	case prover.Proved:
		facts := []string{fmt.Sprintf("%.1f s", t.Seconds), "rests on no solver"}
		if t.Reused {
			facts[0] = "reused"
		}
		if onSolver {
			facts[1] = "rests on a solver, and solvers can err"
		}
		return protocol.DiagnosticSeverityInformation, "proved (" + strings.Join(facts, ", ") + ")"
	case prover.Refuted:
		return protocol.DiagnosticSeverityError, "refuted"
	}
	return protocol.DiagnosticSeverityWarning, fmt.Sprintf("%s (%s)", t.Status, cmp.Or(t.Reason, "no proof was found"))
}
