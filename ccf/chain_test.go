package ccf_test

import (
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

var anyDCSI = "d_csi: " + CSI(`numbers: ["+49"]`)
var anyNCSI = "n_csi: " + CSI(`numbers: ["+49"]`) + "\n"

// place is where in a call's chain of BCSMs a service can stand.
type place struct {
	config string
	dial   func(*Story) *Call
	callee string
}

func callBob(s *Story) *Call { return s.Dial(Bob) }

var places = map[string]place{
	"O-CSI":    {"", callBob, Bob},
	"D-CSI":    {With(anyDCSI), callBob, Bob},
	"T-CSI":    {With("t_csi: " + anyCSI), callAlice, Alice},
	"VT-CSI":   {With("vt_csi: " + anyCSI), callAlice, Alice},
	"MF O-CSI": {With("o_csi: " + anyCSI + `, forwarding: {unconditional: "` + Carol + `"}`), callAlice, Carol},
}

func inEachPlace(t *testing.T, f func(s *Story, caller *Call, scp *Dialogue, c place)) {
	for name, c := range places {
		t.Run(name, func(t *testing.T) {
			Run(t, c.config, func(s *Story) { caller := c.dial(s); f(s, caller, s.Asked(), c) })
		})
	}
}

func beep(s *Story, c *Call) {
	c.Beep('5')
	s.Wait(time.Second)
}

func TestAnnouncementInOneMessage(t *testing.T) {
	inEachPlace(t, func(s *Story, caller *Call, scp *Dialogue, _ place) {
		began := time.Now()
		scp.Send(Resource(), Play(1))
		s.Wait(2 * time.Second)
		scp.Got("Continue: SRR complete")
		caller.HeardRoughly(1200, began, "0s+1s")
	})
}

func TestPlayToneBeforeAnswer(t *testing.T) {
	inEachPlace(t, func(s *Story, caller *Call, scp *Dialogue, _ place) {
		began := time.Now()
		scp.Send(&camel.PlayTone{LegOrCallSegment: camel.LegOrCallSegment{LegID: 1}, Bursts: camel.Burst{NumberOfTonesInBurst: 1, ToneDuration: 5, ToneInterval: 2}})
		s.Wait(2 * time.Second)
		caller.HeardRoughly(900, began, "0s+500ms")
	})
}

func TestInBandDigitsAtAPrompt(t *testing.T) {
	inEachPlace(t, func(s *Story, caller *Call, scp *Dialogue, _ place) {
		scp.Send(Resource(), Prompt(camel.CollectedDigits{MinimumNbOfDigits: 1, MaximumNbOfDigits: 1}))
		s.Wait(2 * time.Second)
		beep(s, caller)
		s.Wait(11 * time.Second)
		scp.Got("Continue: promptAndCollectUserInformation result 5")
	})
}

func TestInBandTMidCall(t *testing.T) {
	Run(t, With("vt_csi: "+anyCSI), func(s *Story) {
		callAlice(s)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.TMidCall, 2)), Continue)
		beep(s, s.Called(Alice).Answer())
		scp.Got("End: ERB tMidCall leg 2 notification 5")
	})
}

func TestRingingToneAfterAnAnnouncement(t *testing.T) {
	inEachPlace(t, func(s *Story, caller *Call, scp *Dialogue, c place) {
		scp.Send(Resource())
		scp.Send(Play(1))
		s.Wait(2 * time.Second)
		scp.End(&camel.DisconnectForwardConnection{}, Continue)
		s.Called(c.callee).Ring()
		s.Wait(6 * time.Second)
		if len(caller.Tones(425)) == 0 {
			s.T.Errorf("the caller, who has early media, hears no ringing tone")
		}
	})
}

func TestGapAnnouncementAtVT(t *testing.T) {
	Run(t, With("vt_csi: "+anyCSI), func(s *Story) {
		callAlice(s)
		s.Asked().End(&camel.CallGap{
			GapCriteria:   camel.GapCriteria{BasicGapCriteria: &camel.BasicGapCriteria{GapOnService: &camel.GapOnService{ServiceKey: 100}}},
			GapIndicators: camel.GapIndicators{Duration: 60, GapInterval: -1},
			GapTreatment:  &camel.GapTreatment{InformationToSend: new(Announcement(1))},
		}, Release(31))
		began := time.Now()
		bob := callAlice(s)
		s.Wait(2 * time.Second)
		bob.HeardRoughly(1200, began, "0s+1s")
	})
}
