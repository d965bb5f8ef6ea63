package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
)

// refuseFileAsFlag keeps a file that a shell pattern has found from choosing a solver, or the help.
func refuseFileAsFlag(args []string) error {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if _, err := os.Lstat(arg); err == nil && strings.HasPrefix(arg, "-") {
			return fmt.Errorf("%+q is both a flag and a file\nhint: put ./ before the name of a file", arg)
		}
	}
	return nil
}

// flagsFirst moves a command's flags in front of its file names, where the parser looks for them.
func flagsFirst(app *cli.App, args []string) []string {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args
	}
	takesValue := func(arg string) bool {
		return slices.ContainsFunc(app.Command(args[1]).Flags, func(f cli.Flag) bool {
			_, isSwitch := f.(*cli.BoolFlag)
			return !isSwitch && slices.Contains(f.Names(), strings.TrimLeft(arg, "-"))
		})
	}
	flags, names := slices.Clone(args[:2]), []string{"--"}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, names, rest[1:])
		case arg == "--help" || arg == "-h":
			return append(flags[:2], arg)
		case len(arg) < 2 || arg[0] != '-':
			names = append(names, arg)
		case takesValue(arg) && len(rest) == 1:
			return append(flags, arg) // the parser says that the value is missing
		case takesValue(arg):
			flags, rest = append(flags, arg, rest[1]), rest[1:]
		default:
			flags = append(flags, arg)
		}
	}
	return append(flags, names...)
}

func timeoutFlag(each string) cli.Flag {
	return &cli.DurationFlag{Name: "timeout", Value: time.Minute, DefaultText: "60s", Usage: "`TIME` for each " + each + ", such as 90s or 5m",
		Action: func(_ *cli.Context, limit time.Duration) error {
			if limit <= 0 {
				return errors.New("--timeout must be positive\nhint: give a time with its unit, such as 90s or 5m")
			}
			return nil
		}}
}

func jobsFlag() cli.Flag {
	return &cli.IntFlag{Name: "jobs", Usage: "keep at most `N` cores busy, solvers included", DefaultText: "the number of cores",
		Action: func(_ *cli.Context, jobs int) error {
			if 0 < jobs && jobs < runtime.GOMAXPROCS(0) {
				runtime.GOMAXPROCS(jobs) // for the collector, and all that takes no turns
			}
			return nil
		}}
}

func boundFlag(name, usage, otherwise string) cli.Flag {
	return countFlag(name, usage, otherwise+", if the time allows")
}

func countFlag(name, usage, otherwise string) cli.Flag {
	return &cli.IntFlag{Name: name, Usage: usage, DefaultText: otherwise,
		Action: func(_ *cli.Context, bound int) error {
			if bound <= 0 {
				return fmt.Errorf("--%s must be positive\nhint: give 1 or more, or leave the flag out", name)
			}
			return nil
		}}
}

func outputFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: usage, TakesFile: true}
}

func fileFlag(name, usage string) cli.Flag {
	return &cli.StringFlag{Name: name, Usage: usage, TakesFile: true}
}

func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func theoremFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "theorem", Usage: "only the theorem with this `NAME`; may be repeated"}
}

// arguments returns the names on the command line, of which there must be between least and most.
func arguments(c *cli.Context, least, most int) ([]string, error) {
	if c.NArg() < least || c.NArg() > most {
		return nil, fmt.Errorf("wrong number of arguments\nhint: write %s %s; --help has examples", c.Command.HelpName, c.Command.ArgsUsage)
	}
	return c.Args().Slice(), nil
}

const anyNumber = 1 << 30
