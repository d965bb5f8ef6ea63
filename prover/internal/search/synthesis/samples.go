package synthesis

import (
	"cmp"
	"hash/fnv"
	"math/bits"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/arith/effort"
	"github.com/qdl-prover/qdl/prover/internal/search/finite"
)

// word has a bit for each state of a block.
type word [4]uint64

const blockSize = 64 * len(word{})

// block holds states of one shape side by side, so that a clause is evaluated in all at once.
type block struct {
	*finite.Shape
	atoms  []word
	used   word
	states []finite.State
}

// samples are the states that an invariant must allow.
type samples struct {
	budget *effort.Budget
	spoken []int // the relations that tell states apart
	blocks []*block
	last   map[*finite.Shape]*block
	seen   map[uint64]bool
}

func newSamples(budget *effort.Budget, spoken []int) *samples {
	return &samples{budget: budget, spoken: spoken, last: map[*finite.Shape]*block{}, seen: map[uint64]bool{}}
}

// isNew reports whether it sees a state for the first time.
func (s *samples) isNew(state finite.State) bool {
	s.budget.Spend(100 + 3*len(state.Holds))
	key := make([]byte, 0, 512)
	for _, size := range state.Size {
		key = append(key, byte(size)) //nolint:gosec // it is small
	}
	for _, r := range s.spoken {
		for atom := state.First[r]; atom < state.First[r+1]; atom++ {
			if state.Holds[atom] {
				key = append(key, byte(atom), byte(atom>>8)) //nolint:gosec // any bits will do
			}
		}
	}
	h := fnv.New64a()
	_, _ = h.Write(key) // a hash never fails
	known := s.seen[h.Sum64()]
	s.seen[h.Sum64()] = true
	return !known
}

// add takes some states, those with few flags set first. They make the most telling witnesses.
func (s *samples) add(states []finite.State) {
	weights, order := make([]int, len(states)), make([]int, len(states))
	for k, state := range states {
		order[k] = k
		for _, holds := range state.Holds {
			if holds {
				weights[k]++
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[a], weights[b]) })
	for _, k := range order {
		state := states[k]
		s.budget.Spend(200 + 4*len(state.Holds))
		b := s.last[state.Shape]
		if b == nil || len(b.states) == blockSize {
			b = &block{Shape: state.Shape, atoms: make([]word, len(state.Holds))}
			s.last[state.Shape], s.blocks = b, append(s.blocks, b)
		}
		at, bit := len(b.states)/64, uint64(1)<<(len(b.states)%64)
		for atom, holds := range state.Holds {
			if holds {
				b.atoms[atom][at] |= bit
			}
		}
		b.used[at] |= bit
		b.states = append(b.states, state)
	}
}

// query looks for a state and values in which a clause is false.
type query struct {
	*block
	variables []variable
	values    []int
	order     []int     // in which the free variables get their values
	ready     [][]*part // the parts that can be evaluated once so many have
	steps     int
}

func newQuery(c clause, values []int) *query {
	q := &query{variables: c.variables, values: values, ready: [][]*part{nil}}
	// A part that is seldom false cuts the search short.
	rank := func(p *part) int {
		if len(p.some) == 0 && !p.literals[0].positive {
			return 0
		}
		return 1 + len(p.some)
	}
	known := uint64(0)
	for _, p := range slices.SortedStableFunc(slices.Values(c.parts), func(a, b *part) int { return rank(a) - rank(b) }) {
		for fresh := p.mentions &^ known; fresh != 0; fresh &= fresh - 1 {
			q.order, q.ready = append(q.order, bits.TrailingZeros64(fresh)), append(q.ready, nil)
		}
		known |= p.mentions
		depth := len(q.order)
		for depth > 0 && p.mentions>>q.order[depth-1]&1 == 0 {
			depth--
		}
		q.ready[depth] = append(q.ready[depth], p)
	}
	return q
}

// against returns a state in which a clause is false, and sets the values of its variables for that.
// It looks first at the states of one shape.
func (s *samples) against(c clause, values []int, first *finite.Shape) (finite.State, bool) {
	q := newQuery(c, values)
	defer func() { s.budget.Spend(500 + 10*q.steps) }()
	for _, own := range []bool{true, false} {
		for _, q.block = range s.blocks {
			if (q.Shape == first) != own {
				continue
			}
			if found := q.search(0, q.used); found != (word{}) {
				at := slices.IndexFunc(found[:], func(w uint64) bool { return w != 0 })
				return q.states[64*at+bits.TrailingZeros64(found[at])], true
			}
		}
	}
	return finite.State{}, false
}

func (q *query) search(depth int, among word) word {
	for _, p := range q.ready[depth] {
		if among = among.without(q.where(p, 0, among)); among == (word{}) {
			return among
		}
	}
	if depth == len(q.order) {
		return among
	}
	x := q.order[depth]
	for value := range q.Size[q.variables[x].sort] {
		q.values[x] = value
		if found := q.search(depth+1, among); found != (word{}) {
			return found
		}
	}
	return word{}
}

// where returns those among some states in which a part holds.
func (q *query) where(p *part, chosen int, among word) word {
	if chosen < len(p.some) {
		x, left := p.some[chosen], among
		for q.values[x] = 0; q.values[x] < q.Size[q.variables[x].sort] && left != (word{}); q.values[x]++ {
			left = left.without(q.where(p, chosen+1, left))
		}
		return among.without(left)
	}
	q.steps += len(p.literals)
	for _, l := range p.literals {
		if w := &q.atoms[l.atom(q.Shape, q.values)]; l.positive {
			among = word{among[0] & w[0], among[1] & w[1], among[2] & w[2], among[3] & w[3]}
		} else {
			among = among.without(*w)
		}
	}
	if p.unless != nil {
		return among.without(q.where(p.unless, 0, among))
	}
	return among
}

func (w word) without(other word) word {
	return word{w[0] &^ other[0], w[1] &^ other[1], w[2] &^ other[2], w[3] &^ other[3]}
}
