// Package spec is the logic QdL: its syntax, sorts, binding and substitution, and the .qdl
// language that spells it. It is trusted.
//
// Terms, formulas and programs are all of type [Node]. A node is immutable and comes from a
// checking constructor, so a node without an error is well-sorted and well-formed. A constructor
// that is given bad parts returns a node that carries the error, and so does every node built on
// it: build a formula in one expression and ask [Node.Err] once.
//
// Bound variables are de Bruijn indices, so substitution cannot capture them. Each node has an
// [ID], a SHA-256 digest of its structure that leaves out bound names, hints and positions. Two
// nodes are the same up to those exactly when their IDs are equal. Traversals visit each distinct
// node once and charge a [Work], so no shared formula is ever unfolded.
package spec
