package lsp

import (
	"fmt"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

func (s *server) buffer(uri protocol.DocumentUri) (*document, error) {
	if d := s.open.withURI(uri); d != nil {
		return d, nil
	}
	return nil, fmt.Errorf("%q is not open", uri)
}

// document returns what a request is about. The protocol does not ask that it be open.
func (s *server) document(uri protocol.DocumentUri) (*document, error) {
	if d, err := s.buffer(uri); err == nil || pathOf(uri) == "" {
		return d, err
	}
	id := s.open.fileOf(uri)
	t, err := s.open.read(id)
	return &document{text: t, id: id, uri: uri}, err
}

func (s *server) didOpen(_ *glsp.Context, params *protocol.DidOpenTextDocumentParams) error {
	item := params.TextDocument
	s.open = s.open.preferring(&document{bufferText(item.Text), s.open.fileOf(item.URI), item.URI, &item.Version})
	s.refresh()
	return nil
}

// didChange takes ranges too. The server asks for whole texts, but to drop a change would leave it
// proving a text that is gone.
func (s *server) didChange(_ *glsp.Context, params *protocol.DidChangeTextDocumentParams) error {
	d, err := s.buffer(params.TextDocument.URI)
	if err != nil {
		return err
	}
	typed := string(d.data)
	for _, change := range params.ContentChanges {
		switch change := change.(type) {
		case protocol.TextDocumentContentChangeEventWhole:
			typed = change.Text
		case protocol.TextDocumentContentChangeEvent:
			typed = replaced(typed, *change.Range, change.Text)
		}
	}
	s.open = s.open.preferring(&document{bufferText(typed), d.id, d.uri, &params.TextDocument.Version})
	s.refresh()
	return nil
}

// didSave proves each model that the file is a part of.
func (s *server) didSave(_ *glsp.Context, params *protocol.DidSaveTextDocumentParams) error {
	d, err := s.buffer(params.TextDocument.URI)
	if err != nil {
		return err
	}
	s.open = s.open.preferring(d)
	s.refresh()
	for _, id := range sortedFiles(s.models) {
		// Saving twice, as an editor may, lets a search go on.
		if m := s.models[id]; m.reads(d.id) && m.searches[everyTheorem] == nil {
			s.prove(m, everyTheorem, true)
		}
	}
	return nil
}

func (s *server) didClose(_ *glsp.Context, params *protocol.DidCloseTextDocumentParams) error {
	d, err := s.buffer(params.TextDocument.URI)
	if err != nil {
		return err
	}
	s.open = s.open.without(d.uri)
	s.refresh()
	return nil
}

// refresh keeps one model for each that the buffers call for, reads the new ones and those of which any
// text has changed, and publishes the result. It trusts no event to say what has changed.
func (s *server) refresh() {
	for _, d := range s.open {
		if id := s.open.fileOf(d.uri); id != d.id {
			s.open = s.open.with(&document{d.text, id, d.uri, d.version})
		}
	}
	wanted := map[fileID]bool{}
	for _, d := range s.open {
		id, ok := s.open.modelOf(d)
		if !ok || wanted[id] {
			continue
		}
		wanted[id] = true
		if s.models[id] == nil {
			s.models[id] = &model{id: id, proofs: map[string]proof{}, searches: map[string]*search{}}
		}
		if m, path := s.models[id], s.open.modelPath(d); m.sources == nil || !m.catchUp(s.open) || !m.servesAs(path) {
			m.load(s.open, path)
		}
	}
	for id, m := range s.models {
		if !wanted[id] {
			m.stop(everyTheorem)
			delete(s.models, id)
		}
	}
	s.publish()
	s.watchOutside()
}
