// Compare times whole runs of qdl prove --no-oracle on a folder of models, beside runs of Z3 on a
// folder that has the conditions of each NAME.qdl as NAME.smt2. It prints a Markdown table.
// "make compare CORPUS=models CONDITIONS=queries" runs it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

func main() {
	var c comparison
	flag.StringVar(&c.qdl, "qdl", "qdl", "the prover")
	flag.DurationVar(&c.timeout, "timeout", time.Minute, "time for each run")
	flag.IntVar(&c.runs, "runs", 5, "runs of each program on each model, of which the quickest counts")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := c.run(ctx, flag.Arg(0), flag.Arg(1))
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

type comparison struct {
	qdl     string
	timeout time.Duration
	runs    int
}

// cost is the time of a run in seconds, on the clock and on all cores.
type cost struct{ wall, cpu float64 }

func (c comparison) run(ctx context.Context, models, conditions string) error {
	entries, err := os.ReadDir(models)
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) != ".qdl" })
	if len(entries) == 0 {
		return errors.New("the folder holds no model")
	}
	scratch, err := os.MkdirTemp("", "qdl-compare")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // the system clears what is left
	fmt.Println("| Model | qdl | Z3 | Ratio | Ratio of CPU time |\n| --- | ---: | ---: | ---: | ---: |")
	var failures []error
	mean := cost{1, 1}
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), ".qdl")
		own, z3, err := c.measure(ctx, filepath.Join(models, entry.Name()), filepath.Join(conditions, name+".smt2"), filepath.Join(scratch, "proof.qcert"))
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", name, err))
			continue
		}
		ratio, share := cost{own.wall / z3.wall, own.cpu / z3.cpu}, 1/float64(len(entries))
		mean = cost{mean.wall * math.Pow(ratio.wall, share), mean.cpu * math.Pow(ratio.cpu, share)}
		fmt.Printf("| `%s` | %.0f ms | %.0f ms | %.2f | %.2f |\n", name, 1000*own.wall, 1000*z3.wall, ratio.wall, ratio.cpu)
	}
	if len(failures) == 0 {
		fmt.Printf("| geometric mean | | | %.2f | %.2f |\n", mean.wall, mean.cpu)
	}
	return errors.Join(failures...)
}

// measure runs the two programs in turn, so that a busy machine slows both.
func (c comparison) measure(ctx context.Context, model, queries, certificate string) (own, z3 cost, err error) {
	own, z3 = cost{math.Inf(1), math.Inf(1)}, cost{math.Inf(1), math.Inf(1)}
	for range max(c.runs, 1) {
		if _, err := c.time(ctx, &own, c.qdl, "prove", "--no-oracle", "--force", "--timeout", c.timeout.String(), "-o", certificate, "--", model); err != nil {
			return own, z3, err
		}
		answers, err := c.time(ctx, &z3, "z3", "--", queries)
		if err != nil {
			return own, z3, err
		}
		if !slices.Equal(slices.Compact(strings.Fields(answers)), []string{"unsat"}) {
			return own, z3, errors.New("z3 does not answer unsat to each query")
		}
	}
	return own, z3, nil
}

// time runs a program, lowers the least cost to that of this run, and returns the output.
func (c comparison) time(ctx context.Context, least *cost, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	cmd, started := exec.CommandContext(ctx, program, args...), time.Now()
	output, err := cmd.CombinedOutput()
	if err != nil {
		first, _, _ := strings.Cut(string(output), "\n")
		return "", fmt.Errorf("%s: %w: %s", program, errors.Join(ctx.Err(), err), first)
	}
	*least = cost{min(least.wall, time.Since(started).Seconds()), min(least.cpu, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())}
	return string(output), nil
}
