package sip

import (
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file is the INVITE dialog that has no media, and carries one Info Package (RFC 6086).

// InfoPackage is the name of a package, and the type of its bodies.
type InfoPackage struct{ Name, Type string }

// DialStrings takes from an access trunk the INVITEs that are no calls.
// Its functions are called from the server's goroutines, and do not block.
type DialStrings struct {
	Package InfoPackage
	// Claims tells whether an INVITE without a body of the package's type is none. It is
	// asked only about a user that begins with * or #. An INVITE with such a body never is one.
	Claims func(*Request) bool
	// Accept takes such an INVITE, which it must answer or refuse. Any [Request.TraceAs] comes before it returns.
	Accept func(*Request, *Dialog) DialogOwner
}

// DialogOwner hears of a [Dialog], in order. Its functions do not block.
type DialogOwner struct {
	// Info gets the body of each INFO request of the package.
	Info func(body []byte)
	// Ended is the last, unless the owner ends the dialog first. It gets
	// the body of the peer's BYE, or the status that failed a request of the switch's.
	Ended func(body []byte, status int)
}

// Dialog is such a dialog. Its methods are safe for concurrent use, do not block, and do nothing once it has ended.
type Dialog struct {
	leg   *leg
	pkg   InfoPackage
	owner DialogOwner
	// farewell is the body of the BYE, whoever sends it, and failure the status of the request that ended it.
	farewell []byte
	failure  status
}

// claim returns the request of an INVITE that is no call, or nil.
func (s *Server) claim(m *message, t *trunk) (*Request, error) {
	ds := s.cfg.DialStrings
	if ds == nil || !t.Access {
		return nil, nil
	}
	var own []byte
	if !strings.EqualFold(m.get("Content-Type"), typeSDP) {
		b, _ := m.partsWith(ds.Package.Type) // a call's checks will find any fault
		own = b.own
	}
	if user, _ := subscriber(m.uri); own == nil && strings.IndexAny(user, "*#") != 0 {
		return nil, nil
	}
	r, err := t.requestFrom(m)
	if err != nil {
		return nil, err
	}
	r.Body = own
	if own == nil && !ds.Claims(r) {
		return nil, nil
	}
	return r, nil
}

func (l *leg) carry(pkg InfoPackage) *Dialog {
	d := &Dialog{leg: l, pkg: pkg}
	l.info, l.handle = d, func(e trunks.Event) {
		if _, released := e.(trunks.Released); released && d.owner.Ended != nil {
			d.owner.Ended(d.farewell, int(d.failure))
		}
	}
	return d
}

// offerDialog gives an incoming leg to the owner of such dialogs.
func (l *leg) offerDialog(r *Request) {
	ds := l.server.cfg.DialStrings
	d := l.carry(ds.Package)
	d.owner = ds.Accept(r, d)
	l.call = r.traceAs(0)
	l.respond(statusTrying, content{})
}

// do runs f as the leg's owner, unless the dialog has ended.
func (d *Dialog) do(f func(l *leg)) {
	d.leg.Post(func() {
		if !d.leg.over {
			f(d.leg)
		}
	})
}

// respondWith runs f if the peer's INVITE has had no response.
func (d *Dialog) respondWith(f func(l *leg)) {
	d.do(func(l *leg) {
		if l.key.incoming && l.state == inviting {
			f(l)
		}
	})
}

// Answer accepts the peer's INVITE, and declines its media.
func (d *Dialog) Answer() {
	d.respondWith(func(l *leg) {
		i := l.invitation
		b, _ := i.partsWith(d.pkg.Type) // it has been read before
		c := content{body: body{sdp: l.decline(b.sdp)}}
		d.addPackage(&c.headers)
		l.enter(established)
		l.grantSession(i.message, &c.headers)
		l.respond(statusOK, c)
	})
}

// Refuse fails the peer's INVITE.
func (d *Dialog) Refuse(r Response) {
	d.respondWith(func(l *leg) {
		l.end()
		l.terminate(status(r.Status), l.server.contentOf(r))
	})
}

// Info sends an INFO request of the package. If that fails, the dialog ends.
func (d *Dialog) Info(payload []byte) {
	d.do(func(l *leg) {
		if l.state != established || len(l.pending)+len(l.deferred) >= maxRequests {
			l.fail(tel.TemporaryFailure, "the peer is not ready for an INFO request")
			return
		}
		c := content{body: body{infoType: d.pkg.Type, info: payload}}
		c.headers.add("Info-Package", d.pkg.Name)
		c.headers.add("Content-Disposition", "Info-Package")
		l.whenConfirmed(func() { l.ask(l.dialog, methodInfo, c, d.informed) })
	})
}

func (d *Dialog) informed(_ *transaction, m *message) {
	if m.status.final() && !m.status.success() {
		d.failure = m.status
		d.leg.fail(causeFor(m.status).Value, "the peer has refused or not answered an INFO request")
	}
}

// End ends the dialog, or the attempt at one. A BYE carries the payload, unless that is nil.
func (d *Dialog) End(payload []byte) {
	d.do(func(l *leg) {
		d.owner = DialogOwner{}
		release := func() {
			d.farewell = payload
			l.obey(trunks.Released{Cause: tel.LocalCause(tel.NormalCallClearing)})
		}
		if l.state == established {
			l.whenConfirmed(release) // after any INFO that waits for the ACK too
		} else {
			release()
		}
	})
}

func (d *Dialog) addPackage(headers *draft) {
	headers.add("Allow", allowed)
	headers.add("Recv-Info", d.pkg.Name)
	headers.add("Accept", typeSDP, ", multipart/mixed, ", d.pkg.Type)
}

// takeInfo is RFC 6086 4.2.2. An INFO that names no package passes by the type of its body.
func (d *Dialog) takeInfo(m *message, b body) {
	l := d.leg
	name, _ := cutOutside(m.get("Info-Package"), ';')
	if name != "" && !strings.EqualFold(name, d.pkg.Name) {
		var c content
		c.headers.add("Recv-Info", d.pkg.Name)
		l.reply(m, statusBadInfoPackage, c)
		return
	}
	l.reply(m, statusOK, content{})
	if b.own != nil && d.owner.Info != nil {
		d.owner.Info(b.own)
	}
}

// decline returns the answer that refuses each stream of an offer (RFC 3264 6), or an offer of none that is in use.
func (l *leg) decline(offer []byte) []byte {
	var streams strings.Builder
	for line := range strings.Lines(string(offer)) {
		if words := strings.Fields(line); strings.HasPrefix(line, "m=") && len(words) >= 4 && !slices.ContainsFunc(words[:4], hasControl) {
			streams.WriteString(declined(strings.TrimPrefix(words[0], "m="), words[2], words[3]))
		}
	}
	if streams.Len() == 0 {
		return l.describe(declined("audio", "RTP/AVP", "8"))
	}
	return l.describe(streams.String())
}

// Invite begins a dialog of a package, without blocking. The type of o's body is the package's.
func (s *Server) Invite(o Outgoing, pkg InfoPackage, owner DialogOwner) (*Dialog, error) {
	o.Type = pkg.Type
	t, base, c, err := s.address(o)
	if err != nil {
		return nil, err
	}
	l := t.newLeg(dialogKey{callID: base.callID, callerTag: token()})
	l.call, l.localTag, l.host = o.Call, l.key.callerTag, base.hop.remote.Addr()
	d := l.carry(pkg)
	d.owner = owner
	base.local += ";tag=" + l.localTag
	c.body.sdp = l.decline(nil)
	l.addContact(&c.headers, base.hop.transport)
	d.addPackage(&c.headers)
	if !s.agents.add(&l.agent) {
		return nil, errClosing
	}
	d.do(func(l *leg) {
		l.dialling = &dialling{base: base, content: c, interval: s.cfg.SessionExpires}
		l.dial(false)
	})
	return d, nil
}
