package outline

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/qdl-prover/qdl/spec"
)

// lex returns the tokens of a text, with those inside its proof blocks. It passes over what the
// lexer refuses, and after many such mistakes it leaves out the rest.
func lex(text string) []spec.Token {
	const mostMistakes = 20
	for mistakes := 0; len(text) <= spec.MaxSourceBytes; mistakes++ {
		tokens, err := spec.Source{Text: text}.Tokens(0, len(text))
		mistake, failed := errors.AsType[*spec.Error](err)
		if !failed {
			return withScripts(text, tokens)
		}
		at := Offset(text, mistake.Pos)
		_, size := utf8.DecodeRuneInString(text[at:])
		switch {
		case size == 0:
			return nil
		case mistakes >= mostMistakes || strings.HasPrefix(text[at:], "/*"):
			text = text[:at]
		default:
			text = text[:at] + strings.Repeat(" ", size) + text[at+size:]
		}
	}
	return nil
}

func withScripts(text string, tokens []spec.Token) (flat []spec.Token) {
	for _, t := range tokens {
		switch t.Kind {
		case spec.TokenEnd:
		case spec.TokenScript:
			inner, _ := spec.Source{Text: text[t.Start:t.End]}.Tokens(0, t.End-t.Start) // the lexer has passed over them
			for _, word := range inner {
				if word.Kind != spec.TokenEnd {
					flat = append(flat, spec.Token{Kind: word.Kind, Text: word.Text, Start: t.Start + word.Start, End: t.Start + word.End})
				}
			}
		default:
			flat = append(flat, t)
		}
	}
	return flat
}

// Offset returns the byte offset of a place in a text, or of the end of its line if that is shorter.
func Offset(text string, pos spec.Pos) int {
	offset := 0
	for range pos.Line - 1 {
		end := strings.IndexByte(text[offset:], '\n')
		if end < 0 {
			return len(text)
		}
		offset += end + 1
	}
	for range pos.Column - 1 {
		r, size := utf8.DecodeRuneInString(text[offset:])
		if r == '\n' || size == 0 {
			break
		}
		offset += size
	}
	return offset
}

// word returns the text of token i, or "" if there is none.
func (f *File) word(i int) string {
	if i < 0 || i >= len(f.tokens) {
		return ""
	}
	return f.tokens[i].Text
}

func (f *File) is(i int, kind spec.TokenKind) bool {
	return 0 <= i && i < len(f.tokens) && f.tokens[i].Kind == kind
}

// span returns the text from the first token to the last.
func (f *File) span(first, last int) Span { return Span{f.tokens[first].Start, f.tokens[last].End} }

// start returns the offset of token i, or the end of the text if there is none.
func (f *File) start(i int) int {
	if i >= len(f.tokens) {
		return len(f.text)
	}
	return f.tokens[i].Start
}

// from returns the first token that ends after an offset.
func (f *File) from(offset int) int {
	i, _ := slices.BinarySearchFunc(f.tokens, offset+1, func(t spec.Token, end int) int { return t.End - end })
	return i
}

// at returns the token that holds an offset, or -1.
func (f *File) at(offset int) int {
	if i := f.from(offset); i < len(f.tokens) && f.tokens[i].Start <= offset {
		return i
	}
	return -1
}

// pairBrackets returns, for each bracket, the one that matches it, and -1 for any other token.
func pairBrackets(tokens []spec.Token) []int {
	partners := make([]int, len(tokens))
	var open []int
	for i, t := range tokens {
		partners[i] = -1
		switch last := len(open) - 1; t.Text {
		case "(", "[", "{":
			open = append(open, i)
		case ")", "]", "}":
			if last >= 0 {
				partners[i], partners[open[last]], open = open[last], i, open[:last]
			}
		}
	}
	return partners
}

// past returns the token after i, or after the brackets that i opens.
func (f *File) past(i int) int { return max(i, f.partners[i]) + 1 }
