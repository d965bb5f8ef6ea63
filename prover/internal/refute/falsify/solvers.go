package falsify

import (
	"context"
	"time"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/cores"
)

// dissenter puts the checker's own query to other procedures, and names one that says sat, or none.
func dissenter(ctx context.Context, session *smt.Session, query string) string {
	if session.Satisfied(query) {
		return "an earlier search of Z3"
	}
	strategies := []oracle.Strategy{{Name: "smt"}, {Name: "nlsat-ordered"}, {Name: "nlqsat"}}
	if oracle.Quantified(query) {
		strategies = []oracle.Strategy{{Name: "nlqsat"}}
	}
	for _, strategy := range strategies {
		command, _ := strategy.Command() // all are on the list
		if smt.Answer(session.Run(ctx, query+command, steady)) == oracle.Sat {
			return "Z3's procedure " + strategy.Name
		}
	}
	if cvc5Satisfies(ctx, query) {
		return "cvc5"
	}
	return ""
}

// cvc5Satisfies reports whether cvc5 is installed, and says sat within a counted effort. Its count
// misses the work on long numbers, so the clock ends a run that has got out of hand.
func cvc5Satisfies(ctx context.Context, query string) bool {
	const runaway = 5 * time.Second
	solver, err := oracle.Find("cvc5 --rlimit-per=10000")
	if err != nil || cores.Ended(ctx) {
		return false
	}
	pool := oracle.NewPool(solver, 1)
	defer pool.Close()
	lines, _ := pool.Run(ctx, query+"(check-sat)\n", runaway) // a failure is no objection
	return len(lines) == 1 && smt.Answer(lines) == oracle.Sat
}
