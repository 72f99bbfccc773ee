package ccf_test

import (
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const threeTrunks = `
subscribers: []
trunks:
  - {name: phones, peer: "127.0.0.1:1", role: access, rewrite: {called_in: [{from: "9", to: "0"}], calling_in: [{from: "", to: "+4930"}]}}
  - {name: first, peer: "127.0.0.1:2", rewrite: {called_out: [{from: "+49", to: "0"}, {from: "+", to: "00"}], calling_out: [{from: "+"}]}}
  - {name: second, peer: "127.0.0.1:3"}
routes: [{prefix: "4", trunk: [first, second]}, {prefix: "4940", trunk: second}]
`

func TestLongestPrefixAndRewriting(t *testing.T) {
	Run(t, threeTrunks, func(s *Story) {
		s.DialFrom("phones", "77", "9301234")
		Equal(s, s.Called("0301234").Setup.Calling.Number, "493077")
		s.DialFrom("phones", "+4420", "+44201234")
		Equal(s, s.Called("0044201234").Setup.Calling.Number, "4420")
		s.Dial("0405678")
		Equal(s, s.Called(Carol).Trunk, "second")
		s.Dial("+1555").Is("released 3")
	})
}

func TestTheNextTrunkIsTriedOnlyIfItMightDoBetter(t *testing.T) {
	Run(t, threeTrunks, func(s *Story) {
		alice := s.Dial(Bob)
		s.Called("0301234").Release(tel.NetworkOutOfOrder)
		s.Called(Bob).Answer()
		alice.Is("answered")
		alice.HangUp()
		s.Recorded("incoming phones +49301234 0s cause 16 by party",
			"outgoing first +49301234 0s cause 38 by party", "outgoing second +49301234 0s cause 16 by switch")

		alice = s.Dial(Bob)
		s.Called("0301234").Release(tel.UserBusy)
		alice.Is("released 17")
		alice = s.Dial(Bob)
		s.Called("0301234").Ring().Release(tel.TemporaryFailure)
		alice.Is("released 41")
		alice = s.Dial(Bob)
		s.Called("0301234").Ring()
		s.Wait(3 * time.Minute)
		alice.Is("released 19")
		s.NobodyCalled()
	})
}

func TestLimitsRefuseNewCallsAndSpareTheOthers(t *testing.T) {
	Run(t, "subscribers: []\nlimits: {calls: 3, call_rate: 2}", func(s *Story) {
		first := s.Dial(Bob)
		s.Called(Bob).Answer()
		s.Dial(Bob).Is("calling")
		s.Dial(Bob).Is("released 42")
		s.Wait(time.Second)
		s.Dial(Bob).Is("calling")
		s.Dial(Bob).Is("released 42")
		first.Is("answered")
		Equal(s, s.Node.Switch.Counts().Refused, "2")
	})
	Run(t, "limits: {dialogues: 1}", func(s *Story) {
		first, _, _ := s.Talk(Control())
		s.Dial(Bob).Is("released 41")
		s.Logged("too many dialogues")
		first.Is("answered")
	})
}
