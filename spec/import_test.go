package spec_test

import (
	"fmt"
	"io/fs"
	"path"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/spec"
)

// folder holds texts by their paths. Its model is m.qdl.
type folder map[string]string

func (f folder) read() (*spec.File, error) {
	return spec.Read(spec.NewSource("m.qdl", []byte(f["m.qdl"])), func(line spec.Import) (string, []byte, error) {
		name := path.Join(path.Dir(line.From), line.Path)
		if _, ok := f[name]; !ok {
			return "", nil, fs.ErrNotExist
		}
		return name, []byte(f[name]), nil
	})
}

func TestAnImportBringsNamesOnceAndNoTheorem(t *testing.T) {
	file, err := folder{
		"m.qdl":        `import "lib/a.qdl"; import "./lib/b.qdl"; const i: Real; func abs(r: Real) = r; theorem t: p -> q;`,
		"lib/a.qdl":    `import "base.qdl"; pred p = forall i: C . abs(x(i)) > 0; theorem t: false;`,
		"lib/b.qdl":    "import \"../lib/base.qdl\";\nenum M { on, off } var m: M;\npred q = m = on;",
		"lib/base.qdl": `sort C; var x(C): Real;`,
	}.read()
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(len(file.Theorems), len(file.Libraries), len(file.Signature.Sorts), len(file.Signature.Symbols))
	if got != "1 3 2 5" {
		t.Errorf("theorems, libraries, sorts and symbols are %s", got)
	}
	if statement := file.Theorems[0].Statement; !strings.Contains(statement.Print(100, false), "-x(i") {
		t.Error("the model's abs has changed what the library means")
	}
	for node, want := range map[*spec.Node]string{
		file.Theorems[0].Statement:               "m.qdl:1",
		file.Theorems[0].Statement.Kid(0).Kid(0): "lib/a.qdl:1",
		file.Theorems[0].Statement.Kid(1).Kid(0): "lib/b.qdl:3",
	} {
		if source, pos := file.Locate(node.Pos()); fmt.Sprint(source.Name, ":", pos.Line) != want {
			t.Errorf("%s is at %s:%s, not at %s", node.Print(100, false), source.Name, pos, want)
		}
	}
}

func TestImportIsNotReserved(t *testing.T) {
	if _, err := spec.Parse("m.qdl", []byte("var import: Real; theorem import: [import := 1] import > 0;")); err != nil {
		t.Error(err)
	}
}

func TestParseReadsNoLibrary(t *testing.T) {
	_, err := spec.Parse("m.qdl", []byte(`import "a.qdl"; theorem t: true;`))
	if err == nil || !strings.HasPrefix(err.Error(), "m.qdl:1:8: this text is read without its libraries") {
		t.Error(err)
	}
}

func TestMistakesOfImports(t *testing.T) {
	const both = "import \"a.qdl\";\nimport \"b.qdl\";"
	half := strings.Repeat(" ", spec.MaxSourceBytes/2)
	chain := folder{"m.qdl": `import "0.qdl";`}
	for i := range spec.MaxLibraries + 1 {
		chain[fmt.Sprint(i, ".qdl")] = fmt.Sprintf(`import "%d.qdl";`, i+1)
	}
	for want, files := range map[string]folder{
		"m.qdl:1:8: file does not exist":                    {"m.qdl": both},
		"m.qdl:1:8: this import closes a cycle":             {"m.qdl": `import "m.qdl";`},
		"b.qdl:1:8: this import closes a cycle: a.qdl":      {"m.qdl": both, "a.qdl": `import "b.qdl";`, "b.qdl": `import "a.qdl";`},
		`m.qdl:1:8: expected the relative path of a`:        {"m.qdl": `import "/a.qdl";`, "/a.qdl": ""},
		`m.qdl:1:8: expected the relative path of a libr`:   {"m.qdl": `import "a.txt";`, "a.txt": ""},
		`m.qdl:1:8: expected the relative path`:             {"m.qdl": `import a;`},
		"m.qdl:1:8: this path is never closed":              {"m.qdl": "import \"a.qdl;\ntheorem t: false; // \""},
		"m.qdl:1:8: this path is never closed, or holds":    {"m.qdl": `import "lib\a.qdl";`},
		"m.qdl:1:33: unexpected character":                  {"m.qdl": `theorem t: true; proof { import "} theorem u: false;" }`},
		"a.qdl:2:1: unexpected character":                   {"m.qdl": both, "a.qdl": "\n#"},
		"b.qdl:1:10: x is not declared":                     {"m.qdl": both, "a.qdl": "var x: Real;", "b.qdl": "pred p = x > 0;"},
		"m.qdl:2:8: C is declared twice, at a.qdl:1:6 and":  {"m.qdl": both, "a.qdl": "sort C;", "b.qdl": "sort C;"},
		"m.qdl:1:22: C is already declared, at a.qdl:2:6":   {"m.qdl": `import "a.qdl"; sort C;`, "a.qdl": "\nsort C;"},
		"a.qdl:1:10: this is the built-in sqrt":             {"m.qdl": both, "a.qdl": "func r = sqrt(2);", "b.qdl": "const sqrt(Real): Real;"},
		"m.qdl:2:8: limit exceeded: bytes of a model and":   {"m.qdl": both, "a.qdl": half, "b.qdl": half},
		"999.qdl:1:8: limit exceeded: libraries of a model": chain,
	} {
		if _, err := files.read(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheLimitOnWorkHoldsAcrossFiles(t *testing.T) {
	files := folder{"m.qdl": `import "a.qdl";`, "empty.qdl": ""}
	files["a.qdl"] = strings.Repeat("import \"empty.qdl\";\n", spec.MaxWork/150)
	if _, err := files.read(); err != nil {
		t.Fatal(err)
	}
	files["m.qdl"] += files["a.qdl"]
	if _, err := files.read(); err == nil || !strings.Contains(err.Error(), "limit exceeded: work") {
		t.Error(err)
	}
}

// Each file is told of the built-in names that its libraries use, so that it declares none of them.
func TestHandingOnTheUsesOfSqrtIsWork(t *testing.T) {
	const uses = 10_000
	for depth, exceeds := range map[int]bool{1: false, spec.MaxWork / uses: true} {
		files := folder{"m.qdl": `import "0.qdl";`}
		for i := range depth {
			files[fmt.Sprint(i, ".qdl")] = fmt.Sprintf(`import "%d.qdl";`, i+1)
		}
		files[fmt.Sprint(depth, ".qdl")] = "func sum = " + strings.Repeat("sqrt(2) + ", uses) + "0;"
		if _, err := files.read(); (err != nil) != exceeds || exceeds && !strings.Contains(err.Error(), "limit exceeded: work") {
			t.Errorf("through %d libraries: %v", depth, err)
		}
	}
}
