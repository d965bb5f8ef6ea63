package spec

import "slices"

// Shift returns n as it reads under by more binders. A negative by takes binders away, which n
// must not use.
func (w *Work) Shift(n *Node, by int) *Node {
	if by == 0 {
		return n
	}
	return w.Rebind(n, func(v *Node) *Node { return Variable(v.Index()+by, v.sort) })
}

// Rebind replaces each bound variable that points out of n by its image. The variable and its
// image are both as the root of n sees them. Rebind does not check admissibility.
func (w *Work) Rebind(n *Node, image func(variable *Node) *Node) *Node {
	if n.Closed() {
		return n
	}
	return w.Rewrite(n, func(r *Rewriter, m *Node, depth int) *Node {
		switch {
		case m.Reach() <= depth:
			return m
		case m.op != Bound:
			return r.Kids(m, depth)
		}
		term := image(Variable(m.Index()-depth, m.sort))
		if term.op != Invalid && term.sort != m.sort {
			return malformed("", "%s cannot replace %s", describe(term.sort), describe(m.sort))
		}
		return w.Shift(term, depth)
	})
}

// Instantiate removes len(terms) binders from around the body, and puts the terms for their
// variables, outermost first. It fails if the substitution is not admissible.
func (w *Work) Instantiate(body *Node, terms ...*Node) *Node {
	last := len(terms) - 1
	for i, term := range terms {
		if term.op == Invalid {
			return term
		}
		if !w.admissible(body, last-i, term) {
			return Failed(&Inadmissible{term})
		}
	}
	return w.Rebind(body, func(v *Node) *Node {
		if v.Index() <= last {
			return terms[last-v.Index()]
		}
		return Variable(v.Index()-len(terms), v.sort)
	})
}

// Inadmissible is the error of a substitution that would change what a term means.
type Inadmissible struct {
	Term *Node
}

func (e *Inadmissible) Error() string {
	return "not admissible: the term would land behind a program, or inside a loop or ODE, that writes one of its symbols"
}

// admissible reports whether the variable is only read where the term still has the value that it
// has at the root of the body.
func (w *Work) admissible(body *Node, index int, term *Node) bool {
	if !body.modal {
		return true
	}
	symbols, ok := w.Symbols(term), true
	w.Rewrite(body, func(r *Rewriter, m *Node, depth int) *Node {
		if !m.modal || !m.Uses(index+depth) || !symbols.MayOccur(m) {
			return m
		}
		for i, kid := range m.kids {
			if !kid.Uses(index + depth + m.Binds(i)) {
				continue
			}
			if before := m.runsBefore(i); before != nil && w.Writes(before).Meets(symbols) {
				ok = false
			}
			r.Node(kid, depth+m.Binds(i))
		}
		return m
	})
	return ok
}

// runsBefore returns the program that may have run, between the start of n and the reading of kid i.
func (n *Node) runsBefore(i int) *Node {
	switch {
	case n.op == Loop || n.op == ODE:
		return n
	case i == 1 && (n.op == Seq || n.op.IsModality()):
		return n.kids[0]
	}
	return nil
}

// Abstract puts binders around n, and their variables for the closed terms, outermost first.
// The result is the body. No program in n may write a symbol of the terms.
func (w *Work) Abstract(n *Node, terms ...*Node) *Node {
	return w.Rewrite(w.Shift(n, len(terms)), func(r *Rewriter, m *Node, depth int) *Node {
		if i := slices.IndexFunc(terms, m.Is); i >= 0 {
			return Variable(depth+len(terms)-1-i, m.sort)
		}
		return r.Kids(m, depth)
	})
}

// Replace puts the closed node to for each occurrence of the closed node from.
// It does not check admissibility.
func (w *Work) Replace(n, from, to *Node) *Node {
	return w.Rewrite(n, func(r *Rewriter, m *Node, depth int) *Node {
		switch {
		case m.Is(from):
			return to
		case m.summary&from.summary != from.summary:
			return m
		}
		return r.Kids(m, depth)
	})
}

// Rename puts to[k] for every occurrence of the symbol from[k], written ones included.
func (w *Work) Rename(n *Node, from, to []*Symbol) *Node {
	renamed := SymbolsOf(from...)
	if !w.Spend(len(from)) || !renamed.MayOccur(n) {
		return n
	}
	return w.Rewrite(n, func(r *Rewriter, m *Node, depth int) *Node {
		if !renamed.MayOccur(m) {
			return m
		}
		if !renamed.Has(m.symbol) {
			return r.Kids(m, depth)
		}
		args := m.Kids()
		for i, arg := range args {
			args[i] = r.Node(arg, depth)
		}
		w.Spend(len(from))
		return to[slices.IndexFunc(from, m.symbol.Is)].Of(args...)
	})
}
