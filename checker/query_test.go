package checker_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

func TestRuleQueryText(t *testing.T) {
	long := func(term string) string { return strings.Repeat(" "+term, 70) }
	n := ruleNotation(t)
	for _, c := range [][2]string{
		{"y > 0.5 , true |- -y + 1 - y*y != y^3 , false", `(set-logic QF_NRA)
			(declare-const v0 Real)
			(assert (> v0 0.5))
			(assert true)
			(assert (not (distinct (- (+ (- v0) 1.0) (* v0 v0)) (* v0 v0 v0))))
			(assert (not false))`},
		{"!y^0 < y^1 & y <= 1 | y >= 2 -> (y = 3 <-> (if true then y else 4) = y/5) |-", `(set-logic QF_NRA)
			(declare-const v0 Real)
			(assert (=> (or (and (not (< 1.0 v0)) (<= v0 1.0)) (>= v0 2.0)) (= (= v0 3.0) (= (ite true v0 4.0) (/ v0 5.0)))))`},
		{"gap(c, d) > gap(d, c) , alive(c) |- alive(d)", `(set-logic QF_NRA)
			(declare-const v0 Real)
			(declare-const v1 Real)
			(declare-const v2 Real)
			(declare-const v3 Real)
			(assert (=> (= v1 v0) (=> (= v0 v1) (= v3 v2))))
			(declare-const v4 Bool)
			(declare-const v5 Bool)
			(assert (=> (= v1 v0) (= v5 v4)))
			(assert (> v2 v3))
			(assert v4)
			(assert (not v5))`},
		{"1/y = 2/y + 3/0 |-", `(set-logic QF_NRA)
			(declare-const inv0 Real)
			(declare-const v0 Real)
			(declare-const u0 Real)
			(assert (or (= (* v0 u0) 1.0) (and (= v0 0.0) (= u0 inv0))))
			(declare-const u1 Real)
			(assert (or (= (* 0.0 u1) 1.0) (and (= 0.0 0.0) (= u1 inv0))))
			(assert (= (* 1.0 u0) (+ (* 2.0 u0) (* 3.0 u1))))`},
		{"forall r: Real . 1/r > 0 & exists s: Real . 1/s > r + y |-", `(set-logic NRA)
			(declare-const inv0 Real)
			(declare-const v0 Real)
			(define-fun e4 () Bool (forall ((b0 Real)) (forall ((u1 Real)) (=> (or (= (* b0 u1) 1.0) (and (= b0 0.0) (= u1 inv0))) \
			(and (> (* 1.0 u1) 0.0) \
			(exists ((b2 Real)) (exists ((u3 Real)) (and (or (= (* b2 u3) 1.0) (and (= b2 0.0) (= u3 inv0))) \
			(> (* 1.0 u3) (+ b0 v0))))))))))
			(assert e4)`},
		{"exists r: Real . r^70 > y^70 |- y^70 > 0", `(set-logic NRA)
			(declare-const v0 Real)
			(define-fun e2 () Real (*` + long("v0") + `))
			(define-fun e3 () Bool (exists ((b0 Real)) (let ((e1 (*` + long("b0") + `))) (> e1 e2))))
			(assert e3)
			(assert (not (> e2 0.0)))`},
	} {
		want := strings.NewReplacer("\\\n\t\t\t", "", "\t", "").Replace(c[1]) + "\n"
		goal := n.sequent(t, c[0])
		inference, err := checker.Apply(goal, cert.Step{Rule: "oracle", Call: &cert.Call{Query: want, Strategy: "default"}})
		if err != nil || len(inference.Premises) > 0 || inference.Query == nil || inference.Query.Text != want {
			derived, _ := goal.Query()
			t.Errorf("%s: %v\n got %v\nwant %s", c[0], err, derived, want)
		}
	}
}

func TestRuleQueryTerms(t *testing.T) {
	n := ruleNotation(t)
	query, err := n.sequent(t, "x(next(c)) > y |- alive(c)").Query()
	if err != nil {
		t.Fatal(err)
	}
	if want := n.nodes(t, "c , next(c) , x(next(c)) , y , alive(c)"); !slices.EqualFunc(query.Terms, want, (*spec.Node).Is) {
		t.Errorf("got %v, want %v", query.Terms, want)
	}
}

func TestRuleQueryIsArithmetic(t *testing.T) {
	n := ruleNotation(t)
	for _, c := range [][2]string{
		{"|- [y := 1] y > 0", "no modality"},
		{"exists r: Real . g(r) > 0 |-", "has a bound variable"},
		{"|- exists r: Real . x(if r > 0 then c else d) > 0", "has a bound variable"},
		{"forall i, j: Car . i = j |- [y := 1] y > 0", "over objects"},
	} {
		goal := n.sequent(t, c[0])
		_, err := goal.Query()
		wantViolation(t, c[0], err, checker.Arithmetic, c[1])
		_, err = checker.Apply(goal, cert.Step{Rule: "oracle", Call: &cert.Call{Strategy: "default"}})
		wantViolation(t, c[0], err, checker.Arithmetic, c[1])
	}
}

func TestRuleQueryListing(t *testing.T) {
	const text = "(set-logic QF_NRA)\n(assert (not false))\n"
	goal := ruleNotation(t).sequent(t, "|- false")
	for reason, call := range map[string]*cert.Call{
		"lists no call":   nil,
		"not on the list": {Query: text, Strategy: "(assert false)"},
		"not the one":     {Query: text + "(assert false)\n", Strategy: "default"},
	} {
		_, err := checker.Apply(goal, cert.Step{Rule: "oracle", Call: call})
		wantViolation(t, reason, err, checker.Listing, reason)
	}
}

// A query that is cut short must not be handed out.
func TestRuleQueryWork(t *testing.T) {
	var powers []string
	for k := range 400 {
		powers = append(powers, strconv.Itoa(k+1)+"e100^1000")
	}
	_, err := ruleNotation(t).sequent(t, "|- "+strings.Join(powers, " + ")+" > 0").Query()
	wantViolation(t, "400 long powers", err, checker.WithinLimits, "work")
}
