package advice

import (
	"fmt"
	"slices"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/spec"
)

// Reach finds claims such as [{x' = 1}] x >= 0 & x <= 1, whose last comparison seems to hold after
// the program and is about the state before it. It returns a note, as "line:column: message", for
// each theorem that has one. Parentheses around the modality show that this is meant.
func Reach(file *spec.File) map[string]string {
	notes := map[string]string{}
	var tokens []spec.Token
	for _, t := range file.Theorems {
		modality, connective := outreached(t.Statement)
		if modality == nil {
			continue
		}
		if tokens == nil {
			tokens, _ = file.Source.Tokens(0, len(file.Source.Text)) // it has been parsed
		}
		if adjoins(tokens, modality.Pos(), connective.Pos()) {
			notes[t.Name] = fmt.Sprintf("%s: what follows this %s speaks of the state before the program; "+
				"to claim it after the program, put parentheses around all that follows the modality", connective.Pos(), connective.Op().Spelling())
		}
	}
	return notes
}

// outreached returns a modality of a statement's conclusion, and the connective after it whose right
// operand has no program, yet reads what the modality writes. Both are nil if there is none.
func outreached(claim *spec.Node) (modality, connective *spec.Node) {
	for assumed := false; claim.Modal(); claim = claim.Kid(claim.Len() - 1) {
		switch op := claim.Op(); {
		case op == spec.Implies && !assumed:
			assumed = true
		case op == spec.And || op == spec.Or || op == spec.Implies:
			if modality, connective = inChain(claim); modality != nil {
				return modality, connective
			}
		case op != spec.Forall && !op.IsModality():
			return nil, nil
		}
	}
	return nil, nil
}

// inChain is outreached for the last modality of a chain such as p & [a] q & r | s.
func inChain(chain *spec.Node) (modality, connective *spec.Node) {
	var links []*spec.Node
	for ; slices.Contains([]spec.Op{spec.And, spec.Or, spec.Implies}, chain.Op()); chain = chain.Kid(0) {
		if chain.Kid(1).Modal() {
			chain = chain.Kid(1)
			break
		}
		links = append(links, chain)
	}
	if !chain.Op().IsModality() {
		return nil, nil
	}
	written := formula.Writes(chain.Kid(0))
	for _, link := range slices.Backward(links) {
		if formula.Mentions(link.Kid(1), written) {
			return chain, link
		}
	}
	return nil, nil
}

// adjoins reports whether a modality opens at one position, and neither its declaration nor a
// parenthesis around it ends before the other.
func adjoins(tokens []spec.Token, modality, connective spec.Pos) bool {
	start, found := slices.BinarySearchFunc(tokens, modality, func(t spec.Token, pos spec.Pos) int {
		return slices.Compare([]int32{t.Pos.Line, t.Pos.Column}, []int32{pos.Line, pos.Column})
	})
	if !found || tokens[start].Text != "[" && tokens[start].Text != "<" {
		return false
	}
	open := 0
	for _, t := range tokens[start:] {
		switch t.Text {
		case "(":
			open++
		case ")":
			open--
		case "theorem", "lemma", "pred":
			return false
		}
		if open < 0 || t.Pos == connective {
			return open >= 0
		}
	}
	return false
}
