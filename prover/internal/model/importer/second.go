package importer

import (
	"cmp"
	"slices"

	"github.com/qdl-prover/qdl/spec"
)

// The second release, too, refused some entries of an archive that are read now. Its reading is that
// of today without them.

// learned is asked before the parser reads what both releases refused. It reports whether to go on.
func (p *parser) learned(feature string) bool {
	p.newer = cmp.Or(p.newer, unsupported(p.peek().pos, "%s, which the certificate's version of qdl refused", feature))
	return !p.first
}

// ReadSecond reads an archive as the second release did. It returns nil if that is no other reading,
// or has no entry.
func ReadSecond(name string, data []byte) *Model {
	source := spec.NewSource(name, data)
	if dialectOf(source) != keymaeraX {
		return nil
	}
	entries := secondReading(source, firstReading(source))
	if len(readByPosition(entries)) == 0 {
		return nil
	}
	model, _ := assemble(source, keymaeraX, entries) // nil if it refused the file
	return model
}

// secondReading returns the translated entries of an archive, or none if the second release read it as
// it is read now.
func secondReading(source spec.Source, first []*entry) []*entry {
	entries, _ := parse(source, keymaeraX) // none after a mistake of the file
	if !slices.ContainsFunc(entries, isNewer) {
		return nil
	}
	for _, e := range entries {
		e.trouble = cmp.Or(e.trouble, e.newer)
	}
	nameEntries(entries, first)
	translateAll(entries, keymaeraX)
	keepNames(entries, first)
	return entries
}

func isNewer(e *entry) bool { return e.newer != nil && e.trouble == nil }
