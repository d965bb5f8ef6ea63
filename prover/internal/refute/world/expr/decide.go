package expr

import (
	"maps"
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/cells"
	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/rat"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/decide"
)

// decide is Solve with no solver. Its values are numbers or their square roots, and are confirmed.
// It has work of its own, and leaves the builder's allowance as it is.
func (b *Builder) decide(formula *Expr, limit smt.Effort) (oracle.Answer, Model) {
	const price = 1000 // of a unit of Z3's effort, generously
	defer b.Allow(b.left)
	b.Allow(int(limit) + 20*formula.Size())
	return b.decideWithin(effort.New(b.ctx, price*int64(limit)), formula)
}

// question is a formula as a problem of package decide. To that a quantifier is an unknown truth
// value, and instances are added while a solution is wrong about one.
type question struct {
	*Builder
	problem *decide.Problem
	budget  *effort.Budget

	asserted    *Expr
	uses        map[*Expr]int
	literals    map[*Expr]decide.Lit
	terms       map[*Expr]*decide.Term
	variables   []*Expr
	quantifiers []*Expr
	witnessed   map[*Expr]bool // the quantifiers that have an instance for the case that they fail
}

func (b *Builder) question(budget *effort.Budget) *question {
	return &question{
		Builder: b, problem: decide.New(b.ctx, budget), budget: budget, asserted: b.True, uses: map[*Expr]int{},
		literals: map[*Expr]decide.Lit{}, terms: map[*Expr]*decide.Term{}, witnessed: map[*Expr]bool{},
	}
}

func (b *Builder) decideWithin(budget *effort.Budget, formula *Expr) (oracle.Answer, Model) {
	q := b.question(budget)
	for lemmas := []*Expr{formula}; ; {
		for _, lemma := range lemmas {
			q.assert(lemma)
		}
		if b.Exhausted() {
			return oracle.Undecided, nil
		}
		if answer := q.problem.Solve(); answer != oracle.Sat {
			return answer, nil
		}
		values, sure := q.values(), false
		if lemmas, sure = q.instances(values); len(lemmas) > 0 {
			continue
		}
		if !sure || !q.confirms(values) {
			return oracle.Undecided, nil
		}
		model := Model{}
		for _, v := range formula.Free() {
			model[v] = values[v]
		}
		return oracle.Sat, model
	}
}

func (q *question) assert(formula *Expr) {
	var bounds []*Expr
	Walk(func(e *Expr) {
		q.budget.Spend(300)
		for _, kid := range e.kids {
			q.uses[kid]++
		}
		if _, known := q.literals[e]; e.op != Variable || e.loose != nil || known || q.terms[e] != nil {
			return
		}
		if q.variables = append(q.variables, e); e.formula {
			q.literals[e] = q.problem.Unknown()
		} else if q.terms[e] = q.problem.Variable(); e.enclosure != nil {
			bounds = append(bounds, e.enclosure.fact)
		}
	}, formula)
	formula = q.And(append(bounds, formula)...)
	q.asserted = q.And(q.asserted, formula)
	for _, part := range slices.SortedFunc(slices.Values(formula.Conjuncts()), byAge) {
		q.problem.Assert(q.literal(part))
	}
}

func (q *question) literal(e *Expr) decide.Lit {
	l, ok := q.literals[e]
	if ok || q.budget.Exhausted() {
		return l
	}
	switch e.op {
	case True:
		l = decide.True
	case Not:
		l = q.literal(e.kids[0]).Not()
	case And:
		l = q.problem.And(q.conjuncts(nil, e)...)
	case Less, Equal:
		l = q.comparison(e)
	case Forall:
		l, q.quantifiers = q.problem.Unknown(), append(q.quantifiers, e)
	default:
		l = q.problem.Unknown()
	}
	q.literals[e] = l
	return l
}

func (q *question) comparison(e *Expr) decide.Lit {
	var zeros *Expr
	if e.kids[0] == q.Zero {
		zeros = q.Vanishing(e.kids[1])
	}
	switch {
	case zeros != nil && e.op == Less:
		return q.literal(zeros).Not()
	case zeros != nil:
		return q.literal(zeros)
	case e.op == Less:
		return q.problem.Less(q.term(e.kids[0]), q.term(e.kids[1]))
	}
	return q.problem.Equal(q.term(e.kids[0]), q.term(e.kids[1]))
}

// conjuncts appends the operands of a conjunction, and takes apart those that nothing else uses.
func (q *question) conjuncts(lits []decide.Lit, e *Expr) []decide.Lit {
	for _, kid := range e.kids {
		if kid.op == And && q.uses[kid] == 1 {
			lits = q.conjuncts(lits, kid)
		} else {
			lits = append(lits, q.literal(kid))
		}
	}
	return lits
}

func (q *question) term(e *Expr) *decide.Term {
	t := q.terms[e]
	if t != nil {
		return t
	}
	switch e.op {
	case Number:
		t = decide.Number(e.value)
	case Add:
		t = q.problem.Add(q.term(e.kids[0]), q.term(e.kids[1]))
	case Mul:
		t = q.problem.Mul(q.term(e.kids[0]), q.term(e.kids[1]))
	case Inverse:
		t = q.problem.Inverse(q.term(e.kids[0]), q.term(e.kids[1]))
	case Root:
		t = q.problem.Root(q.term(e.kids[0]))
	case Ite:
		t = q.problem.Ite(q.literal(e.kids[0]), q.term(e.kids[1]), q.term(e.kids[2]))
	default:
		t = q.problem.Variable()
	}
	q.terms[e] = t
	return t
}

func (q *question) values() Model {
	values := Model{}
	for _, v := range q.variables {
		if v.formula {
			values[v] = q.Bool(q.problem.Needs(q.literals[v]))
		} else {
			values[v] = q.exactly(q.problem.Value(q.terms[v]))
		}
	}
	return values
}

// exactly returns a number, or the square root of a short one if it seems to be that, cut short.
func (b *Builder) exactly(value *big.Rat) *Expr {
	const long = 4 // words
	if x := rat.Of(value); x.Words() >= long {
		square, slack := x.Mul(x), rat.Of(big.NewRat(1, 1<<62))
		if short := cells.Between(square.Sub(slack), square.Add(slack)); short.Words() == 0 && short.Sub(square).RoughSign() == 0 {
			return b.Mul(b.Int(x.Sign()), b.Root(b.Rat(short.Big())))
		}
	}
	return b.Rat(value)
}

// confirms reports whether all that is asserted is true, if the solution is right about
// the quantifiers that it needs.
func (q *question) confirms(values Model) bool {
	values = maps.Clone(values)
	for _, e := range q.quantifiers {
		values[e] = q.Bool(q.problem.Needs(q.literals[e]))
	}
	rest := q.Substitute(q.asserted, values)
	if rest.rooted {
		denial := q.question(q.budget)
		denial.assert(q.Not(rest))
		return denial.problem.Solve() == oracle.Unsat && !q.Exhausted()
	}
	return rest == q.True && !q.Exhausted()
}
