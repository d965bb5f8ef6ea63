package checker_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// The files in this folder are never written again. If a change makes one fail, the change is wrong.
const frozenFolder = "../testdata/frozen/v1"

func frozenFile(name string) []byte { return must(os.ReadFile(filepath.Join(frozenFolder, name))) }

func frozen(name string) *cert.Certificate { return must(cert.Decode(frozenFile(name + ".qcert"))) }

func TestFrozenCertificatesStayAccepted(t *testing.T) {
	c, used := newChecker(t, checker.Options{}), map[string]bool{}
	for line := range strings.Lines(string(frozenFile("SHA256SUMS"))) {
		digest, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		if fmt.Sprintf("%x", sha256.Sum256(frozenFile(name))) != digest {
			t.Errorf("%s has changed", name)
		}
		stem, isCertificate := strings.CutSuffix(name, ".qcert")
		if !isCertificate {
			continue
		}
		result := must(c.Check(t.Context(), frozenFile(name), must(spec.Parse(stem, frozenFile(stem+".qdl")))))
		if result.Verdict != checker.Accepted {
			t.Errorf("%s is %s: %s", name, result.Verdict, result.Reason)
		}
		for rule := range result.Rules {
			used[rule] = true
		}
	}
	for _, rule := range checker.Rules() {
		if !used[rule] {
			t.Errorf("no frozen certificate uses the rule %s", rule)
		}
	}
}
