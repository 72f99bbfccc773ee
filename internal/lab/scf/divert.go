package scf

import (
	"regexp"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// This file is the menu of *102#, with which she has the SCP divert her calls.

const hlrTimeout = 15 * time.Second // the least of timer m

var divertedTo = regexp.MustCompile(`^\+?[0-9]{1,17}$`)

func (s menuSession) identity() gsmmap.SubscriberIdentity {
	return gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(s.subscriber))}
}

// offerDiversion asks the HLR where her calls go.
func (s menuSession) offerDiversion() {
	arg := &gsmmap.AnyTimeSubscriptionInterrogationArg{
		SubscriberIdentity: s.identity(), GSMSCFAddress: gsmmap.Address(s.scp.cfg.Address),
		Requested: gsmmap.RequestedSubscriptionInfo{SS: &gsmmap.SSForBSCode{SSCode: gsmmap.CFU}},
	}
	s.scp.askHLR(s.request.Dialogue.Remote(), hlrTimeout, arg, func(result gsmmap.Value, _ error) {
		res, answered := result.(*gsmmap.AnyTimeSubscriptionInterrogationRes)
		if !answered || res.Forwarding == nil {
			s.end("Your calls cannot be diverted from here.")
			return
		}
		s.ask(diversionText(res.Forwarding.Features)+"\n1 Divert\n2 Stop", s.chooseDiversion)
	})
}

func (s menuSession) chooseDiversion(reply string) {
	switch reply {
	case "1":
		s.ask("Enter the number.", s.divert)
	case "2":
		s.modify(&gsmmap.ForwardingModification{SSCode: gsmmap.CFU})
	default:
		s.end(notOnMenu)
	}
}

func (s menuSession) divert(number string) {
	const registeredAndActive = 0x07
	to, err := tel.ParseNumber(number)
	if err != nil || !divertedTo.MatchString(number) {
		s.end("That is no number.")
		return
	}
	s.modify(&gsmmap.ForwardingModification{SSCode: gsmmap.CFU, SSStatus: []byte{registeredAndActive}, To: &tel.BCDNumber{Number: to}})
}

func (s menuSession) modify(change *gsmmap.ForwardingModification) {
	arg := &gsmmap.AnyTimeModificationArg{SubscriberIdentity: s.identity(), GSMSCFAddress: gsmmap.Address(s.scp.cfg.Address), Forwarding: change}
	s.scp.askHLR(s.request.Dialogue.Remote(), hlrTimeout, arg, func(result gsmmap.Value, _ error) {
		res, answered := result.(*gsmmap.AnyTimeModificationRes)
		if !answered || res.SS == nil || res.SS.Forwarding == nil {
			s.end("That change was not accepted.")
			return
		}
		s.end(diversionText(res.SS.Forwarding.Features))
	})
}

func diversionText(features []gsmmap.ExtForwFeature) string {
	for _, f := range features {
		if _, active := gsmmap.SSState(f.SSStatus); active && f.ForwardedToNumber != nil {
			return "Your calls go to " + f.ForwardedToNumber.String() + "."
		}
	}
	return "Your calls are not diverted."
}
