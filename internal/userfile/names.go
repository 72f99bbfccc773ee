package userfile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
)

// Fold reduces a name to what tells it from others, so that "Service Key",
// "service-key" and "serviceKey" are all service_key.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Choose returns the value whose name is text, in any letter case.
func Choose[T any](text string, choices map[string]T) (T, error) {
	for name, value := range choices {
		if Fold(name) == Fold(text) {
			return value, nil
		}
	}
	var none T
	names := slices.Sorted(maps.Keys(choices))
	switch {
	case len(names) == 0:
		return none, fmt.Errorf("%q is not defined", text)
	case len(names) > 8:
		return none, fmt.Errorf("%q is unknown; the nearest is %q", text, Nearest(text, names))
	}
	return none, fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
}

// Nearest returns the name that text is the fewest edits away from, or "" if there are no names.
func Nearest(text string, names []string) (nearest string) {
	const longest = 256 // no name is longer, and the cost grows with the length
	text, fewest := Fold(text[:min(len(text), longest)]), math.MaxInt
	for _, name := range names {
		if edits := distance(text, Fold(name)); edits < fewest {
			nearest, fewest = name, edits
		}
	}
	return nearest
}

// distance counts the characters to add, drop, change or swap with the next.
func distance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range len(b) {
			change := last[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, row[j]+1, last[j+1]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
