package monitor_test

import (
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

var (
	withSMS   = With("mo_sms_csi: " + CSI("") + ", mt_sms_csi: " + CSI(""))
	withSMS3  = With("mo_sms_csi: " + CSI("phase: 3"))
	proceed   = &capsms.ContinueSMS{}
	aliceOnly = tel.Digits(strings.TrimPrefix(Alice, "+"))
)

func watch(mode camel.MonitorMode, events ...capsms.EventTypeSMS) *capsms.RequestReportSMSEvent {
	op := new(capsms.RequestReportSMSEvent)
	for _, e := range events {
		op.SMSEvents = append(op.SMSEvents, capsms.SMSEvent{EventTypeSMS: e, MonitorMode: mode})
	}
	return op
}

func furnishSMS(how camel.AppendFreeFormatData, octets int) camel.Operation {
	return &capsms.FurnishChargingInformationSMS{FCIBCCCAMELSequence1: capsms.FCIBCCCAMELSequence1{FreeFormatData: make([]byte, octets), AppendFreeFormatData: how}}
}

// submitted has Alice send a message to Bob, who is nobody's subscriber, so that it fails as soon as it may proceed.
func submitted(s *Story) *Dialogue {
	s.Text(Alice, Submit(Bob, "hi"))
	return s.Asked()
}

// arriving has a centre hand in a message for Alice, whose phone answers only when it is told to.
func arriving(s *Story) *Dialogue {
	s.Terminate(sms.Terminating{To: aliceOnly, Centre: Number(Carol), TPDU: s.Octets(&tpdu.Deliver{Originator: tpdu.Address{Name: "Bank"}})})
	return s.Asked()
}

// instructs is an SCP that answers a message's trigger and ends.
func instructs(trigger func(*Story) *Dialogue, ops ...camel.Operation) func(*Story) {
	return func(s *Story) { trigger(s).End(ops...) }
}

// afterDelivery is an SCP that is told of a delivery as a request.
func afterDelivery(then func(*Dialogue)) func(*Story) {
	return func(s *Story) {
		scp := arriving(s)
		scp.Send(watch(camel.Interrupted, capsms.TSMSDelivery), proceed)
		s.Deliveries()[0].Accept()
		then(scp)
	}
}

var faultySMS = []script{
	{name: "sms.wrong-state", config: withSMS, tell: func(s *Story) {
		arriving(s).Send(watch(camel.NotifyAndContinue, capsms.TSMSDelivery), proceed, furnishSMS(0, 1))
	}},
	{name: "sms.past-trigger", config: withSMS, tell: afterDelivery(func(scp *Dialogue) { scp.End(&capsms.ReleaseSMS{Cause: 111}) })},
	{name: "sms.wrong-event of the other model", config: withSMS, tell: instructs(submitted, watch(camel.Interrupted, capsms.TSMSFailure), proceed)},
	{name: "sms.wrong-event that is a trigger", config: withSMS, tell: instructs(arriving, watch(camel.Interrupted, capsms.SMSDeliveryRequested), proceed)},
	{name: "sms.connect-terminating", config: withSMS, tell: instructs(arriving, &capsms.ConnectSMS{SMSCAddress: &tel.BCDNumber{Number: Number(Bob)}})},
	{name: "sms.connect-address", config: withSMS, tell: instructs(submitted, &capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "Bank"}})},
	{name: "sms.free-format-too-long", config: withSMS, tell: instructs(submitted, furnishSMS(0, 100), furnishSMS(camel.AppendData, 61), proceed)},
	{name: "sms.armed-too-late", config: withSMS, tell: afterDelivery(func(scp *Dialogue) { scp.End(watch(camel.Interrupted, capsms.TSMSFailure), proceed) })},
	{name: "sms.repeated-event", config: withSMS, tell: instructs(submitted, watch(camel.Transparent, capsms.OSMSFailure, capsms.OSMSFailure), proceed)},
	{name: "sms.reset-to-zero", config: withSMS, tell: instructs(submitted, &capsms.ResetTimerSMS{}, proceed)},
	{name: "sms.release-cause", config: withSMS, tell: instructs(submitted, &capsms.ReleaseSMS{Cause: 22})},
	{name: "sms.begun-by-scf", config: withSMS, tell: func(s *Story) {
		tc := s.SCP.Open(ss7.DialogueConfig{
			Local: ss7.CAP, Remote: ss7.Address{GlobalTitle: "491710000001", SSN: ss7.CAP}, Context: contract.SMS.Name(camel.ApplicationContext{Phase: 4}),
		}, nil)
		must(tc.Invoke(ss7.Invoke{Opcode: ss7.Opcode(capsms.OpContinueSMS), Class: ss7.Class4, Timeout: time.Second}))
		_ = tc.Send()
	}},

	// The rules that calls have too.
	{name: "operation.unknown as a call's in a message's dialogue", config: withSMS, tell: instructs(submitted, Continue)},
	{name: "operation.unknown as a message's in a call's dialogue", tell: instructs(func(s *Story) *Dialogue { s.Dial(Bob); return s.Asked() }, proceed)},
	{name: "operation.wrong-direction in SMS", config: withSMS, tell: instructs(submitted, &capsms.EventReportSMS{EventTypeSMS: capsms.OSMSFailure})},
	{name: "operation.after-relationship in SMS", config: withSMS, tell: instructs(submitted, proceed, furnishSMS(0, 1))},
	{name: "argument.later-phase in SMS", config: withSMS3, tell: func(s *Story) {
		scp := submitted(s)
		scp.Queue(capsms.OpRequestReportSMSEvent, must(contract.Encode(watch(camel.Interrupted, capsms.TSMSFailure), tel.Phase4)))
		scp.End()
	}},
	{name: "end.call-suspended in SMS", config: withSMS, tell: instructs(submitted)},
	{name: "end.reports-pending in SMS", config: withSMS, tell: instructs(submitted, watch(camel.NotifyAndContinue, capsms.OSMSFailure), proceed)},
	{name: "error.not-permitted in SMS", config: withSMS, tell: func(s *Story) {
		scp := submitted(s)
		scp.TC.Error(scp.FirstID, ss7.ErrorCode(camel.UnknownLegID), nil)
		scp.End()
	}},
	{name: "timing.no-answer in SMS", config: withSMS, tell: func(s *Story) { submitted(s) }},
	{name: "timing.tssf-expired in SMS", config: withSMS, tell: afterDelivery(func(*Dialogue) {})},
}

func TestAFindingHasItsServicesClause(t *testing.T) {
	want := map[string]string{
		"sms.wrong-state": "TS 29.078 12.4", "sms.past-trigger": "TS 29.078 12.6", "end.reports-pending in SMS": "TS 29.078 14.1.2.1.4",
		"error.not-permitted in USSD": "TS 29.002 17.6.4", "operation.wrong-direction in USSD": "TS 23.078 5.5.1",
	}
	for _, sc := range faulty {
		if clause, listed := want[sc.name]; listed {
			delete(want, sc.name)
			if got := judge(sc.run(t))[0].Clause; got != clause {
				t.Errorf("%s cites %s", sc.name, got)
			}
		}
	}
	if len(want) > 0 {
		t.Errorf("no script is named %v", want)
	}
}
