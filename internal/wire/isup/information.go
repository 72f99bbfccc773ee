package isup

import "github.com/camelswitch/camelswitch/ss7/tel"

// The indicators of Q.763 3.29 and 3.28.
const (
	callingRequested  = 1 << 0
	categoryRequested = 1 << 3

	callingNotAvailable = 1
	callingIncluded     = 3
	categoryIncluded    = 1 << 5
)

// NewINF answers an INR about a call (Q.764 2.1.6).
func NewINF(inr Message, d tel.CallData) (Message, error) {
	b := builder{Message: Message{Type: INF}}
	asked, given := inr.octet(InformationRequestIndicators, 0), []byte{0, 0}
	b.octets(InformationIndicators, given...)
	switch {
	case asked&callingRequested == 0:
	case d.Calling == nil:
		given[0] |= callingNotAvailable
	default:
		given[0] |= callingIncluded
		b.add(CallingPartyNumber, *d.Calling)
	}
	if asked&categoryRequested != 0 {
		given[0] |= categoryIncluded
		b.add(CallingPartysCategory, d.Category)
	}
	return b.finish(nil)
}
