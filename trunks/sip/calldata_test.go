package sip

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

func fullCallData() tel.CallData {
	return tel.CallData{
		Called:   tel.CalledPartyNumber{Number: tel.International("49301234")},
		Calling:  &tel.CallingPartyNumber{Number: tel.International("49171"), Presentation: tel.PresentationRestricted, Screening: tel.NetworkProvided},
		Category: tel.CategoryPayphone,
		GenericNumbers: []tel.GenericNumber{{
			Qualifier: tel.AdditionalCallingPartyNumber, CallingPartyNumber: tel.CallingPartyNumber{Number: tel.International("49800")},
		}},
		OriginalCalled: &tel.RedirectingNumber{Number: tel.International("4911"), Presentation: tel.PresentationRestricted},
		Redirecting:    &tel.RedirectingNumber{Number: tel.International("4922")},
		Redirection:    &tel.RedirectionInformation{Indicator: tel.CallDiverted, OriginalReason: tel.RedirectedBusy, Counter: 3, Reason: tel.RedirectedNoReply},
		Bearer:         bearer,
		CUG:            &tel.CUG{Interlock: tel.CUGInterlock{0x12, 0x34, 0, 7}, OutgoingAccess: true},
		Treatment:      tel.Treatment{Conference: tel.Reject, Diversion: tel.Accept},

		AlertingPattern: new(tel.AlertingPattern(5)), SuppressAnnouncement: true,
		Carrier:       &tel.Carrier{Selection: tel.CarrierDialled, ID: "0288"},
		ChargeNumber:  &tel.LocationNumber{Number: tel.International("4933")},
		OLI:           new(tel.OriginatingLineInformation(7)),
		CorrelationID: &tel.GenericDigits{Digits: "1234"}, SCFID: []byte{1, 2},
		HopCounter: 20,
	}
}

func expectSame(t *testing.T, got, want tel.CallData) {
	t.Helper()
	g, err := json.Marshal(got)
	must(t, err)
	w, err := json.Marshal(want)
	if must(t, err); string(g) != string(w) {
		t.Errorf("the call data is\n%s\nwant\n%s", g, w)
	}
}

// sentBack has the peer send the switch's INVITE back to it, without these headers.
func (l *lab) sentBack(invite text, without ...string) tel.CallData {
	l.t.Helper()
	raw := strings.Replace(string(invite), "Call-ID: ", "Call-ID: back"+strings.Join(without, ""), 1)
	for _, name := range without {
		raw = strings.Replace(raw, "\n"+name+":", "\nX-Not:", 1)
	}
	l.send(text(raw))
	l.gets("100")
	return l.arrived().setup.CallData
}

func TestAllCallDataCrossesATrustedTrunk(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		want := fullCallData()
		l.dial(trunks.Setup{CallData: want})
		invite := l.has(l.gets("INVITE"),
			"INVITE sip:+49301234;cic=+1-0288;dai=da@127.0.0.2:5060;user=phone SIP/2.0",
			"From: <sip:+49800@127.0.0.1;user=phone>;tag=",
			"P-Asserted-Identity: <sip:+49171;cpc=payphone;oli=07@127.0.0.1;user=phone>\nPrivacy: id\n",
			"Diversion: <sip:+4922@127.0.0.1;user=phone>;reason=no-answer;counter=2;privacy=off, <sip:+4911@127.0.0.1;user=phone>;reason=user-busy;counter=1;privacy=full\n",
			"History-Info: <sip:+4911@127.0.0.1;user=phone?Privacy=history>;index=1, <sip:+4922@127.0.0.1;user=phone;cause=486>;index=1.1;mp=1, "+
				"<sip:+49301234@127.0.0.2:5060;user=phone;cause=408>;index=1.1.1;mp=1.1\n",
			"Alert-Info: <urn:alert:pattern@camelswitch:5>", "P-Charge-Info: <sip:+4933@", "<cugCommunicationIndicator>10<")
		want.HopCounter--
		expectSame(t, l.sentBack(invite), want)
		want.Redirection.Counter = 2 // History-Info has no counter
		expectSame(t, l.sentBack(invite, "Diversion"), want)
	})
}

func TestAnUntrustedPeerIsNeitherBelievedNorToldSecrets(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Trusted = false }), func(l *lab) {
		data := fullCallData()
		data.GenericNumbers = nil
		l.dial(trunks.Setup{CallData: data})
		l.has(l.gets("INVITE"), "From: "+anonymous, "Privacy: id", "!+49171", "!+4911", "!+4933", "!cug", "!X-CAMEL")

		p, _ := l.called("From: <sip:+49171;cpc=priority@h>;tag=1", "P-Asserted-Identity: <tel:+49999>", "Diversion: <tel:+4911>",
			"X-CAMEL: scf-id=01", "P-Access-Network-Info: 3GPP-GERAN;cgi-3gpp=2620100010002")
		expectSame(t, p.setup.CallData, tel.CallData{
			Called: data.Called, Calling: &tel.CallingPartyNumber{Number: tel.International("49171")}, Category: tel.CategoryOrdinary, Bearer: bearer, HopCounter: 70,
		})
		if p.setup.Access.Cell != nil {
			t.Error("its cell was believed")
		}
		l.dial(p.setup)
		l.has(l.gets("INVITE"), "From: <sip:+49171@", "!P-Asserted-Identity")
		if p, _ = l.called("Privacy: history\nPrivacy: id"); shown(p.setup.Calling) {
			t.Error("a withheld number is shown")
		}
	})
}

func multipartOf(parts ...string) []string {
	return []string{`Content-Type: multipart/mixed; boundary="b"`, "\n--b\r\n" + strings.Join(parts, "\r\n--b\r\n") + "\r\n--b--\r\n"}
}

const isupPart = "Content-Type: application/ISUP; version=itu-t92+\r\n\r\n"

// The octets are worked out from Q.763.
func TestSIPIIncoming(t *testing.T) {
	// An IAM from a payphone, 49171, to 49301234. Its user-to-user information is NUL, CR, LF.
	iam := isupPart + string(testkit.Hex(t, "01 00 2000 0f 03 02 08 06 0410 94032143 0a05 8413 947101 2003 000d0a 00"))
	sdp := "Content-Type: application/sdp\r\n\r\n" + strings.ReplaceAll(audioSDP, "\n", "\r\n")
	for _, parts := range [][]string{multipartOf(sdp, iam), multipartOf(iam, sdp)} {
		inLab(t, withTrunk(func(c *TrunkConfig) { c.ISUP = true }), func(l *lab) {
			p, d := l.called(parts...)
			transit := p.setup.Transit
			if p.setup.Category != tel.CategoryPayphone || p.setup.Calling.Digits != "49171" || string(transit[len(transit)-1].Value) != "\x00\r\n" {
				t.Errorf("the call data is %+v", p.setup.CallData)
			}
			p.send(trunks.Progress{Alerting: true})
			d.has(d.gets("180"), "Content-Type: application/ISUP;version=itu-t92+", "\n\n\x06")
			p.send(trunks.Answered{})
			d.has(d.gets("200"), "multipart/mixed", " RTP/AVP 8 96", "\n\n\x09")
			d.request("BYE", "Content-Type: application/ISUP", "\n\x0c\x02\x00\x02\x84\x91")
			d.has(d.gets("200"), "\n\n\x10\x00")
			if cause := p.told("Released 17").(trunks.Released).Cause; cause.Location != tel.LocationPublicRemote {
				t.Errorf("the cause is %v", cause)
			}
		})
	}
}

func TestSIPIOutgoing(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.ISUP = true }), func(l *lab) {
		p, invite := l.dialling()
		l.has(invite, "\n\n\x01", "\x94\x03\x21\x43")
		// A CPG whose access transport says that in-band information is available.
		l.reply(invite, "183", "Content-Type: application/ISUP", "\n"+string(testkit.Hex(t, "2c 02 01 03 04 1e02 8288 00")))
		l.reply(invite, "200", audioSDP)
		p.told("Progress in-band", "Answered")
		p.release(tel.NormalUnspecified)
		l.has(l.gets("ACK BYE"), "cause=31", "\n\n\x0c\x02\x00\x02\x82\x9f")
	})
}
