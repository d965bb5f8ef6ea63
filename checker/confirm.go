package checker

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/spec"
)

// oracleCall is a query that the replay derived, and the step that needs it.
type oracleCall struct {
	theorem  string
	step     int
	query    string
	strategy oracle.Strategy
}

// undecided is the error of a check that found no fault, and did not finish.
type undecided struct {
	reason string
}

func (u *undecided) Error() string { return u.reason }

// reply is one solver's answer to one call. The zero value is undecided.
type reply struct {
	answer oracle.Answer
	cause  error
}

// confirm asks every solver every call, and returns nil only if all calls are confirmed.
func (c *Checker) confirm(ctx context.Context, calls []oracleCall) ([]SolverUse, error) {
	uses := make([]SolverUse, len(c.pools))
	replies := c.ask(ctx, calls)
	var refuted, open error
	for i, call := range calls {
		confirmations := 0
		var causes []string
		for k, r := range replies[i] {
			switch name := c.options.Solvers[k]; {
			case r.answer == oracle.Unsat:
				confirmations++
				uses[k].Confirmed++
			case r.answer == oracle.Sat && refuted == nil:
				refuted = &Rejection{call.theorem, call.step, "oracle", nil, &Violation{Confirmed, name + " found the goal false (sat)", nil}}
			default:
				causes = append(causes, fmt.Sprintf("%s did not confirm the call: %v", name, r.cause))
			}
		}
		confirmed := confirmations == len(c.pools) || c.options.AnySolver && confirmations > 0
		if !confirmed && open == nil {
			open = &undecided{fmt.Sprintf("theorem %s, step %d: %s", spec.Escape(call.theorem), call.step, strings.Join(causes, "; "))}
		}
	}
	for k, pool := range c.pools {
		uses[k].Name, uses[k].Version = c.options.Solvers[k], pool.Version(ctx)
	}
	if refuted != nil {
		return uses, refuted
	}
	return uses, open
}

// ask returns the replies by call and solver. Calls with the same query and strategy are asked once.
func (c *Checker) ask(ctx context.Context, calls []oracleCall) [][]reply {
	type question struct {
		query    string
		strategy oracle.Strategy
	}
	var distinct []question
	byQuestion := map[question][]reply{}
	replies := make([][]reply, len(calls))
	for i, call := range calls {
		q := question{call.query, call.strategy}
		if byQuestion[q] == nil {
			byQuestion[q], distinct = make([]reply, len(c.pools)), append(distinct, q)
		}
		replies[i] = byQuestion[q]
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(c.options.Jobs, len(distinct)) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(distinct)); i = next.Add(1) - 1 {
				q := distinct[i]
				for k, pool := range c.pools {
					r := &byQuestion[q][k]
					r.answer, r.cause = pool.Decide(ctx, q.query, q.strategy, c.options.Timeout)
				}
			}
		})
	}
	workers.Wait()
	return replies
}
