package oracle

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Answer is what a solver says of a query.
type Answer int

// The answers. Only Unsat closes a goal.
const (
	Undecided Answer = iota
	Unsat
	Sat
)

// Quantified reports whether a query has a quantifier.
func Quantified(query string) bool { return !strings.HasPrefix(query, "(set-logic QF_") }

// Decide asks whether the assertions of a query can hold together. With Undecided comes the cause.
func (p *Pool) Decide(ctx context.Context, query string, strategy Strategy, limit time.Duration) (Answer, error) {
	if Quantified(query) {
		// Soundness: Z3 must be known under any name, and behind a wrapper.
		name, err := p.Run(ctx, "(get-info :name)\n", limit)
		if err != nil {
			return Undecided, fmt.Errorf("asked for its name: %w", err)
		}
		if strings.Contains(strings.Join(name, " "), "Z3") {
			return p.decideQuantified(ctx, query, limit)
		}
	}
	// Z3 gets the strategy first, and its default search for the rest of the time, since another
	// release of it may be less lucky with the recorded seed.
	if command, ok := strategy.Command(); ok && p.solver.dialect == z3 && strategy.Name != "default" {
		started := time.Now()
		if answer, _ := p.ask(ctx, query+command, limit/2); answer != Undecided {
			return answer, nil
		}
		limit -= min(time.Since(started), limit/2)
	}
	return p.ask(ctx, query+"(check-sat)\n", limit)
}

// decideQuantified asks Z3, and ignores the recorded strategy.
//
// Soundness: in Z3 4.8.12 both the default search and qe answer unsat to some small satisfiable
// queries, so a certificate must not get to choose them. Only nlqsat without equations, for which no
// such query is known, can confirm. As a second opinion, qe gets a little effort to object.
func (p *Pool) decideQuantified(ctx context.Context, query string, limit time.Duration) (Answer, error) {
	// The option outlives (reset), so it is taken back.
	const objection = "(set-option :rlimit 50000)\n(check-sat-using (then simplify qe smt))\n(set-option :rlimit 0)\n"
	command, _ := Strategy{Name: "nlqsat"}.Command()
	briefly := min(limit, 2*time.Second)
	if answer, _ := p.ask(ctx, query+objection, briefly); answer != Sat {
		return p.ask(ctx, query+command, limit)
	}
	if answer, _ := p.ask(ctx, query+command, briefly); answer == Unsat {
		return Undecided, errors.New("its two searches for quantifiers disagree")
	}
	return Sat, nil
}

func (p *Pool) ask(ctx context.Context, script string, limit time.Duration) (Answer, error) {
	lines, err := p.Run(ctx, script, limit)
	// Soundness: the answer must be all that was printed. After an error line, an assertion or a
	// declaration may be missing or misread.
	switch text := strings.Join(lines, " "); {
	case errors.Is(err, context.DeadlineExceeded):
		return Undecided, errors.New("it ran out of time")
	case err != nil:
		return Undecided, err
	case text == "unsat":
		return Unsat, nil
	case text == "sat":
		return Sat, nil
	default:
		return Undecided, fmt.Errorf("it answered %+.200q", text)
	}
}
