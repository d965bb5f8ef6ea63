package lsp

import (
	"cmp"
	"iter"
	"maps"
	"reflect"
	"slices"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

// findings yields those of all models, in a fixed order.
func (s *server) findings() iter.Seq2[*model, finding] {
	return func(yield func(*model, finding) bool) {
		for _, id := range sortedFiles(s.models) {
			for _, f := range s.models[id].findings {
				if !yield(s.models[id], f) {
					return
				}
			}
		}
	}
}

// shows reports whether a document holds the very text that a place of the model lies in. A second
// buffer of the file may not.
func (m *model) shows(d *document, p place) bool {
	return p.file == d.id && m.texts[p.file].source == d.source
}

func (s *server) diagnostic(m *model, f finding, in *text) protocol.Diagnostic {
	d := protocol.Diagnostic{Range: in.rangeOf(f.span), Severity: &f.severity, Source: new("qdl"), Message: f.message}
	if !s.client.TextDocument.PublishDiagnostics.RelatedInformation {
		return d
	}
	for _, n := range f.related {
		at := protocol.Location{URI: s.open.uri(n.file), Range: m.texts[n.file].rangeOf(n.span)}
		d.RelatedInformation = append(d.RelatedInformation, protocol.DiagnosticRelatedInformation{Location: at, Message: n.text})
	}
	return d
}

// publish sends the diagnostics of each URI for which they, or the version, have changed. Many models
// may have something to say of one library.
func (s *server) publish() {
	now := map[protocol.DocumentUri]*protocol.PublishDiagnosticsParams{}
	of := func(uri protocol.DocumentUri) *protocol.PublishDiagnosticsParams {
		if now[uri] == nil {
			now[uri] = &protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: []protocol.Diagnostic{}}
		}
		return now[uri]
	}
	for _, d := range s.open {
		of(d.uri).Version = new(protocol.UInteger(max(*d.version, 0)))
	}
	said := map[note]bool{}
	for m, f := range s.findings() {
		if said[note{f.place, f.message}] {
			continue
		}
		said[note{f.place, f.message}] = true
		readers := s.open
		if s.open.of(f.file) == nil {
			readers = documents{{text: m.texts[f.file], id: f.file, uri: s.open.uri(f.file)}}
		}
		for _, d := range readers {
			if m.shows(d, f.place) {
				of(d.uri).Diagnostics = append(of(d.uri).Diagnostics, s.diagnostic(m, f, d.text))
			}
		}
	}
	for uri, before := range s.published {
		if len(before.Diagnostics) > 0 {
			of(uri)
		}
	}
	// Empty lists go first, for an editor that takes two URIs for one.
	for _, file := range slices.SortedFunc(maps.Values(now), func(a, b *protocol.PublishDiagnosticsParams) int {
		return cmp.Or(cmp.Compare(len(a.Diagnostics), len(b.Diagnostics)), cmp.Compare(a.URI, b.URI))
	}) {
		if sent := *file; !reflect.DeepEqual(file, s.published[file.URI]) {
			if !s.client.TextDocument.PublishDiagnostics.VersionSupport {
				sent.Version = nil
			}
			s.notify(protocol.ServerTextDocumentPublishDiagnostics, sent)
		}
	}
	s.published = now
}
