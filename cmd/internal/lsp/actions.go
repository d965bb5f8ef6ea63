package lsp

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/spec"
)

// invariant is a found invariant, with the edit that writes it into the model.
type invariant struct {
	outline.Hinting
	file    fileID
	theorem place
}

// invariantOf returns nil if the hint cannot be pasted, as when it has a name that is not in scope there.
func (m *model) invariantOf(found prover.Note, theorem place) *invariant {
	at, ok := m.locate(found.Position)
	if !ok || isImported(m.name) || strings.Contains(found.Text, "//") {
		return nil
	}
	at = m.loopAt(at)
	t := m.texts[at.file]
	hinting, ok := t.outline().Hint(at.span.Start, m.spell(found.Text))
	if !ok {
		return nil
	}
	trial := newSources(m.open, m.id, m.name)
	maps.Copy(trial.texts, m.texts)
	trial.texts[at.file] = bufferText(outline.Apply(t.source, hinting.Edit))
	file, err := spec.Read(spec.NewSource(m.name, trial.texts[m.id].data), trial.library)
	same := func(a, b spec.Theorem) bool { return a.Statement.Is(b.Statement) }
	if err != nil || !slices.EqualFunc(file.Theorems, m.loaded.File().Theorems, same) {
		return nil
	}
	return &invariant{hinting, at.file, theorem}
}

// escapes matches a letter as the prover prints it if it is not ASCII. It is never written.
var escapes = regexp.MustCompile(`\\u\{[0-9a-f]+\}`)

// spell puts back each escaped letter that the model's files have as a letter.
func (m *model) spell(printed string) string {
	return escapes.ReplaceAllStringFunc(printed, func(escape string) string {
		code, _ := strconv.ParseInt(escape[len(`\u{`):len(escape)-1], 16, 32) // the printer has written it
		for _, t := range m.texts {
			if t != nil && strings.ContainsRune(t.source, rune(code)) {
				return string(rune(code))
			}
		}
		return escape
	})
}

// loopAt follows the name of a program to its body. A loop that is all of a program has the position of
// that name.
func (m *model) loopAt(at place) place {
	bodies := map[string]place{}
	for id, t := range m.texts {
		if t == nil {
			continue
		}
		for _, n := range t.outline().Declared {
			if n.Kind == outline.Program {
				bodies[n.Text] = place{id, t.outline().FirstStep(n)}
			}
		}
	}
	for range len(bodies) {
		if body, called := bodies[m.texts[at.file].outline().Word(at.span.Start)]; called {
			at = body
		}
	}
	return at
}

// codeActions offers the quick fixes, and to prove the theorem whose name is on the line. An editor that
// knows only commands gets those.
func (s *server) codeActions(_ *glsp.Context, params *protocol.CodeActionParams) (any, error) {
	d, err := s.document(params.TextDocument.URI)
	if err != nil {
		return nil, err
	}
	actions, lines := []protocol.CodeAction{}, d.linesOf(params.Range)
	all := len(params.Context.Only) == 0 || slices.Contains(params.Context.Only, protocol.CodeActionKindEmpty)
	if all || slices.Contains(params.Context.Only, protocol.CodeActionKindQuickFix) {
		actions = append(actions, s.quickFixes(d, lines)...)
	}
	for _, theorem := range theoremsOf(d) {
		if all && theorem.At.Touches(lines) {
			command := proving(d, theorem)
			actions = append(actions, protocol.CodeAction{Title: command.Title, Command: command})
		}
	}
	if s.client.TextDocument.CodeAction.CodeActionLiteralSupport != nil {
		return actions, nil
	}
	commands := []protocol.Command{}
	for _, action := range actions {
		if action.Command != nil {
			commands = append(commands, *action.Command)
		} else if s.client.insertsByCommand() {
			at := protocol.Location{URI: d.uri, Range: params.Range}
			commands = append(commands, protocol.Command{Title: action.Title, Command: insertCommand, Arguments: []any{at, action.Title}})
		}
	}
	return commands, nil
}

// quickFixes offers a found invariant on the lines of its loop, and on that of its theorem's name.
func (s *server) quickFixes(d *document, lines outline.Span) (actions []protocol.CodeAction) {
	var all []*invariant
	reused := false
	for m, f := range s.findings() {
		chosen := func(p place) bool { return m.shows(d, p) && p.span.Touches(lines) }
		reused = reused || f.reused && chosen(f.place)
		v := f.invariant
		if v == nil {
			continue
		}
		if m.id == d.id || v.file == d.id {
			all = append(all, v)
		}
		if chosen(v.theorem) || chosen(f.place) || chosen(place{v.file, v.Whole}) {
			title := "Insert " + strings.TrimSpace(v.Text)
			if v.Replaces {
				title = "Replace the hint with " + v.Text
			}
			action := s.insertion(d, title, v)
			action.Diagnostics = []protocol.Diagnostic{s.diagnostic(m, f, m.texts[f.file])}
			if s.client.TextDocument.CodeAction.IsPreferredSupport {
				action.IsPreferred = new(true)
			}
			actions = append(actions, action)
		}
	}
	if all = oneToALoop(all); len(actions) > 0 && len(all) > 1 {
		actions = append(actions, s.insertion(d, fmt.Sprintf("Insert all %d found invariants", len(all)), all...))
	}
	if reused {
		command := protocol.Command{Title: "Prove again, using no earlier proof", Command: proveAfreshCommand, Arguments: []any{d.uri}}
		actions = append(actions, protocol.CodeAction{Title: command.Title, Kind: new(protocol.CodeActionKindQuickFix), Command: &command})
	}
	return actions
}

// oneToALoop leaves out the loops for which theorems have found different invariants.
func oneToALoop(all []*invariant) (agreed []*invariant) {
	for _, v := range all {
		sameLoop := func(w *invariant) bool { return w.file == v.file && w.Span == v.Span }
		rival := func(w *invariant) bool { return sameLoop(w) && w.Text != v.Text }
		if !slices.ContainsFunc(all, rival) && !slices.ContainsFunc(agreed, sameLoop) {
			agreed = append(agreed, v)
		}
	}
	slices.SortFunc(agreed, func(v, w *invariant) int { return cmp.Compare(v.Start, w.Start) })
	return agreed
}

func (s *server) insertion(d *document, title string, invariants ...*invariant) protocol.CodeAction {
	edits := map[fileID][]protocol.TextEdit{}
	for _, v := range invariants {
		in := s.models[v.theorem.file].texts[v.file]
		if v.file == d.id {
			in = d.text
		}
		edits[v.file] = append(edits[v.file], in.edit(v.Edit))
	}
	return protocol.CodeAction{Title: title, Kind: new(protocol.CodeActionKindQuickFix), Edit: s.client.workspaceEdit(s.open.preferring(d), edits)}
}
