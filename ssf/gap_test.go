package ssf_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func digits(d tel.Digits) tel.GenericNumber {
	return tel.GenericNumber{CallingPartyNumber: tel.CallingPartyNumber{Number: tel.International(d)}}
}

var onService = camel.BasicGapCriteria{GapOnService: &camel.GapOnService{ServiceKey: 100}}

// gap returns a CallGap whose cause tells it from others.
func gap(c camel.BasicGapCriteria, duration camel.Seconds, interval camel.Milliseconds, cause tel.CauseValue) *camel.CallGap {
	return &camel.CallGap{
		GapCriteria:   camel.GapCriteria{BasicGapCriteria: &c},
		GapIndicators: camel.GapIndicators{Duration: duration, GapInterval: interval},
		GapTreatment:  &camel.GapTreatment{ReleaseCause: new(tel.LocalCause(cause))},
	}
}

func manual(g *camel.CallGap) *camel.CallGap {
	g.ControlType = new(camel.ManuallyInitiated)
	return g
}

func ofSCF(g *camel.CallGap, id []byte) *camel.CallGap {
	g.GapCriteria = camel.GapCriteria{CompoundGapCriteria: &camel.CompoundCriteria{BasicGapCriteria: *g.GapCriteria.BasicGapCriteria, SCFID: id}}
	return g
}

// TS 29.078 11.5.2.1.
func TestGapOutlivesItsDialogueAndExpires(t *testing.T) {
	for duration, lasts := range map[camel.Seconds]time.Duration{10: 10 * time.Second, -2: time.Minute} {
		Run(t, "", func(s *Story) {
			s.Dial(Bob)
			s.Asked().End(gap(onService, duration, -1, 34), Release(tel.CallRejected))
			s.Wait(lasts - time.Millisecond)
			s.Dial(Bob).Is("released 34")
			s.NotAsked()
			s.Wait(time.Millisecond)
			s.Dial(Bob)
			s.Has(s.Asked().InitialDP, "cGEncountered=-")
			Equal(s, s.Records()[1].CAMEL[0].Outcome, "gapped")
		})
	}
}

// TS 29.078 11.5.1.1, 11.5.2.1.
func TestGapIntervalsAndRemoval(t *testing.T) {
	Run(t, "", func(s *Story) {
		_, _, scp := s.Talk(Control(), gap(onService, 600, 2000, 34))
		passes := func(encountered string) {
			t.Helper()
			s.Dial(Bob)
			s.Has(s.Asked().InitialDP, "cGEncountered="+encountered)
		}
		passes("scpOverload")
		scp.Send(gap(onService, 600, 2000, 38)) // renewal keeps the running interval
		s.Wait(1999 * time.Millisecond)
		s.Dial(Bob).Is("released 38")
		s.Wait(time.Millisecond)
		passes("scpOverload")

		scp.Send(manual(gap(onService, 600, 0, 41)))
		passes("manualCGencountered")
		passes("manualCGencountered")
		scp.Send(manual(gap(onService, 0, 0, 41)))
		s.Dial(Bob).Is("released 38")
		scp.Send(gap(onService, -1, 0, 41)) // not to be used
		s.Dial(Bob).Is("released 38")
		scp.Send(gap(onService, 0, 0, 41))
		passes("-")
		scp.Got()
	})
}

// TS 29.078 11.5.2.1, the priorities. Each gap prevails over all before it.
func TestGapPriorities(t *testing.T) {
	called := func(d tel.Digits) camel.BasicGapCriteria {
		return camel.BasicGapCriteria{CalledAddressValue: new(digits(d))}
	}
	calledAnd := func(d tel.Digits, key tel.ServiceKey) camel.BasicGapCriteria {
		return camel.BasicGapCriteria{CalledAddressAndService: &camel.CalledAddressAndService{CalledAddressValue: digits(d), ServiceKey: key}}
	}
	calling := func(d tel.Digits) camel.BasicGapCriteria {
		return camel.BasicGapCriteria{CallingAddressAndService: &camel.CallingAddressAndService{CallingAddressValue: digits(d), ServiceKey: 100}}
	}
	Run(t, "", func(s *Story) {
		_, _, scp := s.Talk(Control(),
			gap(called("4940"), 60, -1, 99), gap(calledAnd("4930", 7), 60, -1, 99), gap(calling("44"), 60, -1, 99),
			ofSCF(gap(onService, 60, -1, 99), testkit.Hex(t, "91 947101000089")))
		s.Dial(Bob)
		s.Asked()
		for i, next := range []*camel.CallGap{
			gap(onService, 60, -1, 1),
			manual(gap(onService, 60, -1, 2)),
			gap(calling("49"), 60, -1, 3),
			gap(calling("49171"), 60, -1, 4),
			gap(called("4"), 60, -1, 5),
			gap(calledAnd("4", 100), 60, -1, 6),
			gap(called("4930"), 60, -1, 7),
			ofSCF(gap(onService, 60, -1, 8), testkit.Hex(t, "91 947101000099")),
			ofSCF(gap(calling("4"), 60, -1, 9), testkit.Hex(t, "12 92 00 12 04 947101000099")),
			ofSCF(gap(called("4"), 60, -1, 10), testkit.Hex(t, "947101000099")),
		} {
			scp.Send(next)
			s.Dial(Bob).Is(fmt.Sprint("released ", i+1))
		}
		s.NotAsked()
	})
}

// TS 23.078 4.6.2.3.2, Gap Treatment.
func TestGapTreatments(t *testing.T) {
	treated := func(treatment *camel.GapTreatment) *camel.CallGap {
		g := gap(onService, 600, -1, 0)
		g.GapTreatment = treatment
		return g
	}
	Run(t, "", func(s *Story) {
		_, _, scp := s.Talk(Control(), treated(nil))
		s.Dial(Bob).Is("released 42")

		scp.Send(treated(&camel.GapTreatment{InformationToSend: new(Announcement(2))}))
		alice, began := s.Dial(Bob), time.Now()
		alice.Is("early media")
		s.Wait(time.Second)
		alice.Is("released 42")
		alice.Heard(1400, began, "0s+1s")

		scp.Send(treated(&camel.GapTreatment{InformationToSend: &camel.InformationToSend{Tone: &camel.Tone{ToneID: 1, Duration: new(camel.Seconds(2))}}}))
		alice = s.Dial(Bob)
		s.Wait(1999 * time.Millisecond)
		alice.Is("early media")
		s.Wait(time.Millisecond)
		alice.Is("released 42")

		scp.Send(treated(&camel.GapTreatment{InformationToSend: new(Announcement(99))}))
		s.Dial(Bob).Is("released 42")
		s.NotAsked()
	})
	Run(t, With("o_csi: "+CSI("default_call_handling: continue")), func(s *Story) {
		s.Talk(gap(onService, 60, -1, 34))
		s.Dial(Carol)
		s.NotAsked()
		s.Called(Carol)
	})
}
