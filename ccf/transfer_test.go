package ccf_test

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

// consult has Alice call Carol beside her other calls, and the SCP let her after these operations.
func consult(s *Story, ops ...camel.Operation) (alice, called *Call, scp *Dialogue) {
	s.T.Helper()
	alice = s.Dial(Carol)
	scp = s.Asked()
	scp.Send(append(ops, Continue)...)
	return alice, s.Called(Carol), scp
}

// services returns what the records say of supplementary services, as in "1.1:ect>2": call, leg, service and the other call.
func services(s *Story) string {
	var all []string
	records := s.Records()
	first := records[0].Call - 1
	for _, r := range records {
		for _, used := range r.Supplementary {
			all = append(all, fmt.Sprintf("%d.%d:%s>%d", r.Call-first, r.Leg, used.Service, max(used.Call, first)-first))
		}
	}
	return strings.Join(all, " ")
}

func TestBlindTransferIsChargedAsTwoCallsOfHers(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, bob, first := s.Talk(Grant(600))
		s.Wait(3 * time.Second)
		alice.Transfer(Carol)
		second := s.Asked()
		Equal(s, second.InitialDP.CallingPartyNumber.Number, Alice)
		Equal(s, second.InitialDP.IMSI, "001010000000001")
		second.Send(Grant(600), Continue)
		began := time.Now()
		carol := s.Called(Carol).Ring()
		s.Wait(2 * time.Second)
		bob.HeardRoughly(425, began, "0s+1s")
		alice.Is("answered")
		carol.Answer()
		alice.Refused(0)
		alice.Is("released 16")
		s.Hearing("A:B B:A", bob, carol)
		bob.Press("12")
		carol.Press("3")
		Equal(s, carol.State().Keys+" "+bob.State().Keys, "12 3")
		s.Wait(3400 * time.Millisecond)
		carol.HangUp()
		bob.Is("released 16")
		first.Got("End: ACR leg 1 90 inactive")
		second.Got("End: ACR leg 1 40 inactive")
		s.Recorded("incoming phones +49301234 9s cause 16 by switch [O-CSI leg 1 continued]", "outgoing pstn +49301234 9s cause 16 by switch [O-CSI leg 2 continued]",
			"incoming phones +49405678 4s cause 16 by switch [O-CSI leg 1 continued]", "outgoing pstn +49405678 4s cause 16 by party [O-CSI leg 2 continued]")
		Equal(s, services(s), "1.1:ect>2 2.1:ect>1")
	})
}

func TestAttendedTransferIsCutOffWhenHerCreditEnds(t *testing.T) {
	Run(t, "", func(s *Story) {
		toBob, bob, first := s.Talk(Grant(600))
		toBob.Hold(true)
		toCarol, carol, second := consult(s, GrantTo(1, Period{MaxCallPeriodDuration: 400, ReleaseIfDurationExceeded: true, AudibleIndicator: camel.AudibleIndicator{Tone: true}}))
		began := time.Now()
		carol.Answer()
		s.Wait(5 * time.Second)
		toBob.TransferWith(toCarol).Refused(0)
		toBob.Is("released 16")
		toCarol.Is("released 16")
		s.Hearing("A:B B:A", bob, carol)
		s.Wait(time.Minute)
		Equal(s, bob.State().Released.Sub(began), "40s")
		Equal(s, carol.State().Released.Sub(began), "40s")
		bob.Heard(900, began, "") // her warning is not theirs
		carol.Heard(900, began, "")
		first.Got("End: ACR leg 1 400 inactive")
		second.Got("End: ACR leg 1 400 inactive expired")
		Equal(s, services(s), "1.1:ect>2 2.1:ect>1")
	})
}

func TestARingingCallCanBeTransferred(t *testing.T) {
	Run(t, "", func(s *Story) {
		toBob, bob, _ := s.Talk()
		toCarol, carol, second := consult(s, Grant(600))
		toBob.TransferWith(toCarol).Refused(tel.FacilityRejected)
		s.Hearing("A:B B:A C:", toBob, bob, carol)
		carol.Ring()
		began := time.Now()
		toBob.TransferWith(toCarol).Refused(0)
		s.Wait(3 * time.Second)
		bob.HeardRoughly(425, began, "0s+1s")
		s.Hearing("A: B:", bob, carol)
		carol.Answer()
		s.Hearing("A:B B:A", bob, carol)
		bob.HangUp()
		carol.Is("released 16")
		second.Got("End: ACR leg 1 6 inactive")
	})
}

func TestAFailedBlindTransferGivesHerTheCallBack(t *testing.T) {
	Run(t, With("barring: outgoing_international, o_csi: "+CSI("")), func(s *Story) {
		alice, bob, _ := s.Talk()
		alice.Transfer("+4412345")
		s.Asked().Send(Continue)
		alice.Refused(tel.CallRejected)
		alice.Transfer(Carol)
		s.Asked().End(Release(tel.NormalUnspecified)) // she has no credit
		alice.Refused(tel.NormalUnspecified)
		alice.Transfer("112").Refused(tel.FacilityRejected)
		s.NobodyCalled()
		alice.Transfer(Carol)
		s.Asked().Send(Continue)
		alice.Transfer(Carol).Refused(tel.FacilityRejected) // one at a time
		s.Called(Carol).Release(tel.UserBusy)
		alice.Refused(tel.UserBusy)
		s.Hearing("A:B B:A", alice, bob)
	})
}

func TestSheNeedNotWaitForABlindTransfer(t *testing.T) {
	for ending, want := range map[string]string{"answer": "answered", "busy": "released 17"} {
		Run(t, "", func(s *Story) {
			alice, bob, first := s.Talk(Grant(600))
			alice.Transfer(Carol).HangUp()
			s.Asked().Send(Continue)
			s.Wait(4 * time.Second)
			if carol := s.Called(Carol); ending == "busy" {
				carol.Release(tel.UserBusy)
			} else {
				carol.Answer()
			}
			bob.Is(want)
			bob.HangUp()
			first.Got("End: ACR leg 1 40 inactive")
		})
	}
}

func TestTheTargetStopsRingingWhenTheTransferredPartyHangsUp(t *testing.T) {
	Run(t, With(""), func(s *Story) {
		alice := s.Dial(Bob)
		bob := s.Called(Bob).Answer()
		alice.Transfer(Carol)
		carol := s.Called(Carol).Ring()
		bob.HangUp()
		carol.Is("released 16")
		alice.Is("released 16")
		alice.Refused(tel.NormalCallClearing)
	})
}

func continueWith(indicators camel.ServiceInteractionIndicatorsTwo) camel.Operation {
	return &camel.ContinueWithArgument{ServiceInteractionIndicatorsTwo: &indicators}
}

var noTransfer = continueWith(camel.ServiceInteractionIndicatorsTwo{ECTTreatmentIndicator: tel.Reject})

func TestTheSCPForbidsTransfer(t *testing.T) {
	Run(t, With("o_csi: "+CSI("")+", vt_csi: "+CSI("")), func(s *Story) {
		free, bob, _ := s.Talk()
		made := s.Dial(Carol)
		s.Asked().Send(noTransfer)
		s.Called(Carol).Answer()
		s.DialFrom("pstn", Carol, Alice)
		s.Asked().Send(noTransfer)
		taken := s.Called(Alice).Answer()
		for _, forbidden := range []*Call{made, taken} {
			forbidden.Transfer(Bob).Refused(tel.FacilityRejected)
			forbidden.TransferWith(free).Refused(tel.FacilityRejected)
			free.TransferWith(forbidden).Refused(tel.FacilityRejected)
		}
		s.NotAsked()
		free.Transfer(Carol)
		s.Asked().Send(noTransfer) // for the new call
		free.Refused(tel.FacilityRejected)
		s.Called(Carol).Is("released 29")
		s.Hearing("A:B B:A", free, bob)
	})
}

func TestALaterServiceDoesNotLiftWhatAnEarlierForbids(t *testing.T) {
	const other = "+491711000002"
	Run(t, `subscribers: [{msisdn: "491711000001", o_csi: `+CSI("")+`}, {msisdn: "491711000002", t_csi: `+CSI("")+`}]`, func(s *Story) {
		alice := s.Dial(other)
		s.Asked().Send(continueWith(camel.ServiceInteractionIndicatorsTwo{ECTTreatmentIndicator: tel.Reject, HoldTreatmentIndicator: tel.Reject}))
		s.Asked().Send(continueWith(camel.ServiceInteractionIndicatorsTwo{BackwardServiceInteractionInd: &camel.BackwardServiceInteractionInd{ConferenceTreatmentIndicator: tel.Accept}}))
		s.Called(other).Answer()
		Equal(s, alice.Hold(true).State().Held, "false")
		alice.Transfer(Bob).Refused(tel.FacilityRejected)
	})
}

func TestACalledSubscriberTransfersAtHerOwnCost(t *testing.T) {
	Run(t, With("o_csi: "+CSI("")+", vt_csi: "+CSI("")), func(s *Story) {
		bob := s.DialFrom("pstn", Bob, Alice)
		terminating := s.Asked()
		terminating.Send(GrantTo(2, Period{MaxCallPeriodDuration: 100, ReleaseIfDurationExceeded: true}), Continue)
		alice := s.Called(Alice).Answer()
		alice.Transfer(Carol)
		originating := s.Asked()
		Equal(s, originating.InitialDP.CallingPartyNumber.Number, Alice)
		originating.Send(Grant(600), Continue)
		s.Wait(time.Second)
		carol := s.Called(Carol).Answer()
		visitor, _ := s.Node.Register.Visitor("491711000001")
		Equal(s, visitor.Busy, "false")
		s.Wait(time.Minute)
		bob.Is("released 31")
		carol.Is("released 31")
		terminating.Got("End: ACR leg 2 100 inactive expired")
		originating.Got("End: ACR leg 1 90 inactive")
	})
}

func TestTheKeysOfATransferredPartyReachNoServiceOfHers(t *testing.T) {
	Run(t, "", func(s *Story) {
		toBob, bob, _ := s.Talk()
		toCarol, carol, second := consult(s, Arm(Notify(camel.OMidCall, 1)), Grant(600))
		carol.Answer()
		toBob.TransferWith(toCarol)
		bob.Press("123#")
		s.Wait(20 * time.Second)
		second.Got()
		Equal(s, carol.State().Keys, "123#")
	})
}

func TestOnlyASubscriberTransfersUnlessTheTrunkAllowsIt(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, bob, _ := s.Talk()
		bob.Transfer(Carol).Refused(tel.FacilityRejected)
		stranger := s.DialFrom("phones", "+491719999999", Carol)
		s.Called(Carol).Answer()
		stranger.Transfer(Bob).Refused(tel.FacilityRejected)
		alice.TransferWith(stranger).Refused(tel.FacilityRejected)
		s.NobodyCalled()
	})
	const allowed = `trunks: [{name: phones, peer: "127.0.0.1:5071", role: access}, {name: pstn, peer: "127.0.0.1:5072", transfers: true, to_csi: {scf: "491710000099", service_key: 7}}]`
	Run(t, allowed, func(s *Story) {
		alice, bob, _ := s.Talk()
		hers, _, _ := s.Talk()
		bob.TransferWith(hers).Refused(tel.FacilityRejected)
		bob.Transfer(Carol)
		scp := s.Asked()
		Equal(s, fmt.Sprint(scp.InitialDP.ServiceKey, scp.InitialDP.CallingPartyNumber.Number), "7 "+Bob)
		scp.Send(Continue)
		s.Hearing("A:B B:A", alice, s.Called(Carol).Answer())
	})
}

func TestTransfersThatWouldLeaveNobodyAreRefused(t *testing.T) {
	const other = "+491711000002"
	Run(t, `subscribers: [{msisdn: "491711000001"}, {msisdn: "491711000002"}]`, func(s *Story) {
		own := s.Dial(Alice)
		own.TransferWith(s.Called(Alice).Answer()).Refused(tel.FacilityRejected)
		own.TransferWith(own).Refused(tel.FacilityRejected)

		a1, b1 := s.Dial(other), s.Called(other).Answer()
		a2, b2 := s.Dial(other), s.Called(other).Answer()
		a1.TransferWith(b2).Refused(tel.FacilityRejected) // it is not hers
		a1.TransferWith(a2).Refused(0)
		b1.TransferWith(b2).Refused(tel.FacilityRejected)
		s.Hearing("A:B B:A", b1, b2)
	})
}

func TestAChainOfTransfersHasALimit(t *testing.T) {
	Run(t, With(""), func(s *Story) {
		bob := s.DialFrom("pstn", Bob, Alice)
		alice := s.Called(Alice).Answer()
		for range 15 {
			alice.Transfer(Alice)
			alice = s.Called(Alice).Answer()
		}
		alice.Transfer(Carol).Refused(tel.ResourceUnavailable)
		s.NobodyCalled()
		s.Hearing("A:B B:A", alice, bob)
		bob.HangUp()
		alice.Is("released 16")
		Equal(s, s.Node.Switch.Counts().Active, "0")
	})
}

func TestARequestThatNobodyAnswersIsGivenUp(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, bob, _ := s.Talk()
		outcome := make(chan trunks.Event, 1)
		alice.Send(trunks.Transfer{With: func(trunks.Event) {}, Outcome: func(e trunks.Event) { outcome <- e }})
		Equal(s, (<-outcome).(trunks.Released).Cause.Value == tel.NormalUnspecified, "true")
		s.Hearing("A:B B:A", alice, bob)
	})
}

func TestADeflectionIsRecorded(t *testing.T) {
	Run(t, With(""), func(s *Story) {
		bob := s.DialFrom("pstn", Bob, Alice)
		s.Called(Alice).Send(trunks.Released{Cause: tel.LocalCause(tel.CallRejected), Deflection: new(Number(Carol))})
		s.Called(Carol).Answer()
		bob.HangUp()
		Equal(s, services(s), "1.2:cd>0")
	})
}
