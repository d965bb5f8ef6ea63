package lsp

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
)

const (
	// These take the URI of a model or its hints file, and perhaps the name or a line of one theorem.
	proveCommand       = "qdl.prove"
	proveAfreshCommand = "qdl.proveAfresh" // uses no earlier proof

	// insertCommand takes the place and the title of a code action, and has the editor make its edit.
	insertCommand = "qdl.insert"
)

// theoremsOf returns the theorems of a model, or the blocks of a hints file.
func theoremsOf(d *document) (theorems []outline.Name) {
	if isImported(string(d.id)) {
		return nil
	}
	for _, n := range d.outline().Declared {
		if n.Kind.IsProvable() {
			theorems = append(theorems, n)
		}
	}
	return theorems
}

func proving(d *document, theorem outline.Name) *protocol.Command {
	return &protocol.Command{Title: "Prove " + theorem.Text, Command: proveCommand, Arguments: []any{d.uri, theorem.Text}}
}

// codeLenses say nothing of an outcome: an editor asks for them when it likes, so they could go stale.
func (s *server) codeLenses(_ *glsp.Context, params *protocol.CodeLensParams) ([]protocol.CodeLens, error) {
	d, err := s.document(params.TextDocument.URI)
	if err != nil {
		return nil, err
	}
	lenses := []protocol.CodeLens{}
	for _, theorem := range theoremsOf(d) {
		lenses = append(lenses, protocol.CodeLens{Range: d.rangeOf(theorem.At), Command: proving(d, theorem)})
	}
	return lenses, nil
}

func (s *server) executeCommand(message *glsp.Context, params *protocol.ExecuteCommandParams) (any, error) {
	var raw struct{ Arguments []json.RawMessage }
	if err := json.Unmarshal(message.Params, &raw); err != nil {
		return nil, err
	}
	switch args := raw.Arguments; {
	case (params.Command == proveCommand || params.Command == proveAfreshCommand) && (len(args) == 1 || len(args) == 2):
		return nil, s.proveAsTold(args, params.Command == proveCommand)
	case params.Command == insertCommand && len(args) == 2 && s.client.insertsByCommand():
		return nil, s.insertAsTold(args)
	}
	return nil, fmt.Errorf("the commands are %s and %s, with the URI of a model, and perhaps the name or a line of a theorem", proveCommand, proveAfreshCommand)
}

func (s *server) proveAsTold(args []json.RawMessage, reuse bool) error {
	var uri protocol.DocumentUri
	if err := json.Unmarshal(args[0], &uri); err != nil {
		return err
	}
	d, err := s.buffer(uri)
	if err != nil {
		return err
	}
	s.open = s.open.preferring(d)
	s.refresh()
	id, _ := s.open.modelOf(d)
	m := s.models[id]
	if m == nil || m.loaded == nil {
		return failure("there is nothing to prove: the model has a mistake, or no theorem")
	}
	theorem := everyTheorem
	if len(args) > 1 {
		name, err := theoremNamed(d, args[1])
		if err != nil {
			return err
		}
		var known bool
		if theorem, known = m.loaded.Find(name); !known {
			return failure(fmt.Sprintf("the model has no theorem %q", name))
		}
	}
	s.prove(m, theorem, reuse)
	return nil
}

// theoremNamed reads an argument that is a name, or a line counted from 0.
func theoremNamed(d *document, argument json.RawMessage) (name string, err error) {
	if json.Unmarshal(argument, &name) == nil {
		return name, nil
	}
	var at protocol.Position
	if err := json.Unmarshal(argument, &at.Line); err != nil {
		return "", err
	}
	line := d.wholeLines(outline.Span{Start: d.offset(at), End: d.offset(at)})
	for _, theorem := range theoremsOf(d) {
		if theorem.Whole.Touches(line) {
			return theorem.Text, nil
		}
	}
	return "", failure("there is no theorem on this line")
}

// insertAsTold works the action out again, since the text may have changed after it was offered.
func (s *server) insertAsTold(args []json.RawMessage) error {
	var at protocol.Location
	var title string
	if err := errors.Join(json.Unmarshal(args[0], &at), json.Unmarshal(args[1], &title)); err != nil {
		return err
	}
	d, err := s.document(at.URI)
	if err != nil {
		return err
	}
	for _, action := range s.quickFixes(d, d.linesOf(at.Range)) {
		if action.Title == title && action.Edit != nil {
			s.ask(protocol.ServerWorkspaceApplyEdit, protocol.ApplyWorkspaceEditParams{Label: &title, Edit: *action.Edit})
			return nil
		}
	}
	return failure("the model has changed since this invariant was found\nhint: prove it again")
}
