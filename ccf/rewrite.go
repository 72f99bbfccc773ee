package ccf

import (
	"slices"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Rewriting changes the numbers of the calls that pass a trunk in one direction.
// Calling also serves for the parties that redirected a call, and for the number that is shown.
type Rewriting struct {
	Called, Calling tel.Rewrites
}

func (r Rewriting) apply(data tel.CallData) tel.CallData {
	if r.Called != nil {
		data.Called.Number = r.Called.Apply(data.Called.Number)
	}
	if r.Calling == nil {
		return data
	}
	if data.Calling != nil {
		data.Calling = new(*data.Calling)
		data.Calling.Number = r.Calling.Apply(data.Calling.Number)
	}
	for _, party := range [...]**tel.RedirectingNumber{&data.Redirecting, &data.OriginalCalled} {
		if n := *party; n != nil {
			*party = &tel.RedirectingNumber{Number: r.Calling.Apply(n.Number), Presentation: n.Presentation}
		}
	}
	data.GenericNumbers = slices.Clone(data.GenericNumbers)
	for i, n := range data.GenericNumbers {
		if n.Qualifier == tel.AdditionalCallingPartyNumber {
			data.GenericNumbers[i].Number = r.Calling.Apply(n.Number)
		}
	}
	return data
}
