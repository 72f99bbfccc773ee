package anytime

import (
	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Local is the [Register] of a switch's own subscribers. Visitors are not among them.
type Local struct{ Client *hlrclient.Client }

// Provisioned implements [Register].
func (l Local) Provisioned(id gsmmap.SubscriberIdentity) *tel.Subscriber {
	if id.MSISDN != nil {
		return l.Client.Provisioned(id.MSISDN.Digits)
	}
	msisdn, _ := l.Client.Account(tel.Digits(id.IMSI))
	if sub := l.Client.Provisioned(msisdn); sub != nil && sub.IMSI == id.IMSI {
		return sub
	}
	return nil
}

// Enquire implements [Register].
func (l Local) Enquire(sub *tel.Subscriber, wanted gsmmap.RequestedInfo, done func(gsmmap.SubscriberInfo)) {
	visitor, ok := l.Client.Visitor(sub.MSISDN)
	if !ok { // a reload has just removed her
		visitor = hlrclient.Visitor{Subscriber: sub, Detached: true}
	}
	done(Info(visitor, wanted))
}

// Info returns what a switch tells of a subscriber whom it serves.
func Info(v hlrclient.Visitor, wanted gsmmap.RequestedInfo) gsmmap.SubscriberInfo {
	sub, state := *v.Subscriber, camel.SubscriberState{CamelBusy: v.Busy, AssumedIdle: !v.Busy}
	if v.Busy { // she is in contact (TS 23.018 8.3.5)
		sub.Location.Age = 0
	} else if v.Detached {
		state = camel.SubscriberState{NetDetNotReachable: new(camel.IMSIDetached)}
	}
	info := wanted.Of(&sub, &state)
	if l := info.LocationInformation; l != nil {
		l.MSCNumber = l.VLRNumber
	}
	return info
}

// VLR implements [Register].
func (Local) VLR(*tel.Subscriber) gsmmap.VLRCapability {
	return gsmmap.VLRCapability{SupportedCamelPhases: gsmmap.AllPhases(), OfferedCamel4CSIs: gsmmap.VLRCSIs}
}
