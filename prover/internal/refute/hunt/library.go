package hunt

import (
	"math"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/machine"
)

// shelf holds a few runs to go on from.
type shelf struct {
	runs   []*run
	spent  int64 // the work that went into going on
	family *family
}

// charge adds the work since some count.
func (s *shelf) charge(h *Hunt, since int64) {
	if s.spent += h.Work - since; s.family != nil {
		s.family.spent += h.Work - since
	}
}

// kind is the states that agree in all values that no real moves, and in the major signs. Its shelf has
// runs that end in one.
type kind struct {
	shelf
	fewest   []int32 // for each value of each sign, 1 more than the fewest rounds that have given it, or 0
	rounds   int     // the fewest that have reached it
	distance int     // the least from the bad states, in atoms and in hints that still hold

	ways    map[uint64]*way // by the values that they lead to
	taken   int             // the sum over those
	steered int             // how often it was steered towards the bad states
}

// family is the kinds that have a coarse fingerprint. A stage of a protocol that few runs reach has a
// family of its own, and so gets as much work as one with countless states.
type family struct {
	kinds []*kind
	spent int64
}

// way is the rounds from one kind of state that give the same values.
type way struct {
	taken int
	moved int // grows as it turns out that moving the earlier rounds is needless or of no use
}

// take returns a way, and whether it has been taken no more often than the average. Then that counts.
func (k *kind) take(values uint64) (w *way, due bool) {
	const mostWays = 256
	if k.ways == nil {
		k.ways = map[uint64]*way{}
	}
	if w = k.ways[values]; w == nil {
		if w = new(way); len(k.ways) == mostWays {
			return w, true
		}
		k.ways[values] = w
	}
	if due = w.taken*len(k.ways) <= k.taken; due {
		w.taken++
		k.taken++
	}
	return w, due
}

// library is the runs that a search keeps.
type library struct {
	kinds    map[uint64]*kind
	listed   []*kind
	families map[uint64]*family
	grouped  []*family
	byRounds []*shelf
	stored   int   // about the bytes that all that takes
	lastNews int64 // the work at the time of the last new kind
}

const mostStored = 64 << 20

func signIndex(sign int, holds bool) int {
	if holds {
		return 2*sign + 1
	}
	return 2 * sign
}

// lacks reports whether no run of at most so many rounds has given a sign a value.
func (k *kind) lacks(sign int, holds bool, rounds int) bool {
	fewest := int(k.fewest[signIndex(sign, holds)])
	return fewest == 0 || fewest > rounds+1
}

// present returns the kind of the machine's state.
func (h *Hunt) present() *kind {
	key, coarse := h.Fingerprint()
	var failing []uint64
	for i := 0; i < h.major && h.Moves; i++ {
		if s := h.all[i]; !h.Holds(s.code) {
			key += machine.Mix(s.name, h.Colour(s.sort, s.object))
			if !slices.Contains(failing, s.name) {
				failing, coarse = append(failing, s.name), machine.Mix(coarse, s.name)
			}
		}
	}
	for _, d := range h.at.deeds {
		all := h.Colour(d.sort, d.object)
		for _, other := range h.at.deeds {
			if other.sort == d.sort && other.object == d.object {
				all += machine.Mix(1, other.way)
			}
		}
		key += machine.Mix(d.way, all)
	}
	k := h.kinds[key]
	if h.Work += 20; k != nil {
		return k
	}
	k = &kind{rounds: math.MaxInt32, distance: math.MaxInt32}
	if h.Moves {
		k.fewest = make([]int32, 2*len(h.all))
	}
	if h.stored += 200 + 4*len(k.fewest); h.stored < mostStored {
		if k.family = h.families[coarse]; k.family == nil {
			k.family = new(family)
			h.families[coarse], h.grouped = k.family, append(h.grouped, k.family)
		}
		h.kinds[key], h.listed, k.family.kinds = k, append(h.listed, k), append(k.family.kinds, k)
	}
	return k
}

// record keeps the present run if it has reached something new, or sooner, and now and then if not. It
// reports whether it has.
func (h *Hunt) record() (novel bool) {
	k, rounds := h.present(), h.at.rounds
	h.kind, novel = k, rounds < k.rounds
	for i := range len(k.fewest) / 2 {
		if holds := h.Holds(h.all[i].code); k.lacks(i, holds, rounds) {
			k.fewest[signIndex(i, holds)], novel = int32(rounds+1), true //nolint:gosec // the limit is less
		}
	}
	if novel && (h.Moves || len(k.runs) == 0) {
		k.distance, h.lastNews = min(k.distance, h.distance()), h.Work
	}
	k.rounds = min(k.rounds, rounds)
	switch {
	case !h.Moves && novel:
		h.keep(&k.shelf, 1)
	case h.Moves && (rounds <= k.rounds+2 && (novel || h.OneIn(4)) || novel && h.OneIn(2)):
		h.keep(&k.shelf, 6)
	}
	for len(h.byRounds) <= rounds {
		h.byRounds = append(h.byRounds, new(shelf))
	}
	if len(h.byRounds[rounds].runs) == 0 || (novel || h.Moves) && h.OneIn(16) {
		h.keep(h.byRounds[rounds], 6)
	}
	return novel
}

// distance returns how many atoms must change to make the state bad, and more if all hints hold.
func (h *Hunt) distance() int {
	const far, hinted = 8, 2
	d := min(h.Distance(h.Bad, true), far)
	for _, hint := range h.all[:h.hints] {
		if !h.Holds(hint.code) {
			return d
		}
	}
	return d + hinted
}

// keep puts the run on a shelf, if that is full in place of the longer of two.
func (h *Hunt) keep(to *shelf, room int) {
	if len(to.runs) < room && h.stored < mostStored {
		to.runs = append(to.runs, h.snapshot())
		h.stored += 8*len(h.State) + 16*len(h.at.Choices)
		if h.Moves { // its earlier legs are seldom shared
			h.stored += (100 + 16*len(h.at.Choices)) * h.at.rounds
		}
	} else if len(to.runs) > 0 {
		i, j := h.Intn(len(to.runs)), h.Intn(len(to.runs))
		if to.runs[j].rounds > to.runs[i].rounds {
			i = j
		}
		to.runs[i] = h.snapshot()
	}
}

// pick returns a shelf to go on from, or nil for a new start. It prefers those that have had little
// work, and kinds that are near the bad states. In turn it also prefers few rounds, many rounds, and
// families that have had little work.
func (h *Hunt) pick() (best *shelf) {
	const wide, deep, byLength, turns = 0, 1, 2, 6
	if len(h.listed) == 0 || h.OneIn(16) || h.Round == nil && h.OneIn(2) {
		return nil
	}
	turn, among, least := h.Intn(turns), h.listed, math.Inf(1)
	if turn > byLength {
		f := h.grouped[h.Intn(len(h.grouped))]
		for range 4 {
			if other := h.grouped[h.Intn(len(h.grouped))]; other.load() < f.load() {
				f = other
			}
		}
		among = f.kinds
	}
	for range 8 {
		k := among[h.Intn(len(among))]
		if turn == deep {
			k = among[len(among)-1-h.Intn(min(len(among), 16))]
		}
		candidate, weight := &k.shelf, math.Ldexp(1, min(k.distance, 16))
		switch turn {
		case wide:
			weight *= float64((1 + k.rounds) * (1 + k.rounds))
		case byLength:
			rounds := h.Intn(len(h.byRounds))
			candidate, weight = h.byRounds[rounds], float64(1+rounds)
		}
		if load := float64(candidate.spent+1000) * weight; load < least && h.canGoOn(candidate) {
			best, least = candidate, load
		}
	}
	return best
}

func (f *family) load() float64 {
	return math.Ldexp(float64(f.spent+1000), min(f.kinds[0].distance, 16))
}

// canGoOn drops the runs of a shelf that are beyond the limit, and reports whether any are left.
func (h *Hunt) canGoOn(s *shelf) bool {
	s.runs = slices.DeleteFunc(s.runs, func(r *run) bool { return r.rounds > h.limit })
	return len(s.runs) > 0
}
