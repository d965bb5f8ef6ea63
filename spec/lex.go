package spec

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// TokenKind says what a token is.
type TokenKind uint8

// The kinds of token.
const (
	TokenEnd TokenKind = iota
	TokenName
	TokenNumber
	TokenFixed  // a reserved word or an operator, in its ASCII form
	TokenScript // a proof block, from its opening to its closing brace
	TokenPath   // the path of an import, with its quotes
)

// Token is a word of a model. Only space and comments lie between two tokens.
type Token struct {
	Kind       TokenKind
	Text       string
	Pos        Pos
	Start, End int // byte offsets in the text
}

// These tables are never written.
var (
	reserved = strings.Fields(`sort const var func pred program theorem lemma forall exists alive true false
		if then else old new create delete skip while Real`)
	punctuation = strings.Fields(`@invariant @variant <-> -> := ++ != <= >= = < > ! & | + - * / ^ ( ) [ ] { } , ; : . ? '`)
	pasted      = map[rune]string{
		'∀': "forall", '∃': "exists", '¬': "!", '∧': "&", '∨': "|", '→': "->", '↔': "<->",
		'≤': "<=", '≥': ">=", '≠': "!=", '∪': "++", '′': "'", '−': "-", '·': "*",
	}
	numberPattern = regexp.MustCompile(`^[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?`)
	pathPattern   = regexp.MustCompile(`^"[^"\\:\pC\x{FFFD}]*"`)
	escapePattern = regexp.MustCompile(`^\\u\{([0-9a-fA-F]{1,6})\}`)
)

// IsName reports whether a model can declare this name.
func IsName(name string) bool {
	for i, r := range name {
		if !isLetter(r) && (i == 0 || !isDigit(r)) {
			return false
		}
	}
	return name != "" && len(name) <= MaxNameBytes && !slices.Contains(reserved, name)
}

func isLetter(r rune) bool { return r == '_' || unicode.IsLetter(r) }
func isDigit(r rune) bool  { return '0' <= r && r <= '9' }

type lexer struct {
	source Source
	offset int
	end    int
	pos    Pos
}

// Tokens returns the tokens of the text between two byte offsets. The last is a TokenEnd.
func (s Source) Tokens(start, end int) ([]Token, error) {
	if len(s.Text) > MaxSourceBytes {
		return nil, &Error{s, Pos{1, 1}, (&LimitError{"bytes of a model", MaxSourceBytes}).Error(), "split the model"}
	}
	l := lexer{source: s, end: max(min(end, len(s.Text)), 0), pos: Pos{1, 1}}
	l.advance(max(min(start, l.end), 0))
	var tokens []Token
	for {
		if err := l.skipSpace(); err != nil {
			return nil, err
		}
		t, err := l.after(tokens)
		if err != nil {
			return nil, err
		}
		if len(tokens) == MaxTokens {
			return nil, &Error{s, t.Pos, (&LimitError{"tokens of a model", MaxTokens}).Error(), "split the model"}
		}
		tokens = append(tokens, t)
		if t.Kind == TokenEnd {
			return tokens, nil
		}
	}
}

// after reads the token that follows these.
func (l *lexer) after(tokens []Token) (Token, error) {
	t, n := Token{Pos: l.pos, Start: l.offset}, len(tokens)
	var err error
	switch {
	case n >= 2 && tokens[n-2].Text == ";" && tokens[n-1].Text == "proof" && l.at("{"):
		t.Kind, err = TokenScript, l.skipScript()
	case n >= 1 && tokens[n-1].Text == "import" && l.at(`"`):
		t.Kind = TokenPath
		t.Text, err = l.path()
	default:
		return l.wholeToken()
	}
	t.End = l.offset
	return t, err
}

func (l *lexer) path() (string, error) {
	inside, _, _ := strings.Cut(l.rest()[1:], `"`)
	inside, _, _ = strings.Cut(inside, "\n")
	if at := strings.IndexFunc(inside, isInvisible); at >= 0 {
		return "", l.source.misleading(l.offset+1+at, "is invisible, so this path could name another file than it seems to", "delete it, or rename the file")
	}
	path := pathPattern.FindString(l.rest())
	if path == "" {
		return "", &Error{l.source, l.pos, `this path is never closed, or holds \, : or a control character`, `write a relative path, such as "lib/cars.qdl"`}
	}
	l.advance(len(path))
	return path, nil
}

// wholeToken reads a token that ends where it seems to.
func (l *lexer) wholeToken() (Token, error) {
	start, pos := l.offset, l.pos
	kind, text, err := l.token()
	if err != nil {
		return Token{}, err
	}
	t := Token{kind, text, pos, start, l.offset}
	return t, l.checkWhole(t)
}

func (l *lexer) rest() string          { return l.source.Text[l.offset:l.end] }
func (l *lexer) at(prefix string) bool { return strings.HasPrefix(l.rest(), prefix) }

func (l *lexer) advance(bytes int) {
	for _, r := range l.rest()[:bytes] {
		l.pos.Column++
		if r == '\n' {
			l.pos = Pos{l.pos.Line + 1, 1}
		}
	}
	l.offset += bytes
}

func (l *lexer) skipSpace() error {
	for {
		r, size := utf8.DecodeRuneInString(l.rest())
		switch {
		case l.at("//") || l.at("/*"):
			if err := l.skipComment(); err != nil {
				return err
			}
		case unicode.IsSpace(r) || strings.ContainsRune(ignored, r) || l.rest() == "\x1a":
			l.advance(size)
		default:
			return nil
		}
	}
}

func (l *lexer) skipComment() error {
	length, closed := len(l.rest()), l.at("//")
	if l.at("//") {
		line, _, _ := strings.Cut(l.rest(), "\n")
		length = len(line)
	} else if inside, _, found := strings.Cut(l.rest()[2:], "*/"); found {
		length, closed = len(inside)+len("/**/"), true
	}
	if err := l.source.CheckVisible(l.offset, l.offset+length); err != nil {
		return err
	}
	if !closed {
		return &Error{l.source, l.pos, "this comment is never closed", "end it with */"}
	}
	l.advance(length)
	return nil
}

// skipScript passes over a proof block, whose language is the prover's business.
//
// Soundness: a block must not swallow a theorem, or a model would seem to be covered without it.
func (l *lexer) skipScript() error {
	start := l.pos
	for open := 0; l.rest() != ""; {
		t, err := l.wholeToken()
		switch t.Text {
		case "{":
			open++
		case "}":
			open--
		}
		if err != nil || open == 0 {
			return err
		}
		if err := l.skipSpace(); err != nil {
			return err
		}
		if t.Text == "theorem" || t.Text == "lemma" && !l.at("(") {
			break
		}
	}
	return &Error{l.source, start, "this proof block is never closed", "end it with }"}
}

func (l *lexer) token() (TokenKind, string, error) {
	r, size := utf8.DecodeRuneInString(l.rest())
	switch {
	case size == 0:
		return TokenEnd, "", nil
	case isInvisible(r):
		return 0, "", l.invisible()
	case isLetter(r) || l.at(`\u`):
		return l.word()
	case isDigit(r):
		number := numberPattern.FindString(l.rest())
		l.advance(len(number))
		return TokenNumber, number, nil
	case pasted[r] != "":
		l.advance(size)
		return TokenFixed, pasted[r], nil
	case r == unicode.ReplacementChar || r == 0:
		return 0, "", &Error{l.source, l.pos, "this is not UTF-8 or UTF-16 text", "save the file as UTF-8"}
	}
	for _, text := range punctuation {
		if l.at(text) {
			l.advance(len(text))
			return TokenFixed, text, nil
		}
	}
	return 0, "", &Error{l.source, l.pos, fmt.Sprintf("unexpected character %+q", r),
		"operators are ASCII, such as - ' <= & | !, comments start with //, and hints are @invariant and @variant"}
}

func (l *lexer) invisible() error {
	return l.source.misleading(l.offset, "is invisible, and may stand in a comment only", `delete it; in a name, spell such a letter like \u{3164}`)
}

func (l *lexer) word() (TokenKind, string, error) {
	start := l.pos
	var name []rune
	for {
		r, size := utf8.DecodeRuneInString(l.rest())
		if isLetter(r) && isInvisible(r) {
			return 0, "", l.invisible()
		}
		if r == '\\' {
			escape := escapePattern.FindStringSubmatch(l.rest())
			if escape != nil {
				code, _ := strconv.ParseInt(escape[1], 16, 32) // six digits always fit
				r, size = rune(code), len(escape[0])
			}
			if r < utf8.RuneSelf || !isLetter(r) {
				return 0, "", &Error{l.source, l.pos, "this escape is no non-ASCII letter", `write it like \u{3c4}`}
			}
		}
		if !isLetter(r) && !isDigit(r) {
			break
		}
		name = append(name, r)
		l.advance(size)
	}
	text := string(name)
	switch {
	case slices.Contains(reserved, text):
		return TokenFixed, text, nil
	case !IsName(text):
		return 0, "", &Error{l.source, start, (&LimitError{"bytes of a name", MaxNameBytes}).Error(), "use a shorter name"}
	}
	return TokenName, text, nil
}
