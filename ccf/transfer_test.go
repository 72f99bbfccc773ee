package ccf_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// consult has Alice call a number beside her other calls, and the SCP let her after these operations.
func consult(s *Story, number string, ops ...camel.Operation) (alice, called *Call, scp *Dialogue) {
	s.T.Helper()
	alice = s.Dial(number)
	scp = s.Asked()
	scp.Send(append(ops, Continue)...)
	return alice, s.Called(number), scp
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
		toCarol, carol, second := consult(s, Carol, GrantTo(1, Period{MaxCallPeriodDuration: 400, ReleaseIfDurationExceeded: true, AudibleIndicator: camel.AudibleIndicator{Tone: true}}))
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
