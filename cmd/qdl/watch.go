package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/spec"
)

// watcher runs qdl prove again whenever one of its inputs changes. It looks at the files in turn and
// asks the system for no events, so it works through links, on shared drives, and with editors that
// save by renaming.
type watcher struct {
	*cli.Context
	inputs map[string]stamps   // of each model, when this round began
	memory map[string]*history // of each model
}

// stamps tell the versions of some files apart. A missing file has the zero stamp.
type stamps map[string]stamp

// stamp has the content, since another may come with the same size and time. It has the resolved path,
// since that decides where the file's imports lead.
type stamp struct {
	resolved string
	modified int64
	mode     os.FileMode
	content  [sha256.Size]byte
}

// history is what the rounds so far have found for one model.
type history struct {
	proofs map[string][]byte // the last of each theorem, also from rounds that were cut short

	// The last search that ended.
	inputs   stamps
	texts    []string // as they were read, which may be later than they were stamped
	theorems []string
	result   *prover.Result
}

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	s := stamp{modified: info.ModTime().UnixNano(), mode: info.Mode()}
	s.resolved, _ = filepath.EvalSymlinks(path) // if it has just gone, the next look tells
	if info.Mode().IsRegular() {
		data, _ := read(path, spec.MaxSourceBytes) // the round reports an error
		s.content = sha256.Sum256(data)
	}
	return s
}

func textsOf(model *prover.Model) []string {
	texts := []string{model.QDL()}
	for _, l := range model.File().Libraries {
		texts = append(texts, l.Source.Text)
	}
	return texts
}

// inputsOf returns a model, its hints and its libraries, those that are missing or ill-formed included.
// Each is stamped before it is read, so no change goes unseen.
func inputsOf(model, hints string) stamps {
	if own := stem(model) + hintsEnding; hints == "" {
		hints = own
	} else if isFolder(hints) {
		hints = filepath.Join(hints, filepath.Base(own))
	}
	inputs := stamps{model: stampOf(model), hints: stampOf(hints)}
	if data, err := readSource(model); err == nil {
		open := audit.Opener(model)
		_, _ = spec.Read(spec.NewSource(plain(model), data), func(line spec.Import) (string, []byte, error) { // the round reports a mistake
			if from, err := filepath.EvalSymlinks(unquoted(line.From)); err == nil {
				library := filepath.Join(filepath.Dir(from), line.Path)
				if _, seen := inputs[library]; !seen {
					inputs[library] = stampOf(library)
				}
			}
			return open(line)
		})
	}
	return inputs
}

func (w *watcher) models() (paths []string) {
	for _, name := range w.Args().Slice() {
		found, _ := findModels([]string{name}, io.Discard) // the round reports an error
		paths = append(paths, found...)
	}
	return paths
}

// look returns the present stamps of the inputs, and of the models that have come since.
func (w *watcher) look() stamps {
	now := stamps{}
	for _, model := range w.models() {
		now[model] = stampOf(model)
	}
	for _, inputs := range w.inputs {
		for path := range inputs {
			if _, seen := now[path]; !seen {
				now[path] = stampOf(path)
			}
		}
	}
	return now
}

// changed returns an input that is not as it was when the round began, or "".
func (w *watcher) changed(now stamps) string {
	known := map[string]bool{}
	for _, model := range slices.Sorted(maps.Keys(w.inputs)) {
		for _, path := range slices.Sorted(maps.Keys(w.inputs[model])) {
			if known[path] = true; now[path] != w.inputs[model][path] {
				return path
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(now)) {
		if !known[path] {
			return path
		}
	}
	return ""
}

// await returns an input that has changed, once all are at rest: a save may take several writes. It
// returns "" if the context ends first.
func (w *watcher) await(ctx context.Context) string {
	const pause = 150 * time.Millisecond
	var before stamps
	for {
		started := time.Now()
		now := w.look()
		if path := w.changed(now); path != "" && maps.Equal(now, before) {
			return path
		}
		before = now
		select {
		case <-ctx.Done():
			return ""
		case <-time.After(pause + 10*time.Since(started)): // a large folder is looked at less often
		}
	}
}

// watch runs rounds until it is interrupted, and then ends as the last one did. Only wrong usage in
// the first round ends it sooner.
func watch(c *cli.Context) error {
	w := &watcher{Context: c, memory: map[string]*history{}}
	for first := true; ; first = false {
		w.inputs = map[string]stamps{}
		for _, model := range w.models() {
			w.inputs[model] = inputsOf(model, c.String("hints"))
		}
		path, err := w.round(first)
		if path == "" {
			return err
		}
		say(c.App.ErrWriter, "\n--- %s has changed\n", plain(path))
	}
}

// round proves the models, and returns the input whose change calls for the next round.
func (w *watcher) round(first bool) (changed string, err error) {
	ctx, cancel := context.WithCancel(w.Context.Context)
	defer cancel()
	change := make(chan string, 1)
	go func() {
		defer cancel()
		change <- w.await(ctx)
	}()
	round := *w.Context
	round.Context = ctx
	err = proveBy(&round, w.search)
	_, reported := errors.AsType[exit](err)
	switch {
	case ctx.Err() != nil:
		return <-change, err
	case err != nil && !reported && first:
		return "", err
	case err != nil && !reported:
		say(w.App.ErrWriter, "%s", diagnostic(err))
		err = exit(exitUsage)
	}
	say(w.App.ErrWriter, "watching for changes; Ctrl-C ends it\n")
	return <-change, err
}

// search repeats the outcomes of a model whose inputs have not changed. For any other it uses the
// proofs of earlier rounds again, whether or not a certificate was written.
func (w *watcher) search(ctx context.Context, p *prover.Prover, t task, request prover.Request) (*prover.Result, error) {
	if w.memory[t.path] == nil {
		w.memory[t.path] = &history{proofs: map[string][]byte{}}
	}
	h := w.memory[t.path]
	if h.result != nil && maps.Equal(h.inputs, w.inputs[t.path]) && slices.Equal(h.texts, textsOf(t.model)) && slices.Equal(h.theorems, t.theorems) {
		for _, theorem := range h.result.Theorems {
			request.Done(theorem)
		}
		return h.result, nil
	}
	stored := request.Earlier
	earlier := func() [][]byte {
		all := slices.Clone(stored)
		for _, name := range slices.Sorted(maps.Keys(h.proofs)) {
			all = append(all, h.proofs[name])
		}
		return all
	}
	var outcomes []prover.Theorem
	request.Earlier = earlier()
	err := p.Each(ctx, t.model, request, func(theorem prover.Theorem, proof []byte) {
		if proof != nil {
			h.proofs[theorem.Name] = proof
		}
		outcomes = append(outcomes, theorem)
		request.Done(theorem)
	})
	if err != nil {
		return nil, err
	}
	result, err := p.Prove(ctx, t.model, prover.Request{Theorems: t.theorems, Earlier: earlier(), NoSearch: true, Progress: request.Progress})
	if err != nil {
		return nil, err
	}
	for i, joined := range result.Theorems {
		result.Theorems[i] = outcomes[slices.IndexFunc(outcomes, func(o prover.Theorem) bool { return o.Name == joined.Name })]
		if (joined.Status == prover.Proved) != (result.Theorems[i].Status == prover.Proved) {
			return nil, fmt.Errorf("%s: a second look at the proof of %s ended otherwise\nhint: raise --timeout", plain(t.path), spec.Escape(joined.Name))
		}
	}
	h.inputs, h.texts, h.theorems, h.result = w.inputs[t.path], textsOf(t.model), t.theorems, result
	return result, nil
}
