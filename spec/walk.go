package spec

import "slices"

// Walk calls visit once on each distinct node of root, parents first and left to right, and goes
// below a node if visit returns true. It does not enter hints.
func (w *Work) Walk(root *Node, visit func(*Node) bool) {
	w.walk(root, visit, map[ID]bool{})
}

func (w *Work) walk(n *Node, visit func(*Node) bool, seen map[ID]bool) {
	if !w.Spend(1) || seen[n.id] {
		return
	}
	seen[n.id] = true
	if visit(n) {
		for i := 0; i < len(n.kids) && w.spent <= MaxWork; i++ {
			w.walk(n.kids[i], visit, seen)
		}
	}
}

// Symbols returns the symbols that occur in n, alive included.
func (w *Work) Symbols(n *Node) *Symbols {
	symbols := new(Symbols)
	w.Walk(n, func(m *Node) bool {
		if m.op == Apply {
			symbols.Add(m.symbol)
		}
		return true
	})
	return symbols
}

// Mentions reports whether one of the symbols occurs in n.
func (w *Work) Mentions(n *Node, symbols *Symbols) bool {
	if !symbols.MayOccur(n) {
		return false
	}
	found := false
	w.Walk(n, func(m *Node) bool {
		if m.size <= smallTree {
			found = found || symbols.occurIn(m)
			return false
		}
		found = found || symbols.Has(m.symbol)
		return !found && symbols.MayOccur(m)
	})
	return found
}

// smallTree is the size up to which searching a node costs less than remembering its parts.
const smallTree = 32

func (s *Symbols) occurIn(small *Node) bool {
	return s.MayOccur(small) && (s.Has(small.symbol) || slices.ContainsFunc(small.kids, s.occurIn))
}

// Writes returns the symbols that running the program may change. A program inside a test is not run.
func (w *Work) Writes(program *Node) *Symbols {
	symbols := new(Symbols)
	w.Walk(program, func(m *Node) bool {
		for _, p := range m.Parts() {
			w.Spend(1)
			symbols.Add(p.Location.symbol)
		}
		return m.op == Seq || m.op == Choice || m.op == Loop
	})
	return symbols
}

// Rewriter maps nodes to nodes, once for each distinct node and number of binders above it.
type Rewriter struct {
	work  *Work
	visit func(r *Rewriter, n *Node, depth int) *Node
	memo  map[place]*Node
}

type place struct {
	id     ID
	depth  int
	pos    Pos   // keeps apart nodes that were written in different places
	hinted *Node // keeps apart nodes that differ in their hints only
}

// Rewrite returns visit's result for root. Depth is the number of variables bound between root and n.
func (w *Work) Rewrite(root *Node, visit func(r *Rewriter, n *Node, depth int) *Node) *Node {
	r := Rewriter{w, visit, make(map[place]*Node, min(root.size/2, 50))}
	return r.Node(root, 0)
}

// Node returns the result for n.
func (r *Rewriter) Node(n *Node, depth int) *Node {
	if n.op == Invalid {
		return n
	}
	key := place{id: n.id, depth: depth}
	if r.work.keepsPlaces {
		key.pos = n.pos
	}
	if n.hinted {
		key.hinted = n
	}
	if result, ok := r.memo[key]; ok {
		return result
	}
	if !r.work.Spend(n.Weight()) {
		return Failed(r.work.Err())
	}
	result := r.visit(r, n, depth)
	if result != n { // what takes a node's place may weigh more, as an ODE does with a long argument
		r.work.Spend(max(result.Weight()-n.Weight(), 0))
	}
	r.memo[key] = result
	return result
}

// Kids returns n with each kid and hint replaced by its result. Node pays for it.
func (r *Rewriter) Kids(n *Node, depth int) *Node {
	kids := n.Kids()
	for i, kid := range kids {
		kids[i] = r.Node(kid, depth+n.Binds(i))
		if kids[i].op == Invalid { // a constructor that fails is not paid for, so there is only one
			return kids[i]
		}
	}
	hints := n.Hints()
	if len(hints) == 0 {
		return n.With(kids...)
	}
	for i, hint := range hints {
		hints[i].Formula = r.Node(hint.Formula, depth)
	}
	return n.WithHints(nil).With(kids...).WithHints(hints)
}
