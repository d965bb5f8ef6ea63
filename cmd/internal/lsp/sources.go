package lsp

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/qdl-prover/qdl/spec"
)

// sources are the files that went into one reading of a model, with all that was seen on the way.
type sources struct {
	open  documents
	root  fileID
	name  string            // of the root, in messages
	named map[string]fileID // by their names in messages
	texts map[fileID]*text  // nil for one that was looked for in vain
	via   map[fileID]string // the path of the root's import that leads to a library

	followed map[string]fileID // where each path led
	stored   map[fileID]content
}

// content is what the disk holds for a file. Sizes and times would not tell each change.
type content struct {
	data []byte
	err  error
}

func contentOf(id fileID) (c content) {
	if filepath.IsAbs(string(id)) {
		c.data, c.err = readFile(string(id), spec.MaxSourceBytes)
	}
	return c
}

func (c content) is(other content) bool {
	return bytes.Equal(c.data, other.data) && fmt.Sprint(c.err) == fmt.Sprint(other.err)
}

func newSources(open documents, root fileID, name string) *sources {
	return &sources{
		open: open, root: root, name: name, named: map[string]fileID{name: root}, texts: map[fileID]*text{},
		via: map[fileID]string{}, followed: map[string]fileID{}, stored: map[fileID]content{},
	}
}

func (s *sources) follow(path string) fileID {
	if _, known := s.followed[path]; !known {
		s.followed[path] = s.open.fileAt(path)
	}
	return s.followed[path]
}

// take reads a file, and gives it a name that is short for the files beside the root.
func (s *sources) take(id fileID) (name string, data []byte, err error) {
	if s.texts[id] == nil {
		stored := contentOf(id)
		s.stored[id], s.texts[id] = stored, nil
		if d := s.open.of(id); d != nil {
			s.texts[id] = d.text
		} else if stored.err == nil {
			s.texts[id] = storedText(stored.data)
		} else {
			return "", nil, stored.err
		}
	}
	if id == s.root {
		return s.name, s.texts[id].data, nil
	}
	if name, err = filepath.Rel(filepath.Dir(string(s.root)), string(id)); err != nil || name == s.name {
		name = string(id)
	}
	s.named[name] = id
	return name, s.texts[id].data, nil
}

// library is a spec.Opener that finds files as the commands do, but prefers the editor's buffers.
func (s *sources) library(line spec.Import) (string, []byte, error) {
	from := s.named[line.From]
	path, ok := from.imported(line.Path)
	if !ok {
		return "", nil, errors.New("this buffer has no file yet, so it cannot import one")
	}
	id := s.follow(path)
	if id != s.root {
		s.via[id] = cmp.Or(s.via[id], s.via[from], line.Path)
	}
	return s.take(id)
}

func (s *sources) reads(id fileID) bool {
	_, ok := s.texts[id]
	return ok
}

// catchUp reports whether the texts are still those that were read. If so, it takes on their present
// form, since a buffer may count positions otherwise than its file.
//
// A file that changes behind its buffer counts as a change, unless it now agrees with the buffer: the
// editor may not have noticed it.
func (s *sources) catchUp(open documents) (current bool) {
	for path, id := range s.followed {
		if open.fileAt(path) != id {
			return false
		}
	}
	for id, known := range s.texts {
		now, d := contentOf(id), open.of(id)
		changed := !now.is(s.stored[id])
		if known == nil {
			if changed || d != nil {
				return false
			}
			continue
		}
		if changed || d == nil && s.open.of(id) != nil {
			if known = storedText(now.data); now.err != nil || known.source != s.texts[id].source {
				return false
			}
		}
		if d != nil {
			if d.source != known.source {
				return false
			}
			known = d.text
		}
		s.texts[id], s.stored[id] = known, now
	}
	s.open = open
	return true
}
