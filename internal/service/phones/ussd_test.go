package phones_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func (l *lab) gsmSCF() mapdialogue.Endpoint {
	return mapdialogue.Endpoint{Stack: l.scp, SSN: mapdialogue.GsmSCF, Log: zap.NewNop()}
}

func ussdArg(text string) gsmmap.USSDArg {
	dcs, octets, _ := alphabet.EncodeUSSD(text) // the tests' are short
	return gsmmap.USSDArg{DCS: dcs, String: octets}
}

func textOf(v gsmmap.Value) (text string) {
	if result, ok := v.(*gsmmap.USSDRes); ok {
		text, _ = alphabet.DecodeUSSD(result.DCS, result.String) // the switch wrote it
	}
	return text
}

// serveMenu has the gsmSCF answer *100# with a question, a notification and the reply. To *100*0# it says nothing.
func (l *lab) serveMenu() {
	serve := func(r *mapdialogue.Request) {
		if arg := ussd.Argument(r); string(arg.String) != string(ussdArg("*100#").String) {
			return
		}
		r.Dialogue.Ask(new(gsmmap.UnstructuredSSRequestArg(ussdArg("1 <or> 2?"))), func(reply gsmmap.Value, err error) {
			if err != nil {
				return
			}
			r.Dialogue.Ask(new(gsmmap.UnstructuredSSNotifyArg(ussdArg("Wait"))), func(gsmmap.Value, error) {
				last := ussdArg("Got " + textOf(reply))
				r.Answer(&gsmmap.USSDRes{DCS: last.DCS, String: last.String})
			})
		})
	}
	_, err := l.gsmSCF().Listen(func() mapdialogue.User { return mapdialogue.User{Serve: serve, Ended: func(error) {}} }, gsmmap.NetworkUnstructuredSS)
	l.must(err)
}

// push has the gsmSCF begin with one operation, and returns what checks its outcome.
func (l *lab) push(to tel.Digits, arg gsmmap.Argument) (expect func(want string)) {
	d := l.gsmSCF().OpenWith(ss7.Address{GlobalTitle: ss7test.SwitchTitle, SSN: ss7.HLR, PointCode: ss7test.SwitchPointCode},
		gsmmap.NetworkUnstructuredSS, gsmmap.References{Destination: new(gsmmap.Address(to))}, 0, mapdialogue.User{Ended: func(error) {}})
	outcomes := make(chan string, 1)
	d.Ask(arg, func(v gsmmap.Value, err error) {
		outcomes <- fmt.Sprintf("%q %v", textOf(v), err)
		d.End()
	})
	return func(want string) {
		l.Helper()
		synctest.Wait()
		got := "waiting"
		if len(outcomes) > 0 {
			got = <-outcomes
		}
		if !strings.Contains(got, want) {
			l.Errorf("the gsmSCF has %s, want %s", got, want)
		}
	}
}

func question(text string) gsmmap.Argument {
	return new(gsmmap.UnstructuredSSRequestArg(ussdArg(text)))
}

func notification(text string) gsmmap.Argument {
	return new(gsmmap.UnstructuredSSNotifyArg(ussdArg(text)))
}

func TestASoftphonesMenuIsTexts(t *testing.T) {
	var c centre
	inLab(t, &c, func(l *lab) {
		l.serveMenu()
		a := l.phone(alice)
		a.text("ussd", "*100#\r\n")
		a.reads("202 MESSAGE", "ussd", "1 <or> 2?")
		a.text("ussd", "*100#") // she begins anew
		a.reads("202 MESSAGE", "ussd", "1 <or> 2?")
		a.request("MESSAGE", "ussd", "<isComposing/>", "Content-Type: application/im-iscomposing+xml")
		a.text("ussd", strings.Repeat("1", 183))
		a.gets("200 413")
		a.text("ussd", secret)
		a.reads("202 MESSAGE", "ussd", "Wait")
		a.reads("MESSAGE", "ussd", "Got "+secret)

		a.text("ussd", secret)
		a.gets("404", "no service has this code")
		a.text("ussd", "*100*0#")
		a.text("ussd", "*100#")
		a.gets("202 486")
		wait(l.node.Config().USSD.Timeout)
		a.reads("MESSAGE", "ussd", "USSD failed: the service did not answer")
		c.has(l)
	})
}

func TestADialledStringIsACallUnlessItHasAServiceCode(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		l.serveMenu()
		a, carrier := l.phone(alice), l.phoneAt("", "127.0.3.1")
		a.request("INVITE", "*100%23", "")
		for _, m := range a.take() { // in any order
			if strings.HasPrefix(string(m), "SIP/2.0 480") {
				a.within(m, "ACK", "")
			} else if m.body() == "1 <or> 2?" {
				a.reply(m, 200)
			}
		}
		wait(time.Second)
		a.text("ussd", "2")
		a.reads("202 MESSAGE", "ussd", "Wait")
		a.reads("MESSAGE", "ussd", "Got 2")
		carrier.gets("")

		a.request("INVITE", "*199%23", "")
		carrier.reply(carrier.gets("INVITE", "INVITE sip:*199%23@"), 404)
		a.gets("100 404")
	})
}

func TestTheNetworkBeginsWithASoftphone(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		b := l.registered(bob, "")
		outcome := l.push(bob, question("Agree?"))
		b.reads("MESSAGE", "ussd", "Agree?")
		outcome("waiting")
		b.text("ussd", "Да")
		b.gets("202")
		outcome(`"Да" <nil>`)

		outcome = l.push(bob, notification("Low balance"))
		b.reads("MESSAGE", "ussd", "Low balance")
		outcome(`"" <nil>`)
		outcome = l.push(bob, notification("Low balance"))
		b.reply(b.gets("MESSAGE"), 480)
		outcome("absentSubscriber")
		b.gets("")
	})
}

const ussdType = "Content-Type: application/vnd.3gpp.ussd+xml"

func saying(text string) string {
	return "<ussd-data><language>en</language><ussd-string>" + text + "</ussd-string></ussd-data>"
}

func (p *phone) invites(document string) {
	p.request("INVITE", "*100%23;phone-context=home", "--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\nm=audio 0 RTP/AVP 97\r\n--b\r\n"+ussdType+"\r\n\r\n"+document+"\r\n--b--\r\n",
		"Content-Type: multipart/mixed;boundary=b", "Recv-Info: g.3gpp.ussd")
}

func (p *phone) informs(dialog message, document string) {
	p.within(dialog, "INFO", document, "Info-Package: g.3gpp.ussd", ussdType)
}

const acknowledgement = "<ussd-data><anyExt><UnstructuredSS-Notify/></anyExt></ussd-data>"

func TestAnIMSPhonesMenuIsADialog(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		l.serveMenu()
		a := l.phone(alice)
		open := func(text string) message {
			a.invites(saying(text))
			ok := a.gets("100 200", "Recv-Info: g.3gpp.ussd", "m=audio 0 ")
			a.within(ok, "ACK", "")
			return ok
		}
		ok := open("*100#")
		a.reply(a.gets("INFO", "Info-Package: g.3gpp.ussd", saying("1 &lt;or&gt; 2?")), 200)
		a.informs(ok, saying("A &amp; B"))
		a.reply(a.gets("200 INFO", "<ussd-string>Wait</ussd-string><anyExt><UnstructuredSS-Notify>"), 200)
		a.informs(ok, acknowledgement)
		a.reply(a.gets("200 BYE", ussdType, saying("Got A &amp; B")), 200)

		ok = open("*100#")
		a.reply(a.gets("INFO"), 200)
		a.within(ok, "BYE", "")
		a.gets("200")

		ok = open("*100#")
		a.reply(a.gets("INFO"), 200)
		a.informs(ok, saying(strings.Repeat("1", 183)))
		a.reply(a.gets("200 BYE", "<error-code>3</error-code>"), 200)

		open("*100*0#")
		wait(l.node.Config().USSD.Timeout)
		a.reply(a.gets("BYE", "<error-code>1</error-code>"), 200)

		for document, status := range map[string]string{saying("*199#"): "404", "<ussd-data/>": "400", "<" + secret + "/>": "400"} {
			a.invites(document)
			a.within(a.gets("100 "+status), "ACK", "")
		}
		stranger := l.phoneAt("4930999", "127.0.1.9")
		stranger.invites(saying("*100#"))
		stranger.gets("100 403")
	})
}

func TestTheNetworkBeginsWithAnIMSPhone(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		for _, p := range []*phone{l.registered(bob, ";+g.3gpp.nw-init-ussi"), l.phoneAt(carol, "127.0.2.3")} {
			for _, row := range []struct {
				arg                    gsmmap.Argument
				marker, reply, outcome string
			}{
				{question("Hi"), "Request", saying("1"), `"1" <nil>`},
				{notification("Hi"), "Notify", acknowledgement, `"" <nil>`},
				{question("Hi"), "Request", "<ussd-data><error-code>4</error-code></ussd-data>", "ussd-Busy"},
				{question("Hi"), "Request", "<ussd-data><error-code>2</error-code></ussd-data>", "unknownAlphabet"},
			} {
				outcome := l.push(tel.Digits(p.number), row.arg)
				invite := p.gets("INVITE", "Recv-Info: g.3gpp.ussd", "<ussd-string>Hi</ussd-string><anyExt><UnstructuredSS-"+row.marker)
				p.reply(invite, 200)
				p.gets("ACK")
				p.informs(invite, row.reply)
				outcome(row.outcome)
				p.reply(p.gets("200 BYE"), 200)
			}
			outcome := l.push(tel.Digits(p.number), question("Hi"))
			p.reply(p.gets("INVITE"), 486)
			p.gets("ACK")
			outcome("ussd-Busy")
		}
	})
}
