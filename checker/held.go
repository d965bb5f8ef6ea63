package checker

import (
	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// The work along a branch bounds what its steps have built, but most of that is soon garbage. What
// stays in memory has a tighter limit, and is counted from time to time.
const (
	maxHeld     = 12_000_000 // in units of about 20 bytes
	nodeSize    = 8          // what a node takes beside its weight
	countPeriod = 2_000_000  // work along a branch between two counts
)

// census sums the sizes of distinct nodes.
type census struct {
	own    map[*spec.Node]bool // those of the certificate, which are not counted
	seen   map[*spec.Node]bool
	size   int
	visits int
}

func (c *census) add(n *spec.Node) {
	c.visits++
	if c.size > maxHeld || c.seen[n] || c.own[n] {
		return
	}
	c.seen[n] = true
	// The weight of an ODE also pays for a search, which leaves nothing in memory.
	c.size += nodeSize + min(n.Weight(), (1+n.Len())*(1+spec.MaxVariables))
	for i := range n.Len() {
		c.add(n.Kid(i))
	}
}

// nodesOf returns all nodes of a certificate.
func nodesOf(certificate *cert.Certificate) map[*spec.Node]bool {
	all := map[*spec.Node]bool{}
	var add func(*spec.Node)
	add = func(n *spec.Node) {
		if n == nil || all[n] {
			return
		}
		all[n] = true
		for i := range n.Len() {
			add(n.Kid(i))
		}
	}
	for _, t := range certificate.Theorems {
		add(t.Statement)
		for _, step := range t.Proof {
			for _, n := range step.Nodes {
				add(n)
			}
		}
	}
	return all
}

// countHeld checks the size of the nodes that the rules have built, and that these goals still hold.
// Counting is work too.
func (r *replayer) countHeld(goals []pending) error {
	c := census{own: r.own(), seen: map[*spec.Node]bool{}}
	for i := range goals {
		goals[i].uncounted = 0
		for _, f := range goals[i].goal.left {
			c.add(f)
		}
		for _, f := range goals[i].goal.right {
			c.add(f)
		}
	}
	r.work += c.visits
	if c.size > maxHeld {
		return &spec.LimitError{Name: "size of the open goals", Max: maxHeld}
	}
	return nil
}
