package sip

import (
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// lastRegistration is a registrar that knows 49171, with a password unless that is empty.
type lastRegistration struct {
	password string
	last     trunks.Registration
}

func (o *lastRegistration) Account(user tel.Digits) (tel.Digits, string) {
	if user == "49171" {
		return user, o.password
	}
	return "", ""
}

func (o *lastRegistration) Register(r trunks.Registration, done func(tel.CauseValue)) {
	o.last = r
	done(0)
}

// mailbox collects a server's messages.
type mailbox struct {
	mu  sync.Mutex
	all []*Message
}

func (b *mailbox) on(registrar *lastRegistration) func(*Config) {
	return func(c *Config) {
		c.Trunks[0].Trusted, c.Trunks[0].Access, c.Registrar = false, true, registrar
		c.Messages = func(m *Message) {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.all = append(b.all, m)
		}
	}
}

func (b *mailbox) has(t *testing.T, n int) []*Message {
	t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	all := b.all
	b.all = nil
	if len(all) != n {
		t.Fatalf("%d messages were taken, want %d", len(all), n)
	}
	return all
}

const plainText = "Content-Type: text/plain"

func TestWithoutATakerAMessageIsNotAllowed(t *testing.T) {
	inLab(t, nil, func(l *lab) {
		l.dialog("sip:1@h").request("MESSAGE", plainText, "\nhello")
		l.has(l.gets("405"), "!MESSAGE\nAccept")
	})
}

func TestAMessageIsTakenOnceHoweverOftenItComes(t *testing.T) {
	var box mailbox
	inLab(t, box.on(&lastRegistration{password: "secret"}), func(l *lab) {
		d := l.dialog("sip:%2A1@h")
		d.request("MESSAGE", plainText, "\nhello")
		challenge := d.gets("401")
		d.request("MESSAGE", plainText, "\nhello", d.proof(challenge, "MESSAGE", "49171", "guess"))
		d.gets("403")
		box.has(l.t, 0)

		proof := d.proof(challenge, "MESSAGE", "49171", "secret")
		sent := d.request("MESSAGE", plainText, "\nhello", proof)
		l.send(sent)
		l.gets("")
		m := box.has(l.t, 1)[0]
		if m.Subscriber != "49171" || m.User != "*1" || string(m.Body) != "hello" || m.Header("content-type") != "text/plain" {
			t.Errorf("the message is %+v", m.Request)
		}
		m.Respond(Response{Status: 403, Warning: "a \"b\"\r\nVia: c"})
		m.Respond(Response{Status: 200})
		synctest.Wait()
		first := l.has(l.gets("403"), `Warning: 399 127.0.0.1 "a \"b\"  Via: c"`+"\n")

		wait(nonceLife - time.Second)
		l.send(sent)
		if again := l.gets("403"); again != first {
			t.Errorf("a copy got\n%s", again)
		}
		l.send(text(strings.Replace(string(sent), "z9hG4bK", "z9hG4bKother", 1)))
		l.has(l.gets("403"), "z9hG4bKother")
		box.has(l.t, 0)

		d.request("MESSAGE", plainText, "\nhello", proof) // the same words again, in the same Call-ID
		box.has(l.t, 1)
		wait(2 * nonceLife)
		l.send(sent)
		l.has(l.gets("401"), "stale=true")
	})
}

func TestMessagesThatWaitAreLimitedForEachHost(t *testing.T) {
	var box mailbox
	inLab(t, func(c *Config) { box.on(&lastRegistration{})(c); asNetwork(c) }, func(l *lab) {
		for range 4 {
			l.flood(1024, "MESSAGE", "sip:1@h")
		}
		waiting := box.has(l.t, 4096)
		refused := l.dialog("sip:1@h").request("MESSAGE")
		l.gets("503")
		l.listen(l.t, otherAt).dialog("sip:1@h").request("MESSAGE")
		box.has(l.t, 1)

		waiting[0].Respond(Response{Status: 202})
		l.send(refused)
		l.dialog("sip:1@h").request("MESSAGE")
		l.gets("202 503")
		box.has(l.t, 1)
	})
}

func TestSendingAMessage(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Credentials = &Account{"lab", "secret"} }), func(l *lab) {
		statuses := make(chan int, 2)
		o := Outgoing{Trunk: "peer", To: tel.International("49171"), From: "My <Bank>", Type: "text/plain", Body: []byte("hello")}
		callID, err := l.server.Send(o, func(status int) { statuses <- status })
		must(t, err)
		synctest.Wait()
		m := l.has(l.gets("MESSAGE"), "MESSAGE sip:+49171@127.0.0.2:5060;", "From: <sip:My%20%3CBank%3E@127.0.0.1>;tag=", callID, "\n\nhello", "!Contact")
		l.reply(m, "401", `WWW-Authenticate: Digest realm="far", nonce="n"`)
		l.reply(l.has(l.gets("MESSAGE"), "Authorization: "), "486")
		_, err = l.server.Send(o, func(status int) { statuses <- status })
		must(t, err)
		if refused, silent := <-statuses, <-statuses; refused != 486 || silent != 408 || len(l.take()) != 11 {
			t.Errorf("the statuses are %d and %d", refused, silent)
		}
		o.Trunk = "none"
		if _, err := l.server.Send(o, nil); err == nil {
			t.Error("it was sent on no trunk")
		}
	})
}

func TestARegistrationTellsThePhonesFeatures(t *testing.T) {
	var box mailbox
	registrar := &lastRegistration{}
	inLab(t, box.on(registrar), func(l *lab) {
		l.dialog("sip:49171@h").request("REGISTER", `Contact: <sip:a@h;+uri>;+sip.instance="<a;+b>";+G.3gpp.smsip;audio;+x="TRUE";+y="FALSE"`)
		l.gets("200")
		if got := registrar.last.Features; got != "+g.3gpp.smsip +x" {
			t.Errorf("the features are %q", got)
		}
	})
}
