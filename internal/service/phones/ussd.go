package phones

import (
	"cmp"
	"errors"
	"strings"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// This file chooses the form that a USSD session takes.

// ussdUser is whom a softphone's USSD goes to and comes from.
const ussdUser = "ussd"

// Reach implements [ussd.Phones].
func (g *Gateway) Reach(msisdn tel.Digits, s *ussd.Session) (ussd.Phone, bool) {
	to, err := g.locate(msisdn)
	switch {
	case err != nil:
		return nil, false
	case g.has(to, featureUSSD):
		d := &dialog{}
		d.init(g, to, s)
		return d, true
	}
	c := &chat{}
	c.init(g, to, s)
	return c, true
}

func (g *Gateway) claims(r *sip.Request) bool {
	s := g.services.Load()
	return s != nil && r.Subscriber != "" && s.ussd.Serves(r.Subscriber, r.User)
}

// dialled takes an INVITE of TS 24.390, or a softphone's call to a string that has a service code.
func (g *Gateway) dialled(r *sip.Request, d *sip.Dialog) sip.DialogOwner {
	if r.Body != nil {
		return g.acceptDialog(r, d)
	}
	g.beginChat(r, r.User, func(err error) {
		if err != nil {
			d.Refuse(g.response(r, err))
			return
		}
		d.Refuse(sip.Response{
			Status: statusUnavailable, Warning: "the answer comes as a message from " + ussdUser,
			Headers: []sip.Header{{Name: "Reason", Value: "Q.850;cause=16"}},
		})
	})
	return sip.DialogOwner{}
}

// ussdPhone is what both forms have. Its state belongs to its inbox.
type ussdPhone struct {
	inbox   inbox.Inbox
	gateway *Gateway
	to      phone
	// session is set before the service's first call is run.
	session *ussd.Session
}

func (p *ussdPhone) init(g *Gateway, to phone, s *ussd.Session) {
	p.gateway, p.to, p.session = g, to, s
	p.inbox.OnPanic = func(fault *inbox.Panic) { // the session's timers end it
		g.cfg.Log.Error("a phone's USSD met an internal error", zap.Error(fault), zap.ByteString("stack", fault.Stack))
	}
}

// begin opens the session of a subscriber's request, whose end is own.
func (p *ussdPhone) begin(r *sip.Request, text string, own ussd.Phone) (err error) {
	request := ussd.Request{MSISDN: r.Subscriber, Text: strings.TrimSpace(text), From: session.Source{Trunk: r.Trunk, Host: r.Host}, Began: r.TraceAs}
	p.session, err = p.gateway.services.Load().ussd.Begin(request, own)
	return refusalOf(err)
}

// refusalOf gives a service's refusal its status.
func refusalOf(err error) error {
	failure, ok := errors.AsType[ussd.Failure](err)
	if !ok {
		return err
	}
	return &refusal{cmp.Or(statusOfFailure[failure], statusServiceUnavailable), failure.Error()}
}

var statusOfFailure = map[ussd.Failure]int{
	ussd.UnknownCode: statusNotFound, ussd.UnknownSubscriber: statusForbidden, ussd.Barred: statusForbidden,
	ussd.TooLong: statusTooLarge, ussd.Busy: statusBusy,
}
