package phones_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// centre notes each part, and takes it unless the test has said otherwise.
type centre struct {
	mu    sync.Mutex
	texts []string
	// refuses is the part, counted from 1, that is refused, and delay how long each answer takes.
	refuses int
	delay   time.Duration
}

func (c *centre) Forward(f sms.Forwarded, done func(sms.Receipt)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	unit, _ := tpdu.Decode(f.TPDU, tpdu.FromPhone) // it is well formed
	text, _ := unit.(*tpdu.Submit).Content.Text()
	c.texts = append(c.texts, text)
	var r sms.Receipt
	if len(c.texts) == c.refuses {
		r.Cause = rp.TransferRejected
	}
	time.AfterFunc(c.delay, func() { done(r) })
}

func (c *centre) has(l *lab, want ...string) {
	l.Helper()
	c.mu.Lock()
	defer c.mu.Unlock()
	if !slices.Equal(c.texts, want) {
		l.Errorf("the centre has %q, want %q", c.texts, want)
	}
	c.texts = nil
}

func TestSoftphonesExchangeTexts(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		a, b := l.registered(alice, ""), l.registered(bob, "")
		for _, text := range []string{secret, strings.Repeat("{€}", 100), strings.Repeat("ж😀", 300), strings.Repeat("a", 16*153)} {
			a.text("01711000002", text)
			a.gets("202")
			b.reads("MESSAGE", "+"+alice, text)
		}
		a.text("+"+bob, strings.Repeat("a", 16*153+1))
		a.gets("413", "more than 16 parts")
		b.gets("")
	})
}

func TestAReloadedTrunkRewritesATextsNumbers(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		a, b := l.phone(alice), l.registered(bob, "")
		const rules = `/24, rewrite: {called_in: [{from: "9", to: "+49171100000"}], called_out: [{from: "+49", to: "0"}], calling_out: [{from: "+", to: "00"}]}`
		l.must(l.node.Reload(story.Config(l, fmt.Sprintf(strings.Replace(sections, "/24", rules, 1), l.dir))))
		a.text("92", "hi")
		a.gets("202")
		b.reply(b.gets("MESSAGE", "To: <sip:01711000002@", "From: <sip:00"+alice+"@"), 200)
	})
}

func TestATextWaitsForItsReceiverToRegister(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		a, b := l.phone(alice), l.registered(bob, "")
		a.text("+"+bob, secret)
		a.gets("202")
		b.reply(b.gets("MESSAGE"), 480)
		b.register("")
		for _, m := range b.take() { // in either order
			if m.body() == secret {
				b.reply(m, 200)
				return
			}
		}
		t.Error("the text has not come again")
	})
}

func TestWhatIsSubmittedAndWhatIsNot(t *testing.T) {
	var c centre
	inLab(t, &c, func(l *lab) {
		a := l.phone(alice)
		const cpim = "From: <sip:a@h>\r\nNS: imdn <urn:ietf:params:imdn>\r\n\r\nContent-Type: "
		for _, row := range []struct{ contentType, body, status, text string }{
			{"text/plain; charset=ISO-8859-1", "Gr\xfc\xdfe", "202", "Grüße"},
			{`TEXT/PLAIN;charset="utf-16"`, "\xff\xfe\x36\x04", "202", "ж"},
			{"text/plain", "\ufeffhi\r\nyou", "202", "hi\r\nyou"},
			{"message/cpim", cpim + "text/plain;charset=utf-8\r\n\r\n\r\nhi", "202", "\r\nhi"},
			{"message/cpim", cpim + "message/imdn+xml\r\n\r\n<imdn/>", "200", ""},
			{"application/im-iscomposing+xml", "<isComposing/>", "200", ""},
			{"message/imdn+xml", "<imdn/>", "200", ""},
			{"text/plain", secret + "\xfc", "400", ""},
			{"text/plain", "", "400", ""},
			{"text/plain;charset=klingon", secret, "415", ""},
			{"text/html", secret, "415", ""},
			{"text/plain\r\nContent-Encoding: deflate", secret, "415", ""},
		} {
			a.request("MESSAGE", "+4930123", row.body, "Content-Type: "+row.contentType)
			a.gets(row.status)
			c.has(l, slices.DeleteFunc([]string{row.text}, func(s string) bool { return s == "" })...)
		}
		a.text("nobody", secret)
		a.text(strings.Repeat("1", 21), secret)
		a.gets("404 404")
		for _, stranger := range []*phone{l.phoneAt("4930999", "127.0.1.9"), l.phoneAt(alice, "127.0.3.1"), l.phoneAt(alice, "127.0.9.9")} {
			stranger.text("+"+bob, secret)
			stranger.gets("403")
		}
		c.has(l)
	})
}

var threeParts = []string{strings.Repeat("a", 153), strings.Repeat("b", 153), secret}

func TestTheSenderLearnsHowFarHerTextCame(t *testing.T) {
	c := centre{refuses: 2}
	inLab(t, &c, func(l *lab) {
		a := l.phone(alice)
		sent := a.text("+4930123", strings.Join(threeParts, ""))
		a.send(sent)
		a.gets("403 403", `"1 of 3 parts sent; part 2: RP cause 21 (short message transfer rejected)`)
		c.has(l, threeParts[:2]...)

		c.refuses, c.delay = 0, 20*time.Second
		sent = a.text("+4930123", strings.Join(threeParts, ""))
		a.send(sent)
		wait(29 * time.Second)
		a.gets("")
		wait(20 * time.Second)
		a.gets("504", "1 of 3 parts sent; part 2: no answer yet")
		c.has(l, threeParts[:2]...)
	})
}

// terminate hands in a message as a centre does, and returns what tells its result.
func (l *lab) terminate(to string, unit tpdu.TPDU) (expect func(want string)) {
	octets, err := unit.Encode()
	l.must(err)
	results := make(chan sms.Result, 1)
	l.node.SMS.Terminate(sms.Terminating{To: tel.Digits(to), Centre: tel.International("4917100"), TPDU: octets}, func(r sms.Result) { results <- r })
	synctest.Wait()
	return func(want string) {
		l.Helper()
		synctest.Wait()
		got := "waiting"
		select {
		case r := <-results:
			got = map[bool]string{true: "absent", false: fmt.Sprint("cause ", uint8(r.Cause))}[r.Absent]
		default:
		}
		if want = strings.Replace(want, "taken", "cause 0", 1); got != want {
			l.Errorf("the centre is told %q, want %q", got, want)
		}
	}
}

// part is one of a long text from Bank, in ASCII letters, which are their own septets.
func part(reference, number, total byte, text string) *tpdu.Deliver {
	return &tpdu.Deliver{Originator: tpdu.Address{Name: "Bank"}, Content: tpdu.Content{Header: []byte{0, 3, reference, total, number}, Data: []byte(text)}}
}

func TestPartsAreJoinedInAnyOrderAndOutlastARestart(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		b := l.registered(bob, "")
		l.terminate(bob, part(7, 3, 3, "three"))("taken")
		l.terminate(bob, part(7, 1, 3, "one"))("taken")
		l.terminate(bob, part(7, 1, 3, "one"))("taken")
		b.gets("")
		last := l.terminate(bob, part(7, 2, 3, "two"))
		last("waiting")
		b.reply(b.gets("MESSAGE"), 503)
		last("absent")
		wait(10 * time.Minute)
		b.gets("")

		restart := func() {
			l.must(l.node.Close())
			l.start()
			b.register("")
			b.gets("200")
		}
		restart()
		last = l.terminate(bob, part(7, 2, 3, "two"))
		b.reads("MESSAGE", "Bank", "onetwothree")
		last("taken")
		restart()
		wait(2 * time.Minute)
		b.gets("")
	})
}

func TestPartsThatStayAloneAreShownAllTheSame(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		b := l.registered(bob, "")
		l.terminate(bob, part(1, 1, 5, "one"))("taken")
		l.terminate(bob, part(1, 4, 5, "four"))("taken")
		wait(time.Minute)
		b.reply(b.gets("MESSAGE"), 480)
		wait(2 * time.Minute)
		b.reads("MESSAGE", "Bank", "one[...]four[...]")

		// The reference has come round again.
		l.terminate(bob, part(1, 1, 2, "old"))("taken")
		l.terminate(bob, part(1, 1, 2, "new"))("taken")
		l.terminate(bob, part(1, 2, 2, "er"))
		b.reads("MESSAGE", "Bank", "newer")
		wait(time.Minute)
		b.reads("MESSAGE", "Bank", "old[...]")

		l.terminate(bob, part(2, 3, 17, "long"))
		b.reads("MESSAGE", "Bank", "(3/17) long")
		for reference := range byte(16) {
			l.terminate(bob, part(reference, 1, 2, secret))("taken")
		}
		l.terminate(bob, part(16, 1, 2, "many"))
		b.reads("MESSAGE", "Bank", "(1/2) many")

		b.request("REGISTER", "+"+bob, "", "Contact: *", "Expires: 0")
		if testing.Short() { // a week of the link's heartbeats is slow
			l.must(l.node.Close())
			return
		}
		wait(7*24*time.Hour - time.Minute)
		expired := func() int { return l.logs.FilterMessageSnippet("long text have expired").Len() }
		early := expired()
		wait(2 * time.Hour)
		if early != 0 || expired() != 16 {
			t.Errorf("%d texts expired early, and %d in all", early, expired())
		}
	})
}

func TestWhatASoftphoneCannotShow(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		b := l.registered(bob, "")
		l.terminate(bob, &tpdu.StatusReport{Recipient: tpdu.Address{Number: tel.International(alice)}})("taken")
		l.terminate(bob, &tpdu.Deliver{Protocol: 0x40, Content: tpdu.Content{Data: []byte("ping")}})("taken")
		l.terminate(bob, &tpdu.Deliver{Content: tpdu.Content{DCS: 4, Data: []byte{1}}})("cause 111")
		b.gets("")
		result := l.terminate(bob, &tpdu.Deliver{Content: tpdu.Content{Data: []byte("hi")}})
		b.reply(b.gets("MESSAGE"), 415)
		result("cause 111")
	})
}

const binary = "Content-Type: application/vnd.3gpp.sms"

func (p *phone) relays(octets string, headers ...string) message {
	return p.request("MESSAGE", "+4917100", string(testkit.Hex(p, octets)), append(headers, binary)...)
}

// getsRP checks that the last message carries what begins with these octets, and accepts it.
func (p *phone) getsRP(want, octets string, pieces ...string) message {
	p.Helper()
	m := p.gets(want, append(pieces, binary)...)
	if !strings.HasPrefix(m.body(), string(testkit.Hex(p, octets))) {
		p.Errorf("it carries % x, want %s", m.body(), octets)
	}
	p.reply(m, 200)
	return m
}

// The octets are worked out from TS 24.011 7.3 and TS 23.040 9.2.2.2.
func TestTheBinaryFormFromAPhone(t *testing.T) {
	c := centre{refuses: 2}
	inLab(t, &c, func(l *lab) {
		a := l.phone(alice)
		const data = "00 04919471f1 0e 01 05 04 91 9403 00 00 05 e8329bfd06"
		sent := a.relays("00 2a" + data)
		a.getsRP("202 MESSAGE", "03 2a", "In-Reply-To: "+sent.header("Call-ID"), "MESSAGE sip:+"+alice+"@127.0.1.1:5060 ")
		a.send(sent)
		a.gets("202")
		a.relays("00 2b" + data)
		a.getsRP("202 MESSAGE", "05 2b 01 15")
		c.has(l, "hello", "hello")

		for octets, report := range map[string]string{
			"00 01 00 04919471f1 02 0105": "05 01 01 60 41", // the TPDU is cut short
			"00 02 00 04":                 "05 02 01 60",
			"07 03":                       "05 03 01 61",
			"03 04":                       "05 04 01 61",
			"06 05":                       "03 05",
		} {
			a.relays(octets)
			a.getsRP("202 MESSAGE", report)
		}
		a.relays("00")
		a.relays("02 01")
		a.gets("400 488")
		c.has(l)
	})
}

func TestTheBinaryFormToAPhone(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		a := l.phone(alice)
		for _, p := range []*phone{l.registered(bob, ";+g.3gpp.smsip"), l.phoneAt(carol, "127.0.2.3")} {
			deliver := func() (result func(string), reference, inReplyTo string) {
				result = l.terminate(p.number, part(1, 1, 2, "one"))
				m := p.getsRP("MESSAGE", "01", "Accept-Contact: *;+g.3gpp.smsip", "Request-Disposition: no-fork")
				return result, fmt.Sprintf("%02x", m.body()[1]), "In-Reply-To: " + m.header("Call-ID")
			}
			result, reference, inReplyTo := deliver()
			a.relays("02" + reference)
			a.gets("488")
			result("waiting")
			p.relays("02"+reference+"41 02 0000", inReplyTo)
			p.gets("202")
			result("taken")

			result, reference, _ = deliver()
			p.relays("04" + reference + "01 16")
			p.gets("202")
			result("cause 22")

			result, _, _ = deliver()
			wait(36 * time.Second)
			result("absent")
		}
	})
}
