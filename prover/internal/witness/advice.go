package witness

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover/internal/poly"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/smt"
	"github.com/qdl-prover/qdl/prover/internal/witness/algebra"
)

const (
	questionPrice = 2_000_000 // of a question that Z3 answers
	effortPrice   = 500       // of a unit of Z3's effort, where it uses them all

	// decimals makes Z3 print each number, irrational ones too, on one line.
	decimals      = "(set-option :pp.decimal true)\n(set-option :pp.decimal_precision 60)\n"
	usualDecimals = "(set-option :pp.decimal_precision 10)\n" // options outlive a script
)

// run puts a question to Z3, by each strategy until one answers. It returns the answer, and the
// values of the named constants if that is Sat.
func (p *prover) run(assertions string, names []string, strategies ...oracle.Strategy) (oracle.Answer, []*big.Rat) {
	var evaluations strings.Builder
	for _, name := range names {
		evaluations.WriteString("(eval " + name + " :completion true)\n")
	}
	for _, strategy := range strategies {
		if !p.budget.Spend(questionPrice) {
			break
		}
		check, _ := strategy.Command()
		lines := p.session.Run(p.ctx, assertions+check+decimals+evaluations.String()+usualDecimals, p.round.advice)
		switch answer := smt.Answer(lines); answer {
		case oracle.Unsat:
			return answer, nil
		case oracle.Sat:
			if numbers := readNumbers(lines[1:]); len(numbers) == len(names) {
				return answer, numbers
			}
		}
		p.budget.Spend(effortPrice * int(p.round.advice))
	}
	return oracle.Undecided, nil
}

// readNumbers reads lines such as "0.5" and "(- 1.414?)", up to the first that is no number.
func readNumbers(lines []string) []*big.Rat {
	var numbers []*big.Rat
	for _, line := range lines {
		number, ok := new(big.Rat).SetString(strings.NewReplacer("(", "", ")", "", " ", "", "?", "").Replace(line))
		if !ok {
			break
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// ask tells whether the facts can hold together, and at which values.
func (p *prover) ask(facts []*algebra.Fact) (oracle.Answer, values) {
	variables := variablesOf(facts)
	var names []string
	for _, x := range variables {
		names = append(names, fmt.Sprint("x", x))
	}
	strategies := []oracle.Strategy{{Name: "nlsat"}, {Name: "nlsat", Seed: 1}, {Name: "nlsat", Seed: 2}}
	if !slices.ContainsFunc(facts, func(f *algebra.Fact) bool { return f.P.Degree() > 1 }) {
		strategies = []oracle.Strategy{{Name: "smt"}}
	}
	answer, numbers := p.run(assertions(facts), names, strategies...)
	if answer != oracle.Sat {
		return answer, nil
	}
	result := values{}
	for k, x := range variables {
		result[x] = numbers[k]
	}
	return answer, result
}

// core drops from contradictory facts each that Z3 can do without, long ones first.
func (p *prover) core(facts []*algebra.Fact) []*algebra.Fact {
	order := slices.Clone(facts)
	slices.SortStableFunc(order, func(a, b *algebra.Fact) int { return len(b.P)*b.P.Degree() - len(a.P)*a.P.Degree() })
	for _, f := range order {
		rest := slices.DeleteFunc(slices.Clone(facts), func(other *algebra.Fact) bool { return other == f })
		if answer, _ := p.run(assertions(rest), nil, oracle.Strategy{Name: "nlsat"}); answer == oracle.Unsat {
			facts = rest
		}
	}
	return facts
}

// isFalse reports whether Z3 finds a counterexample to the whole goal.
func (p *prover) isFalse(g proof.Goal) bool {
	query, err := g.Sequent().Query()
	if err != nil {
		return false
	}
	check, _ := oracle.Strategy{Name: "nlqsat"}.Command()
	const glance = 15_000 // the answer only saves effort
	return smt.Answer(p.session.Run(p.ctx, query.Text+check, glance)) == oracle.Sat
}

func assertions(facts []*algebra.Fact) string {
	var text strings.Builder
	text.WriteString("(set-logic QF_NRA)\n")
	for _, x := range variablesOf(facts) {
		fmt.Fprintf(&text, "(declare-const x%d Real)\n", x)
	}
	operators := [...]string{algebra.Zero: "=", algebra.NonZero: "distinct", algebra.NonNegative: ">=", algebra.Positive: ">"}
	for _, f := range facts {
		fmt.Fprintf(&text, "(assert (%s %s 0.0))\n", operators[f.Relation], expression(f.P))
	}
	return text.String()
}

func expression(p poly.Poly) string {
	var text strings.Builder
	text.WriteString("(+ 0.0 0.0")
	for _, t := range p {
		sign := "1.0"
		if t.Coefficient.Sign() < 0 {
			sign = "(- 1.0)"
		}
		fmt.Fprintf(&text, " (* %s (/ %v.0 %v.0)", sign, new(big.Int).Abs(t.Coefficient.Num()), t.Coefficient.Denom())
		for _, x := range t.Monomial {
			fmt.Fprint(&text, " x", x)
		}
		text.WriteString(")")
	}
	return text.String() + ")"
}
