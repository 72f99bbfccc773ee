package hlr

import (
	"cmp"
	"slices"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// interrogation is one SendRoutingInfo (TS 23.018 7.2.2.1, TS 23.078 4.5.3.2).
type interrogation struct {
	*HLR
	request *mapdialogue.Request
	arg     *gsmmap.SendRoutingInfoArg
	gmsc    *gsmmap.CamelInfo
	// sub has only the CSIs that this GMSC is to get.
	sub *tel.Subscriber
	at  location
}

func (h *HLR) sendRoutingInfo(r *mapdialogue.Request, arg *gsmmap.SendRoutingInfoArg) {
	sub, ok := h.subscriber(r, gsmmap.SubscriberIdentity{MSISDN: &arg.MSISDN})
	if !ok {
		return
	}
	i := &interrogation{HLR: h, request: r, arg: arg, gmsc: cmp.Or(arg.CamelInfo, &gsmmap.CamelInfo{}), sub: sub, at: h.location(sub.IMSI)}
	keepPhases(sub, i.gmsc.SupportedCamelPhases)
	if i.gmsc.SuppressTCSI {
		sub.TCSI = nil
	}
	sub.TCSI = checkedByHLR(sub.TCSI, arg.NetworkSignalInfo.BasicService())
	switch to := sub.Forwarding.Unconditional; {
	case sub.Barring.Incoming && !arg.SuppressIncomingCallBarring:
		i.refuse(&gsmmap.Error{Code: gsmmap.CallBarred})
	case to != nil:
		i.forward(*to, tel.RedirectedUnconditional)
	case len(sub.TCSI) > 0:
		i.answerWithCSIs(nil)
	case i.at.purged:
		i.notReachable(&gsmmap.Error{Code: gsmmap.AbsentSubscriber, Absence: new(gsmmap.PurgedMS)})
	case i.at.absence() != nil:
		i.notReachable(&gsmmap.Error{Code: gsmmap.AbsentSubscriber})
	default:
		i.provideRoamingNumber()
	}
}

// checkedByHLR applies the criteria of the first detection point, which a GMSC is not sent (TS 23.078 4.6.9.1.2).
func checkedByHLR(csi tel.CSI, service tel.BasicService) tel.CSI {
	at := slices.IndexFunc(csi, func(t tel.Trigger) bool { return t.Point == tel.TerminatingAttemptAuthorised })
	if at < 0 {
		return csi
	}
	csi = slices.Clone(csi)
	if _, met := csi.Select(tel.Encounter{Point: tel.TerminatingAttemptAuthorised, BasicService: service}, tel.DialPlan{}); !met {
		return slices.Delete(csi, at, at+1)
	}
	csi[at].Criteria = tel.Criteria{}
	return csi
}

func (i *interrogation) provideRoamingNumber() {
	arg := &gsmmap.ProvideRoamingNumberArg{
		IMSI: i.sub.IMSI, MSCNumber: i.at.msc, MSISDN: &i.arg.MSISDN, NetworkSignalInfo: i.arg.NetworkSignalInfo,
		CallReferenceNumber: i.arg.CallReferenceNumber, AlertingPattern: i.arg.AlertingPattern,
		SuppressionOfAnnouncement: i.arg.SuppressionOfAnnouncement, SuppressVTCSI: i.arg.SuppressVTCSI,
		SupportedCamelPhases: i.gmsc.SupportedCamelPhases, OfferedCamel4CSIs: i.gmsc.OfferedCamel4CSIs, ORNotSupportedInGMSC: i.arg.ORCapability == 0,
	}
	if i.arg.GMSCAddress.Digits != "" {
		arg.GMSCAddress = &i.arg.GMSCAddress
	}
	i.askVLR(i.at.vlr, arg, func(result gsmmap.Value, err error) {
		switch absent := absence(err); {
		case absent != nil:
			i.notReachable(absent)
		case err != nil:
			i.notReachable(&gsmmap.Error{Code: gsmmap.SystemFailure})
		default:
			i.answer(gsmmap.RoutingInfo{RoamingNumber: &result.(*gsmmap.ProvideRoamingNumberRes).RoamingNumber})
		}
	})
}

func (i *interrogation) notReachable(otherwise *gsmmap.Error) {
	if to := i.sub.Forwarding.NotReachable; to != nil {
		i.forward(*to, tel.RedirectedNotReachable)
	} else {
		i.refuse(otherwise)
	}
}

func (i *interrogation) forward(to tel.Number, reason tel.RedirectionReason) {
	const mostForwardings = 5
	treatment, data := i.arg.CallDiversionTreatmentIndicator, gsmmap.NewForwardingData(to, reason, i.sub.Forwarding.Withheld.Has(reason))
	switch {
	case i.arg.NumberOfForwarding >= mostForwardings, treatment != nil && tel.Permission(*treatment) == tel.Reject, i.barred(to):
		i.refuse(&gsmmap.Error{Code: gsmmap.ForwardingViolation})
	case len(i.sub.TCSI)+len(i.sub.OCSI)+len(i.sub.DCSI) > 0:
		i.answerWithCSIs(data)
	default:
		i.answer(gsmmap.RoutingInfo{ForwardingData: data})
	}
}

// barred applies her outgoing barring, of which a GMSC is not told. A number that her service is to translate is that service's to bar (TS 23.078 4.7.3).
func (i *interrogation) barred(to tel.Number) bool {
	translated := i.sub.TIFCSI && len(i.sub.OCSI) > 0
	return i.sub.Barring.Outgoing || i.sub.Barring.OutgoingInternational && !translated && i.cfg.Plan.DialPlan.Foreign(to)
}

func (i *interrogation) refuse(e *gsmmap.Error) { i.fail(i.request, string(i.sub.MSISDN), e) }

func (i *interrogation) answer(route gsmmap.RoutingInfo) {
	if _, older := i.request.Argument.(*gsmmap.SendRoutingInfoArgV2); older {
		i.request.Answer(&gsmmap.SendRoutingInfoResV2{IMSI: i.sub.IMSI, RoutingInfo: route, CUGCheckInfo: i.arg.CUGCheckInfo})
		return
	}
	i.request.Answer(i.result(gsmmap.ExtendedRoutingInfo{RoutingInfo: &route}))
}

// answerWithCSIs adds the subscriber's state and location if a T-CSI will need them.
func (i *interrogation) answerWithCSIs(forwarding *gsmmap.ForwardingData) {
	result := i.result(gsmmap.ExtendedRoutingInfo{
		CamelRoutingInfo: &gsmmap.CamelRoutingInfo{ForwardingData: forwarding, Subscription: gsmmap.NewGmscCamelSubscriptionInfo(i.sub)},
	})
	if len(i.sub.TCSI) == 0 {
		i.request.Answer(result)
		return
	}
	i.Enquire(i.sub, gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true}, func(info gsmmap.SubscriberInfo) {
		result.SubscriberInfo, result.CUGSubscriptionFlag = &info, i.sub.CUG != nil
		i.request.Answer(result)
	})
}

func (i *interrogation) result(route gsmmap.ExtendedRoutingInfo) *gsmmap.SendRoutingInfoRes {
	result := &gsmmap.SendRoutingInfoRes{IMSI: i.sub.IMSI, ExtendedRoutingInfo: &route, CUGCheckInfo: i.arg.CUGCheckInfo}
	if i.at.absence() == nil {
		result.VMSCAddress = &i.at.msc
	}
	return result
}

// dropUntranslated is for a node that has no phase 2, and so no service to translate a number (TS 23.078 4.7.2.2).
func dropUntranslated(f *tel.Forwarding) {
	for _, to := range []**tel.Number{&f.Unconditional, &f.Busy, &f.NoReply, &f.NotReachable} {
		if *to != nil && (*to).Nature != tel.NatureInternational {
			*to = nil
		}
	}
}
