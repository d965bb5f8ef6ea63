package expr

import (
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
)

// ByZ3 returns what Z3 says of any formula, a linear one too.
func (b *Builder) ByZ3(session *smt.Session, formula *Expr, effort smt.Effort) oracle.Answer {
	if formula.degree <= 1 && !formula.quantified {
		return smt.Answer(session.Run(b.ctx, b.assert(formula)+"(check-sat-using (then simplify smt))\n", effort))
	}
	answer, _ := b.ask(session, formula, Attempt{Effort: effort})
	return answer
}
