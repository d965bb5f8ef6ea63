package main

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name: "simulate", Usage: "run the program of a theorem, to see what the model does", ArgsUsage: "MODEL",
		Description: `It makes random runs from states that meet the assumptions, prints the one in which most happens, and
counts how often each branch was taken. A run that violates the claim is replayed exactly, and printed
instead. Otherwise it claims nothing. It needs no solver.

qdl simulate cars.qdl
qdl simulate cars.qdl --set b=2 --set v=10 --set 'x(Car#1)=1/2' --objects 2 --plot run.svg
qdl simulate tank.qdl --runs 1 --seed 7 --rounds 100 --csv run.csv

Exit codes: 0 no violation was confirmed, 1 the theorem is refuted, 3 it cannot be simulated,
2 wrong usage, an ill-formed model, or a value that contradicts the assumptions.`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "theorem", Usage: "run the theorem with this `NAME`", DefaultText: "the first with a program"},
			&cli.StringSliceFlag{Name: "set", Usage: "fix a constant or an initial value as `NAME=VALUE`; may be repeated"},
			countFlag("objects", "have `N` objects of each sort", "3"),
			countFlag("rounds", "run the main loop for `N` rounds", "20"),
			countFlag("runs", "make `N` runs", "200, or fewer of a large model"),
			&cli.Uint64Flag{Name: "seed", Usage: "make the random choices that the number `N` decides"},
			timeoutFlag("simulation"),
			fileFlag("plot", "draw the run in `FILE`.svg"),
			fileFlag("csv", "write the run to `FILE` as a table, with a row for each moment"),
			switchFlag("json", "print one JSON object"),
		},
		Action: simulate,
	}
}

func simulate(c *cli.Context) error {
	args, err := arguments(c, 1, 1)
	if err != nil {
		return err
	}
	model, err := loadModel(args[0])
	if err != nil {
		return err
	}
	if path := c.String("csv"); path != "" && filepath.Clean(path) == filepath.Clean(c.String("plot")) {
		return fmt.Errorf("--plot and --csv both name %s\nhint: give each a file of its own", plain(path))
	}
	for _, flag := range []string{"plot", "csv"} {
		if err := refuseOverwrite(c.String(flag), append(librariesOf(model), args[0])...); err != nil {
			return err
		}
	}
	p, err := prover.New(prover.Options{Timeout: c.Duration("timeout")})
	if err != nil {
		return err
	}
	defer p.Close()
	s, err := p.Simulate(c.Context, model, prover.Scenario{
		Theorem: c.String("theorem"), Set: c.StringSlice("set"),
		Objects: c.Int("objects"), Rounds: c.Int("rounds"), Runs: c.Int("runs"), Seed: c.Uint64("seed"),
	})
	if err != nil {
		return err
	}
	if err := printSimulation(c, model, s); err != nil {
		return err
	}
	if s.Status == prover.Unsupported {
		return exit(exitUnknown)
	}
	if err := writeRun(c, "plot", s.Plot); err != nil {
		return err
	}
	if err := writeRun(c, "csv", s.CSV); err != nil {
		return err
	}
	return worst{exitWrong: s.Status == prover.Refuted}.err()
}

func printSimulation(c *cli.Context, model *prover.Model, s *prover.Simulation) (err error) {
	const most = 8
	text := s.String()
	if c.Bool("json") {
		if text, err = audit.JSONLine(s); err != nil {
			return err
		}
	}
	if _, err := io.WriteString(c.App.Writer, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	if others := slices.DeleteFunc(model.Theorems(), func(name string) bool { return name == s.Name }); len(others) > 0 && !c.IsSet("theorem") {
		say(c.App.ErrWriter, "note: --theorem runs another, such as %s\n", plain(strings.Join(others[:min(len(others), most)], ", ")))
	}
	return nil
}

// writeRun writes the file that a flag names, if it names one.
func writeRun(c *cli.Context, flag string, render func(io.Writer) error) error {
	path := c.String(flag)
	if path == "" {
		return nil
	}
	var data bytes.Buffer
	if err := render(&data); err != nil {
		return err
	}
	if err := write(path, data.Bytes()); err != nil {
		return err
	}
	say(c.App.ErrWriter, "wrote %s\n", plain(path))
	return nil
}
