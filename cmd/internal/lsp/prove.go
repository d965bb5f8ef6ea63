package lsp

import (
	"context"
	"fmt"
	"maps"
	"slices"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
)

// proof is what is kept of a proved theorem from one save to the next.
type proof struct {
	certificate []byte
	guesses     guesses
}

// prove starts a search on a model that was just loaded. With reuse, it takes the proofs that are
// still current from earlier searches, and from the certificate beside the model.
func (s *server) prove(m *model, reuse bool) {
	if m.loaded == nil {
		return
	}
	if s.prover == nil {
		p, err := prover.New(s.options)
		if err != nil {
			s.notify(protocol.ServerWindowShowMessage, protocol.ShowMessageParams{Type: protocol.MessageTypeError, Message: err.Error()})
			return
		}
		s.prover = p
	}
	m.findings = slices.DeleteFunc(m.findings, finding.isReminder)
	s.publish()
	var request prover.Request
	if reuse {
		for _, name := range slices.Sorted(maps.Keys(m.proofs)) {
			request.Earlier = append(request.Earlier, m.proofs[name].certificate)
		}
	}
	ctx, cancel := context.WithCancel(s.ctx)
	s.started++
	s.running++
	token, loaded, title := fmt.Sprint("qdl-", s.started), m.loaded, "Proving "+m.name
	m.cancel, m.token = cancel, token
	p, shown := s.prover, s.client.progress
	s.searches.Go(func() {
		if reuse && m.path != "" {
			if stored, err := readFile(withEnding(m.path, ".qcert"), cert.MaxBytes); err == nil {
				request.Earlier = append(request.Earlier, stored)
			}
		}
		bar := &progress{server: s, token: token, total: len(loaded.Theorems())}
		if shown {
			bar.begin(ctx, title)
		}
		request.Progress = bar.report
		err := p.Each(ctx, loaded, request, func(t prover.Theorem, certificate []byte) {
			s.handIn(ctx, m, t, certificate)
			bar.count(t)
		})
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if ctx.Err() == nil {
			m.stop()
		}
		if s.running--; s.running == 0 {
			p.Close()
			s.prover = nil
		}
		bar.end(err != nil)
	})
}

// handIn shows the outcome for a theorem, unless an edit has come first.
func (s *server) handIn(ctx context.Context, m *model, t prover.Theorem, certificate []byte) {
	onSolver := true
	if c, err := cert.Decode(certificate); err == nil {
		onSolver = slices.Contains(report.RestingOnSolver(c), t.Name)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() { s.survive("showing "+t.Name, recover()) }()
	if ctx.Err() != nil {
		return
	}
	if t.Status == prover.Proved {
		kept := proof{certificate, m.proofs[t.Name].guesses}
		if t.Reused {
			t.Invariants = kept.guesses.recall(m.loaded.File(), t.Name)
		} else {
			kept.guesses = guessesOf(m.loaded.File(), t)
		}
		m.proofs[t.Name] = kept
	}
	m.findings = append(m.findings, m.findingsOf(t, onSolver)...)
	s.publish()
}
