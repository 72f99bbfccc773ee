package ccf_test

import (
	"fmt"
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

var anyCSI = CSI("")

func callAlice(s *Story) *Call { return s.DialFrom("pstn", Bob, Alice) }

// TS 23.078 4.4.5.3, 4.5.3, 4.5.5.
func TestNoReplyForwardingWithTwoLiveDialogues(t *testing.T) {
	Run(t, With("t_csi: "+anyCSI+", o_csi: "+anyCSI+`, forwarding: {no_reply: "`+Carol+`", no_reply_time: 15s}`), func(s *Story) {
		bob := callAlice(s)
		terminating := s.Asked()
		s.Has(terminating.First, "eventTypeBCSM=termAttemptAuthorized", "calledPartyNumber.digits=491711000001", "iMSI=001010000000001",
			"subscriberState.assumedIdle=true", "locationInformation.vlr-number.digits=491710000001", "calledPartyBCDNumber=-")
		terminating.Send(Arm(Notify(camel.TAnswer, 2), Notify(camel.TDisconnect, 1)), Grant(600), Furnish(2, camel.OverwriteData, 0xaa), Continue)
		alice := s.Called(Alice).Ring()
		s.Wait(15 * time.Second)
		alice.Is("released 19")

		forwarded := s.Asked()
		s.Has(forwarded.First, "eventTypeBCSM=collectedInfo", "calledPartyNumber.digits=49405678", "callingPartyNumber.digits=49301234",
			"redirectingPartyID.digits=491711000001", "originalCalledPartyID.digits=491711000001",
			"redirectionInformation.reason=noReply", "redirectionInformation.counter=1", "initialDPArgExtension.gmscAddress.digits=491710000001",
			fmt.Sprintf("callReferenceNumber=%x", terminating.InitialDP.CallReferenceNumber))
		forwarded.Send(Arm(Notify(camel.OAnswer, 2)), Grant(600), Furnish(2, camel.OverwriteData, 0xbb), Continue)
		carol := s.Called(Carol).Answer()
		s.Wait(7 * time.Second)
		bob.HangUp()
		carol.Is("released 16")
		terminating.Got("Continue: ERB tAnswer leg 2 notification", "End: ACR leg 1 70 inactive; ERB tDisconnect leg 1 notification cause 16")
		forwarded.Got("Continue: ERB oAnswer leg 2 notification", "End: ACR leg 1 70 inactive")
		s.Wait(time.Second)
		s.Recorded(
			"incoming pstn +491711000001 7s cause 16 by party [T-CSI leg 1 continued] [O-CSI leg 1 continued]",
			"outgoing phones +491711000001 0s cause 19 by switch [T-CSI leg 2 continued]",
			"outgoing pstn +49405678 7s cause 16 by switch [T-CSI leg 2 continued aa] [O-CSI leg 2 continued bb]")
	})
}

// TS 23.082, TS 23.072; TS 23.078 table 4.1, 4.6.1.6.2.
func TestEachConditionForwardsAndIsReported(t *testing.T) {
	deflection := trunks.Released{Cause: tel.LocalCause(tel.RedirectionToNewDestination), Deflection: new(Number(Carol))}
	for name, c := range map[string]struct {
		happen func(*Story, *Call)
		event  string
		reason tel.RedirectionReason
	}{
		"busy":           {func(_ *Story, c *Call) { c.Release(tel.UserBusy) }, "tBusy leg 2 request cause 17", tel.RedirectedBusy},
		"no_reply":       {func(s *Story, c *Call) { c.Ring(); s.Wait(20 * time.Second) }, "tNoAnswer leg 2 request", tel.RedirectedNoReply},
		"not_reachable":  {func(_ *Story, c *Call) { c.Release(tel.NoUserResponding) }, "tBusy leg 2 request cause 20", tel.RedirectedNotReachable},
		"deflected":      {func(_ *Story, c *Call) { c.Send(deflection) }, "tBusy leg 2 request cause 21", tel.DeflectedImmediately},
		"deflected late": {func(_ *Story, c *Call) { c.Ring().Send(deflection) }, "tBusy leg 2 request cause 21", tel.DeflectedDuringAlerting},
	} {
		t.Run(name, func(t *testing.T) {
			keys := "vt_csi: " + anyCSI
			if c.reason < tel.DeflectedDuringAlerting || c.reason == tel.RedirectedNotReachable {
				keys += ", forwarding: {" + name + `: "` + Carol + `"}`
			}
			Run(t, With(keys), func(s *Story) {
				callAlice(s)
				scp := s.Asked()
				scp.Send(Arm(Request(camel.TBusy, 2), Request(camel.TNoAnswer, 2)), Continue)
				c.happen(s, s.Called(Alice))
				scp.Got("Continue: ERB " + c.event + " forwarded")
				s.NobodyCalled()
				scp.Send(Arm(Notify(camel.TAnswer, 2)), Continue)
				carol := s.Called(Carol).Answer()
				Equal(s, carol.Setup.Redirection.Reason, c.reason.String())
				s.Has(scp.Got("End: ERB tAnswer leg 2 notification")[0].Operations[0],
					"eventSpecificInformationBCSM.tAnswerSpecificInfo.forwardedCall=true",
					"eventSpecificInformationBCSM.tAnswerSpecificInfo.destinationAddress.digits=49405678")
			})
		})
	}
}

// TS 23.078 4.5.3.1.2, 4.6.1.8.
func TestUnconditionalForwardingIsPendingInInitialDP(t *testing.T) {
	Run(t, With("t_csi: "+anyCSI+", vt_csi: "+anyCSI+`, d_csi: `+CSI(`numbers: ["+4940"]`)+`, forwarding: {unconditional: "`+Carol+`"}`), func(s *Story) {
		callAlice(s)
		scp := s.Asked()
		s.Has(scp.First, "callForwardingSS-Pending=true", "initialDPArgExtension.forwardingDestinationNumber.digits=49405678")
		scp.End(Continue)
		scp = s.Asked() // the forwarded leg's D-CSI, and no VT-CSI
		s.Has(scp.First, "eventTypeBCSM=analyzedInformation", "redirectionInformation.reason=unconditional")
		scp.End(Continue)
		s.Called(Carol)
	})
}

// TS 23.078 4.5.3.1.5, 4.6.2.6.2, 4.6.2.9.2.
func TestConnectForwardsAndChoosesWhetherOCSIApplies(t *testing.T) {
	Run(t, With("t_csi: "+anyCSI+", o_csi: "+anyCSI+`, forwarding: {busy: "`+Carol+`"}`), func(s *Story) {
		callAlice(s)
		s.Asked().End(Connect(Carol))
		s.NotAsked()
		s.Called(Carol).HangUp()

		callAlice(s)
		applicable := Connect(Carol)
		applicable.OCSIApplicable = true
		s.Asked().End(applicable)
		s.Asked().End(Continue)
		s.Called(Carol).HangUp()

		callAlice(s)
		s.Asked().End(Connect(Alice)) // to herself it is no forwarding
		s.Called(Alice).Release(tel.UserBusy)
		s.Asked().End(Continue)
		s.Called(Carol)
	})
}

// TS 23.078 4.2.1.2.3, table 4.3.
func TestBusyAndNoAnswerTriggerByTheirCauses(t *testing.T) {
	Run(t, With("t_csi: ["+CSI("dp: t_busy, causes: [17]")+", "+CSI("dp: t_no_answer")+"]"), func(s *Story) {
		bob := callAlice(s)
		s.Called(Alice).Release(tel.CallRejected)
		s.NotAsked()
		bob.Is("released 21")

		bob = callAlice(s)
		s.Called(Alice).Release(tel.UserBusy)
		scp := s.Asked()
		s.Has(scp.First, "eventTypeBCSM=tBusy", "cause.value=userBusy")
		scp.End(Connect(Carol))
		s.Called(Carol).Answer()
		bob.Is("answered")

		bob = callAlice(s)
		s.Called(Alice).Ring().Release(tel.NoAnswerFromUser)
		scp = s.Asked()
		s.Has(scp.First, "eventTypeBCSM=tNoAnswer")
		scp.End(Continue)
		bob.Is("released 19")
	})
}

// TS 23.078 table 4.3, 4.6.1.8.
func TestGatewayThenVisitedWithEveryEvent(t *testing.T) {
	Run(t, With("t_csi: "+anyCSI+", vt_csi: "+anyCSI), func(s *Story) {
		first := s.Dial(Bob)
		s.Called(Bob).Answer()
		bob := callAlice(s)
		gateway := s.Asked()
		s.Has(gateway.First, "subscriberState.camelBusy=true")
		gateway.Send(Arm(Notify(camel.CallAccepted, 2), Notify(camel.TDisconnect, 2)), Continue)
		first.HangUp()
		visited := s.Asked()
		visited.Send(Arm(Request(camel.TAnswer, 2), Notify(camel.TChangeOfPosition, 2), Notify(camel.TServiceChange, 2), Notify(camel.TMidCall, 2)),
			GrantTo(2, Period{MaxCallPeriodDuration: 400, AudibleIndicator: camel.AudibleIndicator{Tone: true}}), Continue)
		alice, answered := s.Called(Alice).Ring().Answer(), time.Now()
		bob.Is("ringing")
		visited.Got("Continue: ERB tAnswer leg 2 request")
		visited.Send(Continue)
		bob.Is("answered")
		alice.Send(trunks.Moved{Access: trunks.Access{Cell: &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "262", MNC: "01"}}}})
		alice.Send(trunks.ServiceChanged{Service: tel.BasicService{Code: tel.Telephony}})
		s.Wait(12 * time.Second)
		alice.Heard(900, answered, "10s+200ms 10.4s+200ms 10.8s+200ms")
		bob.Heard(900, answered, "")
		alice.HangUp()
		visited.Got("Continue: ERB tChangeOfPosition leg 2 notification", "Continue: ERB tServiceChange leg 2 notification", "End: ACR leg 2 120 inactive")
		gateway.Got("Continue: ERB callAccepted leg 2 notification", "End: ERB tDisconnect leg 2 notification cause 16")

		bob = callAlice(s)
		gateway = s.Asked()
		gateway.Send(Arm(Notify(camel.TAbandon, 1)), Continue)
		s.Asked().End(Continue)
		bob.HangUp()
		gateway.Got("End: ERB tAbandon leg 1 notification")
		s.Called(Alice).Is("released 16")
	})
}

func TestForwardingInACircleEnds(t *testing.T) {
	Run(t, `subscribers: [{msisdn: "491711000001", forwarding: {unconditional: "+491711000002"}}, {msisdn: "491711000002", forwarding: {unconditional: "`+Alice+`"}}]`,
		func(s *Story) {
			callAlice(s).Is("released 25")
			s.NobodyCalled()
		})
}

// TS 23.088; TS 23.078 4.4.2.1.1.
func TestBarring(t *testing.T) {
	Run(t, With("barring: [outgoing, incoming], o_csi: "+anyCSI), func(s *Story) {
		s.Dial(Bob).Is("released 21")
		callAlice(s).Is("released 21")
		s.NotAsked()
		s.Dial("112")
		s.Called("112")
	})
	Run(t, With("barring: [outgoing_international], o_csi: "+anyCSI), func(s *Story) {
		alice := s.Dial(Bob)
		s.Asked().End(Connect("+44201234"))
		alice.Is("released 21")
		s.Dial("+44201234")
		s.Asked().End(Connect(Bob))
		s.Called(Bob)
	})
}
