package spec

// Cost returns the tokens of a model plus the work of reading it, which are all that is limited.
func Cost(text string) (int, error) {
	p := parser{reading: &reading{open: noImports}, source: Source{Text: text}, file: &File{names: map[string]meaning{}}}
	if p.declarations(0, len(text), 0); p.err != nil {
		return 0, p.err
	}
	return p.length + p.work.Spent(), nil
}
