package monitor_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

var randomMessages = flag.Uint64("messages", 300, "the number of random SMS dialogues, and of USSD dialogues")

// inRandomDialogues plays so many dialogues, twenty to a switch, and gives check each switch's trace.
func inRandomDialogues(t *testing.T, config string, play func(*Story, *rand.Rand), check func(events []trace.Event)) {
	const each = 20
	for seed := range max(1, *randomMessages/each) {
		check(script{config: config, tell: func(s *Story) {
			r := rand.New(rand.NewPCG(seed, 0))
			for range each {
				play(s, r)
				s.Wait(3 * time.Minute)
			}
		}}.run(t))
		if t.Failed() {
			t.Fatalf("the seed is %d", seed)
		}
	}
}

// accusesNobody checks that there is not even a warning, and notes what the dialogues had.
func accusesNobody(t *testing.T, seen map[string]bool) func([]trace.Event) {
	return func(events []trace.Event) {
		expect(t, "in the switch", events)
		expectInFile(t, events)
		for _, m := range messages(events) {
			for i := range m.Components {
				seen[m.Components[i].Name] = true
			}
		}
	}
}

func hasSeen(t *testing.T, seen map[string]bool, names string) {
	for name := range strings.FieldsSeq(names) {
		if !seen[name] {
			t.Errorf("no dialogue had %s", name)
		}
	}
}

func TestLawfulSMSSCPsAreNotAccused(t *testing.T) {
	seen := map[string]bool{}
	inRandomDialogues(t, withSMS, lawfulSMS, accusesNobody(t, seen))
	hasSeen(t, seen, "connectSMS continueSMS releaseSMS eventReportSMS furnishChargingInformationSMS resetTimerSMS missingCustomerRecord")
}

// lawfulSMS is an SCP drawn from the text of TS 29.078 clause 12 and 14.1.2.1.4, and not from our tables.
func lawfulSMS(s *Story, r *rand.Rand) {
	trigger, events := submitted, []capsms.EventTypeSMS{capsms.OSMSFailure, capsms.OSMSSubmission}
	connect, cause := &capsms.ConnectSMS{DestinationSubscriberNumber: &tel.BCDNumber{Number: Number(Carol)}}, uint8(21)
	if r.IntN(2) == 0 {
		trigger, events = arriving, []capsms.EventTypeSMS{capsms.TSMSFailure, capsms.TSMSDelivery}
		connect, cause = &capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "Office"}}, 111
	}
	scp := trigger(s)
	if r.IntN(10) == 0 {
		scp.TC.Error(scp.FirstID, ss7.ErrorCode(camel.MissingCustomerRecord), nil)
		scp.End()
		return
	}
	armed, furnished := map[capsms.EventTypeSMS]bool{}, 0
	// prepare returns what may come while the smsSSF waits, of which some has gone ahead in messages of its own.
	prepare := func(mayArm bool) (ops []camel.Operation) {
		for range r.IntN(6) {
			s.Wait(pick(r, 0, 150*time.Millisecond))
			switch n := 1 + r.IntN(160); r.IntN(5) {
			case 0:
				ops = append(ops, &capsms.ResetTimerSMS{TimerValue: 30})
			case 1:
				ops, furnished = append(ops, furnishSMS(0, n)), n
			case 2:
				if furnished+n <= 160 {
					ops, furnished = append(ops, furnishSMS(camel.AppendData, n)), furnished+n
				}
			default:
				if e, mode := pick(r, events...), pick(r, camel.Interrupted, camel.NotifyAndContinue, camel.Transparent); mayArm {
					ops, armed[e] = append(ops, watch(mode, e)), mode != camel.Transparent
				}
			}
			if len(ops) > 0 && r.IntN(2) == 0 {
				scp.Send(ops...)
				ops = nil
			}
		}
		return ops
	}
	ops, last := prepare(true), pick[camel.Operation](r, proceed, proceed, connect, &capsms.ReleaseSMS{Cause: cause})
	if last.Opcode() == capsms.OpReleaseSMS || !armed[events[0]] && !armed[events[1]] {
		pick(r, scp.End, func(ops ...camel.Operation) { scp.Send(ops...) })(append(ops, last)...)
	} else {
		scp.Send(append(ops, last)...)
	}
	for _, d := range s.Deliveries() {
		s.Wait(pick(r, 0, 3*time.Second))
		d.Answer(pick(r, sms.Result{}, sms.Result{Cause: rp.MemoryCapacityExceeded}, sms.Result{Absent: true}))
	}
	if !scp.Over() && slices.ContainsFunc(scp.Messages(), func(m Message) bool { return strings.Contains(m.Text, "request") }) {
		scp.End(append(prepare(false), pick(r, []camel.Operation{proceed}, nil)...)...)
	}
}

func TestLawfulUSSDSCPsAreNotAccused(t *testing.T) {
	seen := map[string]bool{}
	inRandomDialogues(t, withUSSD, lawfulUSSD, accusesNobody(t, seen))
	hasSeen(t, seen, "unstructuredSS-Request unstructuredSS-Notify processUnstructuredSS-Request callBarred ussd-Busy")
}

// lawfulUSSD is a gsmSCF drawn from TS 23.078 5.5 and TS 23.090, with a phone that may leave or fail at any moment.
func lawfulUSSD(s *Story, r *rand.Rand) {
	text := func() *gsmmap.USSDRes {
		return words(pick(r, "1234567", "1 Balance\n2 Top up", "Баланс", "5€", "a@"))
	}
	pushed, rounds := r.IntN(3) == 0, r.IntN(4)
	var m *menu
	if pushed {
		to := pick(r, gsmmap.IMSIReference("001010000000001"), new(gsmmap.Address(aliceOnly)))
		m, rounds = pushes(s, mapdialogue.GsmSCF, gsmmap.References{Destination: to}), rounds+1
	} else {
		m = dialsCode(s)
	}
	for range rounds {
		op := pick(r, asks, notifies)
		m.waits(pick(r, 0, 900*time.Millisecond)).invokes(op, text()).sends().waits(pick(r, 0, 25*time.Second))
		phone := m.phone.session
		switch r.IntN(8) {
		case 0: // it gives her up, or she has left and its last word crosses that
			pick(r, phone.Release, func() { phone.Fail(ussd.Busy) }, func() {})()
			pick(r, m.ends, func() { m.Abort(nil) })()
			return
		case 1:
			m.waits(3 * time.Minute).ends()
			return
		}
		phone.Acknowledge()
		_ = phone.Reply(pick(r, "1", ""))
		synctest.Wait()
	}
	if !pushed {
		pick(r, func() { m.concludes(text()) }, func() { m.concludes(&gsmmap.NoRes{}) }, func() { m.fails(gsmmap.CallBarred) })()
	}
	m.ends()
}

// With the same table, the monitor and the smsSSF can still differ in where they take it to stand.
func TestRandomSMSSCPsAreAccusedOfWhatTheSwitchRefuses(t *testing.T) {
	accused := map[string]bool{}
	inRandomDialogues(t, withSMS, func(s *Story, r *rand.Rand) {
		scp := pick(r, submitted, arriving)(s)
		for i := 0; i < 6 && !scp.Over(); i++ {
			event := pick(r, capsms.OSMSFailure, capsms.TSMSFailure, capsms.TSMSDelivery)
			scp.Send(pick[camel.Operation](r, proceed, watch(camel.MonitorMode(r.IntN(3)), event), watch(camel.Interrupted, event),
				furnishSMS(camel.AppendData, 90), &capsms.ConnectSMS{SMSCAddress: &tel.BCDNumber{Number: Number(Bob)}}))
			s.Wait(2100 * time.Millisecond)
			if r.IntN(3) == 0 {
				for _, d := range s.Deliveries() {
					d.Accept()
				}
			}
		}
	}, func(events []trace.Event) {
		var refused, found []string
		for _, e := range events {
			if e.Kind == trace.Refusal {
				refused = append(refused, e.Time.String()+e.Rule)
			}
		}
		for _, f := range judge(captured(events)) {
			if f.Rule.Enforced != nil {
				found, accused[f.Rule.ID] = append(found, f.Time.String()+f.Rule.ID), true
			}
		}
		if !slices.Equal(found, refused) {
			t.Errorf("the monitor found\n%q\nand the switch refused\n%q\nin\n%s", found, refused, ladder(events))
		}
	})
	hasSeen(t, accused, "sms.wrong-state sms.past-trigger sms.wrong-event sms.connect-terminating sms.free-format-too-long")
}

// Another switch reports a sender's leaving while it still waits at the trigger (TS 23.078 7.5.5.1, sheet 6).
func TestAReportThatCrossesTheInstructionAccusesNobody(t *testing.T) {
	name, own := contract.SMS.Name(camel.ApplicationContext{Phase: 4}), tcap.NewTransactionID(1)
	var id int8
	message := func(kind tcap.MessageType, from, to tcap.TransactionID, op camel.Operation) *tcap.Message {
		id++
		return &tcap.Message{Type: kind, OTID: from, DTID: to, Components: []tcap.Component{
			{Type: tcap.Invoke, InvokeID: id, Code: tcap.Code{Local: int32(op.Opcode())}, Parameter: must(contract.Encode(op, tel.Phase4))},
		}}
	}
	for _, mode := range []camel.MonitorMode{camel.Interrupted, camel.NotifyAndContinue} {
		for _, instruction := range []camel.Operation{proceed, &capsms.ConnectSMS{}, &capsms.ReleaseSMS{Cause: 21}, furnishSMS(0, 1)} {
			begin := message(tcap.Begin, own, tcap.TransactionID{}, &capsms.InitialDPSMS{EventTypeSMS: capsms.SMSCollectedInfo})
			arming := message(tcap.Continue, wireID, own, watch(mode, capsms.OSMSFailure))
			begin.Dialogue.Request, arming.Dialogue.Response = &tcap.AARQ{ApplicationContext: name}, &tcap.AARE{ApplicationContext: name}
			failure := &capsms.EventReportSMS{EventTypeSMS: capsms.OSMSFailure, MiscCallInfo: camel.MiscCallInfo{MessageType: camel.MessageType(mode)}}
			report, sent := message(tcap.Continue, own, wireID, failure), message(tcap.Continue, wireID, own, instruction)
			last := message(tcap.End, tcap.TransactionID{}, own, proceed)
			if mode != camel.Interrupted || instruction.Opcode() == capsms.OpReleaseSMS {
				last.Components = nil
			}
			for view, order := range map[string][]*tcap.Message{
				"at the switch": {begin, arming, report, sent, last}, "at the SCP": {begin, arming, sent, report, last},
			} {
				var events []trace.Event
				for i, m := range order {
					events = append(events, trace.Event{Time: time.Unix(0, 0).Add(time.Duration(i) * 100 * time.Millisecond), Kind: trace.TCAP, Bytes: must(m.Append(nil))})
				}
				expect(t, view, events)
			}
		}
	}
}

func TestDamagedUSSDIsSurvived(t *testing.T) {
	r, broken := rand.New(rand.NewPCG(1, 0)), map[string]bool{}
	for _, sc := range faultyUSSD {
		whole := slices.DeleteFunc(sc.run(t), func(e trace.Event) bool { return e.Kind != trace.TCAP })
		for range *randomMessages / 4 {
			for _, f := range judge(damage(r, damage(r, whole))) {
				broken[f.Rule.ID] = true
			}
		}
	}
	hasSeen(t, broken, "ussd.stray-result encoding.component")
}
