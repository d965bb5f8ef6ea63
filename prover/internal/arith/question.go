package arith

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/smt"
)

// question is the checker's query for a goal, taken apart.
type question struct {
	head     string   // the declarations, and what holds of inverses and equal arguments
	claims   []string // what each formula asserts
	formulas []proof.Formula
}

func pose(g proof.Goal) (*question, error) {
	query, err := g.Sequent().Query()
	if err != nil {
		return nil, err
	}
	q := &question{formulas: g.Formulas()}
	lines := strings.Split(strings.TrimSuffix(query.Text, "\n"), "\n")
	first := len(lines) - len(q.formulas)
	q.head = strings.Join(lines[:first], "\n") + "\n"
	for _, line := range lines[first:] {
		q.claims = append(q.claims, line[len("(assert "):len(line)-1])
	}
	return q, nil
}

func (a attempt) command() string {
	command, _ := a.Command()
	return command
}

// ask asks exactly what the checker would.
func (s *Solver) ask(ctx context.Context, g proof.Goal, a attempt) oracle.Answer {
	query, err := g.Sequent().Query()
	if err != nil {
		return oracle.Undecided
	}
	lines := s.Session.Run(ctx, query.Text+a.command(), a.effort)
	if len(lines) != 1 {
		return oracle.Undecided
	}
	return smt.Answer(lines)
}

// core asks for the formulas that make the question unsatisfiable.
func (s *Solver) core(ctx context.Context, q *question, a attempt) (oracle.Answer, []proof.Formula) {
	var script strings.Builder
	script.WriteString("(set-option :produce-unsat-cores true)\n" + q.head)
	for i, claim := range q.claims {
		fmt.Fprintf(&script, "(assert (! %s :named h%d))\n", claim, i)
	}
	lines := s.Session.Run(ctx, script.String()+a.command()+"(get-unsat-core)", a.effort)
	if smt.Answer(lines) != oracle.Unsat {
		return smt.Answer(lines), nil
	}
	named := map[string]bool{}
	for _, name := range strings.Fields(strings.Trim(strings.Join(lines[1:], " "), "() ")) {
		named[name] = true
	}
	var core []proof.Formula
	for i, f := range q.formulas {
		if named["h"+strconv.Itoa(i)] {
			core = append(core, f)
		}
	}
	return oracle.Unsat, core
}

// violated asks for a state in which the chosen claims hold, and returns the others that it breaks.
func (s *Solver) violated(ctx context.Context, q *question, chosen []bool, a attempt) (oracle.Answer, []int) {
	var script, evaluations strings.Builder
	script.WriteString(q.head)
	var others []int
	for i, claim := range q.claims {
		if chosen[i] {
			script.WriteString("(assert " + claim + ")\n")
		} else {
			others = append(others, i)
			evaluations.WriteString("(eval " + claim + " :completion true)\n")
		}
	}
	lines := s.Session.Run(ctx, script.String()+a.command()+evaluations.String(), a.effort)
	if smt.Answer(lines) != oracle.Sat {
		return smt.Answer(lines), nil
	}
	var broken []int
	for k, i := range others {
		if len(lines) != len(others)+1 || lines[k+1] != "true" {
			broken = append(broken, i)
		}
	}
	return oracle.Sat, broken
}

// call closes a goal by listing its query.
func call(g proof.Goal, a attempt) *proof.Tree {
	query, err := g.Sequent().Query()
	if err != nil {
		return g.Open(err.Error())
	}
	return g.By(proof.Step{Rule: "oracle", Call: &cert.Call{Query: query.Text, Strategy: a.Name, Seed: a.Seed}})
}
