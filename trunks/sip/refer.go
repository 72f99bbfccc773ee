package sip

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file takes a peer's REFER (RFC 3515). The switch carries it out itself, so no other party sees it.

const (
	typeFragment = "message/sipfrag"
	// referralTime is what a NOTIFY says that its subscription has left, in seconds.
	referralTime = "600"
)

// referral is a peer's REFER, until its outcome has been told.
type referral struct {
	*message
	accepted bool
}

// allowed returns the methods that the peer may use in a call.
func (t *trunk) allowed() string {
	if t.Supplementary {
		return allowed + ", " + string(methodRefer)
	}
	return allowed
}

// target is what a Refer-To names: a dialog (RFC 3891 3), a number, or with neither the switch itself.
type target struct {
	number   tel.Number
	replaces string
}

func (m *message) referTo() (target, error) {
	var all []string
	for item := range m.lines("Refer-To") {
		all = append(all, item)
	}
	if len(all) != 1 { // RFC 3515 2.4.2
		return target{}, refusal{statusBadRequest, fmt.Sprintf("it has %d Refer-To headers", len(all))}
	}
	uri, headers, _ := strings.Cut(parseAddress(all[0]).uri, "?")
	parsed := address{uri: uri}.parsed()
	if method := parsed.UriParams.GetOr("method", string(methodInvite)); !strings.EqualFold(method, string(methodInvite)) {
		return target{}, refusal{statusNotImplemented, "it asks for another method than INVITE"}
	}
	for header := range strings.SplitSeq(headers, "&") {
		if name, escaped, _ := strings.Cut(header, "="); strings.EqualFold(name, "Replaces") {
			replaces, err := url.PathUnescape(escaped)
			if err != nil || replaces == "" {
				return target{}, refusal{statusBadRequest, "its Replaces cannot be read"}
			}
			return target{replaces: replaces}, nil
		}
	}
	number, ok := numberIn(parsed)
	if user, _ := subscriber(parsed); !ok && (user != "" || parsed.Host == "") {
		return target{}, refusal{statusNotFound, "its Refer-To has no telephone number"}
	}
	return target{number: number}, nil
}

// referred is RFC 3515 2.4.2.
func (l *leg) referred(m *message) {
	to, err := m.referTo()
	switch {
	case err != nil:
		l.refuse(m, err)
		return
	case l.state != established:
		l.refuse(m, refusal{statusForbidden, "its call has not been answered"})
		return
	case l.referral != nil:
		l.refuse(m, refusal{statusRequestPending, "an earlier one is still being carried out"})
		return
	}
	r := &referral{message: m}
	l.referral = r
	request := trunks.Transfer{To: to.number, Outcome: func(e trunks.Event) {
		l.inbox.Do(func() { l.step(func() { l.report(r, e) }) }) // as Send does, so that it comes before a release
	}}
	if to.replaces == "" {
		l.tell(request)
		return
	}
	l.server.ownerOf(to.replaces, l.trunk.Name, func(other trunks.Handler) {
		l.Post(func() {
			request.With = other
			switch {
			case l.referral != r:
			case other == nil:
				l.referral = nil
				l.refuse(m, refusal{statusForbidden, "it would replace no call of its trunk's"}) // 481 would end this dialog
			default:
				l.tell(request)
			}
		})
	})
}

// ownerOf calls found, from any goroutine, with the handler of the trunk's leg that a Replaces names, or with nil.
func (s *Server) ownerOf(replaces, trunk string, found func(trunks.Handler)) {
	callID, rest := cutOutside(replaces, ';')
	// The peer names the dialog as the other party would see it, and that is the switch.
	m := &message{callID: callID, fromTag: params(rest).get("to-tag"), toTag: params(rest).get("from-tag")}
	a, _ := s.agents.find(m)
	if a == nil || m.fromTag == "" {
		found(nil)
		return
	}
	a.inbox.Post(func() {
		var handle trunks.Handler
		if l, ok := a.role.(*leg); ok && l.trunk.Name == trunk && l.info == nil && l.dialogOf(m) != nil {
			handle = l.handle
		}
		found(handle)
	})
}

// report tells the peer how its REFER fares: by the response if it fails at once, and else by NOTIFY (RFC 3515 2.4.4).
func (l *leg) report(r *referral, event trunks.Event) {
	if l.referral != r {
		return
	}
	failure, failed := event.(trunks.Released)
	code := statusFor(failure.Cause)
	if failure.Cause.Value == tel.FacilityRejected {
		code = statusForbidden
	}
	if failed && !r.accepted {
		l.referral = nil
		l.refuse(r.message, refusal{code, "the call cannot be transferred: cause " + decimal(uint32(failure.Cause.Value))})
		return
	}
	if !r.accepted {
		r.accepted = true
		var c content
		l.addContact(&c.headers, r.source.transport)
		l.reply(r.message, statusAccepted, c)
	}
	switch event.(type) {
	case trunks.Progress:
		l.notify(r, statusTrying)
	case trunks.Answered:
		l.notify(r, statusOK)
	case trunks.Released:
		l.notify(r, code)
	}
}

func (l *leg) notify(r *referral, code status) {
	state := "active;expires=" + referralTime
	if code.final() {
		l.referral, state = nil, "terminated;reason=noresource"
	}
	if len(l.pending)+len(l.deferred) >= maxRequests {
		return
	}
	c := content{body: body{infoType: typeFragment, info: fmt.Appendf(nil, "SIP/2.0 %d %s\r\n", code, cmp.Or(phrases[code], "Failed"))}}
	l.addContact(&c.headers, l.dialog.hop.transport)
	c.headers.add("Event", "refer;id=", decimal(r.cseq))
	c.headers.add("Subscription-State", state)
	l.whenConfirmed(func() { l.ask(l.dialog, methodNotify, c, ignore) })
}

// dropReferral gives a REFER whose call has ended the response that it still lacks.
func (l *leg) dropReferral() {
	if r := l.referral; r != nil && !r.accepted {
		l.reply(r.message, statusRequestTerminated, content{})
	}
	l.referral = nil
}
