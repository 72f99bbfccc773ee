package monitor_test

import (
	"slices"
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

// The scripts here are lawful SCPs that package lawful has drawn, each cut down to what matters.

func withData(op *camel.ContinueWithArgument) *camel.ContinueWithArgument {
	op.CallingPartysCategory = new(tel.CategoryPriority)
	return op
}

// rings has the SCP create a leg, and its party be alerted.
func rings(s *Story, scp *Dialogue, leg camel.LegID, number string) *Call {
	scp.Send(Attempt(leg, number), armNewLeg(leg), Arm(Notify(camel.OTermSeized, leg)), ResumeLeg(leg))
	return s.Called(number).Ring()
}

// collectsADigit has the SCP send CollectInformation and then these operations, and a caller dial a 5.
func collectsADigit(s *Story, ops ...camel.Operation) *Dialogue {
	caller := s.DialFrom("pstn", Carol, Bob, func(setup *trunks.Setup) { setup.Overlap = true })
	scp := s.Asked()
	one := camel.DPSpecificCriteria{DPSpecificCriteriaAlt: &camel.DPSpecificCriteriaAlt{NumberOfDigits: 1}}
	scp.Send(append([]camel.Operation{Control(), Arm(criteria(Request(camel.CollectedInfo, 1), one)), &camel.CollectInformation{}}, ops...)...)
	caller.Send(trunks.Digit{Key: '5', Carried: trunks.Address})
	return scp
}

var drawn = []script{
	{name: "ConnectToResource crosses a request, which to the SCP ends the interaction", tell: func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OAbandon, 1)))
		alice.HangUp()
		scp.Send(Resource())
		s.Wait(afterCrossing)
		scp.Send(Continue)
	}},
	{name: "ApplyCharging crosses a last report, which to the SCP ends the new period", config: InPhase(3), tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Control(), Grant(10), Resource())
		s.Wait(1500 * time.Millisecond)
		scp.Send(hangUpSRF, Continue)
		scp.Send(Grant(600))
		s.Wait(afterCrossing)
		scp.Send(Grant(600))
		finish(scp)
	}},
	{name: "a failed temporary connection ends no period", config: InPhase(2) + prearranged, tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.ODisconnect, 1)), temporary, Grant(600))
		s.Called(peripheral).Release(tel.UserBusy)
		scp.Send(Continue)
		s.Called(Bob).Release(tel.UserBusy)
		s.Wait(afterCrossing)
		scp.End()
	}},
	{name: "the answer to InitialDP follows the last report", config: prearranged, tell: func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.ODisconnect, 1)), Grant(600))
		alice.HangUp()
		s.Wait(afterCrossing)
		scp.End(Continue)
	}},
	{name: "a report for the follow-on call shows that the caller has left", config: prearranged, tell: func(s *Story) {
		alice, bob, scp := s.Talk(Arm(Request(camel.ODisconnect, 2)))
		bob.HangUp()
		scp.Send(Inquire(2))
		alice.HangUp()
		s.Wait(afterCrossing)
		scp.End()
	}},
	{name: "the trigger's request is not leg 1's", config: trunkOriginated, tell: func(s *Story) {
		caller := s.DialFrom("pstn", Carol, Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OAbandon, 1)))
		caller.HangUp()
		scp.End(ResumeLeg(1), ResumeLeg(2))
	}},
	{name: "new data at Collected_Info without leg 2", config: trunkOriginated, tell: func(s *Story) {
		scp := collectsADigit(s)
		s.Wait(afterCrossing)
		scp.Send(&camel.DisconnectLeg{LegToBeReleased: 2}, withData(ResumeLeg(1)))
		finish(scp)
	}},
	{name: "no digits are asked about once leg 2 has gone", config: trunkOriginated, tell: func(s *Story) {
		scp := collectsADigit(s, &camel.DisconnectLeg{LegToBeReleased: 2})
		scp.Got("Continue: disconnectLeg result")
		finish(scp)
	}},
	{name: "two ringing parties join a caller whose leg 2 was disconnected", tell: func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Control(), &camel.DisconnectLeg{LegToBeReleased: 2})
		rings(s, scp, 3, Bob)
		carol := rings(s, scp, 4, Carol)
		scp.Messages()
		scp.Send(&camel.MoveLeg{LegIDToMove: 3}, &camel.MoveLeg{LegIDToMove: 4}, ResumeSegment(1))
		scp.Got("Continue: moveLeg result; moveLeg result")
		carol.Answer()
		scp.Send(ResumeLeg(4))
		alice.Is("answered")
		finish(scp)
	}},
	{name: "SplitLeg follows a MoveLeg that a refusal has discarded", tell: threeParties(func(s *Story, scp *Dialogue) {
		scp.Send(&camel.SplitLeg{LegToBeSplit: 2, NewCallSegment: 2}, ResumeSegment(2), with(new(*temporary), func(op *camel.EstablishTemporaryConnection) { op.CallSegmentID = 1 }))
		s.Called(peripheral).Answer().HangUp()
		scp.Send(&camel.DisconnectForwardConnectionWithArgument{CallSegmentID: 1}, &camel.MoveLeg{LegIDToMove: 3})
		scp.Send(&camel.SplitLeg{LegToBeSplit: 3, NewCallSegment: 4})
	})},
	{name: "Tssf expires unseen after a peripheral that followed a report", tell: func(s *Story) {
		_, _, scp := s.Talk(Arm(Request(camel.OAnswer, 2)), Grant(600))
		scp.Send(&camel.DisconnectLeg{LegToBeReleased: 2})
		scp.Send(temporary)
		s.Called(peripheral).Answer().HangUp()
		s.Wait(6 * time.Second)
	}},
	{name: "Tssf expires unseen after a peripheral that followed a refusal", tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Control(), temporary)
		s.Called(peripheral).Answer().HangUp()
		scp.Send(hangUpSRF, Continue)
		s.Wait(time.Second)
		scp.Send(temporary)
		s.Called(peripheral).Answer().HangUp()
		s.Wait(6 * time.Second)
	}},
	{name: "DisconnectLeg of leg 1 answers its report of digits", config: trunkOriginated, tell: func(s *Story) {
		scp := collectsADigit(s)
		scp.Send(Arm(Request(camel.OAnswer, 2)), &camel.DisconnectLeg{LegToBeReleased: 1}, ResumeSegment(1))
		s.Called(Bob + "5")
		s.Wait(6 * time.Second)
		scp.End(cancelAll)
	}},
	{name: "free format data follows an overwrite that a refusal has discarded", tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Furnish(1, camel.OverwriteData, make([]byte, 160)...), temporary)
		s.Called(peripheral).Answer().HangUp()
		scp.Send(hangUpSRF, Furnish(1, camel.OverwriteData, 1))
		scp.Send(Furnish(1, camel.AppendData, 2))
		finish(scp)
	}},
	{name: "events and a request for information cross the busy that to the SCP ends them", tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OTermSeized, 2), Request(camel.OCalledPartyBusy, 2)), Inquire(2), Continue)
		bob := s.Called(Bob).Ring()
		s.Wait(afterCrossing)
		bob.Release(tel.UserBusy)
		scp.Send(armNewLeg(2), Inquire(2))
		s.Wait(afterCrossing)
		scp.End(Connect(Carol))
	}},
	{name: "SplitLeg crosses the release of a third party, which to the SCP leaves one behind", tell: threeParties(func(s *Story, scp *Dialogue) {
		scp.Send(&camel.MoveLeg{LegIDToMove: 3}, ResumeSegment(1))
		rings(s, scp, 4, "+49505")
		scp.Send(&camel.DisconnectLeg{LegToBeReleased: 2}, ResumeSegment(1))
		fifth := rings(s, scp, 5, "+49506")
		scp.Send(&camel.MoveLeg{LegIDToMove: 5}, ResumeSegment(1))
		s.Wait(afterCrossing)
		fifth.Release(tel.UserBusy)
		scp.Send(&camel.SplitLeg{LegToBeSplit: 3, NewCallSegment: 3}, ResumeSegment(1), ResumeSegment(3))
		s.Wait(afterCrossing)
		scp.Send(&camel.SplitLeg{LegToBeSplit: 4, NewCallSegment: 1})
	})},
	{name: "DisconnectLeg of a leg that was never routed ends no period", config: trunkOriginated + prearranged, tell: func(s *Story) {
		caller := s.DialFrom("pstn", Carol, Bob, func(setup *trunks.Setup) { setup.Overlap = true })
		scp := s.Asked()
		scp.Send(Control(), Arm(Request(camel.CollectedInfo, 1)), &camel.CollectInformation{}, Grant(600), &camel.DisconnectLeg{LegToBeReleased: 2}, ResumeSegment(1))
		caller.HangUp()
		s.Wait(afterCrossing)
		scp.End()
	}},
	{name: "Abandon stays armed if it was armed after the answer", tell: func(s *Story) {
		_, bob, scp := s.Talk(Arm(Request(camel.OAnswer, 2), Request(camel.ODisconnect, 2)))
		scp.Send(Arm(Request(camel.OAbandon, 1)), Continue)
		bob.HangUp()
		s.Wait(afterCrossing)
		scp.Send(Connect(Carol), Arm(Notify(camel.OAnswer, 2)))
		finish(scp)
	}},
	{name: "a cut-off takes the leg's request along", tell: func(s *Story) {
		alice, _, scp := s.Talk(Control(), Arm(Request(camel.OAnswer, 2)))
		scp.Send(&camel.SplitLeg{LegToBeSplit: 2, NewCallSegment: 2}, ResumeSegment(1), GrantTo(2, Period{MaxCallPeriodDuration: 10, ReleaseIfDurationExceeded: true}))
		s.Wait(time.Second + afterCrossing)
		alice.HangUp()
		s.Wait(afterCrossing)
		scp.End(Continue)
	}},
	{name: "a last report takes the request of a lone leg along", tell: func(s *Story) {
		alice, _, scp := s.Talk(Control())
		scp.Send(Attempt(3, Carol), armNewLeg(3), Arm(camel.BCSMEvent{EventTypeBCSM: camel.ODisconnect, LegID: 3, MonitorMode: camel.Transparent}), Inquire(3), ResumeLeg(3))
		carol := s.Called(Carol).Answer()
		alice.HangUp()
		carol.HangUp()
		s.Wait(afterCrossing)
		scp.End(Continue)
	}},
	{name: "a request is answered after the caller's notification", tell: func(s *Story) {
		alice, bob, scp := s.Talk(Arm(Notify(camel.ODisconnect, 1), Request(camel.ODisconnect, 2)))
		scp.Send(Attempt(3, Carol))
		bob.HangUp()
		alice.HangUp()
		s.Wait(afterCrossing)
		scp.Send(ResumeLeg(2))
		finish(scp)
	}},
	{name: "Cancel leaves the report of a period that has ended", tell: func(s *Story) {
		_, _, scp := s.Talk(Control(), Arm(Notify(camel.OAnswer, 2)), Grant(600))
		scp.Send(&camel.SplitLeg{LegToBeSplit: 1, NewCallSegment: 2}, cancelAll, Grant(600), ResumeSegment(1), ResumeSegment(2))
		s.Wait(afterCrossing)
		scp.End(cancelAll)
	}},
	{name: "reported time tells of an answer", tell: func(s *Story) {
		_, bob, scp := s.Talk(Control(), GrantTo(2, Period{MaxCallPeriodDuration: 10}))
		s.Wait(time.Second)
		scp.Send(GrantTo(2, Period{MaxCallPeriodDuration: 600}))
		s.Wait(afterCrossing)
		scp.Send(&camel.SplitLeg{LegToBeSplit: 1, NewCallSegment: 2}, ResumeSegment(1), GrantTo(2, Period{MaxCallPeriodDuration: 600}))
		bob.HangUp()
		scp.Send(&camel.MoveLeg{LegIDToMove: 1})
		finish(scp)
	}},
	{name: "a moved caller keeps an Abandon that was armed after the answer", tell: func(s *Story) {
		alice, _, scp := s.Talk(Arm(Notify(camel.OAnswer, 2), Request(camel.OMidCall, 1)))
		scp.Send(&camel.SplitLeg{LegToBeSplit: 1, NewCallSegment: 2}, cancelAll, Arm(Request(camel.OAbandon, 1)), &camel.MoveLeg{LegIDToMove: 1}, ResumeSegment(1))
		s.Wait(afterCrossing)
		scp.End(Release(tel.CallRejected))
		alice.Is("released 21")
	}},
	{name: "a second resource is cut off as the first was", tell: func(s *Story) {
		brief := with(GrantTo(1, Period{MaxCallPeriodDuration: 10, ReleaseIfDurationExceeded: true}).(*camel.ApplyCharging), func(op *camel.ApplyCharging) {
			op.AChChargingAddress = camel.AChChargingAddress{SRFConnection: 1}
		})
		s.Dial(Bob)
		scp := s.Asked()
		for range 2 {
			scp.Send(brief, Resource())
			s.Wait(time.Second + afterCrossing)
		}
		scp.End(Continue)
	}},
	{name: "a message for a forgotten dialogue may be of any phase", config: InPhase(3) + prearranged, tell: func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(&camel.ResetTimer{TimerValue: 60}, Inquire(1))
		alice.HangUp()
		s.Wait(30 * time.Second)
		scp.Send(Arm(Request(camel.OAbandon, 1)), Continue)
	}},
	{name: "a follow-on call that is held back has a record of its own", tell: func(s *Story) {
		alice, bob, scp := s.Talk(Control(), Arm(Request(camel.ODisconnect, 2)), Furnish(2, camel.OverwriteData, make([]byte, 160)...))
		bob.HangUp()
		scp.Send(&camel.SplitLeg{LegToBeSplit: 1, NewCallSegment: 2}, with(Connect(Carol), func(op *camel.Connect) { op.LegToBeConnected = 2 }),
			Furnish(2, camel.AppendData, 7), ResumeSegment(2), ResumeSegment(1))
		s.Called(Carol).Answer().HangUp()
		alice.HangUp()
		finish(scp)
		var sizes []int
		for _, r := range s.Records() {
			sizes = append(sizes, len(r.CAMEL[0].FreeFormatData))
		}
		Equal(s, sizes, "[0 160 1]")
	}},
	{name: "a cut-off ends a call whose failed leg waits", config: InPhase(3), tell: func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OCalledPartyBusy, 2)), Continue)
		s.Called(Bob).Release(tel.UserBusy)
		scp.Messages()
		scp.Send(lastPeriod, Resource())
		s.Wait(5 * time.Second)
		scp.Got("End: ACR leg 1 50 inactive expired")
		alice.Is("released 31")
	}},
}

func TestDrawnSCPsGetNoError(t *testing.T) {
	for _, sc := range drawn {
		t.Run(sc.name, func(t *testing.T) {
			events := sc.run(t)
			for _, f := range append(judge(events), judge(captured(events))...) {
				if f.Fails() {
					t.Errorf("%s %s: %s in:\n%s", f.Rule.ID, f.Operation, f.Detail, ladder(events))
				}
			}
		})
	}
}

func TestARequestDuringATemporaryConnectionMustBeAnswered(t *testing.T) {
	events := script{tell: func(s *Story) {
		alice := s.Dial(Bob)
		s.Asked().Send(Arm(Request(camel.OAbandon, 1)), temporary)
		s.Called(peripheral).Answer()
		alice.HangUp()
	}}.run(t)
	expect(t, "in the switch", events, "timing.tssf-expired")
	expect(t, "in a capture", captured(events), "timing.tssf-expired")
}

// A probe beside the SCP sees its DisconnectForwardConnection ahead of an abort that it has crossed.
func TestDisconnectionMayCrossAnUnseenExpiry(t *testing.T) {
	events := captured(script{tell: func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(temporary)
		s.Called(peripheral).Answer().HangUp()
		s.Wait(4900 * time.Millisecond)
		scp.Send(hangUpSRF)
		s.Wait(6 * time.Second)
	}}.run(t))
	// Begin, the two operations, the refusal that the abort is to replace, and the abort.
	events[4].Time = events[3].Time.Add(100 * time.Millisecond)
	expect(t, "at the SCP", slices.Delete(events, 3, 4), "timing.slow-instruction")
}
