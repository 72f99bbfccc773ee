package hlrclient

import (
	"fmt"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// insert sends Alice's VLR an insertion with these fields, and expects those of its result.
func (s script) insert(fields, returned string) {
	s.t.Helper()
	sequence := func(hex string) string {
		return fmt.Sprintf("30%02x%x", len(testkit.Hex(s.t, hex)), testkit.Hex(s.t, hex))
	}
	s.begin(gsmmap.SubscriberDataMngt, s.invoke(gsmmap.OpInsertSubscriberData, sequence(imsiField+fields)))
	m := s.ExpectTCAP(tcap.Continue)
	if got, want := fmt.Sprintf("%x", m.Components[0].Parameter), sequence(returned+"860204f0 880201e8"); got != want {
		s.t.Errorf("%s is answered with %s, want %s", fields, got, want)
	}
	s.SendTCAP(tcap.Message{Type: tcap.End, DTID: m.OTID})
}

// TS 29.002 8.8.1.3. The octets are worked out from 17.7.1.
func TestWhatTheVLRDoesNotApplyIsReturned(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		s.attach()
		// International calls, which it bars; premium rate information (3) and allIC-CallsBarred (19), which it does not.
		s.insert("830101 a805 0303014000", "")
		s.insert("830101 a805 0303015000", "8403011000")
		s.insert("830101 a806 030404400010", "840404000010")
		// Telephony, short messages, and voice group calls.
		s.insert("a609 040111 040121 040191", "a103 040191")
		// Call waiting and AoCC that are provisioned, and MPTY that is not.
		s.insert("a718 a306040141840105 a306040172840105 a306040151840100", "a303 040172")
		s.insert("aa04 04020001", "850103")

		if v, _ := s.client.Visitor(alice); v.Barring.Outgoing || !v.Barring.OutgoingInternational {
			s.t.Errorf("barring is %+v", v.Barring)
		}
		s.insert("8900", "")
		if v, _ := s.client.Visitor(alice); !v.Barring.Outgoing {
			s.t.Error("her roaming is restricted, and she may call")
		}
		s.begin(gsmmap.SubscriberDataMngt, s.invoke(gsmmap.OpDeleteSubscriberData, "300c"+imsiField+"8400"))
		s.ExpectTCAP(tcap.End)
		if v, _ := s.client.Visitor(alice); v.Barring.Outgoing {
			s.t.Error("the restriction is withdrawn, and she may not call")
		}
	})
}

func TestADCSIWithAnIntegerIsTaken(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		s.attach()
		s.insert("ad17 a915 a010 300e 04028121 020107 04029194 020101 810103", "")
		if v, _ := s.client.Visitor(alice); len(v.DCSI) != 1 || v.DCSI[0].Service != (tel.Service{SCF: "49", Key: 7, Phase: 3, DefaultCallHandling: tel.ReleaseCall}) {
			s.t.Errorf("D-CSI is %+v", v.DCSI)
		}
	})
}

func TestEachForwardingHasItsOwnPresentation(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		s.attach()
		// CFB with no presentation, and CFNRc with it.
		s.insert("a728 a012 040129 300d 300b 840107 8503919471 860104 a012 04012b 300d 300b 840107 8503919471 860140", "")
		if v, _ := s.client.Visitor(alice); v.Forwarding.NotReachable == nil || v.Forwarding.Withheld != (tel.ForwardingServices{Busy: true}) {
			s.t.Errorf("forwarding is %+v", v.Forwarding)
		}
	})
}

// TS 29.002 6.1.3.3.2.
func TestTheVLRAddressesTheHLRByTheIMSI(t *testing.T) {
	for want, titles := range map[string][]MobileTitle{
		"plan 7 491720000000001": {{"00101", "49172"}},
		"plan 7 441234000000000": {{"0010", "49172"}, {"00101", "441234"}, {"001", "1"}}, // cut to 15 digits
		"plan 1 " + alice:        {{"26202", "49172"}},
	} {
		scripted(t, Config{MobileTitles: titles}, func(s script) {
			register(s.client, alice, "sip:desk", time.Minute)
			if to := s.ExpectSCCP().Called; fmt.Sprint("plan ", to.Title.Plan, " ", to.Title.Digits) != want || to.SSN != 6 || to.RouteOnSSN {
				s.t.Errorf("UpdateLocation goes to %+v, want %s", to, want)
			}
			ask(s.client, Request{MSISDN: alice})
			if to := s.ExpectSCCP().Called.Title; to.Plan != 1 || to.Digits != alice {
				s.t.Errorf("SendRoutingInfo goes to %+v", to)
			}
			s.Close()
		})
	}
}
