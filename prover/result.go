package prover

import (
	"cmp"

	"github.com/qdl-prover/qdl/prover/internal/refute"
	"github.com/qdl-prover/qdl/spec"
)

// Status is the outcome for one theorem.
type Status string

// The outcomes.
const (
	Proved      Status = "proved"      // the checker has accepted its proof
	Refuted     Status = "refuted"     // a counterexample was replayed exactly
	Unknown     Status = "unknown"     // neither
	Unsupported Status = "unsupported" // an imported entry has a feature that QdL lacks
)

// Result is the outcome for a model.
type Result struct {
	Theorems []Theorem // the chosen ones, in the model's order

	// Certificate holds those that are proved and the theorems that they use. It is nil if there
	// are none. The checker has accepted these very bytes.
	Certificate []byte

	// Kept names the theorems that were not chosen, and whose earlier proofs are in the certificate.
	Kept []string
}

// Position is a place in the model. Lines and columns count from 1; 0 is no place.
type Position struct {
	Line   int `json:"line"`
	Column int `json:"column"`

	Library string `json:"library,omitempty"` // the imported file that it lies in; "" for the model's own
}

// In returns the name of the file that the position lies in, given that of the model.
func (p Position) In(model string) string { return cmp.Or(p.Library, model) }

// positionOf keeps the numbering of spec, until Model.locate has seen the outcome.
func positionOf(pos spec.Pos) Position { return Position{Line: int(pos.Line), Column: int(pos.Column)} }

// Theorem is the outcome for one theorem. Its JSON is a line of qdl prove --json.
type Theorem struct {
	File        string  `json:"file"`
	Name        string  `json:"theorem"`
	Status      Status  `json:"status"`
	Seconds     float64 `json:"seconds"`
	Steps       int     `json:"steps"`
	OracleCalls int     `json:"oracle_calls"`
	Witnesses   int     `json:"witnesses"`
	Reused      bool    `json:"reused"` // its proof comes from an earlier certificate
	Position

	Title  string `json:"title,omitempty"`  // its name in an imported file, if that differs
	Reason string `json:"reason,omitempty"` // why it is unknown or unsupported

	// Counterexample is confirmed if the theorem is refuted, and else a candidate.
	Counterexample *Counterexample `json:"counterexample,omitempty"`

	Goals      []Goal    `json:"open_goals,omitempty"`
	Invariants []Note    `json:"found_invariants,omitempty"` // each a hint to paste at its loop
	Warnings   []Warning `json:"warnings,omitempty"`
	Notes      []string  `json:"import_notes,omitempty"`

	// PartialInvariants are like Invariants, for an unknown theorem. Each is proved to be one, but is too
	// weak for the claim.
	PartialInvariants []Note `json:"partial_invariants,omitempty"`

	// Faults are the invariants that fail, although the theorem may be true.
	Faults []Fault `json:"invariant_faults,omitempty"`

	// Searched says how far the search for a counterexample got, if the theorem is unknown. It did
	// not try all runs of that size.
	Searched *Extent `json:"searched,omitempty"`

	Trace []*Span `json:"trace,omitempty"` // if the request asks for it; the slowest first
}

// Counterexample is an initial state and a run that make a formula false. It has the methods
// String, for a table, and Plot, for SVG; docs/failures.md lists its fields.
type Counterexample = refute.Counterexample

// Note is a text about a place in the model.
type Note struct {
	Position
	Text string `json:"text"`
}

// Goal is a sequent that the search left open.
type Goal struct {
	Reason  string   `json:"reason"`
	Origin  []Note   `json:"origin"` // the way to it, from the theorem on
	Assumed []string `json:"assumed"`
	Shown   []string `json:"shown"` // one of these was to be shown

	FiniteModel *FiniteModel `json:"finite_model,omitempty"`
}

// FiniteModel is a state in which an open goal would be false if its sorts had only a few objects.
// It is not replayed. Where no fact or assumed definition speaks, a flag is false, a real is 0, and
// any other term is the first object or value of its sort.
type FiniteModel struct {
	Objects map[string][]string `json:"objects"` // by sort; they are all different
	Facts   []string            `json:"facts"`   // true flags and equations, sorted
}

// Fault says how an invariant fails, and from which state.
type Fault struct {
	Note
	Counterexample *Counterexample `json:"counterexample"`

	Conjunct *Note    `json:"conjunct,omitempty"` // the one that is false at the end
	Branches []Note   `json:"branches,omitempty"` // that the run takes, in order
	States   []Change `json:"states"`
}

// Change is one value of the state before and after a run: Symbol, Args, Before and After.
type Change = refute.Change

// Extent is the size of a search for a counterexample: the Rounds of a loop, and the named Objects
// of each sort. Either is 0 if the theorem has none.
type Extent = refute.Extent

// Warning says that a theorem may mean less than it seems to. Its kind is
// "contradictory-assumptions", "never-runs", "unguarded-division" or "unguarded-sqrt".
type Warning struct {
	Note
	Kind string `json:"kind"`
}
