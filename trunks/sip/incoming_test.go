package sip

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

func TestIncomingCall(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		d := l.dialog("sip:+49301234@switch")
		invite := d.request("INVITE", audioSDP, "Record-Route: <sip:127.0.0.2;lr>, <sip:far;lr>")
		d.gets("100")
		p := l.arrived()
		p.send(trunks.Progress{Alerting: true})
		d.has(d.gets("180"), "!v=0", "Record-Route: <sip:127.0.0.2;lr>, <sip:far;lr>")
		d.send(invite)
		d.gets("180")
		p.send(trunks.Answered{Connected: &tel.CallingPartyNumber{Number: tel.International("49405678"), Screening: tel.NetworkProvided}})
		d.has(d.gets("200"), " RTP/AVP 8 96\n", "a=rtpmap:96 telephone-event/8000", "P-Asserted-Identity: <sip:+49405678@127.0.0.1;user=phone>")
		wait(1500 * time.Millisecond)
		d.gets("200 200")
		d.request("ACK")
		wait(time.Minute)
		p.release(tel.NormalUnspecified)
		bye := d.has(d.gets("BYE"), "BYE sip:127.0.0.2:5060 ", "Route: <sip:127.0.0.2;lr>\nRoute: <sip:far;lr>\n", "Reason: Q.850;cause=31\n", "To: "+d.from, "From: "+d.to)
		d.reply(bye, "200")
		d.send(invite) // a stray copy begins no call
		wait(time.Minute)
		d.gets("")
		p.told()
	})
}

func TestCancelAndByeGiveTheirCauses(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.called(audioSDP)
		cancel := d.request("CANCEL", `Reason: SIP;cause=200, Q.850 ;cause=19 ;text="a, b"`)
		d.to = d.has(d.gets("200 487"), "Reason: Q.850;cause=19").header("To")
		p.told("Released 19")
		p.send(trunks.Answered{})
		d.request("ACK")
		d.send(cancel)
		d.gets("200")

		p, d = l.talking()
		bye := d.request("BYE")
		d.send(bye)
		d.gets("200 200")
		p.told("Released 16")
	})
}

// RFC 3261 15, 13.3.1.4.
func TestByeWaitsForTheAckAndIsSentWithoutOne(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.called(audioSDP)
		p.send(trunks.Answered{})
		p.release(tel.NormalCallClearing)
		d.gets("200")
		d.request("ACK")
		d.reply(d.gets("BYE"), "200")

		p, d = l.called(audioSDP)
		p.send(trunks.Answered{})
		wait(transactionTime)
		d.has(d.gets(strings.Repeat("200 ", 11)+"BYE"), "cause=102")
		p.told("Released 102")
	})
}

// RFC 3398 7.2.4.1.
func TestCausesBecomeStatuses(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		for cause, status := range map[tel.CauseValue]string{
			1: "404", 2: "404", 3: "404", 16: "480", 17: "486", 18: "408", 19: "480", 20: "480", 21: "403", 22: "410", 23: "410", 26: "404",
			27: "502", 28: "484", 29: "501", 31: "480", 34: "503", 38: "503", 41: "503", 42: "503", 47: "503", 55: "403", 57: "403",
			58: "503", 65: "488", 70: "488", 79: "501", 87: "403", 88: "503", 102: "504", 111: "500", 127: "500", 99: "500",
		} {
			p, d := l.called(audioSDP)
			p.release(cause)
			d.to = d.has(d.gets(status), fmt.Sprintf("Reason: Q.850;cause=%d\n", cause)).header("To")
			d.request("ACK")
		}
	})
}

func TestInviteWithoutSDP(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		ear := l.listen(l.t, "127.0.0.2:4000")
		p, d := l.called()
		p.send(trunks.Progress{InBand: true})
		d.has(d.gets("183"), "!v=0")
		p.send(trunks.Answered{})
		d.has(d.gets("200"), " RTP/AVP 8 0 3 101\n")
		if d.request("ACK", audioSDP); !p.sounds(ear) {
			t.Error("the answer in the ACK opened no audio")
		}

		p, d = l.called("Supported: 100rel")
		p.send(trunks.Progress{InBand: true})
		rseq := d.has(d.gets("183"), "Require: 100rel", " RTP/AVP 8 0 3 101\n").header("RSeq")
		d.request("PRACK", "RAck: "+rseq+" 1 INVITE", audioSDP)
		if d.gets("200"); !p.sounds(ear) {
			t.Error("the answer in the PRACK opened no audio")
		}
	})
}

// RFC 3262 3.
func TestReliableResponsesWaitForTheirPrack(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.called(audioSDP, "Require: 100rel")
		p.send(trunks.Progress{InBand: true})
		p.send(trunks.Progress{Alerting: true, InBand: true})
		p.send(trunks.Answered{})
		wait(t1)
		first := d.has(d.gets("183 183"), "v=0").header("RSeq")
		d.request("PRACK", "RAck: 0 1 INVITE")
		d.gets("481")
		d.request("PRACK", "RAck: "+first+" 1 INVITE")
		second := d.has(d.gets("200 180"), "!v=0", "!RSeq: "+first).header("RSeq")
		d.request("UPDATE", audioSDP+"a=sendonly\n")
		d.has(d.gets("200"), "a=recvonly")
		d.request("PRACK", "RAck: "+second+" 1 INVITE")
		d.has(d.gets("200 200"), "CSeq: 1 INVITE", "!v=0")

		d.request("ACK")
		p, d = l.called(audioSDP, "Require: 100rel")
		p.send(trunks.Progress{Alerting: true})
		wait(transactionTime)
		d.gets(strings.Repeat("180 ", 7) + "504")
		p.told("Released 102")
	})
}

func TestNumbersInEveryForm(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		for uri, want := range map[string]string{
			"sip:+49301234@h;user=phone": "+49301234", "sip:0049301234@h": "+49301234", "sip:0301234@h": "+49301234",
			"tel:+49-30-(12).34": "+49301234", "sip:%2B49301234;npdi@h": "+49301234", "tel:112;phone-context=+49": "112",
			"sip:*100%23@h": "*100#", "sip:*100#@h": "*100#",
		} {
			l.dialog(uri).request("INVITE", audioSDP)
			if got := germany.Normalise(l.arrived().setup.Called.Number).String(); got != want {
				t.Errorf("%s calls %s, want %s", uri, got, want)
			}
		}
	})
}

func TestLongCompactAndFoldedMessages(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		route := "Record-Route: <sip:127.0.0.2;lr;x=" + strings.Repeat("x", 3000) + ">"
		p, d := l.called(audioSDP, route)
		p.send(trunks.Answered{})
		d.has(d.gets("200"), route)
		d.request("ACK")

		l.send(compose("INVITE sip:112@h SIP/2.0\nv: SIP/2.0/UDP host.example;rport;branch=z9hG4bKx,\n SIP/2.0/UDP other\n"+
			"f: \"a <b>; c\" <sip:4930@h>;tag=1\nt: sip:112@h\ni: compact\ncseq: 7  INVITE\n", nil))
		l.has(l.gets("100"), "Via: SIP/2.0/UDP host.example;rport=5060;branch=z9hG4bKx;received=127.0.0.2\nVia: SIP/2.0/UDP other\n")
		if caller := l.arrived().setup.Calling; caller.Digits != "4930" {
			t.Errorf("the caller is %v", caller)
		}
	})
}

func TestBadRequestsGetTheirRefusalAndOneLogLine(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, talking := l.talking()
		for _, c := range []struct {
			uri, extra, status, why string
		}{
			{extra: "CSeq: one INVITE", status: "400", why: "CSeq"},
			{extra: "CSeq: 1 BYE", status: "400", why: "CSeq"},
			{extra: "Call-ID:", status: "400", why: "no Call-ID"},
			{extra: "a line with no colon", status: "400", why: "no value"},
			{extra: "Max-Forwards: 0", status: "483", why: "no hops"},
			{extra: "Require: precondition", status: "420", why: "precondition"},
			{extra: "Supported: timer\nSession-Expires: 30", status: "422", why: "too short"},
			{extra: "\nhello", status: "415", why: "unknown type"},
			{extra: "v=0\nnonsense", status: "488", why: "cannot be read"},
			{extra: strings.Replace(audioSDP, " 8 ", " 18 ", 1), status: "488", why: "codec"},
			{extra: strings.Replace(audioSDP, "AVP", "SAVP", 1), status: "488", why: "RTP/AVP"},
			{uri: "sip:alice@h", extra: audioSDP, status: "404", why: "no telephone number"},
			{uri: "mailto:1@h", extra: audioSDP, status: "416", why: "neither"},
		} {
			if c.uri == "" {
				c.uri = "sip:1@h"
			}
			l.dialog(c.uri).request("INVITE", c.extra)
			l.has(l.gets(c.status), "Reason: Q.850")
			l.logged(c.why)
		}
		for raw, why := range map[text]string{
			"hello":                     "dropped",
			"SIP/2.0 999 High\r\n\r\n":  "no status 999",
			"BYE sip:h SIP/2.0\r\n\r\n": "no Via",
			"OPTIONS sip:h SIP/2.0\r\nVia: SIP/2.0/UDP h\r\nFrom: <sip:a@h>\nEvil: header\r\n\r\n": "control character",
		} {
			l.send(raw)
			l.gets("")
			l.logged(why)
		}
		for method, status := range map[string]string{"BYE": "481", "CANCEL": "481", "SUBSCRIBE": "405", "REGISTER": "405", "OPTIONS": "200"} {
			l.dialog("sip:1@h").request(method)
			l.gets(status)
		}
		talking.request("BYE")
		talking.gets("200")
		p.told("Released 16")
	})
}

func TestStrangersAreRefusedAndCannotEndACall(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.talking()
		for _, at := range []string{"127.0.0.2:5099", "127.0.0.9:5060"} {
			stranger := l.listen(l.t, at)
			stranger.dialog("sip:1@h").request("INVITE", audioSDP)
			stranger.gets("403")
			l.logged("no known trunk")
			d.socket = stranger
		}
		d.request("BYE")
		d.gets("481")
		p.told()
	})
}

func TestTheNarrowestPeerOwnsARequest(t *testing.T) {
	var owners []string
	inLab(t, func(c *Config) {
		c.Trunks = []TrunkConfig{
			{Name: "wide", Peer: "127.0.0.0/8"}, {Name: "narrow", Peer: "127.0.0.0/24"}, {Name: "host", Peer: "127.0.0.2"}, {Name: "port", Peer: "127.0.0.2:5070"},
		}
		accept := c.Accept
		c.Accept = func(trunk string, setup trunks.Setup, leg trunks.Leg) trunks.Owner {
			owners = append(owners, trunk)
			return accept(trunk, setup, leg)
		}
	}, func(l *lab) {
		for _, at := range []string{"127.0.0.2:5070", "127.0.0.2:5071", "127.0.0.3:5070", "127.0.1.3:5070"} {
			l.listen(l.t, at).dialog("sip:1@h").request("INVITE", audioSDP)
		}
		if got := fmt.Sprint(owners); got != "[port host narrow wide]" {
			t.Error(got)
		}
	})
}

func TestRunningOutOfPortsFailsOneCall(t *testing.T) {
	inLab(t, func(c *Config) {
		var err error
		c.Media, err = media.NewPool(media.Config{Address: netip.MustParseAddr("127.0.0.1"), Ports: media.PortRange{First: 2000, Last: 2001}, ListenPacket: c.ListenPacket})
		must(t, err)
	}, func(l *lab) {
		_, d := l.talking()
		refused := l.dialog("sip:1@h").request("INVITE", audioSDP)
		l.has(l.gets("503"), "cause=42")
		l.logged("no free RTP port")
		l.dial(trunks.Setup{}).told("Released 47")
		d.request("BYE")
		d.gets("200")
		l.send(refused) // its caller has given up, so it must not begin a call now
		l.gets("503")
		l.talking()
	})
}

func TestDrainingFailsOptionsAndClosingReleasesLegs(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.talking()
		l.server.Drain()
		l.dialog("sip:h").request("OPTIONS")
		l.gets("503")
		must(t, l.server.Close())
		d.has(d.take()[0], "BYE sip:", "cause=41")
		p.told("Released 41")
	})
}

func TestAProxyMayTryAgainByAnotherBranch(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.called(audioSDP)
		d.cseq--
		d.request("INVITE", audioSDP)
		d.request("CANCEL")
		d.gets("482 200")
		p.told()
		for _, acknowledged := range []bool{false, true} {
			p.release(tel.UserBusy)
			if to := d.gets("486").header("To"); acknowledged {
				d.request("ACK", "To: "+to)
			}
			d.cseq--
			d.request("INVITE", audioSDP)
			d.gets("100")
			p = l.arrived()
		}
	})
}

func TestSDPFromTheField(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.called("v=0\nt=0 0\nc=IN IP4 127.0.0.2\nm=image 5000 udptl t38\nm=audio 4000 RTP/AVP 18 0 97\na=rtpmap:97 telephone-event/8000/1\n\n")
		p.send(trunks.Answered{})
		d.has(d.gets("200"), "m=image 0 udptl t38\nm=audio ", " RTP/AVP 0 97\n")
	})
}
