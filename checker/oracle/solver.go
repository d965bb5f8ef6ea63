// Package oracle asks solvers for real arithmetic, as child processes that speak SMT-LIB 2.
// It is trusted.
//
// A child can be killed, capped in memory and swapped for another vendor's. Z3 and cvc5 stay alive
// between queries, and each answer is framed by a random marker. Any other command gets one
// process for each query. A process that does anything unexpected is killed, never used again.
package oracle

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

// MemoryMiB caps the memory of one solver process.
const MemoryMiB = 4096

type dialect int

const (
	standard dialect = iota // nothing beyond SMT-LIB is assumed
	z3
	cvc5
)

// Solver is a command that reads SMT-LIB 2 on its standard input.
type Solver struct {
	name    string
	path    string
	args    []string
	dialect dialect
}

// NotFoundError says that a solver is not installed, and how to get it.
type NotFoundError struct {
	Command string
}

func (e *NotFoundError) Error() string {
	hint := "check its spelling and the PATH, or drop --solver to use Z3"
	switch e.Command {
	case "z3":
		hint = "install Z3 with 'apt-get install z3' or 'brew install z3', " +
			"or put a release from https://github.com/Z3Prover/z3/releases on the PATH"
	case "cvc5":
		hint = "install it with 'apt-get install cvc5', or put a release from https://github.com/cvc5/cvc5/releases on the PATH"
	}
	return fmt.Sprintf("the solver %q was not found\nhint: %s", e.Command, hint)
}

// Find locates "z3", "cvc5", a path to a program, or a command with its arguments, which are
// split at spaces. No shell reads it.
func Find(command string) (Solver, error) {
	words := strings.Fields(command)
	if _, err := exec.LookPath(command); err == nil || len(words) == 0 {
		words = []string{command} // a path may hold spaces
	}
	path, err := exec.LookPath(words[0])
	if err != nil {
		return Solver{}, &NotFoundError{words[0]}
	}
	s := Solver{name: command, path: path, args: words[1:]}
	switch strings.TrimSuffix(filepath.Base(path), ".exe") {
	case "z3":
		s.dialect, s.args = z3, append(s.args, "-in", "-smt2", fmt.Sprint("-memory:", MemoryMiB))
	case "cvc5":
		s.dialect, s.args = cvc5, append(s.args, "--lang=smt2")
	}
	return s, nil
}

// Name returns the command as it was given to Find.
func (s Solver) Name() string { return s.name }

// Strategy tells Z3 how to search. Other solvers ignore it.
type Strategy struct {
	Name string
	Seed uint32
}

// Command returns Z3's command to decide the assertions, and whether the strategy is on the list.
// Only the seed, a number, gets into the text.
func (s Strategy) Command() (string, bool) {
	var tactic string
	switch s.Name {
	case "default":
		return checkSat, true
	case "smt": // without its complete nonlinear search, which no count of effort stops
		tactic = fmt.Sprintf("(then simplify solve-eqs (using-params smt :arith.nl.nra false :random_seed %d))", s.Seed)
	case "nlsat":
		tactic = fmt.Sprintf("(using-params qfnra-nlsat :shuffle_vars %t :seed %d)", s.Seed != 0, s.Seed)
	case "nlsat-ordered":
		tactic = "(using-params qfnra-nlsat :reorder false)"
	case "nlqsat":
		tactic = "(then (using-params simplify :eq2ineq true) nlqsat)"
	default:
		return "", false
	}
	return "(check-sat-using " + tactic + ")\n", true
}
