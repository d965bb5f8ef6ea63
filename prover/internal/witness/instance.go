package witness

import (
	"math/big"
	"slices"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/poly"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/spec"
)

// instantiate goes on with an instance of a quantifier that the model gets wrong: at a term, or
// failing that at a number from Z3. With no model there is nothing to go by.
func (p *prover) instantiate(g proof.Goal, formulas []proof.Formula, m *model, b branch) *proof.Tree {
	if b.instances++; b.instances > p.round.instances || m == nil {
		return g.Open(reasonNotFound)
	}
	for _, find := range []func(*spec.Node) *spec.Node{m.decisive, m.decisiveNumber} {
		for _, f := range formulas {
			if !isUniversal(f) {
				continue
			}
			if term := find(f.Node); term != nil {
				return g.By(proof.On(f.Instantiating(), f, term), p.tactic(b))
			}
		}
	}
	// The model may be wrong about a quantifier further down.
	if k := slices.IndexFunc(formulas, func(f proof.Formula) bool { return !isUniversal(f) }); k >= 0 {
		return p.split(g, formulas[k], b)
	}
	if !p.budget.Exhausted() {
		p.hopeless = reasonNoInstance
	}
	return g.Open(reasonNoInstance)
}

// decides reports whether the term is a counterexample to a "forall", or a witness to an "exists".
func (m *model) decides(quantifier, term *spec.Node) bool {
	var w spec.Work
	instance := w.Instantiate(quantifier.Kid(0), term)
	return m.budget.Spend(300*w.Spent()) && instance.Err() == nil && m.holds(instance) == (quantifier.Op() == spec.Exists)
}

// decisive returns a test point that decides a quantifier, or nil.
func (m *model) decisive(quantifier *spec.Node) *spec.Node {
	for _, term := range m.testPoints(quantifier) {
		if m.decides(quantifier, term) {
			return term
		}
	}
	return nil
}

// unknown stands for a quantifier's variable. No model can spell its name.
func unknown() *spec.Node { return spec.Declare(spec.Declaration{Name: "?", Result: spec.Real}).Of() }

// decisiveNumber asks Z3 for a number that decides a quantifier in the model, or returns nil.
func (m *model) decisiveNumber(quantifier *spec.Node) *spec.Node {
	var w spec.Work
	pinned := w.Rewrite(quantifier.Kid(0), func(r *spec.Rewriter, n *spec.Node, depth int) *spec.Node {
		switch {
		case !n.Closed():
			return r.Kids(n, depth)
		case n.Sort() == spec.Real:
			return spec.Rat(m.value(n))
		case n.Sort() != spec.Formula:
			return n
		case m.holds(n):
			return spec.True.Of()
		}
		return spec.False.Of()
	})
	f := proof.Formula{Node: w.Instantiate(pinned, unknown()), Left: quantifier.Op() == spec.Exists}
	query, err := m.goal.With([]proof.Formula{f}).Sequent().Query()
	if err != nil || len(query.Terms) != 1 || !query.Terms[0].Is(unknown()) {
		return nil
	}
	answer, numbers := m.run(query.Text, []string{"v0"}, oracle.Strategy{Name: "nlqsat"})
	const shortBits = 64 // a longer number is cut off, and may be irrational
	if answer != oracle.Sat || numbers[0].Denom().BitLen() > shortBits || !m.decides(quantifier, spec.Rat(numbers[0])) {
		return nil
	}
	return spec.Rat(numbers[0])
}

// maxRoots bounds the roots whose midpoints are test points.
const maxRoots = 8

// testPoints returns terms at which the body of a quantifier may change its truth, and terms
// between and beyond those. If the variable only occurs linearly, they cover all cases.
func (m *model) testPoints(quantifier *spec.Node) []*spec.Node {
	t := pointFinder{model: m, ring: poly.NewRing(), x: unknown(), seen: map[spec.ID]bool{}}
	body := new(spec.Work).Instantiate(quantifier.Kid(0), t.x)
	t.collect(body, t.x)
	if m.contentsOf(body).quantified {
		clear(t.seen)
		t.collect(body, spec.Int(0))
	}
	points, one := slices.Concat(t.vertices, t.roots, t.arguments, []*spec.Node{spec.Int(0)}), spec.Int(1)
	for _, root := range t.roots {
		points = append(points, spec.Add.Of(root, one), spec.Sub.Of(root, one))
	}
	for k, root := range t.roots[:min(len(t.roots), maxRoots)] {
		for _, other := range t.roots[:k] {
			points = append(points, spec.Div.Of(spec.Add.Of(root, other), spec.Int(2)))
		}
	}
	return slices.Concat(points, []*spec.Node{one, spec.Int(-1)}, t.bounds)
}

// pointFinder reads the comparisons of a formula as polynomials in x.
type pointFinder struct {
	*model
	ring *poly.Ring
	x    *spec.Node
	seen map[spec.ID]bool

	roots     []*spec.Node // of linear ones
	vertices  []*spec.Node // of quadratic ones
	bounds    []*spec.Node // beyond all roots of the others
	arguments []*spec.Node // that the goal gives to functions which are applied to x
}

// collect goes through a formula, with a term for the variables of inner quantifiers.
func (t *pointFinder) collect(n, inner *spec.Node) {
	if t.seen[n.ID()] || !t.budget.Spend(stepPrice) {
		return
	}
	t.seen[n.ID()] = true
	switch {
	case n.Op().IsQuantifier():
		t.collect(new(spec.Work).Instantiate(n.Kid(0), inner), inner)
		return
	case n.Op().IsComparison() && n.Kid(0).Sort() == spec.Real:
		t.polynomial(t.ring.Difference(n))
	case n.Op() == spec.Apply && slices.ContainsFunc(n.Kids(), t.x.Is):
		for _, f := range t.goal.Formulas() {
			new(spec.Work).Walk(f.Node, func(other *spec.Node) bool {
				if other.Symbol().Is(n.Symbol()) && other.Closed() {
					t.arguments = including(t.arguments, other.Kid(slices.IndexFunc(n.Kids(), t.x.Is)))
				}
				return true
			})
		}
	}
	for _, kid := range n.Kids() {
		t.collect(kid, inner)
	}
}

func including(terms []*spec.Node, term *spec.Node) []*spec.Node {
	if slices.ContainsFunc(terms, term.Is) {
		return terms
	}
	return append(terms, term)
}

func (t *pointFinder) polynomial(p poly.Poly) {
	x := t.ring.Number(t.x)
	if !t.budget.Spend(stepPrice * (1 + len(p))) {
		return
	}
	for _, y := range p.Variables() {
		if atom := t.ring.Atom(y); y != x && t.contentsOf(atom).has[t.x.ID()] {
			if atom.Sort() == spec.Formula {
				t.polynomial(p.Substitute(y, nil))
				t.polynomial(p.Substitute(y, poly.Int(1)))
			}
			return
		}
	}
	c := p.Coefficients(x)
	for len(c) > 0 && roughSign(t.value(t.ring.Term(c[len(c)-1]))) == 0 {
		c = c[:len(c)-1]
	}
	for len(c) > 0 && len(c[0]) == 0 { // the root 0 is a test point anyway
		c, t.roots = c[1:], including(t.roots, spec.Int(0))
	}
	if len(c) == 2 {
		t.roots = including(t.roots, t.quotient(c[0].Neg(), c[1]))
	}
	if c := p.Coefficients(x); len(c) == 3 && roughSign(t.value(t.ring.Term(c[2]))) != 0 {
		t.vertices = including(t.vertices, t.quotient(c[1].Neg(), c[2].Scale(big.NewRat(2, 1))))
	}
	if len(c) > 2 {
		bound := spec.Int(len(c) - 1)
		for _, lower := range c[:len(c)-1] {
			bound = spec.Add.Of(bound, spec.Power(t.quotient(lower, c[len(c)-1]), 2))
		}
		t.bounds = append(t.bounds, bound, spec.Neg.Of(bound))
	}
}

func (t *pointFinder) quotient(p, q poly.Poly) *spec.Node {
	unit := new(big.Rat).Inv(q[0].Coefficient)
	p, q = p.Scale(unit), q.Scale(unit)
	if quotient, remainder := p.Divide(q); len(remainder) == 0 {
		return t.ring.Term(quotient)
	}
	return spec.Div.Of(t.ring.Term(p), t.ring.Term(q))
}
