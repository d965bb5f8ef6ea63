package refute

import (
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/smt"
)

func open(t testing.TB) *smt.Session {
	t.Helper()
	session, err := smt.Open(1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(session.Close)
	return session
}

func verdict(c *Counterexample) string {
	switch {
	case c == nil:
		return "none"
	case c.Confirmed:
		return "confirmed"
	}
	return "candidate"
}
