package world_test

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qdl-prover/qdl/prover/internal/property"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
)

// state is all there is to know of two objects with no reals, so even a loop can be run to its end.
type state struct {
	on, next [2]int
	n        int
}

// phrase is a text with its meaning, given the objects of the variables i0, i1, ... in scope.
type phrase[T any] struct {
	text string
	at   func(s state, bound []int) T
}

type drawer struct {
	*rapid.T
	variables int
}

func (d drawer) below(n int) int { return property.Int(d.T, 0, n-1) }

func (d drawer) bind() (string, drawer) {
	return fmt.Sprint("i", d.variables), drawer{d.T, d.variables + 1}
}

func with(bound []int, object int) []int { return append(slices.Clip(bound), object) }

func (d drawer) object() phrase[int] {
	term := phrase[int]{"n", func(s state, _ []int) int { return s.n }}
	if k := d.variables - 1 - d.below(d.variables+1); k >= 0 {
		term = phrase[int]{fmt.Sprint("i", k), func(_ state, bound []int) int { return bound[k] }}
	}
	if d.below(2) == 0 {
		return term
	}
	return phrase[int]{"next(" + term.text + ")", func(s state, b []int) int { return s.next[term.at(s, b)] }}
}

func (d drawer) formula(depth int) phrase[bool] {
	if depth == 0 {
		x := d.object()
		if d.below(2) == 0 {
			return phrase[bool]{"on(" + x.text + ")", func(s state, b []int) bool { return s.on[x.at(s, b)] == 1 }}
		}
		y := d.object()
		return phrase[bool]{x.text + " = " + y.text, func(s state, b []int) bool { return x.at(s, b) == y.at(s, b) }}
	}
	switch d.below(6) {
	case 0, 1:
		a, p := d.program(2), d.formula(depth-1)
		return phrase[bool]{"<" + a.text + "> (" + p.text + ")", func(s state, b []int) bool {
			return slices.ContainsFunc(a.at(s, b), func(end state) bool { return p.at(end, b) })
		}}
	case 2:
		a, p := d.program(2), d.formula(depth-1)
		return phrase[bool]{"[" + a.text + "] (" + p.text + ")", func(s state, b []int) bool {
			return !slices.ContainsFunc(a.at(s, b), func(end state) bool { return !p.at(end, b) })
		}}
	case 3:
		name, inside := d.bind()
		p := inside.formula(depth - 1)
		return phrase[bool]{"forall " + name + ": C . " + p.text, func(s state, b []int) bool { return p.at(s, with(b, 0)) && p.at(s, with(b, 1)) }}
	case 4:
		p, q := d.formula(depth-1), d.formula(depth-1)
		return phrase[bool]{"(" + p.text + ") -> (" + q.text + ")", func(s state, b []int) bool { return !p.at(s, b) || q.at(s, b) }}
	}
	p, q := d.formula(depth-1), d.formula(0)
	return phrase[bool]{"(" + p.text + ") <-> (" + q.text + ")", func(s state, b []int) bool { return p.at(s, b) == q.at(s, b) }}
}

// assignment writes next, where two objects may aim at one position.
func (d drawer) assignment() phrase[[]state] {
	name, inside := d.bind()
	position, value := inside.object(), inside.object()
	return phrase[[]state]{fmt.Sprintf("forall %s: C {next(%s) := %s}", name, position.text, value.text), func(s state, b []int) []state {
		first, second, b0, b1 := s, s, with(b, 0), with(b, 1)
		first.next[position.at(s, b0)], first.next[position.at(s, b1)] = value.at(s, b0), value.at(s, b1)
		second.next[position.at(s, b1)], second.next[position.at(s, b0)] = value.at(s, b1), value.at(s, b0)
		return []state{first, second}
	}}
}

func (d drawer) program(depth int) phrase[[]state] {
	switch kind := d.below(4 + 3*min(depth, 1)); kind {
	case 0:
		return d.assignment()
	case 1:
		return phrase[[]state]{"n := *", func(s state, _ []int) []state { return []state{{s.on, s.next, 0}, {s.on, s.next, 1}} }}
	case 2:
		x := d.object()
		return phrase[[]state]{fmt.Sprintf("on(%s) := !on(%[1]s)", x.text), func(s state, b []int) []state {
			s.on[x.at(s, b)] ^= 1
			return []state{s}
		}}
	case 3:
		p := d.formula(depth % 2)
		return phrase[[]state]{"?(" + p.text + ")", func(s state, b []int) []state {
			return slices.DeleteFunc([]state{s}, func(s state) bool { return !p.at(s, b) })
		}}
	case 4:
		body := d.program(depth - 1)
		return phrase[[]state]{"{" + body.text + "}*", func(s state, b []int) []state {
			reached := []state{s}
			for k := 0; k < len(reached); k++ {
				for _, end := range body.at(reached[k], b) {
					if !slices.Contains(reached, end) {
						reached = append(reached, end)
					}
				}
			}
			return reached
		}}
	case 5:
		x, y := d.program(depth-1), d.program(depth-1)
		return phrase[[]state]{"{" + x.text + " ++ " + y.text + "}", func(s state, b []int) []state { return append(x.at(s, b), y.at(s, b)...) }}
	}
	x, y := d.program(depth-1), d.program(depth-1)
	return phrase[[]state]{"{" + x.text + "; " + y.text + "}", func(s state, b []int) (ends []state) {
		for _, middle := range x.at(s, b) {
			ends = append(ends, y.at(middle, b)...)
		}
		return ends
	}}
}

// Whatever the witnesses are, Holds implies true and Fails implies false.
func TestTheTranslationAgreesWithRunningEveryWay(t *testing.T) {
	session, tried, shown := property.Session(t), 0, 0
	rapid.Check(t, func(t *rapid.T) {
		d := drawer{T: t}
		p, s := d.formula(2), state{[2]int{d.below(2), d.below(2)}, [2]int{d.below(2), d.below(2)}, d.below(2)}
		f, err := statement(p.text)
		if err != nil {
			t.Fatal(p.text, err)
		}
		quantified := pair{initial: func(symbol string, k int) int {
			return map[string]int{"on": s.on[k], "next": s.next[k], "n": s.n}[symbol]
		}}
		drawn, witnesses := quantified, map[*world.Place]int{}
		drawn.witness = func(p *world.Place, _ bool) int {
			if _, ok := witnesses[p]; !ok {
				witnesses[p] = d.below(2)
			}
			return witnesses[p]
		}
		truth := p.at(s, nil)
		if quantified.shows(t.Context(), session, !truth, f) || drawn.shows(t.Context(), session, !truth, f) {
			t.Fatalf("in %+v, %s is wrongly shown to be %v", s, p.text, !truth)
		}
		if tried++; quantified.shows(t.Context(), session, truth, f) {
			shown++
		}
	})
	if 10*shown < 8*tried {
		t.Errorf("only %d of %d formulas are decided", shown, tried)
	}
}
