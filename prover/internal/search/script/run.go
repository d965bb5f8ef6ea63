package script

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/cores"
	"github.com/qdl-prover/qdl/prover/internal/model/advice"
	"github.com/qdl-prover/qdl/prover/internal/proof"
	"github.com/qdl-prover/qdl/prover/internal/search/execute"
	"github.com/qdl-prover/qdl/spec"
)

const reasonPrefix = "script: "

// IsStuck reports whether a script left a goal open by ending, or by a step that does not apply.
// More effort does not help with that.
func IsStuck(t *proof.Tree) bool {
	return slices.ContainsFunc(t.Holes(), func(h proof.Hole) bool { return strings.HasPrefix(h.Reason, reasonPrefix) })
}

// Task returns the script as a task. Earlier lists the theorems that it may cite.
func (s *Script) Task(prover execute.Prover, earlier []spec.Theorem) proof.Task {
	r := run{Script: s, prover: prover, earlier: earlier, rest: block{s.steps, s.end}}
	return r.prove
}

// run is the state of a script on one branch. It is a value.
type run struct {
	*Script
	prover  execute.Prover
	earlier []spec.Theorem
	labels  map[string]proof.Formula
	rest    block // the steps that are still to come
}

// call is a step at work on a goal. A command moves the line on, or sets the result.
type call struct {
	run
	step
	ctx    context.Context
	line   *proof.Line
	result *proof.Tree
}

func (r run) prove(ctx context.Context, g proof.Goal) *proof.Tree {
	c := &call{run: r, ctx: ctx, line: g.Line()}
	for len(c.rest.steps) > 0 && !cores.Ended(ctx) {
		c.step, c.rest.steps = c.rest.steps[0], c.rest.steps[1:]
		before := c.line.Goal
		err := c.apply(c)
		if err == nil && c.result == nil && len(c.blocks) > 0 {
			err = errors.New("it leaves one goal, so it takes no block")
		}
		if err != nil {
			return before.Open(c.explain(err))
		}
		if c.result != nil {
			return c.line.Close(c.result)
		}
	}
	return c.line.Open(fmt.Sprintf("%s%s:%s: the steps end here, and the goal is still open", reasonPrefix, c.source.Name, c.rest.end))
}

func (c *call) explain(err error) string {
	if mistake, ok := errors.AsType[*spec.Error](err); ok {
		scope := advice.Of(c.file)
		scope.Locals = c.locals()
		return fmt.Sprintf("%s%v (%s)", reasonPrefix, mistake, scope.Hint(mistake))
	}
	return fmt.Sprintf("%s%s:%s: %s: %v", reasonPrefix, c.source.Name, c.pos, c.name, err)
}

// branch applies a step with any number of premises. The blocks take the first of them, and the
// steps after the blocks run on each of the others.
func (c *call) branch(s proof.Step) error {
	m, err := c.line.Apply(s)
	if err != nil {
		return err
	}
	if len(c.blocks) > len(m.Premises) {
		return fmt.Errorf("it leaves %d goals, and has %d blocks", len(m.Premises), len(c.blocks))
	}
	if len(m.Premises) == 1 && len(c.blocks) == 0 {
		c.run = c.following(s, m.Premises[0])
		return c.line.Do(s)
	}
	tasks := make([]proof.Task, len(m.Premises))
	for i, premise := range m.Premises {
		next := c.following(s, premise)
		if i < len(c.blocks) {
			next.rest = c.blocks[i]
		}
		tasks[i] = next.prove
	}
	c.result = c.prover.Workers.ByAll(c.ctx, c.line.Goal, s, tasks...)
	return nil
}

// following returns the run for a premise. A label on the step's formula passes to what stands in
// its place, and "as" labels what the step adds.
func (c *call) following(s proof.Step, premise proof.Goal) run {
	r := c.run
	added := slices.DeleteFunc(slices.Clone(premise.Formulas()), c.line.Has)
	if len(added) == 0 {
		return r
	}
	for _, name := range slices.Sorted(maps.Keys(c.labels)) {
		if f := c.labels[name]; len(s.On) > 0 && f.Key() == s.On[0].Key() && !premise.Has(f) {
			if i := slices.IndexFunc(added, func(g proof.Formula) bool { return g.Left == f.Left }); i >= 0 {
				r.label(name, added[i])
			}
		}
	}
	for i, name := range c.as {
		if len(s.Symbols) == 0 && i < len(added) {
			r.label(name, added[i])
		}
	}
	return r
}

func (r *run) label(name string, f proof.Formula) {
	labels := map[string]proof.Formula{}
	maps.Copy(labels, r.labels)
	labels[name] = f
	r.labels = labels
}

// locals returns the symbols that the proof has introduced, and that the goal still mentions.
func (c *call) locals() []*spec.Symbol {
	return slices.DeleteFunc(c.line.Symbols().List(), func(f *spec.Symbol) bool { return f.Level() == 0 })
}

func (c *call) expression(s span, bound ...spec.Binder) (*spec.Node, error) {
	n, err := c.file.Expression(c.source, s[0].Start, s[len(s)-1].End, c.locals(), bound)
	if err != nil || c.source.Name == c.file.Source.Name {
		return n, err
	}
	// Positions in open goals are those of the model.
	return new(spec.Work).Rewrite(n, func(r *spec.Rewriter, m *spec.Node, depth int) *spec.Node {
		return r.Kids(m, depth).At(spec.Pos{})
	}), nil
}

func (c *call) arguments(bound ...spec.Binder) ([]*spec.Node, error) {
	nodes := make([]*spec.Node, len(c.args))
	for i, arg := range c.args {
		var err error
		if nodes[i], err = c.expression(arg, bound...); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

// variant reads the argument "k. p" as "exists k: Real . p".
func (c *call) variant() (*spec.Node, error) {
	arg := c.args[0]
	if len(arg) < 3 || arg[0].Kind != spec.TokenName || arg[1].Text != "." {
		return nil, errors.New("a variant is written like (k. y <= k)")
	}
	counter := spec.Binder{Name: arg[0].Text, Sort: spec.Real}
	body, err := c.expression(arg[2:], counter)
	if err != nil {
		return nil, err
	}
	variant := spec.Exists.Bind([]spec.Binder{counter}, body)
	return variant, variant.Err()
}

// fresh returns a new symbol under the i-th name after "as", or else one made from base.
func (c *call) fresh(i int, base string, sort spec.Sort, params ...spec.Sort) (*spec.Symbol, error) {
	if i >= len(c.as) {
		return c.line.Fresh(base, sort, params...), nil
	}
	symbol := c.line.Fresh(c.as[i], sort, params...)
	if symbol.Name() != c.as[i] {
		return nil, fmt.Errorf("the name %s is taken", spec.Escape(c.as[i]))
	}
	return symbol, nil
}
