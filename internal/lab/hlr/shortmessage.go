package hlr

import (
	"slices"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// maxWaiting is how many service centres may wait for one subscriber.
const maxWaiting = 8

// waitingCentre is an entry of a subscriber's message waiting data (TS 23.040 3.2.6).
type waitingCentre struct {
	number tel.BCDNumber
	// pointCode is where its report came from.
	pointCode ss7.PointCode
}

// TS 29.002 23.3.2.
func (h *HLR) sendRoutingInfoForSM(r *mapdialogue.Request, arg *gsmmap.RoutingInfoForSMArg) {
	sub, ok := h.subscriber(r, gsmmap.SubscriberIdentity{MSISDN: &arg.MSISDN})
	if !ok {
		return
	}
	switch at := h.location(sub.IMSI); {
	case sub.Barring.Incoming:
		h.fail(r, string(sub.MSISDN), &gsmmap.Error{Code: gsmmap.CallBarred})
	case at.absence() != nil:
		why := gsmmap.SMDeregistered
		if at.purged {
			why = gsmmap.SMPurged
		}
		h.await(r, sub.IMSI, arg.ServiceCentre)
		h.fail(r, string(sub.MSISDN), &gsmmap.Error{Code: gsmmap.AbsentSubscriberSM, AbsenceSM: &why})
	default:
		r.Answer(&gsmmap.RoutingInfoForSMRes{IMSI: sub.IMSI, Location: gsmmap.LocationInfoWithLMSI{NetworkNode: at.msc}})
	}
}

// TS 29.002 23.5.2.
func (h *HLR) reportSMDeliveryStatus(r *mapdialogue.Request, arg *gsmmap.ReportSMDeliveryStatusArg) {
	sub, ok := h.subscriber(r, gsmmap.SubscriberIdentity{MSISDN: &arg.MSISDN})
	if !ok {
		return
	}
	if arg.Outcome == gsmmap.OutcomeSuccessfulTransfer {
		r.Answer(&gsmmap.ReportSMDeliveryStatusRes{})
		h.alert(sub)
		return
	}
	listed := h.await(r, sub.IMSI, arg.ServiceCentre)
	if listed {
		r.Answer(&gsmmap.ReportSMDeliveryStatusRes{})
	} else {
		h.fail(r, string(sub.MSISDN), &gsmmap.Error{Code: gsmmap.MessageWaitingListFull})
	}
}

// TS 29.002 23.4.
func (h *HLR) readyForSM(r *mapdialogue.Request, arg *gsmmap.ReadyForSMArg) {
	if sub, ok := h.subscriber(r, gsmmap.SubscriberIdentity{IMSI: arg.IMSI}); ok {
		r.Answer(&gsmmap.EmptyRes{})
		h.alert(sub)
	}
}

// await lists a centre as waiting for a subscriber, and reports whether there was room.
func (h *HLR) await(r *mapdialogue.Request, imsi tel.IMSI, number tel.BCDNumber) bool {
	centre := waitingCentre{number, r.Dialogue.Remote().PointCode}
	h.mu.Lock()
	defer h.mu.Unlock()
	switch list := h.waiting[imsi]; {
	case slices.Contains(list, centre):
	case len(list) == maxWaiting:
		return false
	default:
		h.waiting[imsi] = append(list, centre)
	}
	return true
}

// alert tells the centres that wait for a subscriber to try again, and forgets them.
func (h *HLR) alert(sub *tel.Subscriber) {
	h.mu.Lock()
	list := h.waiting[sub.IMSI]
	delete(h.waiting, sub.IMSI)
	h.mu.Unlock()
	for _, centre := range list {
		h.own.Ask(mapdialogue.Question{
			To:       ss7.Address{GlobalTitle: centre.number.Digits, PointCode: centre.pointCode, SSN: ss7.MSC},
			Argument: &gsmmap.AlertServiceCentreArg{MSISDN: gsmmap.Address(sub.MSISDN), ServiceCentre: centre.number},
		}, func(_ gsmmap.Value, err error) {
			if err != nil {
				h.cfg.Log.Warn("a service centre was not alerted", zap.String("centre", string(centre.number.Digits)), zap.Error(err))
			}
		})
	}
}
