package phones

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// This file is TS 24.341: each message of the relay layer is a MESSAGE of its own.

const (
	typeSMS    = "application/vnd.3gpp.sms"
	featureSMS = "+g.3gpp.smsip"
	// reportTime is how long a phone has to report on an RP-DATA: as long as it would itself wait (TR1M, TS 24.011 10).
	reportTime = 35 * time.Second
)

func (g *Gateway) takeBinary(m *sip.Message) error {
	message, err := rp.Decode(m.Body)
	fault, answerable := errors.AsType[*rp.Error](err)
	switch {
	case err != nil && !answerable:
		return &refusal{statusBadRequest, err.Error()}
	case message.Type == rp.AckFromPhone, message.Type == rp.ErrorFromPhone:
		return g.takeReport(m, message, fault)
	case m.Subscriber == "":
		return errNoSubscriber
	}
	r := &request{gateway: g, message: m, reference: message.Reference}
	switch texts := g.services.Load().sms; {
	case fault != nil:
		g.cfg.Log.Warn("a phone's RP message is refused", zap.String("trunk", m.Trunk), zap.Stringer("host", m.Host), zap.Error(fault))
		r.report(sms.Result{Cause: fault.Cause})
	case message.Type == rp.DataFromPhone:
		s := submissionOf(m.Request, message.TPDU)
		s.Centre, s.Began = message.Destination, r.accept
		texts.Submit(s, r.report)
	case message.Type == rp.MemoryAvailable:
		r.report(sms.Result{})
		texts.MemoryAvailable(m.Subscriber)
	default: // it is the network's to send
		r.report(sms.Result{Cause: rp.MessageTypeNonExistent})
	}
	return nil
}

// request is a phone's RP message that the network reports on.
type request struct {
	gateway   *Gateway
	message   *sip.Message
	reference uint8

	accepted sync.Once
	session  trace.CallID
}

func (r *request) accept(session trace.CallID) {
	r.accepted.Do(func() {
		r.session = session
		r.message.TraceAs(session)
		r.message.Respond(sip.Response{Status: statusAccepted})
	})
}

func (r *request) report(result sms.Result) {
	r.accept(0)
	g, report := r.gateway, rp.Message{Type: rp.AckToPhone, Reference: r.reference, TPDU: result.Report}
	if !result.OK() {
		report.Type, report.Cause = rp.ErrorToPhone, result.Cause
	}
	o, err := g.carrying(report, senderOf(r.message.Request), r.session)
	if err != nil { // the cause matters more than a centre's report that does not fit
		report.TPDU = nil
		o, err = g.carrying(report, senderOf(r.message.Request), r.session)
	}
	o.Headers = append(o.Headers, sip.Header{Name: "In-Reply-To", Value: r.message.Header("Call-ID")})
	undelivered := func(why string) {
		g.cfg.Log.Warn("a phone has not had the report on its short message", zap.Uint64("call", uint64(r.session)), zap.String("reason", why))
	}
	if err == nil {
		_, err = g.send(o, func(status int) {
			if !succeeded(status) {
				undelivered(resultOf(status).Reason)
			}
		})
	}
	if err != nil {
		undelivered(err.Error())
	}
}

// carrying returns the MESSAGE that takes an RP message to a phone.
func (g *Gateway) carrying(m rp.Message, to phone, session trace.CallID) (o sip.Outgoing, err error) {
	o = g.address(to, userOf(tel.International(g.cfg.Address)), session)
	o.Headers = []sip.Header{{Name: "Request-Disposition", Value: "no-fork"}, {Name: "Accept-Contact", Value: "*;" + featureSMS + ";require;explicit"}}
	o.Type = typeSMS
	o.Body, err = m.Encode()
	return o, err
}

// relay is an RP-DATA that waits for the phone's report.
type relay struct {
	to        phone
	reference uint8
	session   trace.CallID
	done      func(sms.Result)
	// The gateway's lock guards the rest, and timer is nil once it is settled.
	callID string
	timer  *time.Timer
}

func (g *Gateway) relay(to phone, d sms.Delivery, done func(sms.Result)) {
	r := &relay{to: to, reference: uint8(g.references.of(to.msisdn).relay.Add(1)), session: d.Session, done: done}
	centre := d.Centre
	if centre.Digits == "" {
		centre = tel.International(g.cfg.Address)
	}
	o, err := g.carrying(rp.Message{Type: rp.DataToPhone, Reference: r.reference, Originator: centre, TPDU: d.TPDU}, to, d.Session)
	if err != nil {
		done(sms.Result{Cause: rp.ProtocolError, Reason: err.Error()})
		return
	}
	// The lock is held until the Call-ID is known, since the report may come at once.
	g.mu.Lock()
	r.callID, err = g.send(o, func(status int) {
		if !succeeded(status) {
			g.settle(r, resultOf(status))
		}
	})
	if err == nil {
		g.relays[to.msisdn], g.byCallID[r.callID] = r, r
		r.timer = time.AfterFunc(reportTime, func() { g.settle(r, sms.Result{Absent: true, Reason: "her phone has sent no RP-ACK"}) })
	}
	g.mu.Unlock()
	if err != nil {
		done(absent(err))
	}
}

// settle ends a relay, unless it has ended.
func (g *Gateway) settle(r *relay, result sms.Result) {
	g.mu.Lock()
	timer := r.timer
	r.timer = nil
	delete(g.byCallID, r.callID)
	if g.relays[r.to.msisdn] == r {
		delete(g.relays, r.to.msisdn)
	}
	g.mu.Unlock()
	if timer != nil {
		timer.Stop()
		r.done(result)
	}
}

func (g *Gateway) abandonRelays() {
	g.mu.Lock()
	all := slices.Collect(maps.Values(g.byCallID))
	g.mu.Unlock()
	for _, r := range all {
		g.settle(r, sms.Result{Absent: true, Reason: "the switch is closing"})
	}
}

// takeReport finds what a report answers by In-Reply-To, which nobody else can guess, or else by its sender.
func (g *Gateway) takeReport(m *sip.Message, report rp.Message, fault *rp.Error) error {
	g.mu.Lock()
	r := cmp.Or(g.byCallID[m.Header("In-Reply-To")], g.relays[m.Subscriber])
	g.mu.Unlock()
	if r == nil || r.reference != report.Reference || r.to.trunk != m.Trunk {
		return &refusal{statusNotAcceptable, "its " + report.Type.String() + " answers no message that waits for one"}
	}
	m.TraceAs(r.session)
	m.Respond(sip.Response{Status: statusAccepted})
	result := sms.Result{Report: report.TPDU}
	switch {
	case report.Type == rp.AckFromPhone: // its only element is optional, so a fault there does not count
	case fault != nil: // TS 24.011 9.3.4
		result = sms.Result{Cause: rp.ProtocolError, Reason: "her phone has sent a faulty RP-ERROR"}
	default:
		result.Cause, result.Reason = cmp.Or(report.Cause, rp.ProtocolError), "her phone has sent RP-ERROR"
	}
	g.settle(r, result)
	return nil
}
