package interval

import (
	"math/big"
	"sort"

	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// Track encloses one variable of a solution over equal pieces of time.
type Track struct {
	At []Interval // at the start, and at the end of each piece

	piece Interval // the length of one
	arcs  []arc
}

// arc encloses a variable during one step. Its times count in pieces, and are halves of halves, so
// that their differences are exact.
type arc struct {
	from, to float64
	series   series // in the time since from
	tube     Interval
}

// at returns the values of a series with its remainder, some time after its start.
func (s *series) at(time Interval) (sum Interval) {
	for j := order; j >= 0; j-- {
		sum = s[j].add(time.mul(sum))
	}
	return sum
}

func pieceOf(duration *big.Rat, pieces int) Interval {
	return ofRat(new(big.Rat).Quo(duration, big.NewRat(int64(pieces), 1)))
}

// Clock returns a track of the time itself, with no values At the ends of its pieces.
func Clock(duration *big.Rat, pieces int) *Track {
	return &Track{piece: pieceOf(duration, pieces), arcs: []arc{{0, float64(pieces), series{1: point(1)}, point(0).hull(ofRat(duration))}}}
}

// During encloses the variable from one time to a later one, which count in pieces.
func (t *Track) During(from, to float64) (all Interval) {
	first := sort.Search(len(t.arcs), func(i int) bool { return t.arcs[i].to > from })
	for i := first; i < len(t.arcs) && t.arcs[i].from < to; i++ {
		a := &t.arcs[i]
		part := a.series.at(t.piece.mul(Interval{max(from, a.from) - a.from, min(to, a.to) - a.from})).meet(a.tube)
		if i == first {
			all = part
		}
		all = all.hull(part)
	}
	return all
}

// Doubts lists the pieces on which it cannot show that a formula holds at all times, by halving them.
// The variables that have a track follow it.
func Doubts(formula *expr.Expr, tracks map[*expr.Expr]*Track, pieces int, spend func(int) bool) (doubts []int) {
	const shortest, mostBoxes = 1.0 / (1 << 30), 1 << 18
	t, boxes := newTerms(spend, formula), 0
	var moving []*node
	for e, n := range t.nodes {
		if tracks[e] != nil {
			moving = append(moving, n)
		}
	}
	var holds func(from, to float64) bool
	holds = func(from, to float64) bool {
		for _, n := range moving {
			n.series[0] = tracks[n.Expr].During(from, to)
		}
		t.evaluate(0)
		if truth := t.nodes[formula].truth; !t.charge(order*len(moving)) || truth != unsettled {
			return truth == always
		}
		boxes++
		return to-from > shortest && boxes < mostBoxes && holds(from, (from+to)/2) && holds((from+to)/2, to)
	}
	for piece := range pieces {
		if !holds(float64(piece), float64(piece+1)) {
			doubts = append(doubts, piece)
		}
	}
	return doubts
}
