package flow_test

import (
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/arith/poly"
	"github.com/qdl-prover/qdl/prover/internal/search/flow"
	"github.com/qdl-prover/qdl/spec"
)

// parse returns the ODE of "[{equations}] left = right", and the two terms.
func parse(t *testing.T, equations, equation string) (ode, left, right *spec.Node) {
	t.Helper()
	file, err := spec.Parse("flow.qdl", []byte("const a: Real; var x, y, z: Real; theorem f: [{"+equations+"}] "+equation+";"))
	if err != nil {
		t.Fatal(err)
	}
	box := file.Theorems[0].Statement
	return box.Kid(0), box.Kid(1).Kid(0), box.Kid(1).Kid(1)
}

func same(a, b *spec.Node) bool { return len(poly.NewRing().Difference(spec.Eq.Of(a, b))) == 0 }

func TestDerivativesAndCofactors(t *testing.T) {
	ode, term, want := parse(t, "x' = y, y' = a - x*z", "x^2*y + z = 2*x*y^2 + x^2*(a - x*z)")
	if got := flow.NewField(ode, nil).Derivative(term); !same(got, want) {
		t.Errorf("the derivative is %v", got)
	}
	ode, term, want = parse(t, "x' = a*x, y' = x*y", "x*y = a + x")
	if cofactors, exact := flow.NewField(ode, nil).Cofactors(term); !exact || !same(cofactors[0], want) {
		t.Errorf("the cofactors are %v; exact: %v", cofactors, exact)
	}
}

func TestIntegralsAreFoundAndStayConstant(t *testing.T) {
	for equations, text := range map[string]string{
		"x' = -a*y, y' = a*x": "x^2 + y^2", "x' = y, y' = -3": "6*x + y^2", "x' = z - x, y' = x - y, z' = y - z": "x + y + z",
	} {
		ode, want, zero := parse(t, equations, text+" = 0")
		field, ring := flow.NewField(ode, nil), poly.NewRing()
		found := false
		for _, integral := range field.Integrals([]*spec.Node{want}) {
			quotient, remainder := ring.Poly(integral).Divide(ring.Poly(want))
			if found = found || len(remainder) == 0 && quotient.Value() != nil; !same(field.Derivative(integral), zero) {
				t.Errorf("%s: %v changes", equations, integral)
			}
		}
		if !found {
			t.Errorf("%s: %s is not found", equations, text)
		}
	}
}

func TestOnlyNilpotentSystemsHaveSolutions(t *testing.T) {
	for equations, want := range map[string]bool{
		"x' = y, y' = z, z' = a": true, "x' = y^2, y' = 1/a": true, "x' = x": false, "x' = y, y' = -x": false, "x' = 1/y, y' = 1": false,
	} {
		if ode, _, _ := parse(t, equations, "x = 0"); flow.Nilpotent(ode) != want || (flow.Solution(t.Context(), ode, nil) != nil) != want {
			t.Errorf("%s: want a solution: %v", equations, want)
		}
	}
}
