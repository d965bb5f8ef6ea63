package lsp

import (
	"os"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

func (e *editor) run(command string, arguments ...any) error {
	e.await("it is free", func() bool { e.progress = nil; return true })
	return e.conn.Call(e.Context(), "workspace/executeCommand", protocol.ExecuteCommandParams{Command: command, Arguments: arguments}, nil)
}

func TestOneTheoremIsProvedAndTheOtherMarksStay(t *testing.T) {
	e := start(t)
	slow, err := os.ReadFile("testdata/slow.qdl")
	e.check(err)
	e.store("m.hints", "proof third { intro }")
	e.write("m.qdl", "theorem first: 1 > 0;\ntheorem second:\n  1 < 0;\ntheorem third: 2 > 1;\n"+string(slow))
	e.write("m.hints", e.text("m.hints"))
	lenses := func(name string) []protocol.CodeLens {
		return ask[[]protocol.CodeLens](e, "textDocument/codeLens", protocol.CodeLensParams{TextDocument: e.about(name)})
	}
	var marks []string
	for _, c := range []struct {
		command       *protocol.Command
		outcome, mark string
	}{
		{lenses("m.qdl")[0].Command, "1 of 1 proved", "«first» first: proved"},
		{&protocol.Command{Command: "qdl.prove", Arguments: []any{e.uri("m.qdl"), 2}}, "0 of 1 proved", "«second» second: refuted"},
		{lenses("m.hints")[0].Command, "0 of 1 proved", "«third» third: unknown"},
		{e.actions("first")[0].Command, "1 of 1 proved", "«first» first: proved"},
	} {
		e.check(e.run(c.command.Command, c.command.Arguments...))
		if got := e.outcome(); got != c.outcome {
			t.Errorf("%v ends with %q", c.command, got)
		}
		marks = append(marks, c.mark)
		e.expect("m.qdl", marks...)
	}
	if all := strings.Join(e.marks("m.qdl"), "\n"); strings.Count(all, "first: proved") != 1 {
		t.Errorf("the marks are %s", all)
	}
	for argument, wanted := range map[any]string{"fourth": `no theorem "fourth"`, 4: "no theorem on this line", "": `no theorem ""`, -1: "-1"} {
		if err := e.run("qdl.prove", e.uri("m.qdl"), argument); err == nil || !strings.Contains(err.Error(), wanted) {
			t.Errorf("%v gives %v", argument, err)
		}
	}
}
