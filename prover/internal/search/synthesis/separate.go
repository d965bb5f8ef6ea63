package synthesis

import (
	"math/bits"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/search/finite"
)

// set has a bit for each plain part of a diagram, or for each nested one.
type set []uint64

func newSet(size int) set { return make(set, (size+63)/64) }

func (s set) has(k int) bool { return s[k/64]>>(k%64)&1 == 1 }
func (s set) add(k int)      { s[k/64] |= 1 << (k % 64) }
func (s set) drop(k int)     { s[k/64] &^= 1 << (k % 64) }

// common counts the members that are in another set too.
func (s set) common(other set) (count int) {
	for k, w := range s {
		count += bits.OnesCount64(w & other[k])
	}
	return count
}

// members visits each member. The visitor may drop it.
func (s set) members(yield func(int) bool) {
	for at, w := range s {
		for ; w != 0; w &= w - 1 {
			if !yield(64*at + bits.TrailingZeros64(w)) {
				return
			}
		}
	}
}

func fullSet(size int) set {
	s := newSet(size)
	for k := range size {
		s.add(k)
	}
	return s
}

// witness has the parts that are true in a sample, at some values of the variables. A clause needs one of them.
type witness struct {
	plain, nested set
}

// separation looks for the cheapest clause of a diagram that all samples satisfy. It meets the
// witnesses that it has, and each clause that does so and is false in a sample yields another.
type separation struct {
	*diagram
	witnesses []*witness
	near      [][]*part // by variable: the literals in which it occurs
	chosen    []int
	found     clause
}

// branch is a place in that search.
type branch struct {
	left          int    // of the price
	mentions      uint64 // the variables that are paid for
	plain, nested set    // the parts that may still be chosen
	owed          bool   // some witnesses are left to the nested part
	unmet         []*witness
	seen          int // how many witnesses were considered for that
}

// excluding returns the cheapest clause that is false in a state and true in all samples.
func (l *learner) excluding(state finite.State, pass Pass) (c clause, price int, found bool) {
	s := &separation{diagram: l.diagramOf(state, pass.Exists)}
	s.near = make([][]*part, len(s.variables))
	for _, p := range s.plain {
		for free := p.mentions; free != 0 && len(p.some) == 0; free &= free - 1 {
			x := bits.TrailingZeros64(free)
			s.near[x] = append(s.near[x], p)
		}
	}
	for price = 1; price <= pass.Price && !l.budget.Exhausted(); price++ {
		if s.search(branch{left: price, plain: fullSet(len(s.plain)), nested: fullSet(len(s.nested))}) {
			return s.found, price, true
		}
	}
	return c, price, false
}

func (b *branch) priceOf(p *part) int {
	return p.price + variablePrice*bits.OnesCount64(p.mentions&^b.mentions)
}

// search owns the plain set of its branch, and shares the nested one.
func (s *separation) search(b branch) bool {
	reserve := 0
	if b.owed {
		reserve = existsPrice + 1
	}
	for k := range b.plain.members {
		if s.budget.Spend(6); b.priceOf(s.plain[k]) > b.left-reserve {
			b.plain.drop(k)
		}
	}
	for s.budget.Spend(100) {
		s.catchUp(&b)
		w, possible := s.hardest(&b)
		switch {
		case !possible:
			return false
		case w == nil && s.verify(&b):
			return true
		case w == nil:
			continue
		}
		k := s.cheapest(&b, w)
		b.plain.drop(k)
		next := branch{b.left - b.priceOf(s.plain[k]), b.mentions | s.plain[k].mentions, slices.Clone(b.plain), b.nested, b.owed, nil, b.seen}
		for _, other := range b.unmet {
			if !other.plain.has(k) {
				next.unmet = append(next.unmet, other)
			}
		}
		if s.chosen = append(s.chosen, k); s.search(next) {
			return true
		}
		s.chosen = s.chosen[:len(s.chosen)-1]
	}
	return false
}

func (s *separation) catchUp(b *branch) {
	for _, w := range s.witnesses[b.seen:] {
		if !slices.ContainsFunc(s.chosen, w.plain.has) {
			b.unmet = append(b.unmet, w)
		}
	}
	b.seen = len(s.witnesses)
}

// hardest leaves each witness that no plain part can meet to the nested one. Of the others it returns
// the one that the fewest can.
func (s *separation) hardest(b *branch) (hardest *witness, possible bool) {
	fewest, narrowed, kept := len(s.plain)+1, false, b.unmet[:0]
	for _, w := range b.unmet {
		s.budget.Spend(8 + len(b.plain))
		if count := b.plain.common(w.plain); count > 0 {
			if kept = append(kept, w); count < fewest {
				hardest, fewest = w, count
			}
			continue
		}
		if b.left <= existsPrice {
			return nil, false
		}
		if !narrowed {
			b.nested, b.owed, narrowed = slices.Clone(b.nested), true, true
		}
		some := uint64(0)
		for at := range b.nested {
			b.nested[at] &= w.nested[at]
			some |= b.nested[at]
		}
		if s.budget.Spend(len(b.nested)); some == 0 {
			return nil, false
		}
	}
	b.unmet = kept
	return hardest, !b.owed || s.cheapestNested(b) != nil
}

func (s *separation) cheapest(b *branch, w *witness) (best int) {
	least := b.left + 1
	for at, word := range b.plain {
		for word &= w.plain[at]; word != 0; word &= word - 1 {
			if k := 64*at + bits.TrailingZeros64(word); b.priceOf(s.plain[k]) < least {
				best, least = k, b.priceOf(s.plain[k])
			}
		}
	}
	return best
}

func (s *separation) cheapestNested(b *branch) (best *part) {
	least := b.left + 1
	for k := range b.nested.members {
		if s.budget.Spend(6); b.priceOf(s.nested[k]) < least {
			best, least = s.nested[k], b.priceOf(s.nested[k])
		}
	}
	return best
}

// verify reports whether the clause of a branch holds in all samples, and adds a witness if not.
func (s *separation) verify(b *branch) bool {
	c, fixed := clause{variables: s.variables}, b.mentions
	for _, k := range s.chosen {
		c.parts = append(c.parts, s.plain[k])
	}
	if b.owed {
		c.parts = append(c.parts, s.cheapestNested(b))
		fixed |= c.parts[len(c.parts)-1].mentions
	}
	values := slices.Clone(s.values)
	sample, refuted := s.samples.against(c, values, s.state.Shape)
	if s.found = c; refuted {
		s.complete(sample, values, fixed)
		s.witnesses = append(s.witnesses, s.witnessAt(sample, values))
	}
	return !refuted
}

// complete gives the other variables values in a sample, each so that few literals become true.
func (s *separation) complete(sample finite.State, values []int, fixed uint64) {
	for free := s.objects &^ fixed; free != 0; free &= free - 1 {
		x := bits.TrailingZeros64(free)
		fixed |= 1 << x
		best, fewest := 0, len(s.plain)+1
		for values[x] = 0; values[x] < sample.Size[s.variables[x].sort]; values[x]++ {
			count := 0
			for _, p := range s.near[x] {
				if p.mentions&^fixed == 0 && p.literals[0].holds(sample, values) {
					count++
				}
			}
			if s.budget.Spend(6 * len(s.near[x])); count < fewest {
				best, fewest = values[x], count
			}
		}
		values[x] = best
	}
}

func (s *separation) witnessAt(sample finite.State, values []int) *witness {
	s.budget.Spend(20*len(s.plain) + 40*len(s.inner) + 5*len(s.cubes) + 100*(len(s.nested)-len(s.cubes)))
	w := &witness{newSet(len(s.plain)), newSet(len(s.nested))}
	for k, p := range s.plain {
		if p.holds(sample, s.variables, values, 0) {
			w.plain.add(k)
		}
	}
	extents := make([]uint64, len(s.inner))
	for k, l := range s.inner {
		extents[k] = s.extent(l, slices.Max(l.args), sample, values)
	}
	for k, cube := range s.cubes {
		some := extents[cube[0]]
		for _, other := range cube[1:] {
			some &= extents[other]
		}
		if some != 0 {
			w.nested.add(k)
		}
	}
	for k := len(s.cubes); k < len(s.nested); k++ {
		if s.nested[k].holds(sample, s.variables, values, 0) {
			w.nested.add(k)
		}
	}
	return w
}
