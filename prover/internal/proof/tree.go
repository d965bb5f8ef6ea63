package proof

import (
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// Step is a rule instance that names its formulas by value.
type Step struct {
	Rule    string
	On      []Formula // the formulas at the rule's positions
	Path    []int     // into the first, for an equivalence
	Uses    []Formula // others that it relies on, as a witness does on its hypotheses
	Nodes   []*spec.Node
	Symbols []*spec.Symbol
	Call    *cert.Call

	Guessed bool // the first node is an invariant that no hint gave
}

// On returns the step that applies a rule to one formula.
func On(rule string, f Formula, nodes ...*spec.Node) Step {
	return Step{Rule: rule, On: []Formula{f}, Nodes: nodes}
}

// Adding returns the step of a rule with no position, such as cut.
func Adding(rule string, nodes ...*spec.Node) Step { return Step{Rule: rule, Nodes: nodes} }

// Introducing returns the step with new symbols.
func (s Step) Introducing(symbols ...*spec.Symbol) Step {
	s.Symbols = symbols
	return s
}

// instance gives the step its positions in a goal.
func (s Step) instance(g Goal) (cert.Step, error) {
	step := cert.Step{Rule: s.Rule, Nodes: s.Nodes, Symbols: s.Symbols, Call: s.Call}
	for _, f := range s.On {
		at := g.position(f)
		if at == 0 {
			return step, fmt.Errorf("%s: the goal does not have %v", s.Rule, f.Node)
		}
		step.At = append(step.At, at)
	}
	step.At = append(step.At, s.Path...)
	return step, nil
}

// Move is a step that the checker has accepted on a goal.
type Move struct {
	Premises []Goal
	goal     Goal
	step     Step

	settled *Tree // in a Line, the proof of the premise that it did not follow
	side    int
}

// Apply applies a step to the goal.
func (g Goal) Apply(step Step) (*Move, error) {
	instance, err := step.instance(g)
	if err != nil {
		return nil, err
	}
	inference, err := checker.Apply(g.sequent, instance)
	if err != nil {
		return nil, err
	}
	m := &Move{goal: g, step: step}
	for _, premise := range inference.Premises {
		m.Premises = append(m.Premises, g.on(premise))
	}
	return m, nil
}

// Tactic tries to prove a goal. It always returns a tree, with holes where it failed.
type Tactic func(Goal) *Tree

// By applies a step, and proves the premises with the tactics; the last serves all that remain.
// It stops at the first premise that stays open, or whose proof has no need of the step.
func (g Goal) By(step Step, tactics ...Tactic) *Tree {
	m, err := g.Apply(step)
	if err != nil {
		return g.Open(err.Error())
	}
	var kids []*Tree
	for i, premise := range m.Premises {
		kid := tactics[min(i, len(tactics)-1)](premise)
		if !kid.Closed() || g.Covers(kid) {
			return kid
		}
		kids = append(kids, kid)
	}
	return m.Close(kids...)
}

// Tree is a proof, or the holes that keep an attempt from being one.
type Tree struct {
	step  Step
	kids  []*Tree
	needs []Formula
	holes []Hole
	asked *Goal // of an oracle call
	size  int
	calls bool
}

// Hole is a goal that is left open.
type Hole struct {
	Goal   Goal
	Reason string
}

// Open returns the tree that leaves the goal open.
func (g Goal) Open(reason string) *Tree { return &Tree{holes: []Hole{{g, reason}}} }

// Closed reports whether the tree is a proof.
func (t *Tree) Closed() bool { return len(t.holes) == 0 }

// Holes returns the open goals.
func (t *Tree) Holes() []Hole { return slices.Clip(t.holes) }

// Needs returns the formulas that a closed tree proves the sequent of.
func (t *Tree) Needs() []Formula { return slices.Clip(t.needs) }

// Size returns the number of steps of a closed tree, up to a billion.
func (t *Tree) Size() int { return t.size }

// HasCall reports whether a closed tree has an oracle call.
func (t *Tree) HasCall() bool { return t.calls }

// Steps calls visit on each step of a closed tree, parents first.
func (t *Tree) Steps(visit func(Step)) {
	visit(t.step)
	for _, kid := range t.kids {
		kid.Steps(visit)
	}
}

// Failed returns a tree with the holes of all the given ones, at least one of which is open.
func Failed(trees ...*Tree) *Tree {
	failed := new(Tree)
	for _, t := range trees {
		failed.holes = append(failed.holes, t.holes...)
	}
	return failed
}

// Covers reports whether a closed tree proves the goal as it stands.
func (g Goal) Covers(t *Tree) bool {
	has := membership(g.formulas, len(t.needs))
	return !slices.ContainsFunc(t.needs, func(f Formula) bool { return !has(f) })
}

// membership returns a test for being in a list, which is to be asked about so many times.
func membership(list []Formula, questions int) func(Formula) bool {
	const few = 40 // up to which a scan is cheaper than a map
	if min(len(list), questions) <= few {
		return func(f Formula) bool { return slices.ContainsFunc(list, f.same) }
	}
	keys := make(map[Key]bool, len(list))
	for _, f := range list {
		keys[f.Key()] = true
	}
	return func(f Formula) bool { return keys[f.Key()] }
}

// Close completes the move with a tree for each premise.
func (m *Move) Close(kids ...*Tree) *Tree {
	for _, kid := range kids {
		if kid.Closed() && m.goal.Covers(kid) {
			return kid
		}
	}
	if failed := Failed(kids...); !failed.Closed() {
		return failed
	}
	needed := slices.Concat(m.step.On, m.step.Uses)
	for _, kid := range kids {
		needed = append(needed, kid.needs...)
	}
	if m.step.Rule == "forward" || m.step.Rule == "remember" {
		needed = m.withOriginals(needed)
	}
	t := &Tree{step: m.step, kids: kids}
	if m.step.Rule == "oracle" {
		t.asked = &m.goal
	}
	t.count()
	if t.needs = m.goal.formulas; t.asked == nil {
		t.needs = distinct(t.needs, membership(needed, len(t.needs)))
	}
	return t
}

// distinct returns the formulas that pass, each once.
func distinct(formulas []Formula, keep func(Formula) bool) []Formula {
	kept := make([]Formula, 0, len(formulas))
	var seen [64]uint64 // a bit for the start of each ID, so that few formulas need a scan
	for _, f := range formulas {
		if !keep(f) {
			continue
		}
		id := f.ID()
		if word, bit := &seen[id[0]%64], uint64(1)<<(id[1]%64); *word&bit == 0 || !slices.ContainsFunc(kept, f.same) {
			kept, *word = append(kept, f), *word|bit
		}
	}
	return kept
}

func (t *Tree) count() {
	t.size, t.calls = 1, t.asked != nil
	for _, kid := range t.kids {
		t.size, t.calls = min(t.size+kid.size, 1e9), t.calls || kid.calls
	}
}

// withOriginals extends the needs through a step that renames the context in place.
func (m *Move) withOriginals(needed []Formula) []Formula {
	before, after, has := m.goal.sequent, m.Premises[0].sequent, membership(needed, len(m.goal.formulas))
	for _, direction := range []int{-1, 1} {
		for at := direction; before.Formula(at) != nil; at += direction {
			if has(Formula{after.Formula(at), at < 0}) {
				needed = append(needed, Formula{before.Formula(at), at < 0})
			}
		}
	}
	return needed
}
