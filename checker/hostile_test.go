package checker_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// hostile is a certificate that asks for far more time or memory than its size shows.
type hostile struct {
	reason string // a piece of why it is rejected
	slow   bool   // it is left to the benchmark
	make   func() *cert.Certificate
}

// balanced joins the items into a tree of little depth.
func balanced(op spec.Op, count int, item func(k int) *spec.Node) *spec.Node {
	if count == 1 {
		return item(0)
	}
	half := count / 2
	return op.Of(balanced(op, half, item), balanced(op, count-half, func(k int) *spec.Node { return item(half + k) }))
}

func shared(op spec.Op, leaf *spec.Node, doublings int) *spec.Node {
	for range doublings {
		leaf = op.Of(leaf, leaf)
	}
	return leaf
}

func hostiles() map[string]hostile {
	file := must(spec.Parse("m.qdl", []byte("enum E {"+listed(680, "v#", ",")+"} var y, z, h(Real), wide("+
		listed(spec.MaxVariables, "Real", ", ")+"), "+listed(100, "b#", ", ")+": Real; const e: E; theorem t: true;")))
	symbol := func(name string) *spec.Symbol {
		return file.Signature.Symbols[slices.IndexFunc(file.Signature.Symbols, func(f *spec.Symbol) bool { return f.Name() == name })]
	}
	proving := func(statement *spec.Node, proof ...cert.Step) *cert.Certificate {
		return &cert.Certificate{Signature: file.Signature, Theorems: []cert.Theorem{{Name: "t", Statement: statement, Proof: proof}}}
	}
	with := func(rule string, nodes ...*spec.Node) cert.Step { return cert.Step{Rule: rule, Nodes: nodes} }
	y, z, zero, one, truth := symbol("y").Of(), symbol("z").Of(), spec.Int(0), spec.Int(1), spec.True.Of()
	r, reals := spec.Variable(0, spec.Real), slices.Repeat([]spec.Binder{{Name: "r", Sort: spec.Real}}, spec.MaxVariables)
	summed := func(term *spec.Node) *cert.Certificate { return proving(truth, with("witness", term, one, truth)) }
	long := func(count int) *spec.Node {
		return balanced(spec.Add, count, func(k int) *spec.Node { return spec.Mul.Of(spec.Int(k), symbol(fmt.Sprint("b", k%100)).Of()) })
	}
	powers := func(base *spec.Node) *spec.Node {
		return balanced(spec.Add, 300, func(k int) *spec.Node { return spec.Power(base, k) })
	}
	return map[string]hostile{
		"a long monomial": {reason: "left open", make: func() *cert.Certificate {
			body := spec.And.Join(spec.Le.Of(zero, r), spec.Le.Of(r, one), spec.Eq.Of(shared(spec.Mul, r, 20), one))
			return proving(truth, with("root", spec.Exists.Bind(reals[:1], body)))
		}},
		"short fractions with a long sum": {reason: "work per step", slow: true, make: func() *cert.Certificate {
			return summed(spec.Mul.Of(powers(y), balanced(spec.Add, 300, func(k int) *spec.Node {
				denominator := new(big.Rat).SetInt(new(big.Int).Add(new(big.Int).Lsh(big.NewInt(1), 240), big.NewInt(int64(k))))
				return spec.Div.Of(spec.Power(y, k), spec.Rat(denominator))
			})))
		}},
		"zero times many monomials": {reason: "no summand is strictly positive", slow: true, make: func() *cert.Certificate {
			many := spec.Mul.Of(spec.Power(spec.Add.Of(y, one), 100), spec.Power(spec.Add.Of(z, one), 100))
			return summed(balanced(spec.Add, 50_000, func(k int) *spec.Node { return spec.Mul.Of(spec.Mul.Of(zero, spec.Int(k)), many) }))
		}},
		"many monomials": {reason: "work per step", slow: true, make: func() *cert.Certificate {
			return summed(spec.Power(long(100), 5))
		}},
		"goals that wait with wide definitions": {reason: "size of the open goals", make: func() *cert.Certificate {
			var proof []cert.Step
			for k := range 3000 {
				d := symbol("wide").Declaration()
				d.Name, d.Level = "copy", k+1
				proof = append(proof, cert.Step{Rule: "remember", At: []int{1}, Symbols: []*spec.Symbol{symbol("wide"), spec.Declare(d)}},
					with("cut", truth), cert.Step{Rule: "keep", At: []int{1}})
			}
			return proving(truth, proof...)
		}},
		"goals that wait with instances": {reason: "size of the open goals", slow: true, make: func() *cert.Certificate {
			claim := spec.Exists.Bind(reals[:1], spec.Gt.Of(balanced(spec.Add, 20_000, func(k int) *spec.Node { return spec.Mul.Of(r, spec.Int(k)) }), zero))
			return proving(claim, slices.Repeat([]cert.Step{{Rule: "exists-r", At: []int{1}, Nodes: []*spec.Node{y}}}, 1000)...)
		}},
		"many ODEs at one long argument": {reason: "work per step", make: func() *cert.Certificate {
			odes := balanced(spec.Choice, 2000, func(k int) *spec.Node { return spec.ODE.Of(truth, symbol("h").Of(r), spec.Int(k)) })
			return proving(spec.Exists.Bind(reals[:1], spec.Box.Of(odes, truth)), cert.Step{Rule: "exists-r", At: []int{1}, Nodes: []*spec.Node{long(2000)}})
		}},
		"the values of a long enum": {reason: "work along one branch", slow: true, make: func() *cert.Certificate {
			return proving(truth, slices.Repeat([]cert.Step{with("enum", symbol("e").Of())}, 1000)...)
		}},
		"a statement with many variables": {reason: "work per step", slow: true, make: func() *cert.Certificate {
			chain := symbol("wide").Of(spec.Variables(reals)...)
			for range 10_000 {
				chain = spec.Add.Of(chain, y)
			}
			return proving(spec.Forall.Over(reals, spec.Gt.Of(shared(spec.Mul, chain, 5), zero)))
		}},
		"a statement with many values": {reason: "left open", slow: true, make: func() *cert.Certificate {
			return proving(shared(spec.And, spec.Eq.Of(symbol("e").Of(), symbol("e").Of()), 17))
		}},
		"a statement that unfolds": {reason: "left open", slow: true, make: func() *cert.Certificate {
			return proving(spec.Gt.Of(shared(spec.Add, y, 18), shared(spec.Mul, y, 17)))
		}},
		"a goal that is hard to print": {reason: "left open", slow: true, make: func() *cert.Certificate {
			domain := spec.Gt.Of(balanced(spec.Add, 30_000, func(k int) *spec.Node { return spec.Mul.Of(r, spec.Int(k)) }), zero)
			claim := spec.Forall.Bind(reals[:1], spec.Box.Of(spec.ODE.Bind(reals, domain, y, one), truth))
			return proving(truth, with("cut", claim), cert.Step{Rule: "keep", At: slices.Repeat([]int{2}, 100)})
		}},
	}
}

func (h hostile) check(t testing.TB, data []byte) {
	t.Helper()
	result := must(checker.New(checker.Options{NoOracle: true}).Check(t.Context(), data, nil))
	if result.Verdict != checker.Rejected || !strings.Contains(result.Reason, h.reason) {
		t.Errorf("%s: %.300s\nwant %s", result.Verdict, result.Reason, h.reason)
	}
	if result.Rejection != nil && len(result.Rejection.Sequent()) > 10<<20 {
		t.Error("the goal is printed at length")
	}
}

func TestHostileCertificatesAreRejected(t *testing.T) {
	for name, h := range hostiles() {
		if !h.slow {
			t.Run(name, func(t *testing.T) { h.check(t, must(cert.Encode(h.make()))) })
		}
	}
}

func BenchmarkHostile(b *testing.B) {
	for name, h := range hostiles() {
		b.Run(name, func(b *testing.B) {
			data := must(cert.Encode(h.make()))
			b.ReportAllocs()
			for b.Loop() {
				h.check(b, data)
			}
			b.ReportMetric(float64(len(data)), "file-bytes")
		})
	}
}

func TestACheckThatIsInterruptedBeforeItsReplayIsUndecided(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result := must(checker.New(checker.Options{}).Check(ctx, must(cert.Encode(hostiles()["a long monomial"].make())), nil))
	if result.Verdict != checker.Undecided || !strings.Contains(result.Reason, "interrupted") || result.SHA256 == "" {
		t.Errorf("%s: %s, of %q", result.Verdict, result.Reason, result.SHA256)
	}
}

func TestAReplayEndsAtTheErrorOfItsVisitor(t *testing.T) {
	enough, visits := errors.New("enough"), 0
	truth := cert.Theorem{Name: "t", Statement: spec.True.Of(), Proof: []cert.Step{{Rule: "true-r", At: []int{1}}}}
	err := checker.Replay(&cert.Certificate{Theorems: []cert.Theorem{truth, truth}}, func(checker.Replayed) error {
		visits++
		return enough
	})
	if !errors.Is(err, enough) || visits != 1 {
		t.Errorf("after %d visits: %v", visits, err)
	}
}
