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

var errDisagree = errors.New("two of its searches disagree")

// Decide asks whether the assertions of a query can hold together. With Undecided comes the cause.
//
// Soundness: each complete search of Z3 4.8.12 answers unsat to a few small satisfiable queries,
// though to different ones. So another search gets a little effort to object. That catches accidents.
// It does not stop an author who hides such a query in a hard one; see TRUST.md.
func (p *Pool) Decide(ctx context.Context, query string, strategy Strategy, limit time.Duration) (Answer, error) {
	switch isZ3, err := p.isZ3(ctx, limit); {
	case err != nil:
		return Undecided, err
	case !isZ3:
		return p.ask(ctx, query+checkSat, limit)
	case Quantified(query):
		return p.decideQuantified(ctx, query, limit)
	}
	// The strategy comes first, and the default search gets the rest of the time, since another
	// release of Z3 may be less lucky with the recorded seed.
	started, answer, err := time.Now(), Undecided, error(nil)
	if command, ok := strategy.Command(); ok && command != checkSat {
		answer, err = p.ask(ctx, query+command, limit/2)
	}
	if answer != Undecided && strategy.Name == "smt" { // the one search that has no part of nlsat
		return answer, nil
	}
	if answer == Undecided {
		answer, err = p.ask(ctx, query+checkSat, limit-min(time.Since(started), limit/2))
	}
	other := Strategy{"nlsat", 1} // not the author's choice, who could pick an order that errs too
	if strategy == other {
		other.Seed = 2
	}
	otherOrder, _ := other.Command()
	if answer == Unsat && p.objects(ctx, query, otherOrder, 5_000) {
		return Undecided, errDisagree
	}
	return answer, err
}

// decideQuantified ignores the recorded strategy: nlqsat without equations errs least.
func (p *Pool) decideQuantified(ctx context.Context, query string, limit time.Duration) (Answer, error) {
	command, _ := Strategy{Name: "nlqsat"}.Command()
	if !p.objects(ctx, query, "(check-sat-using (then simplify qe smt))\n", 50_000) {
		return p.ask(ctx, query+command, limit)
	}
	if answer, _ := p.ask(ctx, query+command, min(limit, briefly)); answer == Unsat {
		return Undecided, errDisagree
	}
	return Sat, nil
}

// briefly bounds an objection, since Z3's count of effort misses its work on large polynomials.
const briefly = 2 * time.Second

// objects reports whether a search of Z3 says sat within so much effort.
func (p *Pool) objects(ctx context.Context, query, command string, effort int) bool {
	// The option outlives (reset), so it is taken back.
	answer, _ := p.ask(ctx, fmt.Sprintf("%s(set-option :rlimit %d)\n%s(set-option :rlimit 0)\n", query, effort, command), briefly)
	return answer == Sat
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

func (p *Pool) ask(ctx context.Context, script string, limit time.Duration) (Answer, error) {
	lines, err := p.Run(ctx, script, limit)
	// Soundness: the answer must be all that was printed. After an error line, an assertion or a
	// declaration may be missing or misread.
	switch text := strings.Join(lines, " "); {
	case err != nil:
		return Undecided, cause(err)
	case text == "unsat":
		return Unsat, nil
	case text == "sat":
		return Sat, nil
	default:
		return Undecided, fmt.Errorf("it answered %+.200q", text)
	}
}
