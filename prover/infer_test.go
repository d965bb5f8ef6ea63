package prover_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
)

// What is found must do as a hint, and then nothing more is to be found.
func TestInvariantsAreInferredAndCanBePasted(t *testing.T) {
	p := open(t, prover.Options{Arithmetic: prover.WitnessesOnly})
	each(t, "inferred/*.qdl", func(t *testing.T, text string) {
		result, _ := certified(t, p, text)
		for _, found := range result.Theorems[0].Invariants {
			pasted, _ := certified(t, p, strings.Replace(text, "}*", "}* "+found.Text, 1))
			if again := pasted.Theorems[0].Invariants; len(again) > 0 {
				t.Errorf("%s was not enough, and became %s", found.Text, again[0].Text)
			}
		}
	})
}

func TestAPartialHintIsCompleted(t *testing.T) {
	const hint = "forall i: Client . holds(i) -> granted"
	text := strings.Replace(source("inferred/lease.qdl"), "}*", "}* @invariant("+hint+")", 1)
	result, _ := certified(t, open(t, prover.Options{Arithmetic: prover.WitnessesOnly}), text)
	if found := result.Theorems[0].Invariants; len(found) != 1 || !strings.Contains(found[0].Text, hint) || !strings.Contains(found[0].Text, "slow*") {
		t.Errorf("found %v", found)
	}
}

// The gallery's consensus is not safe for want of runs: nodes do decide, and time goes on after that.
func TestTimedConsensusDecides(t *testing.T) {
	text := string(must(os.ReadFile("../cmd/qdl/examples/gallery/consensus_timed.qdl")))
	text = text[:strings.Index(text, "@invariant")] + "] forall i: Node! . won(i) & decided(i) -> news(i) <= D;"
	m := must(prover.Load("model.qdl", []byte(text)))
	if theorem := must(open(t, prover.Options{Arithmetic: prover.WitnessesOnly}).Prove(t.Context(), m, prover.Request{})).Theorems[0]; theorem.Status != prover.Refuted {
		t.Error(theorem.Status, theorem.Reason)
	}
}

// BenchmarkInference proves the protocols of the gallery without their hints.
func BenchmarkInference(b *testing.B) {
	hint := regexp.MustCompile(`(?s)@invariant\(.*\)\]`)
	for _, name := range []string{"lock_server", "fischer_drift", "train_gate", "sats_landing", "traffic_light"} {
		b.Run(name, func(b *testing.B) {
			path := "../cmd/qdl/examples/gallery/" + name + ".qdl"
			m := must(prover.LoadWith(path, hint.ReplaceAll(must(os.ReadFile(path)), []byte("]")), audit.Opener(path)))
			for b.Loop() {
				p := must(prover.New(prover.Options{Arithmetic: prover.WitnessesOnly}))
				theorem := must(p.Prove(b.Context(), m, prover.Request{})).Theorems[0]
				if p.Close(); theorem.Status != prover.Proved || len(theorem.Invariants) == 0 {
					b.Fatal(theorem.Status, theorem.Reason)
				}
			}
		})
	}
}
