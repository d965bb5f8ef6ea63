// Package falsify tries hard to show that an oracle call is false, although Z3 has found it valid.
//
// Each complete search of Z3 answers unsat to a few satisfiable queries, and padding keeps the other
// searches from ending. So the methods here differ as much as they can: a numeric search that needs
// no solver, simpler forms of the question, other orders and procedures, and another vendor's solver.
// Their effort is counted. To find nothing proves nothing.
package falsify

import (
	"context"
	"slices"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// Finding says that a goal has a counterexample.
type Finding struct {
	By     string // what found it, such as "a numeric search"
	Values string // such as "a = 0.5, b = 0"; empty if a solver only said sat
}

// Suspect reports whether a goal is nonlinear or quantified, which is where solvers err.
func Suspect(goal checker.Sequent) bool {
	query, err := goal.Query()
	return err == nil && (oracle.Quantified(query.Text) || slices.ContainsFunc(slices.Concat(goal.Antecedent(), goal.Succedent()), formula.Nonlinear))
}

// Goal looks for a counterexample to a sequent that the oracle takes. It returns nil if it finds
// none, and also if the context ends first.
func Goal(ctx context.Context, session *smt.Session, goal checker.Sequent) *Finding {
	query, err := goal.Query()
	if err != nil {
		return nil
	}
	t := newTranslation(expr.NewBuilder(ctx, work))
	if negated := t.negation(goal); !t.Exhausted() {
		if values, by := Satisfy(t.Builder, session, negated); values != nil {
			return &Finding{by, t.describe(values)}
		}
	}
	if by := dissenter(ctx, session, query.Text); by != "" {
		return &Finding{By: by}
	}
	return nil
}

// Glance is a short numeric search alone, for a sequent that the oracle takes. It spares a false
// goal the long search for a witness.
func Glance(ctx context.Context, session *smt.Session, goal checker.Sequent) *Finding {
	t := newTranslation(expr.NewBuilder(ctx, work))
	s, negated := &search{t.Builder, session}, t.negation(goal)
	if negated.Quantified() {
		return nil
	}
	if values := s.confirmed(negated, s.descend(negated, numericWork/20, 0)); values != nil {
		return &Finding{numeric, t.describe(values)}
	}
	return nil
}

const numeric = "a numeric search"

// The effort of the methods.
const (
	work = 400_000 // of the builder, for each method

	glance smt.Effort = 15_000  // for a simpler form
	steady smt.Effort = 100_000 // for the question itself

	// Z3's algebra does not count its work on polynomials beyond this degree well enough.
	maxDegree = 12
)

// method looks for values that satisfy a formula. It returns nil if it finds none.
type method struct {
	name       string
	quantified bool // it takes quantifiers
	find       func(*search, *expr.Expr) expr.Model
}

// methods lists the methods in the order in which they run.
func methods() []method {
	return []method{
		{numeric, false, (*search).numerically},
		{"a search with instances of its quantifiers", true, (*search).byInstances},
		{"a search with small numbers", false, (*search).onGrid},
		{"a search with some variables fixed", true, (*search).byFixing},
		{"a search with long terms abbreviated", true, (*search).byAbstracting},
		{"a search with its equations solved", true, (*search).bySolving},
		{"a search that began with some of its facts", true, (*search).bySubsets},
		{"Z3 with another order of the variables", true, (*search).inOtherOrders},
	}
}

// search is the work on one formula.
type search struct {
	*expr.Builder
	session *smt.Session
}

// Satisfy looks for values of the free variables under which a formula holds, and names the method
// that found them. The values are nil if none did. Rational values are confirmed exactly; what
// irrational ones and quantifiers leave rests on a sat of Z3. It uses up the builder's allowance.
func Satisfy(b *expr.Builder, session *smt.Session, f *expr.Expr) (values expr.Model, by string) {
	s := &search{b, session}
	b.Allow(work)
	if f = b.Skolemize(f); b.Exhausted() {
		return nil, ""
	}
	for _, m := range methods() {
		if f.Quantified() && !m.quantified {
			continue
		}
		b.Allow(work)
		if values := s.confirmed(f, m.find(s, f)); values != nil {
			return values, m.name
		}
	}
	return nil, ""
}

// confirmed completes the values with zeros, and returns nil if the formula computes to false.
func (s *search) confirmed(f *expr.Expr, values expr.Model) expr.Model {
	if values == nil {
		return nil
	}
	s.complete(f, values)
	if s.Substitute(f, values) == s.False || s.Exhausted() {
		return nil
	}
	return values
}

func (s *search) complete(e *expr.Expr, values expr.Model) {
	for _, v := range unknowns(e) {
		switch {
		case values[v] != nil:
		case v.IsFormula():
			values[v] = s.False
		default:
			values[v] = s.Zero
		}
	}
}

// unknowns returns the free variables, but for those that stand for one particular real.
func unknowns(e *expr.Expr) []*expr.Expr {
	return slices.DeleteFunc(e.Free(), func(v *expr.Expr) bool { return v.Enclosure() != nil })
}

// ask asks Z3 once.
func (s *search) ask(f *expr.Expr, effort smt.Effort, seed int) expr.Model {
	if f.Degree() > maxDegree {
		return nil
	}
	_, values := s.Solve(s.session, f, expr.Attempt{Effort: effort, Seed: seed})
	return s.confirmed(f, values)
}

func (s *search) inOtherOrders(f *expr.Expr) expr.Model {
	orders := 5
	if f.Quantified() || f.Degree() <= 1 { // their procedures take no seed
		orders = 1
	}
	for seed := 0; seed < orders && s.session != nil; seed++ {
		if values := s.ask(f, steady, seed+1); values != nil {
			return values
		}
	}
	return nil
}
