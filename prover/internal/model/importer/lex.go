package importer

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qdl-prover/qdl/spec"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	numberToken
	stringToken
	markToken  // an operator or bracket
	strayToken // a character with no meaning, which a skipped tactic or hint may hold
)

type token struct {
	kind tokenKind
	text string // a mark as .qdl spells it; a string without its quotes
	raw  string
	pos  spec.Pos
}

func (t token) is(text string) bool {
	return t.text == text && (t.kind == markToken || t.kind == wordToken)
}

// touches reports whether u follows t with no space between them.
func (t token) touches(u token) bool {
	return u.pos.Line == t.pos.Line && int(u.pos.Column-t.pos.Column) == utf8.RuneCountInString(t.raw)
}

// These tables are never written. A mark stands before the shorter ones that it starts with.
var (
	dialectMarks = [...][][2]string{
		keymaeraD: {{"<=>", "<->"}, {"==>", "->"}, {"->", "=>"}, {"/=", "!="}, {"~", "!"}, {"|-", "|-"}, {"⊢", "|-"}},
		keymaeraX: {{"<->", "<->"}, {"->", "->"}, {"!=", "!="}, {"!", "!"}, {"::=", "::="}, {"::", "::"}, {"•", "."}, {"←", "<-"}, {"∩", "∩"}, {"×", "×"}},
		keymaera3: {
			{"<->", "<->"}, {"->", "->"}, {"!=", "!="}, {"!", "!"}, {"||", "||"}, {"`", "'"}, {"’", "'"}, {"%", "%"},
			{`\[[`, `\[[`}, {`\<<`, `\<<`}, {`\[`, `\[`}, {`\]`, `\]`}, {`\<`, `\<`}, {`\>`, `\>`}, {`\(`, `\(`},
		},
	}
	sharedMarks = [][2]string{
		{":=", ":="}, {"++", "++"}, {"<=", "<="}, {">=", ">="},
		{"∀", "forall"}, {"∃", "exists"}, {"¬", "!"}, {"∧", "&"}, {"∨", "|"}, {"→", "->"}, {"↔", "<->"}, {"≤", "<="},
		{"≥", ">="}, {"≠", "!="}, {"∪", "++"}, {"′", "'"}, {"−", "-"}, {"·", "*"}, {"⟨", "<"}, {"⟩", ">"},
	}
	numberPattern = regexp.MustCompile(`^[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?`)
)

// lex returns the tokens of a text that starts at pos. The last is an endToken.
func lex(text string, language dialect, pos spec.Pos) ([]token, *problem) {
	if len(text) > spec.MaxSourceBytes {
		return nil, pastLimit(pos, "bytes of a model", spec.MaxSourceBytes)
	}
	var tokens []token
	for offset := 0; offset < len(text); {
		var trouble *problem
		rest := text[offset:]
		size := blank(rest)
		switch {
		case size > 0 && opensComment(rest):
			trouble = checkComment(text, offset, offset+size)
		case size > 0:
		case opensComment(rest): // perhaps its end only looks like one
			trouble = cmp.Or(checkComment(text, offset, len(text)), mistake(pos, "end it with */", "this comment is never closed"))
		default:
			t := scan(rest, language)
			if t.pos, size = pos, len(t.raw); t.raw == `"` {
				return nil, mistake(pos, `end it with "`, "this string is never closed")
			}
			tokens, trouble = append(tokens, t), checkToken(text, offset, t, language)
		}
		if trouble != nil {
			return nil, trouble
		}
		pos, offset = advanced(pos, rest[:size]), offset+size
	}
	return ended(tokens), nil
}

// advanced returns the position after a text that starts at pos.
func advanced(pos spec.Pos, text string) spec.Pos {
	for _, r := range text {
		if pos.Column++; r == '\n' {
			pos = spec.Pos{Line: pos.Line + 1, Column: 1}
		}
	}
	return pos
}

// ended returns the tokens with an endToken after them, placed at the last one.
func ended(tokens []token) []token {
	end := token{pos: spec.Pos{Line: 1, Column: 1}}
	if len(tokens) > 0 {
		end.pos = tokens[len(tokens)-1].pos
	}
	return append(tokens[:len(tokens):len(tokens)], end)
}

// blank returns the length of the space or comment that the text starts with.
func blank(text string) int {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case strings.HasPrefix(text, "//"):
		line, _, _ := strings.Cut(text, "\n")
		return len(line)
	case strings.HasPrefix(text, "/*"):
		if inside, _, closed := strings.Cut(text[2:], "*/"); closed {
			return len(inside) + 4
		}
	case unicode.IsSpace(r) || strings.ContainsRune(unseenSpaces, r) || text == "\x1a":
		return size
	}
	return 0
}

func isWordPart(r rune) bool { return r == '_' || unicode.IsLetter(r) || '0' <= r && r <= '9' }

func leadingWord(text string) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, isWordPart))]
}

// leadingString returns the string that the text starts with, or "" if it is never closed. In
// KeYmaera X only a quote can be escaped, so \\" is a backslash and a quote, and closes nothing.
func leadingString(text string, language dialect) string {
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '"':
			return text[:i+1]
		case text[i] == '\\' && (language != keymaeraX || strings.HasPrefix(text[i:], `\"`)):
			i++
		}
	}
	return ""
}

func scan(text string, language dialect) token {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case '0' <= r && r <= '9':
		digits := numberPattern.FindString(text)
		return token{kind: numberToken, text: digits, raw: digits}
	case isWordPart(r):
		word := leadingWord(text)
		if language == keymaeraD && (word == "forall" || word == "exists") {
			return token{kind: markToken, text: word, raw: word}
		}
		return token{kind: wordToken, text: word, raw: word}
	case r == '$' && language == keymaera3 && leadingWord(text[1:]) != "": // the counter of a variant
		word := "$" + leadingWord(text[1:])
		return token{kind: wordToken, text: word, raw: word}
	case r == '\\' && language != keymaeraD && leadingWord(text[1:]) != "":
		word := leadingWord(text[1:])
		if word == "forall" || word == "exists" {
			return token{kind: markToken, text: word, raw: `\` + word}
		}
		return token{kind: markToken, text: `\` + word, raw: `\` + word}
	case r == '"':
		if quoted := leadingString(text, language); quoted != "" {
			return token{kind: stringToken, text: strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`), raw: quoted}
		}
	}
	for _, table := range [][][2]string{dialectMarks[language], sharedMarks} {
		for _, m := range table {
			if strings.HasPrefix(text, m[0]) {
				return token{kind: markToken, text: m[1], raw: m[0]}
			}
		}
	}
	if strings.ContainsRune("=<>&|+-*/^()[]{},;:.?'@", r) {
		return token{kind: markToken, text: text[:size], raw: text[:size]}
	}
	return token{kind: strayToken, raw: text[:size]}
}
