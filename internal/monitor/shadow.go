package monitor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/camelswitch/camelswitch/internal/rules"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

const firstSegment camel.CallSegmentID = 1

// shadow is a call segment association as its messages show it. An event that
// is not armed happens unseen, so it may have legs and armed events that the
// gsmSSF no longer has. It never lacks any.
type shadow struct {
	// lost says that the rest cannot be trusted.
	lost     bool
	legs     []leg
	segments []segment
	// requests has the suspensions that wait to be resumed, oldest first (TS 23.078 4.5.7.4).
	requests []request
	// orders has the invoke ids of the announcements and prompts whose outcome is to come.
	orders []int8
}

type stage uint8

const (
	unrouted stage = iota
	routed
	answered
	gone // its connection has ended
)

type period uint8

const (
	noPeriod period = iota
	granted
	owed // reported, and Tccd runs
)

// eventSet has a bit for each detection point.
type eventSet uint64

func setOf(dps ...camel.EventTypeBCSM) (set eventSet) {
	for _, dp := range dps {
		set |= 1 << dp
	}
	return set
}

type leg struct {
	id      camel.LegID
	segment camel.CallSegmentID
	stage   stage
	// leaving says that the gsmSSF releases the leg, or has done so, with no further word.
	leaving           bool
	armed, interrupts eventSet
	timed             bool // No_Answer has an application timer
	period            period
	information       bool
}

type segment struct {
	id      camel.CallSegmentID
	handled bool
	// resource is the state that a connection to a gsmSRF puts it in, if it has one.
	resource rules.State
	// mayLeave says that the gsmSRF can go with no message.
	mayLeave bool
	period   period
}

type request struct {
	leg                 camel.LegID
	dp                  camel.EventTypeBCSM
	created, forwarding bool
}

func (r request) ends() bool { return rules.Events[r.dp].Ends && !r.forwarding }

func (s *shadow) clone() shadow {
	return shadow{s.lost, slices.Clone(s.legs), slices.Clone(s.segments), slices.Clone(s.requests), slices.Clone(s.orders)}
}

func (s *shadow) leg(id camel.LegID) *leg {
	if i := slices.IndexFunc(s.legs, func(l leg) bool { return l.id == id }); i >= 0 {
		return &s.legs[i]
	}
	return nil
}

// segment finds a call segment. Zero stands for the only one, or else the first.
func (s *shadow) segment(id camel.CallSegmentID) *segment {
	if id == 0 && len(s.segments) == 1 {
		return &s.segments[0]
	}
	if i := slices.IndexFunc(s.segments, func(cs segment) bool { return cs.id == cmp.Or(id, firstSegment) }); i >= 0 {
		return &s.segments[i]
	}
	return nil
}

// remove takes legs out of the call, and with them their requests and the segments left empty.
func (s *shadow) remove(which func(leg) bool) {
	s.legs = slices.DeleteFunc(s.legs, which)
	s.requests = slices.DeleteFunc(s.requests, func(r request) bool { return s.leg(r.leg) == nil })
	s.segments = slices.DeleteFunc(s.segments, func(cs segment) bool {
		return !slices.ContainsFunc(s.legs, func(l leg) bool { return l.segment == cs.id })
	})
}

// depart lets a leg go whose end has been dealt with. The caller takes her
// segment's parties with her, and anybody takes a last partner.
func (s *shadow) depart(l *leg) {
	id, cs := l.id, s.segment(l.segment)
	var others []*leg
	for i := range s.legs {
		if other := &s.legs[i]; other.segment == cs.id && other != l && !other.leaving {
			others = append(others, other)
		}
	}
	for _, other := range others {
		other.leaving = len(others) == 1 || id == camel.Leg1
	}
	if l.leaving = true; !s.waits(cs) && cs.resource == "" {
		s.remove(func(l leg) bool { return l.id == id })
	}
}

// waits reports whether the gsmSCF owes the segment an instruction.
func (s *shadow) waits(cs *segment) bool {
	return cs.handled || slices.ContainsFunc(s.requests, func(r request) bool { return s.leg(r.leg).segment == cs.id })
}

// states returns the states that a segment may be in, or the whole call if cs is nil.
func (s *shadow) states(cs *segment) []rules.State {
	if s.lost {
		return allStates
	}
	var states []rules.State
	for i := range s.segments {
		next := &s.segments[i]
		if cs != nil && next != cs {
			continue
		}
		if next.resource != "" {
			states = append(states, next.resource)
		}
		if (next.resource == "" || next.mayLeave) && s.waits(next) {
			states = append(states, rules.WaitingForInstructions)
		}
	}
	if states == nil {
		return []rules.State{rules.Monitoring}
	}
	return states
}

// control reports whether it may be a control relationship (TS 23.078 4.2.2).
func (s *shadow) control() bool {
	return s.lost || s.suspended() || slices.ContainsFunc(s.legs, func(l leg) bool { return l.interrupts != 0 })
}

// betweenPeriods reports whether Tccd may be running, which this gsmSSF takes for control too.
func (s *shadow) betweenPeriods() bool {
	return slices.ContainsFunc(s.segments, func(cs segment) bool { return cs.period == owed }) ||
		slices.ContainsFunc(s.legs, func(l leg) bool { return l.period == owed })
}

// present reports whether l cannot have left unseen.
func (s *shadow) present(l leg) bool {
	watched := l.armed&setOf(camel.ODisconnect, camel.TDisconnect) != 0
	failures := setOf(camel.RouteSelectFailure, camel.OCalledPartyBusy, camel.ONoAnswer)
	switch {
	case slices.ContainsFunc(s.requests, func(r request) bool { return r.leg == l.id }):
		return true
	case l.leaving:
		return false
	case l.stage == answered:
		return watched
	case l.id == camel.Leg1:
		return watched || l.armed&setOf(camel.OAbandon, camel.TAbandon) != 0
	}
	return l.armed&failures == failures && (watched || l.armed&setOf(camel.OAnswer) != 0)
}

// inhabited reports whether a segment cannot have ended unseen.
func (s *shadow) inhabited(id camel.CallSegmentID) bool {
	return slices.ContainsFunc(s.legs, func(l leg) bool { return l.segment == id && s.present(l) })
}

// severalSegments reports whether more than one segment is sure to exist.
func (s *shadow) severalSegments() bool {
	n := 0
	for _, cs := range s.segments {
		if s.inhabited(cs.id) {
			n++
		}
	}
	return n > 1
}

// multiParty reports whether the call is sure to be more than legs 1 and 2 in one segment.
func (s *shadow) multiParty() bool {
	return s.severalSegments() || slices.ContainsFunc(s.legs, func(l leg) bool { return l.id > camel.Leg2 && s.present(l) })
}

func (s *shadow) suspended() bool {
	return len(s.requests) > 0 || slices.ContainsFunc(s.segments, func(cs segment) bool { return cs.handled })
}

func (s *shadow) interacting() bool {
	return slices.ContainsFunc(s.segments, func(cs segment) bool { return cs.resource != "" })
}

func (s *shadow) owesGrant() bool {
	return slices.ContainsFunc(s.legs, func(l leg) bool { return l.period == owed && !l.leaving })
}

func (l *leg) monitored() bool { return l.armed != 0 || l.information || l.period != noPeriod }

// busy reports whether a segment keeps the relationship alive, whatever its legs do.
func (s *shadow) busy() bool {
	return s.suspended() || s.interacting() || slices.ContainsFunc(s.segments, func(cs segment) bool { return cs.period != noPeriod })
}

// idle reports whether the relationship is sure to be over.
func (s *shadow) idle() bool {
	return !s.busy() && !slices.ContainsFunc(s.legs, func(l leg) bool { return l.monitored() })
}

// finished reports whether the relationship is over once its leaving legs have left.
func (s *shadow) finished() bool {
	return !s.busy() && !slices.ContainsFunc(s.legs, func(l leg) bool { return l.monitored() && !l.leaving })
}

// awaited says what the gsmSSF waits for, if the shadow knows.
func (s *shadow) awaited() string {
	handled := slices.IndexFunc(s.segments, func(cs segment) bool { return cs.handled })
	switch {
	case s.lost:
	case len(s.requests) > 0:
		return fmt.Sprintf("leg %d waits at %v", s.requests[0].leg, s.requests[0].dp)
	case handled >= 0:
		return fmt.Sprintf("call segment %d waits for ContinueWithArgument", s.segments[handled].id)
	case s.owesGrant():
		return "a reported call period has no successor"
	}
	return ""
}

// pending says what the gsmSSF is sure to have still to report, if anything.
// The events of fresh legs were armed too lately to have been disarmed unseen.
func (s *shadow) pending(fresh []camel.LegID) string {
	for _, l := range s.legs {
		switch {
		case l.leaving:
		case l.period != noPeriod:
			return fmt.Sprintf("the duration of leg %d is under control", l.id)
		case l.information:
			return fmt.Sprintf("a CallInformationReport is pending for leg %d", l.id)
		case l.armed != 0 && (s.present(l) || slices.Contains(fresh, l.id)):
			return fmt.Sprintf("events are armed on leg %d", l.id)
		}
	}
	return ""
}
