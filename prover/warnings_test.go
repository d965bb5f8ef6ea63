package prover_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover"
)

// In each statement, ⚠ and the first letter of a kind mark where a warning belongs.
func TestVacuity(t *testing.T) {
	p := open(t, prover.Options{})
	for _, marked := range []string{
		"⚠cy > 0 & z > y & z < 0 -> [y := 1] y = 2",
		"(⚠cforall i: Car . x(i) > 0) & x(n) < 0 -> y = 2",
		"y > 0 & y < 0 -> false",
		"y > 0 -> [⚠n?(y < 0)] false",
		"[y := z^2; {⚠n?(y < 0); z := 1 ++ z := 2}] z > 0",
		"y > 0 -> [if (y > 0) {z := 1}] z = 1",
		"y > 0 -> [if (y > 0) {z := 1} ⚠nelse {z := 2}] z = 1",
		"y = 0 -> [⚠n{y' = 1 & y >= 1}] false",
		"y = 0 -> [{y' = 1}; ⚠n?(y < 0)] false",
		"y = 0 -> [{y' = 1}; ?(y > 5)] y > 0",
		"y = 0 -> [⚠n{⚠n?(y > 0); y := y + 1}*] y = 0",
		"y = 0 -> [{y := y + 1 ++ ?(y > 3); y := 0}* @invariant(y >= 0)] y >= 0",
		"y = 1 -> [⚠nwhile (y > 0) {y := y + 1} @invariant(y > 0)] false",
		"[⚠n{n := new Car; ⚠n?(forall i: Car! . x(i) < x(n) | x(i) > x(n))}*] true",
		"[{n := new Car; ?(forall i: Car! . i != n -> x(i) < x(n) | x(i) > x(n))}*] true",
		"[y := 1⚠d/z] y = y",
		"y⚠d/0*0 = y/2*0",
		"y/z > 0 & z > 0 -> y > 0",
		"z != 0 -> [y := 1/z; z := 0; y := y⚠d/z] true",
		"(if z = 0 then 0 else y/z)*0 = 0 & (z = 0 | z/z = 1)",
		"z = 1 -> [{y := y/z; z := 2*z}*] z > 0",
		"(forall i: Car! . x(i) > 0) -> [forall i: Car! {x(i) := 1/x(i)}] true",
		"[forall i: Car {x(i)' = 1⚠d/x(i)}] true",
		"[{y' = 1/y & y > 0}] y > 0",
	} {
		var want, got []string
		pieces := strings.Split(marked, "⚠")
		text := pieces[0]
		for _, piece := range pieces[1:] {
			want, text = append(want, fmt.Sprintf("%c at %d", piece[0], len(text)+1)), text+piece[1:]
		}
		theorem := prove(t, p, "sort Car; var x(Car), y, z: Real; var n: Car; theorem t:\n"+text+";").Theorems[0]
		for _, w := range theorem.Warnings {
			got = append(got, fmt.Sprintf("%c at %d", strings.TrimPrefix(w.Kind, "unguarded-")[0], w.Column))
		}
		if theorem.Status != prover.Proved || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s is %s, with the warnings %v, want %v", text, theorem.Status, got, want)
		}
	}
}
