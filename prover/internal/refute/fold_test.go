package refute

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

const (
	noLinks   = "(forall i, j: Car . !linked(i, j)) & c != d -> "
	twoPoints = "[voted(c, 2) := true; voted(c, 1) := true] y = 1"
)

func TestTablesAreShownByWhereTheyDiffer(t *testing.T) {
	expectShown(t, map[string]string{
		noLinks + "linked(c, d)":                              "linked = {}",
		noLinks + "[linked(c, c) := true] linked(c, d)":       ":= true  linked = {(Car#",
		"(forall i, j: Car . linked(i, j)) -> y = 0":          "linked = true everywhere",
		"!(forall r: Real . voted(c, r) <-> r != 3)":          ", 3)",
		"!(forall r: Real . g(r) = 2*r)":                      "r) = 2*r",
		"!(forall r: Real . g(r) = (if r = 1 then 3 else 0))": "g = {1: 3, else 0}",
	})
}

func TestARelationOnTheRealsIsASetInTextAndATableInJSON(t *testing.T) {
	c := find(t, open(t), twoPoints, 0)
	car := c.Initial[slices.IndexFunc(c.Initial, func(e Entry) bool { return e.Symbol == "c" })].Value
	set := "voted = {(" + car + ", 1), (" + car + ", 2)}"
	if text := c.String(); strings.Count(text, set) != 2 || strings.Contains(text, "false") || !strings.Contains(Contrast(c), "voted  {}") {
		t.Errorf("%s is not in the last step and the final state:\n%s%s", set, text, Contrast(c))
	}
	var read Counterexample
	if data, err := json.Marshal(c); err != nil || json.Unmarshal(data, &read) != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"voted(" + car + ", 1) = true", "voted(" + car + ", r2) = r2 = 1 | r2 = 2"} {
		if !slices.ContainsFunc(read.Final, func(e Entry) bool { return strings.HasPrefix(e.String(), want) }) {
			t.Errorf("%s is not in %v", want, read.Final)
		}
	}
	if !strings.Contains(read.String(), "violated") {
		t.Errorf("what was read prints as\n%v", &read)
	}
}

func TestFolding(t *testing.T) {
	for values, want := range map[string]string{
		"false true false false":         "f = {(a, b)}",
		"true true true true true false": "f = all but {(b, c)}",
		"true true true true true x<y":   "f = all but {(b, c) unless x<y}",
		"0 0 7 0":                        "f = {(a, c): 7, else 0}",
		"0 0 7 7":                        "f(a, a) = 0, f(a, b) = 0, f(a, c) = 7, f(b, a) = 7",
		"? ? ? ?":                        "f(a, a) = ?, f(a, b) = ?, f(a, c) = ?, f(b, a) = ?",
	} {
		var table []Entry
		for i, value := range strings.Fields(values) {
			table = append(table, Entry{"f", []string{"abc"[i/3:][:1], "abc"[i%3:][:1]}, value})
		}
		if got := strings.Join(wrapped(folded(table)), "\n"); got != want {
			t.Errorf("%s fold to %s", values, got)
		}
	}
}
