package lsp

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

// poll looks at the files of the open models until the server ends. An editor's events come sooner, but
// some editors send none, and most miss a link that is bent or a folder that is swapped.
func (s *server) poll() {
	const pause = 250 * time.Millisecond
	for wait := pause; ; {
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(wait):
			wait = pause + 10*s.look() // many or slow files are looked at less often
		}
	}
}

func (s *server) look() (took time.Duration) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() { s.survive("looking at the files", recover()) }()
	started := time.Now()
	if !s.shutDown {
		s.refresh()
	}
	return time.Since(started)
}

func (s *server) didChangeFiles(*glsp.Context, *protocol.DidChangeWatchedFilesParams) error {
	s.refresh()
	return nil
}

// watcher is a FileSystemWatcher. Its pattern is a string or, since version 3.17, a relativePattern.
type watcher[P string | relativePattern] struct {
	GlobPattern P `json:"globPattern"`
}

type relativePattern struct {
	BaseURI protocol.DocumentUri `json:"baseUri"`
	Pattern string               `json:"pattern"`
}

func watching[P string | relativePattern](id string, pattern P) protocol.RegistrationParams {
	return protocol.RegistrationParams{Registrations: []protocol.Registration{{
		ID: id, Method: protocol.MethodWorkspaceDidChangeWatchedFiles, RegisterOptions: map[string][]watcher[P]{"watchers": {{pattern}}},
	}}}
}

// inputPattern matches the name of each file that a model is read from.
func inputPattern() string {
	return "*.{qdl,hints" + strings.ReplaceAll(strings.Join(importedEndings(), ""), ".", ",") + "}"
}

// initialized asks the editor to watch its workspace. The protocol allows that no earlier.
func (s *server) initialized(*glsp.Context, *protocol.InitializedParams) error {
	if s.client.Workspace.DidChangeWatchedFiles.DynamicRegistration && s.watched == nil {
		s.watched = map[string]bool{}
		s.ask(protocol.ServerClientRegisterCapability, watching("workspace", "**/"+inputPattern()))
	}
	return nil
}

// watchOutside has the editor watch just those folders outside its workspace that a model reads from.
func (s *server) watchOutside() {
	if s.watched == nil || !s.client.Workspace.DidChangeWatchedFiles.RelativePatternSupport {
		return
	}
	needed := map[string]bool{}
	for _, m := range s.models {
		for id := range m.texts {
			if filepath.IsAbs(string(id)) && !s.workspace.holds(id) {
				needed[filepath.Dir(string(id))] = true
			}
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(needed)) {
		if !s.watched[folder] {
			s.ask(protocol.ServerClientRegisterCapability, watching(uriOf(folder), relativePattern{uriOf(folder), inputPattern()}))
		}
	}
	for folder := range s.watched {
		if !needed[folder] {
			s.ask(protocol.ServerClientUnregisterCapability, protocol.UnregistrationParams{
				Unregisterations: []protocol.Unregistration{{ID: uriOf(folder), Method: protocol.MethodWorkspaceDidChangeWatchedFiles}},
			})
		}
	}
	s.watched = needed
}
