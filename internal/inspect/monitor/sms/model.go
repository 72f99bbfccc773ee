package sms

import (
	"fmt"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// relationship is a message's [judge.Relationship].
type relationship struct {
	// direction is MO or MT, or empty while no message has told it.
	direction tel.CallCase
}

func open(*dissect.Message) (judge.Relationship, judge.Model) {
	r := new(relationship)
	return r, r.Unknown()
}

func (r *relationship) Learn(_ *dissect.Message, c *dissect.Component) {
	var event capsms.EventTypeSMS
	switch op := c.Operation.(type) {
	case *capsms.InitialDPSMS:
		event = op.EventTypeSMS
	case *capsms.EventReportSMS:
		event = op.EventTypeSMS
	}
	for direction, m := range rules.SMSModels {
		if r.direction == "" && (event == m.Trigger || event == m.Success || event == m.Failure) {
			r.direction = direction
		}
	}
}

// directions returns those that the message may have.
func (r *relationship) directions() []tel.CallCase {
	if r.direction == "" {
		return []tel.CallCase{tel.MT, tel.MO}
	}
	return []tel.CallCase{r.direction}
}

func (*relationship) Instructed(*dissect.Message) {}

func (r *relationship) Unknown() judge.Model { return &model{of: r} }

func (*relationship) Forget() {}

// stage is a state of the process SMS_SSF, with Waiting_For_Instructions split by its detection point.
type stage uint8

const (
	unknown stage = iota
	atTrigger
	monitoring
	atEvent
	idle
)

// model is the smsSSF as the messages show it. Its slices are replaced, never changed.
type model struct {
	of    *relationship
	stage stage
	// event is the detection point that was met last.
	event      capsms.EventTypeSMS
	armed      []capsms.EventTypeSMS
	freeFormat []byte
}

func (s *model) Clone() judge.Model { return new(*s) }
func (s *model) Lost() bool         { return s.stage == unknown }
func (s *model) Lose()              { *s = model{of: s.of} }
func (s *model) Finished() bool     { return s.stage == idle }

func (s *model) Hear(msg *dissect.Message, c *dissect.Component) {
	switch op := c.Operation.(type) {
	case *capsms.InitialDPSMS:
		if msg.Type == tcap.Begin {
			s.stage, s.event = atTrigger, op.EventTypeSMS
		}
	case *capsms.EventReportSMS: // TS 29.078 12.3.2.1
		s.event, s.armed = op.EventTypeSMS, nil
		switch {
		case s.stage != monitoring && s.stage != atTrigger: // it crossed the gsmSCF's last word, or the model is lost
			s.Lose()
		case op.MiscCallInfo.MessageType == camel.Request:
			s.stage = atEvent
		default:
			s.stage = idle
		}
	default:
		if c.Type == tcap.Invoke {
			s.Lose()
		}
	}
}

// Crossed is for a sender who has left at the trigger (TS 23.078 7.5.5.1). The smsSSF takes the
// instruction for the trigger as its answer to the report, which the gsmSCF has yet to answer.
func (s *model) Crossed(_, reports []dissect.Component) {
	if len(reports) > 0 {
		s.Lose()
	}
}

func (s *model) Waits(w judge.Wait) bool {
	return w&judge.ForInstruction != 0 && (s.stage == atTrigger || s.stage == atEvent)
}

// Held leaves out an event, after whose report the gsmSCF may end the dialogue (TS 29.078 14.1.2.1.3).
func (s *model) Held() string {
	if s.stage != atTrigger {
		return ""
	}
	return "the message waits at its trigger"
}

func (s *model) Awaited() string {
	if s.stage == atEvent {
		return fmt.Sprint("the message waits at ", s.event)
	}
	return s.Held()
}

func (s *model) Pending() string {
	if len(s.armed) == 0 {
		return ""
	}
	return fmt.Sprint(s.armed[0], " is armed")
}

func (*model) HidesTssf(time.Time, bool) bool { return false }

// Judge asks the smsSSF's own table, and gives a lost model the standing that admits most.
func (s *model) Judge(j *judge.Judgement) {
	if s.stage == idle {
		j.RefuseAfterRelationship()
		return
	}
	standing := rules.SMSStanding{State: rules.WaitingForInstructions, AtTrigger: s.stage != atEvent, FreeFormat: s.freeFormat}
	if s.stage == monitoring {
		standing.State = rules.Monitoring
	}
	var broken *rules.Rule
	for _, standing.Case = range s.of.directions() {
		broken = standing.Admit(j.Component.Operation)
		if broken == nil {
			s.carryOut(j)
			return
		}
	}
	j.Refuse(broken, "%s", s.describe(broken))
}

func (s *model) describe(broken *rules.Rule) string {
	switch broken {
	case rules.SMSWrongState:
		return "the smsSSF is monitoring"
	case rules.SMSPastTrigger:
		return s.Awaited()
	case rules.SMSFreeFormatTooLong:
		return fmt.Sprintf("the record has %d octets", len(s.freeFormat))
	}
	return map[tel.CallCase]string{tel.MO: "the message is originating", tel.MT: "the message is terminating"}[s.of.direction]
}

func (s *model) carryOut(j *judge.Judgement) {
	next := *s
	switch op := j.Component.Operation.(type) {
	case *capsms.ConnectSMS, *capsms.ContinueSMS:
		next.stage = idle
		if len(s.armed) > 0 {
			next.stage = monitoring
		}
	case *capsms.ReleaseSMS:
		next.stage, next.armed = idle, nil
		if !slices.ContainsFunc(s.of.directions(), func(d tel.CallCase) bool { return slices.Contains(causes[d], op.Cause) }) {
			j.Flag(causeUnknown, "it is %d", op.Cause)
		}
	case *capsms.RequestReportSMSEvent:
		next.armed = s.arm(j, op.SMSEvents)
	case *capsms.FurnishChargingInformationSMS:
		fci := &op.FCIBCCCAMELSequence1
		next.freeFormat, _ = rules.Furnished(s.freeFormat, fci.FreeFormatData, fci.AppendFreeFormatData)
	case *capsms.ResetTimerSMS:
		if op.TimerValue == 0 {
			j.Flag(zeroTimer, "")
		}
	}
	if !s.Lost() {
		*s = next
	}
}

// causes has the RP causes of an RP-ERROR in each direction (TS 24.011 table 8.4),
// and towards a centre MAP's causes of a delivery failure too (TS 29.078 B.1.2.2).
var causes = map[tel.CallCase][]uint8{
	tel.MO: {1, 8, 10, 11, 21, 27, 28, 29, 30, 38, 41, 42, 47, 50, 69, 81, 95, 96, 97, 98, 99, 111, 127},
	tel.MT: {0, 1, 2, 3, 4, 5, 6, 22, 81, 95, 96, 97, 98, 99, 111},
}

// arm returns what is armed after a request.
func (s *model) arm(j *judge.Judgement, events []capsms.SMSEvent) []capsms.EventTypeSMS {
	armed := slices.Clone(s.armed)
	for i, e := range events {
		if slices.ContainsFunc(events[:i], func(earlier capsms.SMSEvent) bool { return earlier.EventTypeSMS == e.EventTypeSMS }) {
			j.Flag(eventRepeated, "%v", e.EventTypeSMS)
		}
		armed = slices.DeleteFunc(armed, func(other capsms.EventTypeSMS) bool { return other == e.EventTypeSMS })
		if e.MonitorMode != camel.Transparent {
			armed = append(armed, e.EventTypeSMS)
		}
	}
	if s.stage == atEvent && len(armed) > 0 {
		j.Flag(armedTooLate, "%v was reported", s.event)
		return nil
	}
	return armed
}
