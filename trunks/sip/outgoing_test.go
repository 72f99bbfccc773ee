package sip

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

func TestOutgoingCall(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p := l.dial(trunks.Setup{Codec: media.GSM, CallData: tel.CallData{
			Called: tel.CalledPartyNumber{Number: tel.Number{Digits: "*100#", Nature: tel.NatureUnknown}}, HopCounter: 9,
		}})
		invite := l.has(l.gets("INVITE"), "INVITE sip:*100%23@127.0.0.2:5060 SIP/2.0", "Max-Forwards: 8\n", " RTP/AVP 3 8 0 101\n", "From: <sip:unavailable@")
		wait(1500 * time.Millisecond)
		l.gets("INVITE INVITE")
		l.reply(invite, "100")
		l.reply(invite, "180")
		wait(time.Minute)
		proxy := l.listen(l.t, "127.0.0.3:5070")
		answer := l.reply(invite, "200", audioSDP, "Record-Route: <sip:far;lr>, <sip:127.0.0.3:5070;lr>", "Contact: <sip:bob@hidden>", "X-Long: "+strings.Repeat("x", 2000))
		l.send(answer)
		proxy.has(proxy.gets("ACK ACK"), "ACK sip:bob@hidden ", "Route: <sip:127.0.0.3:5070;lr>\nRoute: <sip:far;lr>\n", "Max-Forwards: 70")
		p.told("Progress alerting", "Answered")
		p.release(tel.NormalCallClearing)
		proxy.has(proxy.gets("BYE"), "CSeq: 2 BYE", "cause=16")
		wait(transactionTime)
		proxy.gets(strings.TrimSpace(strings.Repeat("BYE ", 10)))
		l.gets("")
	})
}

func TestAnUntrustedPeerCannotSendRequestsToAnotherHost(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Trusted = false }), func(l *lab) {
		_, invite := l.dialling()
		l.reply(invite, "200", audioSDP, "Record-Route: <sip:127.0.0.3:5070>", "Contact: <sip:bob@127.0.0.4>")
		l.has(l.gets("ACK"), "ACK sip:127.0.0.3:5070 ", "Route: <sip:bob@127.0.0.4>") // by a strict router
	})
}

// RFC 3398 8.2.6.1.
func TestStatusesBecomeCauses(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		for status, cause := range map[int]int{
			400: 41, 401: 21, 402: 21, 403: 21, 404: 1, 405: 63, 406: 79, 407: 21, 408: 102, 410: 22, 413: 127, 414: 127, 415: 79, 416: 127,
			420: 127, 421: 127, 423: 127, 480: 18, 481: 41, 482: 25, 483: 25, 484: 28, 485: 1, 486: 17, 488: 65, 500: 41, 501: 79, 502: 38,
			503: 41, 504: 102, 513: 127, 600: 17, 603: 21, 604: 1, 499: 31,
		} {
			p, invite := l.dialling()
			l.send(l.reply(invite, fmt.Sprint(status)))
			l.has(l.gets("ACK ACK"), "Via: "+invite.header("Via"), "tag=theirs")
			p.told(fmt.Sprint("Released ", cause))
		}
		p, invite := l.dialling()
		l.reply(invite, "480", "Reason: Q.850;cause=20")
		p.told("Released 20")
		l.gets("ACK")
		p, invite = l.dialling()
		l.reply(invite, "302", "Contact: <sip:+49405678@h>")
		if to := p.told("Released 23").(trunks.Released).Deflection; to.String() != "+49405678" {
			t.Errorf("deflected to %v", to)
		}
	})
}

func TestASilentPeerFailsTheCall(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, _ := l.dialling()
		wait(transactionTime)
		l.gets("INVITE INVITE INVITE INVITE INVITE INVITE")
		p.told("Released 102")
		l.logged("cannot be reached")
	})
}

func TestCancelWaitsForAResponseAndACrossingAnswerIsEnded(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, invite := l.dialling()
		p.release(tel.NormalUnspecified)
		l.gets("")
		l.reply(invite, "100")
		cancel := l.has(l.gets("CANCEL"), "Via: "+invite.header("Via"), "CSeq: 1 CANCEL", "cause=31")
		l.reply(invite, "200", audioSDP)
		l.reply(cancel, "200")
		l.reply(l.has(l.gets("ACK BYE"), "cause=31"), "200")
		p.told() // so there is no charge
	})
}

func TestEachReliableResponseGetsItsPrack(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, invite := l.dialling()
		first := l.reply(invite, "183", audioSDP, "Require: 100rel", "RSeq: 7")
		l.reply(l.has(l.gets("PRACK"), "RAck: 7 1 INVITE", "CSeq: 2 PRACK"), "200")
		l.send(first)
		l.reply(invite, "180", "Require: 100rel", "RSeq: 8")
		l.reply(l.has(l.gets("PRACK"), "RAck: 8 1 INVITE", "CSeq: 3 PRACK"), "200")
		l.reply(invite, "200")
		l.has(l.gets("ACK"), "CSeq: 1 ACK")
		p.told("Progress in-band", "Progress alerting in-band", "Answered")
		p.release(tel.NormalCallClearing)
		l.reply(l.has(l.gets("BYE"), "CSeq: 4 BYE"), "200")

		p, invite = l.dialling()
		l.reply(invite, "180", "Require: 100rel", "RSeq: 1")
		l.reply(l.gets("PRACK"), "200")
		p.release(tel.NormalCallClearing)
		l.has(l.gets("CANCEL"), "CSeq: 1 CANCEL")
	})
}

func TestSDPInRingingIsEarlyMediaAndTheAnsweringForkWins(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		first, second := l.listen(l.t, "127.0.0.2:4000"), l.listen(l.t, "127.0.0.2:4002")
		p, invite := l.dialling()
		if l.reply(invite, "180 a", audioSDP); !p.sounds(first) {
			t.Error("no early media")
		}
		l.reply(invite, "183 b", strings.Replace(audioSDP, "4000", "4002", 1))
		l.reply(invite, "183 mute", strings.Replace(audioSDP, "4000", "0", 1))
		l.reply(invite, "200 a")
		l.gets("ACK")
		l.reply(invite, "200 b", strings.Replace(audioSDP, "4000", "4002", 1))
		l.reply(l.has(l.gets("ACK BYE"), "tag=b\n"), "200")
		p.told("Progress alerting in-band", "Progress in-band", "Progress", "Answered")
		if !p.sounds(first) || p.sounds(second) {
			t.Error("the audio does not go to the fork that answered first")
		}
		p.release(tel.NormalCallClearing)
		l.reply(l.has(l.gets("BYE"), "tag=a\n"), "200")
		l.reply(invite, "200 c", audioSDP) // after the leg has finished
		l.has(l.gets("ACK BYE"), "tag=c\n")
	})
}

func TestAnAnswerInNoUsableCodecEndsTheCall(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Codecs = []media.Codec{media.GSM} }), func(l *lab) {
		p, invite := l.dialling()
		l.reply(l.has(invite, " RTP/AVP 3 101\n"), "200", audioSDP)
		l.has(l.gets("ACK BYE"), "cause=88")
		p.told("Released 88")
	})
}

func TestKeepAliveTakesATrunkDownAndUp(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.KeepAlive = 10 * time.Second }), func(l *lab) {
		l.reply(l.gets("OPTIONS"), "405")
		wait(10*time.Second + probePatience)
		l.gets("OPTIONS OPTIONS OPTIONS OPTIONS")
		l.logged("trunk is down")
		l.dial(trunks.Setup{}).told("Released 38")
		wait(10 * time.Second)
		l.reply(l.gets("OPTIONS"), "200")
		if down := l.server.Trunks()[0].Down; down != "" {
			t.Error(down)
		}
		l.dialling()
	})
}
