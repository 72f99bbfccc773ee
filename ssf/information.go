package ssf

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// requestInformation is CallInformationRequest (TS 29.078 11.7). Requests for
// one leg add up to one report.
func (a *CSA) requestInformation(op *camel.CallInformationRequest) *rules.Rule {
	l := a.leg(op.LegID)
	for _, item := range op.RequestedInformationTypeList {
		if !slices.Contains(l.information, item) {
			l.information = append(l.information, item)
		}
	}
	return nil
}

// reportInformation sends the CallInformationReport, if one is pending (TS 29.078 11.6).
func (l *leg) reportInformation(cause tel.Cause) {
	if l.information == nil {
		return
	}
	ended := l.ended
	if ended.IsZero() {
		ended = time.Now()
	}
	var attempt, connected time.Duration
	switch {
	case l.id == camel.Leg1:
		connected = ended.Sub(l.csa().started)
	case !l.answered.IsZero():
		attempt, connected = l.answered.Sub(l.routed), ended.Sub(l.answered)
	case !l.routed.IsZero():
		attempt = ended.Sub(l.routed)
	}

	const longestAttempt = 255
	report := &camel.CallInformationReport{LegID: l.id}
	for _, item := range l.information {
		var value camel.RequestedInformationValue
		switch item {
		case camel.CallAttemptElapsedTime:
			value.CallAttemptElapsedTimeValue = new(camel.Seconds(min(attempt/time.Second, longestAttempt)))
		case camel.CallStopTime:
			value.CallStopTimeValue = &camel.DateAndTime{Time: l.csa().trigger.MSC.local(ended)}
		case camel.CallConnectedElapsedTime:
			value.CallConnectedElapsedTimeValue = new(deciseconds(connected))
		case camel.ReleaseCause:
			value.ReleaseCauseValue = &cause
		}
		report.RequestedInformationList = append(report.RequestedInformationList,
			camel.RequestedInformation{RequestedInformationType: item, RequestedInformationValue: value})
	}
	l.information = nil
	l.csa().dialogue.Invoke(report)
}

// reportPartner sends the other party's report with a caller's, since the call ends
// with her unless the gsmSCF has disconnected her.
func (l *leg) reportPartner(cause tel.Cause) {
	if partner := l.segment.partner(l); l.id == camel.Leg1 && partner != nil {
		partner.reportInformation(cause)
	}
}

// furnish is FurnishChargingInformation (TS 29.078 11.19).
func (a *CSA) furnish(op *camel.FurnishChargingInformation) *rules.Rule {
	fci := &op.FCIBCCCAMELSequence1
	l := a.leg(fci.PartyToCharge)
	data, fits := rules.Furnished(l.freeFormat, fci.FreeFormatData, fci.AppendFreeFormatData)
	if !fits {
		return rules.FreeFormatTooLong
	}
	l.freeFormat = data
	if followOn := func(p *point) bool { return p.leg == l && p.action == doConnect }; l.pic != cleared || !slices.ContainsFunc(a.points, followOn) {
		a.instruct(Furnish{Leg: l.id, Data: l.freeFormat})
	}
	return nil
}

// beginRecord starts the logical record of a leg's next party, with whatever has come since a Connect that was held back.
func (l *leg) beginRecord(connected bool) {
	if !connected {
		l.freeFormat = nil
	} else if l.freeFormat != nil {
		l.csa().instruct(Furnish{Leg: l.id, Data: l.freeFormat})
	}
}
