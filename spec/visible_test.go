package spec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/spec"
)

const firstLine = "var x: Real; theorem good: x = x;\n"

func TestWhatWouldMisleadIsRefusedAtItsPlace(t *testing.T) {
	// The | stands in front of the character that is to be named.
	for _, marked := range []string{
		"/* main *|\u200b/ theorem bad: x > 0; /* end */",
		"/* main *|\u200b/ theorem bad: x > 0;",
		"/* main *|\u2060\u00ad/ theorem bad: x > 0; /* end */",
		"/* main *|\ufe0f/ theorem bad: x > 0; /* end */",
		"/* main *|\u034f/ theorem bad: x > 0; /* end */",
		"/* main *|\u3164/ theorem bad: x > 0; /* end */",
		"/* main *|\U000e0020/ theorem bad: x > 0; /* end */",
		"/* main *|\u200a/ theorem bad: x > 0; /* end */",
		"/* main *|\x00/ theorem bad: x > 0; /* end */",
		"/* main *|\u1161/ theorem bad: x > 0; /* end */",
		"/* main *|╱ theorem bad: x > 0; /* end */",
		"/* main |\u070f/*\u070f theorem bad: x > 0; /* end */",
		"/* main |א/*ב theorem bad: x > 0; /* end */",
		"/* main *א/|\u200f theorem bad: x > 0; /* end */",
		"theorem t: 0 < /* |א */ 2 - 1 /* ב */;",
		"/* main |∗/ theorem bad: x > 0; /* end */",
		"/* main *|∕ theorem bad: x > 0; /* end */",
		"/* main |\u200f/*\u200f theorem bad: x > 0; /* end */",
		"/* main |\u2067/*\u2069 theorem bad: x > 0; /* end */",
		"/* |\u202e } \u2066 theorem bad: x > 0; \u2069 \u2066 */",
		"/* |\u202b */ theorem t: 1 - 2 < 0;",
		"theorem t: /* |\u200f */ 1 - 2 < 0;",
		"// |\u202d",
		"// |\u2067 never closed",
		"// |\u202c",
		"// |\u2069",
		"// \u2067 crossed |\u202c",
		"// |\x1b[2K theorem shown: false;",
		"//|\b\b theorem shown: false;",
		"// note |\f theorem shown: false;",
		"theorem t: // note|\u2028 false ->\n x > 0;",
		"theorem t: // note|\r false ->\n x > 0;",
		"theorem t: true -|\ufeff> true;",
		"theorem t: x = x /|\u200b/ 2;",
		"theorem t: x = x /|\u200b\u200b* 2;",
		"theorem|\u200bt: true;",
		"var y|\u200b\\u{zz}: Real;",
		"theorem t: forall|\ufeffr: Real . true;",
		"theorem t: true; proof { auto|\u200bx }",
		"theorem t: true; proof { /* *|\u200b/ } theorem bad: false; proof { /* */ }",
		"var x|\u3164: Real;",
		"var |\uffa0: Real;",
		"var y|\u200d: Real;",
		"theorem t: 1 |\u200f- 2 < 0;",
		"import \"lib|\ufe0f.qdl\";",
		"import \"lib|\u202e.qdl\";",
	} {
		before, after, _ := strings.Cut(marked, "|")
		_, err := spec.Parse("m.qdl", []byte(firstLine+before+after))
		wantMistake(t, err, fmt.Sprintf("m.qdl:2:%d: the character %U", len([]rune(before))+1, []rune(after)[0]))
	}
}

func TestWhatScriptsAndEmojiNeedIsLegal(t *testing.T) {
	for _, text := range []string{
		"// می\u200cخواهم, क्\u200dष, สวัสดี\u200bครับ, Brems\u00adweg\n",
		"/* 👩\u200d💻 ⚠\ufe0f *\ufe0f\u20e3/#\ufe0f\u20e3 🏴\U000e0067\U000e0062\U000e007f 葛\U000e0100 */",
		"// מהירות\u200f (m/s)\u200e, 2*v\u200f\n",
		"/* سرعة\u061c */",
		"/* מהירות km/h\u200f */\n",
		"/* a\u200f\n b \u2067שלום\u2069, \u202bשלום\u202c c */",
		"// \u2068שלום\u2069 *\u200b/\n",
		"/* d = 2*\xb5/3 */",
		"/*\n * המהירות ב-m/s\u200f.\n * חצי \u2066v/2\u2069, 2*v\n */",
		"/* 2 * 3 / 4 *\n/ */",
		"\u200b\ufeff var\u200b y\u200b:\u200bReal;\u200b",
		`var y\u{3164}: Real;`,
		"// a\u2028// b\u2028\n/* c\u2028 */\r",
		"/* http://a\u2028b */",
	} {
		file, err := spec.Parse("m.qdl", []byte(firstLine+text+" theorem last: true;"))
		if err != nil || len(file.Theorems) != 2 {
			t.Errorf("%+q: %v", text, err)
		}
	}
	for _, end := range []string{"\r", "\u2028", "\u2029"} {
		if _, err := spec.Parse("m.qdl", []byte("// a note"+end+"theorem t: true;"+end)); err != nil {
			t.Errorf("with %+q for each line end: %v", end, err)
		}
	}
}
