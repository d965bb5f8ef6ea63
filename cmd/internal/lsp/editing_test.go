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

func TestAMistakeIsMarkedInUTF16Units(t *testing.T) {
	e := start(t)
	for _, before := range []string{"", "/* é 𝑥 😀 */ ", "\ufeff", "// a\r\n/* 𝑥 */", "/* a\u2028𝑥\u2029 */", "// a\r\n\t"} {
		e.write("m.qdl", before+"var 𝑥, τ: Real; theorem t: 𝑥 ≤ τ ∧ 𝑦𝑦 ≥ 0;")
		e.expect("m.qdl", "«𝑦𝑦» 𝑦𝑦 is not declared\nhint: ")
	}
	e.write("m.qdl", "var x: Real;\n// 😀\u2028theorem t: x = x;\n")
	if len(e.marks("m.qdl")) != 1 || e.diagnostics[e.uri("m.qdl")][0].Range.Start.Line != 1 {
		t.Errorf("a line end that may hide a theorem has the marks %q", e.marks("m.qdl"))
	}
	e.write("m.qdl", "var x: Real; theorem t: x = x;")
	e.expect("m.qdl")
}

func TestImportsSeeUnsavedBuffers(t *testing.T) {
	e := start(t)
	e.store("lib/a.qdl", `import "b.qdl";`)
	e.write("m.qdl", `import "lib/a.qdl"; theorem t: x = x;`)
	e.expect("m.qdl", `«"lib/a.qdl"» `+filepath.FromSlash("lib/a.qdl")+":1:8: cannot read")
	e.write("lib/b.qdl", "var x: Real;") // it has no file yet
	e.expect("m.qdl")
	e.expect("lib/b.qdl")
	e.write("lib/b.qdl", "var x: Rael;")
	e.expect("m.qdl", `«"lib/a.qdl"» `)
	if e.expect("lib/b.qdl", "«Rael» "); len(e.marks("lib/b.qdl")) != 1 {
		t.Errorf("one mistake has the marks %q", e.marks("lib/b.qdl"))
	}
	e.store("lib/b.qdl", "var y: Real;")
	e.close("lib/b.qdl")
	e.expect("lib/b.qdl")
	e.expect("m.qdl", "«x» x is not declared")
	e.store("lib/b.qdl", "var x: Real;")
	e.tell("workspace/didChangeWatchedFiles", protocol.DidChangeWatchedFilesParams{})
	e.expect("m.qdl")
	e.write("lib/a.qdl", `import "../m.qdl";`)
	e.expect("lib/a.qdl", `«"../m.qdl"» this import closes a cycle`)
}

func TestABufferStandsForItsFileThroughALink(t *testing.T) {
	e := start(t)
	e.store("real/a.qdl", "var y: Real;")
	if err := os.Symlink("real", filepath.Join(e.folder, "link")); err != nil {
		t.Skip(err)
	}
	e.write("real/a.qdl", "var x: Real;")
	e.write("m.qdl", `import "link/a.qdl"; import "real/a.qdl"; theorem t: x = x;`)
	e.expect("m.qdl")
}

const library = `sort Car;
// Where a car is.
var x(Car), 𝑣(Car): Real; // in metres
enum Mode { idle, busy }
`

const scoped = `import "lib.qdl";
pred ahead(i, j: Car) = x(i) > x(j) & (forall i: Car! . 𝑣(i) > 0) & 𝑣(i) < 1;
program drive { forall k: Car {x(k)' = 𝑣(k)} @invariant(x(k) > 0); ?(k = k) }
theorem x: forall m: Mode . m = busy # [drive
lemma late: <{drive}* @variant(n. n > 0)> true; proof { lemma(x); have(ahead(a, b)) }
const last: Real; // la
`

func TestDefinitionsAreFoundInAFileWithMistakes(t *testing.T) {
	e := start(t)
	e.store("lib.qdl", library)
	e.write("m.qdl", scoped)
	e.write("m.hints", "pred own = true;\nproof late { have(own & ahead(a, b) & idle) }")
	for _, c := range []struct{ file, use, in, declaration string }{
		{"m.qdl", "= x", "lib.qdl", "var x"},
		{"m.qdl", ". 𝑣", "lib.qdl", ", 𝑣"},
		{"m.qdl", ". 𝑣(i", "m.qdl", "forall i"},
		{"m.qdl", "& 𝑣(i", "m.qdl", "ahead(i"},
		{"m.qdl", "@invariant(x(k", "m.qdl", "forall k"},
		{"m.qdl", "?(k", "", ""},
		{"m.qdl", "m: Mo", "lib.qdl", "enum Mode"},
		{"m.qdl", "= busy", "lib.qdl", "busy"},
		{"m.qdl", "[dr", "m.qdl", "program drive"},
		{"m.qdl", "n. n", "m.qdl", "@variant(n"},
		{"m.qdl", "lemma(x", "m.qdl", "theorem x"},
		{"m.qdl", "have(ah", "m.qdl", "pred ahead"},
		{"m.qdl", `"li`, "lib.qdl", ""},
		{"m.hints", "proof la", "m.qdl", "lemma late"},
		{"m.hints", "have(own", "m.hints", "own"},
		{"m.hints", "& idle", "lib.qdl", "idle"},
	} {
		var wanted protocol.Location
		if c.in != "" {
			wanted.URI, wanted.Range.End = e.uri(c.in), e.after(c.in, c.declaration).Position
		}
		if got := ask[protocol.Location](e, "textDocument/definition", e.after(c.file, c.use)); got.URI != wanted.URI || got.Range.End != wanted.Range.End {
			t.Errorf("%s leads to %v, not %v", c.use, got, wanted)
		}
	}
	if got := e.hover("m.qdl", "= x"); got != "```qdl\n// Where a car is.\nvar x(Car), 𝑣(Car): Real; // in metres\n```" {
		t.Errorf("the hover is %q", got)
	}
}

func TestCompletionOffersWhatIsInScope(t *testing.T) {
	e := start(t)
	e.store("lib.qdl", library)
	e.write("m.qdl", scoped+"program p { {skip}* @inv")
	for _, c := range []struct{ before, has, lacks string }{
		{"x(j) & ", "i j x 𝑣 idle forall sqrt", "k drive last late"},
		{"forall m: ", "Car Mode Real", "x ahead forall"},
		{"m = bu", "m busy ahead drive", "i k last"},
		{"lemma(", "x", "ahead forall"},
		{"{skip}* @inv", "@invariant @variant", "x"},
		{"// la", "", "last lemma"},
	} {
		var labels []string
		for _, item := range ask[[]struct{ Label string }](e, "textDocument/completion", e.after("m.qdl", c.before)) {
			labels = append(labels, item.Label)
		}
		for _, word := range strings.Fields(c.has + " " + c.lacks) {
			if slices.Contains(labels, word) != slices.Contains(strings.Fields(c.has), word) {
				t.Errorf("after %q, %q is wrong about %s", c.before, labels, word)
			}
		}
	}
}

func TestTheOutlineListsTheDeclarations(t *testing.T) {
	e := start(t)
	e.write("m.qdl", library+scoped)
	var got []string
	for _, s := range ask[[]protocol.DocumentSymbol](e, "textDocument/documentSymbol", protocol.DocumentSymbolParams{TextDocument: e.about("m.qdl")}) {
		got = append(got, e.under("m.qdl", s.SelectionRange)+" "+*s.Detail+strings.Repeat("+", len(s.Children)))
	}
	wanted := "Car sort|x var(Car): Real|𝑣 var(Car): Real|Mode enum++|ahead pred(i, j: Car)|drive program|x theorem|late lemma|last const: Real"
	if strings.Join(got, "|") != wanted {
		t.Errorf("the outline is %q", got)
	}
}

func TestFormattingIsThatOfTheCommand(t *testing.T) {
	e := start(t)
	for _, text := range []string{
		"var   𝑥,é:Real ;// 😀  a\n\n\n\ntheorem t:\n𝑥≤é->[{𝑥:=𝑥-1}*]𝑥≤é ;",
		"var x:Real;\r\n\r\n\r\n  theorem t:x=x;  ",
		"var\u00a0x:Real;\u200b theorem t:x=x;\n",
	} {
		e.write("m.qdl", text)
		edits := ask[[]protocol.TextEdit](e, "textDocument/formatting", protocol.DocumentFormattingParams{TextDocument: e.about("m.qdl")})
		e.apply(map[protocol.DocumentUri][]protocol.TextEdit{e.uri("m.qdl"): edits})
		if wanted, err := prover.Format("m.qdl", []byte(text)); e.text("m.qdl") != string(wanted) {
			t.Errorf("%q, not %q (%v)", e.text("m.qdl"), wanted, err)
		}
	}
	e.write("m.qdl", "var   x Real;")
	if edits := ask[[]protocol.TextEdit](e, "textDocument/formatting", protocol.DocumentFormattingParams{TextDocument: e.about("m.qdl")}); len(edits) > 0 {
		t.Errorf("a file with a mistake gets the edits %v", edits)
	}
}
