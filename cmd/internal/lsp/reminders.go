package lsp

import (
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
)

// remindersOf returns what is kept of the findings of earlier texts, so that a counterexample or an open
// goal can be read while the model is being mended. That a theorem was proved is never kept.
func (m *model) remindersOf(findings []finding, before *sources) (kept []finding) {
	changes := map[fileID]change{}
	for _, f := range findings {
		now := m.texts[f.file]
		if now == nil || f.details == "" || f.severity == protocol.DiagnosticSeverityInformation {
			continue
		}
		if _, known := changes[f.file]; !known {
			changes[f.file] = changeBetween(before.texts[f.file].source, now.source)
		}
		span, ok := changes[f.file].move(f.span)
		if !ok {
			continue
		}
		if !f.isReminder() {
			f.message = "before the edit: " + f.message
		}
		kept = append(kept, finding{place: place{f.file, span}, theorem: f.theorem, severity: protocol.DiagnosticSeverityHint, message: f.message, details: f.details})
	}
	return kept
}

func (f finding) isReminder() bool { return f.severity == protocol.DiagnosticSeverityHint }

// change is the one stretch of a text that holds all that an edit has replaced.
type change struct {
	outline.Span
	growth int
}

func changeBetween(from, to string) change {
	c := change{outline.Span{End: len(from)}, len(to) - len(from)}
	for c.Start < min(len(from), len(to)) && from[c.Start] == to[c.Start] {
		c.Start++
	}
	for c.Start < min(c.End, c.End+c.growth) && from[c.End-1] == to[c.End+c.growth-1] {
		c.End--
	}
	return c
}

// move returns where a span is after the change, unless that has cut off an end of it, or all of it.
func (c change) move(s outline.Span) (outline.Span, bool) {
	switch {
	case s.End <= c.Start:
		return s, true
	case c.End <= s.Start:
		return outline.Span{Start: s.Start + c.growth, End: s.End + c.growth}, true
	}
	moved := outline.Span{Start: s.Start, End: s.End + c.growth}
	return moved, s.Start <= c.Start && c.End <= s.End && moved.Start < moved.End
}
