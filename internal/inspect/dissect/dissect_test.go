package dissect

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

var start = time.Unix(1e9, 0)

// wire encodes a message between two transaction ids, of which 0 is none.
func wire(t testing.TB, kind tcap.MessageType, from, to uint32, portion tcap.Dialogue, components ...tcap.Component) []byte {
	t.Helper()
	m := tcap.Message{Type: kind, OTID: tcap.NewTransactionID(from), DTID: tcap.NewTransactionID(to), Dialogue: portion, Components: components}
	b, err := m.Append(nil)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func invoking(t testing.TB, id int8, phase tel.Phase, op camel.Operation) tcap.Component {
	t.Helper()
	parameter, err := camel.Encode(op, phase)
	if err != nil {
		t.Fatal(err)
	}
	return tcap.Component{Type: tcap.Invoke, InvokeID: id, Code: tcap.Code{Local: int32(op.Opcode())}, Parameter: parameter}
}

var none tcap.Dialogue

func request(phase tel.Phase) tcap.Dialogue {
	return tcap.Dialogue{Request: &tcap.AARQ{ApplicationContext: camel.ApplicationContext{Phase: phase}.Name()}}
}

func response(phase tel.Phase) tcap.Dialogue {
	return tcap.Dialogue{Response: &tcap.AARE{ApplicationContext: request(phase).Request.ApplicationContext}}
}

func TestCapturedCalls(t *testing.T) {
	want := []struct {
		sender   camel.Entity
		dialogue int
		summary  string
	}{
		{camel.SSF, 0, "Begin: initialDP(key 42, collectedInfo)"},
		{camel.SCF, 0, "Continue: requestReportBCSMEvent, applyCharging(1h0m0s), continue"},
		{camel.SSF, 0, "Continue: eventReportBCSM(oAnswer)"},
		// camel.pcap changes both its ids here.
		{camel.SSF, 1, "Continue: applyChargingReport(2.6s, ended), eventReportBCSM(oDisconnect, leg 1)"},
		{camel.SCF, 1, "End: releaseCall(cause 16)"},
		{camel.SSF, 2, "Begin: initialDP(key 110, collectedInfo)"},
		{camel.SCF, 2, "Continue: requestReportBCSMEvent, connect(972201)"},
		{camel.SSF, 2, "Continue: eventReportBCSM(routeSelectFailure, leg 2)"},
		{camel.SCF, 2, "End: releaseCall(cause 21)"},
	}
	var d Dissector
	var got []*Message
	for _, v := range testkit.Vectors(t, "tcap_messages.tsv") {
		m := new(Dissector).TCAP(start, v.Bytes)
		if got != nil || m.OTID.String() == "06f7" {
			got = append(got, d.TCAP(start, v.Bytes))
		}
		// With no context and no argument, MAP's operation 55 is a perfect ActivityTest.
		if isCAP := strings.Contains(v.Kind, " CAP ") || strings.HasSuffix(v.Kind, "no-AC sendIdentification"); isCAP != (m.Protocol == CAP) {
			t.Errorf("%s: protocol is %d", v.Kind, m.Protocol)
		}
	}
	for i, w := range want {
		m := got[i]
		if m.Summary() != w.summary || m.Sender != w.sender || int(m.Dialogue-got[0].Dialogue) != w.dialogue || m.Partial != (w.dialogue == 1) {
			t.Errorf("message %d is %q from %v in dialogue %d, want %+v", i, m.Summary(), m.Sender, m.Dialogue-got[0].Dialogue, w)
		}
	}
}

func TestTree(t *testing.T) {
	var d Dissector
	d.TCAP(start, wire(t, tcap.Begin, 1, 0, request(4), invoking(t, 1, 4, &camel.InitialDP{})))
	text := &camel.PlayAnnouncement{InformationToSend: camel.InformationToSend{InbandInfo: &camel.InbandInfo{
		MessageID: camel.MessageID{Text: &camel.Text{MessageContent: "a\x1b[2J\n\"b\""}},
	}}}
	m := d.TCAP(start, wire(t, tcap.End, 0, 1, response(4), invoking(t, 1, 4, text),
		tcap.Component{Type: tcap.Invoke, InvokeID: 2, Code: tcap.Code{Local: 99}, Parameter: testkit.Hex(t, "3005 800107 8105")},
		tcap.Component{Type: tcap.ReturnError, InvokeID: 1, Code: tcap.Code{Local: 6}}))
	const want = `End: CAP phase 4 from the gsmSCF
  dtid: 00000001
  dialogueResponse
    application-context-name: 0.4.0.0.1.23.3.4
    result: accepted
    dialogue-service-user: null
  invoke: playAnnouncement
    invokeID: 1
    argument
      informationToSend
        inbandInfo
          messageID
            text
              messageContent: a\x1b[2J\n"b"
      disconnectFromIPForbidden: true
      requestAnnouncementCompleteNotification: true
  invoke: operation 99
    invokeID: 2
    parameter
      [UNIVERSAL 16]
        [0]: 07
        not BER: 8105
    fault: 99: not in phase 4
  returnError: missingCustomerRecord
    invokeID: 1
    operation: initialDP
`
	if got := m.Tree().String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got, want := m.Summary(), "End: playAnnouncement, operation 99(undecodable), error missingCustomerRecord"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, _ := json.Marshal(m.Tree().Children[0]); string(got) != `{"name":"dtid","value":"00000001"}` {
		t.Errorf("JSON is %s", got)
	}
}

func TestCollidingIDs(t *testing.T) {
	release := invoking(t, 2, 2, &camel.ReleaseCall{AllCallSegments: new(tel.LocalCause(16))})
	test := invoking(t, 1, 2, &camel.ActivityTest{})
	// The switch calls its dialogues 1 and 2, and the SCP calls them 2 and 1.
	steps := []struct {
		bytes     []byte
		direction trace.Direction
		dialogue  DialogueID
		summary   string
	}{
		{wire(t, tcap.Begin, 1, 0, request(2)), 0, 1, "Begin"},
		{wire(t, tcap.Begin, 2, 0, request(2)), 0, 2, "Begin"},
		{wire(t, tcap.Continue, 2, 1, response(2), test), 0, 1, "Continue: activityTest"},
		{wire(t, tcap.Continue, 1, 2, response(2)), 0, 2, "Continue"},
		{wire(t, tcap.Continue, 1, 2, none, tcap.Component{Type: tcap.ReturnResultLast, InvokeID: 1}), 0, 1, "Continue: activityTest result"},
		{wire(t, tcap.End, 0, 1, none, release), 0, 1, "End: releaseCall(cause 16)"},
		{wire(t, tcap.Abort, 0, 1, tcap.Dialogue{Abort: &tcap.ABRT{UserInformation: camel.AbortCongestion.UserInformation()}}), 0, 2, "Abort: congestion"},
		// Only the direction tells these two apart.
		{wire(t, tcap.Begin, 7, 0, none), trace.Sent, 3, "Begin"},
		{wire(t, tcap.Begin, 7, 0, none), trace.Received, 4, "Begin"},
		{wire(t, tcap.End, 0, 7, none), trace.Received, 3, "End"},
	}
	var d Dissector
	for i, s := range steps {
		if m := d.Event(trace.Event{Time: start, Bytes: s.bytes, Direction: s.direction}); m.Dialogue != s.dialogue || m.Summary() != s.summary {
			t.Errorf("step %d is %q in dialogue %d, want %q in %d", i, m.Summary(), m.Dialogue, s.summary, s.dialogue)
		}
	}
}

func TestGuessedPhaseOnlyRises(t *testing.T) {
	var d Dissector
	for i, s := range []struct {
		op   camel.Operation
		want tel.Phase
	}{{&camel.Continue{}, 2}, {&camel.MoveLeg{LegIDToMove: 3}, 4}, {&camel.Continue{}, 4}} {
		m := d.TCAP(start, wire(t, tcap.Continue, 1, 2, none, invoking(t, 1, 4, s.op)))
		if m.CAP.Phase != s.want || m.Sender != camel.SCF || m.Index != i {
			t.Errorf("message %d: phase %d from %v, index %d", i, m.CAP.Phase, m.Sender, m.Index)
		}
	}
}

func TestForgets(t *testing.T) {
	var forgotten []DialogueID
	d := Dissector{Forgotten: func(id DialogueID) { forgotten = append(forgotten, id) }}
	d.TCAP(start, wire(t, tcap.Begin, 1, 0, request(2)))
	d.TCAP(start, wire(t, tcap.Continue, 9, 1, response(2)))
	d.TCAP(start, wire(t, tcap.End, 0, 9, none))
	late := wire(t, tcap.Continue, 9, 1, none)
	if m := d.TCAP(start.Add(time.Second), late); m.Dialogue != 1 || !m.AfterEnd {
		t.Errorf("a crossing message is in dialogue %d, after its end: %t", m.Dialogue, m.AfterEnd)
	}
	d.TCAP(start.Add(time.Minute), nil)
	if len(forgotten) != 1 || len(d.byID)+len(d.byNumber)+d.open.Len()+d.ended.Len() != 0 {
		t.Fatalf("forgot %v and kept %d ids", forgotten, len(d.byID))
	}
	for id := range uint32(maxDialogues + 10) {
		d.TCAP(start, []byte{0x62, 5, 0x48, 3, byte(id >> 16), byte(id >> 8), byte(id)})
	}
	if len(d.byID) > maxDialogues+1 || forgotten[1] != 2 {
		t.Errorf("kept %d ids, and first forgot dialogue %d", len(d.byID), forgotten[1])
	}
}

func FuzzDissector(f *testing.F) {
	begin := wire(f, tcap.Begin, 1, 0, request(4), invoking(f, 1, 4, &camel.InitialDP{}))
	f.Add(begin, wire(f, tcap.Continue, 2, 1, response(4), invoking(f, 1, 4, &camel.DisconnectLeg{LegToBeReleased: 2})))
	f.Add(begin, wire(f, tcap.Continue, 1, 2, none, invoking(f, 1, 4, &camel.ApplyChargingReport{
		TimeDurationChargingResult: camel.TimeDurationChargingResult{
			PartyToCharge: 1, TimeInformation: camel.TimeInformation{TimeIfNoTariffSwitch: new(camel.Deciseconds(5))},
		},
	})))
	submit := beginning(f, gsmmap.ShortMsgMORelay.Name(), 46, forwardSM(f, "71 07 029194 00 00 a7 09 0500032a0201 c220"))
	f.Add(submit, beginning(f, gsmmap.NetworkUnstructuredSS.Name(), 59, "300a 04010f 0405aa180c3602"))
	f.Add(beginning(f, nil, 62, "3006 8004d0c1b008"), submit)
	f.Fuzz(func(t *testing.T, first, second []byte) {
		d := Dissector{HideTexts: len(first) < len(second)}
		for _, b := range [][]byte{first, second, first} {
			m := d.TCAP(start, b)
			text := m.Summary() + strings.ReplaceAll(m.Tree().String(), "\n", "")
			if strings.ContainsFunc(text, unicode.IsControl) {
				t.Errorf("control character in %q", text)
			}
		}
	})
}
