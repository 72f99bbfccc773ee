package sip

import (
	"crypto/md5"
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// digestOf is RFC 2617 3.2.2.1.
func digestOf(user, realm, password, method, uri, nonce string) string {
	h := func(s string) string { return fmt.Sprintf("%x", md5.Sum([]byte(s))) }
	return h(h(user+":"+realm+":"+password) + ":" + nonce + ":" + h(method+":"+uri))
}

func (d *peerDialog) proof(challenge text, method, user, password string) string {
	nonce := regexp.MustCompile(`nonce="([^"]*)"`).FindStringSubmatch(string(challenge))[1]
	return fmt.Sprintf(`Authorization: Digest username="%s", realm="camelswitch", nonce="%s", uri="%s", response="%s"`,
		user, nonce, d.uri, digestOf(user, "camelswitch", password, method, d.uri, nonce))
}

func TestThePeerMustProveItsPassword(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Challenge = &Account{"pbx", "secret"} }), func(l *lab) {
		d := l.dialog("sip:1@h")
		d.request("INVITE", audioSDP)
		challenge := d.gets("401")
		d.request("INVITE", audioSDP, d.proof(challenge, "INVITE", "pbx", "guess"))
		d.request("INVITE", audioSDP, d.proof(challenge, "INVITE", "other", "secret"))
		d.gets("403 403")
		proof := d.proof(challenge, "INVITE", "pbx", "secret")
		l.dialog("sip:1@h").request("INVITE", audioSDP, proof) // overheard, for another call
		l.gets("401")
		wait(nonceLife + time.Second)
		d.request("INVITE", audioSDP, proof)
		d.request("INVITE", audioSDP, d.proof(d.has(d.gets("401"), "stale=true"), "INVITE", "pbx", "secret"))
		d.gets("100")
		l.arrived()
	})
}

func TestTheSwitchRegistersAndProvesItsPassword(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Credentials, c.Register = &Account{"lab", "secret"}, time.Hour }), func(l *lab) {
		const challenge = `Digest realm="far", nonce="n"`
		l.reply(l.has(l.gets("REGISTER"), "To: <sip:lab@127.0.0.2:5060>", "Expires: 3600"), "401", "WWW-Authenticate: "+challenge)
		register := l.has(l.gets("REGISTER"), digestOf("lab", "far", "secret", "REGISTER", "sip:127.0.0.2:5060", "n"), "!secret")
		l.reply(register, "200", "Contact: <sip:other@h>;expires=10, <sip:lab@127.0.0.1:5060>;expires=600")

		p, invite := l.dialling()
		l.reply(invite, "407", "Proxy-Authenticate: "+challenge)
		invite = l.has(l.gets("ACK INVITE"), "Proxy-Authorization: ", digestOf("lab", "far", "secret", "INVITE", "sip:+49301234@127.0.0.2:5060;user=phone", "n"))
		l.reply(invite, "407", "Proxy-Authenticate: "+challenge)
		l.gets("ACK")
		p.told("Released 21")

		l.dialog("sip:lab@127.0.0.1").request("INVITE", "To: <sip:+49405678@far>")
		if l.gets("100"); l.arrived().setup.Called.Digits != "49405678" {
			t.Error("a call to the contact is not for the number in To")
		}
		wait(5 * time.Minute)
		l.reply(l.gets("REGISTER"), "403")
		l.dial(trunks.Setup{}).told("Released 38")
	})
}

// oneSubscriber is a registrar who knows 49171.
type oneSubscriber struct{ trunks.Registration }

func (*oneSubscriber) Account(user tel.Digits) (msisdn tel.Digits, password string) {
	if user == "49171" || user == "00101" {
		return "49171", "secret"
	}
	return "", ""
}

func (s *oneSubscriber) Register(r trunks.Registration, done func(tel.CauseValue)) {
	s.Registration = r
	done(0)
}

func TestAPhoneRegistersAndIsCalledWhereItIs(t *testing.T) {
	registrar := &oneSubscriber{}
	inLab(t, func(c *Config) {
		c.Trunks, c.Registrar = []TrunkConfig{{Name: "peer", Peer: "127.0.0.0/24", Access: true}}, registrar
	}, func(l *lab) {
		d := l.dialog("sip:switch")
		d.request("REGISTER", "To: <sip:49999@h>")
		d.gets("404")
		d.to = "<sip:0171@h>"
		d.request("REGISTER")
		proof := d.proof(d.gets("401"), "REGISTER", "0171", "secret")
		d.request("REGISTER", proof, `Contact: <sip:me@127.0.9.9>;expires=7200;+sip.instance="<urn:gsma:imei:35209900-176148-0>"`)
		d.has(d.gets("200"), "Contact: <sip:me@127.0.9.9>;expires=3600")
		if r := registrar.Registration; r.User != "49171" || r.Expires != time.Hour || r.Access.IMEI != "352099001761480" {
			t.Errorf("registered %+v", r)
		}
		l.dial(trunks.Setup{Contact: registrar.Contact})
		l.reply(l.has(l.gets("INVITE"), "INVITE sip:me@127.0.9.9 "), "100")
		l.dial(trunks.Setup{}).told("Released 20")

		d.request("REGISTER", proof, "Contact: *", "Expires: 0")
		if d.gets("200"); registrar.Expires != 0 {
			t.Error("it is still registered")
		}
	})
}

func TestHoweverAPhoneNamesASubscriberItMustProveHerPassword(t *testing.T) {
	inLab(t, func(c *Config) {
		c.Registrar = &oneSubscriber{}
		c.Trunks[0] = TrunkConfig{Peer: peerAt, Access: true, SubscribersOnly: true, CallingIn: tel.Rewrites{{From: "7", To: "+4917"}}}
	}, func(l *lab) {
		for user, want := range map[string]string{"+49171": "+49171", "0171": "0171", "00101": "+49171", "71": "71", "anonymous": "+49171"} {
			d := l.dialog("sip:1@h")
			d.from = "<sip:" + user + "@h>;tag=1"
			const contact = "Contact: <sip:+49171@127.0.0.2>"
			d.request("INVITE", contact)
			proof := d.proof(d.gets("401"), "INVITE", user, "secret")
			d.request("INVITE", contact, proof)
			d.gets("100")
			if caller := l.arrived().setup.Calling; caller.String() != want || shown(caller) == (user == "anonymous") {
				t.Errorf("%s calls as %+v", user, caller)
			}
			d.uri, d.from = "sip:2@h", d.from+"2"
			d.request("INVITE", contact, proof) // it was for another number
			d.gets("401")
		}
		l.dialog("sip:1@h").request("INVITE", "From: <sip:+49999@h>;tag=1")
		l.gets("403")
	})
}

// RFC 3261 10.2.8.
func TestARegistrationThatIsTooBriefIsMadeLonger(t *testing.T) {
	inLab(t, withTrunk(func(c *TrunkConfig) { c.Credentials, c.Register = &Account{"lab", "secret"}, time.Minute }), func(l *lab) {
		l.reply(l.gets("REGISTER"), "423", "Min-Expires: 3600")
		wait(t1)
		l.reply(l.has(l.gets("REGISTER"), "Expires: 3600"), "200")
		l.dialling()
	})
}
