package outline

import (
	"iter"
	"regexp"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

// Role says which names may stand at a place.
type Role uint8

// The roles.
const (
	None     Role = iota // in a comment or a path, or a word of the language of scripts
	Anything             // any name but that of a theorem
	OfSort
	OfTheorem
	OfLabel
	OfHint // after an @
)

// Use is a word that the cursor is in or just behind. Its text is empty if there is none yet.
type Use struct {
	Text string
	At   Span
	Role Role

	Number   int // of its token
	InScript bool
}

// counter matches what the prover adds to a name to make a new one. It is never written.
var counter = regexp.MustCompile(`_[0-9]+$`)

// Stem returns the name from which the prover may have made this word of a script, or else the word.
func (u Use) Stem() string {
	if !u.InScript {
		return u.Text
	}
	return counter.ReplaceAllString(u.Text, "")
}

// Use returns the word that is the token with a number, or the zero Use.
func (f *File) Use(number int) Use {
	if !f.is(number, spec.TokenName) {
		return Use{}
	}
	return f.UseAt(f.tokens[number].Start)
}

// Uses yields the names in a span.
func (f *File) Uses(s Span) iter.Seq[Use] {
	return func(yield func(Use) bool) {
		for i := f.from(s.Start); f.start(i) < s.End; i++ {
			if use := f.Use(i); use.Role != None && !yield(use) {
				return
			}
		}
	}
}

// UseAt returns the word at an offset.
func (f *File) UseAt(offset int) Use {
	use, i := Use{At: Span{offset, offset}, Role: Anything}, f.from(offset)
	for _, k := range []int{f.at(offset), f.at(offset - 1)} {
		if f.is(k, spec.TokenName) || f.is(k, spec.TokenFixed) && spec.IsName(strings.TrimPrefix(f.word(k), "@")+"_") {
			use.Text, use.At, i = f.word(k), f.span(k, k), k
			break
		}
	}
	use.Number, use.InScript = i, within(f.scripts, offset)
	role, fixed := f.roles[i]
	switch before := f.word(i - 1); {
	case fixed && use.Text != "":
		use.Role = role
	case use.Text == "" && (f.inComment(i, offset) || f.is(f.at(offset), spec.TokenPath)):
		use.Role = None
	case strings.HasPrefix(use.Text, "@"):
		use.Role = OfHint
	case strings.HasSuffix(f.text[:use.At.Start], "@"):
		use.Role = OfHint
		use.At.Start--
	case before == "on" && use.InScript:
		use.Role = OfLabel
	case before == "theorem" || before == "lemma" || before == "proof" || before == "(" && f.word(i-2) == "lemma":
		use.Role = OfTheorem
	case before == "new" || before == ":" && f.word(i-3) != "theorem" && f.word(i-3) != "lemma":
		use.Role = OfSort
	}
	return use
}

// inComment reports whether an offset lies in a comment before token i.
func (f *File) inComment(i, offset int) bool {
	start := 0
	if i > 0 {
		start = f.tokens[i-1].End
	}
	for rest := f.text[start:offset]; ; {
		_, comment, found := strings.Cut(rest, "/")
		if !found || comment == "" {
			return false
		}
		closer := "\n"
		if comment[0] == '*' {
			closer = "*/"
		}
		if _, rest, found = strings.Cut(comment[1:], closer); !found {
			return true
		}
	}
}
