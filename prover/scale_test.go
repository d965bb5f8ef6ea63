package prover_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/prover"
)

func repeated(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return strings.Join(parts, separator)
}

// family is a model for each size, the size that must work, and the largest that is measured.
type family struct {
	model         func(n int) string
	size, largest int
}

func growing() map[string]family {
	return map[string]family{
		"assignments": {func(n int) string {
			return fmt.Sprintf("var x, y: Real; theorem t: x >= 0 -> [%s] x >= %d;", repeated(n/2, "y := x + 1; x := (y + y)/2", "; "), n/2)
		}, 1000, 10_000},
		"ifs": {func(n int) string {
			return fmt.Sprintf("var %s: Real; theorem t: [%s] (%s);", repeated(n, "x#", ", "), repeated(n, "if (x# < 0) {x# := -x#}", "; "), repeated(n, "x# >= 0", " & "))
		}, 20, 40},
		"counting_ifs": {func(n int) string {
			return fmt.Sprintf("var s, %s: Real; theorem t: s = 0 -> [%s] s <= %d;", repeated(n, "x#", ", "), repeated(n, "if (x# < 0) {s := s + 1} else {s := s + 2}", "; "), 2*n)
		}, 20, 40},
	}
}

func TestCertificatesGrowPolynomially(t *testing.T) {
	p := open(t, prover.Options{})
	for name, family := range growing() {
		half, _ := certified(t, p, family.model(family.size/2))
		whole, _ := certified(t, p, family.model(family.size))
		if len(whole.Certificate) > 4*len(half.Certificate) {
			t.Errorf("%s: twice as many take %d bytes, not %d", name, len(whole.Certificate), len(half.Certificate))
		}
	}
}
