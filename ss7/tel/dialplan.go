package tel

import "strings"

// DialPlan is the numbering plan of the country that a switch stands in.
type DialPlan struct {
	CountryCode         Digits
	InternationalPrefix Digits // such as 00
	NationalPrefix      Digits // such as 0
}

// Normalise returns n as an international number, if its nature or its prefix
// says how, and otherwise n itself.
func (p DialPlan) Normalise(n Number) Number {
	switch n.Nature {
	case NatureNational:
		return International(p.CountryCode + n.Digits)
	case NatureUnknown:
		if rest, ok := afterPrefix(n.Digits, p.InternationalPrefix); ok {
			return International(rest)
		}
		if rest, ok := afterPrefix(n.Digits, p.NationalPrefix); ok {
			return International(p.CountryCode + rest)
		}
	}
	return n
}

func afterPrefix(d, prefix Digits) (Digits, bool) {
	rest, ok := strings.CutPrefix(string(d), string(prefix))
	return Digits(rest), ok && prefix != "" && rest != ""
}

// Foreign reports whether n leads to another country. A number of unknown
// nature with no prefix is taken to begin with its country code, unless it is
// as short as a service code.
func (p DialPlan) Foreign(n Number) bool {
	const longestShortCode = 6
	n = p.Normalise(n)
	full := n.Nature == NatureInternational || n.Nature == NatureUnknown && len(n.Digits) > longestShortCode
	return full && !strings.HasPrefix(string(n.Digits), string(p.CountryCode)) && !strings.ContainsAny(string(n.Digits), "*#")
}
