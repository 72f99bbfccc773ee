// Package sms is the monitor's part for short messages: the smsSSF's two state
// models (TS 23.078 clause 7), and the rules of its operations (TS 29.078 clause 12).
package sms

import (
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The rules that the smsSSF leaves to the monitor.
var (
	begunBySCF = judge.NewRule("sms.begun-by-scf", judge.Error, "TS 29.078 14.1.2.1.4",
		"Send SMS operations only in a dialogue that the smsSSF has begun.")
	armedTooLate = judge.NewRule("sms.armed-too-late", judge.Warning, "TS 23.078 7.5.5.1",
		"Arm events at the trigger: after a message's success or failure neither can come again.")
	eventRepeated = judge.NewRule("sms.repeated-event", judge.Warning, "TS 29.078 12.7.1.1",
		"List an event once: the last entry overwrites the others.")
	zeroTimer = judge.NewRule("sms.reset-to-zero", judge.Warning, "TS 29.078 12.8.2.1",
		"Give ResetTimerSMS a value above 0, or Tssf expires at once.")
	causeUnknown = judge.NewRule("sms.release-cause", judge.Warning, "TS 23.078 7.6.2.4.2",
		"Give ReleaseSMS an RP cause that TS 24.011 has for the message's direction, such as 21 if it is originating and 111 for either.")
)

// Service is the part.
var Service = judge.Service{
	Serves:     func(m *dissect.Message) bool { return m.Protocol == dissect.CAP && m.Contract == contract.SMS },
	Operations: judge.OperationsOf(contract.SMS),
	Opens:      func(first camel.Opcode) bool { _, isSCFs := rules.SMSOperations[first]; return isSCFs },
	JudgeBegin: func(j *judge.Judgement, _ bool) { j.Fail(begunBySCF, "") },
	Clauses: map[string]string{
		"error.in-continue": "TS 29.078 14.1.2.2.3", "reject.in-continue": "TS 29.078 14.1.2.2.3",
		"end.reports-pending": "TS 29.078 14.1.2.1.4", "operation.after-relationship": "TS 29.078 14.1.2.1.3",
		"timing.no-answer": "TS 29.078 14.1.2.1.4", "timing.tssf-expired": "TS 29.078 12.5.2.2", "timing.hanging": "TS 23.078 7.5.5.1",
		"timing.slow-answer": "TS 23.078 7.5.5.1", "timing.slow-instruction": "TS 23.078 7.5.5.1",
	},
	// A refusal of the record's data follows from discarded operations, of which the gsmSCF may not know yet.
	Situational: []*rules.Rule{rules.SMSWrongState, rules.SMSPastTrigger, rules.SMSFreeFormatTooLong},
	Meaning:     meaning,
	NewTssf:     newTssf,
	New:         func() judge.Relationships { return judge.Unrelated(open) },
}

func meaning(c *dissect.Component) (m judge.Meaning) {
	if report, ok := c.Operation.(*capsms.EventReportSMS); ok {
		m.Ends = judge.OtherEnd
		if report.MiscCallInfo.MessageType == camel.Request {
			m.Asks = judge.ForInstruction
		}
	}
	return m
}

func newTssf(op camel.Operation) (time.Duration, bool) {
	if reset, ok := op.(*capsms.ResetTimerSMS); ok {
		return reset.TimerValue.Duration(), true
	}
	return 0, false
}
