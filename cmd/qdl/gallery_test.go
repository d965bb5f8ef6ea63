package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheGalleryIsFormattedAndProvedWithNoSolver(t *testing.T) {
	for _, name := range galleryNames() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			qdl := func(args ...string) string {
				command := exec.CommandContext(t.Context(), "qdl", args...)
				command.Env = append(os.Environ(), "PATH=")
				output, err := command.CombinedOutput()
				if err != nil {
					t.Fatalf("qdl %s: %v:\n%s", strings.Join(args, " "), err, output)
				}
				return string(output)
			}
			qdl("init", "--example", name, folder)
			qdl("fmt", "--check", folder)
			qdl("prove", "--strict", "--timeout", "5m", folder)
			if verdict := qdl("check", "--no-oracle", folder); !strings.Contains(verdict, "theorem "+name+":") {
				t.Errorf("the verdict does not name the theorem:\n%s", verdict)
			}
		})
	}
}

func TestTheGalleryPageListsEachModel(t *testing.T) {
	page := strings.ReplaceAll(string(must(os.ReadFile(filepath.Join(root(), "docs", "gallery.md")))), "\n  ", " ")
	for _, name := range galleryNames() {
		if !strings.Contains(page, "- `"+name+"`: "+claimOf(name)) {
			t.Errorf("gallery.md lacks %s, or its first line", name)
		}
	}
}

func TestEachLibraryOfTheGalleryIsImported(t *testing.T) {
	imported := map[string]bool{}
	for _, name := range galleryNames() {
		for _, file := range must(galleryProject(name)) {
			imported[file.path] = true
		}
	}
	for _, library := range must(fs.Glob(examples, galleryFolder+"lib/*")) {
		if !imported["lib/"+path.Base(library)] {
			t.Errorf("no model imports %s", library)
		}
	}
}
