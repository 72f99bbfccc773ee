package sip

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// Refer asks the peer for a [trunks.Transfer]: to a number, or with another leg of this
// server's if that is not nil. A switch has no use for it, and a simulated phone has.
func (l *leg) Refer(to tel.Number, with trunks.Leg, outcome trunks.Handler) {
	other, attended := with.(interface{ describeDialog(func(string)) })
	send := func(headers string) {
		l.inbox.Post(func() {
			if l.over || l.state != established || l.referring != nil || attended && headers == "" {
				outcome(trunks.Released{Cause: tel.LocalCause(tel.FacilityRejected)})
			} else {
				l.step(func() { l.refer(l.trunk.numberURI(to, "", l.trunk.domain())+headers, outcome) })
			}
		})
	}
	if attended {
		other.describeDialog(send)
	} else {
		send("")
	}
}

// describeDialog calls done with the headers of a URI that replaces l's dialog, which are empty if it has none (RFC 3891 7.1).
func (l *leg) describeDialog(done func(headers string)) {
	l.inbox.Post(func() {
		d := l.latestDialog()
		if l.over || d == nil {
			done("")
			return
		}
		done("?Replaces=" + url.QueryEscape(d.callID+";to-tag="+d.remoteTag+";from-tag="+l.localTag))
	})
}

func (l *leg) refer(uri string, outcome trunks.Handler) {
	var c content
	l.addContact(&c.headers, l.dialog.hop.transport)
	c.headers.add("Refer-To", "<", uri, ">")
	l.referring = outcome
	l.whenConfirmed(func() {
		l.ask(l.dialog, methodRefer, c, func(_ *transaction, m *message) {
			switch {
			case m.status == statusForbidden:
				l.stopReferring(trunks.Released{Cause: tel.LocalCause(tel.FacilityRejected)})
			case m.status >= statusRedirection:
				l.stopReferring(trunks.Released{Cause: causeFor(m.status)})
			}
		})
	})
}

// notified takes the status line in a NOTIFY (RFC 3515 2.4.5).
func (l *leg) notified(m *message, b body) {
	l.reply(m, statusOK, content{})
	_, rest := cutWord(strings.TrimSpace(string(b.own)))
	word, _ := cutWord(rest)
	n, _ := strconv.Atoi(word)
	switch code := status(n); {
	case code.success():
		l.stopReferring(trunks.Answered{})
	case code.final():
		l.stopReferring(trunks.Released{Cause: causeFor(code)})
	}
}

func (l *leg) stopReferring(e trunks.Event) {
	if outcome := l.referring; outcome != nil {
		l.referring = nil
		outcome(e)
	}
}
