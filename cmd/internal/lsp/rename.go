package lsp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
	"github.com/qdl-prover/qdl/spec"
)

// renamable returns the declaration of the name at a position.
func (s *server) renamable(at protocol.TextDocumentPositionParams) (cursor, declared, error) {
	c, err := s.cursor(at)
	if err != nil {
		return c, declared{}, err
	}
	n, ok := c.declaration()
	if !ok {
		return c, n, failure("only a name with one declaration in a .qdl or hints file can be renamed")
	}
	return c, n, nil
}

func (s *server) prepareRename(_ *glsp.Context, params *protocol.PrepareRenameParams) (any, error) {
	c, n, err := s.renamable(params.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	return protocol.RangeWithPlaceholder{Range: c.rangeOf(c.use.At), Placeholder: n.Text}, nil
}

// rename makes the change on copies first, and refuses it unless these mean what the files do.
func (s *server) rename(_ *glsp.Context, params *protocol.RenameParams) (*protocol.WorkspaceEdit, error) {
	c, n, err := s.renamable(params.TextDocumentPositionParams)
	switch name := params.NewName; {
	case err != nil || name == n.Text:
		return nil, err
	case name == outline.Wildcard || name != "" && !spec.IsName(name) && spec.IsName(name+"_"):
		return nil, failure(name + " is a reserved word\nhint: choose another name")
	case !spec.IsName(name):
		return nil, failure(fmt.Sprintf("%+.40q is no name\nhint: a name has letters, digits and _, at most %d bytes, and starts with no digit", name, spec.MaxNameBytes))
	}
	before, err := s.reachOf(c, n)
	if err != nil {
		return nil, err
	}
	r := renaming{before: before, of: n, to: params.NewName, edits: map[fileID][]outline.Edit{}}
	if err := r.plan(); err != nil {
		return nil, err
	}
	if err := cmp.Or(r.keepsModels(), r.keepsMeanings(), r.leavesScriptsTheirNames()); err != nil {
		return nil, err
	}
	edits := map[fileID][]protocol.TextEdit{}
	for id, changes := range r.edits {
		for _, e := range changes {
			edits[id] = append(edits[id], before.textOf(id).edit(e))
		}
	}
	return s.client.workspaceEdit(c.open, edits), nil
}

// renaming is a change of a name that is being tried.
type renaming struct {
	before, after *reach
	of            declared
	to            string
	edits         map[fileID][]outline.Edit // in order
}

// where spells the place of a word, as it is before the change.
func (r *renaming) where(file fileID, offset int) string {
	at := r.before.textOf(file).position(offset)
	return fmt.Sprintf("%s:%d:%d", filepath.Base(string(file)), at.Line+1, at.Character+1)
}

// plan finds the edits, and makes them on copies.
func (r *renaming) plan() error {
	for o := range r.before.occurrences(r.of.Text) {
		if !o.mayMean(r.of) {
			continue
		}
		if len(o.meanings) > 1 {
			return failure(fmt.Sprintf("the %s of the script at %s may stand for this or for another variable\nhint: rename it by hand, or name the constant, as in: intro as %[1]s",
				o.Text, r.where(o.file, o.At.Start)))
		}
		r.edits[o.file] = append(r.edits[o.file], outline.Edit{Span: o.At, Text: r.to + strings.TrimPrefix(o.Text, r.of.Text)})
	}
	changed := *r.before.resolver
	changed.texts = maps.Clone(changed.texts)
	for id, edits := range r.edits {
		changed.texts[id] = bufferText(outline.Apply(changed.texts[id].source, edits...))
	}
	r.after = &reach{&changed, r.before.files, r.before.models}
	return nil
}

// mistake reads a model with its hints from the texts of a resolver.
func (r *resolver) mistake(of root) error {
	m := model{id: of.id, sources: newSources(r.open, of.id, nameOf(string(of.id)))}
	maps.Copy(m.texts, r.texts)
	_, err := m.read(of.hints)
	return err
}

// keepsModels asks the parser, which knows each way in which names can clash. A model with a mistake
// is passed over only if neither it nor its hints are to change.
func (r *renaming) keepsModels() error {
	for _, m := range r.before.models {
		old := r.before.mistake(m)
		if old != nil && (r.edits[m.id] != nil || r.edits[m.hints] != nil) {
			return failure(fmt.Sprintf("%s has a mistake, so its names are not sure: %s\nhint: mend that first", filepath.Base(string(m.id)), gist(old)))
		}
		if old != nil {
			continue
		}
		if err := r.after.mistake(m); err != nil {
			return r.clash(gist(err))
		}
	}
	return nil
}

// gist returns an error without the line of the text and the hint.
func gist(err error) string {
	if mistake, ok := errors.AsType[*spec.Error](err); ok {
		return fmt.Sprintf("%s:%s: %s", mistake.Source.Name, mistake.Pos, mistake.Message)
	}
	return err.Error()
}

func (r *renaming) clash(why string) error {
	return failure(fmt.Sprintf("%s cannot be called %s: %s\nhint: choose another name", r.of.Text, r.to, why))
}

// keepsMeanings requires that each word with the old or the new name stands for the same declaration
// afterwards. Else one has captured the other, and a theorem could become another one without a sign.
func (r *renaming) keepsMeanings() error {
	same := func(a, b declared) bool {
		return a.file == b.file && a.in.outline().UseAt(a.At.Start).Number == b.in.outline().UseAt(b.At.Start).Number
	}
	for o := range r.before.occurrences(r.of.Text, r.to) {
		later := r.after.textOf(o.file).outline().Use(o.Number)
		if later.Role != o.Role || !slices.EqualFunc(o.meanings, r.after.meanings(o.file, later), same) {
			return r.clash(fmt.Sprintf("the %s at %s would stand for something else", o.Text, r.where(o.file, o.At.Start)))
		}
	}
	return nil
}

// leavesScriptsTheirNames requires that no step gives a constant the name of a symbol. The prover
// would find that only when the step runs.
func (r *renaming) leavesScriptsTheirNames() error {
	for o := range r.after.occurrences(r.to) {
		if len(o.meanings) != 1 || !o.InScript || o.meanings[0].file != o.file || o.meanings[0].At != o.At || !o.meanings[0].Kind.IsSymbol() {
			continue
		}
		for other := range r.after.visible(o.file, o.At.Start, outline.Anything) {
			if other.Text == r.to && other != o.meanings[0] && other.Kind.IsSymbol() {
				step := r.before.textOf(o.file).outline().Use(o.Number)
				return r.clash(fmt.Sprintf("the step at %s would give a name that is taken", r.where(o.file, step.At.Start)))
			}
		}
	}
	return nil
}
