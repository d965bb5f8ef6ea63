package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/checker/oracle"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
)

func proveCommand() *cli.Command {
	return &cli.Command{
		Name: "prove", Usage: "prove the theorems of models, and write a certificate beside each", ArgsUsage: "MODEL|FOLDER...",
		Description: `A model is a .qdl, .kyx, .kya, .key or .dl file. Proofs in an existing certificate are checked and used again.
Arithmetic goals are closed by witnesses, which need no solver to check. A goal with no witness becomes
an oracle call, and the verdict then rests on a solver.

qdl prove cars.qdl --no-oracle
qdl prove cars.qdl --theorem collision_free --plot run.svg
qdl prove models/ --no-oracle --strict --junit junit.xml --sarif qdl.sarif
qdl prove --watch models/
qdl prove lhc.dl --hints lhc.hints --oracle

Exit codes: 0 all proved, 1 one refuted (or a warning, with --strict), 3 one unknown or unsupported,
2 wrong usage, an unreadable or ill-formed model, or no Z3 for --oracle or for a stored proof.`,
		Flags: []cli.Flag{
			outputFlag("write the certificate to `FILE`; for one model only"),
			theoremFlag(), timeoutFlag("theorem"), jobsFlag(),
			boundFlag("rounds", "look for counterexamples of at most `N` rounds of a loop", "1024"),
			boundFlag("objects", "look for counterexamples with at most `N` named objects of each sort", "8"),
			switchFlag("partial", "write the theorems that are proved, even if others are not"),
			switchFlag("json", "print one JSON object for each theorem"),
			fileFlag("hints", "read proof scripts from `FILE`, or a folder of them (default: MODEL.hints, if it is there)"),
			switchFlag("trace", "show where the time of each theorem went"),
			switchFlag("watch", "prove again whenever a model, library or hints file changes"),
			switchFlag("strict", "fail on vacuity warnings"),
			switchFlag("force", "use nothing of an existing certificate"),
			switchFlag("witness", "close arithmetic goals by witnesses where possible, and else by oracle calls (the default)"),
			switchFlag("no-oracle", "close them by witnesses alone: a theorem that needs an oracle call is unknown"),
			switchFlag("oracle", "close them by oracle calls, which the checker asks a solver again"),
			fileFlag("plot", "draw a counterexample in `FILE`.svg; later ones go to FILE-2.svg and so on"),
			fileFlag("junit", "write the results to `FILE` as JUnit XML"),
			fileFlag("sarif", "write the findings to `FILE` as SARIF 2.1.0"),
			&cli.StringFlag{Name: "shard", Usage: "take share `K/N` of the theorems, for qdl combine to join"},
		},
		Action: prove,
	}
}

// proving is one run of prove or combine.
type proving struct {
	*cli.Context
	prover   *prover.Prover
	search   searcher
	screen   *screen
	codes    worst
	theorems []prover.Theorem
	faults   []error // of files that gave no results
	plots    int
	onSolver int // the proofs that rest on a solver
}

// task is a model with the theorems to work on. None means all.
type task struct {
	path     string
	model    *prover.Model
	theorems []string
}

// searcher works on the theorems of a task, as Prover.Prove does.
type searcher func(context.Context, *prover.Prover, task, prover.Request) (*prover.Result, error)

func searchOnce(ctx context.Context, p *prover.Prover, t task, request prover.Request) (*prover.Result, error) {
	return p.Prove(ctx, t.model, request)
}

func newProving(c *cli.Context) *proving {
	return &proving{Context: c, search: searchOnce, screen: newScreen(c.App.Writer, c.App.ErrWriter), codes: worst{}}
}

// fail reports an error that came up in the work on a file.
func (p *proving) fail(path string, err error) {
	p.codes[exitUsage], p.faults = true, append(p.faults, &report.FileError{File: path, Err: err})
	p.screen.note(diagnostic(err))
}

func openProver(c *cli.Context, arithmetic prover.Arithmetic) (*prover.Prover, error) {
	return prover.New(prover.Options{
		Timeout: c.Duration("timeout"), Jobs: c.Int("jobs"), Arithmetic: arithmetic, Rounds: c.Int("rounds"), Objects: c.Int("objects"),
	})
}

// chosenArithmetic returns the way to close arithmetic goals that the flags of prove ask for.
func chosenArithmetic(c *cli.Context) (prover.Arithmetic, error) {
	for _, other := range []string{"no-oracle", "witness"} {
		if c.Bool("oracle") && c.Bool(other) {
			return 0, fmt.Errorf("--oracle and --%s contradict each other\nhint: give one of them; with neither, only a goal with no witness becomes an oracle call", other)
		}
	}
	switch {
	case c.Bool("oracle"):
		_, err := oracle.Find("z3")
		return prover.Oracle, err
	case c.Bool("no-oracle"):
		return prover.WitnessesOnly, nil
	}
	return prover.PreferWitnesses, nil
}

func prove(c *cli.Context) error {
	if c.Bool("watch") {
		return watch(c)
	}
	return proveBy(c, searchOnce)
}

func proveBy(c *cli.Context, search searcher) error {
	share, err := parseShard(c.String("shard"))
	if err != nil {
		return err
	}
	arithmetic, err := chosenArithmetic(c)
	if err != nil {
		return err
	}
	p := newProving(c)
	p.search = search
	defer p.screen.close()
	tasks, err := p.load(c.Args().Slice())
	if err != nil {
		return err
	}
	if tasks, err = p.choose(tasks, share); err != nil {
		return err
	}
	err = p.each(tasks, arithmetic, func(t task) error {
		whole := stem(t.path) + certificateEnding
		output := cmp.Or(c.String("output"), share.file(t.path))
		request := prover.Request{Theorems: t.theorems, Trace: c.Bool("trace")}
		if !c.Bool("force") {
			request.Earlier = readAll(output)
			if share.count > 1 {
				request.Earlier = append(request.Earlier, readAll(whole)...)
			}
		}
		return p.work(t, request, output)
	})
	if err != nil {
		return err
	}
	return p.finish()
}

// readAll returns the certificates that can be read.
func readAll(paths ...string) (all [][]byte) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if data, err := read(path, cert.MaxBytes); err == nil {
			all = append(all, data)
		}
	}
	return all
}

// load reads the models. One that is ill-formed is reported, and the others still run.
func (p *proving) load(names []string) ([]task, error) {
	if _, err := arguments(p.Context, 1, anyNumber); err != nil {
		return nil, err
	}
	paths, libraries, err := findProvable(names, p.App.ErrWriter)
	if err != nil {
		return nil, err
	}
	hints := p.String("hints")
	if len(paths) > 1 && (p.String("output") != "" || hints != "" && !isFolder(hints)) {
		return nil, errors.New("-o and a --hints file serve one model, and there are several\nhint: each model's certificate is written, and its .hints file read, beside it")
	}
	inputs := slices.Concat(paths, libraries, []string{hints})
	var tasks []task
	owners := map[string]string{}
	for _, path := range paths {
		if other, taken := owners[filepath.Clean(stem(path))]; taken {
			return nil, fmt.Errorf("%s and %s would share a certificate\nhint: prove them one at a time, with -o", plain(other), plain(path))
		}
		owners[filepath.Clean(stem(path))] = path
		if model, err := loadWithHints(path, hints); err != nil {
			p.fail(path, err)
		} else {
			tasks = append(tasks, task{path: path, model: model})
			inputs = append(inputs, librariesOf(model)...)
		}
	}
	p.passOver(libraries, tasks)
	for _, flag := range []string{"output", "plot", "junit", "sarif"} {
		if err := refuseOverwrite(p.String(flag), inputs...); err != nil {
			return nil, err
		}
	}
	return tasks, nil
}

// each works on the tasks in turn. It stops only if the run is interrupted.
func (p *proving) each(tasks []task, arithmetic prover.Arithmetic, work func(task) error) (err error) {
	if len(tasks) == 0 {
		return nil
	}
	if p.prover, err = openProver(p.Context, arithmetic); err != nil {
		return err
	}
	defer p.prover.Close()
	for _, t := range tasks {
		if err := work(t); p.Err() != nil {
			return p.Err()
		} else if err != nil {
			p.fail(t.path, err)
		}
	}
	return nil
}

// work proves the theorems of one model, and writes its certificate if it may.
func (p *proving) work(t task, request prover.Request, output string) error {
	complete, allProved := true, true
	request.Progress = func(theorem, activity string) { p.screen.progress(plain(t.path)+": "+theorem, activity) }
	request.Done = func(theorem prover.Theorem) {
		code := p.codeOf(theorem)
		p.codes[code], complete = true, complete && code == 0
		allProved = allProved && theorem.Status == prover.Proved
		p.theorems = append(p.theorems, theorem)
		if err := errors.Join(p.print(theorem), p.plot(theorem)); err != nil {
			p.fail(t.path, err)
		}
	}
	result, err := p.search(p.Context.Context, p.prover, t, request)
	if err != nil || result.Certificate == nil {
		return err
	}
	if !complete && !p.Bool("partial") {
		err := p.sayTrust(t.path, result.Certificate, "")
		advice := "--partial writes the theorems that are proved"
		if allProved {
			advice = "with --strict, each warning must be mended first"
		}
		p.screen.note(fmt.Sprintf("%s was not written; %s\n", plain(output), advice))
		return err
	}
	return errors.Join(p.sayTrust(t.path, result.Certificate, output), p.store(result, output))
}

func (p *proving) store(result *prover.Result, output string) error {
	if slices.ContainsFunc(readAll(output), func(old []byte) bool { return bytes.Equal(old, result.Certificate) }) {
		p.screen.note(fmt.Sprintf("%s is up to date\n", plain(output)))
		touch(output)
		return nil
	}
	if err := write(output, result.Certificate); err != nil {
		return err
	}
	kept := ""
	if len(result.Kept) > 0 {
		kept = fmt.Sprintf(", keeping its proofs of %s", counted(len(result.Kept), "other theorem"))
	}
	p.screen.note(fmt.Sprintf("wrote %s%s\n", plain(output), kept))
	return nil
}

func (p *proving) codeOf(t prover.Theorem) int {
	switch {
	case t.Status == prover.Refuted || p.Bool("strict") && len(t.Warnings) > 0:
		return exitWrong
	case t.Status != prover.Proved:
		return exitUnknown
	}
	return 0
}

func (p *proving) print(t prover.Theorem) error {
	p.screen.warn(t)
	if !p.Bool("json") {
		return p.screen.result(p.screen.describe(t))
	}
	line, err := audit.JSONLine(t)
	if err != nil {
		return err
	}
	return p.screen.result(line)
}

func (p *proving) plot(t prover.Theorem) error {
	path, c := p.String("plot"), t.Counterexample
	if c == nil && len(t.Faults) > 0 {
		c = t.Faults[0].Counterexample
	}
	if path == "" || c == nil {
		return nil
	}
	if p.plots++; p.plots > 1 {
		path = fmt.Sprintf("%s-%d%s", stem(path), p.plots, filepath.Ext(path))
	}
	var picture bytes.Buffer
	if err := c.Plot(&picture); err != nil {
		p.screen.note(fmt.Sprintf("%s was not drawn: %v\n", plain(path), err))
		return nil
	}
	if err := write(path, picture.Bytes()); err != nil {
		return err
	}
	p.screen.note(fmt.Sprintf("wrote %s\n", plain(path)))
	return nil
}

// finish writes the summary and the files for a pipeline, and returns the exit code.
func (p *proving) finish() error {
	if len(p.theorems) > 1 {
		p.screen.note(summary(p.theorems, p.onSolver))
	}
	run := report.Run{Theorems: p.theorems, Errors: p.faults, Strict: p.Bool("strict")}
	for flag, render := range map[string]func() ([]byte, error){"junit": run.JUnit, "sarif": run.SARIF} {
		if path := p.String(flag); path != "" {
			data, err := render()
			if err == nil {
				err = write(path, data)
			}
			if err != nil {
				p.fail(path, err)
			}
		}
	}
	return p.codes.err()
}
