// Package docs embeds the pages that specify certificates, so that an archive can carry them.
package docs

import "embed"

//go:embed language.md calculus.md format.md limits.md
var pages embed.FS

// Specification returns the pages by their file names.
func Specification() map[string][]byte {
	texts := map[string][]byte{}
	entries, _ := pages.ReadDir(".") // what is embedded can be read
	for _, entry := range entries {
		texts[entry.Name()], _ = pages.ReadFile(entry.Name())
	}
	return texts
}
