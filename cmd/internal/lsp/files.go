package lsp

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/spec"
)

// fileID names a file however it is reached: it is its path with links resolved, or else the URI of
// a buffer that has no file.
type fileID string

// fileAt returns the file at an absolute path. It need not exist yet.
func fileAt(path string) fileID {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return fileID(resolved)
	}
	if folder := filepath.Dir(path); folder != path {
		return fileID(filepath.Join(string(fileAt(folder)), filepath.Base(path)))
	}
	return fileID(path)
}

// pathOf returns the absolute path in a URI, or "".
func pathOf(uri protocol.DocumentUri) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" {
		return ""
	}
	path := u.Path
	if u.Host != "" && u.Host != "localhost" {
		path = "//" + u.Host + path
	} else if len(path) > 1 && filepath.VolumeName(path[1:]) != "" && path[1] != '/' {
		path = path[1:] // Windows has a drive after the slash
	}
	if path = filepath.FromSlash(path); !filepath.IsAbs(path) {
		return ""
	}
	return filepath.Clean(path)
}

func uriOf(path string) protocol.DocumentUri {
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	if share, remote := strings.CutPrefix(u.Path, "//"); remote {
		u.Host, u.Path, _ = strings.Cut(share, "/")
	}
	return u.String()
}

// isAlso reports whether two paths lead to one file.
func (id fileID) isAlso(other fileID) bool {
	a, missing := os.Stat(string(id))
	b, absent := os.Stat(string(other))
	return missing == nil && absent == nil && os.SameFile(a, b)
}

func sortedFiles[V any](of map[fileID]V) []fileID { return slices.Sorted(maps.Keys(of)) }

// withEnding returns the path of a file's namesake.
func withEnding(path, ending string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + ending
}

func endsIn(path, ending string) bool { return strings.EqualFold(filepath.Ext(path), ending) }

// readFile reads only a regular file, since any other could keep the server waiting.
func readFile(path string, limit int) (data []byte, err error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		err = errors.New("not a regular file")
	case info.Size() > int64(limit):
		err = &spec.LimitError{Name: "bytes of a file", Max: limit}
	default:
		data, err = os.ReadFile(path)
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return data, nil
}

// imported returns the path that an import of this file names.
func (id fileID) imported(path string) (string, bool) {
	return filepath.Join(filepath.Dir(string(id)), path), filepath.IsAbs(string(id))
}
