package checker

import (
	"strings"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/spec"
)

// Statement is a theorem as the checker decoded it, in .qdl.
type Statement struct {
	Name      string `json:"name"`
	Statement string `json:"statement"`
}

// String returns the theorem's declaration.
func (s Statement) String() string {
	return "theorem " + spec.Escape(s.Name) + ": " + s.Statement + ";\n"
}

// Statements prints the theorems of a certificate, and tests that the text, after the signature's
// declarations, parses back to them. So what an auditor reads is what was checked.
func Statements(c *cert.Certificate) ([]Statement, error) {
	var statements []Statement
	var text strings.Builder
	text.WriteString(c.Signature.String())
	printer := c.Signature.Printer(false)
	for _, t := range c.Theorems {
		printed, err := printer(t.Statement)
		if err == nil && text.Len()+len(printed) > spec.MaxSourceBytes {
			err = &spec.LimitError{Name: "bytes of the printed statements", Max: spec.MaxSourceBytes}
		}
		if err != nil {
			return nil, &Rejection{Theorem: t.Name, Violation: asViolation(err)}
		}
		statements = append(statements, Statement{t.Name, printed})
		text.WriteString(statements[len(statements)-1].String())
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
