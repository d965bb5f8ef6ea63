package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

// translate resolves the entry and tries it as a file of its own, so that its problems stay its own.
func (e *entry) translate(language dialect, work *budget) {
	work.entry = 0
	if e.trouble == nil {
		e.trouble = e.resolve(language, work)
	}
	if e.trouble == nil {
		e.trouble = e.try(work)
	}
	if e.trouble != nil {
		e.notes = nil
		return
	}
	for _, h := range e.hints {
		if h.trouble != nil && !h.suggested {
			e.notes = append(e.notes, fmt.Sprintf("%s: a hint is dropped: %s", h.trouble.pos, h.trouble.message))
		}
	}
}

// try has spec check the entry, and drops the hints that spec refuses.
func (e *entry) try(work *budget) *problem {
	for attempt := 0; ; attempt++ {
		work.entry = 0
		trouble, culprit := e.check(work)
		switch {
		case trouble == nil || !slices.ContainsFunc(e.hints, func(h *hint) bool { return h.trouble == nil }):
			return trouble
		case culprit != nil && attempt < maxRetries:
			culprit.trouble = trouble
		default: // the cause may lie in a definition that only hints use
			suggested := slices.ContainsFunc(e.hints, func(h *hint) bool { return h.trouble == nil && h.suggested })
			for _, h := range e.hints {
				if h.suggested || !suggested { // those of a tactic go first
					h.trouble = cmp.Or(h.trouble, trouble)
				}
			}
		}
	}
}

// check returns what is wrong with the entry as .qdl, and the hint that holds the place.
func (e *entry) check(work *budget) (*problem, *hint) {
	out := write([]*entry{e}, work).out
	file, trouble := out.parse()
	if trouble != nil {
		if strings.HasPrefix(trouble.message, "limit exceeded: work") {
			work.spend(spec.MaxWork)
		}
		return trouble, out.hint
	}
	if file.Theorems[0].Statement.Unfolded() > spec.MaxPrinted {
		work.spend(spec.MaxPrinted)
		return pastLimit(e.pos, "nodes of a statement with its definitions expanded", spec.MaxPrinted), nil
	}
	work.spend(file.Theorems[0].Statement.Unfolded())
	return nil, nil
}

// parse reads the output as a model. After a problem, o.hint is the hint that holds its place.
func (o *output) parse() (*spec.File, *problem) {
	if o.trouble != nil {
		return nil, o.trouble
	}
	source := spec.Source{Text: o.text.String()}
	file, err := new(spec.File).Extend(source, 0, len(source.Text))
	var refusal *spec.Error
	if !errors.As(err, &refusal) {
		return file, nil
	}
	m := o.markAt(refusal.Pos)
	o.hint = m.hint
	for _, allowed := range [][2]string{ // what .qdl refuses and another tool allows
		{" modality", "a modality in a domain or in a conditional term"},
		{" beside other parts", "an ODE whose bound variable is read but is not on the left"},
		{" the same ODE evolves", "an ODE that moves the position that it writes"},
	} {
		if strings.HasSuffix(refusal.Message, allowed[0]) {
			return nil, unsupported(m.origin, "%s", allowed[1])
		}
	}
	return nil, mistake(m.origin, "in terms of .qdl: "+refusal.Hint, "%s", refusal.Message)
}

// markAt returns the last mark at or before a position of the output.
func (o *output) markAt(pos spec.Pos) mark {
	after, _ := slices.BinarySearchFunc(o.marks, pos, func(m mark, pos spec.Pos) int {
		return cmp.Or(comparePositions(m.at, pos), -1)
	})
	if after == 0 {
		return mark{origin: spec.Pos{Line: 1, Column: 1}}
	}
	return o.marks[after-1]
}

// relocate makes a file that was parsed from the output point into the original.
func (o *output) relocate(file *spec.File, original spec.Source) {
	file.Source = original
	moved := map[*spec.Node]*spec.Node{}
	for i, t := range file.Theorems {
		file.Theorems[i].Pos, file.Theorems[i].Statement = o.markAt(t.Pos).origin, o.move(t.Statement, moved)
	}
}

func (o *output) move(n *spec.Node, moved map[*spec.Node]*spec.Node) *spec.Node {
	if m := moved[n]; m != nil {
		return m
	}
	kids, hints := n.Kids(), n.Hints()
	for i, kid := range kids {
		kids[i] = o.move(kid, moved)
	}
	for i, h := range hints {
		hints[i].Formula = o.move(h.Formula, moved)
	}
	m := n.With(kids...).WithHints(hints)
	if n.Pos() != (spec.Pos{}) {
		m = m.At(o.markAt(n.Pos()).origin)
	}
	moved[n] = m
	return m
}
