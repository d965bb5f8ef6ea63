package expr_test

import (
	"context"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/property"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
)

// mixer draws formulas whose terms are shared, as those of a run are.
type mixer struct {
	*expr.Builder
	t      *rapid.T
	curved bool
	terms  []*expr.Expr
	flag   *expr.Expr
}

func newMixer(t *rapid.T, variables int, curved bool) *mixer {
	m := &mixer{Builder: expr.NewBuilder(t.Context(), 1e7), t: t, curved: curved}
	for m.flag = m.Fresh(expr.Unknown{Formula: true}); len(m.terms) < variables; {
		m.terms = append(m.terms, m.Fresh(expr.Unknown{}))
	}
	return m
}

func (m *mixer) number() *expr.Expr { return m.Rat(property.Number(m.t)) }

func (m *mixer) term() *expr.Expr {
	return m.terms[len(m.terms)-1-property.Int(m.t, 0, len(m.terms)-1)]
}

func (m *mixer) grow(count int) {
	for range count {
		x, y := m.term(), m.term()
		switch kind := property.Int(m.t, 0, 7); {
		case m.curved && kind < 3 && x.Degree()+y.Degree() <= 4:
			x = m.Mul(m.Add(x, m.number()), y)
		case m.curved && kind == 3:
			x = m.Inverse(x, y)
		case m.curved && kind == 4:
			x = m.Root(x)
		case kind%3 == 0:
			x = m.Ite(m.atom(), m.Add(x, m.number()), y)
		case kind%3 == 1:
			x = m.Add(x, m.Ite(m.atom(), m.number(), m.number()))
		default:
			x = m.Add(x, m.Mul(m.number(), y))
		}
		m.terms = append(m.terms, x)
	}
}

func (m *mixer) atom() *expr.Expr {
	x, y := m.term(), m.number()
	if property.Int(m.t, 0, 1) == 0 {
		y = m.term()
	}
	return []*expr.Expr{m.Less(x, y), m.AtMost(y, x), m.Less(y, x), m.AtMost(x, y), m.Equal(x, y), m.Not(m.Equal(x, y)), m.flag}[property.Int(m.t, 0, 6)]
}

func (m *mixer) clauses(count int) *expr.Expr {
	all := m.True
	for range count {
		either := m.atom()
		for range property.Int(m.t, 0, 2) {
			either = m.Or(either, m.atom())
		}
		if either != m.False {
			all = m.And(all, either)
		}
	}
	return all
}

// agree compares the answers with those of Z3. Both must be common, and a share of all be decided.
func agree(t *testing.T, share float64, draw func(*rapid.T) (*mixer, *expr.Expr)) {
	session, counts := property.Session(t), map[oracle.Answer]float64{}
	rapid.Check(t, func(t *rapid.T) {
		m, f := draw(t)
		got, values := m.Solve(nil, f, expr.Attempt{Effort: 60_000})
		if counts[got]++; got == oracle.Undecided {
			return
		}
		if got == oracle.Sat {
			f = m.Substitute(f, values)
		}
		if want := m.ByZ3(session, f, 60_000); want != got && want != oracle.Undecided {
			t.Fatalf("%v: %v with %v, and Z3 says %v", f, got, values, want)
		}
	})
	all := counts[oracle.Sat] + counts[oracle.Unsat] + counts[oracle.Undecided]
	if t.Log(counts); counts[oracle.Undecided] > (1-share)*all || min(counts[oracle.Sat], counts[oracle.Unsat]) < all/10 {
		t.Errorf("the counts of the answers are %v", counts)
	}
}

func TestLinearFormulasAreDecidedAsZ3DecidesThem(t *testing.T) {
	agree(t, 1, func(t *rapid.T) (*mixer, *expr.Expr) {
		m := newMixer(t, 4, false)
		m.grow(20)
		return m, m.clauses(16)
	})
}

func TestLinearQuantifiersAreDecidedAsZ3DecidesThem(t *testing.T) {
	agree(t, 0.95, func(t *rapid.T) (*mixer, *expr.Expr) {
		m := newMixer(t, 2, false)
		outer := m.clauses(2)
		x, y := m.Fresh(expr.Unknown{Bound: true}), m.Fresh(expr.Unknown{Bound: true})
		m.terms = append(m.terms, x, y)
		m.grow(3)
		body := m.Implies(m.clauses(2), m.clauses(1))
		if property.Int(t, 0, 2) == 2 {
			body = m.Exists([]*expr.Expr{y}, body)
		}
		return m, m.And(outer, m.Forall([]*expr.Expr{x, y}, body))
	})
}

func TestNoAnswerOnProductsDiffersFromThatOfZ3(t *testing.T) {
	agree(t, 0.85, func(t *rapid.T) (*mixer, *expr.Expr) {
		m := newMixer(t, property.Int(t, 1, 3), true)
		bounds := m.clauses(3)
		m.grow(4)
		return m, m.And(bounds, m.clauses(5))
	})
}

// The polynomials vanish at the ends of the spans and touch 0 within them, where a slip would show.
func TestNoAnswerOnBoxesDiffersFromThatOfZ3(t *testing.T) {
	agree(t, 0.9, func(t *rapid.T) (*mixer, *expr.Expr) {
		m := newMixer(t, 2, true)
		all, whole := m.True, func() *expr.Expr { return m.Int(property.Int(t, -1, 2)) }
		compare := func(x, y *expr.Expr, kinds int) {
			all = m.And(all, []*expr.Expr{m.Less(x, y), m.AtMost(x, y), m.Equal(x, y)}[property.Int(t, 0, kinds-1)])
		}
		product := func() *expr.Expr {
			p := m.Int(1 - 2*property.Int(t, 0, 1))
			for range property.Int(t, 1, 3) {
				p = m.Mul(p, m.Sub(m.term(), whole()))
			}
			return p
		}
		for _, x := range m.terms {
			low := whole()
			if property.Int(t, 0, 3) < 3 {
				compare(low, x, 2)
			}
			if property.Int(t, 0, 3) < 3 {
				compare(x, m.Add(low, m.One), 2)
			}
		}
		compare(m.Zero, product(), 3)
		compare(product(), product(), 3)
		return m, all
	})
}

func TestWhatAReplayLeavesIsDecidedWithNoSolver(t *testing.T) {
	b := expr.NewBuilder(t.Context(), 1e7)
	k, l, s := b.Fresh(expr.Unknown{}), b.Fresh(expr.Unknown{}), b.Fresh(expr.Unknown{Bound: true})
	unnamed := b.And(b.AtMost(b.Int(3), k), b.AtMost(b.Int(3), l))
	square := func(x *expr.Expr) *expr.Expr { return b.Mul(x, x) }
	within := func(x, end *expr.Expr) *expr.Expr { return b.And(b.AtMost(b.Zero, x), b.AtMost(x, end)) }
	braking := func(x *expr.Expr) *expr.Expr { return b.Sub(b.Mul(b.Fraction(2, 3), x), square(x)) } // at most 1/9
	near := func() *expr.Expr { return b.Between(big.NewRat(999, 1000), big.NewRat(1001, 1000)) }
	distance := b.Zero
	for range 12 {
		distance = b.Add(distance, square(b.Add(near(), near())))
	}
	for name, c := range map[string]struct{ valid, invalid *expr.Expr }{
		"a product of numbers of objects": {b.Implies(unnamed, b.AtMost(b.Int(9), b.Mul(k, l))), b.Implies(unnamed, b.Less(b.Int(9), b.Mul(k, l)))},
		"objects that keep apart": {
			b.Implies(b.AtMost(b.Add(k, b.One), l), b.AtMost(b.Int(4), square(b.Mul(b.Int(2), b.Sub(k, l))))),
			b.Implies(b.Less(k, l), b.AtMost(b.One, square(b.Sub(k, l)))),
		},
		"a curve that touches its bound": {
			b.Implies(within(k, b.One), b.AtMost(braking(k), b.Fraction(1, 9))), b.Implies(within(k, b.One), b.Less(braking(k), b.Fraction(1, 9))),
		},
		"a high degree": {
			b.Implies(within(k, b.One), b.AtMost(b.Power(k, 21), b.Power(k, 20))), b.Implies(within(k, b.Int(2)), b.AtMost(b.Power(k, 9), b.Power(k, 8))),
		},
		"an inverse": {
			b.Implies(unnamed, b.AtMost(b.Inverse(k, l), b.Fraction(1, 3))), b.Implies(unnamed, b.Less(b.Inverse(k, l), b.Fraction(1, 3))),
		},
		"a root":               {b.Implies(unnamed, b.Less(b.Root(k), k)), b.Implies(unnamed, b.Less(b.Root(k), l))},
		"an irrational number": {b.Implies(b.Equal(square(k), b.Int(2)), b.Less(k, b.Fraction(3, 2))), b.Not(b.Equal(square(k), b.Int(2)))},
		"enclosed reals":       {b.Less(b.Int(47), distance), b.Less(b.Int(49), distance)},
		"an instant before":    {b.Exists([]*expr.Expr{s}, b.And(b.Less(k, s), b.Less(s, b.Add(k, b.One)))), b.Exists([]*expr.Expr{s}, b.And(b.Less(k, s), b.Less(s, l)))},
		"a domain": {
			b.Implies(b.And(b.Less(b.Zero, k), b.Forall([]*expr.Expr{s}, b.Implies(within(s, k), b.AtMost(square(s), b.Int(4))))), b.AtMost(k, b.Int(2))),
			b.Implies(b.And(b.Less(b.Zero, k), b.Forall([]*expr.Expr{s}, b.Implies(within(s, k), b.AtMost(square(s), b.Int(4))))), b.Less(k, b.Int(2))),
		},
	} {
		for want, claim := range map[oracle.Answer]*expr.Expr{oracle.Unsat: c.valid, oracle.Sat: c.invalid} {
			if got, _ := b.Solve(nil, b.Not(claim), expr.Attempt{Effort: 60_000}); got != want {
				t.Errorf("%s: the denial of %v is %v", name, claim, got)
			}
		}
	}
}

// tickets says that two of some processes hold a lock after so many rounds. In each round one draws a
// ticket, enters if that is served, or leaves. With the fault, the third ticket lets anybody in.
func tickets(b *expr.Builder, processes, rounds int, faulty bool) *expr.Expr {
	next, served := b.Fresh(expr.Unknown{}), b.Fresh(expr.Unknown{})
	run, first := b.Equal(next, served), served
	modes, held := slices.Repeat([]*expr.Expr{b.Zero}, processes), slices.Repeat([]*expr.Expr{b.Zero}, processes)
	for range rounds {
		nobody, draws, leaves := b.True, b.False, b.False
		for i, mode := range modes {
			acts := b.And(nobody, b.Fresh(expr.Unknown{Formula: true}))
			from := func(m int) *expr.Expr { return b.And(acts, b.Equal(mode, b.Int(m))) }
			admitted := b.Equal(held[i], served)
			if faulty {
				admitted = b.Or(admitted, b.Equal(served, b.Add(first, b.Int(2))))
			}
			modes[i] = b.Ite(from(0), b.One, b.Ite(b.And(from(1), admitted), b.Int(2), b.Ite(from(2), b.Zero, mode)))
			held[i] = b.Ite(from(0), next, held[i])
			nobody, draws, leaves = b.And(nobody, b.Not(acts)), b.Or(draws, from(0)), b.Or(leaves, from(2))
		}
		next, served = b.Ite(draws, b.Add(next, b.One), next), b.Ite(leaves, b.Add(served, b.One), served)
	}
	return b.And(run, b.Equal(modes[0], b.Int(2)), b.Equal(modes[1], b.Int(2)))
}

func TestTheShortestRunOfAProtocolIsFound(t *testing.T) {
	for rounds, want := range map[int]oracle.Answer{9: oracle.Unsat, 10: oracle.Sat} {
		b := expr.NewBuilder(t.Context(), 1e7)
		if got, _ := b.Solve(nil, tickets(b, 3, rounds, true), expr.Attempt{Effort: 2_000_000}); got != want {
			t.Errorf("%d rounds: %v", rounds, got)
		}
	}
}

func TestASearchThatIsCutShortDecidesNothingAndSpendsNoAllowance(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	b := expr.NewBuilder(ctx, 1e5)
	f := tickets(b, 3, 10, true)
	for effort := range 40 {
		if got, _ := b.Solve(nil, f, expr.Attempt{Effort: smt.Effort(50 * effort)}); got != oracle.Undecided || b.Exhausted() {
			t.Fatalf("with an effort of %d: %v", 50*effort, got)
		}
	}
	cancel()
	if got, _ := b.Solve(nil, f, expr.Attempt{Effort: 2_000_000}); got != oracle.Undecided {
		t.Errorf("after the end of the context: %v", got)
	}
}

func BenchmarkTwelveRoundsOfAProtocol(bench *testing.B) {
	for name, solve := range map[string]func(*expr.Builder, *expr.Expr) oracle.Answer{
		"own": func(b *expr.Builder, f *expr.Expr) oracle.Answer {
			answer, _ := b.Solve(nil, f, expr.Attempt{Effort: 1e8})
			return answer
		},
		"z3": func(b *expr.Builder, f *expr.Expr) oracle.Answer { return b.ByZ3(property.Session(bench), f, 1e8) },
	} {
		bench.Run(name, func(bench *testing.B) {
			for bench.Loop() {
				b := expr.NewBuilder(bench.Context(), 1e7)
				if got := solve(b, tickets(b, 3, 12, false)); got != oracle.Unsat {
					bench.Fatal(got)
				}
			}
		})
	}
}
