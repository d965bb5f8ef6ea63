package main

import (
	"bytes"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func shell(t *testing.T, folder, script string, args ...string) string {
	t.Helper()
	run := exec.Command("sh", append([]string{"-ec", script, "sh"}, args...)...)
	run.Dir = folder
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

// useElsewhere proves and checks a model with the programs in a folder, far from the checkout.
func useElsewhere(t *testing.T, programs string) {
	t.Helper()
	output := shell(t, t.TempDir(), `"$1/qdl" init; "$1/qdl" prove tank.qdl; "$1/qdl-check" tank.qcert --spec tank.qdl; "$1/qdl" bundle tank.qdl`, programs)
	if !strings.Contains(output, "tank.qcert: accepted") {
		t.Error(output)
	}
}

func TestTheReleaseArchiveAndGoInstallWork(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds everything again")
	}
	work := t.TempDir()
	// A repository of the files as they are now, committed or not.
	shell(t, root(), `mkdir "$1/origin"; cp -R go.mod go.sum *.md cert checker cmd docs prover spec "$1/origin"; cd "$1/origin"
		git init -q; git add .; git -c user.name=test -c user.email=test@localhost commit -qm test
		git clone -q "file://$1/origin" "$1/clone"`, work)
	clone := filepath.Join(work, "clone")
	shell(t, clone, `GOBIN="$1/installed" CGO_ENABLED=0 go install -trimpath ./cmd/...`, work)
	useElsewhere(t, filepath.Join(work, "installed"))

	for name, folder := range map[string]string{"here": root(), "there": clone} {
		shell(t, folder, `go run ./cmd/internal/dist -o "$1" -targets "$2"`, filepath.Join(work, name), "linux/"+runtime.GOARCH)
	}
	if !bytes.Equal(must(os.ReadFile(filepath.Join(work, "here", "SHA256SUMS"))), must(os.ReadFile(filepath.Join(work, "there", "SHA256SUMS")))) {
		t.Error("two checkouts give different archives")
	}
	shell(t, filepath.Join(work, "here"), `sha256sum -c SHA256SUMS; mkdir out; tar -xzf *.tar.gz -C out --strip-components 1; test -s out/THIRD_PARTY_NOTICES.txt`)
	useElsewhere(t, filepath.Join(work, "here", "out"))
	program := must(elf.Open(filepath.Join(work, "here", "out", "qdl-check")))
	if slices.ContainsFunc(program.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) || program.Close() != nil {
		t.Error("qdl-check is not static")
	}
}
