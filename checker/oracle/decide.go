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
	answer, err := p.search(ctx, query, strategy, limit)
	if answer != Unsat || p.solver.dialect != z3 || !Quantified(query) {
		return answer, err
	}
	return p.crossExamine(ctx, query, limit)
}

// search gives Z3 the strategy first, and its default search for the rest of the time, since
// another release of it may be less lucky with the recorded seed.
func (p *Pool) search(ctx context.Context, query string, strategy Strategy, limit time.Duration) (Answer, error) {
	if command, ok := strategy.Command(); ok && p.solver.dialect == z3 && strategy.Name != "default" {
		started := time.Now()
		if answer, _ := p.ask(ctx, query+command, limit/2); answer != Undecided {
			return answer, nil
		}
		limit -= min(time.Since(started), limit/2)
	}
	return p.ask(ctx, query+"(check-sat)\n", limit)
}

// crossExamine lets two other searches of Z3 overturn an unsat, with little effort.
//
// Soundness: in Z3 4.8.12 both nlqsat, which is the default, and qe answer unsat to some small
// satisfiable queries, though to different ones. This catches such accidents. It does not stop an
// author who hides one in a query that is too hard for the other searches.
func (p *Pool) crossExamine(ctx context.Context, query string, limit time.Duration) (Answer, error) {
	for _, tactic := range []string{"(then (using-params simplify :eq2ineq true) nlqsat)", "(then simplify qe smt)"} {
		// The option outlives (reset), so it is taken back.
		script := query + "(set-option :rlimit 50000)\n(check-sat-using " + tactic + ")\n(set-option :rlimit 0)\n"
		if answer, _ := p.ask(ctx, script, min(limit, 2*time.Second)); answer == Sat {
			return Sat, nil
		}
	}
	if ctx.Err() != nil {
		return Undecided, ctx.Err()
	}
	return Unsat, nil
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
