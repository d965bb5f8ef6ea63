package expr

import (
	"maps"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/decide"
)

// decide is Solve with no solver. Its values are rational, and it has confirmed them.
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

func (b *Builder) decideWithin(budget *effort.Budget, formula *Expr) (oracle.Answer, Model) {
	q := &question{
		Builder: b, problem: decide.New(b.ctx, budget), budget: budget, asserted: b.True, uses: map[*Expr]int{},
		literals: map[*Expr]decide.Lit{}, terms: map[*Expr]*decide.Term{}, witnessed: map[*Expr]bool{},
	}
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
	case Less:
		l = q.problem.Less(q.term(e.kids[0]), q.term(e.kids[1]))
	case Equal:
		l = q.problem.Equal(q.term(e.kids[0]), q.term(e.kids[1]))
	case Forall:
		l, q.quantifiers = q.problem.Unknown(), append(q.quantifiers, e)
	default:
		l = q.problem.Unknown()
	}
	q.literals[e] = l
	return l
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
			values[v] = q.Bool(q.problem.Holds(q.literals[v]))
		} else {
			values[v] = q.Rat(q.problem.Value(q.terms[v]))
		}
	}
	return values
}

// confirms reports whether all that is asserted computes to true, if the solution is right about
// the quantifiers that it needs.
func (q *question) confirms(values Model) bool {
	values = maps.Clone(values)
	for _, e := range q.quantifiers {
		values[e] = q.Bool(q.problem.Holds(q.literals[e]))
	}
	return q.Substitute(q.asserted, values) == q.True && !q.Exhausted()
}

// instances returns lemmas on the quantifiers about which a solution may be wrong. With none, it
// reports whether the solution is sure to be right.
func (q *question) instances(values Model) (lemmas []*Expr, sure bool) {
	var universal []*Expr
	for _, e := range q.quantifiers {
		if l := q.literals[e]; q.problem.Relevant(l) {
			universal = append(universal, e)
		} else if q.problem.Relevant(l.Not()) && !q.witnessed[e] {
			body, _ := q.opened(e)
			lemmas, q.witnessed[e] = append(lemmas, q.Implies(body, e)), true
		}
	}
	if len(lemmas) > 0 {
		return lemmas, false
	}
	sure = true
	for _, e := range universal {
		body, unknowns := q.opened(e)
		answer, at := q.decideWithin(q.budget, q.Not(q.Substitute(body, values)))
		if sure = sure && answer == oracle.Unsat; answer != oracle.Sat {
			continue
		}
		for _, v := range unknowns {
			if at[v] == nil {
				at[v] = q.Ite(q.Bool(v.formula), q.False, q.Zero)
			}
		}
		numbers := q.Substitute(body, at)
		maps.Copy(at, values)
		for _, v := range unknowns {
			body = q.Substitute(body, Model{v: q.sample(body, v, at)})
		}
		if lemmas = append(lemmas, q.Implies(e, body)); q.Substitute(body, values) != q.False {
			lemmas = append(lemmas, q.Implies(e, numbers))
		}
	}
	return lemmas, sure
}

// opened returns the body of a quantifier, with new free variables for those that it binds.
func (b *Builder) opened(e *Expr) (body *Expr, unknowns []*Expr) {
	fresh := Model{}
	for _, v := range e.kids[1:] {
		fresh[v] = b.Fresh(Unknown{Formula: v.formula})
		unknowns = append(unknowns, fresh[v])
	}
	return b.Substitute(e.kids[0], fresh), unknowns
}

// sample returns a term without v that, at a point, is on the same side as v of each comparison in
// the formula that is linear in v. There are finitely many such terms, as Ferrante and Rackoff showed.
func (b *Builder) sample(formula, v *Expr, point Model) *Expr {
	if v.formula {
		return point[v]
	}
	value := b.rewriter(func(e *Expr) *Expr { return point[e] })
	at := func(number *Expr) (r *rewriter) {
		r = b.rewriter(func(e *Expr) *Expr {
			if e.op == Ite {
				return b.Ite(value.of(e.kids[0]), r.of(e.kids[1]), r.of(e.kids[2]))
			}
			return Model{v: number}[e]
		})
		return r
	}
	atZero, atOne := at(b.Zero), at(b.One)
	var nearest [3]*Expr // below, at and above v
	Walk(func(e *Expr) {
		if e.op != Less && e.op != Equal || e.loose != nil {
			return
		}
		gap := b.Sub(e.kids[0], e.kids[1])
		slope := value.of(b.Sub(atZero.of(gap), atOne.of(gap)))
		border := b.Mul(b.Inverse(slope, b.Zero), atZero.of(gap))
		if place := value.of(border).value; place != nil && slope != b.Zero {
			side := place.Cmp(point[v].value)
			if old := nearest[side+1]; old == nil || value.of(old).value.Cmp(place) == side {
				nearest[side+1] = border
			}
		}
	}, formula)
	switch below, above := nearest[0], nearest[2]; {
	case nearest[1] != nil:
		return nearest[1]
	case below != nil && above != nil:
		return b.Mul(b.Fraction(1, 2), b.Add(below, above))
	case below != nil:
		return b.Add(below, b.One)
	case above != nil:
		return b.Sub(above, b.One)
	}
	return point[v]
}
