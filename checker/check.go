package checker

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/internal/promptly"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/spec"
)

// Verdict is the outcome of a check.
type Verdict string

// The verdicts.
const (
	Accepted  Verdict = "accepted"  // every theorem of the certificate is valid
	Rejected  Verdict = "rejected"  // the certificate is damaged, wrong or not the model's
	Undecided Verdict = "undecided" // no fault was found, but an oracle call was not confirmed
)

// Result is the audit record of one certificate.
type Result struct {
	SHA256       string         `json:"sha256"`
	Verdict      Verdict        `json:"verdict"`
	Reason       string         `json:"reason"`
	Declarations string         `json:"declarations"`
	Theorems     []Statement    `json:"theorems"`
	Steps        int            `json:"steps"`
	OracleCalls  int            `json:"oracle_calls"`
	Quantified   int            `json:"quantified_calls"` // the oracle calls on which solvers err most
	Witnesses    int            `json:"witnesses"`
	Rules        map[string]int `json:"rules"`   // how often each rule was applied
	Solvers      []SolverUse    `json:"solvers"` // empty if none was asked

	// NoSolverTrusted says that the certificate is accepted and has no oracle call.
	NoSolverTrusted bool `json:"no_solver_trusted"`

	Rejection *Rejection `json:"rejection,omitempty"` // if a theorem is at fault
}

// Refusal returns the result that rejects for a reason, with nothing counted.
func Refusal(reason string) Result {
	return Result{Verdict: Rejected, Reason: reason, Theorems: []Statement{}, Rules: map[string]int{}, Solvers: []SolverUse{}}
}

// SolverUse says how many oracle calls one solver confirmed.
type SolverUse struct {
	Name      string `json:"name"`
	Version   string `json:"version"`
	Confirmed int    `json:"confirmed"`
}

// Options configure a Checker. The zero value asks Z3, on all cores.
type Options struct {
	Solvers   []string      // as for oracle.Find; each must confirm each call
	AnySolver bool          // one confirmation is enough, if no solver refutes the call
	NoOracle  bool          // trust no solver: a certificate with an oracle call is undecided
	Timeout   time.Duration // for each search of a solver; 0 means 60 s
	Jobs      int           // calls at a time; 0 means the number of cores
}

// Checker checks certificates, one at a time. It keeps its solvers alive between them.
type Checker struct {
	options Options
	pools   []*oracle.Pool // one for each solver, once a certificate has had a call
}

// maxJobs bounds the processes of one solver.
const maxJobs = 1024

// New returns a checker. It looks for solvers only when a certificate needs them.
func New(options Options) *Checker {
	if len(options.Solvers) == 0 {
		options.Solvers = []string{"z3"}
	}
	options.Timeout = cmp.Or(options.Timeout, time.Minute)
	options.Jobs = min(max(cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)), 1), maxJobs)
	return &Checker{options: options}
}

// Close ends the solvers.
func (c *Checker) Close() {
	for _, pool := range c.pools {
		pool.Close()
	}
}

// Check decodes a certificate, replays its proofs and asks the oracle again. With a model, each
// theorem of the model must be in the certificate.
//
// When ctx ends it returns at once, with the verdict Undecided. The data may then still be read for
// a while. The error is an *oracle.NotFoundError: the check could not be made, and is Undecided too.
func (c *Checker) Check(ctx context.Context, data []byte, model *spec.File) (Result, error) {
	result, err := c.check(ctx, data, model)
	if len(data) <= cert.MaxBytes { // beyond that, the caller may have stopped reading
		result.SHA256 = fmt.Sprintf("%x", sha256.Sum256(data))
	}
	var open *undecided
	var missing *oracle.NotFoundError
	switch {
	case err == nil:
		result.Verdict, result.NoSolverTrusted = Accepted, result.OracleCalls == 0
	case errors.As(err, &missing):
		result.Verdict, result.Reason = Undecided, "no solver"
		return result, err
	case errors.As(err, &open):
		result.Verdict, result.Reason = Undecided, err.Error()
	default:
		result.Verdict, result.Reason = Rejected, err.Error()
		errors.As(err, &result.Rejection)
	}
	return result, nil
}

func (c *Checker) check(ctx context.Context, data []byte, model *spec.File) (Result, error) {
	e, finished := promptly.Run(ctx, func() *examination {
		e := &examination{result: Refusal("")}
		e.err = e.examine(ctx, data, model)
		return e
	})
	switch {
	case !finished:
		return Refusal(""), &undecided{interrupted}
	case e.err != nil || len(e.calls) == 0:
		return e.result, e.err
	case c.options.NoOracle:
		return e.result, &undecided{"it has oracle calls, and no solver is trusted; run qdl harden on it, or prove it with --no-oracle"}
	}
	if err := c.findSolvers(); err != nil {
		return e.result, err
	}
	uses, err := c.confirm(ctx, e.calls)
	e.result.Solvers = uses
	if rejection, ok := errors.AsType[*Rejection](err); ok {
		rejection.Goal, _ = promptly.Run(ctx, func() *Sequent { return goalAt(ctx, e.certificate, rejection.Theorem, rejection.Step) })
	}
	return e.result, err
}

// examination is all of a check that needs no solver.
type examination struct {
	result      Result
	certificate *cert.Certificate
	calls       []Call
	err         error
}

func (e *examination) examine(ctx context.Context, data []byte, model *spec.File) error {
	certificate, err := cert.Decode(data)
	if err != nil {
		return err
	}
	statements, err := Statements(certificate)
	if err != nil {
		return err
	}
	e.certificate = certificate
	e.result.Declarations, e.result.Theorems = certificate.Signature.String(), statements
	if model != nil {
		if err := covers(certificate, model); err != nil {
			return err
		}
	}
	return Replay(certificate, func(r Replayed) error {
		e.count(r)
		if ctx.Err() != nil {
			return &undecided{interrupted}
		}
		return nil
	})
}

func (e *examination) count(r Replayed) {
	e.calls = r.appendCall(e.calls)
	e.result.Steps++
	e.result.Rules[r.Step().Rule]++
	e.result.OracleCalls, e.result.Witnesses = len(e.calls), e.result.Rules["witness"]
	if r.Query != nil && oracle.Quantified(r.Query.Text) {
		e.result.Quantified++
	}
}

func (c *Checker) findSolvers() error {
	if c.pools != nil {
		return nil
	}
	var pools []*oracle.Pool
	for _, name := range c.options.Solvers {
		solver, err := oracle.Find(name)
		if err != nil {
			return err
		}
		pools = append(pools, oracle.NewPool(solver, c.options.Jobs))
	}
	c.pools = pools
	return nil
}

// goalAt finds the goal of a step by replaying once more: to keep that of every call would take
// memory without bound.
func goalAt(ctx context.Context, certificate *cert.Certificate, theorem string, step int) *Sequent {
	var goal *Sequent
	_ = Replay(certificate, func(r Replayed) error { // it has passed before
		if r.Theorem.Name == theorem && r.Index+1 == step {
			goal = &r.Goal
		}
		return ctx.Err()
	})
	return goal
}
