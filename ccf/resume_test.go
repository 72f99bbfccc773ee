package ccf_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/testkit"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	farEnd      = "491710000099"
	asGateway   = `hlr: {prefixes: ["49172"], optimal_routeing: true}`
	visitedHere = "8207 91947101000099" // vmsc-Address: the far end
	mailbox     = "+4933"
)

func trigger(point tel.TriggerPoint, key tel.ServiceKey, c tel.Criteria) tel.Trigger {
	return tel.Trigger{Point: point, Service: tel.Service{SCF: farEnd, Key: key, Phase: tel.Phase4, DefaultCallHandling: tel.ReleaseCall}, Criteria: c}
}

// resumption is for the switch's latest call, whose roaming number is Carol's.
func resumption(s *Story, reason tel.RedirectionReason, sub tel.Subscriber) *gsmmap.ResumeCallHandlingArg {
	sub.MSISDN, sub.IMSI = tel.Digits(roamer[1:]), "001011"
	arg := gsmmap.NewResumeCallHandlingArg(&sub, tel.BasicService{Code: tel.Telephony})
	arg.ForwardingData = gsmmap.NewForwardingData(Number(mailbox), reason, false)
	for _, e := range s.Trace() {
		if _, after, found := strings.Cut(string(e.Bytes), "\x86\x07\x91\x94\x71\x01\x00\x00\x10\x87"); found { // after the GMSC's address
			arg.CallReferenceNumber = []byte(after[1 : 1+after[0]])
		}
	}
	return arg
}

func handsBack(s *Story, arg *gsmmap.ResumeCallHandlingArg, wantFailure string) {
	s.T.Helper()
	_, failure := s.Peer(ss7.MSC).AskSwitch(ss7.MSC, arg)
	Equal(s, strings.TrimPrefix(failure, "MAP error "), wantFailure)
}

func TestTheGatewayForwardsAndMeetsHerCSIs(t *testing.T) {
	Run(t, asGateway, func(s *Story) {
		asked := homeAnswers(s, 0, tCSI, roamingNumber+visitedHere)
		bob := s.DialFrom("pstn", Bob, roamer)
		terminating := s.Asked()
		terminating.Send(Arm(Request(camel.TBusy, 2), Notify(camel.TAnswer, 2)), Furnish(2, 0, 0x01), Continue)
		visited := s.Called(Carol)
		if sri := <-asked; !strings.Contains(sri, "830100"+"850101") {
			t.Errorf("SendRoutingInfo has no or-Capability: %s", sri)
		}

		arg := resumption(s, tel.RedirectedBusy, tel.Subscriber{
			OCSI: tel.CSI{trigger(tel.CollectedInfo, 7, tel.Criteria{})},
			DCSI: tel.CSI{trigger(tel.AnalysedInformation, 8, tel.Criteria{Numbers: []tel.Number{Number(mailbox)}})},
		})
		handsBack(s, arg, "")
		visited.Is("released 17")
		s.Has(terminating.Messages()[0].Operations[0], "eventTypeBCSM=tBusy", "eventSpecificInformationBCSM.tBusySpecificInfo.callForwarded=true")
		s.NobodyCalled()
		terminating.Send(Arm(Notify(camel.TAnswer, 2)), Continue)

		originating := s.Asked()
		idp := originating.InitialDP
		Equal(s, fmt.Sprintf("%d %v %v %v %v %s %x", idp.ServiceKey, idp.CalledPartyNumber.Number, idp.RedirectingPartyID.Number, idp.RedirectionInformation.Reason,
			idp.MSCAddress, idp.IMSI, idp.CallReferenceNumber), fmt.Sprintf("7 %s %s %v +491710000001 001011 %x", mailbox, roamer, tel.RedirectedBusy, arg.CallReferenceNumber))
		originating.Send(Furnish(1, 0, 0x02), Grant(600), Continue)
		dialled := s.Asked()
		Equal(s, dialled.InitialDP.ServiceKey, "8")
		dialled.End(Continue)
		s.Called(mailbox).Answer()
		bob.Is("answered")
		s.Wait(7 * time.Second)
		bob.HangUp()
		originating.Got("End: ACR leg 1 70 inactive")
		var ladder report.Ladder
		for _, e := range s.Trace() {
			if e.Call == 1 {
				ladder.Add(e)
			}
		}
		if !slices.ContainsFunc(ladder.Rows, func(r *report.Row) bool {
			return r.From.Role == report.MSC && r.Summary == "Begin: resumeCallHandling(busy, +4933, O-CSI, D-CSI)"
		}) {
			t.Error("the call's ladder lacks the request")
		}
		s.Wait(time.Second)
		s.Recorded(
			"incoming pstn +491721000001 7s cause 16 by party [T-CSI leg 1 continued] [O-CSI leg 1 continued 02] [D-CSI leg 1 continued]",
			"outgoing pstn +49405678 0s cause 17 by switch [T-CSI leg 2 continued 01]",
			"outgoing pstn +4933 7s cause 16 by switch [T-CSI leg 2 continued] [O-CSI leg 2 continued] [D-CSI leg 2 continued]")
	})
}

// TS 23.078 4.2.1.3.3 and table 4.1.
func TestAResumptionMeetsTheTCSIsLaterTriggers(t *testing.T) {
	for reason, want := range map[tel.RedirectionReason]string{
		tel.RedirectedNotReachable: "tBusy 20", tel.RedirectedBusy: "tBusy 17", tel.DeflectedImmediately: "tBusy 21", tel.RedirectedNoReply: "tNoAnswer 0",
	} {
		Run(t, asGateway, func(s *Story) {
			const laterTriggers = "a831 a02f a02d 3028 3012 0a010d 020164 800791947101000099 810100 3012 0a010e 020164 800791947101000099 810100 800104"
			homeAnswers(s, 0, laterTriggers, roamingNumber+visitedHere)
			s.DialFrom("pstn", Bob, roamer)
			s.Called(Carol)
			handsBack(s, resumption(s, reason, tel.Subscriber{}), "")
			scp := s.Asked()
			cause := new(tel.Cause)
			if scp.InitialDP.Cause != nil && reason != tel.RedirectedNoReply {
				cause = scp.InitialDP.Cause
			}
			Equal(s, fmt.Sprintf("%v %d", scp.InitialDP.EventTypeBCSM, cause.Value), want)
			s.Has(scp.First, "callForwardingSS-Pending=true")
			scp.End(Continue)
			Equal(s, s.Called(mailbox).Setup.Redirection.Reason, reason.String())
		})
	}
}

func TestOnlyTheSwitchThatHasTheCallResumesIt(t *testing.T) {
	for name, c := range map[string]struct {
		sections, answer string
		change           func(*gsmmap.ResumeCallHandlingArg)
		want             string
	}{
		"another switch":    {answer: "8207 91947101000089", want: "or-NotAllowed"},
		"no switch named":   {answer: " ", want: "or-NotAllowed"},
		"the HLR must tell": {answer: "8400" + visitedHere, want: "or-NotAllowed"},
		"another call":      {change: func(a *gsmmap.ResumeCallHandlingArg) { a.CallReferenceNumber[0]++ }, want: "or-NotAllowed"},
		"another IMSI":      {change: func(a *gsmmap.ResumeCallHandlingArg) { a.IMSI = "001012" }, want: "or-NotAllowed"},
		"no number":         {change: func(a *gsmmap.ResumeCallHandlingArg) { a.ForwardingData = nil }, want: "dataMissing"},
		"no route": {change: func(a *gsmmap.ResumeCallHandlingArg) {
			a.ForwardingData = gsmmap.NewForwardingData(Number("+999"), tel.RedirectedBusy, false)
		}, want: "forwardingFailed"},
		"without the key": {sections: withHLR, want: "the dialogue was aborted"},
	} {
		t.Run(name, func(t *testing.T) {
			Run(t, cmp.Or(c.sections, asGateway), func(s *Story) {
				homeAnswers(s, 0, roamingNumber+cmp.Or(c.answer, visitedHere))
				bob := s.DialFrom("pstn", Bob, roamer)
				visited := s.Called(Carol)
				arg := resumption(s, tel.RedirectedBusy, tel.Subscriber{})
				if c.change != nil {
					c.change(arg)
				}
				if _, failure := s.Peer(ss7.MSC).AskSwitch(ss7.MSC, arg); !strings.Contains(failure, c.want) {
					t.Errorf("the answer is %q, want %s", failure, c.want)
				}
				s.NobodyCalled()
				visited.Answer()
				bob.Is("answered")
			})
		})
	}
}

func TestACallIsResumedOnceAndNotAfterItsAnswerOrEnd(t *testing.T) {
	for _, then := range []func(s *Story, bob, visited *Call){
		func(_ *Story, _, visited *Call) { visited.Answer() },
		func(_ *Story, bob, _ *Call) { bob.HangUp() },
		func(s *Story, _, _ *Call) {
			handsBack(s, resumption(s, tel.RedirectedBusy, tel.Subscriber{}), "")
			s.Called(mailbox)
		},
	} {
		Run(t, asGateway, func(s *Story) {
			homeAnswers(s, 0, roamingNumber+visitedHere)
			then(s, s.DialFrom("pstn", Bob, roamer), s.Called(Carol))
			handsBack(s, resumption(s, tel.RedirectedBusy, tel.Subscriber{}), "or-NotAllowed")
			s.NobodyCalled()
		})
	}
}

// TS 29.002 10.3.3.
func TestAResumptionComesInSegments(t *testing.T) {
	Run(t, asGateway, func(s *Story) {
		homeAnswers(s, 0, roamingNumber+visitedHere)
		s.DialFrom("pstn", Bob, roamer)
		visited := s.Called(Carol)
		first, last := resumption(s, tel.RedirectedBusy, tel.Subscriber{}), resumption(s, tel.RedirectedNoReply, tel.Subscriber{OCSI: tel.CSI{trigger(tel.CollectedInfo, 7, tel.Criteria{})}})
		first.AllInformationSent, last.CallReferenceNumber, last.IMSI = false, nil, ""
		d := s.Peer(ss7.MSC).Open(ss7.Address{GlobalTitle: "491710000001", SSN: ss7.MSC}, gsmmap.CallControlTransfer, 0, mapdialogue.User{})
		for _, segment := range []*gsmmap.ResumeCallHandlingArg{first, last} {
			visited.Is("calling")
			d.Ask(segment, func(_ gsmmap.Value, err error) { Equal(s, err, "<nil>") })
			s.Wait(0)
		}
		s.Asked().End(Continue)
		Equal(s, s.Called(mailbox).Setup.Redirection.Reason, tel.RedirectedBusy.String())
	})
}

func asVisited(optimal bool) string {
	return fmt.Sprintf(`{hlr: {prefixes: ["49172"], optimal_routeing: %t, roaming_numbers: {first: "4917199", count: 1}},
  subscribers: [{msisdn: "491721000001", imsi: "001011", password: secret}]}`, optimal)
}

// visit brings a call to a visitor's phone, from a gateway at the far end.
func visit(s *Story, sub tel.Subscriber, changes ...func(*gsmmap.ProvideRoamingNumberArg)) (gateway *Peer, bob *Call) {
	sub.MSISDN = tel.Digits(roamer[1:])
	hlr := s.Host(&sub)
	s.Register(roamer, time.Hour)
	arg := &gsmmap.ProvideRoamingNumberArg{
		IMSI: "001011", MSCNumber: gsmmap.Address("491710000001"), GMSCAddress: new(gsmmap.Address(farEnd)), CallReferenceNumber: []byte{0, 0, 0x30, 0x39},
		SupportedCamelPhases: gsmmap.AllPhases(), OfferedCamel4CSIs: gsmmap.OffersOCSI | gsmmap.OffersDCSI,
	}
	for _, change := range changes {
		change(arg)
	}
	hlr.AskSwitch(mapdialogue.VLR, arg)
	return s.Peer(ss7.MSC, gsmmap.CallControlTransfer), s.DialFrom("pstn", Bob, "+4917199")
}

var forwardsWhenBusy = tel.Forwarding{Busy: new(Number(mailbox))}

func TestTheVisitedMSCHandsTheCallBack(t *testing.T) {
	const (
		first = "800400003039 a103830111 a208 8503919433 860144 8303000111"
		last  = "890791947112000010 8b00"
		busy  = "3012 0a0104 020109 800791947101000099 810101"
	)
	for _, c := range []struct {
		criteria tel.Criteria
		want     string
	}{ // Worked out from TS 29.002 17.7.3. Collected_Info goes without its criteria, and only if they are met.
		{tel.Criteria{CallType: tel.Forwarded}, first + "a52d 3028 3012 0a0102 020107 800791947101000099 810101" + busy + "800104" + last + "ad0a 3008 0a0104 a303 040122"},
		{tel.Criteria{CallType: tel.NotForwarded}, first + "a519 3014" + busy + "800104" + last + "ad0a 3008 0a0104 a303 040122"},
	} {
		Run(t, asVisited(true), func(s *Story) {
			gateway, bob := visit(s, tel.Subscriber{
				Forwarding: forwardsWhenBusy, VTCSI: tel.CSI{trigger(tel.TBusy, 6, tel.Criteria{})},
				OCSI: tel.CSI{trigger(tel.CollectedInfo, 7, c.criteria), trigger(tel.RouteSelectFailure, 9, tel.Criteria{Causes: []tel.CauseValue{34}})},
			})
			s.Called(roamer).Release(tel.UserBusy)
			gateway.Requests(0) // her VT-CSI's service hears first
			s.Asked().End(Continue)
			request := gateway.Requests(1)[0]
			octets, _ := gsmmap.Encode(request.Argument)
			Equal(s, fmt.Sprintf("%x", octets[2:]), fmt.Sprintf("%x", testkit.Hex(t, c.want)))
			request.Answer(&gsmmap.EmptyRes{})
			s.Wait(4 * time.Second)
			bob.Is("calling")
			s.Wait(time.Second)
			bob.Is("released 31")
			s.NotAsked()
			s.NobodyCalled()
		})
	}
}

func TestTheVisitedMSCForwardsWhenTheGatewayDoesNot(t *testing.T) {
	for _, gateway := range []func(*Story, *mapdialogue.Request){
		func(_ *Story, r *mapdialogue.Request) { r.Fail(&gsmmap.Error{Code: gsmmap.ORNotAllowed}) },
		func(_ *Story, r *mapdialogue.Request) { r.Dialogue.Abort() },
		func(s *Story, _ *mapdialogue.Request) { s.Wait(5 * time.Second) },
	} {
		Run(t, asVisited(true), func(s *Story) {
			peer, bob := visit(s, tel.Subscriber{Forwarding: forwardsWhenBusy, OCSI: tel.CSI{trigger(tel.CollectedInfo, 7, tel.Criteria{})}})
			s.Called(roamer).Release(tel.UserBusy)
			gateway(s, peer.Requests(1)[0])
			s.Wait(0)
			s.Asked().End(Continue)
			s.Called(mailbox).Answer()
			bob.Is("answered")
		})
	}
	Run(t, asVisited(true), func(s *Story) {
		peer, bob := visit(s, tel.Subscriber{Forwarding: forwardsWhenBusy})
		s.Called(roamer).Release(tel.UserBusy)
		bob.HangUp()
		peer.Requests(1)[0].Fail(&gsmmap.Error{Code: gsmmap.ORNotAllowed})
		s.Wait(0)
		s.NobodyCalled()
	})
}

func TestTheVisitedMSCKeepsACallThatTheGatewayCannotServe(t *testing.T) {
	type prn = gsmmap.ProvideRoamingNumberArg
	for name, c := range map[string]struct {
		off     bool
		barring tel.Barring
		change  func(*prn)
	}{
		"without the key": {off: true, change: func(*prn) {}},
		"she is barred":   {barring: tel.Barring{OutgoingInternational: true}, change: func(*prn) {}},
		"not supported":   {change: func(a *prn) { a.ORNotSupportedInGMSC = true }},
		"no reference":    {change: func(a *prn) { a.CallReferenceNumber = nil }},
		"no address":      {change: func(a *prn) { a.GMSCAddress = nil }},
		"phase 1 only":    {change: func(a *prn) { a.SupportedCamelPhases = 0 }},
		"no O-CSI":        {change: func(a *prn) { a.OfferedCamel4CSIs = gsmmap.OffersDCSI }},
	} {
		t.Run(name, func(t *testing.T) {
			Run(t, asVisited(!c.off), func(s *Story) {
				gateway, _ := visit(s, tel.Subscriber{Forwarding: forwardsWhenBusy, Barring: c.barring, OCSI: tel.CSI{trigger(tel.CollectedInfo, 7, tel.Criteria{})}}, c.change)
				s.Called(roamer).Release(tel.UserBusy)
				gateway.Requests(0)
				s.Asked().End(Continue)
				s.Called(mailbox)
			})
		})
	}
}

func deflection(to string) trunks.Released {
	return trunks.Released{Cause: tel.LocalCause(tel.RedirectionToNewDestination), Deflection: new(Number(to))}
}

// TS 23.078 4.3.4.1.
func TestTIFCSILeavesANumberUntranslatedForTheGateway(t *testing.T) {
	for tif, want := range map[bool]string{false: "+4933", true: "033"} {
		Run(t, asVisited(true), func(s *Story) {
			gateway, _ := visit(s, tel.Subscriber{TIFCSI: tif})
			s.Called(roamer).Send(deflection("033"))
			to, _, _ := gateway.Requests(1)[0].Argument.(*gsmmap.ResumeCallHandlingArg).ForwardingData.Destination()
			Equal(s, to, want)
		})
	}
}

func TestTIFCSILeavesABarredDeflectionToHerService(t *testing.T) {
	const keys, abroad = "barring: outgoing_international, o_csi: {scf: " + farEnd + ", service_key: 1}, tif_csi: ", "0012"
	Run(t, With(keys+"false"), func(s *Story) {
		bob := s.DialFrom("pstn", Bob, Alice)
		s.Called(Alice).Send(deflection(abroad))
		s.NotAsked()
		bob.Is("released 21")
	})
	Run(t, With(keys+"true"), func(s *Story) {
		s.DialFrom("pstn", Bob, Alice)
		s.Called(Alice).Send(deflection(abroad))
		scp := s.Asked()
		Equal(s, scp.InitialDP.CalledPartyNumber.Number, abroad)
		scp.End(Connect(Carol))
		s.Called(Carol)

		// What the service leaves as it is, is barred still.
		bob := s.DialFrom("pstn", Bob, Alice)
		s.Called(Alice).Send(deflection(abroad))
		s.Asked().End(Continue)
		bob.Is("released 21")
	})
}
