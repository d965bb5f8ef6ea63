package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// TestMain builds the two programs, and puts them first on the PATH.
func TestMain(m *testing.M) {
	folder := must(os.MkdirTemp("", "qdl-bin"))
	output, err := exec.Command("go", "build", "-o", folder+string(filepath.Separator), ".", "../qdl-check").CombinedOutput()
	if err == nil {
		err = os.Setenv("PATH", folder+string(filepath.ListSeparator)+os.Getenv("PATH"))
	}
	code := 1
	if err != nil {
		fmt.Println(err, string(output))
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(folder) // it is temporary
	os.Exit(code)
}

func root() string { return must(filepath.Abs("../..")) }

func TestCommands(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", filepath.Join(root(), "testdata"))
			env.Setenv("BIN", filepath.Dir(must(exec.LookPath("qdl"))))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE PROGRAM ARGS... runs a program, which must end with that code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				code := 0
				if err := ts.Exec(args[1], args[2:]...); err != nil {
					code = -1
					_, _ = fmt.Sscanf(err.Error(), "exit status %d", &code) // any other failure stays -1
				}
				if strconv.Itoa(code) != args[0] {
					ts.Fatalf("the exit code is %d, not %s", code, args[0])
				}
			},
		},
	})
}
