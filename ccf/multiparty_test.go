package ccf_test

import (
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

const withConference = `node: {address: "491710000001", point_code: 1, country_code: "49", conference_number: "8000"}` + "\n"

func TestAMultipartyCallIsChargedForEachParty(t *testing.T) {
	Run(t, "", func(s *Story) {
		toBob, bob, first := s.Talk(Grant(600))
		toCarol, carol, second := consult(s, Grant(600))
		toBob.Join(toCarol).Refused(tel.FacilityRejected) // she has not answered
		carol.Answer()
		toBob.Join(toCarol).Refused(0)
		s.Hearing("A:CD B:CD C:ABD D:ABC", toBob, toCarol, bob, carol)
		toBob.Hold(true)
		toCarol.Hold(true)
		s.Hearing("A: B: C:D D:C", toBob, toCarol, bob, carol)
		toCarol.Hold(false)
		toCarol.Send(trunks.Split{})
		s.Hearing("A:C B: C:A", toCarol, bob, carol)
		toCarol.Join(toBob).Refused(0)
		toBob.Transfer(Carol).Refused(tel.FacilityRejected)
		bob.HangUp()
		toBob.Is("released 16")
		s.Hearing("A:B B:A", toCarol, carol)
		toCarol.HangUp()
		carol.Is("released 16")
		first.Got("End: ACR leg 1 18 inactive")
		second.Got("End: ACR leg 1 24 inactive")
	})
}

func TestTheConferenceNumberGathersHerCalls(t *testing.T) {
	Run(t, withConference, func(s *Story) {
		const dave = "+49899999"
		toBob, bob, first := s.Talk(GrantTo(1, Period{MaxCallPeriodDuration: 330, ReleaseIfDurationExceeded: true, AudibleIndicator: camel.AudibleIndicator{Tone: true}}))
		began := time.Now()
		toBob.Transfer("8000").Refused(tel.FacilityRejected) // she is not there yet
		toCarol, carol, second := consult(s, Grant(600))
		carol.Answer()
		alice := s.Dial("8000")
		alice.Is("answered")
		s.Dial("8000").Is("released 17")
		s.NotAsked()
		toBob.Transfer("8000").Refused(0)
		alice.TransferWith(toCarol).Refused(0)
		toBob.Is("released 16")
		toCarol.Is("released 16")
		alice.Transfer(dave)
		third := s.Asked()
		third.Send(Grant(600), Continue)
		added := s.Called(dave).Answer()
		alice.Refused(0)
		s.Hearing("A:BCD B:ACD C:ABD D:ABC", alice, bob, carol, added)
		s.Wait(39400 * time.Millisecond)
		Equal(s, len(alice.Tones(900)), "3") // only she is warned
		bob.Heard(900, began, "")
		bob.Is("released 31")
		carol.Is("answered")
		alice.HangUp()
		carol.Is("released 16")
		added.Is("released 16")
		first.Got("End: ACR leg 1 330 inactive expired")
		second.Got("End: ACR leg 1 400 inactive")
		third.Got("End: ACR leg 1 400 inactive")
		Equal(s, services(s), "1.1:mpty>0 2.1:mpty>3 3.1:mpty>2 3.1:mpty>5 5.1:mpty>3")
	})
}

func TestAMultipartyCallHasFiveOtherParties(t *testing.T) {
	Run(t, withConference+With(""), func(s *Story) {
		alice := s.Dial("8000")
		for range 5 {
			alice.Transfer(Bob)
			s.Called(Bob).Answer()
			alice.Refused(0)
		}
		alice.Transfer(Carol).Refused(tel.ResourceUnavailable)
		s.NobodyCalled()
		alice.Is("answered")
	})
}

func TestTheSCPForbidsMultipartyCalls(t *testing.T) {
	backward := continueWith(camel.ServiceInteractionIndicatorsTwo{BackwardServiceInteractionInd: &camel.BackwardServiceInteractionInd{ConferenceTreatmentIndicator: tel.Reject}})
	forward := continueWith(camel.ServiceInteractionIndicatorsTwo{ForwardServiceInteractionInd: &camel.ForwardServiceInteractionInd{ConferenceTreatmentIndicator: tel.Reject}})
	Run(t, withConference+With("o_csi: "+CSI("")+", t_csi: "+CSI("")), func(s *Story) {
		free, bob, _ := s.Talk()
		made := s.Dial(Carol)
		s.Asked().Send(backward)
		s.Called(Carol).Answer()
		s.DialFrom("pstn", Carol, Alice)
		s.Asked().Send(forward)
		taken := s.Called(Alice).Answer()
		far, called, _ := consult(s)
		called.Send(trunks.Restricted{Treatment: tel.Treatment{Conference: tel.Reject}}) // as an ISUP exchange can
		called.Answer()
		alice := s.Dial("8000")
		for _, forbidden := range []*Call{made, taken, far} {
			forbidden.Join(free).Refused(tel.FacilityRejected)
			free.Join(forbidden).Refused(tel.FacilityRejected)
			forbidden.Transfer("8000").Refused(tel.FacilityRejected)
			alice.TransferWith(forbidden).Refused(tel.FacilityRejected)
		}
		s.Hearing("A:B B:A C:", free, bob, alice)
	})
}

func TestAPartyOnHoldHearsAToneOnlyIfThatIsConfigured(t *testing.T) {
	for sections, want := range map[string]string{"": "", "announcements: {hold_tone: true}": "0s+200ms 400ms+200ms 4s+200ms 4.4s+200ms"} {
		Run(t, sections, func(s *Story) {
			alice, bob, scp := s.Talk(Grant(600))
			began := time.Now()
			alice.Hold(true)
			s.Wait(5 * time.Second)
			alice.Hold(false)
			s.Wait(5 * time.Second)
			bob.Hold(true) // he is no subscriber, and his own network has a tone
			s.Wait(time.Second)
			bob.Hold(false)
			bob.HeardRoughly(425, began, want)
			alice.Heard(425, began, "")
			s.Hearing("A:B B:A", alice, bob)
			alice.Hold(true).HangUp()
			scp.Got("End: ACR leg 1 116 inactive")
		})
	}
}
