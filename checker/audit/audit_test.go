package audit_test

import (
	"context"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/spec"
)

// files holds the text of each file by its path. A text that begins with "-> " makes a link.
type files map[string]string

func vector(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../../testdata/vectors/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// enter makes a folder with the files, and goes there.
func enter(t *testing.T, all ...files) {
	t.Helper()
	tree := fstest.MapFS{}
	for _, some := range all {
		for path, text := range some {
			tree[path] = &fstest.MapFile{Data: []byte(text)}
			if target, isLink := strings.CutPrefix(text, "-> "); isLink {
				tree[path] = &fstest.MapFile{Data: []byte(target), Mode: fs.ModeSymlink}
			}
		}
	}
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", tree); err != nil {
		t.Fatal(err)
	}
}

func TestARunSaysWhatItFound(t *testing.T) {
	model, proof := vector(t, "accepted-witness.qdl"), vector(t, "accepted-witness.qcert")
	const library = "func unused = 1;"
	importing := func(path string) string { return `import "` + path + `";` + model }
	noModel := func(string, []byte) (*spec.File, error) { return nil, nil }
	onlyQDL := spec.Parse
	failing := func(string, []byte) (*spec.File, error) { return new(spec.File), fs.ErrInvalid }
	for name, c := range map[string]struct {
		paths   string
		files   files // beside p/a.qdl and its certificate
		options audit.Options
		code    int
		output  string // a pattern
	}{
		"a folder":               {paths: "p", output: `accepted(?s:.*)model +p/a.qdl(?s:.*)no solver was trusted`},
		"a solver's verdict":     {paths: "o.qcert", files: files{"o.qcert": vector(t, "accepted-oracle.qcert")}, output: "rests on a solver"},
		"no name":                {code: 2, output: "no certificate is named"},
		"a negative time":        {paths: "p", options: audit.Options{Timeout: -1}, code: 2, output: "cannot be negative"},
		"negative jobs":          {paths: "p", options: audit.Options{Jobs: -1}, code: 2, output: "cannot be negative"},
		"a missing file":         {paths: "none.qcert", code: 2, output: "cannot read none.qcert: no such"},
		"a named model":          {paths: "p/a.qdl", code: 2, output: "is a model, not a certificate"},
		"a folder and a model":   {paths: "p", options: audit.Options{Spec: "p/a.qdl"}, code: 2, output: "drop --spec"},
		"a folder as the model":  {paths: "p/a.qcert", options: audit.Options{Spec: "p"}, code: 2, output: "cannot read p: is a directory"},
		"a loader with no model": {paths: "p", options: audit.Options{Load: noModel}, code: 2, output: "has no theorem"},
		"a loader that fails":    {paths: "p", options: audit.Options{Load: failing}, code: 2, output: "invalid argument"},
		"an empty folder":        {paths: "q", files: files{"q/notes.txt": ""}, code: 2, output: "holds no model"},
		"a stale certificate":    {paths: "p", files: files{"p/a.qdl": "theorem t: false;"}, code: 1, output: `rejected\n(  (reason|sha256|model) .*\n)+\z`},
		"a lone certificate":     {paths: "p", files: files{"p/b.qcert": "junk"}, code: 1, output: "b.qcert: rejected"},
		"no certificate":         {paths: "p", files: files{"p/b.qdl": model}, code: 1, output: "b.qdl has no certificate"},
		"none for another form":  {paths: "p", files: files{"p/b.kyx": ""}, code: 1, output: "b.kyx has no certificate"},
		"a translated original":  {paths: "p", files: files{"p/a.kya": "junk"}, options: audit.Options{Load: onlyQDL}, output: "a.qcert: accepted"},
		"a namesake in .kyx":     {paths: "p", files: files{"p/a.kyx": "junk"}, options: audit.Options{Load: onlyQDL}, code: 2, output: "a.kyx:1:1"},
		"an original alone":      {paths: "p", files: files{"p/b.kya": "junk", "p/b.qcert": proof}, options: audit.Options{Load: onlyQDL}, code: 2, output: "b.kya:1:1"},
		"one beside a library":   {paths: "p", files: files{"p/b.kya": "", "p/b.qdl": library, "p/a.qdl": importing("b.qdl")}, code: 1, output: "b.kya has no certificate"},
		"an ill-formed model":    {paths: "p", files: files{"p/a.qdl": "theorem"}, code: 2, output: "a.qdl:1:1: expected"},
		"a model too long":       {paths: "p", files: files{"p/a.qdl": strings.Repeat(" ", spec.MaxSourceBytes+1)}, code: 2, output: "error: p/a.qdl: .*bytes of a model"},
		"theorems deleted":       {paths: "p", files: files{"p/a.qdl": library}, code: 2, output: "the file has no theorem"},
		"with the certificate":   {paths: "p", files: files{"p/b.qdl": library}, code: 2, output: "no model of this run imports it"},
		"a library":              {paths: "p", files: files{"p/b.qdl": library, "p/a.qdl": importing("b.qdl")}, output: "b.qdl: passed over"},
		"only a library":         {paths: "q", files: files{"q/b.qdl": library}, code: 2, output: "holds only libraries"},
		"a missing library":      {paths: "p", files: files{"p/a.qdl": importing("none.qdl")}, code: 2, output: "cannot read p/none.qdl: no such"},
		"a folder as a library":  {paths: "p", files: files{"q.qdl/x": "", "p/a.qdl": importing("../q.qdl")}, code: 2, output: "not a regular file"},
		"a broken link":          {paths: "p", files: files{"p/more": "-> none"}, code: 2, output: "cannot read p/more"},
		"a link to a device":     {paths: "p", files: files{"p/b.qdl": "-> " + os.DevNull}, code: 2, output: "not a regular file"},
		"up from a link":         {paths: "p/link/..", files: files{"p/link": "-> ../q/r", "q/r/b.qdl": model}, code: 1, output: "q/r/b.qdl has no certificate"},
		"a bundle":               {paths: "p", files: files{"p/bagit.txt": "", "p/data/proof.qcert": proof, "p/data/model.qdl": model}, output: "p/data: passed over"},
		"a bag of other things":  {paths: "p", files: files{"p/bagit.txt": "", "p/data/model.qdl": model}, code: 1, output: "has no certificate"},
		"no bag":                 {paths: "p", files: files{"p/data/proof.qcert": "junk"}, code: 1, output: "proof.qcert: rejected"},
		"no payload":             {paths: "p", files: files{"p/bagit.txt": "", "p/more/proof.qcert": "junk"}, code: 1, output: "proof.qcert: rejected"},
		"a name in JSON":         {paths: "\x7f\u202e.qcert", files: files{"\x7f\u202e.qcert": proof}, options: audit.Options{JSON: true}, output: `"\\u007f\\u202e.qcert"`},
	} {
		t.Run(name, func(t *testing.T) {
			enter(t, files{"p/a.qdl": model, "p/a.qcert": proof}, c.files)
			var output strings.Builder
			code := audit.Run(t.Context(), strings.Fields(c.paths), c.options, &output, &output)
			if code != c.code || !regexp.MustCompile(c.output).MatchString(output.String()) || strings.Count(output.String(), ": accepted") > 1 {
				t.Errorf("the exit code is %d, and the output:\n%s", code, &output)
			}
		})
	}
}

func TestAnInterruptedRunGoesNoFurther(t *testing.T) {
	enter(t, files{"a.qcert": vector(t, "accepted-witness.qcert"), "b.qcert": "junk"})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var output strings.Builder
	if code := audit.Run(ctx, []string{"."}, audit.Options{}, &output, &output); code != audit.ExitUndecided || strings.Contains(output.String(), "b.qcert") {
		t.Errorf("the exit code is %d, and the output:\n%s", code, &output)
	}
	output.Reset()
	code := audit.Run(ctx, []string{"a.qcert", "b.qcert", "missing.qcert"}, audit.Options{}, &output, &output)
	if text := output.String(); code != audit.ExitUndecided || !strings.Contains(text, "a.qcert") || strings.Contains(text, "b.qcert") || strings.Contains(text, "missing") {
		t.Errorf("with files named, the exit code is %d, and the output:\n%s", code, text)
	}
}

// Permissions do not stop every user, but a path that is too long does.
func TestAFolderThatCannotBeReadIsAnError(t *testing.T) {
	deep := strings.Repeat(strings.Repeat("d", 200)+"/", 12)
	enter(t, files{deep + "a.qcert": vector(t, "accepted-witness.qcert"), "link": "-> " + deep})
	if err := os.MkdirAll("link/"+deep, 0o700); err != nil {
		t.Fatal(err)
	}
	var output strings.Builder
	if code := audit.Run(t.Context(), []string{"link"}, audit.Options{}, &output, &output); code != audit.ExitUsage || !strings.Contains(output.String(), "cannot read link/d") {
		t.Errorf("the exit code is %d, and the output:\n%s", code, &output)
	}
}

func TestAnInterruptEndsARunThatIsStillReading(t *testing.T) {
	enter(t, files{"m.qdl": vector(t, "accepted-loop.qdl"), "m.qcert": vector(t, "accepted-loop.qcert")})
	ctx, interrupt := context.WithCancel(t.Context())
	stuck := func(string, []byte) (*spec.File, error) {
		interrupt()
		<-t.Context().Done()
		return nil, fs.ErrClosed
	}
	var out strings.Builder
	code := audit.Run(ctx, []string{"m.qcert"}, audit.Options{Spec: "m.qdl", Load: stuck}, &out, &out)
	if code != audit.ExitUndecided || !strings.Contains(out.String(), "interrupted") {
		t.Errorf("exit code %d, after %s", code, out.String())
	}
}
