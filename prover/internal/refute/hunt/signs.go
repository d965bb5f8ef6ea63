package hunt

import (
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/machine"
	"github.com/qdl-prover/qdl/spec"
)

// signs are formulas that tell the states of a loop apart, beyond the values that no real moves.
type signs struct {
	all   []sign
	hints int // so many of the first would keep the bad states out, if they stayed true
	major int // so many of the first, the hints among them, say more than one comparison
}

// sign is a closed formula. The instances of one formula share its name.
type sign struct {
	code         *machine.Code
	holds, fails *machine.Code // tests of it
	name         uint64
	sort         spec.Sort // of the object that it is about, if it is about one
	object       int
}

// signsOf lists the hints, so that the search looks for runs that break them, then the assumptions, and
// then the comparisons.
func signsOf(in *machine.Instance) (s signs) {
	const mostAssumed = 12
	if in.Round == nil {
		return s
	}
	for _, hint := range in.Plan.Hints {
		if !hint.Variant && hint.Formula.Closed() {
			s.add(in, hint.Formula)
		}
	}
	s.hints = len(s.all)
	changes := formula.Writes(in.Plan.Round)
	for _, assumed := range formula.Parts(in.Plan.Assumed) {
		if !formula.Mentions(assumed, changes) || len(s.all) >= s.hints+mostAssumed {
			continue
		}
		// One about each object is added for each, and shows which of them has left the initial states.
		if assumed.Op() == spec.Forall && assumed.Binders()[0].Sort.IsObject() {
			assumed = assumed.Kid(0)
		}
		s.add(in, assumed)
	}
	s.major = len(s.all)
	for _, comparison := range formula.Find(in.Plan.Program(), formula.IsRealComparison) {
		if formula.Mentions(comparison, changes) {
			s.add(in, comparison)
		}
	}
	return s
}

// add adds a formula for each value of its bound variables, unless one of them is a real.
func (s *signs) add(in *machine.Instance, f *spec.Node) {
	const most = 64
	code := in.Compile(f)
	sorts := make([]spec.Sort, f.Reach()) // outermost first; "" if it is not used
	new(spec.Work).Rebind(f, func(v *spec.Node) *spec.Node {
		sorts[len(sorts)-1-v.Index()] = v.Sort()
		return v
	})
	name := uint64(len(s.all) + 1)
	var each func(values []float64)
	each = func(values []float64) {
		switch {
		case code == nil || len(s.all) >= most:
		case len(values) == len(sorts):
			next := sign{code: in.Literal(code, true, values), name: name}
			next.holds, next.fails = in.Test(next.code), in.Test(in.Literal(code, false, values))
			if len(sorts) > 0 {
				next.sort, next.object = sorts[0], int(values[0])
			}
			s.all = append(s.all, next)
		case sorts[len(values)] == "":
			each(append(values, 0))
		default:
			for k := range in.Size(sorts[len(values)]) {
				each(append(slices.Clip(values), float64(k)))
			}
		}
	}
	each(nil)
}
