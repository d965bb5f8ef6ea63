package refute

import "github.com/qdl-prover/qdl/spec"

// quoteRoom bounds the nodes that are printed of one formula or step.
const quoteRoom = 120

// Respell prints the steps and the violated formula of a counterexample anew, and returns it.
// Nil stays nil.
func Respell(c *Counterexample, spell func(n *spec.Node, room int) string) *Counterexample {
	if c == nil {
		return c
	}
	if c.violated != nil {
		c.Violated = spell(c.violated, quoteRoom)
	}
	for i, program := range c.programs {
		c.Steps[i].Program = spell(program, quoteRoom)
	}
	return c
}
