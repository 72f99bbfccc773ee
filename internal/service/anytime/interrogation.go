package anytime

import (
	"cmp"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// This file answers AnyTimeInterrogation as an HLR, as a GMLC and as a portability database.

// Portability has the numbers that have moved between networks (TS 23.066).
type Portability map[tel.Digits]Ported

// Ported is where a number belongs.
type Ported struct {
	// RouteingNumber may be empty.
	RouteingNumber tel.Digits
	Status         gsmmap.NumberPortabilityStatus
}

// of answers TS 23.078 12.2.1.1, or returns nil for a number that nothing is known of. sub may be nil.
func (p Portability) of(id gsmmap.SubscriberIdentity, sub *tel.Subscriber) *gsmmap.MNPInfoRes {
	res := &gsmmap.MNPInfoRes{MSISDN: id.MSISDN, Status: new(gsmmap.NotKnownToBePorted)}
	if sub != nil {
		res = &gsmmap.MNPInfoRes{IMSI: sub.IMSI, MSISDN: new(gsmmap.Address(sub.MSISDN)), Status: new(gsmmap.OwnNumberNotPortedOut)}
	} else if p == nil || id.MSISDN == nil {
		return nil
	}
	if row, listed := p[res.MSISDN.Digits]; listed {
		res.RouteingNumber, res.Status = gsmmap.RouteingNumber(row.RouteingNumber), &row.Status
	}
	if *res.Status != gsmmap.OwnNumberNotPortedOut && *res.Status != gsmmap.ForeignNumberPortedIn {
		res.IMSI = "" // it would name this network
	}
	return res
}

var errUnknown = &refusal{gsmmap.UnknownSubscriber, "the subscriber is unknown"}

// interrogate calls answer, from any goroutine, unless it refuses (TS 23.078 11.2.2). sub is nil if she is unknown.
func (s *Service) interrogate(wanted gsmmap.RequestedInfo, id gsmmap.SubscriberIdentity, sub *tel.Subscriber, answer func(gsmmap.SubscriberInfo)) *refusal {
	ofVLR := gsmmap.RequestedInfo{
		LocationInformation: wanted.LocationInformation, CurrentLocation: wanted.CurrentLocation,
		SubscriberState: wanted.SubscriberState, IMEI: wanted.IMEI, MSClassmark: wanted.MSClassmark,
	}
	var ported *gsmmap.MNPInfoRes
	if wanted.MNP {
		ported = s.cfg.Plan().Portability.of(id, sub)
	}
	complete := func(info gsmmap.SubscriberInfo) {
		info.MNPInfoRes = ported
		answer(info)
	}
	switch packets := wanted.Domain != nil && *wanted.Domain == gsmmap.PSDomain; {
	case sub == nil && ported == nil:
		return errUnknown
	case wanted.CurrentLocation && !wanted.LocationInformation: // 11.3.3.1.2
		return &refusal{gsmmap.UnexpectedDataValue, "it asks for the current location without the location"}
	case sub == nil:
		complete(gsmmap.SubscriberInfo{})
	case packets && wanted.SubscriberState: // she has no SGSN
		complete(gsmmap.SubscriberInfo{PSSubscriberState: &gsmmap.PSSubscriberState{NetDetNotReachable: new(camel.NotRegistered)}})
	case packets, ofVLR == gsmmap.RequestedInfo{}:
		complete(gsmmap.SubscriberInfo{})
	default:
		s.cfg.Register.Enquire(sub, ofVLR, complete)
	}
	return nil
}

// locate is interrogate for a GMLC, which tells only her position and her MSC (TS 23.078 11.3.2.1.2).
func (s *Service) locate(arg *gsmmap.AnyTimeInterrogationArg, sub *tel.Subscriber, answer func(gsmmap.SubscriberInfo)) *refusal {
	switch {
	case sub == nil:
		return errUnknown
	case !arg.RequestedInfo.LocationInformation: // 11.3.1.1.2
		return &refusal{gsmmap.UnexpectedDataValue, "a GMLC tells only the location"}
	}
	s.cfg.Register.Enquire(sub, gsmmap.RequestedInfo{LocationInformation: true}, func(info gsmmap.SubscriberInfo) {
		found := &camel.LocationInformation{GeographicalInformation: sub.Location.Geographical}
		if l := info.LocationInformation; l != nil {
			found.MSCNumber = cmp.Or(l.MSCNumber, l.VLRNumber)
			if found.GeographicalInformation == nil {
				found.GeographicalInformation = l.GeographicalInformation
			}
		}
		if found.GeographicalInformation != nil {
			found.AgeOfLocationInformation = new(camel.Minutes(0))
		} else if found.MSCNumber == nil {
			found = nil
		}
		answer(gsmmap.SubscriberInfo{LocationInformation: found})
	})
	return nil
}
