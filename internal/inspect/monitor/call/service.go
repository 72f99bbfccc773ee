// Package call is the monitor's part for calls: the state model of a call segment
// association, and the rules of its operations.
package call

import (
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Service is the part.
var Service = judge.Service{
	Serves:      func(m *dissect.Message) bool { return m.Protocol == dissect.CAP && m.Contract == contract.Call },
	Operations:  judge.OperationsOf(contract.Call),
	Opens:       func(first camel.Opcode) bool { return first == camel.OpInitiateCallAttempt },
	JudgeBegin:  judgeBegin,
	Situational: situational, Inert: inert, Meaning: meaning, NewTssf: newTssf,
	New: func() judge.Relationships { return primaries{} },
}

var situational = []*rules.Rule{
	rules.WrongState, rules.NeedsControl, rules.NotOffered, rules.UnknownLeg, rules.UnknownSegment, rules.InterruptWhileMonitoring,
	rules.NothingToResume, rules.DataTooLate, rules.ConnectNotPossible, rules.PeriodPending, rules.TariffSwitchPending,
	rules.AdviceCombination, rules.NewLegTaken, rules.NewSegmentTaken, rules.LegNotMovable, rules.NoSegmentToJoin,
	rules.InteractionInProgress, rules.NobodyToHear, rules.SegmentUnnamed, rules.NothingToCollect, rules.NotCancellable,
	rules.SplitAvoidsFirstSegment,
}

var inert = []camel.Opcode{
	camel.OpDisconnectForwardConnection, camel.OpDisconnectForwardConnectionWithArgument, camel.OpPlayAnnouncement,
	camel.OpPromptAndCollectUserInformation, camel.OpCancel, camel.OpPlayTone, camel.OpResetTimer,
	camel.OpFurnishChargingInformation, camel.OpSendChargingInformation,
}

func judgeBegin(j *judge.Judgement, reversed bool) {
	switch msg := j.Message; {
	case msg.Context == nil:
		j.Fail(contextNotForCalls, "it has no dialogue request")
	case reversed:
		j.Fail(contextNotForCalls, "it proposes %v", msg.Context)
	case len(msg.Components) == 0 && msg.Err == nil,
		len(msg.Components) > 0 && msg.Components[0].Code.Local != int32(camel.OpInitiateCallAttempt):
		j.Fail(wrongOpening, "")
	}
}

func meaning(c *dissect.Component) (m judge.Meaning) {
	switch op := c.Operation.(type) {
	case *camel.EventReportBCSM:
		if op.MiscCallInfo.MessageType == camel.Request {
			m.Asks = judge.ForInstruction
		}
		if rules.Events[op.EventTypeBCSM].Ends {
			m.Ends = judge.EndOfConnection
		}
	case *camel.ApplyChargingReport:
		m.Charging = true
		if op.TimeDurationChargingResult.LegInactive {
			m.Ends = judge.EndOfConnection
		} else {
			m.Asks = judge.ForGrant
		}
	case *camel.SpecializedResourceReport:
		m.Ends = judge.OtherEnd
	case *camel.EntityReleased:
		m.Ends = judge.OtherEnd
		if f := op.CallSegmentFailure; f != nil && f.Cause != nil && f.Cause.Value == tel.RecoveryOnTimerExpiry {
			m.GivenUp = fmt.Sprint("call segment ", f.CallSegmentID)
		}
	}
	code, _ := c.Opcode()
	m.Deferred = code == camel.OpPromptAndCollectUserInformation || code == camel.OpPlayAnnouncement || code == camel.OpEstablishTemporaryConnection
	m.Unrefused = c.Error != nil && (c.Error.Code == camel.Canceled || c.Error.Code == camel.ImproperCallerResponse || c.Error.Code == camel.ETCFailed)
	return m
}

func newTssf(op camel.Operation) (time.Duration, bool) {
	if reset, ok := op.(*camel.ResetTimer); ok {
		return reset.TimerValue.Duration(), true
	}
	return 0, false
}
