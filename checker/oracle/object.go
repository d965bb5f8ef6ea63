package oracle

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// inquiry is the work of Z3 on one call.
type inquiry struct {
	ctx   context.Context
	pool  *Pool
	limit time.Duration // on the clock, for each search

	// What each counted search may spend.
	effort    int64 // in units of Z3's rlimit
	processor time.Duration
}

func using(tactics string) string { return "(check-sat-using (then " + tactics + "))\n" }

func listed(name string, seed uint32) string {
	command, _ := Strategy{name, seed}.Command()
	return command
}

// objections lists the searches that may contradict an unsat. A certificate has no say in them.
func objections(query string) []string {
	commands, prepare := []string{listed("smt", 1)}, "simplify"
	if Quantified(query) {
		commands = append(commands,
			using("distribute-forall simplify solve-eqs nlqsat"),
			using("simplify nnf qe-light solve-eqs nlqsat"),
			listed("nlqsat", 0),
			using("simplify nlqsat"),
			using("simplify qe smt"),
			using("simplify smt"),
		)
		prepare = "simplify nnf qe" // not with :qe_nonlinear, which finds models that are none
	}
	for seed := 1; seed <= 8; seed++ {
		commands = append(commands, using(fmt.Sprintf("%s (using-params qfnra-nlsat :shuffle_vars true :seed %d)", prepare, seed)))
	}
	return commands
}

// maxTrimmed bounds the lines at the end of a query that may be left out, since each takes a search.
const maxTrimmed = 200

// object returns Unsat if no other search contradicts the command that said so.
func (i inquiry) object(query, command string) (Answer, error) {
	if i.pool.ask(i.ctx, query+using("simplify (fail-if (not is-qflra)) solve-eqs smt"), i.limit, 0).answer == Unsat {
		return Unsat, nil // it is linear
	}
	// Leave out each assertion that the command does not miss. A model of the query is one of the
	// rest, and no hard but needless assertion keeps an objection from finding it.
	lines := strings.SplitAfter(query, "\n")
	for k, line := range slices.Backward(lines) {
		if !strings.HasPrefix(line, "(assert ") || len(lines)-k > maxTrimmed {
			continue
		}
		lines[k] = ""
		found, err := i.counted(strings.Join(lines, ""), command)
		if err != nil {
			return Undecided, err
		}
		if found.answer != Unsat {
			lines[k] = line
		}
	}
	for _, objection := range objections(query) {
		found, err := i.counted(strings.Join(lines, ""), objection)
		if err != nil {
			return Undecided, err
		}
		if found.answer == Sat {
			return Undecided, errors.New("two of its searches disagree")
		}
	}
	return Unsat, nil
}

// counted runs a search until it answers or has spent the effort. Z3's count misses most work on
// large polynomials, so a search is also over once it has had its share of a processor.
//
// Soundness: if the clock, a kill, a crash or an error line ends it before that, that is an error.
// Otherwise a busy machine would confirm what an idle one does not, and a query, or a release of Z3
// that refuses the command, could silence an objection.
func (i inquiry) counted(query, command string) (finding, error) {
	// The option outlives (reset), so it is taken back.
	script := fmt.Sprintf("%s(set-option :rlimit %d)\n%s(set-option :rlimit 0)\n%s", query, min(i.effort, 1<<32-1), command, getEffort)
	for pool, share := i.pool, i.processor*5/4; ; share *= 2 {
		found := pool.ask(i.ctx, script, i.limit, share)
		if found.answer != Undecided || found.gaveUp || i.ctx.Err() == nil && found.exhausted(i.processor) {
			return found, nil
		}
		if !errors.Is(found.failed, context.Canceled) || i.ctx.Err() != nil {
			return found, fmt.Errorf("a search for a counterexample was cut short: %w", found.err)
		}
		// The share was measured on the clock, as it is outside Linux. A new process is measured best.
		pool = NewPool(i.pool.solver, 1)
		defer pool.Close()
	}
}

// exhausted reports whether a search ended with its process, after its share of a processor.
func (f finding) exhausted(share time.Duration) bool {
	return f.failed != nil && f.child != nil && f.child.cmd.ProcessState.UserTime()-f.child.served >= share
}
