package lsp

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

// The theorem of each model is true with the first library, and false with the second, which is as long.
const sound, broken = "pred p = 1 > 0;", "pred p = 1 < 0;"

func importing(path string) string { return `import "` + path + `"; theorem t: p;` }

func (e *editor) path(name string) string { return filepath.Join(e.folder, name) }

// link makes a symbolic link, or bends one in a single step.
func (e *editor) link(name, target string) {
	if err := os.Symlink(target, e.path("new link")); err != nil {
		e.Skip(err)
	}
	e.move("new link", name)
}

func (e *editor) move(from, to string) { e.check(os.Rename(e.path(from), e.path(to))) }

func (e *editor) isGreen(name string) bool {
	return slices.ContainsFunc(e.diagnostics[e.uri(name)], func(d protocol.Diagnostic) bool { return strings.Contains(d.Message, "proved") })
}

// fades sends nothing while it waits, so the server must notice a change by itself.
func (e *editor) fades(name string) {
	e.Helper()
	e.await("the mark of "+name+" goes", func() bool { return !e.isGreen(name) })
}

func TestAMarkGoesHoweverItsTextChanges(t *testing.T) {
	for name, c := range map[string]struct {
		imports string
		before  func(*editor)
		change  func(*editor)
		then    string // the mark after the next save
	}{
		"written": {"lib/a.qdl", nil, func(e *editor) { e.store("lib/a.qdl", broken) }, "«t» t: refuted"},
		"with the same size and time": {"lib/a.qdl", nil, func(e *editor) {
			info, err := os.Stat(e.path("lib/a.qdl"))
			e.check(err)
			e.check(os.Chtimes(e.path("other/a.qdl"), info.ModTime(), info.ModTime()))
			e.move("other/a.qdl", "lib/a.qdl")
		}, "«t» t: refuted"},
		"deleted":               {"lib/a.qdl", nil, func(e *editor) { e.check(os.Remove(e.path("lib/a.qdl"))) }, `«"lib/a.qdl"» cannot read`},
		"renamed":               {"lib/a.qdl", nil, func(e *editor) { e.move("lib/a.qdl", "lib/b.qdl") }, `«"lib/a.qdl"» cannot read`},
		"folder swapped":        {"lib/a.qdl", nil, func(e *editor) { e.move("lib", "old"); e.move("other", "lib") }, "«t» t: refuted"},
		"link bent":             {"l.qdl", func(e *editor) { e.link("l.qdl", "lib/a.qdl") }, func(e *editor) { e.link("l.qdl", "other/a.qdl") }, "«t» t: refuted"},
		"link to a folder bent": {"l/a.qdl", func(e *editor) { e.link("l", "lib") }, func(e *editor) { e.link("l", "other") }, "«t» t: refuted"},
		"link bent to a copy with other imports": {"l.qdl", func(e *editor) {
			e.store("lib/via.qdl", `import "a.qdl";`)
			e.store("other/via.qdl", `import "a.qdl";`)
			e.link("l.qdl", "lib/via.qdl")
		}, func(e *editor) { e.link("l.qdl", "other/via.qdl") }, "«t» t: refuted"},
		"outside the workspace": {"../a.qdl", func(e *editor) { e.store("../a.qdl", sound) }, func(e *editor) { e.store("../a.qdl", broken) }, "«t» t: refuted"},
		"closed unsaved":        {"other/a.qdl", func(e *editor) { e.write("other/a.qdl", sound) }, func(e *editor) { e.close("other/a.qdl") }, "«t» t: refuted"},
		"behind its buffer":     {"lib/a.qdl", func(e *editor) { e.write("lib/a.qdl", sound) }, func(e *editor) { e.store("lib/a.qdl", broken) }, "«t» t: proved"},
		"the model itself":      {"lib/a.qdl", nil, func(e *editor) { e.store("m.qdl", "theorem t: false;") }, "«t» t: proved"},
		"hints created":         {"lib/a.qdl", nil, func(e *editor) { e.store("m.hints", "proof t { fly }") }, "«import» m.hints:1:11"},
		"by a range": {"lib/a.qdl", func(e *editor) { e.write("lib/a.qdl", "// a\r\n/*😀*/"+sound) }, func(e *editor) {
			at := protocol.Range{Start: e.after("lib/a.qdl", "1 ").Position, End: e.after("lib/a.qdl", ">").Position}
			e.tell("textDocument/didChange", protocol.DidChangeTextDocumentParams{
				TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: e.about("lib/a.qdl")},
				ContentChanges: []any{protocol.TextDocumentContentChangeEvent{Range: &at, Text: "<"}},
			})
		}, "«t» t: refuted"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := start(t)
			e.store("lib/a.qdl", sound)
			e.store("other/a.qdl", broken)
			if c.before != nil {
				c.before(e)
			}
			e.write("m.qdl", importing(c.imports))
			e.save("m.qdl")
			e.expect("m.qdl", "«t» t: proved")
			c.change(e)
			e.fades("m.qdl")
			if e.startSaving("m.qdl"); strings.HasPrefix(c.then, "«t»") {
				e.outcome()
			}
			e.expect("m.qdl", c.then)
		})
	}
}

func TestAMarkStaysWhileItsTextDoes(t *testing.T) {
	e := start(t)
	e.store("a.qdl", sound+"\n")
	e.write("m.qdl", importing("a.qdl"))
	e.save("m.qdl")
	for _, harmless := range []func(){
		func() { e.store("m.qdl", e.text("m.qdl")) },
		func() { e.store("b.qdl", sound+"\r\n"); e.move("b.qdl", "a.qdl") },
		func() { e.write("a.qdl", sound+"\n") },
		func() { e.close("a.qdl") },
	} {
		harmless()
		e.tell("workspace/didChangeWatchedFiles", protocol.DidChangeWatchedFilesParams{})
		e.expect("m.qdl", "«t» t: proved")
	}
}

func TestALibraryThatAppearsMendsItsModel(t *testing.T) {
	e := start(t)
	e.write("m.qdl", importing("lib/a.qdl"))
	e.expect("m.qdl", `«"lib/a.qdl"» cannot read`)
	e.store("lib/a.qdl", sound)
	e.await("the mistake goes", func() bool { return len(e.marks("m.qdl")) == 0 })
}

func TestAChangeOnDiskCancelsTheSearch(t *testing.T) {
	e := start(t)
	slow, err := os.ReadFile("testdata/slow.qdl")
	e.check(err)
	e.store("a.qdl", "pred claim = 1 > 0;")
	e.write("m.qdl", string(slow)+`import "a.qdl"; theorem t: claim;`)
	e.startSaving("m.qdl")
	e.await("the quick theorem is proved", func() bool { return e.isGreen("m.qdl") })
	e.store("a.qdl", "pred claim = 1 < 0;")
	if got := e.outcome(); got != "cancelled" {
		t.Errorf("the search ends with %q", got)
	}
	e.expect("m.qdl")
}

func TestAnOutcomeIsNotShownAfterAChangeThatNothingHasToldOf(t *testing.T) {
	e := startWith(t, `{"window": {"workDoneProgress": true}}`)
	e.store("a.qdl", sound)
	e.write("m.qdl", importing("a.qdl"))
	e.mutex.Lock() // the search waits for the editor to agree to its progress
	e.check(e.conn.Notify(t.Context(), "textDocument/didSave", protocol.DidSaveTextDocumentParams{TextDocument: e.about("m.qdl")}))
	e.check(e.conn.Notify(t.Context(), "$/nothing", struct{}{})) // it is read once the save has been handled
	e.store("a.qdl", broken)
	e.mutex.Unlock()
	if e.outcome(); len(e.hearing("t: proved")) > 0 {
		t.Errorf("the server says %q", e.hearing("t: proved"))
	}
}

func TestEachBufferOfAFileHasTheMarksOfItsOwnText(t *testing.T) {
	const good, bad = "theorem t: 1 > 0;", "theorem t: 1 < 0;"
	for name, spell := range map[string]func(*editor){
		"escapes": func(e *editor) { e.spellings["twin.qdl"] = strings.Replace(e.uri("m.qdl"), "m.qdl", "%6D.qdl", 1) },
		"host":    func(e *editor) { e.spellings["twin.qdl"] = strings.Replace(e.uri("m.qdl"), "//", "//localhost", 1) },
		"link":    func(e *editor) { e.link("twin.qdl", "m.qdl") },
		"case": func(e *editor) {
			_ = os.Link(e.path("m.qdl"), e.path("M.qdl")) // it is there already where the system ignores case
			e.spellings["twin.qdl"] = e.uri("M.qdl")
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := start(t)
			e.store("m.qdl", good)
			spell(e)
			e.write("m.qdl", good)
			e.save("m.qdl")
			e.write("twin.qdl", good)
			e.expect("m.qdl", "«t» t: proved")
			e.expect("twin.qdl", "«t» t: proved")
			e.write("m.qdl", bad)
			e.expect("m.qdl")
			e.expect("twin.qdl")
			e.save("twin.qdl")
			e.expect("twin.qdl", "«t» t: proved")
			if e.expect("m.qdl"); e.hover("m.qdl", "theorem t") != "" {
				t.Error("the hover tells of the other buffer")
			}
			e.close("twin.qdl")
			e.expect("twin.qdl")
			e.save("m.qdl")
			e.expect("m.qdl", "«t» t: refuted")
		})
	}
}

func TestAChangeMayNameItsBufferInAnotherSpelling(t *testing.T) {
	e := start(t)
	e.write("m.qdl", "theorem t: 1 > 0;")
	e.save("m.qdl")
	e.tell("textDocument/didChange", json.RawMessage(`{"textDocument": {"uri": "`+strings.Replace(e.uri("m.qdl"), "m.qdl", "%6d.qdl", 1)+
		`"}, "contentChanges": [{"text": "theorem t: 1 < 0;"}]}`))
	e.expect("m.qdl")
}
