package lsp

import (
	"iter"
	"path/filepath"
	"slices"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
)

// reach is the part of the workspace that can see a name.
type reach struct {
	*resolver
	files  []fileID // in order
	models []root
}

// root is a model or library, with its hints file or "".
type root struct{ id, hints fileID }

// reachOf finds the files that see a name among the buffers, the workspace, and what these import. For
// a file outside the workspace, its own folder is searched.
func (s *server) reachOf(c cursor, n declared) (*reach, error) {
	var paths []string
	if !n.in.outline().Around(n.At.Start).Kind.IsProvable() && filepath.IsAbs(string(n.file)) && c.modelOf(n.file) == n.file {
		searched := slices.Clone(s.workspace)
		for _, id := range []fileID{c.id, n.file} {
			if !s.workspace.holds(id) {
				searched = append(searched, filepath.Dir(string(id)))
			}
		}
		var err error
		if paths, err = searched.models(); err != nil {
			return nil, err
		}
	}
	found := &reach{resolver: c.resolver}
	for _, d := range c.open {
		if id, ok := c.open.modelOf(d); ok {
			found.add(id, c.open.modelPath(d), n.file)
		}
	}
	for _, path := range paths {
		found.add(c.open.fileAt(path), path, n.file)
	}
	for i := 0; i < len(found.models); i++ {
		for _, id := range c.scope(found.models[i].id) {
			found.add(id, string(id), n.file)
		}
	}
	found.files = slices.Compact(slices.Sorted(slices.Values(append(found.files, n.file))))
	return found, nil
}

// add takes a model and its hints file, if they see the names of a file.
func (r *reach) add(id fileID, path string, seen fileID) {
	model := root{id: id}
	if hints := r.open.fileAt(withEnding(path, ".hints")); filepath.IsAbs(path) && r.open.has(hints) {
		model.hints, r.resolver.models[hints] = hints, id
	}
	if slices.Contains(r.models, model) || model.hints != seen && !slices.Contains(r.scope(id), seen) {
		return
	}
	r.models = append(r.models, model)
	for _, file := range []fileID{id, model.hints} {
		if file != "" && r.textOf(file) != nil {
			r.files = append(r.files, file)
		}
	}
}

// occurrence is a word of a file, with what it may stand for.
type occurrence struct {
	outline.Use
	file     fileID
	meanings []declared
}

func (o occurrence) mayMean(n declared) bool { return slices.Contains(o.meanings, n) }

// occurrences yields the words that spell one of some names, or are made from one.
func (r *reach) occurrences(names ...string) iter.Seq[occurrence] {
	return func(yield func(occurrence) bool) {
		for _, id := range r.files {
			for use := range r.textOf(id).outline().Uses(outline.Span{End: len(r.textOf(id).source)}) {
				if (slices.Contains(names, use.Text) || slices.Contains(names, use.Stem())) && !yield(occurrence{use, id, r.meanings(id, use)}) {
					return
				}
			}
		}
	}
}

func (s *server) references(_ *glsp.Context, params *protocol.ReferenceParams) ([]protocol.Location, error) {
	c, err := s.cursor(params.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	locations := []protocol.Location{}
	n, ok := c.declaration()
	if !ok {
		return locations, nil
	}
	r, err := s.reachOf(c, n)
	if err != nil {
		return nil, err
	}
	for o := range r.occurrences(n.Text) {
		if o.mayMean(n) && (params.Context.IncludeDeclaration || o.file != n.file || o.At != n.At) {
			locations = append(locations, protocol.Location{URI: c.open.uri(o.file), Range: r.textOf(o.file).rangeOf(o.At)})
		}
	}
	return locations, nil
}
