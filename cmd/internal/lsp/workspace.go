package lsp

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

// folders are absolute paths, with links resolved.
type folders []string

func (f folders) with(uri protocol.DocumentUri) folders {
	if path := pathOf(uri); path != "" {
		return append(slices.Clip(f), string(fileAt(path)))
	}
	return f
}

func foldersOf(params *protocol.InitializeParams) (f folders) {
	for _, folder := range params.WorkspaceFolders {
		f = f.with(folder.URI)
	}
	switch {
	case len(f) > 0:
	case params.RootURI != nil:
		f = f.with(*params.RootURI)
	case params.RootPath != nil && filepath.IsAbs(*params.RootPath):
		f = f.with(uriOf(*params.RootPath))
	}
	return f
}

func (s *server) didChangeFolders(_ *glsp.Context, params *protocol.DidChangeWorkspaceFoldersParams) error {
	for _, gone := range params.Event.Removed {
		s.workspace = slices.DeleteFunc(s.workspace, func(folder string) bool { return fileID(folder) == fileAt(pathOf(gone.URI)) })
	}
	for _, added := range params.Event.Added {
		s.workspace = s.workspace.with(added.URI)
	}
	s.watchOutside()
	return nil
}

func (f folders) holds(id fileID) bool {
	return slices.ContainsFunc(f, func(folder string) bool {
		path, err := filepath.Rel(folder, string(id))
		return err == nil && filepath.IsLocal(path)
	})
}

// models returns the paths of the .qdl files below the folders. Like the commands it follows links, and
// passes over what is hidden and over bundles, which must stay as they are.
func (f folders) models() (paths []string, err error) {
	const mostEntries = 200_000
	entered, seen := map[fileID]bool{}, 0
	for queue := slices.Clone(f); len(queue) > 0; queue = queue[1:] {
		folder := fileAt(queue[0])
		if entered[folder] {
			continue
		}
		entered[folder] = true
		entries, _ := os.ReadDir(string(folder)) // what cannot be read could not be changed either
		if seen += len(entries); seen > mostEntries {
			return nil, failure(fmt.Sprintf("the workspace has more than %d files to search\nhint: open the folder of your models as the workspace", mostEntries))
		}
		if slices.ContainsFunc(entries, func(e os.DirEntry) bool { return e.Name() == "bagit.txt" }) {
			continue
		}
		for _, entry := range entries {
			switch path := filepath.Join(string(folder), entry.Name()); {
			case strings.HasPrefix(entry.Name(), "."):
			case entry.IsDir() || !entry.Type().IsRegular() && isFolder(path):
				queue = append(queue, path)
			case endsIn(path, ".qdl"):
				paths = append(paths, path)
			}
		}
	}
	return paths, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
