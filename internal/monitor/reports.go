package monitor

import (
	"slices"

	"github.com/camelswitch/camelswitch/internal/dissect"
	"github.com/camelswitch/camelswitch/internal/rules"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The methods here apply to a shadow what the gsmSSF sends. Whatever the shadow
// did not expect proves it wrong, and it is then lost.

func (s *shadow) trigger(idp *camel.InitialDP) {
	first := request{leg: camel.Leg2, dp: idp.EventTypeBCSM, forwarding: idp.CallForwardingSSPending}
	*s = shadow{
		lost:     first.dp.Phase() == 0,
		legs:     []leg{{id: camel.Leg1, segment: firstSegment, stage: routed}, {id: camel.Leg2, segment: firstSegment}},
		segments: []segment{{id: firstSegment}},
		requests: []request{first},
	}
	if rules.Events[first.dp].Ends {
		s.legs[1].stage = gone
	}
}

func (s *shadow) hear(c *dissect.Component) {
	if s.lost {
		return
	}
	expected := c.Err == nil && c.Type != tcap.Reject
	switch op := c.Operation.(type) {
	case *camel.EventReportBCSM:
		expected = s.event(op)
	case *camel.ApplyChargingReport:
		result := &op.TimeDurationChargingResult
		s.periodEnded(result)
	case *camel.CallInformationReport:
		if l := s.leg(op.LegID); l != nil {
			l.information = false
		}
	case *camel.SpecializedResourceReport:
		if op.AllAnnouncementsComplete {
			s.orders = slices.DeleteFunc(s.orders, func(id int8) bool { return !c.Linked || id == c.LinkedID })
		}
	case *camel.EntityReleased:
		expected = false
	}
	if c.Type != tcap.Invoke {
		s.orders = slices.DeleteFunc(s.orders, func(id int8) bool { return id == c.InvokeID })
	}
	// These errors come in their own time. Any other has discarded the operations that followed.
	if e := c.Error; e != nil && e.Code != camel.Canceled && e.Code != camel.ImproperCallerResponse && e.Code != camel.ETCFailed {
		expected = false
	}
	s.lost = !expected
}

func (s *shadow) event(report *camel.EventReportBCSM) (expected bool) {
	dp := report.EventTypeBCSM
	row := rules.Events[dp]
	l := s.leg(rules.ArmingLeg(&camel.BCSMEvent{EventTypeBCSM: dp, LegID: report.LegID}))
	if l == nil || l.armed&setOf(dp) == 0 {
		return false
	}
	if !row.Rearm { // whether it was rearmed does not matter, as long as it may be armed
		l.disarm(setOf(dp))
	}
	l.disarm(setOf(row.Disarms...))
	r := request{leg: l.id, dp: dp, forwarding: forwarded(report.EventSpecificInformationBCSM)}
	switch caller := s.leg(camel.Leg1); {
	case row.Ends:
		s.disconnect(l)
	case dp == row.Model.Answer:
		if l.stage = answered; caller != nil && caller.segment == l.segment && caller.stage != gone {
			caller.stage = answered
			caller.disarm(setOf(camel.OAbandon, camel.TAbandon))
		}
	}
	switch {
	case report.MiscCallInfo.MessageType == camel.Request:
		s.requests = append(s.requests, r)
	case r.ends():
		s.requests = slices.DeleteFunc(s.requests, func(earlier request) bool { return earlier.leg == r.leg })
		s.depart(l)
	case r.forwarding:
		l.stage = routed
	}
	return true
}

func forwarded(info *camel.EventSpecificInformationBCSM) bool {
	return info != nil && (info.TBusySpecificInfo != nil && info.TBusySpecificInfo.CallForwarded ||
		info.TNoAnswerSpecificInfo != nil && info.TNoAnswerSpecificInfo.CallForwarded)
}

// disconnect notes the end of l's connection, after which no further period is owed for the conversation.
func (s *shadow) disconnect(l *leg) {
	l.stage = gone
	l.disarm(l.armed)
	s.segment(l.segment).mayLeave = true
	for i := range s.legs {
		if other := &s.legs[i]; other.segment == l.segment && other.period == owed {
			other.period = noPeriod
		}
	}
}

func (l *leg) disarm(set eventSet) {
	l.armed &^= set
	l.interrupts &^= set
	l.timed = l.timed && l.armed&setOf(camel.ONoAnswer, camel.TNoAnswer) != 0
}

func (s *shadow) periodEnded(result *camel.TimeDurationChargingResult) {
	next := owed
	if result.LegInactive {
		next = noPeriod
	}
	if p := s.period(result.AChChargingAddress); p != nil {
		*p = next
	}
	if next == owed {
		return
	}
	// The connection has ended, and nothing says whether its parties or resource went with it.
	for i := range s.segments {
		s.segments[i].mayLeave = true
	}
	if l := s.leg(result.AChChargingAddress.LegID); l != nil && result.CallLegReleasedAtTcpExpiry {
		s.disconnect(l)
		s.depart(l)
	}
}

// period returns the call period of a leg or resource connection, or nil if there is no such thing.
func (s *shadow) period(address camel.AChChargingAddress) *period {
	if address.SRFConnection != 0 {
		if cs := s.segment(address.SRFConnection); cs != nil {
			return &cs.period
		}
	} else if l := s.leg(max(address.LegID, camel.Leg1)); l != nil {
		return &l.period
	}
	return nil
}
