package checker_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// damaged returns a copy of a certificate in which one theorem has been edited.
func damaged(c *cert.Certificate, i int, edit func(*cert.Theorem)) *cert.Certificate {
	theorems := slices.Clone(c.Theorems)
	theorems[i].Proof = slices.Clone(theorems[i].Proof)
	edit(&theorems[i])
	return &cert.Certificate{Signature: c.Signature, Theorems: theorems}
}

func replayed(c *cert.Certificate, visit func(checker.Replayed)) error {
	return checker.Replay(c, func(r checker.Replayed) error {
		visit(r)
		return nil
	})
}

// Each of these breaks a proof wherever it strikes, and no solver is needed to see that.
func TestDamageThatAlwaysShows(t *testing.T) {
	for _, name := range []string{"rules", "cars_appear_no_oracle"} {
		whole := frozen(name)
		var steps []checker.Replayed
		if err := replayed(whole, func(r checker.Replayed) { steps = append(steps, r) }); err != nil {
			t.Fatal(err)
		}
		for _, r := range steps {
			i, k := slices.IndexFunc(whole.Theorems, func(t cert.Theorem) bool { return t.Name == r.Theorem.Name }), r.Index
			refused := func(what string, condition checker.Condition, edit func(*cert.Theorem)) {
				c := damaged(whole, i, edit)
				c.Theorems = slices.DeleteFunc(c.Theorems, func(t cert.Theorem) bool { return t.Name != r.Theorem.Name && t.Name != "modus_ponens" })
				err := replayed(c, func(checker.Replayed) {})
				if condition != "" {
					wantViolation(t, what, err, condition, "")
				} else if err == nil {
					t.Errorf("%s, step %d: %s passes", r.Theorem.Name, k+1, what)
				}
			}
			refused("the proof cut short", checker.Complete, func(t *cert.Theorem) { t.Proof = t.Proof[:k] })
			refused("a step left over", checker.Complete, func(t *cert.Theorem) { t.Proof = append(t.Proof, t.Proof[k]) })
			refused("a lemma that cites itself", checker.EarlierLemma, func(t *cert.Theorem) {
				t.Proof = slices.Insert(t.Proof, k, cert.Step{Rule: "lemma", Nodes: []*spec.Node{t.Statement}})
			})
			if len(r.Premises) != 1 {
				refused("a step dropped", "", func(t *cert.Theorem) { t.Proof = slices.Delete(t.Proof, k, k+1) })
				refused("a step repeated", "", func(t *cert.Theorem) { t.Proof = slices.Insert(t.Proof, k, t.Proof[k]) })
			}
			if call := r.Step().Call; call != nil {
				for _, query := range []string{"", call.Query + "(assert false)\n", strings.Replace(call.Query, "(assert ", "(assert  ", 1)} {
					refused("a call edited", checker.Listing, func(t *cert.Theorem) { t.Proof[k].Call = &cert.Call{Query: query, Strategy: call.Strategy} })
				}
			}
		}
	}
}

// Other damage may leave a proof, since a step can be idle. So the statement is replaced by a false
// one, and the damage tries to mend the proof. Its oracle calls are listed afresh.
func TestNoDamageProvesAFalseStatement(t *testing.T) {
	c, random := newChecker(t, checker.Options{Jobs: 1}), rand.New(rand.NewPCG(1, 2))
	whole, conditions, tried := frozen("rules"), map[checker.Condition]int{}, map[string]bool{}
	var pool []cert.Step
	for _, theorem := range whole.Theorems {
		pool = append(pool, theorem.Proof...)
	}
	for trial := range 3000 {
		theorem := whole.Theorems[trial%len(whole.Theorems)]
		proof := slices.Clone(theorem.Proof)
		if theorem.Statement = spec.Not.Of(theorem.Statement); trial%2 == 0 {
			theorem.Statement = spec.And.Of(theorem.Statement.Kid(0), spec.False.Of())
			proof = slices.Concat([]cert.Step{{Rule: "and-r", At: []int{1}}}, proof, []cert.Step{{Rule: "oracle"}})
		}
		for range random.IntN(3) {
			k, j, other := random.IntN(len(proof)), random.IntN(len(proof)), pool[random.IntN(len(pool))]
			switch random.IntN(6) {
			case 0:
				proof = append(slices.Delete(proof, k, k+1), cert.Step{Rule: "oracle"})
			case 1:
				proof = slices.Insert(proof, k, proof[j])
			case 2:
				proof[k], proof[j] = proof[j], proof[k]
			case 3:
				proof[k].Nodes = other.Nodes
			case 4:
				proof[k].Symbols, proof[k].At = other.Symbols, other.At
			default:
				proof[k] = other
			}
		}
		theorem.Proof = relisted(theorem.Statement, proof)
		data := must(cert.Encode(&cert.Certificate{Signature: whole.Signature, Theorems: []cert.Theorem{theorem}}))
		if tried[string(data)] {
			continue
		}
		tried[string(data)] = true
		result := must(c.Check(t.Context(), data, nil))
		if result.Verdict != checker.Rejected || result.Rejection == nil {
			t.Fatalf("trial %d: %v is %s: %s", trial, theorem.Statement, result.Verdict, result.Reason)
		}
		conditions[result.Rejection.Violation.Condition]++
	}
	if t.Log(conditions); conditions[checker.Confirmed] == 0 || len(conditions) < 6 {
		t.Error("the damage is too crude to reach most checks")
	}
}

// relisted gives each oracle step the query of its goal, as far as the rules accept the steps.
func relisted(statement *spec.Node, proof []cert.Step) []cert.Step {
	open := []checker.Sequent{must(checker.NewSequent(nil, []*spec.Node{statement}))}
	for k := 0; k < len(proof) && len(open) > 0; k++ {
		if query, err := open[0].Query(); proof[k].Rule == "oracle" && err == nil {
			proof[k].Call = &cert.Call{Query: query.Text, Strategy: "default"}
		}
		inference, err := checker.Apply(open[0], proof[k])
		if open = slices.Concat(inference.Premises, open[1:]); err != nil {
			break
		}
	}
	return proof
}

// A certificate with a flipped bit is mostly rejected. Otherwise it is another sound one, with
// another name in it, say; and then its model must still be covered.
func TestFlippedBitsChangeNoTheorem(t *testing.T) {
	c, random := newChecker(t, checker.Options{}), rand.New(rand.NewPCG(3, 4))
	good, model := frozenFile("cars_appear_no_oracle.qcert"), must(spec.Parse("model", frozenFile("cars_appear_no_oracle.qdl")))
	rejected := 0
	for range 500 {
		data := slices.Clone(good)
		data[random.IntN(len(data))] ^= 1 << random.IntN(8)
		if result := must(c.Check(t.Context(), data, model)); result.Verdict == checker.Rejected {
			rejected++
		} else if !must(cert.Decode(data)).Theorems[0].Statement.Is(model.Theorems[0].Statement) {
			t.Fatalf("another theorem is %s: %v", result.Verdict, result.Theorems)
		}
	}
	if rejected < 480 {
		t.Errorf("only %d of 500 are rejected", rejected)
	}
}
