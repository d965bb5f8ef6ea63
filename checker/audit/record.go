package audit

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/internal/promptly"
	"github.com/qdl-prover/qdl/spec"
)

// Record is the audit record of one certificate. It holds no time and no host.
type Record struct {
	File string `json:"file"`
	checker.Result

	Model       string `json:"model"`        // empty if no model was compared
	ModelSHA256 string `json:"model_sha256"` // likewise
	Checker     string `json:"checker"`      // its Version

	Libraries []Library `json:"libraries,omitempty"` // all that the model imports

	// The bytes that the digests are of.
	CertificateData []byte `json:"-"`
	ModelData       []byte `json:"-"`
}

// Library is a file that the model imports, directly or not.
type Library struct {
	File   string `json:"file"`
	SHA256 string `json:"sha256"`

	*spec.Library `json:"-"`
}

// Check checks the certificate in one file, against options.Spec if that is set. An error means
// that there is no verdict: a file is unreadable, the model ill-formed or a solver missing.
func Check(ctx context.Context, path string, options Options) (Record, error) {
	c := options.checker()
	defer c.Close()
	return options.check(ctx, c, pair{certificate: path, model: options.Spec})
}

// What a folder run passes over. They are never written.
var (
	errLibrary = errors.New("a library, with no theorem to check")
	errPayload = errors.New("the payload of a bundle; qdl check BUNDLE verifies it")
)

func (o Options) check(ctx context.Context, c *checker.Checker, p pair) (Record, error) {
	record := Record{File: p.certificate, Model: p.model, Checker: Version()}
	if p.payload {
		return record, errPayload
	}
	// Reading may take long, or wait for a pipe.
	in, finished := promptly.Run(ctx, func() input { return o.readPair(p, record) })
	if !finished {
		unread := record // the reading still has that
		unread.Result = checker.Refusal("the check was interrupted")
		unread.Verdict = checker.Undecided
		return unread, nil
	}
	if in.err != nil || p.uncertified {
		return in.record, in.err
	}
	var err error
	in.record.Result, err = c.Check(ctx, in.record.CertificateData, in.model)
	return in.record, err
}

// input is what has been read for one check.
type input struct {
	record Record
	model  *spec.File
	err    error
}

func (o Options) readPair(p pair, record Record) input {
	model, err := o.readModel(&record)
	if p.uncertified && err == nil && model.IsLibrary() {
		return input{record: record, err: errLibrary}
	}
	if p.uncertified { // whether it can be read or not
		record.Result = checker.Refusal("the model " + plain(p.model) + " has no certificate; make one with qdl prove")
		return input{record: record}
	}
	if err == nil && model != nil {
		model, err = model.Model()
	}
	if err == nil {
		record.CertificateData, err = read(p.certificate, cert.MaxBytes)
	}
	return input{record, model, err}
}

func (o Options) readModel(record *Record) (*spec.File, error) {
	if record.Model == "" {
		return nil, nil
	}
	data, err := read(record.Model, spec.MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	if len(data) > spec.MaxSourceBytes {
		return nil, fmt.Errorf("%s: %w", plain(record.Model), &spec.LimitError{Name: "bytes of a model", Max: spec.MaxSourceBytes})
	}
	record.ModelData, record.ModelSHA256 = data, fmt.Sprintf("%x", sha256.Sum256(data))
	if o.Load == nil {
		o.Load = load
	}
	model, err := o.Load(record.Model, data)
	if err != nil || model == nil { // any certificate would match no model
		return nil, cmp.Or(err, fmt.Errorf("%s has no theorem", plain(record.Model)))
	}
	for _, l := range model.Libraries {
		record.Libraries = append(record.Libraries, Library{l.Source.Name, fmt.Sprintf("%x", sha256.Sum256(l.Data)), l})
	}
	return model, nil
}

func load(path string, data []byte) (*spec.File, error) {
	return spec.Read(spec.NewSource(plain(path), data), Opener(path))
}

// ExitCode returns the code of a run that checks this certificate alone.
func (r Record) ExitCode() int {
	switch r.Verdict {
	case checker.Accepted:
		return ExitAccepted
	case checker.Rejected:
		return ExitRejected
	}
	return ExitUndecided
}

// String returns the record as text. Only that of an accepted certificate shows its theorems.
func (r Record) String() string {
	var text strings.Builder
	text.WriteString(plain(r.File) + ": " + string(r.Verdict) + "\n")
	field := func(name, value string) {
		if value != "" {
			text.WriteString(fmt.Sprintf("  %-8s", name) + value + "\n")
		}
	}
	field("reason", plain(r.Reason))
	if r.Rejection != nil {
		field("goal", r.Rejection.Sequent())
	}
	field("sha256", r.SHA256)
	if r.Model != "" {
		field("model", plain(r.Model)+", sha256 "+r.ModelSHA256)
	}
	for _, l := range r.Libraries {
		field("import", l.File+", sha256 "+l.SHA256)
	}
	confirmations := 0
	for _, use := range r.Solvers {
		confirmations += use.Confirmed
		field("solver", fmt.Sprintf("%s %s confirmed %d of %d calls", plain(use.Name), use.Version, use.Confirmed, r.OracleCalls))
	}
	if r.Verdict != checker.Accepted {
		return text.String()
	}
	if r.NoSolverTrusted {
		field("solver", "none: no solver was trusted")
	} else {
		field("trust", "this verdict rests on a solver, and solvers have confirmed false goals")
		field("hint", "qdl harden replaces the calls by witnesses, and with --no-oracle no solver is trusted")
	}
	if r.Quantified > 0 && confirmations < 2*r.OracleCalls {
		field("note", fmt.Sprintf("solvers err most on quantifiers, which %d of the calls have; ask a second one, as TRUST.md explains", r.Quantified))
	}
	if r.Model == "" {
		field("model", "none was compared: read the statements below")
	}
	field("proof", fmt.Sprintf("steps %d, oracle calls %d, witnesses %d", r.Steps, r.OracleCalls, r.Witnesses))
	text.WriteString("\n" + r.Declarations)
	for _, statement := range r.Theorems {
		text.WriteString(statement.String())
	}
	return text.String() + "\n"
}

// plain quotes a name with a line break or another control character, which could fake a verdict.
func plain(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) || r == '\uFFFD' }) {
		return strconv.Quote(name)
	}
	return name
}
