package checker

import (
	"cmp"
	"strings"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// width is about the length of the lines of a theorem.
const width = 100

// Statement is a theorem as the checker decoded it, in .qdl.
type Statement struct {
	Name      string `json:"name"`
	Statement string `json:"statement"` // on one line
	Layout    string `json:"-"`         // the same on indented lines, if it needs more than one
}

// String returns the theorem's declaration.
func (s Statement) String() string {
	return "theorem " + spec.Escape(s.Name) + ":" + cmp.Or(s.Layout, " "+s.Statement) + ";\n"
}

// Statements prints the theorems of a certificate, and tests that the text, after the signature's
// declarations, parses back to them. So what an auditor reads is what was checked.
func Statements(c *cert.Certificate) ([]Statement, error) {
	_, flat := readBack(c, c.Signature.Layout(0), nil) // JSON shows this form, even of a long theorem
	if statements, err := readBack(c, c.Signature.Layout(0), c.Signature.Layout(width-2)); cmp.Or(flat, err) == nil {
		return statements, nil
	}
	// Indentation takes bytes and folding takes work, so near a limit only the plain text may fit.
	return readBack(c, c.Signature.Printer(false), nil)
}

func readBack(c *cert.Certificate, oneLine, indented func(*spec.Node) (string, error)) (statements []Statement, err error) {
	var text strings.Builder
	text.WriteString(c.Signature.String())
	for _, t := range c.Theorems {
		line, err := oneLine(t.Statement)
		s := Statement{Name: t.Name, Statement: line}
		if err == nil && indented != nil && len(s.String()) > width {
			s.Layout, err = indented(t.Statement)
			s.Layout = strings.ReplaceAll("\n"+s.Layout, "\n", "\n  ")
		}
		if err == nil && text.Len()+max(len(line), len(s.Layout)) > spec.MaxSourceBytes {
			err = &spec.LimitError{Name: "bytes of the printed statements", Max: spec.MaxSourceBytes}
		}
		if err != nil {
			return nil, &Rejection{Theorem: t.Name, Violation: asViolation(err)}
		}
		statements = append(statements, s)
		text.WriteString(s.String())
	}
	file, err := spec.Parse("statements", []byte(text.String()))
	if err != nil {
		return nil, refuse(ReadsBack, err.Error())
	}
	for i, t := range c.Theorems {
		if i >= len(file.Theorems) || !file.Theorems[i].Statement.Is(t.Statement) {
			return nil, &Rejection{Theorem: t.Name, Violation: &Violation{ReadsBack, "the statement prints as another", nil}}
		}
	}
	return statements, nil
}

// covers checks that each theorem of the model is in the certificate, up to bound names and hints.
// The ID of a statement includes the declarations of its symbols.
func covers(c *cert.Certificate, model *spec.File) error {
	certified := map[string]*spec.Node{}
	for _, t := range c.Theorems {
		certified[t.Name] = t.Statement
	}
	for _, t := range model.Theorems {
		statement, ok := certified[t.Name]
		if !ok {
			return &Rejection{Theorem: t.Name, Violation: &Violation{MatchesModel, "the model's theorem is not in the certificate", nil}}
		}
		if !statement.Is(t.Statement) {
			message := "the model states another theorem, or declares its symbols otherwise, so the certificate is stale; the model has"
			return &Rejection{Theorem: t.Name, Violation: &Violation{MatchesModel, message, []*spec.Node{t.Statement}}}
		}
	}
	return nil
}
