package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/prover"
)

// shard is share index of count, from 1.
type shard struct {
	index, count int
}

func parseShard(text string) (shard, error) {
	if text == "" {
		return shard{1, 1}, nil
	}
	k, n, _ := strings.Cut(text, "/")
	index, noIndex := strconv.Atoi(k)
	count, noCount := strconv.Atoi(n)
	if noIndex != nil || noCount != nil || index < 1 || index > count {
		return shard{}, fmt.Errorf("--shard %q is no share\nhint: write K/N with K from 1 to N, such as 2/4", text)
	}
	return shard{index, count}, nil
}

// file returns where the shard writes its proofs of a model.
func (s shard) file(model string) string {
	if s.count == 1 {
		return stem(model) + certificateEnding
	}
	return fmt.Sprintf("%s.shard-%d-of-%d%s", stem(model), s.index, s.count, certificateEnding)
}

// shardsOf returns the files that shards have written beside a model.
func shardsOf(model string) (paths []string) {
	pattern := regexp.MustCompile(`^\.shard-\d+-of-\d+\` + certificateEnding + `$`)
	entries, _ := os.ReadDir(filepath.Dir(model)) // then no shard is found, which is reported
	for _, entry := range entries {
		if rest, ok := strings.CutPrefix(entry.Name(), filepath.Base(stem(model))); ok && pattern.MatchString(rest) {
			paths = append(paths, filepath.Join(filepath.Dir(model), entry.Name()))
		}
	}
	return paths
}

// choose narrows the tasks to the theorems that --theorem names, and deals those to the shards in turn.
func (p *proving) choose(tasks []task, share shard) ([]task, error) {
	wanted := p.StringSlice("theorem")
	for _, name := range wanted {
		found := slices.ContainsFunc(tasks, func(t task) bool {
			_, ok := t.model.Find(name)
			return ok
		})
		if !found && len(tasks) > 0 {
			const most = 20
			all := tasks[0].model.Theorems()
			return nil, fmt.Errorf("there is no theorem %q\nhint: %s has %s", name, plain(tasks[0].path), strings.Join(all[:min(len(all), most)], ", "))
		}
	}
	dealt := 0
	for i, t := range tasks {
		for _, theorem := range t.model.Theorems() {
			named := slices.ContainsFunc(wanted, func(name string) bool {
				found, _ := t.model.Find(name)
				return found == theorem
			})
			if named || len(wanted) == 0 {
				if dealt++; (dealt-1)%share.count == share.index-1 {
					tasks[i].theorems = append(tasks[i].theorems, theorem)
				}
			}
		}
	}
	return slices.DeleteFunc(tasks, func(t task) bool { return len(t.theorems) == 0 }), nil
}

func combineCommand() *cli.Command {
	return &cli.Command{
		Name: "combine", Usage: "join the certificates of shards into one for each model", ArgsUsage: "MODEL|FOLDER... [CERTIFICATE...]",
		Description: `It checks each proof again, keeps its witnesses and oracle calls as they are, and searches for none.
Without Z3 it rewrites the calls as witnesses, and fails if one is left.
With no certificate named, it takes the files MODEL.shard-K-of-N.qcert beside each model.

qdl prove models/ --no-oracle --shard 1/2
qdl prove models/ --no-oracle --shard 2/2
qdl combine models/
qdl combine cars.qdl first.qcert second.qcert -o cars.qcert

Exit codes: 0 all theorems have a proof, 1 one is refuted, 3 one has none, 2 wrong usage or no solver.`,
		Flags: []cli.Flag{
			outputFlag("write the certificate to `FILE`; for one model only"), timeoutFlag("theorem"), jobsFlag(),
			switchFlag("partial", "write the theorems that have a proof, even if others do not"),
			switchFlag("json", "print one JSON object for each theorem"),
		},
		Action: combine,
	}
}

func combine(c *cli.Context) error {
	var models, pieces []string
	for _, path := range c.Args().Slice() {
		if ending(path) != certificateEnding {
			models = append(models, path)
		} else if pieces = append(pieces, path); !exists(path) {
			return fileError("read", path, os.ErrNotExist)
		}
	}
	if len(models) == 0 {
		return fmt.Errorf("no model is named\nhint: write qdl combine %s", c.Command.ArgsUsage)
	}
	p := newProving(c)
	defer p.screen.close()
	tasks, err := p.load(models)
	if err != nil {
		return err
	}
	// In this mode a proof is taken as its shard wrote it, whether it has calls or witnesses.
	err = p.each(tasks, prover.Oracle, func(t task) error {
		own := pieces
		if len(own) == 0 {
			own = shardsOf(t.path)
		}
		output := cmp.Or(c.String("output"), stem(t.path)+certificateEnding)
		return p.work(t, prover.Request{Earlier: append(readAll(own...), readAll(output)...), NoSearch: true}, output)
	})
	if err != nil {
		return err
	}
	return p.finish()
}
