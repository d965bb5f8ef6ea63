package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/spec"
)

func discoverCommand() *cli.Command {
	return &cli.Command{
		Name: "discover", Usage: "find a condition on the initial state under which a conjecture holds", ArgsUsage: "MODEL",
		Description: `It eliminates the real quantifiers of the conjecture's open goals, prints the condition as .qdl,
and proves the conjecture under it.

qdl discover cars_brake_unordered.qdl
qdl discover cars_brake_unordered.qdl -o repaired.qdl && qdl prove repaired.qdl --no-oracle

Exit codes: 0 each holds under a condition that was not found contradictory, 1 one's condition is
contradictory, 3 one has no proved condition, 2 wrong usage or an ill-formed model.`,
		Flags: []cli.Flag{
			theoremFlag(), timeoutFlag("theorem"), jobsFlag(),
			switchFlag("json", "print one JSON object for each theorem"),
			outputFlag("write the theorems that were proved, with their conditions, as a model to `FILE`"),
		},
		Action: discover,
	}
}

func discover(c *cli.Context) error {
	if _, err := arguments(c, 1, 1); err != nil {
		return err
	}
	p := newProving(c)
	defer p.screen.close()
	tasks, err := p.load(c.Args().Slice())
	if err != nil {
		return err
	}
	if tasks, err = p.choose(tasks, shard{1, 1}); err != nil {
		return err
	}
	if err := p.each(tasks, prover.PreferWitnesses, p.discover); err != nil {
		return err
	}
	return p.codes.err()
}

func (p *proving) discover(t task) error {
	var repaired string
	for _, name := range t.theorems {
		label := plain(t.path) + ": " + spec.Escape(name)
		p.screen.progress(label, "discovering")
		d, err := p.prover.Discover(p.Context.Context, t.model, name)
		if p.screen.progress(label, ""); err != nil {
			return err
		}
		switch {
		case d.Contradictory:
			p.codes[exitWrong] = true
		case d.Status != prover.Proved:
			p.codes[exitUnknown] = true
		default:
			repaired += "\n" + d.Repaired
		}
		text := label + ": " + describeDiscovery(d)
		if p.Bool("json") {
			if text, err = audit.JSONLine(d); err != nil {
				return err
			}
		}
		if err := p.screen.result(text); err != nil {
			return err
		}
	}
	if repaired == "" {
		return nil
	}
	p.screen.note("note: discovery writes no certificate, and may rest on a solver; to trust none, prove the model of -o with --no-oracle\n")
	if output := p.String("output"); output != "" {
		if err := write(output, []byte(t.model.File().Signature.String()+repaired)); err != nil {
			return err
		}
		p.screen.note(fmt.Sprintf("wrote %s\n", plain(output)))
	}
	return nil
}

func describeDiscovery(d prover.Discovery) string {
	switch {
	case d.Condition == "":
		return "no condition was found: " + plain(d.Reason) + "\n"
	case d.Contradictory:
		return "the condition is contradictory, given the assumptions, so it is of no use\n  " + d.Condition + "\n"
	case d.Status != prover.Proved:
		return fmt.Sprintf("a condition was found, but the theorem was not proved under it (%s)\n  %s\n", d.Reason, d.Condition)
	case d.Condition == "true":
		return "proved as it stands; it needs no condition\n"
	}
	return "proved under this condition on the initial state\n  " + d.Condition + "\n"
}
