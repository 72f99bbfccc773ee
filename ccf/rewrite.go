package ccf

import (
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Rewriting changes the numbers of the calls that pass a trunk in one direction.
// Calling also serves for the parties that redirected a call, and for the number that is shown.
type Rewriting struct {
	Called, Calling []Rewrite
}

// Rewrite replaces the beginning of a number. An international one begins with a plus sign.
type Rewrite struct {
	From, To string
}

// rewrite applies the first rule that fits.
func rewrite(rules []Rewrite, n tel.Number) tel.Number {
	text := string(n.Digits)
	if n.Nature == tel.NatureInternational {
		text = "+" + text
	}
	for _, r := range rules {
		rest, ok := strings.CutPrefix(text, r.From)
		if !ok || strings.HasPrefix(rest, "+") {
			continue
		}
		if rewritten, err := tel.ParseNumber(r.To + rest); err == nil {
			return rewritten
		}
	}
	return n
}

func (r Rewriting) apply(data tel.CallData) tel.CallData {
	if r.Called != nil {
		data.Called.Number = rewrite(r.Called, data.Called.Number)
	}
	if r.Calling == nil {
		return data
	}
	if data.Calling != nil {
		data.Calling = new(*data.Calling)
		data.Calling.Number = rewrite(r.Calling, data.Calling.Number)
	}
	for _, party := range [...]**tel.RedirectingNumber{&data.Redirecting, &data.OriginalCalled} {
		if n := *party; n != nil {
			*party = &tel.RedirectingNumber{Number: rewrite(r.Calling, n.Number), Presentation: n.Presentation}
		}
	}
	data.GenericNumbers = slices.Clone(data.GenericNumbers)
	for i, n := range data.GenericNumbers {
		if n.Qualifier == tel.AdditionalCallingPartyNumber {
			data.GenericNumbers[i].Number = rewrite(r.Calling, n.Number)
		}
	}
	return data
}
