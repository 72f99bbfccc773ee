package ssf_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

// TS 29.078 11.18, 11.27; TS 23.078 table 4.2.
func TestEveryEventAsRequestAndAsNotification(t *testing.T) {
	for _, c := range []struct {
		dp             camel.EventTypeBCSM
		leg            camel.LegID
		act            func(alice, bob *Call)
		report         string
		held, released string
	}{
		{camel.RouteSelectFailure, 0, func(_, bob *Call) { bob.Release(1) }, "routeSelectFailure leg 2 %s cause 1", "calling", "released 1"},
		{camel.OCalledPartyBusy, 0, func(_, bob *Call) { bob.Release(17) }, "oCalledPartyBusy leg 2 %s cause 17", "calling", "released 17"},
		{camel.OCalledPartyBusy, 2, func(_, bob *Call) { bob.Release(20) }, "oCalledPartyBusy leg 2 %s cause 20", "calling", "released 20"},
		{camel.ONoAnswer, 0, func(_, bob *Call) { bob.Ring().Release(19) }, "oNoAnswer leg 2 %s", "ringing", "released 19"},
		{camel.OTermSeized, 0, func(_, bob *Call) { bob.Ring() }, "oTermSeized leg 2 %s", "calling", "ringing"},
		{camel.OAnswer, 0, func(_, bob *Call) { bob.Answer() }, "oAnswer leg 2 %s", "calling", "answered"},
		{camel.ODisconnect, 2, func(_, bob *Call) { bob.Answer().HangUp() }, "oDisconnect leg 2 %s cause 16", "answered", "released 16"},
		{camel.ODisconnect, 1, func(alice, bob *Call) { bob.Answer(); alice.HangUp() }, "oDisconnect leg 1 %s cause 16", "answered", "released 16"},
		{camel.OAbandon, 0, func(alice, _ *Call) { alice.HangUp() }, "oAbandon leg 1 %s", "calling", "released 16"},
	} {
		for _, event := range []camel.BCSMEvent{Request(c.dp, c.leg), Notify(c.dp, c.leg)} {
			t.Run(fmt.Sprint(c.dp, c.leg, event.MonitorMode), func(t *testing.T) {
				Run(t, "", func(s *Story) {
					alice := s.Dial(Bob)
					scp := s.Asked()
					scp.Send(Arm(event), Continue)
					bob := s.Called(Bob)
					c.act(alice, bob)
					other := alice
					if strings.Contains(c.report, "leg 1") {
						other = bob
					}
					if event.MonitorMode == camel.Interrupted {
						scp.Got("Continue: ERB " + fmt.Sprintf(c.report, "request"))
						other.Is(c.held)
						scp.Send(Continue)
						scp.Got("End")
					} else {
						scp.Got("End: ERB " + fmt.Sprintf(c.report, "notification"))
					}
					other.Is(c.released)
				})
			})
		}
	}
}

// TS 23.078 4.6.1.6.2.
func TestEventSpecificInformationByPhase(t *testing.T) {
	for phase, want := range map[tel.Phase]string{1: "-", 2: "-", 3: "49301234", 4: "49301234"} {
		Run(t, InPhase(phase), func(s *Story) {
			_, _, scp := s.Talk(Arm(Notify(camel.OAnswer, 0)))
			report := scp.Got("End: ERB oAnswer leg 2 notification")[0].Operations[0]
			s.Has(report, "eventSpecificInformationBCSM.oAnswerSpecificInfo.destinationAddress.digits="+want)
		})
	}
	Run(t, With("location: {cell: {mcc: 262, mnc: '01', lac: 7, ci: 9}}, o_csi: "+CSI("")), func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.OTermSeized, 0)), Continue)
		s.Called(Bob).Ring()
		const location = "eventSpecificInformationBCSM.oTermSeizedSpecificInfo.locationInformation."
		s.Has(scp.Messages()[0].Operations[0], location+"vlr-number=-",
			location+"cellGlobalIdOrServiceAreaIdOrLAI.cellGlobalIdOrServiceAreaIdFixedLength.ci=9")
	})
}

// TS 29.078 11.27, table 11-1; TS 23.078 4.6.2.19.
func TestArmingRules(t *testing.T) {
	timed := Request(camel.OAnswer, 0)
	timed.DPSpecificCriteria = &camel.DPSpecificCriteria{ApplicationTimer: new(camel.Seconds(10))}
	rearmed := Notify(camel.OAnswer, 0)
	rearmed.AutomaticRearm = true
	for _, c := range []struct {
		phase tel.Phase
		event camel.BCSMEvent
		error camel.ErrorCode
	}{
		{4, Request(camel.ODisconnect, 0), camel.MissingParameter},
		{4, Request(camel.ODisconnect, 3), camel.UnknownLegID},
		{4, Request(camel.OAnswer, 1), camel.UnexpectedDataValue},
		{4, Request(camel.OAbandon, 2), camel.UnexpectedDataValue},
		{4, Request(camel.TAnswer, 2), camel.UnexpectedDataValue},
		{4, Request(camel.AnalyzedInformation, 1), camel.UnexpectedDataValue},
		{4, Request(camel.CollectedInfo, 1), camel.UnexpectedDataValue},
		{4, Request(camel.OChangeOfPosition, 1), camel.UnexpectedDataValue},
		{4, timed, camel.UnexpectedParameter},
		{4, rearmed, camel.UnexpectedParameter},
		{2, Request(camel.OAbandon, 1), camel.UnexpectedDataValue},
		{1, Request(camel.OAnswer, 2), camel.UnexpectedDataValue},
		{1, Request(camel.ODisconnect, 3), camel.UnexpectedDataValue},
	} {
		Run(t, InPhase(c.phase), func(s *Story) {
			s.Dial(Bob)
			scp := s.Asked()
			scp.Refuses(Arm(Notify(camel.ODisconnect, 1), c.event), c.error)
			scp.Send(Continue)
			scp.Got("End") // the good event was not armed either
		})
	}
}

// TS 29.078 11.27.2.1.
func TestArmingWhileMonitoring(t *testing.T) {
	Run(t, "", func(s *Story) {
		_, _, scp := s.Talk(Control())
		disarm := func(leg camel.LegID) camel.BCSMEvent {
			return camel.BCSMEvent{EventTypeBCSM: camel.ODisconnect, LegID: leg, MonitorMode: camel.Transparent}
		}
		scp.Refuses(Arm(Request(camel.ODisconnect, 2)), camel.UnexpectedComponentSequence)
		scp.Send(Arm(Notify(camel.ODisconnect, 2)))
		scp.Got()
		scp.Send(Arm(disarm(1), disarm(2)))
		scp.Got("End")
	})
}

// TS 23.078 table 4.4.
func TestImplicitDisarming(t *testing.T) {
	Run(t, "", func(s *Story) {
		_, _, scp := s.Talk(Arm(Request(camel.OCalledPartyBusy, 0), Request(camel.ONoAnswer, 0), Request(camel.RouteSelectFailure, 0),
			Request(camel.OAbandon, 0), Request(camel.OTermSeized, 0)))
		scp.Got("End")
	})
	Run(t, "", func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OCalledPartyBusy, 0), Notify(camel.OAnswer, 0), Notify(camel.ODisconnect, 2),
			Notify(camel.OTermSeized, 0), Notify(camel.OAbandon, 0)), Continue)
		s.Called(Bob).Ring().Release(tel.UserBusy)
		scp.Got("Continue: ERB oTermSeized leg 2 notification", "Continue: ERB oCalledPartyBusy leg 2 request cause 17")
		scp.Send(Connect(Carol))
		s.Called(Carol).Ring()
		alice.HangUp()
		scp.Got("End: ERB oAbandon leg 1 notification") // only the caller's event outlived the busy leg
	})
}

// TS 29.078 11.27.1.1; TS 23.078 4.5.2.1.12.
func TestApplicationTimerRunsFromAlerting(t *testing.T) {
	Run(t, "", func(s *Story) {
		noAnswer := Request(camel.ONoAnswer, 0)
		noAnswer.DPSpecificCriteria = &camel.DPSpecificCriteria{ApplicationTimer: new(camel.Seconds(10))}
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(noAnswer), Continue)
		s.Wait(3 * time.Second)
		bob := s.Called(Bob).Ring()
		s.Wait(10*time.Second - time.Millisecond)
		scp.Got()
		s.Wait(time.Millisecond)
		scp.Got("Continue: ERB oNoAnswer leg 2 request")
		bob.Is("released 19")

		scp.Send(Arm(Request(camel.ONoAnswer, 0)), Connect(Carol)) // the timer serves once
		s.Called(Carol).Ring()
		s.Wait(3*time.Minute - time.Millisecond)
		scp.Got()
		s.Wait(time.Millisecond)
		scp.Got("Continue: ERB oNoAnswer leg 2 request")
		scp.End(Continue)
		alice.Is("released 19")
	})
}

// TS 23.078 4.5.7.4, rules 4 to 6 and 10.
func TestEachRequestNeedsItsOwnResumption(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, bob, scp := s.Talk(Arm(Request(camel.OAnswer, 0), Request(camel.ODisconnect, 1), Request(camel.ODisconnect, 2)))
		alice.HangUp()
		bob.HangUp()
		scp.Got("Continue: ERB oAnswer leg 2 request", "Continue: ERB oDisconnect leg 1 request cause 16", "Continue: ERB oDisconnect leg 2 request cause 16")
		scp.Refuses(Connect(Carol), camel.UnexpectedComponentSequence)
		scp.Send(ResumeLeg(1))
		scp.Refuses(ResumeLeg(1), camel.UnexpectedComponentSequence)
		scp.Send(Continue)
		scp.Got()
		scp.Send(Continue)
		scp.Got("End")
	})
}

// TS 29.078 11.9; TS 23.078 4.4.6.2.
func TestFollowOnCalls(t *testing.T) {
	Run(t, "", func(s *Story) {
		everything := Arm(Request(camel.RouteSelectFailure, 0), Request(camel.OCalledPartyBusy, 0), Request(camel.ODisconnect, 2))
		alice := s.Dial("+99")
		scp := s.Asked()
		scp.Send(everything, Continue)
		scp.Got("Continue: ERB routeSelectFailure leg 2 request cause 3")
		scp.Send(everything, Connect(Bob))
		s.Called(Bob).Release(tel.UserBusy)
		scp.Got("Continue: ERB oCalledPartyBusy leg 2 request cause 17")
		scp.Send(everything, Grant(600), Connect(Bob))
		bob := s.Called(Bob).Answer()
		s.Wait(5 * time.Second)
		bob.HangUp()
		scp.Got("Continue: ACR leg 1 50 inactive; ERB oDisconnect leg 2 request cause 16")

		scp.Send(Grant(600), Connect(Carol))
		ringing := time.Now()
		carol := s.Called(Carol).Ring()
		s.Wait(6500 * time.Millisecond)
		carol.Answer().Hum(1500)
		s.Wait(2 * time.Second)
		alice.HangUp()
		scp.Got("End: ACR leg 1 20 inactive")
		alice.Heard(425, ringing, "0s+1s 5s+1s") // her phone was answered long ago, and rings no more by itself
		Equal(s, len(alice.Tones(1500)), "1")
		s.Recorded("incoming phones +99 13.5s cause 16 by party [O-CSI leg 1 connected]",
			"outgoing +99 0s cause 3 by switch [O-CSI leg 2 connected]",
			"outgoing pstn +49301234 0s cause 17 by party [O-CSI leg 2 connected]",
			"outgoing pstn +49301234 5s cause 16 by party [O-CSI leg 2 connected]",
			"outgoing pstn +49405678 2s cause 16 by switch [O-CSI leg 2 connected]")
	})
}

// TS 23.078 4.6.2.19.2, Mid Call Control Info.
func TestMidCallDigits(t *testing.T) {
	criteria := &camel.DPSpecificCriteria{MidCallControlInfo: &camel.MidCallControlInfo{
		MinimumNumberOfDigits: 4, MaximumNumberOfDigits: 7, StartDigit: "*1", EndOfReplyDigit: "##", CancelDigit: "99", InterDigitTimeout: 3,
	}}
	Run(t, "", func(s *Story) {
		alice, bob, scp := s.Talk(Arm(camel.BCSMEvent{EventTypeBCSM: camel.OMidCall, MonitorMode: camel.NotifyAndContinue, DPSpecificCriteria: criteria, AutomaticRearm: true}))
		for keys, want := range map[string]string{
			"55*12##":     "*12##",
			"*1234567":    "*123456",
			"*1299*13##":  "*13##",
			"*12":         "*12 timed out",
			"*123#":       "*123#",
			"*#2*100000#": "*100000",
		} {
			alice.Press(keys)
			s.Wait(3 * time.Second)
			scp.Got("Continue: ERB oMidCall leg 1 notification " + want)
		}
		before := bob.State().Keys
		bob.Press("*12##")
		alice.Press("7")
		scp.Got()
		Equal(s, alice.State().Keys, "*12##")
		Equal(s, bob.State().Keys, before+"7")
	})
	Run(t, "", func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OMidCall, 0)), Continue)
		bob := s.Called(Bob).Ring()
		alice.Press("1")
		bob.Answer()
		alice.Press("23")
		scp.Got("Continue: ERB oMidCall leg 1 request 2")
		scp.Send(Continue)
		scp.Got("End")
		alice.Is("answered")
	})
}

// TS 23.078 4.6.2.19.2, Change of Position Control Info.
func TestChangeOfPosition(t *testing.T) {
	cell := func(mnc tel.Digits, lac, ci uint16) *tel.CellGlobalID {
		return &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "262", MNC: mnc, LAC: lac}, CI: ci}
	}
	Run(t, With("location: {cell: {mcc: 262, mnc: '01', lac: 1, ci: 1}}, o_csi: "+CSI("")), func(s *Story) {
		event := Notify(camel.OChangeOfPosition, 0)
		event.AutomaticRearm = true
		event.DPSpecificCriteria = &camel.DPSpecificCriteria{DPSpecificCriteriaAlt: &camel.DPSpecificCriteriaAlt{ChangeOfPositionControlInfo: []camel.ChangeOfLocation{
			{CellGlobalID: cell("01", 1, 3)}, {LocationAreaID: &cell("01", 2, 0).LocationArea}, {InterPLMNHandOver: true}, {InterSystemHandOver: true},
		}}}
		alice, _, scp := s.Talk(Control(), Arm(event))
		move := func(to trunks.Access, want string) {
			t.Helper()
			alice.Send(trunks.Moved{Access: to})
			const list = "eventSpecificInformationBCSM.oChangeOfPositionSpecificInfo.metDPCriteriaList="
			s.Has(scp.Got("Continue: ERB oChangeOfPosition leg 1 notification")[0].Operations[0], list+want)
		}
		alice.Send(trunks.Moved{Access: trunks.Access{Cell: cell("01", 1, 2)}})
		scp.Got()
		move(trunks.Access{Cell: cell("01", 1, 3)}, "[{enteringCellGlobalId:{mcc:262,mnc:01,lac:1,ci:3}}]")
		move(trunks.Access{Cell: cell("01", 2, 3)}, "[{leavingCellGlobalId:{mcc:262,mnc:01,lac:1,ci:3}},{enteringLocationAreaId:{mcc:262,mnc:01,lac:2}}]")
		move(trunks.Access{Cell: cell("01", 2, 3), ServiceArea: true}, "[{inter-SystemHandOverToUMTS:true}]")
		scp.Send(Arm(Notify(camel.OChangeOfPosition, 0)))
		s.Node.Switch.Move(1, "", trunks.Access{Cell: cell("02", 5, 5)})
		s.Node.Switch.Move(1, "", trunks.Access{Cell: cell("02", 5, 6)})
		s.Wait(0)
		scp.Got("Continue: ERB oChangeOfPosition leg 1 notification")
	})
}

// TS 29.078 11.18.1.1.
func TestServiceChange(t *testing.T) {
	Run(t, "", func(s *Story) {
		_, bob, scp := s.Talk(Arm(Notify(camel.OServiceChange, 0)))
		bob.Send(trunks.ServiceChanged{Service: tel.BasicService{Bearer: true, Code: tel.GeneralDataCircuit}})
		const info = "eventSpecificInformationBCSM.dpSpecificInfoAlt.oServiceChangeSpecificInfo."
		s.Has(scp.Got("End: ERB oServiceChange leg 1 notification")[0].Operations[0],
			info+"initiatorOfServiceChange=b-side", info+"ext-basicServiceCode.ext-BearerService=1f")
	})
}

// TS 29.078 11.8A.
func TestCollectInformation(t *testing.T) {
	more := func(digits int) camel.Operation {
		event := Request(camel.CollectedInfo, 0)
		event.DPSpecificCriteria = &camel.DPSpecificCriteria{DPSpecificCriteriaAlt: &camel.DPSpecificCriteriaAlt{NumberOfDigits: digits, InterDigitTimeout: 2}}
		return Arm(event)
	}
	const number = "eventSpecificInformationBCSM.dpSpecificInfoAlt.collectedInfoSpecificInfo.calledPartyNumber.digits="
	Run(t, "trunks: [{name: phones, peer: a}, {name: pstn, peer: b, to_csi: "+CSI("")+"}]", func(s *Story) {
		carol := s.DialFrom("pstn", Carol, "+4930")
		scp := s.Asked()
		s.Has(scp.InitialDP, "initialDPArgExtension.collectInformationAllowed=true")
		scp.Refuses(&camel.CollectInformation{}, camel.UnexpectedComponentSequence)
		scp.Send(more(2), &camel.CollectInformation{})
		carol.Is("early media")
		carol.Press("12")
		s.Has(scp.Got("Continue: ERB collectedInfo leg 1 request")[0].Operations[0], number+"493012")
		scp.Send(more(5), &camel.CollectInformation{})
		carol.Press("34")
		s.Wait(2 * time.Second)
		s.Has(scp.Got("Continue: ERB collectedInfo leg 1 request")[0].Operations[0], number+"49301234")
		s.NobodyCalled()
		scp.Send(ResumeLeg(1))
		s.Called(Bob)
	})
}
