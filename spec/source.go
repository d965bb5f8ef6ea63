package spec

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Pos is a place in a file. Lines and columns count from 1, columns in characters.
// The zero value is no place.
type Pos struct {
	Line, Column int32
}

func (p Pos) String() string { return fmt.Sprintf("%d:%d", p.Line, p.Column) }

// Source is the decoded text of a file.
type Source struct {
	Name string
	Text string // UTF-8, with \n at the ends of lines
}

// NewSource decodes a file in UTF-8 or UTF-16, with or without a byte-order mark, with any line
// ends. A byte of some other code page becomes U+FFFD, which only a comment may hold.
func NewSource(name string, data []byte) Source {
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var text []rune
	switch {
	case marked("\xff\xfe") || len(data) > 1 && data[0] != 0 && data[1] == 0:
		text = decodeUTF16(data, binary.LittleEndian)
	case marked("\xfe\xff") || len(data) > 1 && data[0] == 0 && data[1] != 0:
		text = decodeUTF16(data, binary.BigEndian)
	default:
		text = bytes.Runes(data)
	}
	return Source{name, withLineFeeds(strings.TrimLeft(string(text), "\ufeff"))}
}

// withLineFeeds puts \n for each line end. In a file with several kinds, a stray one between a //
// and more text is kept in front of its \n, for the lexer to refuse: that text may look like a comment.
func withLineFeeds(text string) string {
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n").Replace(text)
	if !strings.ContainsAny(text, strayEnds) {
		return text
	}
	var result strings.Builder
	first, _ := utf8.DecodeRuneInString(text[strings.IndexAny(text, strayEnds):])
	mixed := strings.ContainsAny(text, strings.ReplaceAll("\n"+strayEnds, string(first), ""))
	inComment := false
	for at, r := range text {
		inComment = inComment && r != '\n' || strings.HasPrefix(text[at:], "//")
		if !strings.ContainsRune(strayEnds, r) {
			result.WriteRune(r)
			continue
		}
		next := strings.TrimLeft(text[at+utf8.RuneLen(r):], " \t")
		if mixed && inComment && !endsLine(next) && !strings.HasPrefix(next, "//") {
			result.WriteRune(r)
		}
		result.WriteByte('\n')
		inComment = false
	}
	return result.String()
}

func decodeUTF16(data []byte, order binary.ByteOrder) []rune {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	text := utf16.Decode(units)
	if len(data)%2 == 1 {
		text = append(text, unicode.ReplacementChar)
	}
	return text
}

// Error is a mistake in a file, with its place and a way out.
type Error struct {
	Source  Source
	Pos     Pos
	Message string
	Hint    string
}

// Error returns "file:line:column: message".
func (e *Error) Error() string { return fmt.Sprintf("%s:%s: %s", e.Source.Name, e.Pos, e.Message) }

// Detail returns the error, the source line with a caret under the place, and the hint.
func (e *Error) Detail() string {
	const margin = 100 // characters shown on either side of the place
	text := e.Error() + "\n"
	if lines := strings.Split(e.Source.Text, "\n"); 1 <= e.Pos.Line && int(e.Pos.Line) <= len(lines) {
		line := []rune(strings.Map(visible, lines[e.Pos.Line-1]))
		at := min(max(int(e.Pos.Column)-1, 0), len(line))
		from, to := max(at-margin, 0), min(at+margin, len(line))
		text += "  " + string(line[from:to]) + "\n  " + strings.Repeat(" ", at-from) + "^\n"
	}
	return text + "hint: " + e.Hint + "\n"
}

// visible keeps a model's control characters away from the terminal.
func visible(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case !unicode.IsPrint(r) || isInvisible(r):
		return unicode.ReplacementChar
	}
	return r
}
