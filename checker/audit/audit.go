// Package audit is the check as a command: it reads certificates and their models, has package
// checker judge them, and prints the verdicts. It is trusted. Both qdl-check and qdl check are [Run].
package audit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime/debug"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// The exit codes. ExitUsage outranks ExitRejected, which outranks ExitUndecided.
const (
	ExitAccepted  = 0
	ExitRejected  = 1
	ExitUsage     = 2 // also a missing file, an ill-formed model or no solver
	ExitUndecided = 3
)

// Options are the flags of a check. The zero value asks Z3 on all cores, and prints text.
type Options struct {
	Spec      string        // the path of a model whose theorems each certificate must hold
	Solvers   []string      // "z3", "cvc5" or any SMT-LIB command; each must confirm each call
	AnySolver bool          // one confirmation is enough, if no solver refutes the call
	NoOracle  bool          // trust no solver: a certificate with an oracle call is undecided
	Timeout   time.Duration // for each search of a solver; 0 means 60 s
	Jobs      int           // calls at a time; 0 means the number of cores
	JSON      bool          // print each Record as a line of JSON

	// Load reads a model in place of spec.Read, and those of other tools too. The match with the
	// model then rests on it.
	Load func(path string, data []byte) (*spec.File, error)
}

func (o Options) checker() *checker.Checker {
	return checker.New(checker.Options{Solvers: o.Solvers, AnySolver: o.AnySolver, NoOracle: o.NoOracle, Timeout: o.Timeout, Jobs: o.Jobs})
}

// Version returns the release, and after a + the commit if the binary was built in a clone.
func Version() string {
	const release = "0.1.0"
	build := map[string]string{}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			build[setting.Key] = setting.Value
		}
	}
	switch {
	case build["vcs.revision"] == "":
		return release
	case build["vcs.modified"] == "true":
		return fmt.Sprintf("%s+%.12s.modified", release, build["vcs.revision"])
	}
	return fmt.Sprintf("%s+%.12s", release, build["vcs.revision"])
}

// Run checks certificates and folders of them, prints a verdict for each, and returns the exit code.
// When ctx ends the solvers are killed, and what is not finished is undecided.
func Run(ctx context.Context, paths []string, options Options, stdout, stderr io.Writer) int {
	r := run{options: options, stdout: stdout, stderr: stderr, codes: map[int]bool{}, imported: map[string]bool{}}
	switch {
	case len(paths) == 0:
		r.fail(errors.New("no certificate is named\nhint: give .qcert files or folders; --help has examples"))
		return ExitUsage
	case options.Timeout < 0 || options.Jobs < 0:
		r.fail(errors.New("--timeout and --jobs cannot be negative"))
		return ExitUsage
	}
	c := options.checker()
	defer c.Close()
	for _, path := range paths {
		r.checkPath(ctx, c, path)
		if ctx.Err() != nil { // what was not reached is not accepted
			r.codes[ExitUndecided] = true
			return r.exitCode()
		}
	}
	// Without this, a model that has lost its theorems would pass for a library.
	for _, l := range r.libraries {
		if !r.imported[l.ModelSHA256] {
			r.fail(fmt.Errorf("%s has no theorem, and no model of this run imports it\nhint: state a theorem, import it, or move it away", plain(l.Model)))
			break
		}
	}
	return r.exitCode()
}

// run is what one call of Run has met so far.
type run struct {
	options        Options
	stdout, stderr io.Writer
	codes          map[int]bool
	libraries      []Record        // those that were passed over
	imported       map[string]bool // by the models, as digests
}

func (r *run) fail(err error) {
	r.codes[ExitUsage] = true
	_, _ = io.WriteString(r.stderr, diagnostic(err)) // there is nowhere else to say it
}

func (r *run) exitCode() int {
	for _, code := range []int{ExitUsage, ExitRejected, ExitUndecided} {
		if r.codes[code] {
			return code
		}
	}
	return ExitAccepted
}

// checkPath checks a certificate, or all that a folder holds.
func (r *run) checkPath(ctx context.Context, c *checker.Checker, path string) {
	pairs, err := r.options.pairs(path)
	if err != nil {
		r.fail(err)
	}
	passedOver := 0
	for _, p := range pairs {
		record, err := r.options.check(ctx, c, p)
		if errors.Is(err, errLibrary) {
			r.libraries = append(r.libraries, record)
		}
		if errors.Is(err, errLibrary) || errors.Is(err, errPayload) {
			_, _ = fmt.Fprintf(r.stderr, "%s: passed over: %v\n", plain(p.model), err) // it is only a note
			passedOver++
			continue
		}
		r.report(record, err)
		if ctx.Err() != nil {
			return
		}
	}
	if passedOver > 0 && passedOver == len(pairs) {
		r.fail(fmt.Errorf("%s holds only libraries or bundles\nhint: name the folder of the models", plain(path)))
	}
}

// report prints the verdict of one check, or the error that stands in its place.
func (r *run) report(record Record, err error) {
	for _, l := range record.Libraries {
		r.imported[l.SHA256] = true
	}
	if err == nil {
		err = r.print(record)
	}
	if err != nil {
		r.fail(err)
	}
	r.codes[record.ExitCode()] = true
}

func (r *run) print(record Record) error {
	if !r.options.JSON {
		_, err := io.WriteString(r.stdout, record.String())
		return err
	}
	line, err := JSONLine(record)
	if err != nil {
		return err
	}
	_, err = io.WriteString(r.stdout, line)
	return err
}

// JSONLine returns a value as a line of JSON in which each control character is escaped.
func JSONLine(value any) (string, error) {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return unprintable.ReplaceAllStringFunc(line.String(), func(character string) (escaped string) {
		for _, unit := range utf16.Encode([]rune(character)) {
			escaped += fmt.Sprintf(`\u%04x`, unit)
		}
		return escaped
	}), err
}

// unprintable matches what JSON leaves raw and a terminal may obey. It is never written.
var unprintable = regexp.MustCompile(`[\x7f-\x9f\p{Cf}]`)

func diagnostic(err error) string {
	if mistake, ok := errors.AsType[*spec.Error](err); ok {
		return mistake.Detail()
	}
	return "error: " + err.Error() + "\n"
}
