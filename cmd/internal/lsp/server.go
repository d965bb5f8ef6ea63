// Package lsp is the language server behind qdl lsp. It reads a model again whenever one of its texts
// changes, in a buffer or on disk, and proves it at each save. It writes no file: proofs are kept in
// memory, and changes go to the editor as edits.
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
	"sync"

	"github.com/sourcegraph/jsonrpc2"
	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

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

	tasks sync.WaitGroup // the searches, and the look at the files

	mutex     sync.Mutex
	conn      *jsonrpc2.Conn
	client    client
	workspace folders
	watched   map[string]bool // the folders outside it that the editor watches; nil if it watches nothing
	shutDown  bool
	prover    *prover.Prover // nil unless a search runs, so an idle server holds no solver and none of its answers
	open      documents
	models    map[fileID]*model
	published map[protocol.DocumentUri]*protocol.PublishDiagnosticsParams
	running   int // searches
	started   int // searches so far
}

// failure says why a well-formed request cannot be met.
type failure string

func (f failure) Error() string { return string(f) }

// Serve speaks the Language Server Protocol until the editor says exit, the input ends or the context
// does. It leaves no solver running.
func Serve(ctx context.Context, in io.Reader, out, logs io.Writer, options prover.Options) error {
	s := &server{options: options, log: log.New(logs, "qdl lsp: ", 0), models: map[fileID]*model{}}
	s.ctx, s.exit = context.WithCancel(ctx)
	s.handler = s.methods()
	s.mutex.Lock()
	s.conn = jsonrpc2.NewConn(context.WithoutCancel(ctx), newStream(in, out, s.log), jsonrpc2.HandlerWithError(s.handle), jsonrpc2.SetLogger(s.log))
	s.mutex.Unlock()
	s.tasks.Go(s.poll)
	select {
	case <-s.conn.DisconnectNotify():
	case <-s.ctx.Done():
	}
	s.mutex.Lock()
	s.exit() // from here on, no message is handled
	s.mutex.Unlock()
	s.tasks.Wait()
	if !s.shutDown {
		return ErrAbandoned
	}
	return nil
}

func (s *server) methods() *protocol.Handler {
	return &protocol.Handler{
		Initialize:  s.initialize,
		Initialized: s.initialized,
		Shutdown:    s.shutdown,

		TextDocumentDidOpen:                s.didOpen,
		TextDocumentDidChange:              s.didChange,
		TextDocumentDidSave:                s.didSave,
		TextDocumentDidClose:               s.didClose,
		WorkspaceDidChangeWatchedFiles:     s.didChangeFiles,
		WorkspaceDidChangeWorkspaceFolders: s.didChangeFolders,
		WindowWorkDoneProgressCancel:       s.cancelSearch,

		TextDocumentHover:          s.hover,
		TextDocumentDefinition:     s.definition,
		TextDocumentReferences:     s.references,
		TextDocumentPrepareRename:  s.prepareRename,
		TextDocumentRename:         s.rename,
		TextDocumentCodeLens:       s.codeLenses,
		TextDocumentCompletion:     s.completion,
		TextDocumentDocumentSymbol: s.documentSymbols,
		TextDocumentFormatting:     s.formatting,
		TextDocumentCodeAction:     s.codeActions,
		WorkspaceExecuteCommand:    s.executeCommand,
	}
}

// handle answers one message. A fault in that is an error of this message alone.
func (s *server) handle(_ context.Context, _ *jsonrpc2.Conn, request *jsonrpc2.Request) (result any, err error) {
	const codeNotInitialized, codeRequestFailed = -32002, -32803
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
	case s.handler.IsInitialized() && request.Method == protocol.MethodInitialize:
		return nil, refusal(jsonrpc2.CodeInvalidRequest, "initialize may be sent only once")
	case !request.Notif:
		s.refresh() // so that no answer tells of a text that is gone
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
	case errors.As(err, new(failure)):
		return nil, refusal(codeRequestFailed, err.Error())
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

// ask sends a request whose answer changes nothing, and does not wait for it.
func (s *server) ask(method protocol.Method, params any) {
	_, _ = s.conn.DispatchCall(s.ctx, method, params)
}

func (s *server) shutdown(*glsp.Context) error {
	s.shutDown = true
	for _, m := range s.models {
		m.stop(everyTheorem)
	}
	return nil
}
