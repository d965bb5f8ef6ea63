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

// everyTheorem stands in the place of a theorem's name for all of a model.
const everyTheorem = ""

// search is one that is running.
type search struct {
	cancel context.CancelFunc
	token  string // names it in its progress
}

// overlap reports whether two choices have a theorem in common.
func overlap(a, b string) bool { return a == b || a == everyTheorem || b == everyTheorem }

// stop ends the searches that work on a theorem.
func (m *model) stop(theorem string) {
	m.stopThose(func(other string, _ *search) bool { return overlap(theorem, other) })
}

func (m *model) stopThose(chosen func(theorem string, running *search) bool) {
	for theorem, running := range m.searches {
		if chosen(theorem, running) {
			running.cancel()
			delete(m.searches, theorem)
		}
	}
}

// prove starts a search for a theorem, in the place of any that works on it. The marks of the other
// theorems stay. With reuse, it takes the proofs that are still current from earlier searches, and from
// the certificate beside the model.
func (s *server) prove(m *model, theorem string, reuse bool) {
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
	m.stop(theorem)
	m.findings = slices.DeleteFunc(m.findings, func(f finding) bool { return overlap(theorem, f.theorem) })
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
	token, loaded, path := fmt.Sprint("qdl-", s.started), m.loaded, m.path
	title, total := "Proving "+m.name, len(loaded.Theorems())
	if theorem != everyTheorem {
		request.Theorems, title, total = []string{theorem}, title+": "+theorem, 1
	}
	m.searches[theorem] = &search{cancel, token}
	p, shown := s.prover, s.client.Window.WorkDoneProgress
	s.tasks.Go(func() {
		if reuse && path != "" {
			if stored, err := readFile(withEnding(path, ".qcert"), cert.MaxBytes); err == nil {
				request.Earlier = append(request.Earlier, stored)
			}
		}
		bar := &progress{server: s, token: token, total: total}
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
			m.stop(theorem)
		}
		if s.running--; s.running == 0 {
			p.Close()
			s.prover = nil
		}
		bar.end(err != nil)
	})
}

// handIn shows the outcome for a theorem, unless a change has come first, be it one that nothing has
// told of yet.
func (s *server) handIn(ctx context.Context, m *model, t prover.Theorem, certificate []byte) {
	onSolver := true
	if c, err := cert.Decode(certificate); err == nil {
		onSolver = slices.Contains(report.RestingOnSolver(c), t.Name)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() { s.survive("showing "+t.Name, recover()) }()
	if ctx.Err() == nil && !m.catchUp(s.open) {
		s.refresh()
		m.stop(everyTheorem)
	}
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
