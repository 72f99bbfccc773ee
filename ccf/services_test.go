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

// Sequences that lawful services send.

func TestContinueInTCEndAtDisconnect(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, _, scp := s.Talk(Arm(Request(camel.ODisconnect, 1), Request(camel.ODisconnect, 2)), Grant(600))
		s.Wait(time.Second)
		alice.HangUp()
		scp.End(Continue)
		s.Wait(time.Second)
		Equal(s, s.Logs.Len(), "0")
		s.Recorded("incoming phones +49301234 1s cause 16 by party [O-CSI leg 1 continued]", "outgoing pstn +49301234 1s cause 16 by switch [O-CSI leg 2 continued]")
	})
}

func TestContinueInTCEndAtBusy(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OCalledPartyBusy, 2), Notify(camel.OAbandon, 1)), Continue)
		s.Called(Bob).Release(tel.UserBusy)
		scp.End(Continue)
		alice.Is("released 17")
		Equal(s, s.Records()[0].CAMEL[0].Outcome, "continued")
	})
}

func TestOverlapDigitsWhileWaiting(t *testing.T) {
	Run(t, "trunks: [{name: phones, peer: a}, {name: pstn, peer: b, to_csi: "+CSI("")+"}]", func(s *Story) {
		carol := s.DialFrom("pstn", Carol, "+4930", func(c *trunks.Setup) { c.Overlap = true })
		scp := s.Asked()
		dial := func(keys string) {
			for _, k := range []byte(keys) {
				carol.Send(trunks.Digit{Key: k, Carried: trunks.Address})
			}
		}
		dial("1") // crosses the InitialDP
		event := Request(camel.CollectedInfo, 0)
		event.DPSpecificCriteria = &camel.DPSpecificCriteria{DPSpecificCriteriaAlt: &camel.DPSpecificCriteriaAlt{NumberOfDigits: 4, InterDigitTimeout: 2}}
		scp.Send(Arm(event), &camel.CollectInformation{})
		dial("234")
		s.Wait(2 * time.Second)
		scp.End(Continue)
		Equal(s, s.Arrivals()[0].Setup.Called.Number, Bob)
	})
}

func TestNoCallForACallerWhoHasLeft(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Request(camel.OAbandon, 1)), Resource(), Play(1))
		alice.HangUp()
		scp.Got("Continue: ERB oAbandon leg 1 request")
		scp.Send(Continue)
		s.NobodyCalled()
	})
}

func TestNewPartyInEachCase(t *testing.T) {
	for name, keys := range map[string]string{"MT": "t_csi: " + anyCSI, "VT": "vt_csi: " + anyCSI} {
		t.Run(name, func(t *testing.T) {
			Run(t, anyNCSI+With(keys), func(s *Story) {
				callAlice(s)
				s.Asked().End(Continue) // the N-CSI of the trunk's call
				s.Asked().Send(Attempt(3, Carol), ResumeLeg(3))
				np := s.Asked()
				s.Has(np.First, "iMSI=001010000000001")
				if name == "VT" {
					s.Has(np.First, "initialDPArgExtension.gmscAddress.digits=491710000001")
				}
			})
		})
	}
	t.Run("MT D-CSI", func(t *testing.T) {
		Run(t, With("t_csi: "+anyCSI+", "+anyDCSI), func(s *Story) {
			callAlice(s)
			s.Asked().Send(Attempt(3, Carol), ResumeLeg(3))
			s.Asked()
		})
	})
	t.Run("MF", func(t *testing.T) {
		Run(t, With("o_csi: "+anyCSI+", "+anyDCSI+`, forwarding: {unconditional: "`+Carol+`"}`), func(s *Story) {
			callAlice(s)
			s.Asked().Send(Attempt(3, Bob), ResumeLeg(3))
			s.Has(s.Asked().First, "initialDPArgExtension.gmscAddress.digits=491710000001")
		})
	})
}

func TestNewCallKeepsBearerAndCategory(t *testing.T) {
	Run(t, "", func(s *Story) {
		scp := s.Initiate()
		scp.Send(Attempt(3, Bob), Arm(Request(camel.OAnswer, 3)), ResumeLeg(3))
		plain := s.Called(Bob).Setup
		scp = s.Initiate()
		resume := ResumeLeg(3)
		resume.ContinueWithArgumentArgExtension.SuppressNCSI = true
		scp.Send(Attempt(3, Bob), Arm(Request(camel.OAnswer, 3)), resume)
		changed := s.Called(Bob).Setup
		Equal(s, string(changed.Bearer), string(plain.Bearer))
		Equal(s, changed.Category.String(), plain.Category.String())
	})
}

func TestRecordHasTheSCFsCallReference(t *testing.T) {
	Run(t, "", func(s *Story) {
		scp := s.Initiate()
		first := Attempt(3, Bob)
		first.CallReferenceNumber = []byte{1, 2, 3}
		scp.Send(first, Arm(Notify(camel.ODisconnect, 3)), ResumeLeg(3))
		s.Called(Bob).Answer().HangUp()
		Equal(s, fmt.Sprintf("%x", []byte(s.Records()[0].CAMEL[0].CallReference)), "010203")
	})
}

func TestTerminatingConnectIsNotRemembered(t *testing.T) {
	Run(t, With("t_csi: "+anyCSI), func(s *Story) {
		callAlice(s)
		scp := s.Asked()
		first := Connect(Carol)
		first.RedirectingPartyID = &tel.RedirectingNumber{Number: Number(Alice)}
		first.RedirectionInformation = &tel.RedirectionInformation{Indicator: tel.CallDiverted, Counter: 1, Reason: tel.RedirectedUnconditional}
		scp.Send(Arm(Request(camel.TBusy, 2)), first)
		s.Called(Carol).Release(tel.UserBusy)
		scp.End(Connect(Alice))
		Equal(s, s.Called(Alice).Setup.Redirecting, "<nil>")
	})
}

func TestConnectIsNoForwardingService(t *testing.T) {
	Run(t, With("t_csi: "+anyCSI), func(s *Story) {
		callAlice(s)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.TAnswer, 2)), Connect(Carol))
		s.Called(Carol).Answer()
		s.Has(scp.Messages()[0].Operations[0], "eventSpecificInformationBCSM.tAnswerSpecificInfo.forwardedCall=-")
	})
}

func TestTerminatingConnectIsNotBarred(t *testing.T) {
	Run(t, With("barring: [outgoing], t_csi: "+anyCSI), func(s *Story) {
		bob := callAlice(s)
		s.Asked().End(Connect(Carol))
		bob.Is("calling")
	})
}

func TestForwardedCarrier(t *testing.T) {
	Run(t, With(`carrier: {id: "0288"}, o_csi: `+anyCSI+`, forwarding: {unconditional: "`+Carol+`"}`), func(s *Story) {
		callAlice(s)
		if s.Asked().InitialDP.Carrier == nil {
			s.T.Errorf("no carrier")
		}
	})
}

func TestUnknownCallerMeetsNCSI(t *testing.T) {
	Run(t, anyNCSI, func(s *Story) {
		s.DialFrom("phones", "+491719999999", Bob)
		idp := s.Asked().InitialDP
		if idp.CalledPartyBCDNumber != nil && (idp.LocationInformation == nil || idp.LocationNumber == nil) {
			s.T.Errorf("an MO InitialDP with IMSI %q, location %v, location number %v", idp.IMSI, idp.LocationInformation, idp.LocationNumber)
		}
	})
}

func TestLocationNumberInMOEvent(t *testing.T) {
	Run(t, With(`location: {number: "+49170"}, o_csi: `+anyCSI), func(s *Story) {
		s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.OTermSeized, 2)), Continue)
		s.Called(Bob).Ring()
		s.Has(scp.Messages()[0].Operations[0], "eventSpecificInformationBCSM.oTermSeizedSpecificInfo.locationInformation.locationNumber=-")
	})
}

func TestConnectWithHexDigitsThenDialledService(t *testing.T) {
	Run(t, With("o_csi: "+anyCSI+", "+anyDCSI), func(s *Story) {
		alice := s.Dial(Bob)
		op := Connect(Bob)
		op.DestinationRoutingAddress[0].Digits = "49d12301234"
		s.Asked().End(op)
		alice.Is("calling")
	})
}

func TestTariffSwitchRepeatedInARenewal(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, _, scp := s.Talk(Control(), GrantTo(1, Period{MaxCallPeriodDuration: 100, TariffSwitchInterval: 60}))
		s.Wait(10 * time.Second)
		scp.Send(GrantTo(1, Period{MaxCallPeriodDuration: 100, TariffSwitchInterval: 50}))
		s.Wait(6 * time.Second)
		alice.Is("answered")
	})
}
