package prover

import (
	"context"
	"fmt"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search"
	"github.com/qdl-prover/qdl/prover/internal/search/discover"
	"github.com/qdl-prover/qdl/spec"
)

// Discovery is a condition on the initial state under which a conjecture should hold.
// Its JSON is a line of qdl discover --json.
type Discovery struct {
	File      string `json:"file"`
	Name      string `json:"theorem"`
	Condition string `json:"condition"` // in .qdl; "" if none was found

	// Status is that of the conjecture with the condition as one more assumption.
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"`

	// Contradictory says that no state meets both the condition and the conjecture's assumptions.
	Contradictory bool `json:"contradictory"`

	// Repaired is the declaration of the theorem with the condition, in .qdl.
	Repaired string `json:"repaired,omitempty"`
}

// Discover eliminates the real quantifiers of a conjecture's open goals, and proves the conjecture
// under what is left. The error says that the name is not the model's, or that the context has ended.
func (p *Prover) Discover(ctx context.Context, model *Model, theorem string) (Discovery, error) {
	entries, err := model.choose([]string{theorem})
	if err != nil {
		return Discovery{}, err
	}
	d := Discovery{File: model.name, Name: entries[0].Name, Status: Unsupported, Reason: entries[0].Unsupported}
	if d.Reason != "" {
		return d, nil
	}
	d.Status = Unknown
	file := model.File()
	statement := file.Theorems[model.index(d.Name)].Statement
	// A loop is followed for more and more rounds, until the condition is enough for all.
	for _, rounds := range discover.Rounds(statement) {
		condition, err := p.condition(ctx, file.Signature, statement, rounds)
		if ctx.Err() != nil {
			return d, ctx.Err()
		}
		if err != nil {
			if d.Condition == "" {
				d.Reason = err.Error()
			}
			break
		}
		if text, _ := file.Signature.Print(condition, false); text == d.Condition {
			break
		} else if d.Condition = text; p.contradicts(ctx, file.Signature, statement, condition) {
			d.Contradictory, d.Reason = true, ""
			break
		}
		if err := p.proveRepaired(ctx, file.Signature, discover.Assuming(statement, condition), &d); err != nil || d.Status == Proved {
			return d, err
		}
	}
	return d, ctx.Err()
}

func (p *Prover) condition(ctx context.Context, signature spec.Signature, statement *spec.Node, rounds int) (condition *spec.Node, err error) {
	ctx, cancel := p.begin(ctx, p.options.Timeout)
	defer cancel()
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error, please report it: %v", fault)
		} else if ctx.Err() != nil {
			err = fmt.Errorf("the timeout of %v ran out", p.options.Timeout)
		}
	}()
	type answer struct {
		condition *spec.Node
		err       error
	}
	found, _ := timely(ctx, func() (a answer) {
		a.condition, a.err = discover.Condition(ctx, search.New(p.adviser(), p.workers, 0), proof.Root(signature, statement), rounds)
		return a
	})
	return found.condition, found.err
}

func (p *Prover) contradicts(ctx context.Context, signature spec.Signature, statement, condition *spec.Node) bool {
	ctx, cancel := p.begin(ctx, p.options.Timeout)
	defer cancel()
	assumed := []proof.Formula{proof.Assumed(condition)}
	for ; statement.Op() == spec.Implies; statement = statement.Kid(1) {
		assumed = append(assumed, proof.Assumed(statement.Kid(0)))
	}
	refute := func(ctx context.Context, g proof.Goal) *proof.Tree { return p.adviser().Prove(ctx, g, 0) }
	return perform(ctx, refute, proof.Root(signature, statement).With(assumed)).Closed()
}

// proveRepaired proves the text that the user gets.
func (p *Prover) proveRepaired(ctx context.Context, signature spec.Signature, statement *spec.Node, d *Discovery) error {
	text, err := signature.Print(statement, true)
	if err != nil {
		return err
	}
	if bare, _ := signature.Print(statement, false); bare == text { // the layout would drop hints
		if folded, err := signature.Layout(96)(statement); err == nil {
			text = strings.ReplaceAll(folded, "\n", "\n  ")
		}
	}
	d.Repaired = fmt.Sprintf("theorem %s:\n  %s;\n", spec.Escape(d.Name), text)
	repaired, err := Load("repaired.qdl", []byte(signature.String()+d.Repaired))
	if err != nil {
		return err
	}
	result, err := p.Prove(ctx, repaired, Request{})
	if err != nil {
		return err
	}
	if d.Status, d.Reason = result.Theorems[0].Status, result.Theorems[0].Reason; d.Status == Refuted {
		d.Reason = "it still has a counterexample"
	}
	return nil
}
