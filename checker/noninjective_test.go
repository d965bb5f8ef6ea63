package checker_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/checker"
)

func TestRuleNoninjective(t *testing.T) { checkCases(t, noninjectiveCases()) }

func noninjectiveCases() []ruleCase {
	return slices.Concat(
		equivalent("[y := *] y > 0", "assign-any", "forall r: Real . [y := r] y > 0"),
		equivalent("<forall i: Car, r: Real {x(n) := a(i) + r}> y > 0", "assign-any", "exists i: Car, r: Real . <x(n) := a(i) + r> y > 0"),
		[]ruleCase{
			gives("|- forall j: Car . [x(j) := *] x(j) > 0", "assign-any 1 0", "|- forall j: Car, r: Real . [x(j) := r] x(j) > 0"),
			fails("|- [forall i: Car {a(i) := *}] a(c) = a(d)", "assign-any 1", checker.Shape, "mentions a binder"),
			fails("|- [{y := 1, z := 1}] true", "assign-any 1", checker.Shape, "one part"),
			fails("|- [{y' = 1}] y = 1", "assign-any 1", checker.Shape, "a program of the form"),

			gives("|- <y := *> y = 1 , z > 0", "pick 1 with z = z", "|- <y := *> y = 1 , z > 0 , <y := z> y = 1"),
			gives("[forall j, i: Car {x(i) := gap(i, j)}] false |-", "pick -1 with forall i: Car . next(i) = next(i)",
				"[forall j, i: Car {x(i) := gap(i, j)}] false , [forall i: Car {x(i) := gap(i, next(i))}] false |-"),
			fails("|- [y := *] y = 0", "pick 1 with 0 = 0", checker.Polarity, "all runs"),
			fails("<y := *> y != 0 |-", "pick -1 with 0 = 0", checker.Polarity, "all runs"),
			fails("|- <y := *> true", "pick 1", checker.Arguments, "needs one argument"),
			fails("|- <y := *> true", "pick 1 with 0 = 0 , 1 = 1", checker.Arguments, "needs one argument"),
			fails("|- <y := *> true", "pick 1 with c = c", checker.WellFormed, "cannot replace"),
			fails("|- <y := *> true", "pick 1 with 0 = 1", checker.Arguments, "e = e"),
			fails("|- <y := *> true", "pick 1 with 0 <= 0", checker.Arguments, "e = e"),
			fails("|- <forall i: Car {a(i) := *}> true", "pick 1 with exists i: Car . 0 = 0", checker.Arguments, "the right variables"),
			fails("|- <forall i: Car {a(i) := *}> true", "pick 1 with forall l: Lane . 0 = 0", checker.Arguments, "the right variables"),
			fails("|- <{y' = 1}> y = 1", "pick 1", checker.Shape, "a program of the form"),
		},
		eitherModality(chooseCases()...),
		eitherModality(reindexCases()...),
	)
}

func chooseCases() []ruleCase {
	return []ruleCase{
		gives("z > 0 |- [y := *] y > 0", "choose 1 naming k", "z > 0 |- [y := k] y > 0"),
		gives("[forall i: Car {a(i) := *}] a(c) > 0 |-", "choose -1 naming wr", "[forall i: Car {a(i) := wr(i)}] a(c) > 0 |-"),
		gives("|- [forall j, i: Car, r: Real {x(next(i)) := gap(i, j) + r}] false", "choose 1 naming w wr",
			"|- [forall i: Car {x(next(i)) := gap(i, w(i)) + wr(i)}] false"),
		gives("|- [forall i: Car, l: Lane {on(i, l) := *}] false", "choose 1 naming wc", "|- [forall i: Car, l: Lane {on(i, l) := wc(i, l)}] false"),
		fails("|- [y := *] y = k", "choose 1 naming k", checker.Fresh, "higher level"),
		fails("|- [forall r, s: Real {y := r - s}] y = 0", "choose 1 naming k k", checker.Fresh, "two purposes"),
		fails("|- [forall i: Car {a(i) := *}] a(c) = a(d)", "choose 1 naming k", checker.WellFormed, "takes 0 arguments"),
		fails("|- [y := *] true", "choose 1", checker.Arguments, "needs one argument"),
		fails("|- [{y := 1, z := 1}] true", "choose 1", checker.Shape, "one part"),
	}
}

func reindexCases() []ruleCase {
	const found = "forall i: Car . next(w(next(i))) = next(i)"
	return []ruleCase{
		gives("y > 0 |- [forall i: Car {x(next(i)) := v(i)}] x(c) > 0", "reindex 1 naming w",
			"y > 0 , "+found+" |- [forall i, u: Car {x(u) := if next(w(u)) = u then v(w(u)) else x(u)}] x(c) > 0"),
		gives("[forall i: Car {v(i)' = a(i), x(next(i))' = v(i) & y > 0}] x(c) > 0 |- z > 0", "reindex -1 naming w",
			"[forall i, u: Car {v(i)' = a(i), x(u)' = if next(w(u)) = u then v(w(u)) else 0 & y > 0}] x(c) > 0 , "+found+" |- z > 0",
			"|- z > 0 , forall i, j: Car . next(i) = next(j) -> i = j"),
		gives("|- [forall i, j: Car {gap(next(i), j) := x(i)}] false", "reindex 1 naming wg wh",
			`forall i, j: Car . next(wg(next(i), j)) = next(i) & wh(next(i), j) = j |-
			[forall i, j, p, q: Car {gap(p, q) := if next(wg(p, q)) = p & wh(p, q) = q then x(wg(p, q)) else gap(p, q)}] false`),
		fails("|- [forall i: Car {x(i) := 0}] true", "reindex 1 naming w", checker.Shape, "not injective by form"),
		fails("|- [skip] true", "reindex 1", checker.Shape, "not injective by form"),
		fails("|- true", "reindex 1", checker.Shape, "needs a modality"),
		fails("|- [forall i: Car {x(next(i)) := 0}] true", "reindex 1 naming w ww", checker.Arguments, "needs one new symbol"),
		fails("w(c) = d |- [forall i: Car {x(next(i)) := 0}] true", "reindex 1 naming w", checker.Fresh, "higher level"),
		fails("|- [forall i, j: Car {gap(next(i), j) := 0}] true", "reindex 1 naming wg wg", checker.Fresh, "two purposes"),
	}
}
