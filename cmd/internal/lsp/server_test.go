package lsp

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"
	"pgregory.net/rapid"

	"github.com/qdl-prover/qdl/prover"
)

const requestFailed = -32803

func (e *editor) code(method, params string) int64 {
	if refusal, ok := errors.AsType[*jsonrpc2.Error](e.conn.Call(e.Context(), method, json.RawMessage(params), nil)); ok {
		return refusal.Code
	}
	return 0
}

func TestEachRequestOutOfPlaceGetsItsError(t *testing.T) {
	e := connect(t)
	for _, c := range []struct {
		method, params string
		code           int64
	}{
		{"textDocument/hover", "{}", -32002},
		{"initialize", "[1]", jsonrpc2.CodeInvalidParams},
		{"initialize", "{}", 0},
		{"initialize", "{}", jsonrpc2.CodeInvalidRequest},
		{"textDocument/moniker", "{}", jsonrpc2.CodeMethodNotFound},
		{"textDocument/hover", `{"textDocument": {"uri": "file:///%zz"}}`, jsonrpc2.CodeInvalidParams},
		{"textDocument/hover", `{"position": {"line": -1}}`, jsonrpc2.CodeInvalidParams},
		{"textDocument/didOpen", `{"textDocument": {"uri": "untitled:1", "text": "import \"a.qdl\";"}}`, 0},
		{"textDocument/definition", `{"textDocument": {"uri": "untitled:1"}, "position": {"line": 0, "character": 9}}`, 0},
		{"textDocument/didChange", `{"textDocument": {"uri": "untitled:2"}, "contentChanges": []}`, jsonrpc2.CodeInvalidParams},
		{"textDocument/rename", `{"textDocument": {"uri": "untitled:1"}, "newName": "a"}`, requestFailed},
		{"workspace/executeCommand", `{"command": "qdl.prove", "arguments": ["untitled:1"]}`, requestFailed},
		{"textDocument/didSave", "null", jsonrpc2.CodeInvalidParams},
		{"workspace/executeCommand", `{"command": "qdl.proveAfresh", "arguments": [7]}`, jsonrpc2.CodeInvalidParams},
		{"shutdown", "null", 0},
		{"textDocument/hover", "{}", jsonrpc2.CodeInvalidRequest},
	} {
		if got := e.code(c.method, c.params); got != c.code {
			t.Errorf("%s %s: the code is %d, not %d", c.method, c.params, got, c.code)
		}
	}
	e.check(e.conn.Notify(t.Context(), "exit", nil))
	e.check(<-e.ended)
}

func framed(body string) string { return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body) }

func TestABrokenHeaderEndsTheServerAsAnEarlyExitDoes(t *testing.T) {
	for _, input := range []string{"", "hello\r\n\r\n", "Content-Length: 99999999999\r\n\r\n", "Content-Length: 9\r\n\r\n{", framed(`{"method": "exit"}`)} {
		if err := Serve(t.Context(), strings.NewReader(input), io.Discard, io.Discard, prover.Options{}); !errors.Is(err, ErrAbandoned) {
			t.Errorf("%q: %v", input, err)
		}
	}
}

func TestAnIllFormedMessageGetsAnErrorAndTheSessionGoesOn(t *testing.T) {
	const invalid, unparsed = jsonrpc2.CodeInvalidRequest, jsonrpc2.CodeParseError
	rest := framed(`{"id": 9, "result": 2}`) + framed(`{"id": 1, "method": "initialize", "params": {}}`) + framed(`{"id": 2, "method": "shutdown"}`)
	for body, code := range map[string]int{
		"": unparsed, "{": unparsed, "}" + strings.Repeat(" ", 9000): unparsed,
		"null": invalid, "[]": invalid, "7": invalid, `{"id": 1}`: invalid, `{"id": {}, "method": "exit"}`: invalid,
	} {
		var out strings.Builder
		err := Serve(t.Context(), strings.NewReader(framed(body)+rest), &out, io.Discard, prover.Options{})
		if got := out.String(); err != nil || !strings.Contains(got, fmt.Sprintf(`"id":null,"error":{"code":%d,`, code)) || strings.Count(got, `"error"`) != 1 {
			t.Errorf("%.30q: %v\n%s", body, err, got)
		}
	}
}

// damaged draws a model with some pieces cut out and others put in.
func damaged(t *rapid.T) string {
	text := []rune(rapid.SampledFrom([]string{library + scoped, scripted}).Draw(t, "model"))
	pieces := strings.Split("( ) { } [ ] , : ; . @ \" /* // * \r \r\r\n \u2028 \x00 \ufeff 😀 \\u{ forall enum proof import theorem @invariant( while", " ")
	for range rapid.IntRange(0, 12).Draw(t, "changes") {
		from := rapid.IntRange(0, len(text)).Draw(t, "from")
		to := min(from+rapid.IntRange(0, 200).Draw(t, "cut"), len(text))
		text = []rune(string(text[:from]) + rapid.SampledFrom(pieces).Draw(t, "piece") + string(text[to:]))
	}
	return string(text)
}

func TestNoTextOrPositionFailsARequest(t *testing.T) {
	e := start(t)
	rapid.Check(t, func(t *rapid.T) {
		text := damaged(t)
		e.write("m.qdl", text)
		at := protocol.Position{Line: rapid.Uint32Range(0, 12).Draw(t, "line"), Character: rapid.Uint32().Draw(t, "column")}
		if rapid.Bool().Draw(t, "inside") {
			at.Character %= 80
		}
		params, _ := json.Marshal(map[string]any{"textDocument": e.about("m.qdl"), "position": at, "range": protocol.Range{Start: at}, "newName": "k"})
		for _, method := range strings.Fields("hover definition completion documentSymbol formatting codeAction codeLens references prepareRename rename") {
			if code := e.code("textDocument/"+method, string(params)); code != 0 && (code != requestFailed || !strings.HasSuffix(method, "ename")) {
				t.Fatalf("%s fails with %d", method, code)
			}
		}
		file := newText([]byte(text), text)
		for offset := range file.source {
			file.outline().UseAt(offset)
			file.outline().Bound(offset)
			file.outline().Hint(offset, "")
			if span := file.outline().Part(offset); span.Start > offset || span.End < offset {
				t.Fatalf("the part at %d is %v", offset, span)
			}
			added := strings.HasSuffix(file.source[:offset], "\u2028") // the \n after a line end that the lexer refuses
			if back := file.offset(file.position(offset)); back != offset && !added && !strings.Contains(text, "\x00") {
				t.Fatalf("%d comes back as %d", offset, back)
			}
		}
	})
}
