package lsp

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

// hearing returns the server's messages that hold a text.
func (e *editor) hearing(text string) []string {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(e.heard), func(message string) bool { return !strings.Contains(message, text) })
}

const climbing = "enum Mode { idle }\nvar x, y: Real;\ntheorem up: x = 0 & y = 1 -> [{x := x + y; y := y + 1}*] x >= 0;"

func TestTheServerUsesWhatIsOfferedAndNoMore(t *testing.T) {
	const everything = `{"window": {"workDoneProgress": true},
		"workspace": {"workspaceFolders": true, "workspaceEdit": {"documentChanges": true},
			"didChangeWatchedFiles": {"dynamicRegistration": true, "relativePatternSupport": true}},
		"textDocument": {"publishDiagnostics": {"relatedInformation": true, "versionSupport": true},
			"hover": {"contentFormat": ["markdown"]}, "rename": {"prepareSupport": true},
			"completion": {"completionItemKind": {"valueSet": [20]}},
			"documentSymbol": {"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": [22]}},
			"codeAction": {"codeActionLiteralSupport": {}, "isPreferredSupport": true}}}`
	for _, capabilities := range []string{"{}", everything} {
		e := startWith(t, capabilities)
		e.store("../lib.qdl", "var z: Rael;")
		e.write("n.qdl", importing("../lib.qdl"))
		e.write("m.qdl", climbing)
		e.startSaving("m.qdl")
		e.await("it is proved", func() bool { return e.isGreen("m.qdl") })
		said, at := e.offer, e.after("m.qdl", "{x")
		for _, method := range strings.Fields("hover completion documentSymbol codeAction rename") {
			params := map[string]any{"textDocument": at.TextDocument, "position": at.Position, "range": protocol.Range{Start: at.Position, End: at.Position}, "newName": "u"}
			said += string(ask[json.RawMessage](e, "textDocument/"+method, params))
		}
		said += strings.Join(e.hearing(""), "")
		for _, sign := range []string{
			"workDoneProgress/create", "$/progress", "registerCapability", `"baseUri"`, `"relatedInformation"`, `n.qdl","version"`, `"kind":"markdown"`,
			`"kind":20`, `"kind":22`, `"children"`, `"edit"`, `"isPreferred"`, `"documentChanges"`, `"prepareProvider"`, `"workspaceFolders"`,
		} {
			if strings.Contains(said, sign) != (capabilities == everything) {
				t.Errorf("with the capabilities %.20s the server is wrong about %s", capabilities, sign)
			}
		}
	}
}

func TestTheEditorIsAskedToWatchTheFoldersInUse(t *testing.T) {
	e := startWith(t, `{"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true, "relativePatternSupport": true}}}`)
	e.write("m.qdl", importing("lib/a.qdl"))
	if got := e.hearing("client/"); len(got) != 1 || !strings.Contains(got[0], `"globPattern":"**/*.{qdl,hints,kyx,dl,kya,key}"`) {
		t.Errorf("the requests are %q", got)
	}
	e.write("m.qdl", importing("../far/a.qdl"))
	e.write("m.qdl", importing("../far/b.qdl"))
	e.close("m.qdl")
	got := e.hearing(`"id":"` + e.uri("../far") + `"`)
	if len(got) != 2 || !strings.Contains(got[0], `"baseUri":"`+e.uri("../far")) || !strings.HasPrefix(got[1], "client/unregisterCapability") {
		t.Errorf("the requests are %q", got)
	}
}

func TestAnEditorThatKnowsOnlyCommandsCanInsertAnInvariant(t *testing.T) {
	e := startWith(t, `{"window": {"workDoneProgress": true}, "workspace": {"applyEdit": true}}`)
	e.write("m.qdl", climbing)
	e.save("m.qdl")
	at := e.after("m.qdl", "{x").Position
	offered := ask[[]protocol.Command](e, "textDocument/codeAction", protocol.CodeActionParams{TextDocument: e.about("m.qdl"), Range: protocol.Range{Start: at, End: at}})
	e.check(e.run(offered[0].Command, offered[0].Arguments...))
	if got := e.hearing("workspace/applyEdit"); len(got) != 1 || !strings.Contains(got[0], `"newText":" @invariant(`) {
		t.Errorf("the edits are %q", got)
	}
	e.write("m.qdl", "\n"+climbing)
	if e.run(offered[0].Command, offered[0].Arguments...) == nil {
		t.Error("an edit of an earlier text is made")
	}
}

func TestAFileNeedNotBeOpenForARequest(t *testing.T) {
	e := start(t)
	e.store("closed.qdl", climbing)
	if got := e.hover("closed.qdl", "{x"); !strings.Contains(got, "var x, y: Real;") {
		t.Errorf("the hover is %q", got)
	}
}
