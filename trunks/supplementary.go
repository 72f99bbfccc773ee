package trunks

import "github.com/camelswitch/camelswitch/ss7/tel"

// Transfer asks that a party who has answered, or been answered, may leave while
// her call goes on. If it succeeds her leg is released, and so is the one of With.
//
// With neither To nor With, the call goes to her multiparty call. On her own leg to
// a multiparty call, it adds the other party to that, and she stays.
type Transfer struct {
	// To is a number to call in her name: a blind transfer.
	To tel.Number
	// With, if set, is the owner's handler of another leg of hers: an attended transfer.
	With Handler
	// Outcome is told [Progress] if the request has been taken and will last a while,
	// and then [Answered] for success or [Released] for failure.
	Outcome Handler
}

// Join asks that this leg's call and another are both in the party's multiparty call. She keeps both legs.
type Join struct {
	// With and Outcome are as in [Transfer].
	With, Outcome Handler
}

// Split takes this leg's call out of the party's multiparty call.
type Split struct{}

// Hold reports that a party has put the call on hold, or has taken it back.
type Hold struct {
	Held bool
}

func (Transfer) event() {}
func (Join) event()     {}
func (Split) event()    {}
func (Hold) event()     {}
