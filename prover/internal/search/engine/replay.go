package engine

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// replayer turns a refutation by resolution into a tree. The tree of a clause needs the opposites of
// its literals, and may need what is true before any decision.
type replayer struct {
	*search
	uses    map[*clause]int
	trees   map[*clause]*proof.Tree
	settled map[lit]bool
	shared  []sharedClause
}

// sharedClause is proved once, as a disjunction, since its proof is long and is used more than once.
type sharedClause struct {
	*clause
	statement *spec.Node
	proof     *proof.Tree
}

func evident(g proof.Goal) *proof.Tree {
	if t := g.Evident(); t != nil {
		return t
	}
	return g.Open(arith.Undecided)
}

func needs(t *proof.Tree, f proof.Formula) bool {
	return slices.ContainsFunc(t.Needs(), func(other proof.Formula) bool { return other.Left == f.Left && other.Is(f.Node) })
}

// lacking returns what a tree needs, but for some formulas.
func lacking(t *proof.Tree, formulas ...proof.Formula) []proof.Formula {
	return slices.DeleteFunc(slices.Clone(t.Needs()), func(f proof.Formula) bool {
		return slices.ContainsFunc(formulas, func(other proof.Formula) bool { return other.Left == f.Left && other.Is(f.Node) })
	})
}

// replay proves the goal from a clause that is false before any decision. Going back in time, it cuts
// in each literal of that level, each shared clause and each new name that the tree so far needs.
func (s *search) replay(refutation *clause) *proof.Tree {
	r := &replayer{search: s, uses: map[*clause]int{}, trees: map[*clause]*proof.Tree{}, settled: map[lit]bool{}}
	trail := s.sat.Trail()
	for _, l := range trail {
		r.settled[l] = false
	}
	r.count(refutation)
	t := r.tree(refutation)
	for at := len(trail); at >= 0 && t.Closed(); at-- {
		slices.SortFunc(r.shared, func(a, b sharedClause) int { return b.Serial - a.Serial })
		for ; len(r.shared) > 0 && r.shared[0].Settled >= at; r.shared = r.shared[1:] {
			t = r.cut(proof.Assumed(r.shared[0].statement), r.shared[0].proof, t)
		}
		if at > 0 {
			t = r.resolve(trail[at-1], s.sat.Reason(trail[at-1]), t)
		}
	}
	for _, name := range slices.Backward(s.names) {
		if needs(t, name.formula) {
			t = name.wrap(s.goal.With(lacking(t, name.formula)), t)
		}
	}
	return t
}

func (r *replayer) count(c *clause) {
	if r.uses[c]++; r.uses[c] > 1 {
		return
	}
	for _, l := range c.Lits {
		if counted, ok := r.settled[l.Not()]; ok && !counted {
			r.settled[l.Not()] = true
			r.count(r.sat.Reason(l))
		}
	}
	if c.Conflict != nil {
		r.count(c.Conflict)
		for _, link := range c.Chain {
			r.count(link.Reason)
		}
	}
}

func (r *replayer) goalOf(c *clause) proof.Goal { return r.goal.With(r.formulas(opposites(c.Lits))) }

func (r *replayer) tree(c *clause) *proof.Tree {
	if t := r.trees[c]; t != nil {
		return t
	}
	var t *proof.Tree
	switch {
	case cores.Ended(r.ctx):
		t = r.goal.Open(arith.Undecided)
	case c.Conflict != nil:
		t = r.tree(c.Conflict)
		for _, link := range c.Chain {
			t = r.resolve(link.Lit, link.Reason, t)
		}
	case c.Why.step != nil:
		t = r.goalOf(c).By(*c.Why.step, evident)
	case c.Why.tactic != nil:
		t = c.Why.tactic(r.goalOf(c))
	default:
		t = evident(r.goal.With(r.formulas([]lit{c.Lits[0], c.Lits[0].Not()})))
	}
	if r.uses[c] > 1 && t.Closed() && len(c.Lits) > 0 && (r.uses[c]-1)*t.Size() > 3*(r.uses[c]+1)*len(c.Lits) {
		t = r.share(c, t)
	}
	r.trees[c] = t
	return t
}

// resolve returns a tree that needs the other literals of a clause to be false, for one that needs a literal.
func (r *replayer) resolve(l lit, reason *clause, rest *proof.Tree) *proof.Tree {
	f, why := r.formula(l), reason.Why
	if !rest.Closed() || !needs(rest, f) || reason.Conflict == nil && why.step == nil && why.tactic == nil {
		return rest
	}
	for _, added := range why.adds {
		if !slices.ContainsFunc(added, func(other proof.Formula) bool { return other.Key() == f.Key() }) {
			continue
		}
		// The rule itself gives the formula, so no cut is needed.
		others := slices.DeleteFunc(opposites(reason.Lits), func(other lit) bool { return other == l.Not() })
		return r.goal.With(append(r.formulas(others), lacking(rest, added...)...)).By(*why.step, func(g proof.Goal) *proof.Tree {
			if g.Covers(rest) {
				return rest
			}
			return evident(g)
		})
	}
	return r.cut(f, r.tree(reason), rest)
}

// cut joins a tree that needs the opposite of a formula with one that needs the formula.
func (r *replayer) cut(f proof.Formula, opposite, rest *proof.Tree) *proof.Tree {
	switch {
	case !opposite.Closed():
		return opposite
	case !needs(rest, f):
		return rest
	}
	cases := []proof.Tactic{just(opposite), just(rest)}
	if !f.Left {
		slices.Reverse(cases)
	}
	return r.goal.With(append(lacking(rest, f), lacking(opposite, f.Opposite())...)).By(proof.Adding("cut", f.Node), cases...)
}

// share records the proof of a clause, and returns a short tree that needs its statement.
func (r *replayer) share(c *clause, t *proof.Tree) *proof.Tree {
	var disjuncts []*spec.Node
	for _, l := range c.Lits {
		if n := r.at(l).node; l.Positive() {
			disjuncts = append(disjuncts, n)
		} else {
			disjuncts = append(disjuncts, spec.Not.Of(n))
		}
	}
	statement := spec.Or.Join(disjuncts...)
	line := r.goal.With(append(lacking(t, r.goalOf(c).Formulas()...), proof.Shown(statement))).Line()
	var use func(n *spec.Node, count int) proof.Tactic
	use = func(n *spec.Node, count int) proof.Tactic {
		return func(g proof.Goal) *proof.Tree {
			if count == 1 {
				return contradict(g, n)
			}
			return g.By(proof.On("or-l", proof.Assumed(n)), use(n.Kid(0), count-1), func(g proof.Goal) *proof.Tree { return contradict(g, n.Kid(1)) })
		}
	}
	var err error
	for n, k := statement, len(disjuncts); k > 1 && err == nil; n, k = n.Kid(0), k-1 {
		err = line.Do(proof.On("or-r", proof.Shown(n)))
	}
	for k, l := range c.Lits {
		if !l.Positive() && err == nil {
			err = line.Do(proof.On("not-r", proof.Shown(disjuncts[k])))
		}
	}
	if err != nil || !line.Covers(t) {
		return t
	}
	r.shared = append(r.shared, sharedClause{c, statement, line.Close(t)})
	return use(statement, len(disjuncts))(r.goal.With(append(r.goalOf(c).Formulas(), proof.Assumed(statement))))
}

// contradict closes a goal that assumes a formula or its negation, and has the opposite too.
func contradict(g proof.Goal, n *spec.Node) *proof.Tree {
	if t := g.Evident(); t != nil {
		return t
	}
	return g.By(proof.On("not-l", proof.Assumed(n)), evident)
}
