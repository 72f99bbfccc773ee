// Package hlrclient gives call control its subscriber and routing data: from
// locally provisioned subscribers, from a MAP HLR, or from osmo-hlr.
package hlrclient

import (
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

// HLR tells a GMSC where a call to a subscriber goes.
type HLR interface {
	// SendRoutingInfo does not block. It calls done exactly once, from any
	// goroutine, perhaps before it returns.
	SendRoutingInfo(r Request, done func(Routing, *Failure))
}

// Request is an interrogation (TS 23.078 4.6.10.1).
type Request struct {
	MSISDN tel.Digits
	// Data is the call: its bearer, group, alerting pattern and forwardings so far.
	Data tel.CallData
	// Reference is the same in both interrogations of a call.
	Reference []byte
	// SuppressTCSI asks for a route, even if the subscriber has a T-CSI.
	SuppressTCSI bool
	Call         trace.CallID
}

// Routing is an HLR's answer (TS 23.078 4.6.9.1). At most one of its routes is
// set. None is, if the subscriber's T-CSI is to be asked first.
type Routing struct {
	// Subscriber has the MSISDN and whatever else the HLR told: IMSI, location, T-CSI, O-CSI, D-CSI.
	Subscriber *tel.Subscriber
	State      *camel.SubscriberState

	// RoamingNumber is the route to the visited MSC.
	RoamingNumber *tel.Number
	// Resumable may go with it.
	Resumable *Resumable
	// Trunk names the trunk to the visited MSC, which takes the MSISDN.
	Trunk string
	// Here says that this switch is the visited MSC.
	Here bool
	// ForwardTo is where the call is forwarded, and Reason why.
	ForwardTo *tel.Number
	Reason    tel.RedirectionReason
	// Withheld says that the forwarded-to party may not see the subscriber's number.
	Withheld bool

	// Group is nil if the call keeps the closed user group that it came with.
	Group *GroupCheck
}

// GroupCheck is what an HLR makes of a call's closed user group (TS 23.085, TS 23.078 4.7.4).
type GroupCheck struct {
	// CUG is the group that the call goes on in, or nil if it is no such call any more.
	CUG *tel.CUG
	// Subscribed says that the subscriber belongs to some group.
	Subscribed bool
}

// Failure says why there is no route.
type Failure struct {
	// Cause is what the call is released with.
	Cause tel.CauseValue
	// Reason is for the log.
	Reason string
}

func (f *Failure) Error() string { return f.Reason }
