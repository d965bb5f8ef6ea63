package names

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// state says that the model compares a symbol with a named number, or assigns that to it, as in
// pc(i) = idle. In an equation on that symbol, the number then gets its name back.
type state struct {
	of string
	abbreviation
}

// statesIn finds the uses of named numbers in the text of a file.
func statesIn(source spec.Source, numbers []abbreviation) (states []state) {
	if len(numbers) == 0 {
		return nil
	}
	tokens, _ := source.Tokens(0, len(source.Text))
	for i := 2; i < len(tokens); i++ {
		k := slices.IndexFunc(numbers, func(a abbreviation) bool { return a.symbol.Name() == tokens[i].Text })
		if k < 0 || !slices.Contains([]string{"=", "!=", ":="}, tokens[i-1].Text) {
			continue
		}
		head := i - 2
		for depth := 0; head > 0 && (depth > 0 || tokens[head].Text == ")"); head-- {
			depth += map[string]int{")": 1, "(": -1}[tokens[head].Text]
		}
		if s := (state{tokens[head].Text, numbers[k]}); !slices.Contains(states, s) {
			states = append(states, s)
		}
	}
	return states
}

// namedState returns the name for the right side of an equation, or nil.
func (m *matcher) namedState(n *spec.Node) *spec.Node {
	if n.Op() != spec.Eq && n.Op() != spec.Ne || n.Kid(0).Op() != spec.Apply {
		return nil
	}
	for _, s := range m.states {
		if s.of == n.Kid(0).Symbol().Name() && s.body.Is(n.Kid(1)) && m.mayStandFor(s.abbreviation, n.Kid(1)) {
			return s.symbol.Of()
		}
	}
	return nil
}
