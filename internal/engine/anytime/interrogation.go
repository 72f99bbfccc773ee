// Package anytime is an HLR's part in what a gsmSCF may ask at any time (TS 23.078 clause 11),
// for whoever holds subscribers.
package anytime

import (
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Register is an HLR's subscribers. No method blocks.
type Register interface {
	// Subscriber returns whom an identity names, or nil.
	Subscriber(gsmmap.SubscriberIdentity) *tel.Subscriber
	// Enquire calls done once, from any goroutine, with what is known of her in the circuit-switched domain.
	Enquire(sub *tel.Subscriber, wanted gsmmap.RequestedInfo, done func(gsmmap.SubscriberInfo))
}

// Interrogate answers an AnyTimeInterrogation (TS 23.078 11.2.2), or returns the error that it has refused it with.
func Interrogate(r *mapdialogue.Request, arg *gsmmap.AnyTimeInterrogationArg, register Register) *gsmmap.Error {
	sub, wanted := register.Subscriber(arg.SubscriberIdentity), arg.RequestedInfo
	if refusal := refusalOf(sub, wanted); refusal != nil {
		r.Fail(refusal)
		return refusal
	}
	answer := func(info gsmmap.SubscriberInfo) {
		if wanted.MNP {
			info.MNPInfoRes = &gsmmap.MNPInfoRes{IMSI: sub.IMSI, MSISDN: new(gsmmap.Address(sub.MSISDN)), Status: new(gsmmap.OwnNumberNotPortedOut)}
		}
		r.Answer(&gsmmap.SubscriberInfoRes{SubscriberInfo: info})
	}
	ofVLR := gsmmap.RequestedInfo{
		LocationInformation: wanted.LocationInformation, CurrentLocation: wanted.CurrentLocation,
		SubscriberState: wanted.SubscriberState, IMEI: wanted.IMEI, MSClassmark: wanted.MSClassmark,
	}
	switch packets := wanted.Domain != nil && *wanted.Domain == gsmmap.PSDomain; {
	case packets && wanted.SubscriberState: // she has no SGSN
		answer(gsmmap.SubscriberInfo{PSSubscriberState: &gsmmap.PSSubscriberState{NetDetNotReachable: new(camel.NotRegistered)}})
	case packets, ofVLR == gsmmap.RequestedInfo{}:
		answer(gsmmap.SubscriberInfo{})
	default:
		register.Enquire(sub, ofVLR, answer)
	}
	return nil
}

func refusalOf(sub *tel.Subscriber, wanted gsmmap.RequestedInfo) *gsmmap.Error {
	switch {
	case sub == nil:
		return &gsmmap.Error{Code: gsmmap.UnknownSubscriber}
	case wanted.CurrentLocation && !wanted.LocationInformation: // 11.3.3.1.2
		return &gsmmap.Error{Code: gsmmap.UnexpectedDataValue}
	}
	return nil
}
