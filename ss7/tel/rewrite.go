package tel

import "strings"

// Rewrite replaces the beginning of a number. An international one begins with a plus sign.
type Rewrite struct {
	From, To string
}

// Rewrites is rules, of which the first that fits applies.
type Rewrites []Rewrite

// Apply returns n as the rules leave it.
func (rules Rewrites) Apply(n Number) Number {
	for _, r := range rules {
		text := string(n.Digits)
		if n.Nature == NatureInternational {
			text = "+" + text
		}
		rest, ok := strings.CutPrefix(text, r.From)
		if !ok || strings.HasPrefix(rest, "+") {
			continue
		}
		if rewritten, err := ParseNumber(r.To + rest); err == nil {
			return rewritten
		}
	}
	return n
}
