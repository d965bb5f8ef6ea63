package lsp

import (
	"iter"
	"slices"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
	"github.com/qdl-prover/qdl/spec"
)

// declared is a name, with the file that it stands in.
type declared struct {
	outline.Name
	file fileID
	in   *text
}

// resolver finds what names stand for, during one request. It reads each file once. It follows the
// imports itself, since a mistake stops the parser before the later ones.
type resolver struct {
	open   documents
	texts  map[fileID]*text    // nil for one that cannot be read
	models map[fileID]fileID   // of the hints files
	scopes map[fileID][]fileID // the files whose names each sees, nearest first
}

func newResolver(open documents) *resolver {
	r := &resolver{open, map[fileID]*text{}, map[fileID]fileID{}, map[fileID][]fileID{}}
	for _, d := range slices.Backward(open) {
		if model, ok := open.modelOf(d); ok && model != d.id {
			r.models[d.id] = model
		}
	}
	return r
}

// textOf returns nil for a file that cannot be read, or has the format of another tool.
func (r *resolver) textOf(id fileID) *text {
	if _, known := r.texts[id]; !known && !isImported(string(id)) {
		r.texts[id], _ = r.open.read(id) // the diagnostics say why
	}
	return r.texts[id]
}

func (r *resolver) modelOf(id fileID) fileID {
	if model, ok := r.models[id]; ok {
		return model
	}
	return id
}

// scope returns a file, its model if it is a hints file, and all that they import.
func (r *resolver) scope(id fileID) []fileID {
	if files, known := r.scopes[id]; known {
		return files
	}
	files := slices.Compact([]fileID{id, r.modelOf(id)})
	for i := 0; i < len(files) && i <= spec.MaxLibraries; i++ {
		if r.textOf(files[i]) == nil {
			continue
		}
		for _, line := range r.textOf(files[i]).outline().Imports {
			if path, ok := files[i].imported(line.Path); ok && endsIn(path, ".qdl") && !slices.Contains(files, r.open.fileAt(path)) {
				files = append(files, r.open.fileAt(path))
			}
		}
	}
	r.scopes[id] = slices.DeleteFunc(files, func(id fileID) bool { return r.textOf(id) == nil })
	return r.scopes[id]
}

// fits reports whether a name can stand in a role. Theorems and labels have namespaces of their own.
func fits(kind outline.Kind, role outline.Role) bool {
	switch kind {
	case outline.Theorem, outline.Lemma:
		return role == outline.OfTheorem
	case outline.Sort, outline.Enum:
		return role == outline.OfSort || role == outline.Anything
	case outline.Label:
		return role == outline.OfLabel
	case outline.Defined:
		return role == outline.OfLabel || role == outline.Anything
	}
	return role == outline.Anything && kind != outline.Proof
}

// visible yields the names that fit at a place, nearest first.
func (r *resolver) visible(file fileID, offset int, role outline.Role) iter.Seq[declared] {
	return func(yield func(declared) bool) {
		for _, id := range r.scope(file) {
			t := r.textOf(id)
			var bound []outline.Name
			if id == file {
				bound = t.outline().Bound(offset)
			}
			for _, names := range [][]outline.Name{bound, t.outline().Declared} {
				for _, n := range names {
					if fits(n.Kind, role) && (role != outline.OfTheorem || id == r.modelOf(file)) && !yield(declared{n, id, t}) {
						return
					}
				}
			}
		}
	}
}

func (r *resolver) lookUp(file fileID, use outline.Use, name string) []declared {
	for n := range r.visible(file, use.At.Start, use.Role) {
		if n.Text == name {
			return []declared{n}
		}
	}
	return nil
}

// meanings returns the declarations that a word may stand for. Only a word of a script can have several.
// That may name a constant which the prover has called after a bound variable, or after a symbol, as it
// calls the old value of x x_1.
func (r *resolver) meanings(file fileID, use outline.Use) []declared {
	if use.Text == "" {
		return nil
	}
	if found := r.lookUp(file, use, use.Text); found != nil || !use.InScript || use.Role != outline.Anything {
		return found
	}
	binders := r.bindersOfGoal(file, use.At.Start)
	called := func(name string) []declared {
		return slices.DeleteFunc(slices.Clone(binders), func(n declared) bool { return n.Text != name })
	}
	if found := called(use.Text); len(found) > 0 || use.Stem() == use.Text {
		return found
	}
	symbols := slices.DeleteFunc(r.lookUp(file, use, use.Stem()), func(n declared) bool { return !n.Kind.IsSymbol() })
	return append(symbols, called(use.Stem())...)
}

// bindersOfGoal returns the bound variables that a goal may hold at a place of a script: those of the
// steps so far, of the theorem, and of all that these use.
func (r *resolver) bindersOfGoal(file fileID, offset int) (binders []declared) {
	own := r.textOf(file).outline().Around(offset)
	parts := []place{{file, outline.Span{Start: own.Whole.Start, End: offset}}}
	seen := map[place]bool{{file, own.At}: true}
	for ; len(parts) > 0; parts = parts[1:] {
		id, t := parts[0].file, r.textOf(parts[0].file)
		for _, n := range t.outline().Binders(parts[0].span) {
			binders = append(binders, declared{n, id, t})
		}
		for use := range t.outline().Uses(parts[0].span) {
			for _, n := range r.lookUp(id, use, use.Text) {
				if at := (place{n.file, n.At}); !seen[at] && (n.Kind.IsAbbreviation() || n.Kind.IsProvable()) {
					seen[at], parts = true, append(parts, place{n.file, n.in.outline().Statement(n.Name)})
				}
			}
		}
	}
	return binders
}
