package refute

import (
	"slices"
	"strings"
	"unicode"
)

// lineWidth is about where a list of values is wrapped.
const lineWidth = 60

// other stands before a generic real, where the entries beside it have named some reals.
const other = "other "

// tables splits entries by their symbol.
func tables(entries []Entry) (all [][]Entry) {
	for i, e := range entries {
		if i == 0 || e.Symbol != entries[i-1].Symbol {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], e)
	}
	return all
}

func (e Entry) isRest() bool {
	return slices.ContainsFunc(e.Args, func(arg string) bool { return strings.HasPrefix(arg, other) })
}

// folded returns one entry for all those of a symbol with several arguments or a real one, if it is a
// relation or has mostly one value: the set where it holds, "all but" a set, or "{a: 1, else 0}".
func folded(table []Entry) []Entry {
	usual, ok := usualValue(table)
	if !ok {
		return table
	}
	relation := isTruth(usual)
	var members []string
	for _, e := range table {
		member := strings.Join(e.Args, ", ")
		if len(e.Args) > 1 {
			member = "(" + member + ")"
		}
		switch {
		case e.Value == usual:
			continue
		case !relation || e.Value == "?":
			member += ": " + e.Value
		case !isTruth(e.Value) && usual == "false":
			member += " if " + e.Value
		case !isTruth(e.Value):
			member += " unless " + e.Value
		}
		members = append(members, member)
	}
	var value string
	switch {
	case usual == "false":
		value = braced(members)
	case len(members) == 0:
		value = usual + " everywhere"
	case usual == "true":
		value = "all but " + braced(members)
	default:
		value = braced(append(members, "else "+usual))
	}
	return []Entry{{Symbol: table[0].Symbol, Value: value}}
}

func isTruth(value string) bool { return value == "true" || value == "false" }

// usualValue returns the value that a folded table leaves out. It must be that at all the reals which
// are not named, since no list could say which those are.
func usualValue(table []Entry) (usual string, ok bool) {
	const few = 4
	counts, rests := map[string]int{}, 0
	for _, e := range table {
		counts[e.Value]++
	}
	for _, e := range table {
		if e.isRest() {
			if rests++; rests > 1 && e.Value != usual {
				return "", false
			}
			usual = e.Value
		} else if rests == 0 && counts[e.Value] > counts[usual] {
			usual = e.Value
		}
	}
	plain := !slices.ContainsFunc(strings.FieldsFunc(usual, isSeparator), isGeneric) && !strings.ContainsAny(usual, " ?")
	switch {
	case rests > 0:
		return usual, plain
	case len(table[0].Args) < 2:
		return "", false
	case counts["false"]+counts["true"] > 0 && (counts["true"] <= few || 4*counts["true"] < 3*len(table)):
		return "false", true
	}
	return usual, plain && len(table) >= few && 2*counts[usual] > len(table)
}

func isSeparator(c rune) bool { return !unicode.IsLetter(c) && c != '_' }

func isGeneric(word string) bool { return word == "r" || word == "k" }

func braced(members []string) string { return "{" + strings.Join(lines(members), ",\n  ") + "}" }

// lines lists items in lines of moderate length. One that has several lines shares none.
func lines(items []string) (list []string) {
	for i, item := range items {
		if i > 0 && len(list[len(list)-1])+len(item) <= lineWidth && !strings.Contains(list[len(list)-1]+item, "\n") {
			list[len(list)-1] += ", " + item
		} else {
			list = append(list, item)
		}
	}
	return list
}

// wrapped lists entries in lines of moderate length.
func wrapped(entries []Entry) []string {
	var items []string
	for _, e := range entries {
		items = append(items, e.String())
	}
	return strings.FieldsFunc(strings.Join(lines(items), "\n"), func(c rune) bool { return c == '\n' })
}
