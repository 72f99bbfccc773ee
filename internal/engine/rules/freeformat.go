package rules

import (
	"slices"

	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Furnished returns a record's free format data once more has come, and whether that is within the limit (TS 23.078 4.6.2.14.1, 7.6.2.3.1).
func Furnished(kept, more []byte, how camel.AppendFreeFormatData) (data []byte, fits bool) {
	const longest = 160
	if how != camel.AppendData {
		kept = nil
	}
	return slices.Concat(kept, more), len(kept)+len(more) <= longest
}
