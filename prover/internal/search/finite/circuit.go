package finite

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/prover/internal/search/cdcl"
)

// The first variable is true.
const (
	yes lit = iota
	no
)

// circuit builds conjunctions of literals, each once. The solver only hears of the side of a gate on
// which some clause relies.
type circuit struct {
	solver
	gates    map[uint64]lit // by a hash of their operands
	operands [][]lit        // by variable; an input has none
	told     []bool         // by literal
}

func (c *circuit) begin(budget *effort.Budget) {
	c.budget, c.gates, c.order.bump, c.sat.Undo, c.sat.Terse = budget, map[uint64]lit{}, 1, c.undo, true
	c.add([]lit{c.input()})
}

func (c *circuit) input() lit {
	c.operands, c.told = append(c.operands, nil), append(c.told, false, false)
	return c.variable()
}

// and may reorder its operands.
func (c *circuit) and(lits ...lit) lit {
	c.budget.Spend(20 * len(lits))
	slices.Sort(lits)
	if lits = slices.Compact(lits); len(lits) > 0 && lits[0] == yes {
		lits = lits[1:]
	}
	key := uint64(1)
	for k, l := range lits {
		if l == no || k > 0 && lits[k-1] == l.Not() {
			return no
		}
		key = machine.Mix(key, uint64(l)) //nolint:gosec // it is not negative
	}
	switch len(lits) {
	case 0:
		return yes
	case 1:
		return lits[0]
	}
	gate, known := c.gates[key]
	if !known {
		gate = c.input()
		c.gates[key], c.operands[gate.Variable()] = gate, slices.Clone(lits)
		c.budget.Spend(400)
	}
	return gate
}

// or may change its operands.
func (c *circuit) or(lits ...lit) lit {
	for k, l := range lits {
		lits[k] = l.Not()
	}
	return c.and(lits...).Not()
}

func (c *circuit) choose(condition, then, otherwise lit) lit {
	switch {
	case then == otherwise:
		return then
	case then == yes:
		return c.or(condition, otherwise)
	case otherwise == yes:
		return c.or(condition.Not(), then)
	}
	return c.or(c.and(condition, then), c.and(condition.Not(), otherwise))
}

// require adds a clause.
func (c *circuit) require(lits ...lit) {
	for _, l := range lits {
		c.tell(l)
	}
	c.add(lits)
}

// tell adds the clauses that say what follows from a literal.
func (c *circuit) tell(l lit) {
	operands := c.operands[l.Variable()]
	if c.told[l] || operands == nil {
		return
	}
	c.told[l] = true
	some := []lit{l.Not()}
	for _, operand := range operands {
		if l.Positive() {
			c.require(l.Not(), operand)
		} else {
			some = append(some, operand.Not())
		}
	}
	if !l.Positive() {
		c.require(some...)
	}
}

// reading returns a function that evaluates literals at the inputs of the present assignment.
func (c *circuit) reading() func(lit) bool {
	known := map[int]bool{}
	var holds func(lit) bool
	holds = func(l lit) bool {
		operands := c.operands[l.Variable()]
		if c.budget.Spend(20); operands == nil {
			return (c.sat.Value(l&^1) == cdcl.True) == l.Positive()
		}
		value, ok := known[l.Variable()]
		if !ok {
			value = !slices.ContainsFunc(operands, func(operand lit) bool { return !holds(operand) })
			known[l.Variable()] = value
		}
		return value == l.Positive()
	}
	return holds
}
