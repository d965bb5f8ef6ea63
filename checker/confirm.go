package checker

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/spec"
)

// Call is a query that the replay derived, and the step that needs it.
type Call struct {
	Theorem  string
	Step     int // counted from 1 in the theorem's proof
	Query    string
	Strategy oracle.Strategy
}

// Script returns the call as Z3 gets it. Every other solver gets the query and (check-sat).
func (c Call) Script() string {
	command, _ := c.Strategy.Command() // the rule has checked the strategy
	return c.Query + command
}

// Calls replays a certificate, and returns its oracle calls in order. It asks no solver.
func Calls(c *cert.Certificate) ([]Call, error) {
	var calls []Call
	err := Replay(c, func(r Replayed) error {
		calls = r.appendCall(calls)
		return nil
	})
	return calls, err
}

func (r Replayed) appendCall(calls []Call) []Call {
	if r.Query == nil {
		return calls
	}
	listed := r.Step().Call
	return append(calls, Call{r.Theorem.Name, r.Index + 1, r.Query.Text, oracle.Strategy{Name: listed.Strategy, Seed: listed.Seed}})
}

// undecided is the error of a check that found no fault, and did not finish.
type undecided struct {
	reason string
}

func (u *undecided) Error() string { return u.reason }

const interrupted = "the check was interrupted"

// reply is one solver's answer to one call. The zero value is undecided.
type reply struct {
	answer oracle.Answer
	cause  error
}

func (r reply) confirms() bool { return r.answer == oracle.Unsat }
func (r reply) refutes() bool  { return r.answer == oracle.Sat }

// confirmed reports whether the replies of all solvers to one call close its goal.
func (c *Checker) confirmed(replies []reply) bool {
	blocks := func(r reply) bool { return r.refutes() || !r.confirms() && !c.options.AnySolver }
	return slices.ContainsFunc(replies, reply.confirms) && !slices.ContainsFunc(replies, blocks)
}

// confirm asks every solver every call, and returns nil only if all calls are confirmed.
func (c *Checker) confirm(ctx context.Context, calls []Call) ([]SolverUse, error) {
	replies := c.ask(ctx, calls)
	uses := make([]SolverUse, len(c.pools))
	for k, pool := range c.pools {
		uses[k] = SolverUse{Name: c.options.Solvers[k], Version: pool.Version(ctx, c.options.Timeout)}
		for i := range calls {
			if replies[i][k].confirms() {
				uses[k].Confirmed++
			}
		}
	}
	for i, call := range calls {
		if k := slices.IndexFunc(replies[i], reply.refutes); k >= 0 {
			return uses, &Rejection{call.Theorem, call.Step, "oracle", nil, &Violation{Confirmed, uses[k].Name + " found the goal false (sat)", nil}}
		}
	}
	i := slices.IndexFunc(replies, func(r []reply) bool { return !c.confirmed(r) })
	switch {
	case ctx.Err() != nil: // first, as it may have silenced the solver that would have said sat
		return uses, &undecided{interrupted}
	case i < 0:
		return uses, nil
	}
	var causes []string
	for k, r := range replies[i] {
		if !r.confirms() {
			causes = append(causes, fmt.Sprintf("%s did not confirm the call: %v", uses[k].Name, r.cause))
		}
	}
	return uses, &undecided{fmt.Sprintf("theorem %s, step %d: %s", spec.Escape(calls[i].Theorem), calls[i].Step, strings.Join(causes, "; "))}
}

// ask returns the replies by call and solver. Calls with the same query and strategy are asked once.
//
// After one call that is not confirmed, all the others share one more time-out. They can no longer
// get the certificate accepted, but they may still get it rejected.
func (c *Checker) ask(ctx context.Context, calls []Call) [][]reply {
	var distinct []Call
	byQuestion := map[Call][]reply{}
	replies := make([][]reply, len(calls))
	for i, call := range calls {
		question := Call{Query: call.Query, Strategy: call.Strategy}
		if byQuestion[question] == nil {
			byQuestion[question] = make([]reply, len(c.pools))
			distinct = append(distinct, question)
		}
		replies[i] = byQuestion[question]
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	windDown := sync.OnceFunc(func() { time.AfterFunc(c.options.Timeout, cancel) })
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(c.options.Jobs, len(distinct)) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(distinct)); i = next.Add(1) - 1 {
				question, answers := distinct[i], byQuestion[distinct[i]]
				for k, pool := range c.pools {
					answers[k].answer, answers[k].cause = pool.Decide(ctx, question.Query, question.Strategy, c.options.Timeout)
				}
				if !c.confirmed(answers) {
					windDown()
				}
			}
		})
	}
	workers.Wait()
	return replies
}
