package engine_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/property"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

func TestMain(m *testing.M) { property.Run(m, 20) }

const (
	declarations = `sort Car; enum Mode { idle, busy, done }
		const x, y, z, g(Real), pos(Car): Real; const c, d, next(Car), at(Real): Car;
		const k, mode(Car): Mode; const up, on(Car), lit(Mode): Bool;`
	smtDeclarations = `(declare-sort Car 0) (declare-datatype Mode ((idle) (busy) (done)))
		(declare-const x Real) (declare-const y Real) (declare-const z Real)
		(declare-fun g (Real) Real) (declare-fun pos (Car) Real) (declare-fun alive (Car) Bool)
		(declare-const c Car) (declare-const d Car) (declare-fun next (Car) Car) (declare-fun at (Real) Car)
		(declare-const k Mode) (declare-fun mode (Car) Mode)
		(declare-const up Bool) (declare-fun on (Car) Bool) (declare-fun lit (Mode) Bool)`
)

// phrase is a term or a formula, in the language of models and in SMT-LIB.
type phrase struct{ model, smt string }

// grammar lists the forms of each kind of phrase: Formula, Real, Car and Mode. A dollar sign and the
// initial of a kind stand for an operand, and "$V" stands for a variable that the form binds.
type grammar map[byte][]phrase

func atoms() map[byte][]string {
	return map[byte][]string{'F': {"up"}, 'R': {"x", "y", "z", "0.0", "1.0"}, 'C': {"c", "d"}, 'M': {"k", "idle", "busy", "done"}}
}

func linearForms() grammar {
	return grammar{
		'F': {
			{"$R < $R", "< $R $R"}, {"$R >= $R", ">= $R $R"}, {"$R = $R", "= $R $R"}, {"$C = $C", "= $C $C"},
			{"$F | $F", "or $F $F"}, {"$R != $R", "distinct $R $R"}, {"$M = $M", "= $M $M"}, {"$M != $M", "distinct $M $M"},
			{"$F & $F", "and $F $F"}, {"$F <-> $F", "= $F $F"}, {"$F -> $F", "=> $F $F"}, {"!$F", "not $F"},
			{"$C != $C", "distinct $C $C"}, {"on($C)", "on $C"}, {"lit($M)", "lit $M"}, {"alive($C)", "alive $C"},
		},
		'R': {
			{"$R + $R", "+ $R $R"}, {"g($R)", "g $R"}, {"pos($C)", "pos $C"}, {"$R - $R", "- $R $R"},
			{"$R / 2", "/ $R 2.0"}, {"if $F then $R else $R", "ite $F $R $R"}, {"abs($R)", "abs $R"},
		},
		'C': {{"next($C)", "next $C"}, {"at($R)", "at $R"}, {"if $F then $C else $C", "ite $F $C $C"}},
		'M': {{"mode($C)", "mode $C"}, {"if $F then $M else $M", "ite $F $M $M"}},
	}
}

// draw returns a phrase whose leaves are among the given ones.
func (g grammar) draw(t *rapid.T, kind byte, depth int, leaves map[byte][]string) phrase {
	if depth <= 0 && kind != 'F' || depth < -1 || kind != 'F' && rapid.Bool().Draw(t, "leaf") {
		leaf := rapid.SampledFrom(leaves[kind]).Draw(t, "atom")
		return phrase{leaf, leaf}
	}
	p := rapid.SampledFrom(g[kind]).Draw(t, "form")
	if _, sort, binds := strings.Cut(p.model, "$V: "); binds {
		name := fmt.Sprint("v", len(leaves[sort[0]]), sort[:1])
		p, leaves = phrase{strings.ReplaceAll(p.model, "$V", name), strings.ReplaceAll(p.smt, "$V", name)}, maps.Clone(leaves)
		leaves[sort[0]] = append([]string{name}, leaves[sort[0]]...)
	}
	for at := strings.Index(p.model, "$"); at >= 0; at = strings.Index(p.model, "$") {
		hole := p.model[at : at+2]
		operand := g.draw(t, hole[1], depth-1, leaves)
		p = phrase{strings.Replace(p.model, hole, operand.model, 1), strings.Replace(p.smt, hole, operand.smt, 1)}
	}
	return phrase{"(" + p.model + ")", "(" + p.smt + ")"}
}

// compareWithZ3 gives a claim more and more assumptions, until Z3 finds it valid. The engine gets
// that goal and the one before it. If it is to be complete, it must decide both.
func compareWithZ3(t *testing.T, forms grammar, complete bool) {
	e := newEngine(t)
	rapid.Check(t, func(r *rapid.T) {
		var goals []phrase
		var answers []oracle.Answer
		for goal := forms.draw(r, 'F', 3, atoms()); len(goals) < 10 && !slices.Contains(answers, oracle.Unsat); {
			script := smtDeclarations + "(assert (not " + goal.smt + "))(check-sat-using smt)"
			goals, answers = append(goals, goal), append(answers, smt.Answer(e.Session.Run(t.Context(), script, 20_000)))
			assumed := forms.draw(r, 'F', 2, atoms())
			goal = phrase{assumed.model + " -> " + goal.model, "(=> " + assumed.smt + " " + goal.smt + ")"}
		}
		for k := max(len(goals)-2, 0); k < len(goals); k++ {
			r.Log(goals[k].model)
			file := parse(t, declarations+"theorem goal: "+goals[k].model+";")
			for _, leaves := range []engine.Leaves{engine.WitnessesOnly, engine.Witnesses, engine.Calls} {
				root := proof.Root(file.Signature, file.Theorems[0].Statement)
				switch tree := e.With(leaves).Prove(t.Context(), root, 0); {
				case tree.Closed() && complete && answers[k] != oracle.Unsat:
					r.Fatalf("leaves %d: closed, and Z3 says %v", leaves, answers[k])
				case tree.Closed():
					replay(r, file, tree, leaves == engine.WitnessesOnly || complete && leaves == engine.Witnesses)
				case engine.IsFalse(tree) && answers[k] == oracle.Unsat, complete && (answers[k] != oracle.Sat || !engine.IsFalse(tree)):
					r.Fatalf("leaves %d: %s, and Z3 says %v", leaves, tree.Holes()[0].Reason, answers[k])
				}
			}
		}
	})
}

// replay has the checker take each step, and judge a proof with no call as a whole.
func replay(t *rapid.T, file *spec.File, tree *proof.Tree, noCall bool) {
	statement := file.Theorems[0].Statement
	steps, err := proof.Flatten(proof.Root(file.Signature, statement), tree)
	if err != nil || noCall && tree.HasCall() {
		t.Fatalf("the proof has the error %v; has a call: %v", err, tree.HasCall())
	}
	data, err := cert.Encode(&cert.Certificate{Signature: file.Signature, Theorems: []cert.Theorem{{Name: "goal", Statement: statement, Proof: steps}}})
	if err != nil {
		t.Fatal(err)
	}
	if tree.HasCall() {
		return
	}
	if result, err := checker.New(checker.Options{}).Check(t.Context(), data, nil); err != nil || result.Verdict != checker.Accepted {
		t.Fatalf("%s (%s, %v)", result.Verdict, result.Reason, err)
	}
}

func TestRandomLinearGoalsAreDecided(t *testing.T) { compareWithZ3(t, linearForms(), true) }

func TestRandomGoalsWithProducts(t *testing.T) {
	forms := linearForms()
	forms['R'] = append([]phrase{{"$R * $R", "* $R $R"}}, forms['R']...)
	compareWithZ3(t, forms, false)
}

func TestRandomGoalsWithQuantifiers(t *testing.T) {
	forms := linearForms()
	for k, sort := range []string{"Car", "Real", "Mode"} {
		for _, q := range []string{"forall", "exists"} {
			forms['F'] = slices.Insert(forms['F'], 3+3*k, phrase{q + " $V: " + sort + " . $F", q + " (($V " + sort + ")) $F"})
		}
	}
	compareWithZ3(t, forms, false)
}

// stratified draws an assumption whose functions, with those of Skolem, all lead from cars to lanes.
func stratified(t *rapid.T) phrase {
	forms := grammar{
		'F': {
			{"$F | $F", "or $F $F"}, {"near($C, $C)", "near $C $C"}, {"$F -> $F", "=> $F $F"}, {"in($C, $L)", "in $C $L"},
			{"!$F", "not $F"}, {"$F & $F", "and $F $F"}, {"$C = $C", "= $C $C"}, {"$L != $L", "distinct $L $L"},
			{"$F <-> $F", "= $F $F"}, {"free($L)", "free $L"},
		},
		'C': {{"if $F then $C else $C", "ite $F $C $C"}, {"c", "c"}, {"d", "d"}},
		'L': {{"lane($C)", "lane $C"}},
	}
	p := forms.draw(t, 'F', 2, map[byte][]string{'F': {"up"}, 'C': {"i", "j", "c"}, 'L': {"l", "m", "lane_0"}})
	// Only a lane may depend on a car, and nothing on a lane.
	prefix := rapid.SampledFrom([]string{"AAAA", "EAAA", "AAEA", "AAEE", "EAEA", "EEEE"}).Draw(t, "prefix")
	for k, binder := range slices.Backward([][2]string{{"i", "Car"}, {"j", "Car"}, {"l", "Lane"}, {"m", "Lane"}}) {
		q := map[byte]string{'A': "forall", 'E': "exists"}[prefix[k]]
		p = phrase{fmt.Sprintf("(%s %s: %s . %s)", q, binder[0], binder[1], p.model), fmt.Sprintf("(%s ((%s %s)) %s)", q, binder[0], binder[1], p.smt)}
	}
	return p
}

// Z3's sorts may be finite, so it may find a model of what the engine refutes.
func TestRandomStratifiedGoalsAreDecided(t *testing.T) {
	e := newEngine(t)
	rapid.Check(t, func(r *rapid.T) {
		text := `sort Car, Lane; const c, d: Car; const lane_0, lane(Car): Lane; const up, near(Car, Car), in(Car, Lane), free(Lane): Bool;
			theorem goal: `
		script := `(declare-sort Car 0) (declare-sort Lane 0) (declare-const c Car) (declare-const d Car) (declare-const lane_0 Lane)
			(declare-fun lane (Car) Lane) (declare-const up Bool) (declare-fun near (Car Car) Bool) (declare-fun in (Car Lane) Bool)
			(declare-fun free (Lane) Bool)`
		for range 8 {
			assumed := stratified(r)
			text, script = text+assumed.model+" -> ", script+"(assert "+assumed.smt+")"
			file := parse(t, text+"false;")
			tree := e.Prove(t.Context(), proof.Root(file.Signature, file.Theorems[0].Statement), 0)
			if tree.Closed() {
				replay(r, file, tree, true)
				return
			}
			if answer := smt.Answer(e.Session.Run(t.Context(), script+"(check-sat-using smt)", 20_000)); !engine.IsFalse(tree) || answer == oracle.Unsat {
				r.Fatalf("%s: %s, and Z3 says %v", text, tree.Holes()[0].Reason, answer)
			}
		}
	})
}
