package lsp

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
	"github.com/qdl-prover/qdl/spec"
)

// text is one version of a file. The server counts in bytes of the text as the parser sees it. An
// editor counts in UTF-16 units, and ends lines at fewer signs than the parser does.
type text struct {
	data    []byte
	source  string
	lineEnd string
	lines   []line
	outline func() *outline.File
}

// line is the start of one of the parser's lines.
type line struct {
	offset int
	at     protocol.Position
}

// lineEnds matches what spec.NewSource takes for the end of a line. It is never written.
var lineEnds = regexp.MustCompile("\r\r\n|\r\n|[\r\n\u2028\u2029]")

// newText takes the bytes of a file, and the text that an editor has for them.
func newText(data []byte, shown string) *text {
	t := &text{data: data, source: spec.NewSource("", data).Text, lineEnd: "\n"}
	t.outline = sync.OnceValue(func() *outline.File { return outline.Read(t.source) })
	if strings.Contains(shown, "\r\n") {
		t.lineEnd = "\r\n"
	}
	rest := strings.TrimLeft(shown, "\ufeff")
	here := line{0, protocol.Position{Character: units(shown[:len(shown)-len(rest)])}}
	t.lines = []line{here}
	start := 0
	for _, end := range lineEnds.FindAllStringIndex(rest, -1) {
		next := strings.IndexByte(t.source[here.offset:], '\n')
		if next < 0 {
			break
		}
		switch here.offset += next + 1; rest[end[0]:end[1]] {
		case "\u2028", "\u2029":
			here.at.Character += units(rest[start:end[1]])
		case "\r\r\n":
			here.at = protocol.Position{Line: here.at.Line + 2}
		default:
			here.at = protocol.Position{Line: here.at.Line + 1}
		}
		t.lines, start = append(t.lines, here), end[1]
	}
	return t
}

func bufferText(typed string) *text { return newText([]byte(typed), typed) }

func storedText(data []byte) *text {
	shown := strings.TrimLeft(string(data), "\ufeff")
	if strings.Contains(shown, "\x00") { // UTF-16
		shown = spec.NewSource("", data).Text
	}
	return newText(data, shown)
}

// replaced returns the text of a buffer with another in the place of a range.
func replaced(typed string, r protocol.Range, with string) string {
	index := func(p protocol.Position) int {
		var at protocol.Position
		for i, c := range typed {
			switch ends := c == '\r' || c == '\n'; {
			case c == '\n' && strings.HasSuffix(typed[:i], "\r"):
			case at.Line == p.Line && (ends || at.Character >= p.Character):
				return i
			case ends:
				at = protocol.Position{Line: at.Line + 1}
			default:
				at.Character += units(string(c))
			}
		}
		return len(typed)
	}
	start := index(r.Start)
	return typed[:start] + with + typed[max(start, index(r.End)):]
}

func units(s string) (n protocol.UInteger) {
	for _, r := range s {
		n += protocol.UInteger(utf16.RuneLen(r))
	}
	return n
}

func (t *text) position(offset int) protocol.Position {
	next, _ := slices.BinarySearchFunc(t.lines, offset+1, func(l line, target int) int { return l.offset - target })
	l := t.lines[next-1]
	return protocol.Position{Line: l.at.Line, Character: l.at.Character + units(t.source[l.offset:offset])}
}

func (t *text) rangeOf(s outline.Span) protocol.Range {
	return protocol.Range{Start: t.position(s.Start), End: t.position(s.End)}
}

// offset returns the place in the text that is nearest to any position.
func (t *text) offset(p protocol.Position) int {
	i, found := slices.BinarySearchFunc(t.lines, p, func(l line, p protocol.Position) int {
		return cmp.Or(cmp.Compare(l.at.Line, p.Line), cmp.Compare(l.at.Character, p.Character))
	})
	if found || i == 0 {
		return t.lines[i].offset
	}
	l := t.lines[i-1]
	for k, r := range t.source[l.offset:] {
		if l.at.Character += units(string(r)); r == '\n' || l.at.Line == p.Line && l.at.Character > p.Character {
			return l.offset + k
		}
	}
	return len(t.source)
}

// wholeLines returns the lines that a span lies in.
func (t *text) wholeLines(s outline.Span) outline.Span {
	rest, _, _ := strings.Cut(t.source[s.End:], "\n")
	return outline.Span{Start: strings.LastIndexByte(t.source[:s.Start], '\n') + 1, End: s.End + len(rest)}
}

func (t *text) linesOf(r protocol.Range) outline.Span {
	return t.wholeLines(outline.Span{Start: t.offset(r.Start), End: t.offset(r.End)})
}

func (t *text) edit(e outline.Edit) protocol.TextEdit {
	return protocol.TextEdit{Range: t.rangeOf(e.Span), NewText: strings.ReplaceAll(e.Text, "\n", t.lineEnd)}
}
