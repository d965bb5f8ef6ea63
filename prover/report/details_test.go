package report_test

import (
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
)

func TestAPartialInvariantIsNotCalledFound(t *testing.T) {
	part := prover.Note{Position: prover.Position{Line: 3, Column: 2}, Text: "@invariant(!blown)"}
	const want = "lamps.qdl:3:2: this much is an invariant, but too weak for the claim: @invariant(!blown)"
	if got := report.Details(prover.Theorem{File: "lamps.qdl", Status: prover.Unknown, PartialInvariants: []prover.Note{part}}); !strings.Contains(got, want) {
		t.Errorf("got %q", got)
	}
}
