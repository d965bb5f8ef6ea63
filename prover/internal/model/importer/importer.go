// Package importer reads the models of KeYmaeraD (.dl), KeYmaera X (.kyx, .kya) and
// KeYmaera 3 (.key).
//
// A file is parsed into entries of syntax. The names of each entry are resolved, and the entry is
// written as .qdl. What spec makes of that text is the model, so the text that an auditor reads
// cannot differ from what is proved. Last, the positions are traced back to the original file.
package importer

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/prover/internal/model/advice"
	"github.com/qdl-prover/qdl/prover/internal/model/format"
	"github.com/qdl-prover/qdl/spec"
)

// Model is a file in any of the known formats.
type Model struct {
	File    *spec.File // the supported entries, perhaps none; positions are those of the original
	Entries []Entry    // all entries, in order
	Text    string     // .qdl with the same theorems as File

	language dialect
}

// Entry is a theorem of a model, whether or not it could be read.
type Entry struct {
	Name        string   // its name as a theorem, distinct in the file
	Title       string   // its name in the original
	Pos         spec.Pos // where it starts
	Unsupported string   // the feature or mistake that keeps it out of File, with its position; or ""
	Notes       []string // dropped hints and surprising readings, each as "line:column: message"
	Misread     string   // likewise, a place where the second release read another formula; or ""
}

// Read reads a model in the format that the ending of its name gives, or else its first word. The
// error is a *spec.Error. A mistake in one entry is an error only if no entry is free of mistakes.
func Read(name string, data []byte) (*Model, error) {
	source := spec.NewSource(name, data)
	language := dialectOf(source)
	if language == qdl {
		file, err := spec.Parse(name, data)
		return native(file, advice.Scope{}.Improve(err))
	}
	if err := refuseOtherKeys(source); err != nil {
		return nil, err
	}
	entries, trouble := translated(source, language)
	if trouble != nil {
		return nil, trouble.in(source)
	}
	if !slices.ContainsFunc(entries, func(e *entry) bool { return e.trouble == nil || e.trouble.unsupported }) {
		return nil, entries[0].trouble.in(source)
	}
	return assemble(source, language, entries)
}

// ReadWith is Read for a model that may import libraries, or be one.
func ReadWith(name string, data []byte, open spec.Opener) (*Model, error) {
	if IsImported(name, data) {
		return Read(name, data)
	}
	return native(advice.Read(spec.NewSource(name, data), open))
}

// translated returns the entries, each resolved or with its problem.
func translated(source spec.Source, language dialect) ([]*entry, *problem) {
	entries, trouble := parse(source, language)
	if trouble != nil {
		return nil, trouble
	}
	first := firstReading(source)
	nameEntries(entries, first)
	translateAll(entries, language)
	if slices.ContainsFunc(entries, isNewer) {
		keepNames(entries, secondReading(source, first))
	} else {
		keepNames(entries, first)
	}
	return entries, nil
}

func translateAll(entries []*entry, language dialect) {
	work := new(budget)
	for _, e := range entries {
		e.translate(language, work)
	}
}

// titleOf returns the title of an entry with no header.
func titleOf(source spec.Source) string {
	return strings.TrimSuffix(filepath.Base(source.Name), filepath.Ext(source.Name))
}

func native(file *spec.File, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	model := &Model{File: file, Text: file.Source.Text, language: qdl}
	notes := advice.Reach(file)
	for _, t := range file.Theorems {
		entry := Entry{Name: t.Name, Title: t.Name, Pos: t.Pos}
		if note, ok := notes[t.Name]; ok {
			entry.Notes = []string{note}
		}
		model.Entries = append(model.Entries, entry)
	}
	return model, nil
}

// parse returns at least one entry, or what is wrong with the file as a whole.
func parse(source spec.Source, language dialect) ([]*entry, *problem) {
	tokens, trouble := lex(source.Text, language, spec.Pos{Line: 1, Column: 1})
	if trouble != nil {
		return nil, trouble
	}
	title := titleOf(source)
	switch language {
	case keymaeraD:
		return []*entry{parseSequent(tokens, title)}, nil
	case keymaera3:
		return []*entry{parseProblem(tokens, title)}, nil
	}
	return parseArchive(tokens, title)
}

// assemble puts the translated entries into one model.
func assemble(source spec.Source, language dialect, entries []*entry) (*Model, error) {
	out := write(entries, new(budget)).out
	file, trouble := out.parse()
	if trouble != nil {
		return nil, trouble.in(source)
	}
	out.relocate(file, source)
	text, err := format.Source(source.Name+" as .qdl", []byte(out.text.String()))
	if err != nil {
		return nil, err
	}
	model := &Model{File: file, Text: string(text), language: language}
	for _, e := range entries {
		listed := Entry{Name: e.name, Title: e.title, Pos: e.pos, Notes: e.notes, Misread: e.misread}
		if e.trouble != nil {
			listed.Unsupported = e.trouble.String()
		}
		model.Entries = append(model.Entries, listed)
	}
	return model, nil
}

// problem is a mistake in the original file, or a feature that has no exact meaning in .qdl.
type problem struct {
	pos         spec.Pos
	message     string
	hint        string
	unsupported bool
}

func mistake(pos spec.Pos, hint, format string, args ...any) *problem {
	return &problem{pos: pos, message: fmt.Sprintf(format, args...), hint: hint}
}

func unsupported(pos spec.Pos, format string, args ...any) *problem {
	return &problem{pos: pos, message: fmt.Sprintf(format, args...), hint: "restate the model without it", unsupported: true}
}

func (p *problem) String() string {
	if p.unsupported {
		return fmt.Sprintf("%s, at %s", p.message, p.pos)
	}
	return fmt.Sprintf("ill-formed at %s: %s (%s)", p.pos, p.message, p.hint)
}

func (p *problem) in(source spec.Source) *spec.Error {
	return &spec.Error{Source: source, Pos: p.pos, Message: p.message, Hint: p.hint}
}
