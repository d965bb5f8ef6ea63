package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// watching is a run of qdl prove --watch on a folder.
type watching struct {
	*testing.T
	run    *exec.Cmd
	folder string
	log    *os.File
	seen   int // the bytes of the log that were looked at
}

func startWatching(t *testing.T, files map[string]string) *watching {
	w := &watching{T: t, folder: t.TempDir(), log: must(os.Create(filepath.Join(t.TempDir(), "log")))}
	for name, text := range files {
		w.save(name, text)
	}
	w.run = exec.CommandContext(t.Context(), "qdl", "prove", ".", "--watch", "--jobs", "2")
	w.run.Dir, w.run.Stdout, w.run.Stderr = w.folder, w.log, w.log
	if err := w.run.Start(); err != nil {
		t.Fatal(err)
	}
	return w
}

func (w *watching) save(name, text string) {
	if err := write(filepath.Join(w.folder, name), []byte(text)); err != nil {
		w.Fatal(err)
	}
}

// until returns what is printed up to some text.
func (w *watching) until(end string) (printed string) {
	w.Helper()
	eventually(w.T, "it prints "+end, func() (found bool) {
		printed, _, found = strings.Cut(string(must(os.ReadFile(w.log.Name()))[w.seen:]), end)
		return found
	})
	w.seen += len(printed) + len(end)
	return printed
}

func (w *watching) round(wanted ...string) {
	w.Helper()
	printed := w.until("watching for changes")
	for _, text := range wanted {
		if !strings.Contains(printed, text) {
			w.Errorf("the round lacks %q:\n%s", text, printed)
		}
	}
}

func (w *watching) interrupt(code int) {
	w.Helper()
	_ = w.run.Process.Signal(os.Interrupt) // the exit code tells
	if err := w.run.Wait(); w.run.ProcessState.ExitCode() != code {
		w.Errorf("it ends with %v, not %d", err, code)
	}
}

func TestAWatchFollowsModelsLibrariesAndHints(t *testing.T) {
	w := startWatching(t, map[string]string{"m.qdl": `import ".lib/a.qdl"; theorem good: x^2 >= 0; theorem goal: x > 1 -> p;`})
	w.round("cannot read")
	w.save(".lib/a.qdl", "var x: Real; pred p = x > ;")
	w.round("--- .lib/a.qdl has changed", "a.qdl:1:27: expected")
	w.save(".lib/a.qdl", "var x: Real; pred p = x > 2;")
	w.round("good: proved", "goal: refuted", "m.qcert was not written")
	w.save("n.qdl", "theorem new_one: 1 > 0;")
	w.round("--- n.qdl has changed", "goal: refuted", "wrote n.qcert")
	w.save(".lib/a.qdl", "var x: Real; pred p = x > 0;")
	w.round("good: proved (reused", "goal: proved", "wrote m.qcert")
	shell(t, w.folder, "qdl-check m.qcert --spec m.qdl")
	w.save("m.hints", "proof goal { fly }")
	w.round("m.hints:1:14: ")
	w.interrupt(exitUsage)
}

func TestAWatchSeesChangesThatSizesAndTimesHide(t *testing.T) {
	const sound, broken, via = "pred p = 1 > 0;", "pred p = 1 < 0;", `import "a.qdl";`
	w := startWatching(t, map[string]string{
		"m.qdl": `import ".now/via.qdl"; theorem t: p;`, ".one/via.qdl": via, ".one/a.qdl": sound, ".two/via.qdl": via, ".two/a.qdl": sound, ".next": broken,
	})
	w.round("cannot read")
	for _, name := range []string{".one/via.qdl", ".one/a.qdl", ".two/via.qdl", ".two/a.qdl", ".next"} {
		if err := os.Chtimes(filepath.Join(w.folder, name), time.Time{}, time.Unix(1e9, 0)); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct{ change, result string }{
		{"ln -s .one .now", "t: proved"},
		{"mv .next .one/a.qdl", "t: refuted"},
		{"ln -s .two .link && mv -T .link .now", "t: proved"},
		{"mv .two/a.qdl .two/b.qdl", "cannot read"},
	} {
		shell(t, w.folder, c.change)
		w.round(c.result)
	}
	w.interrupt(exitUsage)
}

func TestAChangeCancelsARoundAndKeepsItsProofs(t *testing.T) {
	const quick = "theorem quick: 1 > 0;\n"
	w := startWatching(t, map[string]string{"m.qdl": string(must(os.ReadFile("../internal/lsp/testdata/slow.qdl"))) + quick})
	w.until("quick: proved")
	w.save("m.qdl", quick)
	if printed := w.until("--- m.qdl has changed"); strings.Contains(printed, "watching") {
		t.Errorf("the round went on:\n%s", printed)
	}
	w.round("quick: proved (reused", "wrote m.qcert")
	w.interrupt(0)
}

func TestWrongUsageEndsAWatch(t *testing.T) {
	if output := shell(t, t.TempDir(), "qdl prove --watch || echo code $?"); !strings.HasSuffix(output, "code 2\n") {
		t.Error(output)
	}
}
