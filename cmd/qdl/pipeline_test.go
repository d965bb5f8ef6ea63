//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// outputOf runs a script in a folder, and returns its standard output.
func outputOf(t *testing.T, folder, script string) string {
	t.Helper()
	var notes strings.Builder
	run := exec.CommandContext(t.Context(), "sh", "-ec", script)
	run.Dir, run.Stderr = folder, &notes
	output, err := run.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", script, err, output, &notes)
	}
	return string(output)
}

func TestTheActionsRecipeRunsOnImportedModels(t *testing.T) {
	folder := t.TempDir()
	outputOf(t, folder, `mkdir models; echo 'ArchiveEntry "t" ProgramVariables Real x; End. Problem x^2 >= 0 End. End.' > models/a.kyx`)
	page := string(must(os.ReadFile(filepath.Join(root(), "docs", "pipeline.md"))))
	for _, step := range regexp.MustCompile(`- run: (qdl.*)`).FindAllStringSubmatch(page, -1) {
		outputOf(t, folder, step[1])
	}
	outputOf(t, folder, "test -s qdl.sarif; test -s junit.xml; grep accepted audit.jsonl")
}

func TestNoJSONHasARawControlCharacter(t *testing.T) {
	const raw, escaped = "\x7f\u009b\u202e", `\u007f\u009b\u202e`
	const title = "\x7f\u009c\u200b" // a model may hold none that erases or reorders
	folder := t.TempDir()
	outputOf(t, folder, `echo 'ArchiveEntry "`+title+`" ProgramVariables Real x; End. Problem x < x -> x^2 >= 0 End. End.' > a.kyx`)
	for _, c := range []struct{ script, want string }{
		{"qdl prove a.kyx --json -o NAME.qcert --sarif out.sarif", `\u007f\u009c\u200b`},
		{"cat out.sarif", "contradict each other"},
		{"qdl discover a.kyx --json || true", `"contradictory":true`},
		{"qdl check NAME.qcert --json", escaped},
		{"qdl-check NAME.qcert --json", escaped},
		{"qdl bundle NAME.qcert --spec a.kyx > log; cat NAME.bag/data/audit.json", `"accepted"`},
		{"rm NAME.bag/bagit.txt; qdl check NAME.bag --json || true", escaped},
		{"qdl prove NAME.qdl --sarif out.sarif || cat out.sarif", `"%7F%C2%9B%E2%80%AE.qdl"`},
	} {
		if output := outputOf(t, folder, strings.ReplaceAll(c.script, "NAME", raw)); !strings.Contains(output, c.want) || strings.ContainsAny(output, raw+title) {
			t.Errorf("%s prints %+q", c.script, output)
		}
	}
}

// The model at the end of this chain has 2^30 paths.
func TestAWalkEntersALinkedFolderOnce(t *testing.T) {
	folder := t.TempDir()
	outputOf(t, folder, `for i in $(seq 0 29); do mkdir $i; ln -s ../$((i+1)) $i/a; ln -s ../$((i+1)) $i/b; done
		mkdir 30; echo 'theorem t: true;' > 30/m.qdl`)
	if output := outputOf(t, folder, "qdl prove 0; qdl-check 0"); strings.Count(output, ": proved") != 1 || strings.Count(output, ": accepted") != 1 {
		t.Error(output)
	}
}
