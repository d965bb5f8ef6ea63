package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// solversOf returns the running Z3 processes that have a mark in their environment.
func solversOf(mark string) (found []string) {
	for _, folder := range must(filepath.Glob("/proc/[0-9]*")) {
		if name, _ := os.ReadFile(folder + "/comm"); string(name) == "z3\n" {
			if environment, _ := os.ReadFile(folder + "/environ"); bytes.Contains(environment, []byte(mark)) {
				found = append(found, folder)
			}
		}
	}
	return found
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happens that ", what)
		}
	}
}

func TestASignalLeavesTheOldCertificateAndNoSolver(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		folder := t.TempDir()
		output, mark := filepath.Join(folder, "old.qcert"), "QDL_TEST_RUN="+folder
		if err := os.WriteFile(output, []byte("old"), 0o600); err != nil {
			t.Fatal(err)
		}
		run := exec.Command("qdl", "prove", "--oracle", "../../testdata/valid/cars_accelerate.qdl", "-o", output)
		run.Env = append(os.Environ(), mark)
		if err := run.Start(); err != nil {
			t.Fatal(err)
		}
		eventually(t, "a solver runs", func() bool { return len(solversOf(mark)) > 0 })
		if err := run.Process.Signal(signal); err != nil || run.Wait() == nil {
			t.Errorf("%v: the run goes on (%v)", signal, err)
		}
		eventually(t, "the solvers end", func() bool { return len(solversOf(mark)) == 0 })
		if string(must(os.ReadFile(output))) != "old" || len(must(os.ReadDir(folder))) != 1 {
			t.Errorf("%v: the folder has changed", signal)
		}
	}
}

func TestATerminalGetsProgressAndColour(t *testing.T) {
	if _, err := exec.LookPath("script"); err != nil && os.Getenv("CI") == "" {
		t.Skip("script, which provides the terminal, is not installed")
	}
	// Progress is drawn only for a search that lasts, and this one does not end in its time.
	model := filepath.Join(t.TempDir(), "hard.qdl")
	if err := os.WriteFile(model, []byte("theorem t: exists r: Real . forall s: Real . s^14 + s >= r^14 + r;"), 0o600); err != nil {
		t.Fatal(err)
	}
	for noColour, coloured := range map[string]bool{"": true, "1": false} {
		command := fmt.Sprintf("qdl prove '%s' --timeout 700ms", model)
		run := exec.Command("script", "-qc", command, "/dev/null")
		run.Env = append(os.Environ(), "TERM=xterm", "NO_COLOR="+noColour)
		output, _ := run.Output() // the exit code is that of "unknown"
		if text := string(output); !strings.Contains(text, "\r\x1b[K") || strings.Contains(text, "\x1b[1;3") != coloured {
			t.Errorf("NO_COLOR=%s: %q", noColour, text)
		}
	}
}
