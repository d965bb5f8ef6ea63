package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
	"github.com/qdl-prover/qdl/spec"
)

func checkFlags(more ...cli.Flag) []cli.Flag {
	return append([]cli.Flag{
		&cli.StringSliceFlag{Name: "spec", TakesFile: true, Usage: "each theorem of this `MODEL` must be in the certificate"},
		&cli.StringSliceFlag{Name: "solver", Usage: "ask `NAME`: z3 (the default), cvc5 or any SMT-LIB command; if repeated, each must confirm each call"},
		switchFlag("any-solver", "one confirmation is enough, if no solver refutes the call"),
		switchFlag("no-oracle", "trust no solver: a certificate with an oracle call is undecided"),
		timeoutFlag("search of a solver"), jobsFlag(),
	}, more...)
}

func checkCommand() *cli.Command {
	return &cli.Command{
		Name: "check", Usage: "check certificates, folders of them, or bundles", ArgsUsage: "CERTIFICATE|FOLDER|BUNDLE...",
		Description: `The check of qdl-check. Here --spec also takes the models of other tools, whose reading is not trusted.

qdl check cars.qcert --spec cars.qdl --no-oracle
qdl check models/ --json
qdl check cars.qcert --solver z3 --solver cvc5
qdl check cars.bag

Exit codes: 0 all accepted, 1 one rejected, 3 one undecided,
2 wrong usage, a missing file, an ill-formed model or no solver.`,
		Flags:  checkFlags(switchFlag("json", "print the audit record, one line for each certificate")),
		Action: check,
	}
}

func checkOptions(c *cli.Context) (audit.Options, error) {
	options := audit.Options{
		AnySolver: c.Bool("any-solver"), NoOracle: c.Bool("no-oracle"),
		Timeout: c.Duration("timeout"), Jobs: c.Int("jobs"), JSON: c.Bool("json"),
		Load: loader(c, ""),
	}
	for _, solver := range c.StringSlice("solver") {
		options.Solvers = append(options.Solvers, strings.TrimSpace(solver))
	}
	// A model that was meant must not go uncompared.
	if models := c.StringSlice("spec"); len(models) > 1 || len(models) == 1 && models[0] == "" {
		return options, errors.New("--spec names one model")
	} else if len(models) == 1 {
		options.Spec = models[0]
	}
	return options, nil
}

// loader reads the model for the certificate at a path, or with no path for the one beside the model.
func loader(c *cli.Context, certificate string) func(path string, data []byte) (*spec.File, error) {
	return func(path string, data []byte) (*spec.File, error) {
		if !prover.IsImported(path, data) {
			return prover.Read(spec.NewSource(plain(path), data), audit.Opener(path))
		}
		model, err := prover.LoadFor(plain(path), data, peek(cmp.Or(certificate, stem(path)+certificateEnding)))
		if err != nil {
			return nil, err
		}
		for _, name := range model.Theorems() {
			if reason := model.Unsupported(name); reason != "" {
				say(c.App.ErrWriter, "%s: note: no certificate covers the entry %s: %s\n", plain(path), spec.Escape(name), plain(reason))
			}
			if place := model.Misread(name); place != "" {
				say(c.App.ErrWriter, "%s:%s\nhint: an earlier qdl misread this, so its certificate proves another theorem; run qdl prove again\n", plain(path), plain(place))
			}
		}
		return model.File(), nil
	}
}

// peek returns the bytes of a file, unless reading them would take them from the check.
func peek(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > cert.MaxBytes {
		return nil
	}
	data, _ := os.ReadFile(path) // the check reports the error
	return data
}

func check(c *cli.Context) error {
	options, err := checkOptions(c)
	if err != nil {
		return err
	}
	codes := worst{}
	var others []string
	for _, path := range c.Args().Slice() {
		if bag := withoutDetours(path); report.IsBag(bag) {
			codes[checkBag(c, bag, options)] = true
		} else {
			others = append(others, path)
		}
	}
	for dependsOnCertificate(options.Spec) && len(others) > 0 {
		codes[checkAlone(c, others[0], options)] = true
		if others = others[1:]; c.Err() != nil {
			codes[exitUnknown], others = true, nil
		}
	}
	if len(others) > 0 || len(codes) == 0 {
		codes[audit.Run(c.Context, others, options, c.App.Writer, c.App.ErrWriter)] = true
	}
	return codes.err()
}

// dependsOnCertificate reports whether a model may be one that earlier releases read otherwise.
func dependsOnCertificate(model string) bool {
	return model != "" && ending(model) != ".qdl" && ending(model) != ".dl"
}

// checkAlone checks one certificate against the model as it is read for that certificate.
func checkAlone(c *cli.Context, path string, options audit.Options) int {
	if !isStream(path) {
		options.Load = loader(c, path)
		return audit.Run(c.Context, []string{path}, options, c.App.Writer, c.App.ErrWriter)
	}
	record, err := checkFile(c, path, options)
	if err != nil {
		say(c.App.ErrWriter, "%s", diagnostic(err))
		return exitUsage
	}
	return printRecord(c, record)
}

// isStream reports whether a file, such as a pipe, may give its bytes only once.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// checkFile is audit.Check with the loader. That needs an imported model's certificate before the
// check does, so one from a stream is copied first.
func checkFile(c *cli.Context, path string, options audit.Options) (audit.Record, error) {
	stored := path
	if dependsOnCertificate(options.Spec) && isStream(path) {
		folder, noFolder := os.MkdirTemp("", "qdl")
		defer func() { _ = os.RemoveAll(folder) }() // it is temporary
		data, err := read(path, cert.MaxBytes)
		if err = cmp.Or(err, noFolder); err != nil {
			return audit.Record{}, err
		}
		stored = filepath.Join(folder, "copy"+certificateEnding)
		if err := os.WriteFile(stored, data, 0o600); err != nil {
			return audit.Record{}, fileError("write", stored, err)
		}
	}
	options.Load = loader(c, stored)
	record, err := audit.Check(c.Context, stored, options)
	record.File = path
	return record, err
}

// printRecord prints a verdict as audit.Run does, and returns its exit code.
func printRecord(c *cli.Context, record audit.Record) int {
	text := record.String()
	if c.Bool("json") {
		text, _ = audit.JSONLine(record) // the exit code says it too
	}
	say(c.App.Writer, "%s", text)
	return record.ExitCode()
}

// checkBag verifies the manifests of a bundle, and then its certificate against its model.
func checkBag(c *cli.Context, path string, options audit.Options) int {
	certificate, model, err := report.VerifyBag(path)
	if err != nil {
		refusal := checker.Refusal(fmt.Sprint("the bundle is damaged: ", err))
		return printRecord(c, audit.Record{File: path, Result: refusal, Checker: audit.Version()})
	}
	say(c.App.ErrWriter, "%s: the bundle is complete, and matches its manifests\n", plain(path))
	say(c.App.ErrWriter, "%s", signatureNotes(path))
	options.Load = loader(c, filepath.Join(path, certificate))
	if options.Spec == "" {
		options.Spec = filepath.Join(path, model)
		options.Load = func(name string, data []byte) (*spec.File, error) {
			return prover.Read(spec.NewSource(plain(name), data), bagOpener(path, model))
		}
	}
	return audit.Run(c.Context, []string{filepath.Join(path, certificate)}, options, c.App.Writer, c.App.ErrWriter)
}
