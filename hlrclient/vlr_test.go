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

// Parameters and parts of them.
const (
	imsiField   = "8008 00010100000000f1"
	vtCSIField  = "ad17 a715 3010 300e 0a010c 020107 8003919499 810100 800104"
	hlrNumber   = "3004 04029194"
	roamingCall = "3018" + imsiField + "81029194 88029184 89020102 9300"
)

func (s script) invoke(op gsmmap.Opcode, hex string) tcap.Component {
	return tcap.Component{Type: tcap.Invoke, InvokeID: 9, Code: tcap.Code{Local: int32(op)}, Parameter: testkit.Hex(s.t, hex)}
}

// expectBegin returns the next message, which must begin an operation.
func (s script) expectBegin(op gsmmap.Opcode) tcap.Message {
	s.t.Helper()
	m := s.ExpectTCAP(tcap.Begin)
	if got := gsmmap.Opcode(m.Components[0].Code.Local); got != op {
		s.t.Fatalf("got %v, want %v", got, op)
	}
	return m
}

func (s script) begin(c gsmmap.Context, components ...tcap.Component) {
	request := &tcap.AARQ{ApplicationContext: c.Name()}
	s.SendTCAP(tcap.Message{Type: tcap.Begin, OTID: tcap.NewTransactionID(77), Dialogue: tcap.Dialogue{Request: request}, Components: components})
}

// expectOutcome takes "error N", "reject PROBLEM" or the octets of a result.
func (s script) expectOutcome(kind tcap.MessageType, want string) {
	s.t.Helper()
	c := s.ExpectTCAP(kind).Components[0]
	got := fmt.Sprintf("%x", c.Parameter)
	switch c.Type {
	case tcap.ReturnError:
		got = fmt.Sprint("error ", c.Code.Local)
	case tcap.Reject:
		got = fmt.Sprint("reject ", c.Problem)
	}
	if got != want {
		s.t.Errorf("got %s, want %s", got, want)
	}
}

// attach registers Alice for a minute, and gives her a VT-CSI.
func (s script) attach() {
	s.t.Helper()
	refusals := register(s.client, alice, "sip:desk", time.Minute)
	begin := s.expectBegin(gsmmap.OpUpdateLocation)
	s.reply(begin, tcap.Continue, s.invoke(gsmmap.OpInsertSubscriberData, "3019"+vtCSIField))
	s.expectOutcome(tcap.Continue, "3008860204f0880201e8")
	expectContact(s.t, s.client, "")
	s.SendTCAP(tcap.Message{Type: tcap.End, DTID: begin.OTID, Components: []tcap.Component{s.outcome(begin, tcap.ReturnResultLast, hlrNumber)}})
	if refusal := <-refusals; refusal != 0 {
		s.t.Fatalf("refused with cause %d", refusal)
	}
}

func (s script) expectVTCSI(triggers int) {
	s.t.Helper()
	if v, _ := s.client.Visitor(alice); len(v.VTCSI) != triggers || v.Barring.Outgoing != v.Detached {
		s.t.Errorf("VT-CSI %+v, barring %+v, detached %t", v.VTCSI, v.Barring, v.Detached)
	}
}

func TestExpiryPurgesBeforeTheNextUpdate(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		s.attach()
		s.expectVTCSI(1)
		time.Sleep(time.Minute)
		purge := s.expectBegin(gsmmap.OpPurgeMS)
		s.expectVTCSI(0)
		refusals := register(s.client, alice, "sip:desk", time.Minute)
		s.ExpectNothing()
		s.succeed(purge, "")
		s.succeed(s.expectBegin(gsmmap.OpUpdateLocation), hlrNumber)
		if refusal := <-refusals; refusal != 0 {
			s.t.Errorf("refused with cause %d", refusal)
		}
		expectContact(s.t, s.client, "sip:desk")
	})
}

func TestAFirstUpdateThatFailsRefusesEveryRegistrationThatWaits(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		first, second := register(s.client, alice, "sip:desk", time.Minute), register(s.client, alice, "sip:desk", time.Minute)
		s.fail(s.expectBegin(gsmmap.OpUpdateLocation), 1, "")
		third := register(s.client, alice, "sip:desk", time.Minute)
		s.expectBegin(gsmmap.OpUpdateLocation)
		if got := [3]tel.CauseValue{<-first, <-second, <-third}; got != [3]tel.CauseValue{1, 1, 102} {
			s.t.Errorf("causes %d", got)
		}
		time.Sleep(time.Hour)
		s.ExpectNothing()
		expectContact(s.t, s.client, "")
	})
}

func TestAPhoneThatLeavesDuringItsUpdateIsPurged(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		register(s.client, alice, "sip:desk", time.Minute)
		<-register(s.client, alice, "", 0)
		s.succeed(s.expectBegin(gsmmap.OpUpdateLocation), hlrNumber)
		s.succeed(s.expectBegin(gsmmap.OpPurgeMS), "3000")
		if expectContact(s.t, s.client, ""); s.client.vlr.Records() != 0 {
			s.t.Error("her record is left")
		}
	})
}

func TestAVisitorOutlastsASilentHLRButNotOneThatDisownsHer(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		s.attach()
		<-register(s.client, alice, "sip:pocket", time.Hour)
		s.expectBegin(gsmmap.OpUpdateLocation)
		time.Sleep(time.Minute)
		expectContact(s.t, s.client, "sip:pocket")
		s.expectVTCSI(1)

		<-register(s.client, alice, "sip:pocket", time.Hour)
		s.fail(s.expectBegin(gsmmap.OpUpdateLocation), 8, "30030a0100")
		expectContact(s.t, s.client, "")
		s.ExpectNothing()
	})
}

func TestTheHLRChangesAndCancelsAVisitor(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		withdraw := s.invoke(gsmmap.OpDeleteSubscriberData, "300c"+imsiField+"8900")
		s.begin(gsmmap.SubscriberDataMngt, withdraw)
		s.expectOutcome(tcap.End, "error 5")
		s.attach()
		s.begin(gsmmap.SubscriberDataMngt, withdraw)
		s.expectOutcome(tcap.End, "3000")
		s.expectVTCSI(0)

		// An empty Begin, then two insertions of which only the first names her.
		s.begin(gsmmap.SubscriberDataMngt)
		id := s.ExpectTCAP(tcap.Continue).OTID
		for _, hex := range []string{"300a" + imsiField, "3019" + vtCSIField} {
			components := []tcap.Component{s.invoke(gsmmap.OpInsertSubscriberData, hex)}
			s.SendTCAP(tcap.Message{Type: tcap.Continue, OTID: tcap.NewTransactionID(77), DTID: id, Components: components})
			s.expectOutcome(tcap.Continue, "3008860204f0880201e8")
		}
		s.expectVTCSI(1)

		s.begin(gsmmap.LocationCancellation, s.invoke(gsmmap.OpCancelLocation, "a30a 0408 00010100000000f1"))
		s.expectOutcome(tcap.End, "3000")
		expectContact(s.t, s.client, "")

		// No purge follows, and the dialogue that the HLR left open is ended for it.
		time.Sleep(time.Hour)
		s.ExpectTCAP(tcap.Abort)
		s.ExpectNothing()
	})
}

func TestRoamingNumbers(t *testing.T) {
	scripted(t, Config{RoamingNumbers: RoamingNumbers{First: "4909", Count: 2}}, func(s script) {
		provide := func(want string) {
			s.t.Helper()
			s.begin(gsmmap.RoamingNumberEnquiry, s.invoke(gsmmap.OpProvideRoamingNumber, roamingCall))
			s.expectOutcome(tcap.End, want)
		}
		claim := func(number tel.Digits, want string) {
			s.t.Helper()
			visit, inPool := s.client.Claim(number)
			if got := fmt.Sprint(visit, inPool); got != want {
				s.t.Errorf("%s: got %s, want %s", number, got, want)
			}
		}
		provide("error 27")
		s.attach()
		provide("30050403919490")
		provide("30050403919401")
		provide("error 39")
		claim("4910", "&{491721000001 48 [1 2] <nil> false true <nil>} true")
		claim("4910", "<nil> true")
		claim("4911", "<nil> false")
		claim("49090", "<nil> false")
		provide("30050403919401")
		time.Sleep(30 * time.Second)
		claim("4910", "<nil> true")
		provide("30050403919490")
	})
}

func TestTheVLRTurnsAwayWhatItCannotPerform(t *testing.T) {
	scripted(t, Config{}, func(s script) {
		s.begin(gsmmap.RoamingNumberEnquiry, s.invoke(gsmmap.OpProvideRoamingNumber, "3000"))
		s.expectOutcome(tcap.End, "reject "+tcap.InvokeMistypedParameter.String())
		s.begin(gsmmap.SubscriberDataMngt, s.invoke(gsmmap.OpProvideRoamingNumber, roamingCall))
		s.expectOutcome(tcap.End, "reject "+tcap.UnrecognizedOperation.String())
		s.begin(gsmmap.Context{ID: 3, Version: 2})
		if named := s.ExpectTCAP(tcap.Abort).Dialogue.Response.ApplicationContext; named.String() != "0.4.0.0.1.0.3.3" {
			s.t.Errorf("the alternative is %v", named)
		}

		// Within an update, only an insertion is the HLR's to invoke.
		register(s.client, alice, "sip:desk", time.Minute)
		begin := s.expectBegin(gsmmap.OpUpdateLocation)
		s.reply(begin, tcap.Continue, begin.Components[0])
		s.expectOutcome(tcap.Continue, "reject "+tcap.UnrecognizedOperation.String())
		time.Sleep(time.Minute)
	})
}
