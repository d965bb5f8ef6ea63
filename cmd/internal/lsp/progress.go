package lsp

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/prover"
)

// progress tells the editor how far one search is. It is silent unless the editor has agreed to that.
type progress struct {
	server *server
	token  string
	total  int
	agreed bool

	mutex        sync.Mutex
	done, proved int
}

func (p *progress) send(value any) {
	if p.agreed {
		p.server.notify(protocol.MethodProgress, protocol.ProgressParams{Token: protocol.ProgressToken{Value: p.token}, Value: value})
	}
}

func (p *progress) begin(ctx context.Context, title string) {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	ask := protocol.WorkDoneProgressCreateParams{Token: protocol.ProgressToken{Value: p.token}}
	p.agreed = p.server.conn.Call(ctx, protocol.ServerWindowWorkDoneProgressCreate, ask, nil) == nil
	p.send(protocol.WorkDoneProgressBegin{Kind: "begin", Title: title, Cancellable: new(true), Percentage: new(protocol.UInteger(0))})
}

func (p *progress) report(theorem, activity string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if activity != "" {
		p.send(protocol.WorkDoneProgressReport{Kind: "report", Message: new(theorem + ": " + activity), Percentage: new(protocol.UInteger(100 * p.done / p.total))})
	}
}

func (p *progress) count(t prover.Theorem) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.done++; t.Status == prover.Proved {
		p.proved++
	}
}

func (p *progress) end(cancelled bool) {
	message := fmt.Sprintf("%d of %d proved", p.proved, p.total)
	if cancelled {
		message = "cancelled"
	}
	p.send(protocol.WorkDoneProgressEnd{Kind: "end", Message: &message})
}

// cancelSearch reads the token itself, because the library's type for it decodes to nothing.
func (s *server) cancelSearch(message *glsp.Context, _ *protocol.WorkDoneProgressCancelParams) error {
	var params struct{ Token string }
	if err := json.Unmarshal(message.Params, &params); err != nil {
		return err
	}
	for _, m := range s.models {
		m.stopThose(func(_ string, running *search) bool { return running.token == params.Token })
	}
	return nil
}
