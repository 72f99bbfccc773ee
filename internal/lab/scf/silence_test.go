package scf_test

import (
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestASilentDialogueIsChargedWhatItWasGrantedAndNoMore(t *testing.T) {
	for _, c := range []struct {
		answered bool
		after    time.Duration
		want     string
	}{{false, 210 * time.Second, "{60.00 0.00}"}, {true, 40 * time.Second, "{50.00 0.00}"}} {
		p := prepaid(time.Minute)
		serving(t, "", p.Serve, func(s *Story) {
			x := trigger(s, tel.Phase4, "", &camel.InitialDP{
				EventTypeBCSM: camel.CollectedInfo, CallingPartyNumber: &tel.CallingPartyNumber{Number: Number(Alice)},
			})
			if c.answered {
				x.send(x.tc.Send, "", &camel.EventReportBCSM{EventTypeBCSM: camel.OAnswer, MiscCallInfo: camel.MiscCallInfo{MessageType: camel.Notification}})
			}
			s.Wait(c.after - time.Second)
			Equal(s, account(p), "{50.00 10.00}")
			s.Wait(15 * time.Second) // for the ActivityTest, which gets no answer
			Equal(s, account(p), c.want)
		})
	}
}
