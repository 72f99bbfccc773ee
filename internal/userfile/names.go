package userfile

import (
	"fmt"
	"maps"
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

// Nearest returns the name that text is the fewest edits away from.
func Nearest(text string, names []string) string {
	return slices.MinFunc(names, func(a, b string) int {
		return distance(Fold(text), Fold(a)) - distance(Fold(text), Fold(b))
	})
}

// distance is Levenshtein's.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
