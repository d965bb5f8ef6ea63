package prover

import (
	"cmp"
	"context"
	"slices"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
)

// Hardened is the outcome of [Prover.Harden].
type Hardened struct {
	// Verdict is Rejected if the certificate is damaged or wrong, or has a false call. It is Undecided
	// if a call is left that was not confirmed.
	Verdict checker.Verdict
	Reason  string // why it is not Accepted

	// Certificate is nil unless the checker has accepted these very bytes.
	Certificate []byte

	Replaced int    // the calls that have given way to witnesses
	Left     []Call // the others
}

// Call is an oracle call that has no witness.
type Call struct {
	Theorem string
	Step    int // from 1, in the new certificate if there is one, and else in the given one
	Goal    string
	False   bool   // the goal has a counterexample
	Reason  string // that counterexample, or why no witness was found
}

// Harden rewrites the oracle calls of a certificate as witnesses, and tries to falsify those that
// resist. It needs no model, and changes no other step. The timeout is for each call. The error says
// that the context has ended.
func (p *Prover) Harden(ctx context.Context, data []byte) (*Hardened, error) {
	var c *cert.Certificate
	var calls [][]*call
	err, _ := timely(ctx, func() (err error) {
		c, calls, err = storedCalls(ctx, data)
		return err
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return rejection(err), nil
	}
	if p.examineAll(ctx, slices.Concat(calls...), utmostLevel); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	h := new(Hardened)
	var shifts []int // how far each call that is left has moved
	var unfinished string
	for i, t := range c.Theorems {
		shift := 0
		for _, call := range calls[i] {
			if call.replacement != nil {
				h.Replaced, shift = h.Replaced+1, shift+len(call.replacement)-1
				continue
			}
			h.Left, shifts = append(h.Left, call.left(t.Name)), append(shifts, shift)
			unfinished = cmp.Or(unfinished, call.unfinished)
		}
		c.Theorems[i].Proof = spliced(t.Proof, calls[i])
	}
	switch {
	case slices.ContainsFunc(h.Left, func(call Call) bool { return call.False }):
		h.Verdict, h.Reason = checker.Rejected, "an oracle call is false"
	case unfinished != "":
		h.Verdict, h.Reason = checker.Undecided, unfinished
	default:
		if err := p.submit(ctx, c, h); err != nil {
			return nil, err
		}
	}
	if h.Certificate != nil {
		for k, shift := range shifts {
			h.Left[k].Step += shift
		}
	}
	return h, nil
}

func rejection(cause error) *Hardened {
	return &Hardened{Verdict: checker.Rejected, Reason: cause.Error()}
}

// storedCalls returns the calls of each theorem, if the rules accept all steps. A call whose listing
// is wrong must not be mended by a witness.
func storedCalls(ctx context.Context, data []byte) (*cert.Certificate, [][]*call, error) {
	c, err := cert.Decode(data)
	if err != nil {
		return nil, nil, err
	}
	if err := checker.Replay(c, func(checker.Replayed) error { return ctx.Err() }); err != nil {
		return nil, nil, err
	}
	calls := make([][]*call, len(c.Theorems))
	for i, t := range c.Theorems {
		if calls[i], err = callsOf(c.Signature, t.Statement, t.Proof); err != nil {
			return nil, nil, err
		}
	}
	return c, calls, nil
}

func (c *call) left(theorem string) Call {
	left := Call{Theorem: theorem, Step: c.index + 1, Goal: c.goal.Sequent().String(), Reason: cmp.Or(c.resistance, c.unfinished)}
	if c.falsity != nil {
		left.False, left.Reason = true, counterexampleOf(c.falsity)
	}
	return left
}

// submit fills in the checker's verdict on the new certificate.
func (p *Prover) submit(ctx context.Context, c *cert.Certificate, h *Hardened) error {
	data, err := cert.Encode(c)
	if err != nil {
		h.Verdict, h.Reason = checker.Undecided, "the new certificate cannot be written: "+err.Error()
		return nil
	}
	p.checking.Lock()
	defer p.checking.Unlock()
	result, err := p.checkOnCores(ctx, c, data)
	if wantsSolver(err) {
		result.Reason, err = "Z3 is not installed, and would confirm the calls that are left", nil
	}
	if h.Verdict, h.Reason = result.Verdict, result.Reason; h.Verdict == checker.Accepted {
		h.Certificate = data
	}
	return cmp.Or(err, ctx.Err())
}
