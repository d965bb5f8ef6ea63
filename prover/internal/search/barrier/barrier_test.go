package barrier_test

import (
	"fmt"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/barrier"
	"github.com/qdl-prover/qdl/prover/internal/search/flow"
	"github.com/qdl-prover/qdl/spec"
)

// problem is a claim "initial -> [ODE] !unsafe".
type problem struct {
	*barrier.System
	root                 proof.Goal
	initial, ode, unsafe *spec.Node
}

func parse(t *testing.T, initial, ode, unsafe string) problem {
	t.Helper()
	file, err := spec.Parse("barrier.qdl", fmt.Appendf(nil, "const a: Real; var x, y, z: Real; theorem f: %s -> [{%s}] !(%s);", initial, ode, unsafe))
	if err != nil {
		t.Fatal(err)
	}
	n := file.Theorems[0].Statement
	p := problem{nil, proof.Root(file.Signature, n), n.Kid(0), n.Kid(1).Kid(0), n.Kid(1).Kid(1).Kid(0)}
	field, domain := flow.NewField(p.ode, nil), formula.Parts(p.ode.Kid(0))
	for _, part := range formula.Parts(p.initial) {
		if !field.Evolves(part) {
			domain = append(domain, part)
		}
	}
	p.System = barrier.New(field, p.unsafe, formula.Parts(p.initial), domain)
	return p
}

func TestCertificatesAreProvedByTheCheckersRules(t *testing.T) {
	for name, texts := range map[string][3]string{
		"constant cofactor":   {"(x - 1)^2 + y^2 <= 0.04", "x' = y, y' = -x - x^3 - y", "x <= -1"},
		"polynomial cofactor": {"x^2 + y^2 <= 0.25", "x' = y + x*(x^2 + y^2 - 1), y' = -x + y*(x^2 + 2*y^2 - 1)", "x >= 1.2"},
		"uncertain constant":  {"1 <= a & a <= 2 & x^2 + y^2 <= 1", "x' = y - a*x, y' = -x - a*y^3", "x + y >= 2"},
		"far from the origin": {"x = 1001 & y = 0", "x' = y, y' = 1000 - x - y", "x <= 998"},
	} {
		t.Run(name, func(t *testing.T) {
			p := parse(t, texts[0], texts[1], texts[2])
			c := p.Find(t.Context(), 0, formula.Parts(p.unsafe), nil)
			if c == nil || p.Reaches(t.Context(), formula.Parts(p.unsafe)) {
				t.Fatalf("the certificate is %v, or a run is unsafe", c)
			}
			holds := spec.Ge.Of(c.Term, spec.Int(0))
			tactic := p.Close(t.Context(), 0, func(g proof.Goal) *proof.Tree { return g.Open("no witness") })
			box := proof.Shown(spec.Box.Of(p.ode, holds))
			l := p.root.With([]proof.Formula{proof.Assumed(p.initial), box}).Line()
			if l.Flatten(); !l.By(proof.On("darboux", box, c.Cofactor), tactic).Closed() {
				t.Errorf("%v is not shown invariant", holds)
			}
			if !tactic(p.root.With([]proof.Formula{proof.Assumed(holds), proof.Assumed(p.unsafe)})).Closed() {
				t.Errorf("%v is not shown safe", holds)
			}
		})
	}
}

func TestAnUnsafeFlowIsSeenInASimulation(t *testing.T) {
	p := parse(t, "(x - 1)^2 + y^2 <= 0.04", "x' = y, y' = -x", "x <= -0.9")
	if !p.Reaches(t.Context(), formula.Parts(p.unsafe)) {
		t.Error("no run is unsafe")
	}
	if p = parse(t, "(x - 1)^2 + y^2 <= 0.04", "x' = y, y' = -x & x >= 0", "x <= -0.9"); p.Reaches(t.Context(), formula.Parts(p.unsafe)) {
		t.Error("a run leaves the domain")
	}
}

func TestASystemHasOnlyWhatItsFormulaDependsOn(t *testing.T) {
	if moving := parse(t, "x = 0", "x' = y, y' = -x, z' = x/z", "x >= 1").Moving(); fmt.Sprint(moving) != "[x y]" {
		t.Errorf("the system moves %v", moving)
	}
	if parse(t, "x = 0", "x' = y, y' = -x, z' = x/z", "z >= 1").System != nil {
		t.Error("a quotient is taken for a polynomial")
	}
	if parse(t, "x = 0", "x' = x^100", "x >= 1").System != nil {
		t.Error("a huge slope is taken")
	}
	if inverses := parse(t, "a = 4", "x' = x/(a + 1)", "x >= 1").Inverses(); fmt.Sprint(inverses) != "[1/(a + 1) = 0.2]" {
		t.Errorf("the inverses are %v", inverses)
	}
}

func TestCasesSeparateThePiecesOfASet(t *testing.T) {
	for unsafe, want := range map[string]int{"x^2 > 4": 2, "x^2 < 4": 1, "x != y": 2, "abs(x) > 2": 2, "(x > 1 | y > 1) & (x < 5 | !(y <= 5))": 4, "x^2 + y^2 > 1": 1} {
		if cases := barrier.Cases(parse(t, "true", "x' = y", unsafe).unsafe); len(cases) != want {
			t.Errorf("%s has the cases %v", unsafe, cases)
		}
	}
}

func TestHighPowersAreLoweredOnlyWhereThatWeakens(t *testing.T) {
	for text, want := range map[string]bool{
		"x^2 + 3*(y - 5)^12 <= 4": true, "1 - x^8 > y": true, "x^8 >= 1": false, "x^9 <= 1": false, "y*x^8 <= 1": false, "x^4 <= 1": false,
	} {
		p := parse(t, text, "x' = y", "x > 0")
		lowered, step := barrier.Lowered(p.initial)
		if (lowered != nil) != want || want && !p.root.With(step.Uses).By(step).Closed() {
			t.Errorf("%s gives %v", text, lowered)
		}
	}
}
