// Qdl-check checks certificates of QdL theorems. It is trusted, and links nothing of the prover.
package main

import (
	"context"
	_ "embed" // for the help
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/audit"
)

//go:embed help.txt
var help string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	paths, options, version, err := parse(os.Args[1:])
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Print(help)
	case err != nil:
		fmt.Fprintf(os.Stderr, "error: %v\nhint: qdl-check --help lists the flags\n", err)
		os.Exit(audit.ExitUsage)
	case version:
		fmt.Printf("qdl-check %s (certificate format %d, %s)\n", audit.Version(), cert.Version, runtime.Version())
	default:
		if 0 < options.Jobs && options.Jobs < runtime.GOMAXPROCS(0) {
			runtime.GOMAXPROCS(options.Jobs) // the collector's threads count too
		}
		os.Exit(audit.Run(ctx, paths, options, os.Stdout, os.Stderr))
	}
}

// parse reads flags wherever they stand, up to a "--".
func parse(args []string) (paths []string, options audit.Options, version bool, err error) {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		// Or a file that *.qcert has found could choose the solver, or ask for the help and exit code 0.
		if _, err := os.Lstat(arg); err == nil && strings.HasPrefix(arg, "-") {
			return nil, options, false, fmt.Errorf("%+q is both a flag and a file; put ./ before the name of a file", arg)
		}
	}
	flags := flag.NewFlagSet("qdl-check", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("spec", "", func(path string) error {
		if path == "" || options.Spec != "" { // or a model that was meant would go uncompared
			return errors.New("name one model")
		}
		options.Spec = path
		return nil
	})
	flags.Func("solver", "", func(command string) error {
		options.Solvers = append(options.Solvers, strings.TrimSpace(command))
		return nil
	})
	flags.Func("timeout", "", func(text string) (err error) {
		if options.Timeout, err = time.ParseDuration(text); err != nil || options.Timeout <= 0 {
			return errors.New("give a positive time with its unit, such as 90s or 5m")
		}
		return nil
	})
	flags.BoolVar(&options.AnySolver, "any-solver", false, "")
	flags.BoolVar(&options.NoOracle, "no-oracle", false, "")
	flags.IntVar(&options.Jobs, "jobs", 0, "")
	flags.BoolVar(&options.JSON, "json", false, "")
	flags.BoolVar(&version, "version", false, "")
	for err = flags.Parse(args); err == nil && flags.NArg() > 0; err = flags.Parse(args) {
		if taken := len(args) - flags.NArg(); taken > 0 && args[taken-1] == "--" {
			return append(paths, flags.Args()...), options, version, nil
		}
		paths, args = append(paths, flags.Arg(0)), flags.Args()[1:]
	}
	return paths, options, version, err
}
