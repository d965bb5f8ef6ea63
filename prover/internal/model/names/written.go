package names

import "github.com/qdl-prover/qdl/spec"

// origin is what a node of a theorem keeps when a proof substitutes in it. The operator tells it from
// a node of a hints file that has the same line and column.
type origin struct {
	pos spec.Pos
	op  spec.Op
}

func originOf(n *spec.Node) origin { return origin{n.Pos(), n.Op()} }

// wordsOf returns the token at which each node of a model's theorems stands. For the body of an
// abbreviation, that is the name in the place of its use.
func wordsOf(file *spec.File) map[origin]string {
	type place struct {
		file string
		spec.Pos
	}
	tokens := map[place]string{}
	read := func(source spec.Source) {
		all, _ := source.Tokens(0, len(source.Text)) // a text of another language has none
		for _, t := range all {
			tokens[place{source.Name, t.Pos}] = t.Text
		}
	}
	read(file.Source)
	for _, library := range file.Libraries {
		read(library.Source)
	}
	words, seen := map[origin]string{}, map[*spec.Node]bool{}
	var visit func(n *spec.Node)
	visit = func(n *spec.Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		if source, pos := file.Locate(n.Pos()); tokens[place{source.Name, pos}] != "" {
			words[originOf(n)] = tokens[place{source.Name, pos}]
		}
		for _, kid := range n.Kids() {
			visit(kid)
		}
		for _, hint := range n.Hints() {
			visit(hint.Formula)
		}
	}
	for _, t := range file.Theorems {
		visit(t.Statement)
	}
	return words
}
