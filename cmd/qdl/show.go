package main

import (
	"bufio"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover/report"
)

func showCommand() *cli.Command {
	return &cli.Command{
		Name: "show", Usage: "print the statements, proof trees and oracle calls of a certificate", ArgsUsage: "CERTIFICATE",
		Description: `It replays the rules and asks no solver, so it gives no verdict.

qdl show cars.qcert
qdl show cars.qcert --theorem collision_free --sequents | less`,
		Flags:  []cli.Flag{theoremFlag(), switchFlag("sequents", "print the goal of each step")},
		Action: show,
	}
}

func show(c *cli.Context) error {
	args, err := arguments(c, 1, 1)
	if err != nil {
		return err
	}
	certificate, err := readCertificate(args[0], c.App.ErrWriter)
	if err != nil {
		return err
	}
	for _, name := range c.StringSlice("theorem") {
		if !slices.ContainsFunc(certificate.Theorems, func(t cert.Theorem) bool { return t.Name == name }) {
			return fmt.Errorf("%s has no theorem %q\nhint: without --theorem, all are shown", plain(args[0]), name)
		}
	}
	fault, err := interruptible(c, func() (fault, _ error) {
		out := bufio.NewWriter(c.App.Writer)
		fault = report.Text(out, certificate, report.TextOptions{Theorems: c.StringSlice("theorem"), Sequents: c.Bool("sequents")})
		return fault, out.Flush()
	})
	if err != nil {
		return err
	}
	return rejected(c, args[0], fault)
}

// rejected reports a fault that the replay of a certificate has found.
func rejected(c *cli.Context, path string, err error) error {
	if err == nil || c.Err() != nil {
		return err
	}
	say(c.App.ErrWriter, "%s: rejected: %v\n", plain(path), err)
	if r, ok := errors.AsType[*checker.Rejection](err); ok && r.Goal != nil {
		say(c.App.ErrWriter, "  goal    %s\n", r.Sequent())
	}
	return exit(exitWrong)
}

func exportCommand() *cli.Command {
	return &cli.Command{
		Name: "export-smt", Usage: "write each oracle call, and each goal that a witness closes, as an SMT-LIB file", ArgsUsage: "CERTIFICATE FOLDER",
		Description: `Each file stands alone. The calls are query-000001.smt2 and so on, as the checker derives them, and the
proof holds if each is unsat. The goals of witnesses are witness-000001.smt2 and so on. They are unsat
too, and serve for a second opinion. The files of an earlier export in the folder are replaced.

qdl export-smt cars.qcert queries/
for f in queries/*.smt2; do cvc5 "$f"; done`,
		Flags:  []cli.Flag{switchFlag("z3", "end each oracle call with the Z3 strategy that the checker uses, not with (check-sat)")},
		Action: export,
	}
}

func export(c *cli.Context) error {
	args, err := arguments(c, 2, 2)
	if err != nil {
		return err
	}
	certificate, err := readCertificate(args[0], c.App.ErrWriter)
	if err != nil {
		return err
	}
	queries, err := interruptible(c, func() (map[string][]byte, error) { return report.Queries(certificate, c.Bool("z3")) })
	if err != nil {
		return rejected(c, args[0], err)
	}
	goals, err := interruptible(c, func() (map[string][]byte, error) { return report.WitnessQueries(certificate) })
	if err != nil {
		return rejected(c, args[0], err)
	}
	calls := len(queries)
	maps.Copy(queries, goals)
	if err := refuseBag(args[1]); err != nil {
		return err
	}
	if err := os.MkdirAll(args[1], 0o777); err != nil {
		return fileError("write", args[1], err)
	}
	for _, name := range slices.Sorted(maps.Keys(queries)) {
		if err := write(filepath.Join(args[1], name), queries[name]); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(args[1])
	exported := regexp.MustCompile(`^(query|witness)-\d{6,}\.smt2$`)
	for _, entry := range entries {
		if queries[entry.Name()] == nil && exported.MatchString(entry.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(args[1], entry.Name())))
		}
	}
	say(c.App.ErrWriter, "wrote %s to %s, for %s and %s\n",
		counted(len(queries), "file"), plain(args[1]), counted(calls, "oracle call"), counted(len(goals), "witness"))
	return err
}
