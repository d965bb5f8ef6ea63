package lsp

import (
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
)

// The outline is read at each keystroke, so no shape of text may make it slow.
func BenchmarkOutline(b *testing.B) {
	for name, part := range map[string]string{"quantifiers": "forall r: Real . ", "conjuncts": "(exists r: Real . r > 0) & ", "steps": "have(_) as h; "} {
		text := "theorem t: " + strings.Repeat(part, 20_000)
		if name == "steps" {
			text = "proof t { " + strings.Repeat(part, 20_000) + "}"
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				outline.Read(text)
			}
		})
	}
}
