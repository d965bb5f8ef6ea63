package machine

import (
	"math"
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// watched is a position that tells states apart.
type watched struct {
	at      int
	key     uint64 // of its symbol, and of those arguments that are no objects
	objects []int  // the other arguments, by their places among the colours
	value   int    // the place of the first object of its sort, if its value is one; else -1
	moves   bool
}

// distinguish lists the positions of the symbols that matter between two rounds.
func (in *Instance) distinguish(live *spec.Symbols) {
	in.firsts = map[spec.Sort]int{}
	first := func(sort spec.Sort) int {
		if _, ok := in.firsts[sort]; !ok {
			in.firsts[sort] = len(in.colours)
			in.colours = append(in.colours, make([]uint64, in.radix(sort))...)
		}
		return in.firsts[sort]
	}
	for at, t := range in.owners {
		if !live.Has(t.symbol) {
			continue
		}
		w := watched{at: at, key: Mix(1, uint64(t.first)), value: -1, moves: t.moves} //nolint:gosec // it is not negative
		for i, arg := range in.Position(at).Args {
			if sort := t.Params[i]; sort.IsObject() {
				object := first(sort) + arg
				arg = 2*(1+slices.Index(w.objects, object)) + int(truth(arg >= in.Size(sort)))
				w.objects = append(w.objects, object)
			}
			w.key = Mix(w.key, uint64(arg)) //nolint:gosec // likewise
		}
		if t.Result.IsObject() {
			w.value = first(t.Result)
		}
		in.watched = append(in.watched, w)
	}
}

// Fingerprint returns a hash of the values that matter and that no real moves. States that differ only
// in the numbering of their objects have the same. The second hash is coarser: it is of how often each
// symbol has each value, where three count as many.
func (in *Instance) Fingerprint() (fine, coarse uint64) {
	clear(in.colours)
	in.Work += int64(len(in.watched))
	var seen [3][4]uint64 // for some counts, the set of the symbols and values that have reached it
	in.eachValue(func(w *watched, key uint64) {
		for i, object := range w.objects {
			in.colours[object] += key * uint64(2*i+3) //nolint:gosec // it is not negative
		}
		if w.value >= 0 {
			in.colours[w.value+int(in.State[w.at])] += key
		}
		word, bit := key>>62, uint64(1)<<(key>>56&63)
		seen[2][word] |= seen[1][word] & bit
		seen[1][word] |= seen[0][word] & bit
		seen[0][word] |= bit
	})
	in.eachValue(func(w *watched, key uint64) {
		for _, object := range w.objects {
			key = Mix(key, in.colours[object])
		}
		if w.value >= 0 {
			key = Mix(key, in.colours[w.value+int(in.State[w.at])])
		}
		fine += key
	})
	for _, words := range seen {
		for _, word := range words {
			coarse = Mix(coarse+1, word)
		}
	}
	return fine, coarse
}

// eachValue visits the positions that no real moves and that are not 0, with a hash of what they hold.
func (in *Instance) eachValue(visit func(w *watched, key uint64)) {
	for i := range in.watched {
		switch w := &in.watched[i]; {
		case w.value >= 0:
			visit(w, Mix(w.key, uint64(1+slices.Index(w.objects, w.value+int(in.State[w.at]))))) //nolint:gosec // it is not negative
		case in.State[w.at] != 0 && !w.moves:
			visit(w, Mix(w.key, math.Float64bits(in.State[w.at])))
		}
	}
}

// Colour returns what the last fingerprint has found of an object. It does not depend on the numbering.
func (in *Instance) Colour(sort spec.Sort, object int) uint64 {
	if first, ok := in.firsts[sort]; ok {
		return in.colours[first+object]
	}
	return 0
}

// Differs reports whether the state differs from another in a value that matters.
func (in *Instance) Differs(other State) bool {
	return slices.ContainsFunc(in.watched, func(w watched) bool { return in.State[w.at] != other[w.at] })
}
