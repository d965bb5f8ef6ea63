package checker

import (
	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// ApplyWithin is Apply, on the work that is left.
func ApplyWithin(work *spec.Work, goal Sequent, step cert.Step) (Inference, error) {
	return applyWithin(work, goal, step)
}
