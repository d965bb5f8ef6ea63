package checker

import (
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// assign is [:=], ⟨:=⟩ and [:] at once, for an assignment A that is injective by form.
// It has exactly one run, so box and diamond agree.
//
//	[A]p ↔ ⟨A⟩p ↔ p with each f(e) that A writes replaced by its new value
func assign(s *step, f *spec.Node) (*spec.Node, error) {
	statement, p, err := modality(f, spec.Assign)
	if err != nil {
		return nil, err
	}
	u, err := injectiveUpdate(s.work, statement)
	if err != nil {
		return nil, err
	}
	return u.push(p), nil
}

// forward runs an assignment A that is injective by form, on either side and in either modality.
// For each symbol f that it writes, a new symbol f₀ keeps the old value.
//
//	Γ₀, ∀u f(u) = what A₀ gives f₀(u) ⊢ p, Δ₀
//	─────────────────────────────────────────
//	               Γ ⊢ [A]p, Δ
//
// The subscript renames f to f₀. It reaches the arguments on A's left too, or
// [next(next(c)) := d] next(next(c)) = d would follow.
func forward(s *step) ([]Sequent, error) {
	statement, p, err := modality(s.formula, spec.Assign)
	if err != nil {
		return nil, err
	}
	written := s.work.Writes(statement).List()
	if err := s.copies(written, s.Symbols); err != nil {
		return nil, err
	}
	u, err := injectiveUpdate(s.work, s.work.Rename(statement, written, s.Symbols))
	if err != nil {
		return nil, err
	}
	premise := s.renameContext(written, s.Symbols, p)
	var definitions []*spec.Node
	for k, f := range written {
		old := s.apply(s.Symbols[k], s.variables(parameters(f))...)
		definitions = append(definitions, s.definition(f, u.at(old, old, old.Len())))
	}
	return []Sequent{premise.assume(definitions...)}, nil
}

// remember gives the present value of a symbol f a new name f₀ in the context, which makes what is
// known of it rigid. It is forward for f := f. The principal formula may stand on either side.
//
//	Γ₀, ∀u f(u) = f₀(u) ⊢ p, Δ₀
//	───────────────────────────
//	         Γ ⊢ p, Δ
func remember(s *step) ([]Sequent, error) {
	from, to := s.Symbols[:1], s.Symbols[1:]
	if err := s.copies(from, to); err != nil {
		return nil, err
	}
	old := s.apply(to[0], s.variables(parameters(from[0]))...)
	return []Sequent{s.renameContext(from, to, s.formula).assume(s.definition(from[0], old))}, nil
}

// copies checks that there is a new symbol of the same type for each of the originals.
func (s *step) copies(originals, copies []*spec.Symbol) error {
	if len(originals) != len(copies) {
		return refuse(Arguments, "each written symbol needs one new symbol")
	}
	for k, f := range originals {
		a, b := f.Declaration(), copies[k].Declaration()
		if a.Result != b.Result || !slices.Equal(a.Params, b.Params) || a.Var != b.Var {
			return refuse(WellFormed, "the new symbol has another type than "+spec.Escape(a.Name))
		}
	}
	return s.fresh(copies...)
}

// renameContext renames symbols in the context, and puts a formula in place of the principal one.
func (s *step) renameContext(from, to []*spec.Symbol, principal *spec.Node) Sequent {
	blank := s.goal.replace(s.at, s.of(spec.True))
	renamed, set := Sequent{blank.Antecedent(), blank.Succedent()}, spec.SymbolsOf(from...)
	for _, side := range [][]*spec.Node{renamed.left, renamed.right} {
		for k, f := range side {
			if set.MayOccur(f) {
				side[k] = s.work.Rename(f, from, to)
			}
		}
	}
	return renamed.replace(s.at, principal)
}

// definition returns ∀u f(u) = value, or with ↔ for a flag. The value stands under f's parameters.
func (b builder) definition(f *spec.Symbol, value *spec.Node) *spec.Node {
	binders, equals := parameters(f), spec.Eq
	if value.Sort() == spec.Formula {
		equals = spec.Iff
	}
	return b.over(spec.Forall, binders, b.of(equals, b.apply(f, b.variables(binders)...), value))
}
