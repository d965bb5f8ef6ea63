package oracle

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"time"
)

// Pool runs scripts on up to a fixed number of processes of one solver, which it starts when they
// are first needed. Its methods may be called from many goroutines.
type Pool struct {
	solver Solver
	slots  chan struct{} // one token for each script that is running
	idle   chan *process
	name   atomic.Pointer[string] // what a solver of no known dialect calls itself, once it has been asked
}

// NewPool returns a pool of at most jobs processes.
func NewPool(solver Solver, jobs int) *Pool {
	jobs = max(jobs, 1)
	return &Pool{solver: solver, slots: make(chan struct{}, jobs), idle: make(chan *process, jobs)}
}

// Close ends the processes. Call it once no script is running.
func (p *Pool) Close() {
	for len(p.idle) > 0 {
		(<-p.idle).stop()
	}
}

// Run runs an SMT-LIB script in a fresh solver state, and returns the lines that it printed.
// The solver is killed if the script takes longer than the limit, or when ctx ends.
func (p *Pool) Run(ctx context.Context, script string, limit time.Duration) ([]string, error) {
	lines, _, err := p.run(ctx, script, limit, 0)
	return lines, err
}

// From Z3 5.0, the SMT core calls nlsat and ignores its limit of effort unless this is set.
// It outlives (reset). Earlier releases refuse it, and go on.
const checkAssignmentOff = "(set-option :smt.arith.nl.nra_check_assignment false)\n"

// run also ends the script after a share of processor time other than 0, and returns the process
// that got it, if one did.
func (p *Pool) run(ctx context.Context, script string, limit, share time.Duration) ([]string, *process, error) {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	child, err := p.take(ctx, limit)
	if err != nil {
		return nil, nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if share > 0 {
		go watch(ctx, child.cmd.Process, child.served, share, cancel)
	}
	staysAlive := p.solver.dialect != standard
	lines, err := child.run(ctx, script, staysAlive)
	if err == nil && staysAlive {
		p.idle <- child
	}
	return lines, child, err
}

// take returns an idle process, or starts one.
func (p *Pool) take(ctx context.Context, limit time.Duration) (*process, error) {
	select {
	case child := <-p.idle:
		return child, nil
	default:
	}
	child, err := start(p.solver)
	if err != nil || p.solver.dialect != z3 {
		return child, err
	}
	ctx, cancel := context.WithTimeout(ctx, max(limit, time.Minute))
	defer cancel()
	_, err = child.run(ctx, checkAssignmentOff, true)
	return child, err
}

// watch cancels a script once its process may have had a share of a processor, beyond what it had before.
func watch(ctx context.Context, p *os.Process, before, share time.Duration, cancel func()) {
	started := time.Now()
	for ctx.Err() == nil && userTime(p, before+time.Since(started)) < before+share {
		time.Sleep(20 * time.Millisecond)
	}
	cancel()
}

// Version returns the version that the solver reports, or "unknown" if it does not within
// the limit or ten seconds.
func (p *Pool) Version(ctx context.Context, limit time.Duration) string {
	lines, err := p.Run(ctx, "(get-info :version)\n", min(limit, 10*time.Second))
	if err != nil || len(lines) != 1 {
		return "unknown"
	}
	var version string
	if _, err := fmt.Sscanf(lines[0], "(:version %q)", &version); err != nil {
		return "unknown"
	}
	return strings.Trim(fmt.Sprintf("%+.80q", version), `"`)
}
