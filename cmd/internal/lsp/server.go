// Package lsp is the language server behind qdl lsp. It reads a model again at each edit, and proves
// it at each save. It writes no file: proofs are kept in memory, and changes go to the editor as edits.
//
// Messages are handled one at a time, under one lock. Searches run beside them, on immutable models,
// and take the lock to hand in each result.
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
)

// ErrAbandoned says that the editor left, or sent a broken header, before it asked for a shutdown.
var ErrAbandoned = errors.New("the editor left without a shutdown")

type server struct {
	ctx     context.Context
	exit    context.CancelFunc
	options prover.Options
	log     *log.Logger
	handler *protocol.Handler

	searches sync.WaitGroup

	mutex     sync.Mutex
	conn      *jsonrpc2.Conn
	client    client
	shutDown  bool
	prover    *prover.Prover // nil unless a search runs, so an idle server holds no solver and none of its answers
	open      documents
	models    map[fileID]*model
	published map[protocol.DocumentUri]*protocol.PublishDiagnosticsParams
	running   int // searches
	started   int // searches so far
}

// client says what the editor can show.
type client struct{ progress, markdown, nestedOutline bool }

// Serve speaks the Language Server Protocol until the editor says exit, the input ends or the context
// does. It leaves no solver running.
func Serve(ctx context.Context, in io.Reader, out, logs io.Writer, options prover.Options) error {
	s := &server{options: options, log: log.New(logs, "qdl lsp: ", 0), open: documents{}, models: map[fileID]*model{}}
	s.ctx, s.exit = context.WithCancel(ctx)
	s.handler = s.methods()
	s.mutex.Lock()
	s.conn = jsonrpc2.NewConn(context.WithoutCancel(ctx), newStream(in, out, s.log), jsonrpc2.HandlerWithError(s.handle), jsonrpc2.SetLogger(s.log))
	s.mutex.Unlock()
	select {
	case <-s.conn.DisconnectNotify():
	case <-s.ctx.Done():
	}
	s.mutex.Lock()
	s.exit() // from here on, no message is handled
	s.mutex.Unlock()
	s.searches.Wait()
	if !s.shutDown {
		return ErrAbandoned
	}
	return nil
}

func (s *server) methods() *protocol.Handler {
	return &protocol.Handler{
		Initialize:  s.initialize,
		Initialized: func(*glsp.Context, *protocol.InitializedParams) error { return nil },
		Shutdown:    s.shutdown,

		TextDocumentDidOpen:            s.didOpen,
		TextDocumentDidChange:          s.didChange,
		TextDocumentDidSave:            s.didSave,
		TextDocumentDidClose:           s.didClose,
		WorkspaceDidChangeWatchedFiles: s.didChangeFiles,
		WindowWorkDoneProgressCancel:   s.cancelSearch,

		TextDocumentHover:          s.hover,
		TextDocumentDefinition:     s.definition,
		TextDocumentCompletion:     s.completion,
		TextDocumentDocumentSymbol: s.documentSymbols,
		TextDocumentFormatting:     s.formatting,
		TextDocumentCodeAction:     s.codeActions,
		WorkspaceExecuteCommand:    s.executeCommand,
	}
}

// handle answers one message. A fault in that is an error of this message alone.
func (s *server) handle(_ context.Context, _ *jsonrpc2.Conn, request *jsonrpc2.Request) (result any, err error) {
	const codeNotInitialized = -32002
	refusal := func(code int64, message string) error { return &jsonrpc2.Error{Code: code, Message: message} }
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() {
		if s.survive(request.Method, recover()) {
			result, err = nil, refusal(jsonrpc2.CodeInternalError, "this is a bug of qdl lsp; its log has more")
		}
	}()
	switch {
	case request.Method == protocol.MethodExit:
		s.exit()
		return nil, nil
	case s.shutDown || s.ctx.Err() != nil:
		return nil, refusal(jsonrpc2.CodeInvalidRequest, "the server is shut down")
	case !s.handler.IsInitialized() && request.Method != protocol.MethodInitialize:
		return nil, refusal(codeNotInitialized, "the first request must be initialize")
	}
	message := glsp.Context{Method: request.Method}
	if request.Params != nil {
		message.Params = *request.Params
	}
	switch result, known, wellFormed, err := s.handler.Handle(&message); {
	case !known && request.Notif:
		return nil, nil
	case !known:
		return nil, refusal(jsonrpc2.CodeMethodNotFound, fmt.Sprintf("there is no method %q", request.Method))
	case !wellFormed || err != nil:
		return nil, refusal(jsonrpc2.CodeInvalidParams, fmt.Sprint(err))
	default:
		return result, nil
	}
}

// survive logs what recover has returned, and reports whether there was a panic.
func (s *server) survive(doing string, fault any) bool {
	if fault != nil {
		s.log.Printf("%s: %v\n%s", doing, fault, debug.Stack())
	}
	return fault != nil
}

// notify tells the editor something. If that fails the editor is gone, and the input ends too.
func (s *server) notify(method protocol.Method, params any) { _ = s.conn.Notify(s.ctx, method, params) }

func isSet(flag *bool) bool { return flag != nil && *flag }

func (s *server) initialize(_ *glsp.Context, params *protocol.InitializeParams) (any, error) {
	if window := params.Capabilities.Window; window != nil {
		s.client.progress = isSet(window.WorkDoneProgress)
	}
	if can := params.Capabilities.TextDocument; can != nil {
		s.client.markdown = can.Hover != nil && slices.Contains(can.Hover.ContentFormat, protocol.MarkupKindMarkdown)
		s.client.nestedOutline = can.DocumentSymbol != nil && isSet(can.DocumentSymbol.HierarchicalDocumentSymbolSupport)
	}
	capabilities := s.handler.CreateServerCapabilities()
	capabilities.TextDocumentSync = protocol.TextDocumentSyncOptions{
		OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: protocol.SaveOptions{IncludeText: new(false)},
	}
	capabilities.CompletionProvider = &protocol.CompletionOptions{TriggerCharacters: []string{"@"}}
	capabilities.ExecuteCommandProvider = &protocol.ExecuteCommandOptions{Commands: []string{proveAfresh}}
	return protocol.InitializeResult{Capabilities: capabilities, ServerInfo: &protocol.InitializeResultServerInfo{Name: "qdl", Version: new(audit.Version())}}, nil
}

func (s *server) shutdown(*glsp.Context) error {
	s.shutDown = true
	for _, m := range s.models {
		m.stop()
	}
	return nil
}
