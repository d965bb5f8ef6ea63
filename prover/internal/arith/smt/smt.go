// Package smt runs the prover's scripts on Z3, bounded by counted effort and not by the clock, so
// that the same script always gets the same answer. The clock only aborts, through the context.
package smt

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/cores"
)

// Effort is an amount of solver work, in units of Z3's rlimit. A million take about half a second.
type Effort int

// Session is a pool of Z3 processes that remembers its answers. Many goroutines may share it.
// Nil stands for a machine without Z3, and answers nothing.
type Session struct {
	pool    *oracle.Pool
	slots   chan struct{} // one token for each script that is running
	mutex   sync.Mutex
	answers map[[sha256.Size]byte][]string

	satisfied map[[sha256.Size]byte]bool // the queries to which some search has said sat
}

// Open finds Z3, and returns a session that runs up to jobs scripts at a time.
func Open(jobs int) (*Session, error) {
	solver, err := oracle.Find("z3")
	if err != nil {
		return nil, err
	}
	return &Session{
		pool: oracle.NewPool(solver, jobs), slots: make(chan struct{}, max(jobs, 1)),
		answers: map[[sha256.Size]byte][]string{}, satisfied: map[[sha256.Size]byte]bool{},
	}, nil
}

// Close ends the processes.
func (s *Session) Close() {
	if s != nil {
		s.pool.Close()
	}
}

// Run returns the lines that Z3 prints for a script, in which each check may take the effort.
// It returns none if the context has ended or Z3 crashed.
//
// A script must not use a tactic that reads the clock. For nonlinear logics a plain (check-sat) does.
func (s *Session) Run(ctx context.Context, script string, effort Effort) []string {
	if s == nil || cores.Ended(ctx) {
		return nil
	}
	query, _, _ := strings.Cut(script, "(check-sat")
	// Options outlive (reset), so each script states all that any script sets.
	script = fmt.Sprintf("(set-option :rlimit %d)\n(set-option :produce-unsat-cores false)\n(set-option :pp.decimal false)\n%s\n", effort, script)
	key := sha256.Sum256([]byte(script))
	s.mutex.Lock()
	lines, ok := s.answers[key]
	s.mutex.Unlock()
	if ok {
		return lines
	}
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
	case <-ctx.Done():
		return nil
	}
	if lines = s.answer(ctx, script, effort); ctx.Err() != nil {
		return nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.answers[key] = lines
	if Answer(lines) == oracle.Sat {
		s.satisfied[sha256.Sum256([]byte(query))] = true
	}
	return lines
}

// Satisfied reports whether a script has been run that is this query and a check that said sat.
func (s *Session) Satisfied(query string) bool {
	if s == nil {
		return false
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.satisfied[sha256.Sum256([]byte(query))]
}

// answer gives a long nonlinear search a process of its own. The rlimit misses most of Z3's work on
// large polynomials, so its allocations are capped too, and Z3 counts those for a whole process.
func (s *Session) answer(ctx context.Context, script string, effort Effort) []string {
	const (
		noLimit        = 1000 * time.Hour
		short   Effort = 60_000
	)
	pool := s.pool
	if effort > short && (strings.Contains(script, "nlsat") || strings.Contains(script, "nlqsat")) {
		solver, err := oracle.Find(fmt.Sprint("z3 memory_max_alloc_count=", 1_000_000+10*effort))
		if err != nil {
			return nil
		}
		pool = oracle.NewPool(solver, 1)
		defer pool.Close()
	}
	lines, _ := pool.Run(ctx, script, noLimit) // past a cap, Z3 ends without an answer
	return lines
}

// Answer reads the answer to the first check from what Run returned.
func Answer(lines []string) oracle.Answer {
	switch {
	case len(lines) == 0:
		return oracle.Undecided
	case lines[0] == "unsat":
		return oracle.Unsat
	case lines[0] == "sat":
		return oracle.Sat
	}
	return oracle.Undecided
}
