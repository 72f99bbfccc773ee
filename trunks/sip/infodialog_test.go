package sip

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

var testPackage = InfoPackage{Name: "menu", Type: "application/menu"}

// menus owns a lab's dialogs, and claims the string *1#.
type menus struct {
	mu     sync.Mutex
	dialog *Dialog
	events []string
}

func (o *menus) note(words ...any) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.events = append(o.events, fmt.Sprintf("%s %q", words[0], words[1:]))
}

func (o *menus) owner() DialogOwner {
	return DialogOwner{
		Info:  func(body []byte) { o.note("info", body) },
		Ended: func(body []byte, status int) { o.note("ended", body, fmt.Sprint(status)) },
	}
}

func (o *menus) configure(c *Config) {
	c.Trunks[0].Trusted, c.Trunks[0].Access, c.Registrar = false, true, &lastRegistration{}
	c.DialStrings = &DialStrings{
		Package: testPackage,
		Claims:  func(r *Request) bool { return r.User == "*1#" },
		Accept: func(r *Request, d *Dialog) DialogOwner {
			o.dialog = d
			o.note("invited", string(r.Subscriber), r.User, r.Body)
			return o.owner()
		},
	}
}

func (o *menus) heard(t *testing.T, want ...string) {
	t.Helper()
	synctest.Wait()
	if !slices.Equal(o.events, want) {
		t.Errorf("the owner heard %s, want %s", o.events, want)
	}
	o.events = nil
}

const menuType = "Content-Type: application/menu"

func TestADialogCarriesItsPackageAndNoMedia(t *testing.T) {
	var o menus
	inLab(t, o.configure, func(l *lab) {
		d := l.dialog("sip:*2%23;phone-context=h@h;user=dialstring")
		d.request("INVITE", multipartOf("Content-Type: application/sdp\r\n\r\nv=0\r\nm=audio 0 RTP/AVP 97 96\r\nm=video 5 RTP/AVP 31\r\n", menuType+"\r\n\r\nfirst")...)
		o.heard(l.t, `invited ["49171" "*2#" "first"]`)
		o.dialog.Answer()
		o.dialog.Info([]byte("question"))
		synctest.Wait()
		l.has(d.gets("100 200"), "Recv-Info: menu\n", "m=audio 0 RTP/AVP 97\nm=video 0 RTP/AVP 31\n")
		if l.pool.InUse() != 0 {
			t.Error("it has an RTP port")
		}
		d.request("ACK")
		l.reply(l.has(l.gets("INFO"), "Info-Package: menu\n", "Content-Disposition: Info-Package\n", "\n\nquestion"), "200")

		l.send(d.request("INFO", "Info-Package: menu", menuType, "\nreply"))
		d.request("INFO", "Info-Package: other", menuType, "\nreply")
		l.has(d.gets("200 200 469"), "Recv-Info: menu\n")
		o.heard(l.t, `info ["reply"]`)

		d.request("INVITE", audioSDP)
		l.has(d.gets("200"), "m=audio 0 ")
		d.request("ACK")
		o.dialog.End([]byte("last"))
		synctest.Wait()
		l.reply(l.has(l.gets("BYE"), menuType, "\n\nlast"), "200")
		o.heard(l.t)
	})
}

func TestOnlyAClaimedStringIsNoCall(t *testing.T) {
	var o menus
	inLab(t, o.configure, func(l *lab) {
		l.dialog("sip:*2%23@h").request("INVITE", audioSDP)
		l.gets("100")
		if called := l.arrived().setup.Called.Digits; called != "*2#" {
			t.Errorf("the call is to %s", called)
		}
		d := l.dialog("sip:*1#@h")
		d.request("INVITE", audioSDP)
		o.heard(l.t, `invited ["49171" "*1#" ""]`)
		o.dialog.Refuse(Response{Status: 480, Warning: "why"})
		synctest.Wait()
		l.has(d.gets("100 480"), `"why"`)
	})
}

func TestADialogThatTheSwitchBegins(t *testing.T) {
	var o menus
	inLab(t, o.configure, func(l *lab) {
		invite := func() (*Dialog, text) {
			d, err := l.server.Invite(Outgoing{Trunk: "peer", To: tel.International("49171"), From: "menu", Body: []byte("first")}, testPackage, o.owner())
			must(l.t, err)
			synctest.Wait()
			return d, l.has(l.gets("INVITE"), "Recv-Info: menu\n", "m=audio 0 ", menuType+"\n\nfirst\n")
		}
		_, m := invite()
		l.reply(m, "486")
		l.gets("ACK")
		o.heard(l.t, `ended ["" "486"]`)

		d, m := invite()
		l.reply(m, "200", "v=0\nm=audio 0 RTP/AVP 8\n")
		l.gets("ACK")
		d.Info([]byte("second"))
		synctest.Wait()
		l.reply(l.gets("INFO"), "481")
		l.reply(l.gets("BYE"), "481")
		o.heard(l.t, `ended ["" "481"]`)

		d, m = invite()
		l.reply(m, "180")
		d.End([]byte("last"))
		synctest.Wait()
		l.has(l.gets("CANCEL"), "!last")
		o.heard(l.t)
	})
}
