package lsp

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/spec"
)

// model is a model or library that is open, or whose hints file is.
type model struct {
	id   fileID
	path string // as the editor reaches it, which decides where its hints and certificate are; or ""

	// These are of the present texts. An edit of any of them starts them afresh.
	*sources
	loaded   *prover.Model // nil for a library, or if there is a mistake
	findings []finding
	searches map[string]*search // those that are running, by their theorem

	proofs map[string]proof // the last of each theorem, by its name
}

// modelPath returns the path of the model that a file is, or holds the hints of. It is "" if a hints
// file has no model, or a buffer has no file.
func (open documents) modelPath(d *document) string {
	path := pathOf(d.uri)
	if !endsIn(path, ".hints") {
		return path
	}
	for _, ending := range append([]string{".qdl"}, importedEndings()...) {
		if open.has(open.fileAt(withEnding(path, ending))) {
			return withEnding(path, ending)
		}
	}
	return ""
}

// modelOf returns the file whose reading finds the mistakes of a document.
func (open documents) modelOf(d *document) (id fileID, ok bool) {
	if !endsIn(pathOf(d.uri), ".hints") {
		return d.id, true
	}
	path := open.modelPath(d)
	return open.fileAt(path), path != ""
}

// importedEndings are those of the formats of other tools, which are read and proved, and no more.
func importedEndings() []string { return []string{".kyx", ".dl", ".kya", ".key"} }

func isImported(path string) bool {
	return slices.Contains(importedEndings(), strings.ToLower(filepath.Ext(path)))
}

func nameOf(path string) string {
	if !filepath.IsAbs(path) {
		return "untitled.qdl"
	}
	return filepath.Base(path)
}

// servesAs reports whether the model is the same if it is reached by a path. The hints are those
// beside the path, and not beside the file that it links to.
func (m *model) servesAs(path string) bool {
	if path == m.path {
		return true
	}
	own, other := m.open.fileAt(withEnding(m.path, ".hints")), m.open.fileAt(withEnding(path, ".hints"))
	return own == other || !m.open.has(own) && !m.open.has(other)
}

// load reads the model again. What a search has found was true of other texts, so only reminders stay.
func (m *model) load(open documents, path string) {
	m.stop(everyTheorem)
	before, found := m.sources, m.findings
	m.path, m.sources, m.findings = path, newSources(open, m.id, nameOf(path)), nil
	var hints fileID
	if path != "" {
		hints = m.follow(withEnding(path, ".hints"))
	}
	var err error
	if m.loaded, err = m.read(hints); err != nil && m.texts[m.id] != nil {
		m.findings = m.mistakes(err)
	}
	m.findings = append(m.findings, m.remindersOf(found, before)...)
}

// read takes the hints file too, if one is named and is there.
func (m *model) read(hints fileID) (*prover.Model, error) {
	name, data, err := m.take(m.id)
	if err != nil {
		return nil, err
	}
	loaded, err := prover.LoadWith(name, data, m.library)
	if mistake, ok := errors.AsType[*spec.Error](err); ok && mistake.Pos == (spec.Pos{Line: 1, Column: 1}) && !isImported(name) {
		if file, wrong := spec.Read(spec.NewSource(name, data), m.library); wrong == nil && len(file.Theorems) == 0 {
			return nil, nil
		}
	}
	if hints == "" {
		return loaded, err
	}
	name, data, unreadable := m.take(hints)
	switch {
	case err != nil || !m.open.has(hints):
		return loaded, err
	case unreadable != nil:
		return nil, unreadable
	}
	return loaded.WithHints(name, data)
}

// mistakes places an error. One that lies in another file is also shown in the model, at the import
// that leads there.
func (m *model) mistakes(err error) []finding {
	own := m.texts[m.id].outline()
	here := finding{place: place{m.id, own.Token(0)}, severity: protocol.DiagnosticSeverityError, message: err.Error()}
	mistake, ok := errors.AsType[*spec.Error](err)
	if !ok {
		return []finding{here}
	}
	there := here
	there.message = mistake.Message + "\nhint: " + mistake.Hint
	if there.file = m.named[mistake.Source.Name]; m.texts[there.file] == nil {
		return []finding{here}
	}
	t := m.texts[there.file]
	if there.span = t.outline().Token(outline.Offset(t.source, mistake.Pos)); there.file == m.id {
		return []finding{there}
	}
	for _, line := range own.Imports {
		if line.Path == m.via[there.file] {
			here.span = line.At
			break
		}
	}
	here.related = []note{{there.place, mistake.Message}}
	return []finding{here, there}
}
