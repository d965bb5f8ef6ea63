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

const checkSat = "(check-sat)\n"

// getEffort asks Z3 how much of its counted effort it has spent.
const getEffort = "(get-info :rlimit)\n"

// Decide asks whether the assertions of a query can hold together. With Undecided comes the cause.
//
// Soundness: each complete search of Z3 answers unsat to a few small satisfiable queries, though to
// different ones. So whichever search says unsat, others get to object; see TRUST.md.
func (p *Pool) Decide(ctx context.Context, query string, strategy Strategy, limit time.Duration) (Answer, error) {
	switch isZ3, err := p.isZ3(ctx, limit); {
	case err != nil:
		return Undecided, err
	case !isZ3:
		found := p.ask(ctx, query+checkSat, limit, 0)
		return found.answer, found.err
	}
	i := inquiry{ctx: ctx, pool: p, limit: limit, effort: 20_000 + 2*int64(len(query)), processor: time.Second / 2}
	started := time.Now()
	command, found := i.search(query, strategy)
	if found.answer != Unsat {
		return found.answer, found.err
	}
	// Padding that slows every search down also pays for the objections.
	i.effort += found.spent + min(found.spent, 1_000_000)
	i.processor += min(4*time.Since(started), limit/8)
	return i.object(query, command)
}

// search returns the command that had the last word on a query, and what it found.
func (i inquiry) search(query string, strategy Strategy) (string, finding) {
	started, last := time.Now(), checkSat
	if Quantified(query) {
		// The recorded strategy is ignored: nlqsat without equations errs least. In some releases it
		// never ends on an irrational witness, so two others may stand in. None may use qe, which
		// says unsat to small satisfiable queries in every release.
		// Their time is generous, so that their count of effort decides even on a slow machine.
		last = listed("nlqsat", 0)
		i.processor *= 4
		for _, command := range []string{last, using("simplify nlqsat"), listed("smt", 0)} {
			if found, _ := i.counted(query, command); found.answer != Undecided {
				return command, found
			}
		}
	} else if command, ok := strategy.Command(); ok && command != checkSat {
		// The default search gets the rest of the time, since another release of Z3 may be less lucky
		// with the recorded seed.
		if found := i.pool.ask(i.ctx, query+command+getEffort, i.limit/2, 0); found.answer != Undecided {
			return command, found
		}
	}
	return last, i.pool.ask(i.ctx, query+last+getEffort, i.limit-min(time.Since(started), i.limit/2), 0)
}

// isZ3 knows Z3 under any name, and behind a wrapper.
func (p *Pool) isZ3(ctx context.Context, limit time.Duration) (bool, error) {
	if p.solver.dialect != standard {
		return p.solver.dialect == z3, nil
	}
	if p.name.Load() == nil {
		lines, err := p.Run(ctx, "(get-info :name)\n", limit)
		if err != nil {
			return false, cause(err)
		}
		p.name.Store(new(strings.Join(lines, " ")))
	}
	return strings.Contains(*p.name.Load(), "Z3"), nil
}

func cause(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("it ran out of time")
	}
	return err
}

// finding is the outcome of one search.
type finding struct {
	answer Answer
	err    error    // why the answer is Undecided
	spent  int64    // effort, if the script ends in getEffort
	gaveUp bool     // the search ran, and said that it has no answer
	failed error    // why the script did not end
	child  *process // if it started
}

func (p *Pool) ask(ctx context.Context, script string, limit, share time.Duration) finding {
	lines, child, failed := p.run(ctx, script, limit, share)
	found := finding{child: child, failed: failed}
	if len(lines) == 2 {
		if _, err := fmt.Sscanf(lines[1], "(:rlimit %d)", &found.spent); err == nil {
			lines = lines[:1]
		}
	}
	// Soundness: the answer must be all that was printed. After an error line, an assertion or a
	// declaration may be missing or misread.
	switch text := strings.Join(lines, " "); {
	case found.failed != nil:
		found.err = cause(found.failed)
	case text == "unsat":
		found.answer = Unsat
	case text == "sat":
		found.answer = Sat
	default:
		found.err = fmt.Errorf("it answered %+.200q", text)
		found.gaveUp = text == "unknown" || strings.HasPrefix(text, `(error "tactic failed:`)
	}
	return found
}
