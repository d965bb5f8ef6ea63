package report_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
	"github.com/qdl-prover/qdl/spec"
)

// seen is what testdata/driver.html reports.
type seen struct {
	Title, Verdict, Colour, Text                       string
	Folded, Expanded, Matches, Revealed, Sequent, Call string
	Injected, Elements, Requests                       int
	Overflow                                           bool
}

func audited(t *testing.T, data []byte, options audit.Options) report.Audit {
	t.Helper()
	path := filepath.Join(t.TempDir(), "proof.qcert")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return report.Audit{Record: must(audit.Check(t.Context(), path, options))}
}

func browse(t *testing.T, a report.Audit) (s seen) {
	t.Helper()
	if _, err := exec.LookPath("chromium"); err != nil && os.Getenv("CI") == "" {
		t.Skip("chromium is not installed")
	}
	folder, page := t.TempDir(), new(bytes.Buffer)
	if err := a.HTML(page); err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{"page.html": page.Bytes(), "driver.html": must(os.ReadFile("testdata/driver.html"))} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// The browser resolves no name, so it can reach nothing but these two files.
	dom := must(exec.CommandContext(t.Context(), "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--allow-file-access-from-files",
		"--disable-background-networking", "--disable-component-update", "--no-first-run", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--dump-dom", "file://"+filepath.Join(folder, "driver.html")).Output())
	result := regexp.MustCompile(`(?s)<pre id="result">(.*?)</pre>`).FindSubmatch(dom)
	if result == nil || json.Unmarshal([]byte(html.UnescapeString(string(result[1]))), &s) != nil {
		t.Fatalf("the driver saw nothing: %.500s", dom)
	}
	if s.Requests > 0 || s.Injected > 0 || s.Overflow {
		t.Errorf("%d requests, %d injected elements, wider than the window: %v", s.Requests, s.Injected, s.Overflow)
	}
	return s
}

func frozen(name string) []byte {
	return must(os.ReadFile("../../testdata/frozen/v1/" + name + ".qcert"))
}

func wantAll(t *testing.T, text string, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if !strings.Contains(text, piece) {
			t.Errorf("%q is not in %.3000q", piece, text)
		}
	}
}

const green = "rgb(17, 99, 41)"

func TestThePageOfAnAcceptedCertificate(t *testing.T) {
	const markup = `</script><b class="injected"><img src=x>`
	a := audited(t, frozen("rules"), audit.Options{})
	a.File, a.Warnings = markup, map[string][]prover.Warning{"pool": {{Note: prover.Note{Text: markup}}}}
	s := browse(t, a)
	if s.Verdict != "Accepted" || s.Colour != green || s.Folded == s.Expanded {
		t.Errorf("%+v", s)
	}
	wantAll(t, s.Text, markup, a.SHA256, "Assuming", "∃i: Car . ¬alive(i) ∧ i ≠ c", "repeat any number of times", fmt.Sprintf("confirmed %d of", a.OracleCalls), "Warnings: 1")
	wantAll(t, s.Text, "valid if the solver is right", "This verdict rests on a solver", "qdl harden", "--no-oracle")
	wantAll(t, s.Expanded, fmt.Sprint("of ", a.Steps))
	wantAll(t, s.Revealed+s.Sequent+s.Call, "witness", "   y > 0\n", "(set-logic QF_NRA)")
}

func TestThePageShowsWhatWasCheckedAndWhatWasWritten(t *testing.T) {
	const comment = "/* </pre><b class=\"injected\"> \u2067turned\u2069 */"
	folder := t.TempDir()
	model := filepath.Join(folder, "model.qdl")
	for name, text := range map[string]string{
		"lib.qdl": "sort Proc; enum Mode { idle, trying } var pc(Proc): Mode; var up(Proc): Bool;\n" +
			"pred calm(j: Proc) = " + comment + " pc(j) != trying;\npred unused = false;",
		"model.qdl": "import \"lib.qdl\"; var n: Proc; var y: Real;\npred quiet = forall j: Proc! . calm(j) & up(j);\n" +
			"theorem stays: quiet & sqrt(y) > abs(y) -> [n := new Proc; forall j: Proc! {up(j) := true}] sqrt(y) > abs(y);",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p := must(prover.New(prover.Options{}))
	defer p.Close()
	result := must(p.Prove(t.Context(), must(prover.LoadWith(model, must(os.ReadFile(model)), audit.Opener(model))), prover.Request{}))
	a := audited(t, result.Certificate, audit.Options{Spec: model})
	s := browse(t, a)
	wantAll(t, s.Text, "This is what was checked", strings.TrimSpace(a.Theorems[0].String()), "\n  -> [n := new Proc; forall j: Proc! {up(j) := true}]")
	wantAll(t, s.Text, "As the author wrote it", "pred calm(j: Proc) = "+strings.NewReplacer("\u2067", "\ufffd", "\u2069", "\ufffd").Replace(comment), "lib.qdl:2", "pred quiet", "stays: quiet &")
	wantAll(t, s.Text, "pc(j) != trying & up(j)", "enum Mode { idle, trying }", "√(y) > abs(y)", "n ≔ new Proc", "∀j: Proc! {up(j) ≔ true}")
	if strings.Contains(s.Text, "unused") {
		t.Error("an abbreviation is shown that the theorem does not use")
	}

	var stale strings.Builder
	if err := audited(t, frozen("roundabout"), audit.Options{Spec: model}).HTML(&stale); err != nil || strings.Contains(stale.String(), "As the author") {
		t.Errorf("the page of another model's certificate quotes the model: %v", err)
	}
}

func TestNoOtherPageLooksLikeASuccess(t *testing.T) {
	forged := must(cert.Decode(frozen("roundabout")))
	forged.Theorems[0].Proof[40].Rule = `<b class="injected">`
	for verdict, a := range map[string][]report.Audit{
		"Rejected":  {audited(t, must(cert.Encode(forged)), audit.Options{}), audited(t, []byte("<img src=x>"), audit.Options{})},
		"Undecided": {audited(t, frozen("roundabout"), audit.Options{Solvers: []string{"true"}})},
	} {
		for _, a := range a {
			s := browse(t, a)
			if s.Verdict != verdict || s.Colour == green || regexp.MustCompile(`(?i)accepted|\bvalid|\bTheorems\b`).MatchString(s.Title+s.Text) {
				t.Errorf("%+v", s)
			}
			wantAll(t, s.Text, "establishes nothing")
		}
	}
}

func TestThePageStaysSmallAt100000Steps(t *testing.T) {
	c := must(cert.Decode(frozen("cars_appear_no_oracle")))
	theorem := &c.Theorems[0]
	round := slices.Concat([]cert.Step{{Rule: "cut", Nodes: []*spec.Node{theorem.Statement}}, {Rule: "keep", At: []int{2}}}, theorem.Proof, []cert.Step{{Rule: "keep", At: []int{1}}})
	theorem.Proof = append(slices.Repeat(round, 100_000/len(round)+1), theorem.Proof...)
	s := browse(t, audited(t, must(cert.Encode(c)), audit.Options{}))
	wantAll(t, s.Expanded, fmt.Sprint("of ", len(theorem.Proof)))
	wantAll(t, s.Revealed+s.Sequent+s.Text, "witness", "|- ", "None was trusted", "This verdict rests on no solver")
	if s.Elements > 3000 {
		t.Errorf("the page holds %d elements at once", s.Elements)
	}
}
