package importer

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qdl-prover/qdl/spec"
)

// What an auditor sees must be what is read. spec knows what a comment or string may hold. Between
// them a character that shows as nothing is legal only as a space that splits nothing.

// unseenSpaces are passed over between tokens, though they may take up no room.
const unseenSpaces = "\u200b\ufeff\v\f\u0085"

func isUnseen(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsControl(r) && r != '\t' && r != '\n'
	}
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// checkComment checks the comment or string between two byte offsets.
func checkComment(text string, start, end int) *problem {
	if refusal, refused := errors.AsType[*spec.Error](spec.Source{Text: text}.CheckVisible(start, end)); refused {
		return mistake(refusal.Pos, refusal.Hint, "%s", refusal.Message)
	}
	return nil
}

// checkToken checks the token that starts at a byte offset, and the unseen spaces after it.
func checkToken(text string, start int, t token, language dialect) *problem {
	end := start + len(t.raw)
	refuse := func(offset int, harm string) *problem {
		r, _ := utf8.DecodeRuneInString(text[offset:])
		return mistake(advanced(t.pos, text[start:offset]), "delete it", "the character %U %s", r, harm)
	}
	if t.kind == stringToken {
		if at := hiddenEscape(t.raw); at >= 0 {
			return refuse(start+at, "is invisible, and hides whether this backslash escapes a quote")
		}
		return checkComment(text, start, end)
	}
	if t.raw == "\x00" {
		return notText(t.pos)
	}
	if at := strings.IndexFunc(t.raw, isUnseen); at >= 0 {
		return refuse(start+at, "is invisible, and may stand in a comment or string only")
	}
	after := strings.TrimLeft(text[end:], unseenSpaces)
	if len(after) == len(text[end:]) {
		return nil
	}
	const reach = 8 // more bytes than any sign needs
	if seen := t.raw + after[:min(len(after), reach)]; scan(seen, language).raw != t.raw || opensComment(seen) {
		return refuse(end, "is invisible, and splits what looks like one word or sign")
	}
	return nil
}

// hiddenEscape returns the offset of an unseen character that follows a backslash, or -1.
func hiddenEscape(quoted string) int {
	for at, r := range quoted {
		if at > 0 && quoted[at-1] == '\\' && isUnseen(r) {
			return at
		}
	}
	return -1
}

func opensComment(text string) bool {
	return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*")
}

func notText(pos spec.Pos) *problem {
	return mistake(pos, "save the file as UTF-8", "this is not UTF-8 or UTF-16 text")
}
