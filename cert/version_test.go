package cert_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// needsVersion2 reports whether a certificate is of version 2 for this step alone.
func needsVersion2(t *testing.T, step cert.Step) bool {
	t.Helper()
	data, err := cert.Encode(&cert.Certificate{Theorems: []cert.Theorem{{Name: "t", Statement: spec.True.Of(), Proof: []cert.Step{step}}}})
	if err != nil {
		t.Fatal(err)
	}
	return bytes.Contains(data, []byte("version\x02"))
}

func TestEachRuleHasTheVersionOfTheSchema(t *testing.T) {
	_, rules, _ := strings.Cut(cert.Schema(), "\nrule = ")
	_, added, _ := strings.Cut(rules, "; Version 2 adds:")
	for _, rule := range checker.Rules() {
		if got, want := needsVersion2(t, cert.Step{Rule: rule}), strings.Contains(added, `"`+rule+`"`); got != want {
			t.Errorf("%s needs version 2: got %t, want %t", rule, got, want)
		}
	}
}

// Version 1 has the flags of proofs, but writes them only as create and delete write alive.
func TestTheVersionOfAnAssignmentToAFlag(t *testing.T) {
	flag := spec.Declare(spec.Declaration{Name: "free", Result: spec.Formula, Var: true, Level: 1}).Of()
	y := spec.Declare(spec.Declaration{Name: "y", Result: spec.Real, Var: true, Level: 1}).Of()
	truth, binders := spec.True.Of(), []spec.Binder{{Name: "r", Sort: spec.Real}}
	for assignment, want := range map[*spec.Node]bool{
		spec.Assign.Of(flag, truth):             false,
		spec.Assign.Of(flag, spec.False.Of()):   false,
		spec.Assign.Bind(binders, y, y):         false,
		spec.Assign.Of(flag, spec.Not.Of(flag)): true,
		spec.Assign.Bind(binders, flag, truth):  true,
		spec.Assign.Of(flag, truth, y, y):       true,
		spec.Assign.Of(y, y, flag, truth):       true,
	} {
		if got := needsVersion2(t, cert.Step{Rule: "cut", Nodes: []*spec.Node{spec.Box.Of(assignment, truth)}}); got != want {
			t.Errorf("%s needs version 2: got %t, want %t", assignment, got, want)
		}
	}
}
