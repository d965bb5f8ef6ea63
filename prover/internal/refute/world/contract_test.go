package world_test

import (
	"context"
	"testing"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/arith/smt"
	"github.com/qdl-prover/qdl/prover/internal/property"
	"github.com/qdl-prover/qdl/prover/internal/refute/world"
	"github.com/qdl-prover/qdl/prover/internal/refute/world/expr"
	"github.com/qdl-prover/qdl/spec"
)

func TestMain(m *testing.M) { property.Run(m, 250) }

// pair is a universe of two objects, in which the initial state and the witnesses are given.
type pair struct {
	*world.World
	initial func(symbol string, object int) int // of the argument, from 0; a flag is true at 1
	witness func(p *world.Place, formula bool) int
}

func (u pair) object(k int) *expr.Expr { return u.Int(k + 1) }

func (u pair) position(args []*expr.Expr) int {
	if len(args) > 0 && args[0] == u.object(1) {
		return 1
	}
	return 0
}

func (u pair) value(sort spec.Sort, k int) *expr.Expr {
	switch sort {
	case spec.Formula:
		return u.Bool(k == 1)
	case spec.Real:
		return u.Int(k)
	}
	return u.object(k)
}

func (u pair) Initial(f *spec.Symbol) *world.Function {
	d := f.Declaration()
	return u.NewFunction(d.Params, d.Result, func(args []*expr.Expr) world.Value {
		return u.Known(u.value(d.Result, u.initial(f.Name(), u.position(args))))
	})
}

func (u pair) InverseOfZero() *expr.Expr                                { return u.Int(7) }
func (u pair) Listed(spec.Sort) []*expr.Expr                            { return []*expr.Expr{u.object(0), u.object(1)} }
func (u pair) Unlisted(spec.Sort, world.Scope, *world.Block) *expr.Expr { return nil }
func (u pair) Instances(sort spec.Sort, _ world.Scope) []*expr.Expr     { return u.Listed(sort) }

func (u pair) Witness(p *world.Place, formula bool) *expr.Expr {
	if formula {
		return u.value(spec.Formula, u.witness(p, true))
	}
	return u.value(spec.Real, u.witness(p, false))
}

func (u pair) Template(params []spec.Sort, result spec.Sort, p *world.Place, draw func(*world.Place, bool) *expr.Expr) *world.Function {
	var values [2]*expr.Expr
	for k := range values {
		if values[k] = draw(p.Child(k), result != spec.Real); result.IsObject() {
			values[k] = u.Ite(values[k], u.object(1), u.object(0))
		}
	}
	return u.NewFunction(params, result, func(args []*expr.Expr) world.Value { return u.Known(values[u.position(args)]) })
}

// shows reports whether the translation of a truth value of a formula is valid. With no witnesses,
// it leaves them to quantifiers.
func (u pair) shows(ctx context.Context, session *smt.Session, truth bool, f *spec.Node) bool {
	u.World = world.New(expr.NewBuilder(ctx, 10_000_000), world.Options{Proving: true, Rounds: 2})
	u.Universe, u.Witnesses = u, u
	s := world.Scope{Place: new(world.Place)}
	if u.witness == nil {
		_, s = u.All(s)
	}
	claim := u.Holds
	if !truth {
		claim = u.Fails
	}
	answer, _ := u.Solve(session, u.Not(claim(f, s)), expr.Attempt{Effort: 2_000_000})
	return answer == oracle.Unsat
}

func statement(text string) (*spec.Node, error) {
	file, err := spec.Parse("model.qdl", []byte("sort C; var x, y, z, f(C): Real; var on(C): Bool; var next(C), n: C; theorem t: "+text+";"))
	if err != nil {
		return nil, err
	}
	return file.Theorems[0].Statement, nil
}

type example struct {
	text  string
	truth bool
	shown bool // else it may be beyond the translation
}

// check takes the state in which x is 0, y and z are 1, f is 0 and 1, and next and n are the first object.
func check(t *testing.T, witness func(*world.Place, bool) int, examples []example) {
	t.Helper()
	session := property.Session(t)
	u := pair{witness: witness, initial: func(symbol string, object int) int { return map[string]int{"y": 1, "z": 1, "f": object}[symbol] }}
	for _, e := range examples {
		f, err := statement(e.text)
		if err != nil {
			t.Fatal(err)
		}
		if u.shows(t.Context(), session, !e.truth, f) {
			t.Errorf("%s is wrongly shown to be %v", e.text, !e.truth)
		}
		if e.shown && !u.shows(t.Context(), session, e.truth, f) {
			t.Errorf("%s is not shown to be %v", e.text, e.truth)
		}
	}
}

func TestTermsAndQuantifiers(t *testing.T) {
	check(t, nil, []example{
		{"y/x = 7 & x/x = 0 & (y + z)^3/4 = 2", true, true},
		{"forall r: Real . exists s: Real . s > r", true, true},
		{"exists s: Real . forall r: Real . s > r", false, true},
		{"(if (forall r: Real . r^2 >= x) then 1 else 2) = 1", true, true},
		{"(forall r: Real . r > x) <-> (exists i: C . f(i) > 1)", true, true},
	})
}

func TestAssignmentsThatAreNotInjective(t *testing.T) {
	const collide = "forall i: C {f(next(i)) := f(i) + 5}"
	check(t, nil, []example{
		{"<" + collide + "> f(n) = 5", true, true},
		{"<" + collide + "> f(n) = 6", true, true},
		{"[" + collide + "] f(n) = 5", false, true},
		{"[" + collide + "] (f(n) = 5 | f(n) = 6)", true, true},
		{"<" + collide + "> f(n) = 0", false, true}, // it cannot pass over a position that it reaches
		{"[" + collide + "] exists i: C . f(i) = 1", true, true},
		{"[n := *; ?(f(n) = 1); forall i: C {f(next(i)) := 9}] f(n) = 1", true, true},
		{"<forall i: C {next(i) := i}; forall i: C {f(next(i)) := 9}> exists i: C . f(i) != 9", false, false},
	})
}

func TestAChoiceIsMadeOnceForEachPosition(t *testing.T) {
	check(t, nil, []example{
		{"[forall i: C {f(i) := *}] f(n) = f(next(n))", true, true},
		{"[forall i: C {f(i) := *}] forall i, j: C . f(i) = f(j)", false, true},
		{"[x := *] <y := *> y = x", true, true},
		{"<y := *> [x := *] y = x", false, true},
		{"[forall i: C {f(i) := *}] <x := *> forall i: C . x > f(i)", true, true},
		{"<x := *> [forall i: C {f(i) := *}] x > f(n)", false, true},
	})
}

// One variable must not stand for the values of an arbitrary function at all its arguments.
func TestAnArbitraryFunctionOfARealIsNotConstant(t *testing.T) {
	file, err := spec.Parse("model.qdl", []byte(`var g(Real): Real;
		theorem t: [forall r: Real {g(r) := *}] exists s: Real . forall r: Real . g(r) = s;`))
	if err != nil {
		t.Fatal(err)
	}
	u := pair{initial: func(string, int) int { return 0 }}
	if u.shows(t.Context(), property.Session(t), true, file.Theorems[0].Statement) {
		t.Error("it is shown to be")
	}
}

func TestDomainsHoldAllAlong(t *testing.T) {
	check(t, nil, []example{
		{"<{x' = 1 & x <= 3}> x = 3", true, true},
		{"<{x' = 1 & x <= 3}> x > 3", false, true},
		{"<{x' = 1 & x >= 1}> true", false, true},
		{"<{x' = 1}> x < 0", false, true},
		{"<{x' = 1 & x != 1}> x = 2", false, true},
		{"<{x' = 1 & x < 1 | x > 1.01}> x = 5", false, true},
		{"<{x' = y, y' = -1 & x <= 0.49}> x < 0", false, true}, // it passes 1/2 on the way
		{"<{x' = y, y' = -1 & x <= 0.5}> x < 0", true, true},
	})
}

func TestAllRunsOfAnODEWithNoPolynomialSolution(t *testing.T) {
	check(t, nil, []example{
		{"[{y' = -y}] y > 0", true, true},
		{"[{y' = -y}] y > 0.001", false, false},
		{"[{y' = -y - 1}] y > 0", false, false},
		{"[{y' = y^2 & y <= 5}] y <= 5", true, true},
		{"[{y' = -y*(1/y)}] y > 0", false, false}, // the factor is not continuous
	})
}

func TestOneRunOfAnODEWithNoPolynomialSolution(t *testing.T) {
	const turn = "x' = y, y' = -x"
	check(t, func(*world.Place, bool) int { return 2 }, []example{ // each run takes 2, and sin 2 = 0.9093
		{"<{" + turn + "}> (0.9 < x & x < 0.92 & y < 0)", true, true},
		{"<{" + turn + "}> x > 1", false, false},
		{"<{" + turn + " & x <= 1.1}> y < 0", true, true},
		{"<{" + turn + " & x <= 0.999}> y < 0", false, false},
		{"<{x' = 1, y' = y^2}> x = 2", false, false}, // it blows up at 1
	})
}

func TestLoops(t *testing.T) {
	check(t, nil, []example{
		{"<{x := x + 1}*> x = 0", true, true},
		{"<{x := x + 1}*> x = 2", true, true},
		{"[{x := x + 1}*] x < 2", false, true},
		{"[{x := x + 1}*] x >= 0", true, true},             // it is inductive
		{"[{?(x = 0); x := x + 1}*] x != 0.5", true, true}, // it stops
		{"[{x := x + 1}*] x < 9", false, false},            // only after the rounds that are tried
		{"<{x := x + 1}*> x = 9", true, false},
		{"[?(<{x := x + 1}*> x = 9)] false", false, false}, // a test that is not decided may pass
		{"[{x := y; y := z; z := z - 0.3}*] x >= 0", false, false},
		{"[{x := x + 1}*] x > 0", false, true}, // inductive, but false at first
	})
}
