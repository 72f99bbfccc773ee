package ccf_test

import (
	"testing"
	"testing/synctest"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

func TestTransferredCallsEndWhenTheirServicesHaveLeftOnlyHerInThem(t *testing.T) {
	Run(t, "", func(s *Story) {
		toBob, bob, first := s.Talk(Control())
		toCarol, carol, second := consult(s, Control())
		carol.Answer()
		toBob.TransferWith(toCarol).Refused(0)
		s.Wait(2 * time.Minute)
		bob.Is("answered")
		for _, scp := range []*Dialogue{first, second} {
			scp.Send(&camel.DisconnectLeg{LegToBeReleased: 2}, ResumeSegment(1))
		}
		s.Wait(59 * time.Second)
		Equal(s, s.Node.Switch.Counts().Active, "2")
		s.Wait(30 * time.Second) // the other call waits out Tssf at her O_Disconnect
		Equal(s, s.Node.Switch.Counts().Active, "0")
	})
}

type silentLeg struct{}

func (silentLeg) Audio() *media.Endpoint { return nil }
func (silentLeg) Send(trunks.Event)      {}

// A trunk's request may cross the release, and an MNCC trunk does not clear the leg before it has the outcome.
func TestARequestInACallThatHasEndedIsRefused(t *testing.T) {
	Run(t, "", func(s *Story) {
		owner := s.Node.Switch.Accept("pstn", trunks.Setup{}, silentLeg{})
		s.Wait(time.Second)
		Equal(s, s.Node.Switch.Counts().Active, "0")
		causes := make(chan tel.CauseValue, 2)
		outcome := func(e trunks.Event) { causes <- e.(trunks.Released).Cause.Value }
		owner.Handle(trunks.Transfer{To: Number(Carol), Outcome: outcome})
		owner.Handle(trunks.Join{With: owner.Handle, Outcome: outcome})
		synctest.Wait()
		Equal(s, len(causes), "2")
	})
}

func TestTheSoundOfHoldIsKeptOutOfAMultipartyCall(t *testing.T) {
	const other = "+491711000002"
	Run(t, withConference+"announcements: {hold_tone: true}\n"+`subscribers: [{msisdn: "491711000001"}, {msisdn: "491711000002"}]`, func(s *Story) {
		alice := s.Dial("8000")
		alice.Transfer(other)
		member := s.Called(other).Answer()
		alice.Transfer(Carol)
		carol := s.Called(Carol).Answer()
		began := time.Now()
		member.Hold(true)
		s.Wait(time.Second)
		alice.Heard(425, began, "")
		carol.Heard(425, began, "")
		member.Hold(false)
		s.Hearing("A:BC B:AC C:AB", alice, member, carol)
	})
}
