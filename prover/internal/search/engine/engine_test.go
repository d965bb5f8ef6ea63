package engine_test

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover/internal/arith"
	"github.com/qdl-prover/qdl/prover/internal/arith/nonlinear"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/engine"
	"github.com/qdl-prover/qdl/spec"
)

func newEngine(t testing.TB) engine.Engine {
	t.Helper()
	session, err := smt.Open(1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(session.Close)
	return engine.Engine{Session: session, Witnesses: new(nonlinear.Witnesses), Leaves: engine.WitnessesOnly}
}

func parse(t testing.TB, text string) *spec.File {
	t.Helper()
	file, err := spec.Parse("goals.qdl", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func load(t testing.TB, name string) *spec.File {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, string(data))
}

// certify proves a theorem, and returns a certificate that the checker accepts with no oracle call.
func certify(t testing.TB, e engine.Engine, file *spec.File, theorem spec.Theorem, level int) ([]byte, checker.Result) {
	t.Helper()
	root := proof.Root(file.Signature, theorem.Statement)
	tree := e.Prove(t.Context(), root, level)
	if !tree.Closed() {
		t.Fatalf("%s: %s", theorem.Name, tree.Holes()[0].Reason)
	}
	steps, err := proof.Flatten(root, tree)
	if err != nil {
		t.Fatal(err)
	}
	data, err := cert.Encode(&cert.Certificate{
		Signature: file.Signature,
		Theorems:  []cert.Theorem{{Name: theorem.Name, Statement: theorem.Statement, Proof: steps}},
	})
	if err != nil {
		t.Fatal(err)
	}
	result, err := checker.New(checker.Options{}).Check(t.Context(), data, nil)
	if err != nil || result.Verdict != checker.Accepted || result.OracleCalls != 0 {
		t.Fatalf("%s: %s (%s, %v) with %d oracle calls", theorem.Name, result.Verdict, result.Reason, err, result.OracleCalls)
	}
	return data, result
}

func TestValidGoalsGetCertificates(t *testing.T) { certifyAll(t, "valid.qdl", 2, 1000) }

func TestInstancesAreFoundAtTheFirstLevel(t *testing.T) { certifyAll(t, "quantified.qdl", 0, 2000) }

func certifyAll(t *testing.T, name string, level, mostSteps int) {
	e, file := newEngine(t), load(t, name)
	for _, theorem := range file.Theorems {
		t.Run(theorem.Name, func(t *testing.T) {
			if _, result := certify(t, e, file, theorem, level); result.Steps > mostSteps {
				t.Errorf("the proof has %d steps", result.Steps)
			}
		})
	}
}

func TestACountermodelListsItsObjectsAndFacts(t *testing.T) {
	file := parse(t, `sort Node; const a, b, c: Node; const link(Node, Node): Bool;
		theorem goal: a = c & link(c, b) & (forall i, j: Node . link(i, j) -> link(j, i) & i != j) -> link(a, a);
		theorem valid: (forall i: Node . link(i, i)) -> link(a, a);`)
	e := newEngine(t)
	m := e.Countermodel(t.Context(), proof.Root(file.Signature, file.Theorems[0].Statement), 0)
	if got, want := fmt.Sprint(m), "&{[a b unused] [c = a link(a, b) link(b, a)]}"; got != want {
		t.Errorf("the model is %s, want %s", got, want)
	}
	if m := e.Countermodel(t.Context(), proof.Root(file.Signature, file.Theorems[1].Statement), 0); m != nil {
		t.Errorf("a valid goal has the model %v", m)
	}
}

func TestProofsAreRepeatable(t *testing.T) {
	first, second, file := newEngine(t), newEngine(t), load(t, "valid.qdl")
	for k := 0; k < len(file.Theorems); k += 3 {
		a, _ := certify(t, first, file, file.Theorems[k], 2)
		b, _ := certify(t, second, file, file.Theorems[k], 2)
		if !slices.Equal(a, b) {
			t.Errorf("%s: two runs give different certificates", file.Theorems[k].Name)
		}
	}
}

func TestFalseGoalsStayOpen(t *testing.T) {
	e, file := newEngine(t), load(t, "false.qdl")
	for _, theorem := range file.Theorems {
		t.Run(theorem.Name, func(t *testing.T) {
			holes := e.Prove(t.Context(), proof.Root(file.Signature, theorem.Statement), 2).Holes()
			if len(holes) != 1 || holes[0].Reason != arith.Falsified {
				t.Fatalf("holes: %v", holes)
			}
		})
	}
}

func TestReasons(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	e := newEngine(t)
	for _, c := range []struct {
		ctx             context.Context
		formula, reason string
	}{
		{t.Context(), "(x + y + z + 1)^900 >= -1", arith.Undecided},
		{t.Context(), "[x := 1] x = 1", arith.Falsified},
		{t.Context(), "exists r: Real . g(r) > 0", engine.NoInstance},
		{ended, "x^2 + y^2 >= 2*x*y", arith.Undecided},
	} {
		file := parse(t, "var x, y, z, g(Real): Real; theorem goal: "+c.formula+";")
		holes := e.Prove(c.ctx, proof.Root(file.Signature, file.Theorems[0].Statement), 0).Holes()
		if len(holes) != 1 || !strings.Contains(holes[0].Reason, c.reason) {
			t.Errorf("%s: holes %v, want the reason %q", c.formula, holes, c.reason)
		}
	}
}

func TestUnusedSplitsDropOut(t *testing.T) {
	file := parse(t, `const a, b, x, y: Real;
		theorem goal: (x > 1 | x < -1) & (a > 0 | a < 0) & (b > a | b < a) & y/b != 3 -> x^2 > 1;`)
	_, result := certify(t, newEngine(t), file, file.Theorems[0], 0)
	if result.Rules["or-l"] != 1 || result.Rules["inverse"] != 0 {
		t.Errorf("rules: %v", result.Rules)
	}
}

func BenchmarkProve(b *testing.B) {
	file := load(b, "valid.qdl")
	for b.Loop() {
		e := newEngine(b)
		for _, theorem := range file.Theorems {
			certify(b, e, file, theorem, 2)
		}
	}
}
