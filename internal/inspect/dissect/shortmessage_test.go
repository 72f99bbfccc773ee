package dissect

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

func beginning(t testing.TB, context []byte, code int32, parameter string) []byte {
	var opening tcap.Dialogue
	if context != nil {
		opening.Request = &tcap.AARQ{ApplicationContext: context}
	}
	return wire(t, tcap.Begin, 1, 0, opening, tcap.Component{Type: tcap.Invoke, InvokeID: 1, Code: tcap.Code{Local: code}, Parameter: testkit.Hex(t, parameter)})
}

func forwardSM(t testing.TB, tpdu string) string {
	n := len(testkit.Hex(t, tpdu))
	return fmt.Sprintf("30%02x 8500 8500 04%02x %s", n+6, n, tpdu)
}

// The TPDUs are worked out from TS 23.040 9.2.2. "Hello" is c8329bfd06.
func TestShortMessagesAndUSSDAreShown(t *testing.T) {
	mo, mt := gsmmap.ShortMsgMORelay.Name(), gsmmap.ShortMsgMTRelay.Name()
	sms := contract.SMS.Name(camel.ApplicationContext{Phase: 4})
	for _, c := range []struct {
		message       []byte
		summary, tree string
	}{
		{
			beginning(t, mo, 46, forwardSM(t, "31 07 029194 00 00 a7 05 c8329bfd06")), "mo-ForwardSM(SMS-SUBMIT to +49)",
			"TPDU: SMS-SUBMIT|TP-SRR: status report requested|TP-MR: 7|TP-DA: +49|TP-PID: 0x00|TP-VP: relative, a7|TP-DCS: 0x00, GSM 7 bit|text: Hello",
		},
		{
			beginning(t, mt, 44, forwardSM(t, "44 04d0c130 00 08 62305101030040 08 0500032a0201 041f")), "mt-ForwardSM(SMS-DELIVER from Aa, part 1 of 2)",
			"TP-OA: Aa|TP-PID: 0x00|TP-SCTS: 2026-03-15T10:30:00+01:00|TP-DCS: 0x08, UCS2|TP-UDH: 00032a0201|part: 1 of 2, reference 42|text: П",
		},
		{beginning(t, mt, 44, forwardSM(t, "06 07 029194 62305101030040 62305101030040 46")), "mt-ForwardSM(SMS-STATUS-REPORT on a message to +49)", "TP-ST: 0x46"},
		{beginning(t, mo, 46, forwardSM(t, "01 07 0c91")), "mo-ForwardSM(undecodable)", "fault: mo-ForwardSM.sm-RP-UI: "},
		{beginning(t, gsmmap.NetworkUnstructuredSS.Name(), 59, "300a 04010f 0405aa180c3602"), `processUnstructuredSS-Request("*100#")`, "text: *100#"},
		{beginning(t, sms, 60, "3006 800107 83010b"), "initialDPSMS(key 7, sms-DeliveryRequested)", "serviceKey: 7|eventTypeSMS: sms-DeliveryRequested"},
		{beginning(t, nil, 66, "040115"), "releaseSMS(cause 21)", "CAP phase 3 (guessed) from the gsmSCF"},
		// The same codes where they mean something else, or nothing.
		{beginning(t, nil, 60, "3006 04010f 040131"), "operation 60", ""},
		{beginning(t, camel.ApplicationContext{Phase: 4}.Name(), 66, "040115"), "operation 66(undecodable)", ""},
		{beginning(t, sms, 22, "04028090"), "operation 22(undecodable)", ""},
	} {
		m := new(Dissector).TCAP(start, c.message)
		var lines []string
		for line := range strings.Lines(m.Tree().String()) {
			lines = append(lines, strings.TrimSpace(line))
		}
		if m.Summary() != "Begin: "+c.summary || !strings.Contains(strings.Join(lines, "|"), c.tree) {
			t.Errorf("%s\n%vwant %s, with %s", m.Summary(), m.Tree(), c.summary, c.tree)
		}
	}
}

func TestTheTextOfAShortMessageCanBeHidden(t *testing.T) {
	mo, hello := gsmmap.ShortMsgMORelay.Name(), testkit.Hex(t, "c8329bfd06")
	for name, message := range map[string][]byte{
		"sound":                 beginning(t, mo, 46, forwardSM(t, "01 07 029194 00 00 05 c8329bfd06")),
		"beyond its length":     beginning(t, mo, 46, forwardSM(t, "01 07 029194 00 00 00 c8329bfd06")),
		"cut short":             beginning(t, mo, 46, forwardSM(t, "01 07 029194 00 00 09 c8329bfd06")),
		"without addresses":     beginning(t, mo, 46, "300f 040d 01 07 029194 00 00 05 c8329bfd06"),
		"not BER":               beginning(t, mo, 46, "300f 047f 01 07 029194 00 00 05 c8329bfd06"),
		"in a broken component": bytes.Replace(beginning(t, mo, 46, forwardSM(t, "01 07 029194 00 00 05 c8329bfd06")), []byte{2, 1, 1, 2, 1, 46}, []byte{4, 1, 1, 2, 1, 46}, 1),
		"of version 2":          beginning(t, gsmmap.Context{ID: 25, Version: 2}.Name(), 46, forwardSM(t, "04 029194 00 00 62305101030040 05 c8329bfd06")),
	} {
		m := (&Dissector{HideTexts: true}).TCAP(start, message)
		shown := m.Tree().String()
		if len(m.Bytes) != len(message) || bytes.Contains(m.Bytes, hello) || strings.Contains(shown, "Hello") || strings.Contains(shown, "c8329b") {
			t.Errorf("%s: %x\n%s", name, m.Bytes, shown)
		}
		if name == "sound" && (!strings.Contains(shown, "TP-DA: +49") || !strings.Contains(shown, "text: (hidden)")) {
			t.Error(shown)
		}
	}
	if advice := beginning(t, nil, 46, "300a 8003800100 a103800101"); !bytes.Equal(WithoutText(advice), advice) {
		t.Errorf("SendChargingInformation became %x", WithoutText(advice))
	}
}

func TestTheSCFOfAUSSDDialogueIsKnownByItsSubsystem(t *testing.T) {
	message := beginning(t, gsmmap.NetworkUnstructuredSS.Name(), 61, "3006 04010f 040131")
	for _, c := range []struct {
		event trace.Event
		route Route
		want  camel.Entity
	}{
		{event: trace.Event{Direction: trace.Received, RemoteSSN: 147}, want: camel.SCF},
		{event: trace.Event{Direction: trace.Sent, RemoteSSN: 147}, want: camel.SSF},
		{event: trace.Event{Direction: trace.Received, RemoteSSN: 6}},
		{route: Route{Address{ssn: 147}, Address{ssn: 6}}, want: camel.SCF},
		{route: Route{Address{ssn: 6}, Address{ssn: 7}}},
	} {
		c.event.Bytes = message
		if got := new(Dissector).Routed(c.event, c.route).Sender; got != c.want {
			t.Errorf("%+v is from %v", c, got)
		}
	}
}
