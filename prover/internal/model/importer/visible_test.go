package importer

import (
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/spec"
)

func TestMisleadingCharactersAreRefused(t *testing.T) {
	checkMistakes(t, "m.kyx", map[string]string{
		"true /* a *\u200b/ & false /* b */":                       "1:12: the character U+200B",
		"true /* a *\u200d/ & false":                               "1:12: the character U+200D",
		"true /* \u202e */":                                        "1:9: the character U+202E",
		"true // a\u2028 | false\n":                                "1:10: the character U+2028",
		"true // a\f & false":                                      "1:10: the character U+000C",
		"Lemma \"a\u2067\" Problem true End. End.":                 "1:9: the character U+2067",
		"Lemma \"a\\\u200b\" Problem true End. End.":               "1:10: the character U+200B",
		"\\forall x\u200by > 0":                                    "1:10: the character U+200B",
		"x = 1\ufeff\u200b.5":                                      "1:6: the character U+FEFF",
		"x > 0 <\u200b-> true":                                     "1:8: the character U+200B",
		"x /\u200b* y */ > 0":                                      "1:4: the character U+200B",
		"x\u3164 = x":                                              "1:2: the character U+3164",
		"x\ufe0f = x":                                              "1:2: the character U+FE0F",
		"Problem true End. Tactic E\u00adnd. End.":                 "1:27: the character U+00AD",
		"Problem true End. Tactic \x1b[8m End.":                    "1:26: the character U+001B",
		"Problem true End. Tactic cut(\"\u202e\") End.":            "1:31: the character U+202E",
		plainEntry + "\nLem\u2060ma \"b\" Problem false End. End.": "2:4: the character U+2060",
	})
	checkMistakes(t, "m.key", map[string]string{
		"\\problem { \\[R\u200bx\\] true }":            "1:15: the character U+200B",
		"\\problem { true } \\proof { \u202e }":        "1:28: the character U+202E",
		"\\settings { \"\u202d\" } \\problem { true }": "1:14: the character U+202D",
	})
	checkMistakes(t, "m.dl", map[string]string{"|- x <\u200b= 1": "1:7: the character U+200B"})
}

func TestScriptsAndEmojiStayLegal(t *testing.T) {
	const prose = "می\u200cخواهم שלום\u200f 👩\u200d🔬 ❤\ufe0f \u2067עם\u2069 a"
	text := "/* " + prose + " */\n\f\n\ufeffLemma \"" + prose + "\" // " + prose + "\nProblem x\u200b>\u200b 0\u00a0End. End."
	checkStatement(t, read(t, "m.kyx", text), "x > 0")
}

func TestHintsKeepTheirCharacters(t *testing.T) {
	hints := read(t, "m.kyx", plainEntry).Hints(spec.NewSource("m.hints", []byte("/* *\u200b/ proof plain { auto } /* */")))
	if _, err := hints.Source.Tokens(0, len(hints.Source.Text)); err == nil || !strings.HasPrefix(err.Error(), "m.hints:1:5: the character U+200B") {
		t.Errorf("got %v", err)
	}
}
