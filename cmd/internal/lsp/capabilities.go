package lsp

import (
	"encoding/json"
	"slices"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/checker/audit"
)

// client is the part of the editor's capabilities that the server heeds. What is missing is not
// offered. The library's own type lacks those of version 3.17.
type client struct {
	Window    struct{ WorkDoneProgress bool }
	Workspace struct {
		ApplyEdit             bool
		WorkspaceFolders      bool
		WorkspaceEdit         struct{ DocumentChanges bool }
		DidChangeWatchedFiles struct{ DynamicRegistration, RelativePatternSupport bool }
	}
	TextDocument struct {
		PublishDiagnostics struct{ RelatedInformation, VersionSupport bool }
		Hover              struct{ ContentFormat []protocol.MarkupKind }
		Rename             struct{ PrepareSupport bool }
		Completion         struct {
			CompletionItemKind kinds[protocol.CompletionItemKind]
		}
		DocumentSymbol struct {
			HierarchicalDocumentSymbolSupport bool
			SymbolKind                        kinds[protocol.SymbolKind]
		}
		CodeAction struct {
			CodeActionLiteralSupport *struct{}
			IsPreferredSupport       bool
		}
	}
}

// kinds are the icons that an editor has.
type kinds[K ~int32] struct{ ValueSet []K }

// or returns a kind if the editor has it, and else one that each editor has.
func (k kinds[K]) or(kind, basic K) K {
	const basics = 18 // in the first version of the protocol
	if kind <= basics || slices.Contains(k.ValueSet, kind) {
		return kind
	}
	return basic
}

func (s *server) initialize(message *glsp.Context, params *protocol.InitializeParams) (any, error) {
	var offer struct{ Capabilities client }
	if err := json.Unmarshal(message.Params, &offer); err != nil {
		return nil, err
	}
	s.client, s.workspace = offer.Capabilities, foldersOf(params)
	capabilities := s.handler.CreateServerCapabilities()
	capabilities.TextDocumentSync = protocol.TextDocumentSyncOptions{
		OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: protocol.SaveOptions{IncludeText: new(false)},
	}
	capabilities.CompletionProvider = &protocol.CompletionOptions{TriggerCharacters: []string{"@"}}
	capabilities.ExecuteCommandProvider = &protocol.ExecuteCommandOptions{Commands: []string{proveCommand, proveAfreshCommand}}
	if s.client.insertsByCommand() {
		capabilities.ExecuteCommandProvider.Commands = append(capabilities.ExecuteCommandProvider.Commands, insertCommand)
	}
	if s.client.TextDocument.Rename.PrepareSupport {
		capabilities.RenameProvider = protocol.RenameOptions{PrepareProvider: new(true)}
	}
	if s.client.Workspace.WorkspaceFolders {
		capabilities.Workspace = &protocol.ServerCapabilitiesWorkspace{
			WorkspaceFolders: &protocol.WorkspaceFoldersServerCapabilities{Supported: new(true), ChangeNotifications: &protocol.BoolOrString{Value: true}},
		}
	}
	return protocol.InitializeResult{Capabilities: capabilities, ServerInfo: &protocol.InitializeResultServerInfo{Name: "qdl", Version: new(audit.Version())}}, nil
}

// insertsByCommand reports whether the editor takes an edit from a command, and not from a code action.
func (c client) insertsByCommand() bool {
	return c.TextDocument.CodeAction.CodeActionLiteralSupport == nil && c.Workspace.ApplyEdit
}

// workspaceEdit names the version of each buffer if the editor can check that.
func (c client) workspaceEdit(open documents, edits map[fileID][]protocol.TextEdit) *protocol.WorkspaceEdit {
	whole := &protocol.WorkspaceEdit{Changes: map[protocol.DocumentUri][]protocol.TextEdit{}}
	for _, id := range sortedFiles(edits) {
		if !c.Workspace.WorkspaceEdit.DocumentChanges {
			whole.Changes[open.uri(id)] = edits[id]
			continue
		}
		var change protocol.TextDocumentEdit
		if change.TextDocument.URI = open.uri(id); open.of(id) != nil {
			change.TextDocument.Version = open.of(id).version
		}
		for _, edit := range edits[id] {
			change.Edits = append(change.Edits, edit)
		}
		whole.DocumentChanges = append(whole.DocumentChanges, change)
	}
	return whole
}
