//go:build unix

package checker_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/oracle"
)

// saying returns a solver that gives one answer to everything.
func saying(t *testing.T, answer string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "solver")
	if err := os.WriteFile(path, []byte("#!/bin/sh\ncat >/dev/null\necho "+answer+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEachSolverMustConfirm(t *testing.T) {
	unsure, denying := saying(t, "unknown"), saying(t, "sat")
	for _, c := range []struct {
		solvers   []string
		anySolver bool
		want      checker.Verdict
	}{
		{[]string{"z3", unsure}, false, checker.Undecided},
		{[]string{unsure, "z3"}, true, checker.Accepted},
		{[]string{unsure}, true, checker.Undecided},
		{[]string{"z3", denying}, false, checker.Rejected},
		{[]string{"z3", denying}, true, checker.Rejected},
	} {
		result := must(newChecker(t, checker.Options{Solvers: c.solvers, AnySolver: c.anySolver}).Check(t.Context(), vectorFile("accepted-loop.qcert"), nil))
		if result.Verdict != c.want || result.NoSolverTrusted {
			t.Errorf("%v, any %v: %s (%s), want %s", c.solvers, c.anySolver, result.Verdict, result.Reason, c.want)
		}
		for _, use := range result.Solvers {
			if (use.Name == "z3") != (use.Confirmed == 2) {
				t.Errorf("%v: %+v", c.solvers, use)
			}
		}
	}
}

func TestZ3AndCvc5Agree(t *testing.T) {
	if _, err := exec.LookPath("cvc5"); err != nil && os.Getenv("CI") == "" {
		t.Skip("cvc5 is not installed")
	}
	result := must(newChecker(t, checker.Options{Solvers: []string{"z3", "cvc5"}}).Check(t.Context(), frozenFile("roundabout.qcert"), nil))
	if result.Verdict != checker.Accepted || len(result.Solvers) != 2 {
		t.Fatalf("%s: %s", result.Verdict, result.Reason)
	}
	for _, use := range result.Solvers {
		if use.Confirmed != result.OracleCalls || !strings.Contains(use.Version, ".") {
			t.Errorf("%+v, of %d calls", use, result.OracleCalls)
		}
	}
}

func TestASolverIsNeededOnlyForOracleCalls(t *testing.T) {
	t.Setenv("PATH", "")
	c := newChecker(t, checker.Options{})
	if result := must(c.Check(t.Context(), frozenFile("cars_appear_no_oracle.qcert"), nil)); !result.NoSolverTrusted || len(result.Solvers) > 0 {
		t.Errorf("%s: %s", result.Verdict, result.Reason)
	}
	result, err := c.Check(t.Context(), vectorFile("accepted-oracle.qcert"), nil)
	if _, missing := errors.AsType[*oracle.NotFoundError](err); !missing || result.Verdict != checker.Undecided {
		t.Errorf("%s, with the error %v", result.Verdict, err)
	}
}

func TestNoOracleTrustsNoSolver(t *testing.T) {
	c := newChecker(t, checker.Options{NoOracle: true})
	for name, want := range map[string]checker.Verdict{"cars_appear_no_oracle.qcert": checker.Accepted, "roundabout.qcert": checker.Undecided} {
		if result := must(c.Check(t.Context(), frozenFile(name), nil)); result.Verdict != want || len(result.Solvers) > 0 {
			t.Errorf("%s is %s, by %v", name, result.Verdict, result.Solvers)
		}
	}
}

func TestAnInterruptedCheckIsUndecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if result := must(newChecker(t, checker.Options{}).Check(ctx, vectorFile("accepted-smallest.qcert"), nil)); result.Verdict != checker.Undecided {
		t.Errorf("%s: %s", result.Verdict, result.Reason)
	}

	// Here the interruption silences a solver that might have said sat, after another has confirmed.
	ctx, cancel = context.WithCancel(t.Context())
	slow := filepath.Join(t.TempDir(), "slow")
	if err := errors.Join(exec.Command("mkfifo", slow+".started").Run(), os.WriteFile(slow, []byte("#!/bin/sh\necho > \"$0.started\"\nsleep 100\n"), 0o700)); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer cancel()
		_, _ = os.ReadFile(slow + ".started") // it returns once the solver has begun
	}()
	c := newChecker(t, checker.Options{Solvers: []string{"z3", slow}, AnySolver: true})
	if result := must(c.Check(ctx, vectorFile("accepted-oracle.qcert"), nil)); result.Verdict != checker.Undecided {
		t.Errorf("%s: %s", result.Verdict, result.Reason)
	}
}
