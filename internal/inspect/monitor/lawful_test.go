package monitor_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func expectLawful(t *testing.T, sc script) {
	t.Run(sc.name, func(t *testing.T) {
		events := sc.run(t)
		if len(messages(events)) == 0 {
			t.Fatal("there was no dialogue")
		}
		expect(t, "in the switch", events)
		if !sc.hidden {
			expect(t, "in a capture", captured(events))
		}
	})
}

var unusual = []script{
	{name: "an error for an unknown subscriber", tell: replies(tcap.End, failure(0, camel.MissingCustomerRecord))},
	{name: "a reject in an End", tell: replies(tcap.End, tcap.Component{Type: tcap.Reject, Problem: tcap.InvokeResourceLimitation})},
	{name: "a prearranged end", tell: answers(Continue)},
	{name: "arming and then withdrawing", tell: answersAndGoes(Control(), Grant(100), Inquire(2))},
	{name: "disarming what was never armed", tell: ends(Arm(camel.BCSMEvent{EventTypeBCSM: camel.OAnswer, MonitorMode: camel.Transparent}), Continue)},
	{name: "a gap beside the answer", tell: answers(gap(-2, nil), &camel.ActivityTest{}, Continue)},
	{name: "a private extension", tell: encodes(camel.OpResetTimer, "30 0e 810105 a209 3007 020101 a1020500")},
	{name: "indefinite and long lengths", tell: encodes(camel.OpResetTimer, "30 80 818101 05 0000")},
	{name: "a message for each operation, and one invoke id for all", tell: raw(func(w *wire) {
		w.send(w.first(tcap.Continue))
		for _, op := range []camel.Operation{Arm(Notify(camel.OAnswer, 0)), Furnish(2, 0, 1), Inquire(1), Connect(Carol)} {
			w.send(w.later(tcap.Continue, invoke(-128, op)))
		}
	})},
	{name: "a long think after ResetTimer", tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(&camel.ResetTimer{TimerValue: 120})
		s.Wait(100 * time.Second)
		scp.End(Continue)
	}},
	{name: "an answer that comes after the caller has gone", tell: func(s *Story) {
		s.Dial(Bob).HangUp()
		s.Wait(time.Second)
		s.Asked().Send(Control(), Continue)
	}},
	{name: "a link that fails before the answer", hidden: true, tell: func(s *Story) {
		s.Dial(Bob)
		s.Network.Cut()
		s.Wait(time.Minute)
	}},
	{name: "a grant that crosses the release", tell: func(s *Story) {
		_, bob, scp := s.Talk(Control(), Arm(Request(camel.ODisconnect, 2)), Grant(100))
		s.Wait(10 * time.Second)
		bob.HangUp()
		scp.Send(Grant(100))
		scp.End(Continue)
	}},
	{name: "a release that crosses the last control event", tell: func(s *Story) {
		_, bob, scp := s.Talk(Arm(Request(camel.OCalledPartyBusy, 2), Notify(camel.OAnswer, 2), Notify(camel.ODisconnect, 1)))
		scp.Send(release)
		bob.HangUp()
	}},
	{name: "follow-on calls", tell: func(s *Story) {
		watch := Arm(Request(camel.OCalledPartyBusy, 2), Request(camel.ODisconnect, 2))
		_, bob, scp := s.Talk(watch, Grant(600), Inquire(2))
		s.Wait(5 * time.Second)
		bob.HangUp()
		scp.Send(watch, Grant(600), Inquire(2), Connect(Carol))
		s.Called(Carol).Release(tel.UserBusy)
		scp.Send(Resource(), with(Play(1), func(op *camel.PlayAnnouncement) { op.DisconnectFromIPAllowed = true }))
		s.Wait(2 * time.Second)
		scp.End(Connect(Bob))
	}},
	{name: "a cancelled prompt", tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		id := scp.Send(Resource(), prompt)
		scp.Send(&camel.Cancel{InvokeID: new(int8(id))})
		scp.End(hangUpSRF, Continue)
	}},
	{name: "hold, a tone and a conference", tell: threeParties(func(_ *Story, scp *Dialogue) {
		scp.Send(&camel.SplitLeg{LegToBeSplit: 2, NewCallSegment: 2}, ResumeSegment(2), ResumeSegment(1))
		scp.Send(tone(camel.LegOrCallSegment{CallSegmentID: 2}))
		scp.Send(&camel.MoveLeg{LegIDToMove: 3}, &camel.MoveLeg{LegIDToMove: 2}, ResumeSegment(1))
	})},
	{name: "a new call", tell: func(s *Story) {
		scp := s.Initiate()
		scp.Send(newCall(), armNewLeg(3), ResumeLeg(3))
		s.Called(Bob).Answer()
		finish(scp)
	}},
	{name: "overlap dialling", config: trunkOriginated, tell: func(s *Story) {
		carol := s.DialFrom("pstn", Carol, "+4930123")
		scp := s.Asked()
		scp.Send(moreDigits, &camel.CollectInformation{})
		carol.Press("4")
		scp.End(Continue)
	}},
	{name: "an assisting gsmSSF", config: assisting, tell: func(s *Story) {
		caller := s.DialFrom("pstn", Carol, "+499991")
		scp := s.Asked()
		scp.Send(Resource(), prompt)
		caller.Press("1234")
		scp.End()
	}},
	{name: "an enhanced dialled service", config: dialled(4), tell: midCall(Grant(100))},
	{name: "phase 1", config: InPhase(1), tell: func(s *Story) {
		_, bob, scp := s.Talk(Arm(Notify(camel.OAnswer, 2), Request(camel.ODisconnect, 2)))
		bob.HangUp()
		scp.End(release)
	}},
}

func TestUnusualSCPsTripNothing(t *testing.T) {
	for _, sc := range unusual {
		expectLawful(t, sc)
	}
}

func referenceServices() map[string]scf.Service {
	prepaid := func(balance time.Duration) scf.Prepaid {
		return scf.Prepaid{Accounts: scf.NewAccounts(balance), Period: 4 * time.Second, Warning: 3 * time.Second}
	}
	group := &scf.Group{Pilot: Number(Bob).Digits, Members: []tel.Number{Number(Carol), Number("+49505")}, Ringing: 10}
	return map[string]scf.Service{
		"prepaid":       new(prepaid(time.Hour)).Serve,
		"low balance":   new(prepaid(9 * time.Second)).Serve,
		"empty account": new(prepaid(0)).Serve,
		"top-up":        (&scf.TopUp{Prepaid: prepaid(5 * time.Second), Low: scf.TalkTime(time.Minute), Vouchers: new(scf.Vouchers).Add("1234", scf.TalkTime(time.Hour))}).Serve,
		"translation":   scf.Translation{Number(Bob).Digits: Number(Carol)}.Serve,
		"screening":     scf.Screening{"4940"}.Serve,
		"hunt":          group.Hunt,
		"conference":    group.Confer,
		"wake-up":       scf.WakeUp,
	}
}

// callees is what becomes of each call that reaches a phone, and of its caller.
var callees = map[string]func(s *Story, caller, called *Call){
	"the caller hangs up": func(_ *Story, _, called *Call) { called.Ring().Answer() },
	"the callee hangs up": func(s *Story, _, called *Call) {
		called.Answer()
		s.Wait(5 * time.Second)
		called.HangUp()
	},
	"busy":      func(_ *Story, _, called *Call) { called.Release(tel.UserBusy) },
	"no route":  func(_ *Story, _, called *Call) { called.Release(1) },
	"no answer": func(_ *Story, _, called *Call) { called.Ring() },
	"abandoned": func(_ *Story, caller, _ *Call) { caller.HangUp() },
}

func TestReferenceServicesTripNothing(t *testing.T) {
	for name := range referenceServices() {
		for phase := tel.Phase1; phase <= tel.Phase4; phase++ {
			for _, csi := range []string{"o_csi", "t_csi"} {
				for outcome, react := range callees {
					expectLawful(t, script{
						name:   fmt.Sprint(name, ", ", csi, " in phase ", phase, ", ", outcome),
						config: With(csi + ": " + CSI(fmt.Sprint("phase: ", phase))),
						tell:   func(s *Story) { callThrough(s, name, csi, react) },
					})
				}
			}
		}
	}
}

func callThrough(s *Story, service, csi string, react func(s *Story, caller, called *Call)) {
	scf.Serve(s.SCP, scf.Config{Address: ss7test.SCPTitle, Default: referenceServices()[service]})
	var caller *Call
	switch {
	case csi == "t_csi":
		caller = s.DialFrom("pstn", Carol, Alice)
	case service == "wake-up":
		caller = s.Dial("*55*2#")
	default:
		caller = s.Dial(Bob)
	}
	for second := range 25 {
		if second == 8 {
			caller.Press("1234#")
		}
		for _, called := range s.Arrivals() {
			react(s, caller, called)
		}
		s.Wait(time.Second)
	}
}
