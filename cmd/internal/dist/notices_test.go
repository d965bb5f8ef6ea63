package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheReleaseHasTheNoticesOfWhatItLinks(t *testing.T) {
	text, err := notices(toolchain{"linux", "amd64", "../../.."}, []string{"./cmd/qdl", "./cmd/qdl-check"})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"--- src/vendor/golang.org/x/net/LICENSE", "Sun Microsystems", "Vita Nuova", // in Go
		"SIL OPEN FONT LICENSE", "Bigelow & Holmes", "FreeType Team", "--- licenses/ftl.txt", "Faye Amacker", ", in qdl and qdl-check\n",
	} {
		if !strings.Contains(string(text), want) {
			t.Errorf("the notices lack %q", want)
		}
	}
	for _, unwanted := range []string{"pgregory.net/rapid", "qdl-prover", "/pkg/mod/"} {
		if strings.Contains(string(text), unwanted) {
			t.Errorf("the notices have %q", unwanted)
		}
	}
}

func TestAModuleWithNoLicenceIsNotShipped(t *testing.T) {
	folder, files := t.TempDir(), fstest.MapFS{}
	for path, text := range map[string]string{
		"go.mod":             "module app\ngo 1.26\nrequire example.org/lib v1.0.0\nreplace example.org/lib => ./lib\n",
		"main_windows.go":    "package main\nimport _ \"example.org/lib/used\"\n",
		"main.go":            "package main\nfunc main() {}\n",
		"lib/go.mod":         "module example.org/lib\n",
		"lib/AUTHORS":        "its authors",
		"lib/used/used.go":   "// Permission to use this file is granted.\n\n// Package used is linked.\npackage used\n",
		"lib/used/NOTICE":    "the notice of what is used",
		"lib/unused/LICENSE": "the terms of what is not",
	} {
		files[path] = &fstest.MapFile{Data: []byte(text)}
	}
	if err := os.CopyFS(folder, files); err != nil {
		t.Fatal(err)
	}
	if text, err := notices(toolchain{"linux", "amd64", folder}, []string{"."}); err != nil || strings.Contains(string(text), "example.org") {
		t.Errorf("a module counts where it is not linked (%v)", err)
	}
	windows := toolchain{"windows", "amd64", folder}
	if _, err := notices(windows, []string{"."}); err == nil || !strings.Contains(err.Error(), "example.org/lib v1.0.0 has no licence file") {
		t.Errorf("the error is %v", err)
	}
	if err := os.WriteFile(filepath.Join(folder, "lib", "COPYING.txt"), []byte("the terms\r\nof all"), 0o600); err != nil {
		t.Fatal(err)
	}
	text, err := notices(windows, []string{"."})
	const want = "\n--- AUTHORS\n\nits authors\n\n--- COPYING.txt\n\nthe terms\nof all\n\n--- used/NOTICE\n\nthe notice of what is used\n\n" +
		"--- used/used.go\n\n// Permission to use this file is granted.\n"
	if err != nil || !strings.HasSuffix(string(text), want) {
		t.Errorf("%v: %s", err, text[max(len(text)-300, 0):])
	}
}
