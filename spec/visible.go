package spec

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// What an auditor sees must be what is read. This file refuses the characters that show as nothing,
// or that reorder a line, in each place where they could make a model look like another.

// The characters of Unicode's bidirectional algorithm.
const (
	overrides    = "\u202d\u202e"
	embeddings   = "\u202a\u202b"
	endEmbedding = '\u202c'
	isolates     = "\u2066\u2067\u2068"
	endIsolate   = '\u2069'
	leftToRight  = '\u200e'
	leftwards    = "\u061c\u070f\u200f" // the marks that act as a right-to-left letter
)

const (
	ignored      = "\u200b\ufeff"   // they are passed over between tokens
	erasing      = "\b\x1b\u009b"   // a terminal takes back or hides text for them
	maybeEnds    = "\v\f\u0085"     // some editors end a line there, and the lexer does not
	strayEnds    = "\r\u2028\u2029" // the lexer ends a line there, and some editors do not
	narrowSpaces = "\u2006\u2009\u200a\u202f"
	stars        = "*∗⁎＊✱﹡⁕✲✳✻⚹꘎٭𐌟"
	slashes      = "/∕⁄／⧸╱⟋᜵〳ノ丿⼃㇓Ⳇ𝈺🙼"
)

// characterNames is never written.
var characterNames = map[rune]string{
	'\b': "backspace", '\v': "vertical tab", '\f': "form feed", '\r': "carriage return", 0x1b: "escape",
	0x85: "next line", 0xad: "soft hyphen", 0x61c: "Arabic letter mark", 0x3164: "Hangul filler",
	0x200b: "zero-width space", 0x200c: "zero-width non-joiner", 0x200d: "zero-width joiner",
	0x200e: "left-to-right mark", 0x200f: "right-to-left mark",
	0x2028: "line separator", 0x2029: "paragraph separator",
	0x202a: "left-to-right embedding", 0x202b: "right-to-left embedding", 0x202c: "pop directional formatting",
	0x202d: "left-to-right override", 0x202e: "right-to-left override", 0x2060: "word joiner",
	0x2066: "left-to-right isolate", 0x2067: "right-to-left isolate", 0x2068: "first strong isolate",
	0x2069: "pop directional isolate", 0xfeff: "byte-order mark",
}

// isInvisible reports whether Unicode tells programs to show nothing for the character.
func isInvisible(r rune) bool {
	return r >= utf8.RuneSelf && unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// mayVanish reports whether its neighbours may seem to touch.
func mayVanish(r rune) bool {
	if unicode.IsControl(r) {
		return r != '\t' && r != '\n'
	}
	joinsSyllable := 0x1160 <= r && r <= 0x11ff || 0xd7b0 <= r && r <= 0xd7ff // a terminal gives these no cell
	return isInvisible(r) || unicode.Is(unicode.Mn, r) || joinsSyllable || strings.ContainsRune(narrowSpaces+"\ufffc", r)
}

func isRightToLeft(r rune) bool {
	return unicode.IsLetter(r) && unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Syriac, unicode.Thaana, unicode.Nko, unicode.Adlam)
}

// misleading returns the error for the character at a byte offset.
func (s Source) misleading(offset int, harm, hint string) error {
	r, _ := utf8.DecodeRuneInString(s.Text[offset:])
	character := fmt.Sprintf("%U", r)
	if name, ok := characterNames[r]; ok {
		character += " (" + name + ")"
	}
	l := lexer{source: s, end: offset, pos: Pos{1, 1}}
	l.advance(offset)
	return &Error{s, l.pos, "the character " + character + " " + harm, hint}
}

// CheckVisible checks a comment or string, which lies between two byte offsets with its delimiters.
// It refuses each character that could make the text look other than it is read, and keeps those
// that scripts and emoji need. The error is an *Error.
func (s Source) CheckVisible(start, end int) error {
	end = max(min(end, len(s.Text)), 0)
	start = max(min(start, end), 0)
	text := s.Text[start:end]
	if at := strings.IndexAny(text, overrides+erasing); at >= 0 {
		return s.misleading(start+at, "can reorder or hide the text around it", "delete it")
	}
	if strings.HasPrefix(text, "//") {
		return s.checkLineComment(start, text)
	}
	if strings.HasPrefix(text, "/*") {
		start, text = start+2, strings.TrimSuffix(text[2:], "*/")
		if at := falseEnd(text); at >= 0 {
			return s.misleading(start+at, "makes this look like the end of the comment, which it is not", "write a plain */, or put a space between the two")
		}
	}
	for line := range strings.Lines(text) {
		if err := s.checkDirections(start, line); err != nil {
			return err
		}
		if at := turnedEnd(line); at >= 0 {
			return s.misleading(start+at, "could make the * and / of this line look like the end of a comment", "delete it, or make the line a // comment")
		}
		if at := spillsOver(line, s.Text[end:]); at >= 0 && !strings.HasSuffix(line, "\n") {
			return s.misleading(start+at, "can reorder the text after this comment or string", "start a new line for that text")
		}
		start += len(line)
	}
	return nil
}

func (s Source) checkLineComment(start int, text string) error {
	if at := strings.IndexAny(strings.TrimSpace(text), maybeEnds); at >= 0 {
		return s.misleading(start+at, "is one that some editors show as a line end, but it does not end this comment", "put a line end or a space for it")
	}
	if at := strings.IndexAny(text, strayEnds); at >= 0 {
		return s.misleading(start+at, "ends this comment, but some editors show it as no line end", "end the line as the other lines of the file end")
	}
	return s.checkDirections(start, text)
}

// checkDirections requires that a line closes each embedding and isolate that it opens, and no other.
func (s Source) checkDirections(start int, line string) error {
	type opened struct {
		at     int
		closer rune
	}
	var open []opened
	for at, r := range line {
		switch {
		case r < utf8.RuneSelf:
		case strings.ContainsRune(embeddings, r):
			open = append(open, opened{at, endEmbedding})
		case strings.ContainsRune(isolates, r):
			open = append(open, opened{at, endIsolate})
		case len(open) > 0 && r == open[len(open)-1].closer:
			open = open[:len(open)-1]
		case r == endEmbedding || r == endIsolate:
			return s.misleading(start+at, "closes no change of direction in this line", "delete it")
		}
	}
	if len(open) > 0 {
		return s.misleading(start+open[0].at, "changes the direction of the text, and this line of the comment or string does not close it", "delete it")
	}
	return nil
}

// falseEnd finds a star and a slash that seem to touch. It returns the offset of the first character
// by which they differ from */, or -1.
func falseEnd(text string) int {
	star := -1 // the offset of the last character that shows, if it is a star
	for at, r := range text {
		switch {
		case star >= 0 && strings.ContainsRune(slashes, r):
			if text[star] == '*' {
				return star + 1
			}
			return star
		case strings.ContainsRune(stars, r):
			star = at
		case star >= 0 && !mayVanish(r):
			star = -1
		}
	}
	return -1
}

// turnedEnd finds what could bring a star and a slash together when a line is reordered: from right to
// left, /* shows as */. It returns the offset of a character that turns the direction, or -1.
func turnedEnd(line string) int {
	if !strings.ContainsAny(strings.TrimPrefix(strings.TrimSpace(line), "* "), stars) || !strings.ContainsAny(line, slashes) {
		return -1
	}
	turn, letter := -1, -1 // the last control since a character that shows; the last letter, if it runs leftwards
	afterSign := false     // that character is a star or a slash
	for at, r := range line {
		switch {
		case unicode.Is(unicode.Bidi_Control, r) || strings.ContainsRune(leftwards, r):
			turn = at
		case mayVanish(r):
		case strings.ContainsRune(stars+slashes, r):
			if afterSign && letter >= 0 {
				return letter
			}
			afterSign = true
		case isRightToLeft(r):
			turn, letter, afterSign = -1, at, false
		case unicode.IsLetter(r):
			turn, letter, afterSign = -1, -1, false
		default:
			turn, afterSign = -1, false
		}
		if turn >= 0 && afterSign {
			return turn
		}
	}
	return -1
}

// spillsOver returns the offset of a character that leaves a line running from right to left, and
// that could so reorder the text after it; or -1. A letter does that to numbers only.
func spillsOver(line, after string) int {
	mark, letter := -1, -1
	for at, r := range line {
		switch {
		case isRightToLeft(r):
			mark, letter = -1, at
		case unicode.IsLetter(r) || r == leftToRight:
			mark, letter = -1, -1
		case letter < 0 && (strings.ContainsRune(leftwards, r) || r == endEmbedding):
			mark = at
		}
	}
	if mark >= 0 && !endsLine(after) {
		return mark
	}
	if letter < 0 {
		return -1
	}
	next := strings.IndexFunc(after, func(r rune) bool { return r == '\n' || isDigit(r) || unicode.IsLetter(r) })
	if next >= 0 && isDigit(rune(after[next])) {
		return letter
	}
	return -1
}

func endsLine(text string) bool {
	text = strings.TrimLeft(text, " \t")
	return text == "" || text[0] == '\n'
}

// checkWhole refuses an ignored character after a token, if the text without it starts with a longer
// token or with a comment.
func (l *lexer) checkWhole(t Token) error {
	after := strings.TrimLeft(l.rest(), ignored)
	if len(after) == len(l.rest()) || t.Kind == TokenScript || t.Kind == TokenPath {
		return nil
	}
	seen := l.source.Text[t.Start:t.End] + after[:min(len(after), len(`\u{10ffff}`))]
	probe := lexer{source: Source{Text: seen}, end: len(seen)}
	comment := probe.at("//") || probe.at("/*")
	if _, _, err := probe.token(); err != nil || comment || probe.offset != t.End-t.Start {
		return l.source.misleading(t.End, "splits what looks like one word or sign", "delete it, or put a space for it")
	}
	return nil
}
