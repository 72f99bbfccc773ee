package hlrclient

import (
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// Register is all that call control asks about subscribers. No method blocks,
// and all are safe for concurrent use.
type Register interface {
	// HLR returns the HLR that holds a number, or nil if it is no subscriber's.
	HLR(msisdn tel.Digits) HLR
	// Visitor returns a subscriber whom this switch serves.
	Visitor(msisdn tel.Digits) (Visitor, bool)
	// Claim takes the call that a roaming number was given out for, and frees the
	// number. For a number of this switch's pool that is not in use, the visit is nil.
	Claim(number tel.Digits) (visit *Visit, inPool bool)
	// Engage marks a subscriber as in a call until release is called. If
	// noWaiting is set, she may be offered no other call meanwhile.
	Engage(msisdn tel.Digits, noWaiting bool) (release func())
}

// Visitor is a subscriber as her visited MSC knows her.
type Visitor struct {
	*tel.Subscriber
	// Detached says that her phone must register, and has not.
	Detached bool
	// Trunk and Contact are where her phone registered. Without them, calls follow the routes.
	Trunk, Contact string
	// Busy says that she is in a call, and NoWaiting that it admits no other.
	Busy, NoWaiting bool
}

// Visit is what the HLR told about a call when it asked for a roaming number (TS 23.078 4.6.7.3).
type Visit struct {
	MSISDN               tel.Digits
	GMSC                 tel.Digits
	Reference            []byte
	AlertingPattern      *tel.AlertingPattern
	SuppressAnnouncement bool
	SuppressVTCSI        bool
	// Resume, if set, asks the GMSC to forward the call. It does not block, and calls
	// done exactly once, from any goroutine, perhaps before it returns.
	Resume func(r Resumption, call trace.CallID, done func(refusal error))
}
