package lsp

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/prover"
)

// editor is a client with a folder of its own. It counts positions with none of the server's code.
type editor struct {
	*testing.T
	conn      *jsonrpc2.Conn
	folder    string
	buffers   map[string]string
	spellings map[string]protocol.DocumentUri // of the buffers whose URI is not the usual one
	offer     string                          // the server's answer to initialize
	ended     chan error

	mutex       sync.Mutex
	diagnostics map[protocol.DocumentUri][]protocol.Diagnostic
	progress    []string // of each notification, its kind and message
	shown       []string
	heard       []string // the method and parameters of each message
}

func connect(t *testing.T) *editor {
	e := &editor{T: t, folder: filepath.Join(string(fileAt(t.TempDir())), "my módels #1"), buffers: map[string]string{}, ended: make(chan error, 1)}
	e.spellings = map[string]protocol.DocumentUri{}
	e.diagnostics = map[protocol.DocumentUri][]protocol.Diagnostic{}
	serverIn, out := io.Pipe()
	in, serverOut, err := os.Pipe() // it has a buffer, as that to an editor has
	e.check(err)
	var logs strings.Builder
	go func() {
		e.ended <- Serve(context.WithoutCancel(t.Context()), serverIn, serverOut, &logs, prover.Options{Jobs: 2, Arithmetic: prover.PreferWitnesses, Rounds: 8, Objects: 3})
		close(e.ended)
	}()
	stream := jsonrpc2.NewBufferedStream(streams{in, out}, jsonrpc2.VSCodeObjectCodec{})
	e.conn = jsonrpc2.NewConn(t.Context(), stream, e)
	t.Cleanup(func() {
		e.check(out.Close())
		for range e.ended { // how it ends is for the test to judge
		}
		if strings.Contains(logs.String(), "goroutine") {
			t.Error(logs.String())
		}
		e.check(serverOut.Close())
	})
	return e
}

// start connects an editor that cannot watch files.
func start(t *testing.T) *editor {
	return startWith(t, `{"window": {"workDoneProgress": true}, "textDocument": {"hover": {"contentFormat": ["markdown"]},
		"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}, "codeAction": {"codeActionLiteralSupport": {}}}}`)
}

func startWith(t *testing.T, capabilities string) *editor {
	e := connect(t)
	e.offer = string(ask[json.RawMessage](e, "initialize", json.RawMessage(`{"rootUri": "`+e.uri(".")+`", "capabilities": `+capabilities+`}`)))
	e.tell("initialized", struct{}{})
	return e
}

func (e *editor) check(err error) {
	if e.Helper(); err != nil {
		e.Fatal(err)
	}
}

func (e *editor) Handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) {
	var params struct {
		protocol.PublishDiagnosticsParams
		Message string
		Value   struct{ Kind, Message string }
	}
	if err := json.Unmarshal(*request.Params, &params); err != nil {
		e.Error(err)
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.heard = append(e.heard, request.Method+" "+string(*request.Params))
	switch request.Method {
	case "textDocument/publishDiagnostics":
		e.diagnostics[params.URI] = params.Diagnostics
	case "$/progress":
		e.progress = append(e.progress, params.Value.Kind+" "+params.Value.Message)
	case "window/showMessage":
		e.shown = append(e.shown, params.Message)
	default:
		go func() { _ = conn.Reply(ctx, request.ID, nil) }() // the server may have ended
	}
}

func (e *editor) uri(name string) protocol.DocumentUri {
	if uri, spelt := e.spellings[name]; spelt {
		return uri
	}
	return uriOf(filepath.Join(e.folder, name))
}

func (e *editor) about(name string) protocol.TextDocumentIdentifier {
	return protocol.TextDocumentIdentifier{URI: e.uri(name)}
}

// tell sends a notification, and waits until it has been handled.
func (e *editor) tell(method string, params any) {
	e.check(e.conn.Notify(e.Context(), method, params))
	_ = e.conn.Call(e.Context(), "no/method", nil, nil) // any answer will do
}

func ask[T any](e *editor, method string, params any) (answer T) {
	e.Helper()
	e.check(e.conn.Call(e.Context(), method, params, &answer))
	return answer
}

func (e *editor) store(name, text string) {
	path := filepath.Join(e.folder, name)
	e.check(os.MkdirAll(filepath.Dir(path), 0o777))
	e.check(os.WriteFile(path, []byte(text), 0o600))
}

// write opens a buffer, or changes it.
func (e *editor) write(name, text string) {
	if _, open := e.buffers[name]; open {
		e.tell("textDocument/didChange", protocol.DidChangeTextDocumentParams{
			TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: e.about(name)},
			ContentChanges: []any{protocol.TextDocumentContentChangeEventWhole{Text: text}},
		})
	} else {
		e.tell("textDocument/didOpen", protocol.DidOpenTextDocumentParams{TextDocument: protocol.TextDocumentItem{URI: e.uri(name), Text: text}})
	}
	e.buffers[name] = text
}

func (e *editor) close(name string) {
	delete(e.buffers, name)
	e.tell("textDocument/didClose", protocol.DidCloseTextDocumentParams{TextDocument: e.about(name)})
}

func (e *editor) await(what string, holds func() bool) {
	e.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(5 * time.Millisecond) {
		e.mutex.Lock()
		done := holds()
		e.mutex.Unlock()
		if done {
			return
		}
		if time.Now().After(deadline) {
			e.Fatal("it never happens that ", what)
		}
	}
}

func (e *editor) startSaving(name string) {
	e.await("it is free", func() bool { e.progress = nil; return true })
	e.tell("textDocument/didSave", protocol.DidSaveTextDocumentParams{TextDocument: e.about(name)})
}

// outcome waits for the end of a search, and returns its last word.
func (e *editor) outcome() (last string) {
	e.await("the search ends", func() (ended bool) {
		if len(e.progress) > 0 {
			last, ended = strings.CutPrefix(e.progress[len(e.progress)-1], "end ")
		}
		return ended
	})
	return last
}

func (e *editor) save(name string) string {
	e.startSaving(name)
	return e.outcome()
}

func (e *editor) nameOf(uri protocol.DocumentUri) string {
	name, err := filepath.Rel(string(fileAt(e.folder)), pathOf(uri))
	e.check(err)
	return name
}

func (e *editor) text(name string) string {
	if text, open := e.buffers[name]; open {
		return text
	}
	data, err := os.ReadFile(filepath.Join(e.folder, name))
	e.check(err)
	return string(data)
}

// after returns the position at the end of the first occurrence of some text.
func (e *editor) after(name, before string) protocol.TextDocumentPositionParams {
	head, _, found := strings.Cut(e.text(name), before)
	if !found {
		e.Fatalf("%s lacks %q", name, before)
	}
	lines := strings.Split(head+before, "\n")
	column := len(utf16.Encode([]rune(lines[len(lines)-1])))
	return protocol.TextDocumentPositionParams{TextDocument: e.about(name), Position: protocol.Position{Line: uint32(len(lines) - 1), Character: uint32(column)}}
}

func index(text string, p protocol.Position) int {
	lines := strings.SplitAfter(text, "\n")
	return len(strings.Join(lines[:p.Line], "")) + len(string(utf16.Decode(utf16.Encode([]rune(lines[p.Line]))[:p.Character])))
}

func (e *editor) under(name string, r protocol.Range) string {
	text := e.text(name)
	return text[index(text, r.Start):index(text, r.End)]
}

func (e *editor) apply(changes map[protocol.DocumentUri][]protocol.TextEdit) {
	for _, uri := range slices.Sorted(maps.Keys(changes)) {
		text := e.text(e.nameOf(uri))
		for _, edit := range slices.Backward(changes[uri]) {
			text = text[:index(text, edit.Range.Start)] + edit.NewText + text[index(text, edit.Range.End):]
		}
		e.write(e.nameOf(uri), text)
	}
}

// marks returns the diagnostics of a file, each as "«marked text» message".
func (e *editor) marks(name string) (marks []string) {
	for _, d := range e.diagnostics[e.uri(name)] {
		marks = append(marks, "«"+e.under(name, d.Range)+"» "+d.Message)
	}
	return marks
}

// expect requires a mark that starts with each text, or none at all if no text is given.
func (e *editor) expect(name string, wanted ...string) {
	e.Helper()
	e.mutex.Lock()
	defer e.mutex.Unlock()
	marks := e.marks(name)
	if len(wanted) == 0 && len(marks) > 0 {
		e.Errorf("%s has the marks %q", name, marks)
	}
	for _, start := range wanted {
		if !slices.ContainsFunc(marks, func(mark string) bool { return strings.HasPrefix(mark, start) }) {
			e.Errorf("%s lacks the mark %q among %q", name, start, marks)
		}
	}
}

func (e *editor) hover(name, before string) string {
	return ask[struct{ Contents protocol.MarkupContent }](e, "textDocument/hover", e.after(name, before)).Contents.Value
}

func (e *editor) actions(before string) []protocol.CodeAction {
	const name = "m.qdl"
	at := e.after(name, before).Position
	return ask[[]protocol.CodeAction](e, "textDocument/codeAction", protocol.CodeActionParams{TextDocument: e.about(name), Range: protocol.Range{Start: at, End: at}})
}
