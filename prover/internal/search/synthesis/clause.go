package synthesis

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/search/finite"
	"github.com/qdl-prover/qdl/spec"
)

// variable stands for an object of a state, or for one value of an enum.
type variable struct {
	sort, object int
}

// literal says that a relation holds of some variables, or that it does not.
type literal struct {
	relation int
	args     []int
	positive bool
}

// part says that there are objects for which some literals hold, and another part does not. With no
// such variables it is just its literals.
type part struct {
	some     []int
	literals []literal
	unless   *part

	mentions uint64 // the free variables that stand for objects
	price    int
}

// clause says that for all objects one of its parts holds.
type clause struct {
	variables []variable
	parts     []*part
}

func (l literal) atom(shape *finite.Shape, values []int) int {
	atom := shape.First[l.relation]
	for k, stride := range shape.Strides[l.relation] {
		atom += stride * values[l.args[k]]
	}
	return atom
}

func (l literal) holds(s finite.State, values []int) bool {
	return s.Holds[l.atom(s.Shape, values)] == l.positive
}

// holds evaluates a part, of whose variables so many have their values already.
func (p *part) holds(s finite.State, variables []variable, values []int, chosen int) bool {
	if chosen < len(p.some) {
		x := p.some[chosen]
		for values[x] = 0; values[x] < s.Size[variables[x].sort]; values[x]++ {
			if p.holds(s, variables, values, chosen+1) {
				return true
			}
		}
		return false
	}
	for _, l := range p.literals {
		if !l.holds(s, values) {
			return false
		}
	}
	return p.unless == nil || !p.unless.holds(s, variables, values, 0)
}

// writer turns a clause into a formula. It puts a constant of its own for each variable, and binds it later.
type writer struct {
	*finite.Vocabulary
	clause
	terms          []*spec.Node
	symbols, names []string // of the model, and of the variables so far
}

// placeholders is a level above that of any symbol of a proof.
const placeholders = 1 << 24

// formula writes a clause as an implication. Where that assumes f(x) = y, it puts f(x) for y.
func (c clause) formula(v *finite.Vocabulary) *spec.Node {
	w := &writer{Vocabulary: v, clause: c}
	for k, x := range c.variables {
		if sort := v.Sorts[x.sort]; sort.IsEnum() {
			w.terms = append(w.terms, sort.Values()[x.object].Of())
		} else {
			w.terms = append(w.terms, spec.Declare(spec.Declaration{Name: "x", Result: sort, Level: placeholders + k}).Of())
		}
	}
	for _, r := range v.Relations {
		if r.Symbol != nil {
			w.symbols = append(w.symbols, r.Symbol.Name())
		}
	}
	var assumed, shown []*spec.Node
	for _, p := range slices.DeleteFunc(slices.Clone(c.parts), w.substitutes) {
		if n := w.part(p); n.Op() == spec.Not {
			assumed = append(assumed, n.Kid(0))
		} else {
			shown = append(shown, n)
		}
	}
	if len(shown) == 0 && len(assumed) > 0 {
		assumed, shown = assumed[:len(assumed)-1], []*spec.Node{negated(assumed[len(assumed)-1])}
	}
	body := spec.Or.Join(shown...)
	if len(assumed) > 0 {
		body = spec.Implies.Of(spec.And.Join(assumed...), body)
	}
	free := slices.DeleteFunc(new(spec.Work).Symbols(body).List(), func(f *spec.Symbol) bool { return f.Level() < placeholders })
	slices.SortFunc(free, func(a, b *spec.Symbol) int { return a.Level() - b.Level() })
	var terms []*spec.Node
	for _, f := range free {
		terms = append(terms, f.Of())
	}
	return w.bind(spec.Forall, terms, body)
}

func negated(n *spec.Node) *spec.Node {
	if n.Op() == spec.Eq {
		return spec.Ne.Of(n.Kids()...)
	}
	if n.Op() == spec.Not {
		return n.Kid(0)
	}
	return spec.Not.Of(n)
}

// substitutes puts f(x) for y, if a part is f(x) ≠ y and x does not depend on y.
func (w *writer) substitutes(p *part) bool {
	if len(p.some) > 0 || p.literals[0].positive || !w.Relations[p.literals[0].relation].IsFunction() {
		return false
	}
	equation := w.atom(p.literals[0])
	application, y := equation.Kid(0), equation.Kid(1)
	if y.Symbol().Level() < placeholders || new(spec.Work).Symbols(application).Has(y.Symbol()) {
		return false
	}
	for k, term := range w.terms {
		w.terms[k] = new(spec.Work).Replace(term, y, application)
	}
	return true
}

func (w *writer) atom(l literal) *spec.Node {
	var args []*spec.Node
	for _, x := range l.args {
		args = append(args, w.terms[x])
	}
	switch r := w.Relations[l.relation]; {
	case r.Symbol == nil:
		return spec.Eq.Of(args...)
	case r.IsFunction():
		return spec.Eq.Of(r.Symbol.Of(args[:len(args)-1]...), args[len(args)-1])
	default:
		return r.Symbol.Of(args...)
	}
}

func (w *writer) part(p *part) *spec.Node {
	var conjuncts []*spec.Node
	for _, l := range p.literals {
		switch atom := w.atom(l); {
		case l.positive:
			conjuncts = append(conjuncts, atom)
		case len(p.some) > 0:
			conjuncts = append(conjuncts, negated(atom))
		default:
			conjuncts = append(conjuncts, spec.Not.Of(atom))
		}
	}
	if inner := p.unless; inner != nil {
		last := inner.literals[len(inner.literals)-1]
		last.positive = !last.positive
		body := spec.Implies.Of(w.part(&part{literals: inner.literals[:len(inner.literals)-1]}), w.part(&part{literals: []literal{last}}))
		conjuncts = append(conjuncts, w.bind(spec.Forall, w.termsOf(inner.some), body))
	}
	return w.bind(spec.Exists, w.termsOf(p.some), spec.And.Join(conjuncts...))
}

func (w *writer) termsOf(variables []int) (terms []*spec.Node) {
	for _, x := range variables {
		terms = append(terms, w.terms[x])
	}
	return terms
}

// bind quantifies over some constants. Each is named after its sort, unless the model has that name.
func (w *writer) bind(op spec.Op, terms []*spec.Node, body *spec.Node) *spec.Node {
	var binders []spec.Binder
	for _, term := range terms {
		stem := strings.ToLower(term.Sort().Name()[:1])
		names := []string{stem, stem + "2", stem + "3", stem + "4"}
		if !spec.IsName(stem) || slices.Contains(w.symbols, stem) {
			names = strings.Fields("i j k u w x y z")
		}
		for k := range len(w.symbols) + len(w.names) + 1 {
			names = append(names, "x"+strconv.Itoa(k+1))
		}
		name := names[slices.IndexFunc(names, func(name string) bool { return !slices.Contains(w.symbols, name) && !slices.Contains(w.names, name) })]
		w.names, binders = append(w.names, name), append(binders, spec.Binder{Name: name, Sort: term.Sort()})
	}
	return op.Over(binders, new(spec.Work).Abstract(body, terms...))
}
