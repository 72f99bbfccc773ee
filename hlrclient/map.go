package hlrclient

import (
	"cmp"
	"errors"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

var errNoStack = errors.New("a MAP HLR needs an SS7 stack")

// mapHLR is a GMSC's view of an HLR that speaks MAP (TS 29.002 21.2.2).
type mapHLR struct{ c *Client }

func (h mapHLR) SendRoutingInfo(r Request, done func(Routing, *Failure)) {
	gmsc, arg := h.c.endpoint(ss7.MSC), h.argument(r)
	question := mapdialogue.Question{To: h.c.home(r.MSISDN), Argument: arg, Call: r.Call}
	finish := func(result gsmmap.Value, err error) {
		if err != nil {
			done(Routing{}, failureOf(err))
			return
		}
		routing, failure := routingOf(r.MSISDN, result)
		if routing.RoamingNumber != nil {
			routing.Resumable = h.c.resumable(r, result)
		}
		done(routing, failure)
	}
	gmsc.Ask(question, func(result gsmmap.Value, err error) {
		if refusal, ok := errors.AsType[*mapdialogue.RefusedError](err); ok && refusal.Alternative == gsmmap.LocationInfoRetrievalV2 {
			second := question
			second.Argument = arg.V2()
			gmsc.Ask(second, finish)
			return
		}
		finish(result, err)
	})
}

func (h mapHLR) argument(r Request) *gsmmap.SendRoutingInfoArg {
	const mostForwardings = 5
	call := &r.Data
	arg := &gsmmap.SendRoutingInfoArg{
		MSISDN: gsmmap.Address(r.MSISDN), GMSCAddress: gsmmap.Address(h.c.cfg.Address), CallReferenceNumber: r.Reference,
		NetworkSignalInfo: gsmmap.NewNetworkSignalInfo(call),
		CamelInfo: &gsmmap.CamelInfo{
			SupportedCamelPhases: gsmmap.AllPhases(), SuppressTCSI: r.SuppressTCSI,
			OfferedCamel4CSIs: gsmmap.OffersOCSI | gsmmap.OffersDCSI | gsmmap.OffersTCSI,
		},
		SuppressionOfAnnouncement: call.SuppressAnnouncement,
		AlertingPattern:           (*gsmmap.AlertingPattern)(call.AlertingPattern),
	}
	if h.c.cfg.OptimalRouteing {
		arg.ORCapability = 1 // its only phase
	}
	if call.CUG != nil {
		arg.CUGCheckInfo = new(gsmmap.CUGCheckInfo(*call.CUG))
	}
	if call.Redirection != nil {
		arg.NumberOfForwarding = min(call.Redirection.Counter, mostForwardings)
	}
	if call.Treatment.Diversion != tel.NoIndication {
		arg.CallDiversionTreatmentIndicator = new(gsmmap.DiversionTreatment(call.Treatment.Diversion))
	}
	return arg
}

func routingOf(msisdn tel.Digits, result gsmmap.Value) (Routing, *Failure) {
	res, ok := result.(*gsmmap.SendRoutingInfoRes)
	if !ok {
		res = result.(*gsmmap.SendRoutingInfoResV2).V3()
	}
	r := Routing{Subscriber: &tel.Subscriber{MSISDN: msisdn, IMSI: res.IMSI}}
	r.Group = &GroupCheck{CUG: (*tel.CUG)(res.CUGCheckInfo), Subscribed: res.CUGSubscriptionFlag}
	if info := res.SubscriberInfo; info != nil {
		info.ApplyTo(r.Subscriber)
		r.State = info.SubscriberState
	}
	var forwarding *gsmmap.ForwardingData
	extended := cmp.Or(res.ExtendedRoutingInfo, &gsmmap.ExtendedRoutingInfo{})
	if info := extended.CamelRoutingInfo; info != nil {
		info.Subscription.ApplyTo(r.Subscriber)
		forwarding = info.ForwardingData
	}
	info := cmp.Or(extended.RoutingInfo, &gsmmap.RoutingInfo{})
	r.ForwardTo, r.Reason, r.Withheld = cmp.Or(forwarding, info.ForwardingData).Destination()
	switch {
	case r.ForwardTo != nil:
	case info.RoamingNumber != nil && info.RoamingNumber.Digits != "":
		r.RoamingNumber = &info.RoamingNumber.Number
	case len(r.Subscriber.TCSI) == 0:
		return Routing{}, &Failure{Cause: tel.ProtocolError, Reason: "the answer has no roaming number, forwarding or T-CSI"}
	}
	return r, nil
}

// causes is TS 23.018 table 1. Any other error is a protocol error.
var causes = map[gsmmap.ErrorCode]tel.CauseValue{
	gsmmap.UnknownSubscriber:           tel.UnallocatedNumber,
	gsmmap.BusySubscriber:              tel.UserBusy,
	gsmmap.NoSubscriberReply:           tel.NoAnswerFromUser,
	gsmmap.AbsentSubscriber:            tel.SubscriberAbsent,
	gsmmap.CallBarred:                  tel.CallRejected,
	gsmmap.CUGReject:                   tel.CallRejected,
	gsmmap.ForwardingViolation:         tel.CallRejected,
	gsmmap.RoamingNotAllowed:           tel.CallRejected,
	gsmmap.NumberChanged:               tel.NumberChanged,
	gsmmap.BearerServiceNotProvisioned: tel.BearerCapabilityNotAuthorized,
	gsmmap.TeleserviceNotProvisioned:   tel.BearerCapabilityNotAuthorized,
	gsmmap.FacilityNotSupported:        tel.FacilityNotImplemented,
}

var cugCauses = map[gsmmap.CUGRejectCause]tel.CauseValue{
	gsmmap.IncomingCallsBarredWithinCUG: tel.IncomingCallsBarredWithinCUG,
	gsmmap.SubscriberNotMemberOfCUG:     tel.UserNotMemberOfCUG,
	gsmmap.BasicServiceViolatesCUG:      tel.UserNotMemberOfCUG,
}

// failureOf gives the cause of an operation that has no result.
func failureOf(err error) *Failure {
	f := &Failure{Cause: tel.TemporaryFailure, Reason: err.Error()}
	_, refused := errors.AsType[*mapdialogue.RefusedError](err)
	switch e, answered := errors.AsType[*gsmmap.Error](err); {
	case answered && e.CUGCause != nil:
		f.Cause = cmp.Or(cugCauses[*e.CUGCause], causes[e.Code])
	case answered:
		f.Cause = cmp.Or(causes[e.Code], tel.ProtocolError)
	case errors.Is(err, mapdialogue.ErrTimeout):
		f.Cause = tel.RecoveryOnTimerExpiry
	case refused || errors.Is(err, mapdialogue.ErrProtocol):
		f.Cause = tel.ProtocolError
	}
	return f
}
