package lsp

import (
	"os"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/spec"
)

// document is a buffer of the editor, or a file that a request names while it is not open.
type document struct {
	*text
	id      fileID // where the URI led when it was last followed
	uri     protocol.DocumentUri
	version *protocol.Integer // nil if it is not open
}

// documents are the editor's buffers, which stand in front of the files on disk. A file may have
// several, under different URIs. Then the one that comes first here, which was used last, stands for it.
type documents []*document

// preferring returns a copy in which a document stands for its file.
func (open documents) preferring(d *document) documents {
	return append(documents{d}, open.without(d.uri)...)
}

// with returns a copy in which a document takes the place of the one with its URI.
func (open documents) with(d *document) documents {
	changed := slices.Clone(open)
	changed[slices.Index(open, open.withURI(d.uri))] = d
	return changed
}

func (open documents) without(uri protocol.DocumentUri) documents {
	return slices.DeleteFunc(slices.Clone(open), func(d *document) bool { return d.uri == uri })
}

func (open documents) first(fits func(*document) bool) *document {
	if i := slices.IndexFunc(open, fits); i >= 0 {
		return open[i]
	}
	return nil
}

// of returns the buffer that stands for a file, or nil.
func (open documents) of(id fileID) *document {
	return open.first(func(d *document) bool { return d.id == id })
}

// withURI returns the buffer that was opened under a URI, or else under another spelling of it.
func (open documents) withURI(uri protocol.DocumentUri) *document {
	if d := open.first(func(d *document) bool { return d.uri == uri }); d != nil {
		return d
	}
	if d := open.first(func(d *document) bool { return pathOf(uri) != "" && pathOf(d.uri) == pathOf(uri) }); d != nil {
		return d
	}
	return open.of(open.fileOf(uri))
}

// fileAt returns the file at an absolute path. Where the system ignores case, the file is spelt as its
// buffers have it.
func (open documents) fileAt(path string) fileID {
	id := fileAt(path)
	for _, d := range open {
		if d.id != id && strings.EqualFold(string(d.id), string(id)) && d.id.isAlso(id) {
			return d.id
		}
	}
	return id
}

func (open documents) fileOf(uri protocol.DocumentUri) fileID {
	if path := pathOf(uri); path != "" {
		return open.fileAt(path)
	}
	return fileID(uri)
}

func (open documents) uri(id fileID) protocol.DocumentUri {
	if d := open.of(id); d != nil {
		return d.uri
	}
	return uriOf(string(id))
}

func (open documents) has(id fileID) bool {
	_, err := os.Stat(string(id))
	return open.of(id) != nil || err == nil
}

func (open documents) read(id fileID) (*text, error) {
	if d := open.of(id); d != nil {
		return d.text, nil
	}
	data, err := readFile(string(id), spec.MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	return storedText(data), nil
}
