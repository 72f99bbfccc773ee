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
		return unicode.ToLower(narrow(r))
	}, name)
}

// narrow turns the full-width form of an ASCII character, which East Asian keyboards type, into that character.
func narrow(r rune) rune {
	if '！' <= r && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

// Narrow returns text with ASCII characters in place of their full-width forms.
func Narrow(text string) string { return strings.Map(narrow, text) }

// fewNames is how many names an error may list.
const fewNames = 8

// Choose returns the value whose name is text, in any letter case.
func Choose[T any](text string, choices map[string]T) (T, error) {
	if value, ok := choices[text]; ok {
		return value, nil
	}
	return NewChoices(choices).Choose(text)
}

// Choices is for choosing often among many.
type Choices[T any] struct {
	byFold map[string]T
	names  []string
	// effort is how many more names may be compared with a wrong one, for the sake of a suggestion.
	effort int
}

// NewChoices returns the choices among named values.
func NewChoices[T any](named map[string]T) *Choices[T] {
	c := &Choices[T]{byFold: make(map[string]T, len(named)), names: slices.Sorted(maps.Keys(named)), effort: 100_000}
	for name, value := range named {
		c.byFold[Fold(name)] = value
	}
	return c
}

// Choose is [Choose], at a cost that does not depend on how many choices there are.
func (c *Choices[T]) Choose(text string) (T, error) {
	value, ok := c.byFold[Fold(text)]
	if !ok {
		return value, choiceError{c.refuse(text), c.names}
	}
	return value, nil
}

// choiceError is that of a text which is none of the names.
type choiceError struct {
	error
	names []string
}

func (c *Choices[T]) refuse(text string) error {
	switch {
	case len(c.names) == 0:
		return fmt.Errorf("%q is not defined", text)
	case len(c.names) <= fewNames:
		return fmt.Errorf("%q is not one of %s", text, strings.Join(c.names, ", "))
	case c.effort <= 0:
		return fmt.Errorf("%q is unknown", text)
	}
	c.effort -= len(c.names)
	return fmt.Errorf("%q is unknown%s", text, Suggest(text, c.names))
}

// Suggest returns the end of an error about text that names what may have been
// meant: a name that is close to it, or else one that it is a part of, or that is half of it or more.
// It is empty if there is none.
func Suggest(text string, names []string) string {
	const shortestPart = 4
	nearest, folded := closest(text, names), Fold(text)
	for _, name := range names {
		other := Fold(name)
		related := strings.Contains(other, folded) || 2*len(other) >= len(folded) && strings.Contains(folded, other)
		if nearest == "" && min(len(folded), len(other)) >= shortestPart && related {
			nearest = name
		}
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf("; the nearest is %q", nearest)
}

// closest returns the name that text is the fewest edits away from, if that is one edit
// or at most one in four characters. Otherwise it returns "".
func closest(text string, names []string) (nearest string) {
	const longest = 256 // the cost grows with the square of the length
	text, fewest := Fold(clip(text, longest)), math.MaxInt
	for _, name := range names {
		other := Fold(clip(name, longest))
		allowed := max(1, max(len(text), len(other))/4)
		if text == "" || max(len(text)-len(other), len(other)-len(text)) > allowed {
			continue
		}
		if edits := distance(text, other); edits <= allowed && edits < fewest {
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
