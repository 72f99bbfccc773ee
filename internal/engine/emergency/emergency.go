// Package emergency knows an emergency number in any form that a subscriber may give it.
package emergency

import (
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Among reports whether n is one of the numbers: as it is, or without a prefix of the plan's or its country code.
func Among(numbers []tel.Digits, plan tel.DialPlan, n tel.Number) bool {
	full := plan.Normalise(n).Digits
	national := tel.Digits(strings.TrimPrefix(string(full), string(plan.CountryCode)))
	return slices.Contains(numbers, n.Digits) || slices.Contains(numbers, full) || slices.Contains(numbers, national)
}
