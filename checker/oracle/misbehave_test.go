//go:build unix

package oracle_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qdl-prover/qdl/checker/oracle"
)

// fake writes a solver that reads SMT-LIB line by line, and runs shell commands at each check-sat.
// Under the name z3 it is kept alive between queries; under any other it serves one.
func fake(t *testing.T, name, onCheck string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	script := `#!/bin/sh
while read -r line; do
	case "$line" in
	'(echo '*) line=${line#*\"}; echo "${line%\"*}" ;;
	'(get-info :name)') echo '(:name "Fake")' ;;
	'(check-sat'*) ` + onCheck + ` ;;
	esac
done
`
	if err := os.WriteFile(path, []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOnlyACleanUnsatCloses(t *testing.T) {
	for _, c := range []struct {
		name, onCheck string
		want          oracle.Answer
		cause         string
	}{
		{"honest", `echo unsat`, oracle.Unsat, ""},
		{"CRLF and print-success", `printf 'success\r\nunsat\r\n'`, oracle.Unsat, ""},
		{"sat", `echo sat`, oracle.Sat, ""},
		{"unknown", `echo unknown`, oracle.Undecided, `"unknown"`},
		{"error, then unsat", `echo '(error "line 2")'; echo unsat`, oracle.Undecided, "error"},
		{"error on stderr, then unsat", `echo oops >&2; echo unsat`, oracle.Undecided, "oops"},
		{"unsat, then error", `echo unsat; echo '(error "late")'`, oracle.Undecided, "late"},
		{"two answers", `echo sat; echo unsat`, oracle.Undecided, `"sat unsat"`},
		{"garbage", `printf '\033[2Junsat\377\n'`, oracle.Undecided, `\x1b[2Junsat\xff`},
		{"a longer word", `echo unsatisfiable`, oracle.Undecided, "unsatisfiable"},
		{"no answer", `:`, oracle.Undecided, `answered ""`},
		{"silence", `sleep 100`, oracle.Undecided, "ran out of time"},
		{"death in mid-answer", `printf unsat; kill -9 $$`, oracle.Undecided, "mid-answer"},
		{"death after the answer", `echo unsat; kill -9 $$`, oracle.Undecided, "after printing"},
		{"failure after the answer", `echo unsat; exit 1`, oracle.Undecided, "after printing"},
		{"endless lines", `yes unsat`, oracle.Undecided, "without end"},
		{"an endless line", `cat /dev/zero`, oracle.Undecided, "without end"},
	} {
		for _, name := range []string{"z3", "other"} {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				limit := patience
				if c.name == "silence" {
					limit = 200 * time.Millisecond
				}
				got, err := pool(t, fake(t, name, c.onCheck), 1).Decide(t.Context(), satisfiable, byDefault(), limit)
				if got != c.want || !strings.Contains(fmt.Sprint(err), c.cause) {
					t.Errorf("got %v (%.300v), want %v (%s)", got, err, c.want, c.cause)
				}
			})
		}
	}
}

func TestALateAnswerCannotCloseTheNextGoal(t *testing.T) {
	for name, onCheck := range map[string]string{
		// The first process answers once it is too late; any later one is honest.
		"after the time-out": `if mkdir "$0.first" 2>/dev/null; then sleep 1; echo unsat; else sleep 1; echo unknown; fi`,
		// The answer comes after the closing marker, where the next query's would be read.
		"after the marker": `read -r line; line=${line#*\"}; echo "${line%\"*}"; echo unsat`,
	} {
		p := pool(t, fake(t, "z3", onCheck), 1)
		for _, limit := range []time.Duration{500 * time.Millisecond, patience} {
			if got, err := p.Decide(t.Context(), satisfiable, byDefault(), limit); got != oracle.Undecided {
				t.Errorf("%s: got %v (%v)", name, got, err)
			}
		}
	}
}

func TestASolverThatCannotServeIsNamed(t *testing.T) {
	for content, cause := range map[string]string{"no program": "cannot start", "#!/bin/sh\necho unsat\nexec z3 -in\n": "unasked"} {
		path := filepath.Join(t.TempDir(), "z3")
		if err := os.WriteFile(path, []byte(content), 0o700); err != nil {
			t.Fatal(err)
		}
		if got, err := pool(t, path, 1).Decide(t.Context(), unsatisfiable, byDefault(), patience); got != oracle.Undecided || !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("got %v (%v), want the cause %q", got, err, cause)
		}
	}
}

func TestASolverThatReadsNothingBlocksNothing(t *testing.T) {
	query := satisfiable + strings.Repeat("(assert true)\n", 100_000) // more than a pipe holds
	got, err := pool(t, "sleep 100", 1).Decide(t.Context(), query, byDefault(), 200*time.Millisecond)
	if got != oracle.Undecided || !strings.Contains(fmt.Sprint(err), "ran out of time") {
		t.Errorf("got %v (%v)", got, err)
	}
}

func TestAFailedStrategyFallsBackOnTheDefault(t *testing.T) {
	solver := fake(t, "z3", `if [ "$line" = '(check-sat)' ]; then echo unsat; else echo unknown; fi`)
	if got, err := pool(t, solver, 1).Decide(t.Context(), unsatisfiable, oracle.Strategy{Name: "nlsat"}, patience); got != oracle.Unsat {
		t.Errorf("got %v (%v)", got, err)
	}
}

func TestSearchesThatDisagreeDecideNothing(t *testing.T) {
	solver := fake(t, "z3", `case "$line" in *nlqsat*|'(check-sat)') echo unsat ;; *) echo sat ;; esac`)
	for _, query := range []string{satisfiable, strings.Replace(satisfiable, "QF_NRA", "NRA", 1)} {
		if got, err := pool(t, solver, 1).Decide(t.Context(), query, byDefault(), patience); got != oracle.Undecided || !strings.Contains(fmt.Sprint(err), "disagree") {
			t.Errorf("got %v (%v) for %s", got, err, query)
		}
	}
}

func TestZ3IsKeptAliveAndOthersAreNot(t *testing.T) {
	for name, want := range map[string]int{"z3": 1, "other": 3} {
		p, processes := pool(t, fake(t, name, `echo $$`), 1), map[string]bool{}
		for range 3 {
			lines, err := p.Run(t.Context(), "(check-sat)\n", patience)
			if err != nil {
				t.Fatal(err)
			}
			processes[lines[0]] = true
		}
		if len(processes) != want {
			t.Errorf("%s: %d processes served, want %d", name, len(processes), want)
		}
	}
}

func TestCancelEndsARunningCall(t *testing.T) {
	solver := fake(t, "z3", `: > "$0.started"; sleep 100`)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for _, err := os.Stat(solver + ".started"); err != nil && ctx.Err() == nil; _, err = os.Stat(solver + ".started") {
			time.Sleep(10 * time.Millisecond)
		}
	}()
	if got, err := pool(t, solver, 1).Decide(ctx, satisfiable, byDefault(), patience); got != oracle.Undecided || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v (%v)", got, err)
	}
}

// objecting returns a Z3 whose default search says unsat, and whose shuffled ones run the commands.
func objecting(t *testing.T, onObjection string) *oracle.Pool {
	t.Helper()
	return pool(t, fake(t, "z3", `case "$line" in '(check-sat)') echo unsat ;; *':seed 8'*) `+onObjection+` ;; *) echo unknown ;; esac`), 1)
}

func TestOnlyAnObjectionThatHadItsTurnIsOverruled(t *testing.T) {
	for _, c := range []struct {
		name, onObjection string
		limit             time.Duration
		want              oracle.Answer
		cause             string
	}{
		{"out of effort", `echo unknown`, patience, oracle.Unsat, ""},
		{"out of effort within a tactic", `echo '(error "tactic failed: canceled")'`, patience, oracle.Unsat, ""},
		{"refused", `echo '(error "line 9 column 60: invalid parameter")'`, patience, oracle.Undecided, "invalid parameter"},
		{"a model after a warning", `echo 'WARNING: odd'; echo sat`, patience, oracle.Undecided, "WARNING"},
		{"out of processor time", `while :; do :; done`, patience, oracle.Unsat, ""},
		{"slow, as on a busy machine", `sleep 2; echo sat`, patience, oracle.Undecided, "disagree"},
		{"starved", `sleep 100`, time.Second, oracle.Undecided, "cut short: it ran out of time"},
		{"killed", `kill -9 $$`, patience, oracle.Undecided, "cut short"},
		{"crashed", `exit 114`, patience, oracle.Undecided, "cut short"},
		{"crashed with a model", `echo sat; kill -SEGV $$`, patience, oracle.Undecided, "cut short"},
		{"out of memory", `echo '(error "out of memory")'; exit 101`, patience, oracle.Undecided, "out of memory"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			got, err := objecting(t, c.onObjection).Decide(t.Context(), satisfiable, byDefault(), c.limit)
			if got != c.want || !strings.Contains(fmt.Sprint(err), c.cause) {
				t.Errorf("got %v (%v), want %v (%s)", got, err, c.want, c.cause)
			}
		})
	}
}

func TestAStarvedSearchForTheNeededAssertionsConfirmsNothing(t *testing.T) {
	solver := fake(t, "z3", `if [ "$line" != '(check-sat)' ]; then echo unknown; elif mkdir "$0.first" 2>/dev/null; then echo unsat; else sleep 100; fi`)
	if got, err := pool(t, solver, 1).Decide(t.Context(), satisfiable, byDefault(), time.Second); got != oracle.Undecided || !strings.Contains(fmt.Sprint(err), "cut short") {
		t.Errorf("got %v (%v)", got, err)
	}
}

func TestAnInterruptedObjectionConfirmsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(time.Second, cancel).Stop()
	if got, err := objecting(t, `sleep 100`).Decide(ctx, satisfiable, byDefault(), patience); got != oracle.Undecided || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v (%v)", got, err)
	}
}

func TestNoStrategyIsExemptFromObjections(t *testing.T) {
	p := pool(t, fake(t, "z3", `case "$line" in *is-qflra*) echo unknown ;; *':seed 8'*) echo sat ;; *) echo unsat ;; esac`), 1)
	for _, name := range strategies() {
		if got, err := p.Decide(t.Context(), satisfiable, oracle.Strategy{Name: name}, patience); got != oracle.Undecided || !strings.Contains(fmt.Sprint(err), "disagree") {
			t.Errorf("%s: got %v (%v)", name, got, err)
		}
	}
}

func TestAFirstSearchGetsMoreTimeThanAnObjection(t *testing.T) {
	// It spins until a sleeper has ended, so it takes at most that much of a processor.
	const slow = `(sleep 1; : > "$0.$$") & until [ -e "$0.$$" ]; do i=0; while [ $((i += 1)) -lt 999 ]; do :; done; done; echo unsat`
	p := pool(t, fake(t, "z3", `case "$line" in *'random_seed 0'*) `+slow+` ;; *) echo unknown ;; esac`), 1)
	if got, err := p.Decide(t.Context(), strings.Replace(satisfiable, "QF_NRA", "NRA", 1), byDefault(), patience); got != oracle.Unsat {
		t.Errorf("got %v (%v)", got, err)
	}
}

func TestOnlyASearchWithoutQeConfirmsAQuantifiedQuery(t *testing.T) {
	for search, want := range map[string]oracle.Answer{"' qe '": oracle.Undecided, "'(then simplify nlqsat'": oracle.Unsat, "random_seed": oracle.Unsat} {
		p := pool(t, fake(t, "z3", `case "$line" in *`+search+`*) echo unsat ;; *) echo unknown ;; esac`), 1)
		if got, err := p.Decide(t.Context(), strings.Replace(satisfiable, "QF_NRA", "NRA", 1), byDefault(), patience); got != want {
			t.Errorf("if only %s says unsat: got %v (%v)", search, got, err)
		}
	}
}
