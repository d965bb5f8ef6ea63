package polynomial_test

import (
	"testing"

	"github.com/qdl-prover/qdl/checker/internal/polynomial"
	"github.com/qdl-prover/qdl/spec"
)

// term reads a term in which t is the bound variable with index 0.
func term(t *testing.T, text string) *spec.Node {
	t.Helper()
	file, err := spec.Parse("signature", []byte("const g(Real), y, z: Real; theorem none: true;"))
	if err != nil {
		t.Fatal(err)
	}
	n, err := file.Expression(spec.NewSource(text, []byte(text)), 0, len(text), nil, []spec.Binder{{Name: "t", Sort: spec.Real}})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestNormalForms(t *testing.T) {
	for _, c := range []struct {
		a, b  string
		equal bool
	}{
		{"(y + z)^2", "z*z + 2*z*y + y^2", true},
		{"-(y - z)", "z - y", true},
		{"0.1 + 0.2", "3/10", true},
		{"y^0 + 0^0", "2", true},
		{"y/(z - z + 4)", "0.25*y", true},
		{"(y + 1)/z", "y*(1/z) + 1/z", true},
		{"(if y > 0 then z else 0)^2", "if y > 0 then z^2 else 0", true},
		{"if y > 0 then z else z", "z", true},
		{"y*y", "y", false},
		{"y/y", "1", false},
		{"1/0", "0", false},
		{"y/(z + 1)", "y", false},
		{"1/y", "1/z", false},
		{"g(y)", "g(z)", false},
		{"if y > 0 then 1 else 0", "if y > 0 then 0 else 1", false},
		{"(if y > 0 then 1 else 0)*(if z > 0 then 1 else 0)", "if z > 0 then 1 else 0", false},
	} {
		var work spec.Work
		ring := polynomial.NewRing(&work)
		difference := ring.Sub(ring.Normalize(term(t, c.a)), ring.Normalize(term(t, c.b)))
		if equal := len(difference) == 0; equal != c.equal || work.Err() != nil {
			t.Errorf("%s and %s: equal is %t, with the error %v", c.a, c.b, equal, work.Err())
		}
	}
}

func TestCalculus(t *testing.T) {
	for _, c := range []struct{ p, start, derivative string }{
		{"g(y) + z*t + t^3/3", "g(y)", "z + t^2"},
		{"(if y > 0 then t*z*t else 1)/z", "(if y > 0 then 0 else 1)/z", "(if y > 0 then 2*z*t else 0)/z"},
		{p: "g(t)"},
		{p: "t/t"},
		{p: "if t > 0 then 1 else 0"},
	} {
		ring := polynomial.NewRing(new(spec.Work))
		start, derivative, ok := ring.Calculus(ring.Normalize(term(t, c.p)), 0)
		if ok != (c.start != "") {
			t.Errorf("%s: ok is %t", c.p, ok)
		} else if ok && len(ring.Sub(start, ring.Normalize(term(t, c.start))))+len(ring.Sub(derivative, ring.Normalize(term(t, c.derivative)))) > 0 {
			t.Errorf("%s should start at %s, with the derivative %s", c.p, c.start, c.derivative)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	for name, n := range map[string]*spec.Node{
		"long numbers":         term(t, "(1e1000^1000)^1000"),
		"many long monomials":  term(t, "((y^1000)^30*(y + z + t + 1))^1000"),
		"a node with an error": spec.Neg.Of(spec.True.Of()),
	} {
		var work spec.Work
		polynomial.NewRing(&work).Normalize(n)
		if work.Err() == nil {
			t.Errorf("%s: normalized with %d units of work", name, work.Spent())
		}
	}
}

func TestSharingIsKept(t *testing.T) {
	n := term(t, "y")
	for range 60 {
		n = spec.Add.Of(n, n)
	}
	var work spec.Work
	ring := polynomial.NewRing(&work)
	if difference := ring.Sub(ring.Normalize(n), ring.Normalize(term(t, "2^60*y"))); len(difference) > 0 || work.Spent() > 10_000 {
		t.Errorf("2^60 copies of y differ from 2^60*y by %v, after %d units of work", difference, work.Spent())
	}
}
