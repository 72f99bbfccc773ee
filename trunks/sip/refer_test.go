package sip

import (
	"net/url"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

var supplementary = withTrunk(func(t *TrunkConfig) { t.Supplementary = true })

func decide(request trunks.Transfer, e trunks.Event) {
	request.Outcome(e)
	synctest.Wait()
}

func failure(cause tel.CauseValue) trunks.Event { return trunks.Released{Cause: tel.LocalCause(cause)} }

func TestReferIsAnsweredAndItsOutcomeNotified(t *testing.T) {
	inLab(t, supplementary, func(l *lab) {
		p, d := l.talking()
		refer := d.request("REFER", "r: <sip:+49405678@switch;user=phone>")
		request := p.told("Transfer").(trunks.Transfer)
		if request.To.String() != "+49405678" || request.With != nil {
			t.Errorf("the request is %+v", request)
		}
		d.send(refer) // a copy, before there is a response to repeat
		decide(request, trunks.Progress{})
		notify := d.getsAll("202 NOTIFY")[1]
		d.reply(d.has(notify, "Event: refer;id=2\n", "Subscription-State: active;expires=", "Content-Type: message/sipfrag\n", "\n\nSIP/2.0 100 Trying\n"), "200")
		d.send(refer)
		d.gets("202")
		d.request("REFER", "Refer-To: <tel:+4930>")
		d.gets("491")
		decide(request, failure(tel.UserBusy))
		d.reply(d.has(d.gets("NOTIFY"), "Subscription-State: terminated;reason=noresource", "\n\nSIP/2.0 486 Busy Here\n"), "200")

		d.request("REFER", "Refer-To: <tel:+4930>")
		decide(p.told("Transfer").(trunks.Transfer), failure(tel.FacilityRejected))
		d.gets("403")

		d.request("REFER", "Refer-To: <sip:127.0.0.1:5060>") // the switch's own Contact
		request = p.told("Transfer").(trunks.Transfer)
		if request.To.Digits != "" {
			t.Errorf("the request is %+v", request)
		}
		decide(request, trunks.Answered{})
		d.reply(d.has(d.getsAll("202 NOTIFY")[1], "Event: refer;id=5\n", "\n\nSIP/2.0 200 OK\n"), "200")

		d.request("REFER", "Refer-To: <tel:+4930>")
		p.release(tel.NormalCallClearing)
		d.reply(d.getsAll("487 BYE")[1], "200")
	})
}

func TestReplacesNamesTheOwnerOfAnotherLeg(t *testing.T) {
	inLab(t, supplementary, func(l *lab) {
		p, d := l.talking()
		incoming, made := l.talking()
		outgoing, invite := l.dialling()
		l.reply(invite, "200", audioSDP)
		l.gets("ACK")
		outgoing.told("Answered")
		tag := func(header string) string { return parseAddress(header).params.get("tag") }
		refer := func(callID, own, peers string) {
			d.request("REFER", "Refer-To: <sip:bob@switch?Replaces="+url.PathEscape(callID+";to-tag="+own+";from-tag="+peers)+">")
		}
		for other, ids := range map[*party][2]string{incoming: {made.callID, tag(made.to)}, outgoing: {invite.header("Call-ID"), tag(invite.header("From"))}} {
			for _, wrong := range [][3]string{{"x", ids[1], "theirs"}, {ids[0], "x", "theirs"}, {ids[0], ids[1], "x"}, {ids[0], "", "theirs"}, {ids[0], "theirs", ids[1]}} {
				refer(wrong[0], wrong[1], wrong[2])
				d.gets("403")
				p.told()
			}
			refer(ids[0], ids[1], "theirs")
			request := p.told("Transfer").(trunks.Transfer)
			request.With(trunks.Split{})
			other.told("Split")
			decide(request, failure(tel.FacilityRejected))
			d.gets("403")
		}
	})
}

func TestFaultyRefersLeaveTheCallAlone(t *testing.T) {
	inLab(t, supplementary, func(l *lab) {
		p, d := l.talking()
		for headers, want := range map[string]string{
			"Subject: none": "400", "Refer-To: <tel:1>|r: <tel:2>": "400", "Refer-To: <sip:1@x?Replaces=%zz>": "400",
			"Refer-To: <sip:bob@x>": "404", "Refer-To: <http://example.net>": "404", "Refer-To: <sip:1@x;method=BYE>": "501",
		} {
			d.request("REFER", strings.Split(headers, "|")...)
			d.gets(want)
		}
		p.told()
		early, ringing := l.called()
		early.send(trunks.Progress{Alerting: true})
		ringing.gets("180")
		ringing.request("REFER", "Refer-To: <tel:1>")
		ringing.gets("403")
		early.told()
	})
}

func TestReferAndHoldReachOnlyAnOwnerWhoTakesThem(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.talking()
		d.request("REFER", "Refer-To: <tel:1>")
		d.has(d.gets("405"), "!REFER,", "OPTIONS\n")
		d.reinvite("200", audioSDP+"a=sendonly\n")
		p.told()
	})
	inLab(t, supplementary, func(l *lab) {
		p, d := l.talking()
		d.request("OPTIONS")
		d.has(d.gets("200"), "OPTIONS, REFER\n")
		for _, way := range []string{"sendonly", "inactive"} {
			d.reinvite("200", audioSDP+"a="+way+"\n")
		}
		held := p.told("Hold")
		d.reinvite("200", audioSDP)
		if back := p.told("Hold"); held != (trunks.Hold{Held: true}) || back != (trunks.Hold{}) {
			t.Errorf("the owner was told %+v and %+v", held, back)
		}
	})
}

func TestAPhoneRefersAndReadsTheOutcome(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		p, d := l.talking()
		other, second := l.talking()
		outcome, owner := l.newParty()
		outcome.leg = p.leg
		refer := func(with trunks.Leg) text {
			p.leg.(*incoming).Refer(tel.International("49405678"), with, owner.Handle)
			synctest.Wait()
			return d.gets("REFER")
		}
		notify := func(line string) {
			d.request("NOTIFY", "Event: refer", "Content-Type: message/sipfrag", "\n\nSIP/2.0 "+line+"\n")
			d.gets("200")
		}
		d.reply(d.has(refer(nil), "Refer-To: <sip:+49405678@"), "202")
		notify("100 Trying")
		outcome.told()
		notify("486 Busy Here")
		outcome.told("Released 17")
		d.reply(refer(nil), "403")
		outcome.told("Released 29")
		d.reply(d.has(refer(other.leg), "?Replaces="+url.QueryEscape(second.callID+";to-tag=theirs;from-tag=")), "202")
		notify("200 OK")
		outcome.told("Answered")
	})
}
