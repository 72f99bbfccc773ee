package sip

import (
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

func (d *peerDialog) reinvite(status string, extras ...string) text {
	d.t.Helper()
	d.request("INVITE", extras...)
	response := d.gets(status)
	d.request("ACK")
	return response
}

func TestHoldAndANewAddress(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		first, second := l.listen(l.t, "127.0.0.2:4000"), l.listen(l.t, "127.0.0.2:4002")
		p, d := l.talking()
		d.has(d.reinvite("200", audioSDP), " 1 IN IP4") // nothing has changed
		for _, hold := range []string{audioSDP + "a=inactive\n", strings.Replace(audioSDP, "c=IN IP4 127.0.0.2", "c=IN IP4 0.0.0.0", 1), audioSDP + "a=sendonly\n"} {
			if d.reinvite("200", hold); p.sounds(first) {
				t.Errorf("audio is sent despite\n%s", hold)
			}
		}
		d.has(d.reinvite("200", strings.Replace(audioSDP, "4000", "4002", 1)), "a=sendrecv", " 5 IN IP4")
		d.reinvite("488", strings.Replace(audioSDP, " 8 ", " 18 ", 1))
		if !p.sounds(second) {
			t.Error("no audio at the new address")
		}
		d.request("INVITE", "Contact: <sip:moved@127.0.0.2>")
		d.has(d.gets("200"), " RTP/AVP 8 0 3 96\n")
		if d.request("ACK", audioSDP); !p.sounds(first) {
			t.Error("no audio at the address in the ACK")
		}
		p.send(trunks.Restricted{Treatment: tel.Treatment{Hold: tel.Reject}})
		d.reinvite("403", audioSDP+"a=sendonly\n")
		d.cseq = 0
		d.request("OPTIONS")
		d.gets("500")
		p.told()
		p.release(tel.NormalCallClearing)
		d.has(d.gets("BYE"), "BYE sip:moved@127.0.0.2 ")
	})
}

func TestVideoAndANewCellAreReported(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.talking("P-Access-Network-Info: 3GPP-GERAN; cgi-3gpp=2620100010002")
		d.has(d.reinvite("200", audioSDP+"m=video 5000 RTP/AVP 34\n"), "a=sendrecv\nm=video 0 RTP/AVP 34\n")
		d.reinvite("200", audioSDP+"m=video 0 RTP/AVP 34\n", "P-Access-Network-Info: 3GPP-GERAN; cgi-3gpp=2620100010002")
		d.request("UPDATE", `P-Access-Network-Info: 3GPP-UTRAN-FDD;utran-cell-id-3gpp="31041000A1001F00B"`)
		p.told("ServiceChanged {true 31}", "ServiceChanged {false 17}", "Moved 310-410-161-61451")
	})
}

func TestOnlyThePeerIsHeard(t *testing.T) {
	const packet = "\x80\x08\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01audio"
	for _, nat := range []bool{false, true} {
		inLab(t, withTrunk(func(c *TrunkConfig) { c.NAT = nat }), func(l *lab) {
			said, mapped, third := l.listen(l.t, "127.0.0.2:4000"), l.listen(l.t, "127.0.0.2:7000"), l.listen(l.t, "127.0.0.9:4000")
			p, _ := l.talking()
			for _, from := range []*socket{third, mapped, third} {
				from.sendTo(p.leg.Audio().LocalAddr(), packet)
			}
			if p.sounds(third) || p.sounds(mapped) != nat || p.sounds(said) == nat || p.leg.Audio().Stats().Received != 1 {
				t.Errorf("with NAT %v, the audio is not the peer's alone", nat)
			}
		})
	}
}

func TestACallWhoseAudioStopsIsEnded(t *testing.T) {
	inLab(t, func(c *Config) { c.MediaTimeout = time.Minute }, func(l *lab) {
		p, d := l.talking()
		wait(5 * time.Minute) // it has never sent any
		l.listen(l.t, "127.0.0.2:4000").sendTo(p.leg.Audio().LocalAddr(), "\x80\x08\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01audio")
		d.reinvite("200", audioSDP+"a=inactive\n")
		wait(5 * time.Minute)
		d.reinvite("200", audioSDP)
		wait(59 * time.Second)
		p.told()
		wait(time.Second)
		p.told("Released 102")
		d.gets("BYE")
		l.logged("audio has stopped")
	})
}

// RFC 4028 9, 10.
func TestThePeerRefreshesTheSessionOrLosesIt(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.called(audioSDP, "Supported: timer", "Session-Expires: 120")
		p.send(trunks.Answered{})
		d.has(d.gets("200"), "Require: timer", "Session-Expires: 120;refresher=uac")
		d.request("ACK")
		wait(time.Minute)
		d.request("UPDATE", "Supported: timer", "Session-Expires: 120;refresher=uac")
		wait(87 * time.Second)
		d.gets("200")
		wait(time.Second)
		d.gets("BYE")
		p.told("Released 102")
	})
}

// RFC 4028 7, RFC 3261 14.
func TestTheSwitchRefreshesThroughGlareUntilThePeerIsGone(t *testing.T) {
	inLab(t, func(c *Config) { c.SessionExpires = 100 * time.Second }, func(l *lab) {
		p, d := l.talking()
		wait(50 * time.Second)
		refresh := d.has(d.gets("INVITE"), "Session-Expires: 100;refresher=uac", " 1 IN IP4")
		d.reinvite("491", audioSDP)
		d.reply(refresh, "491")
		d.gets("ACK")
		wait(2 * time.Second)
		d.reply(d.take()[0], "200", audioSDP, "Allow: UPDATE")
		d.gets("ACK")
		wait(50 * time.Second)
		p.told()
		d.reply(d.has(d.gets("UPDATE"), "!v=0"), "481")
		d.reply(d.gets("BYE"), "481")
		p.told("Released 102")

		p, invite := l.dialling()
		l.reply(invite, "422", "Min-SE: 600")
		l.reply(l.has(l.gets("ACK INVITE"), "Session-Expires: 600\n", "Min-SE: 600\n", "CSeq: 2 INVITE"), "200", audioSDP, "Session-Expires: 600;refresher=uas")
		wait(567 * time.Second)
		l.has(l.gets("ACK"), "CSeq: 2 ACK")
		wait(time.Second)
		p.told("Answered", "Released 102")
	})
}

func TestKeysAndAdviceByInfo(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.InfoDTMF = true }), func(l *lab) {
		p, d := l.talking()
		d.request("INFO", "Content-Type: application/dtmf-relay", "\nSignal= #\r\nDuration= 160\r\n")
		d.request("INFO", "Content-Type: Application/DTMF-Relay", "\nsignal=10")
		d.request("INFO", "Content-Type: application/dtmf", "\nA")
		d.request("INFO", "Content-Type: application/dtmf-relay", "\nSignal=x")
		d.request("INFO", "Content-Type: text/plain", "\nhello")
		d.request("INFO")
		d.gets("200 200 200 400 415 200")
		p.told("Digit # 160ms", "Digit * 100ms", "Digit a 100ms")
		p.send(trunks.Digit{Key: '5', Duration: 80 * time.Millisecond})
		p.send(trunks.Digit{Key: '6', Carried: trunks.InBand})
		d.has(d.gets("INFO"), "application/dtmf-relay", "\n\nSignal=5\nDuration=80\n")
		p.send(trunks.Advice{ChargeAdvice: tel.ChargeAdvice{0: new(uint16(10)), 6: new(uint16(0))}})
		d.has(d.gets("INFO"), "application/x-charge-advice", "\n\ne1=10\ne7=0\n")
	})
}

func TestAnAnswerInAnAckCountsWhileARequestIsPending(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.InfoDTMF = true }), func(l *lab) {
		ear := l.listen(l.t, "127.0.0.2:4002")
		p, d := l.talking()
		d.request("INVITE")
		p.send(trunks.Digit{Key: '1'})
		if d.request("ACK", strings.Replace(audioSDP, "4000", "4002", 1)); !p.sounds(ear) {
			t.Error("no audio at the new address")
		}
	})
}

func TestAPeerCannotPutSupervisionOff(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, _ := l.talking("Supported: timer", "Session-Expires: 4000000000")
		wait(30 * time.Minute)
		p.told("Released 102")
	})
}
