package sip

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// This file is what a leg does about its peer's requests after the first.

// reply is a response that is sent again if its request is (RFC 3261 17.2.2).
type reply struct {
	cseq   uint32
	method method
	tag    string
	raw    []byte
}

const maxReplies = 4

func (l *leg) reply(m *message, code status, c content) {
	raw := m.response(code, l.localTag, c)
	if m.source.transport == UDP {
		l.replies = append(l.replies[max(0, len(l.replies)-maxReplies+1):], reply{m.cseq, m.method, m.fromTag, raw})
	}
	l.send(raw, m.wayBack(l.trunk))
}

func (l *leg) refuse(m *message, err error) {
	code, c := l.server.explain(m, err)
	l.reply(m, code, c)
}

func (l *leg) take(m *message) {
	d := l.dialogOf(m)
	switch i := l.invitation; {
	case m.uri == nil:
		if m.method == methodInvite && m.status.success() && !l.key.incoming && d == nil && l.trunk.has(m.source.remote.Addr()) {
			l.dismissFork(m)
		}
	case d == nil || !l.heard(m, d):
		if m.method != methodAck {
			l.server.answer(m, l.trunk, statusNoSuchDialog, content{})
		}
	case m.method == methodAck:
		if i != nil && i.state == completed && i.cseq == m.cseq {
			l.takeAck(m)
		}
	case m.method == methodCancel:
		l.takeCancel(m)
	case m.method == methodInvite && i != nil && i.cseq == m.cseq && i.branch == m.branch:
		l.send(i.latest, i.back)
	case m.toTag == "":
		l.invitedAgain(m)
	case !l.repeated(m):
		l.takeRequest(m, d)
	}
}

// dialogOf returns the dialog that m belongs to, or nil.
func (l *leg) dialogOf(m *message) *dialog {
	local, remote := m.toTag, m.fromTag
	if m.uri == nil {
		local, remote = remote, local
	}
	// The ACK of a refusal that was sent without state has another tag, and is no leg's.
	if local != l.localTag && (local != "" || !l.key.incoming) {
		return nil
	}
	candidates := []*dialog{l.dialog}
	if l.dialling != nil {
		candidates = l.dialling.early
	}
	if i := slices.IndexFunc(candidates, func(d *dialog) bool { return d != nil && d.remoteTag == remote }); i >= 0 {
		return candidates[i]
	}
	return nil
}

// heard reports whether a request came from a host that takes part in the dialog.
func (l *leg) heard(m *message, d *dialog) bool {
	host := m.source.remote.Addr()
	return (host == d.hop.remote.Addr() || l.trunk.has(host)) && (l.trunk.Transport != TLS || m.source.transport == TLS)
}

func (l *leg) repeated(m *message) bool {
	for _, r := range l.replies {
		if r.cseq == m.cseq && r.method == m.method && r.tag == m.fromTag {
			l.send(r.raw, m.wayBack(l.trunk))
			return true
		}
	}
	r := l.referral // its response may still be on its way
	return r != nil && !r.accepted && m.method == methodRefer && m.cseq == r.cseq
}

// invitedAgain takes a request that has the first INVITE's Call-ID and From tag, and no To tag.
func (l *leg) invitedAgain(m *message) {
	switch {
	case m.method != methodInvite:
		l.server.answer(m, l.trunk, statusNoSuchDialog, content{})
	case l.state == refused && l.server.agents.follows(m, l.attempt): // a new attempt, which has overtaken the ACK
		l.halt()
		l.server.dispatch(m, false)
	case l.server.agents.follows(m, l.attempt): // RFC 3261 8.2.2.2
		l.server.answer(m, l.trunk, statusLoopDetected, content{})
	}
}

func (l *leg) takeAck(m *message) {
	if l.invitation.offering && !l.over {
		b, _ := m.parts() // an ACK cannot be refused
		l.takeAnswer(b.sdp)
	}
	l.acknowledged()
}

// takeCancel is RFC 3261 9.2.
func (l *leg) takeCancel(m *message) {
	l.send(m.response(statusOK, l.localTag, content{}), m.wayBack(l.trunk))
	if i := l.invitation; i != nil && i.state != completed && i.cseq == m.cseq && i.branch == m.branch {
		l.hungUp(m, body{})
	}
}

// hungUp takes a BYE or CANCEL.
func (l *leg) hungUp(m *message, b body) {
	e := l.releaseIn(m, b, tel.Cause{Value: tel.NormalCallClearing, Location: tel.LocationUser})
	if l.info != nil {
		l.info.farewell = b.own
	}
	l.released(e)
	var c content
	c.headers.addReason(e.Cause.Value)
	switch i := l.invitation; {
	case l.dialling != nil && l.dialling.withdrawal == nil:
		l.withdraw(e)
	case i != nil && i.state == completed && l.state == established:
		l.acknowledged() // the BYE has overtaken the ACK
	default:
		l.terminate(statusRequestTerminated, c)
	}
}

func (l *leg) takeRequest(m *message, d *dialog) {
	if m.cseq <= d.remoteCSeq && d.remoteCSeq != 0 { // RFC 3261 12.2.2
		if m.method != methodInvite || m.cseq < d.remoteCSeq {
			l.reply(m, statusServerError, content{})
		}
		return
	}
	d.remoteCSeq = m.cseq
	b, err := l.vet(m)
	switch {
	case m.method == methodBye:
		l.reply(m, statusOK, content{body: body{isup: l.releaseCompleteISUP(b)}})
		l.hungUp(m, b)
		return
	case l.over:
		l.reply(m, statusNoSuchDialog, content{})
		return
	case err != nil:
		l.refuse(m, err)
		return
	}
	l.locate(m)
	switch m.method {
	case methodInvite:
		l.reinvited(m, b)
	case methodUpdate:
		d.retarget(m, l.trunk)
		l.update(m, b)
		if l.dialling != nil && b.sdp != nil {
			d.early = l.session.peer
		}
	case methodPrack:
		l.prack(m, b)
	case methodInfo:
		l.informed(m, b)
	case methodOptions:
		l.reply(m, statusOK, capabilities(l.trunk.allowed()))
	default:
		l.takeOptional(m, b)
	}
}

// takeOptional takes a request of a method that not every leg allows.
func (l *leg) takeOptional(m *message, b body) {
	switch {
	case m.method == methodRefer && l.trunk.Supplementary && l.info == nil:
		l.referred(m)
	case m.method == methodNotify && l.referring != nil:
		l.notified(m, b)
	default:
		l.reply(m, statusMethodNotAllowed, capabilities(l.trunk.allowed()))
	}
}

// update answers an UPDATE or a PRACK, and any offer in it (RFC 3311 5.2).
func (l *leg) update(m *message, b body) {
	var c content
	if b.sdp != nil {
		if i := l.invitation; i != nil && i.first && !i.described {
			l.retryLater(m)
			return
		}
		var err error
		c.body.sdp, err = l.reoffered(b.sdp)
		if err != nil {
			l.refuse(m, err)
			return
		}
	}
	if m.method == methodUpdate {
		l.addContact(&c.headers, m.source.transport)
		if l.state == established {
			l.grantSession(m, &c.headers)
		}
	}
	l.reply(m, statusOK, c)
}

func (l *leg) retryLater(m *message) {
	var c content
	c.headers.add("Retry-After", strconv.Itoa(rand.IntN(11)))
	l.reply(m, statusServerError, c)
}

// reinvited is RFC 3261 14.2.
func (l *leg) reinvited(m *message, b body) {
	if i := l.invitation; i != nil && i.state == completed && !l.session.offered {
		l.acknowledged() // it has overtaken the ACK
	}
	if l.invitation != nil || l.state != established {
		l.retryLater(m)
		return
	}
	l.invitation = &invitation{message: m, back: m.wayBack(l.trunk)}
	var c content
	var err error
	switch {
	case slices.ContainsFunc(l.pending, func(tx *transaction) bool { return tx.method == methodInvite }):
		err = refusal{statusRequestPending, "it crosses an INVITE of the switch's"}
	case l.info != nil:
		c.body.sdp = l.decline(b.sdp)
	case b.sdp == nil:
		c.body.sdp = l.offer(0)
	default:
		c.body.sdp, err = l.reoffered(b.sdp)
	}
	if err != nil {
		l.respond(l.server.explain(m, err))
		return
	}
	l.dialog.retarget(m, l.trunk)
	l.grantSession(m, &c.headers)
	l.respond(statusOK, c)
}
