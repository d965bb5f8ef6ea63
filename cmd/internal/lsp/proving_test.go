package lsp

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/prover"
)

func TestASaveShowsEachOutcomeAtItsPlace(t *testing.T) {
	e := start(t)
	e.store("lib.qdl", "var 𝑥, y: Real;\npred small = 𝑥 < 1 & y <= 2*(y + 1);")
	e.write("m.qdl", `import "lib.qdl";
theorem good: 𝑥 > 0 -> [𝑥 := 𝑥 + 1] 𝑥 > 1;
theorem bad: 𝑥 = 0 & y = 0 -> [𝑥 := 𝑥 + 1] small;
theorem empty: 𝑥 > 0 -> [?(𝑥 < 0)] false;
theorem weak: 𝑥 = 0 -> 𝑥 + 1 >= 1; proof { intro }
`)
	if got := e.save("m.qdl"); got != "2 of 4 proved" || !slices.ContainsFunc(e.progress, func(p string) bool { return strings.HasPrefix(p, "report good: ") }) {
		t.Errorf("the progress is %q", e.progress)
	}
	e.expect("m.qdl", "«good» good: proved", "«bad» bad: refuted", "«?(𝑥 < 0)» empty: this test can never pass", "«weak» weak: unknown", "«𝑥 + 1 >= 1» weak: open goal")
	e.expect("lib.qdl", "«𝑥 < 1» bad: the counterexample ends")
	for before, wanted := range map[string]string{"theorem ba": "𝑥 = 1, y = 0", "𝑥 + 1 >": "|- "} {
		if got := e.hover("m.qdl", before); !strings.Contains(got, wanted) {
			t.Errorf("the hover after %q is %q", before, got)
		}
	}
	if files, _ := os.ReadDir(e.folder); len(files) != 1 {
		t.Errorf("the server has written files: %v", files)
	}
	e.write("lib.qdl", e.text("lib.qdl"))
	e.expect("m.qdl", "«good» good: proved")
	e.write("lib.qdl", "var 𝑥, y: Real;\npred small = 𝑥 < 2;")
	e.expect("m.qdl", "«bad» before the edit: bad: refuted")
	e.save("lib.qdl")
	e.expect("m.qdl", "«good» good: proved (reused, rests on no solver)", "«bad» bad: proved")
}

func TestAClaimThatIsEasilyMisreadIsMarked(t *testing.T) {
	e := start(t)
	e.write("m.qdl", "var é: Real;\ntheorem t: é = 0 -> [é := 2] é >= 0 & é <= 1;\n")
	e.save("m.qdl")
	e.expect("m.qdl", "«t» t: proved", "«&» t: what follows this & speaks of the state before")
}

func TestAnEditLeavesRemindersOfFailuresAndNoneOfProofs(t *testing.T) {
	e := start(t)
	e.write("m.qdl", "var é: Real;\ntheorem good: é = é;\ntheorem bad: é = 0 -> [é := é - 1] é >= 0;\n")
	e.save("m.qdl")
	const name, part = "«bad» before the edit: bad: refuted", " before the edit: bad: the counterexample"
	for _, c := range []struct {
		from, to string
		marks    []string
	}{
		{"var", "// 😀\nvar", []string{name, "«é >= 0»" + part}},
		{"é = é", "é > é", []string{name, "«é >= 0»" + part}},
		{"é >= 0", "è >= 0", []string{name, "«è >= 0»" + part, "«è» è is not declared"}},
		{"] è >= 0", "; skip] é >= -1", []string{name}},
	} {
		e.write("m.qdl", strings.Replace(e.text("m.qdl"), c.from, c.to, 1))
		if e.expect("m.qdl", c.marks...); len(e.marks("m.qdl")) != len(c.marks) {
			t.Errorf("with %q the marks are %q", c.to, e.marks("m.qdl"))
		}
		if got := e.hover("m.qdl", "theorem ba"); !strings.Contains(got, "before the edit") || !strings.Contains(got, "é = -1") {
			t.Errorf("with %q the hover is %q", c.to, got)
		}
	}
	e.save("m.qdl")
	if e.expect("m.qdl", "«good» good: refuted", "«bad» bad: proved"); strings.Contains(strings.Join(e.marks("m.qdl"), ""), "before the edit") {
		t.Errorf("a save leaves the marks %q", e.marks("m.qdl"))
	}
}

func TestTheFailingConjunctOfAnInvariantIsMarked(t *testing.T) {
	e := start(t)
	// It is false, but only after more rounds than a counterexample has.
	e.write("m.qdl", "var é: Real; theorem u: é = 0 -> [{é := é + 1}* @invariant(é >= 0, 2*é < 9000)] é < 4500;")
	e.save("m.qdl")
	e.expect("m.qdl", "«{» u: the invariant is not inductive", "«2*é < 9000» u: this part fails")
}

func TestAnEditCancelsTheSearchAndKeepsItsProofs(t *testing.T) {
	e := start(t)
	slow, err := os.ReadFile("testdata/slow.qdl")
	e.check(err)
	const quick = "theorem quick: 1 > 0;\n"
	e.write("m.qdl", string(slow)+quick)
	e.startSaving("m.qdl")
	e.await("the later theorem is proved", func() bool { return len(e.marks("m.qdl")) > 0 })
	e.write("m.qdl", quick)
	if got := e.outcome(); got != "cancelled" {
		t.Errorf("the search ends with %q", got)
	}
	e.expect("m.qdl")
	e.save("m.qdl")
	e.expect("m.qdl", "«quick» quick: proved (reused")

	e.write("m.qdl", string(slow))
	e.startSaving("m.qdl")
	e.await("the search begins", func() bool { return len(e.progress) > 0 })
	e.tell("window/workDoneProgress/cancel", protocol.WorkDoneProgressCancelParams{Token: protocol.ProgressToken{Value: "qdl-3"}})
	if got := e.outcome(); got != "cancelled" {
		t.Errorf("the search ends with %q", got)
	}
}

func TestTheCertificateBesideAModelIsUsedAndLeftAlone(t *testing.T) {
	const text = "var x: Real; theorem t: x > 0 -> [{x := 2*x}*] x > 0;"
	e := start(t)
	p, err := prover.New(prover.Options{Arithmetic: prover.PreferWitnesses})
	e.check(err)
	defer p.Close()
	model, err := prover.Load("m.qdl", []byte(text))
	e.check(err)
	result, err := p.Prove(t.Context(), model, prover.Request{})
	e.check(err)
	e.store("m.qcert", string(result.Certificate))
	e.write("m.qdl", text)
	e.save("m.qdl")
	e.expect("m.qdl", "«t» t: proved (reused")

	command := e.actions("theorem")[0].Command
	e.progress = nil
	ask[*struct{}](e, "workspace/executeCommand", protocol.ExecuteCommandParams{Command: command.Command, Arguments: command.Arguments})
	e.outcome()
	e.expect("m.qdl", "«{» t: found @invariant(")

	e.write("m.qdl", strings.Replace(text, "2*x", "x - 1", 1))
	e.save("m.qdl")
	if e.expect("m.qdl", "«t» t: refuted"); e.text("m.qcert") != string(result.Certificate) {
		t.Error("the certificate has changed")
	}
}

func TestAnActionWritesTheFoundInvariant(t *testing.T) {
	e := start(t)
	e.store("lib.qdl", "var 𝑥, y: Real;\nprogram far { {𝑥 := 𝑥 + 2*y; y := y + 1}* }")
	const text = `import "lib.qdl";
theorem plain: 𝑥 = 0 & y = 1 -> [{𝑥 := 𝑥 + y; y := y + 1}*] 𝑥 >= 0;
theorem partial: 𝑥 = 0 & y = 1 -> [{𝑥 := 𝑥 + y; y := 2*y}* @invariant(𝑥 >= 0)] 𝑥 >= 0;
theorem whilst: 𝑥 = 0 & y = 1 -> [while (𝑥 < (9)) {𝑥 := 𝑥 + y; y := y + 2}] y >= 0;
theorem imported: 𝑥 = 0 & y = 1 -> [far] 𝑥 >= 0;
`
	e.write("m.qdl", text)
	e.save("m.qdl")
	e.write("m.qdl", "// The proofs are used again, and their loops have moved.\n"+text)
	e.save("m.qdl")
	for before, title := range map[string]string{"𝑥 + y;": "Insert @invariant(", "2*y": "Replace the hint with @invariant(", "while": "Insert @", "imported": "Insert @"} {
		if actions := e.actions(before); len(actions) != 4 || !strings.HasPrefix(actions[0].Title, title) {
			t.Fatalf("after %q the actions are %+v", before, actions)
		}
	}
	e.apply(e.actions("plain")[1].Edit.Changes)
	if both := e.text("m.qdl") + e.text("lib.qdl"); strings.Count(both, "* @invariant(") != 3 || strings.Count(both, "@invariant(") != 4 || strings.Contains(both, `\u`) {
		t.Fatal(both)
	}
	e.save("m.qdl")
	e.expect("lib.qdl")

	fresh := start(t)
	fresh.write("lib.qdl", e.text("lib.qdl"))
	fresh.write("m.qdl", e.text("m.qdl"))
	if got := fresh.save("m.qdl"); got != "4 of 4 proved" || len(fresh.marks("m.qdl")) != 4 {
		t.Errorf("with the invariants: %s, %q", got, fresh.marks("m.qdl"))
	}
}

func TestAnInvariantThatIsOutOfScopeIsNotOffered(t *testing.T) {
	e := start(t)
	e.write("m.qdl", "var x: Real;\nprogram grow { {x := x + 1}* }\nconst low: Real;\ntheorem t: x >= low -> [grow] x >= low;")
	e.save("m.qdl")
	if e.expect("m.qdl", "«grow» t: found @invariant("); len(e.actions("grow")) > 0 {
		t.Error("the action would break the model")
	}
}

func TestAHintsFileIsReadWithItsModel(t *testing.T) {
	e := start(t)
	e.store("m.qdl", "var x: Real; theorem t: x > 0 -> x >= 0;")
	e.write("m.hints", "proof t { intro; fly }")
	e.expect("m.hints", "«fly» ")
	e.write("m.hints", "proof t { intro }")
	e.save("m.hints")
	e.expect("m.qdl", "«t» t: unknown")
	e.close("m.hints")
	e.expect("m.qdl")
}

func TestASaveProvesWithNoSolver(t *testing.T) {
	t.Setenv("PATH", filepath.Join(t.TempDir(), "none"))
	e := start(t)
	e.write("m.qdl", "var x: Real; theorem t: x > 1 -> x^2 > x;")
	e.save("m.qdl")
	e.expect("m.qdl", "«t» t: proved")
}
