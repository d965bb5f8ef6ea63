// Qdl proves theorems of quantified differential dynamic logic, and works with their certificates.
// It is not trusted: qdl-check is the auditor's program.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/spec"
)

// The exit codes. exitUsage outranks exitWrong, which outranks exitUnknown.
const (
	exitWrong   = audit.ExitRejected
	exitUsage   = audit.ExitUsage
	exitUnknown = audit.ExitUndecided
)

// exit is the error of a command that has said all there is to say.
type exit int

func (e exit) Error() string { return fmt.Sprint("exit code ", int(e)) }

// worst collects the exit codes of a run.
type worst map[int]bool

func (w worst) err() error {
	for _, code := range []int{exitUsage, exitWrong, exitUnknown} {
		if w[code] {
			return exit(code)
		}
	}
	return nil
}

func main() {
	if os.Getenv("GOGC") == "" { // the search makes much short-lived garbage, and keeps little
		debug.SetGCPercent(400)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	app := newApp(stdout, stderr)
	err := refuseFileAsFlag(args)
	if err == nil {
		err = app.RunContext(ctx, flagsFirst(app, args))
	}
	if code, ok := errors.AsType[exit](err); ok {
		return int(code)
	}
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		say(stderr, "interrupted\n")
		return exitUnknown
	}
	say(stderr, "%s", diagnostic(err))
	return exitUsage
}

// interruptible runs work that writes no file, and that may be in one long step at Ctrl-C. It is then
// left behind.
func interruptible[T any](c *cli.Context, work func() (T, error)) (none T, _ error) {
	var result T
	ended := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		ended <- err
	}()
	select {
	case err := <-ended:
		return result, err
	case <-c.Done():
		return none, c.Err()
	}
}

// say prints a message whose loss nothing could make up for.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

func diagnostic(err error) string {
	if mistake, ok := errors.AsType[*spec.Error](err); ok {
		return mistake.Detail()
	}
	return "error: " + err.Error() + "\n"
}

func newApp(stdout, stderr io.Writer) *cli.App {
	usageError := func(c *cli.Context, err error, _ bool) error {
		return fmt.Errorf("%w\nhint: %s --help lists the flags", err, c.Command.HelpName)
	}
	app := &cli.App{
		Name:     "qdl",
		HelpName: "qdl",
		Usage:    "prove theorems of quantified differential dynamic logic, and certify the proofs",
		Version:  fmt.Sprintf("%s (certificate format %d, %s)", audit.Version(), cert.Version, runtime.Version()),
		Description: `qdl init demo                                      start a project with examples
qdl prove demo/cars.qdl                            write demo/cars.qcert
qdl-check demo/cars.qcert --spec demo/cars.qdl     check it, trusting nothing of the prover`,
		Commands: []*cli.Command{
			proveCommand(), simulateCommand(), checkCommand(), hardenCommand(), showCommand(), discoverCommand(), reportCommand(),
			bundleCommand(), exportCommand(), combineCommand(), convertCommand(), formatCommand(), dependCommand(), initCommand(), lspCommand(), completionCommand(),
		},
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return fmt.Errorf("there is no command %q\nhint: qdl --help lists the commands", c.Args().First())
			}
			c.App.Writer = stderr
			return errors.Join(cli.ShowAppHelp(c), exit(exitUsage))
		},
		Writer: stdout, ErrWriter: stderr,
		OnUsageError:              usageError,
		ExitErrHandler:            func(*cli.Context, error) {},
		DisableSliceFlagSeparator: true,
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = usageError, true
	}
	return app
}
