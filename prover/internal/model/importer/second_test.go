package importer

import (
	"strings"
	"testing"
)

func TestTacticsAfterTheEnd(t *testing.T) {
	const entry = `Lemma a: "a" Problem [{x := 1;}*]x > 0 End. `
	for _, end := range []string{
		`End. Tactic "t" loop("x > 1", 1) End.`,
		`End a. Tactic loop("x > 1", 1) End.`,
		"End. Tactic \"t\". loop({`x > 1`}, 1) End.",
		`End. Tactic "s" End. /* another */ Tactic "t" loop("x > 1", 1) End.`,
		`Tactic "s" auto End. End. Tactic "t" loop("x > 1", 1) End. End.`,
	} {
		checkStatement(t, read(t, "m.kyx", entry+end), "[{x := 1}* @invariant(x > 1)] x > 0")
		text := []byte(entry + end + "\n" + plainEntry)
		if now := read(t, "m.kyx", string(text)); len(now.File.Theorems) != 2 {
			t.Errorf("%s: got %+v", end, now.Entries)
		}
		for _, earlier := range []*Model{ReadFirst("m.kyx", text), ReadSecond("m.kyx", text)} {
			if checkText(t, earlier); len(earlier.File.Theorems) != 1 || !strings.Contains(earlier.Text, "const x, y: Real;") {
				t.Errorf("%s: got\n%s", end, earlier.Text)
			}
		}
	}
	if second := ReadSecond("m.kyx", []byte(plainEntry)); second != nil {
		t.Errorf("an archive that is read as ever has another reading:\n%s", second.Text)
	}
}

func TestNamesOfTheSecondReleaseStay(t *testing.T) {
	m := read(t, "m.kya", `Lemma "new" Definitions Real y(Real u); Bool low(Real u) <-> u <= 4; End. Problem low(y(1)) End. End.
		Tactic "t" QE End. `+plainEntry)
	if !strings.Contains(m.Text, "pred low(u: Real) = u <= 1;") || !strings.Contains(m.Text, "low(x) -> x <= y;") {
		t.Errorf("got\n%s", m.Text)
	}
}
