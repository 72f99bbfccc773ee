package gsupproxy

import (
	"bytes"
	"cmp"
	"sync/atomic"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/wire/gsup"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// answerTo returns the result of a request about a short message.
func answerTo(m *gsup.Message) *gsup.Message {
	return (&gsup.Message{Type: m.Type + gsup.Result, IMSI: m.IMSI}).With(gsup.Class, gsup.ClassSMS).With(gsup.Reference, m.Octet(gsup.Reference))
}

// submit takes a phone's message, which osmo-hlr would drop.
func (l *link) submit(m *gsup.Message, raw []byte) {
	p, answer := l.proxy, answerTo(m)
	var session atomic.Uint64
	id := p.cfg.SMS.Submit(sms.Submission{
		Sender: p.sender(l, m.IMSI, m.Address(gsup.Originator).Digits), Access: trunks.Access{IMSI: m.IMSI},
		Centre: m.Address(gsup.Destination), TPDU: m.Value(gsup.TPDU), From: l.source(),
		Began: func(id trace.CallID) {
			session.Store(uint64(id))
			l.trace(id, trace.Received, raw)
		},
	}, func(r sms.Result) {
		if !r.OK() {
			answer.Type = gsup.MOForwardSM + gsup.Error
			answer.With(gsup.RPCause, byte(r.Cause))
		}
		l.send(trace.CallID(session.Load()), answer)
	})
	if id == 0 {
		l.trace(0, trace.Received, raw)
	}
}

// ready takes a phone's word that it can receive again.
func (l *link) ready(m *gsup.Message, raw []byte) {
	l.trace(0, trace.Received, raw)
	l.send(0, answerTo(m))
	if msisdn := l.proxy.msisdnOf(m.IMSI); msisdn != "" {
		l.proxy.cfg.SMS.MemoryAvailable(msisdn)
	}
}

// delivery is a message that an MSC has yet to answer for.
type delivery struct {
	session trace.CallID
	timer   *time.Timer
	done    func(sms.Result)
}

func (d *delivery) finish(r sms.Result) {
	d.timer.Stop()
	d.done(r)
}

func absent(why string) sms.Result { return sms.Result{Absent: true, Reason: why} }

// Deliver implements [sms.Phones].
func (p *Proxy) Deliver(message sms.Delivery, done func(sms.Result)) {
	imsi, l := p.locate(message.To.MSISDN)
	if l == nil || !l.await(imsi, &delivery{session: message.Session, done: done}) {
		done(absent("her MSC is not connected"))
		return
	}
	m := (&gsup.Message{Type: gsup.MTForwardSM, IMSI: imsi}).With(gsup.Class, gsup.ClassSMS).With(gsup.Reference, byte(message.Session)).
		With(gsup.Destination, gsup.IMSIAddress(imsi)...).With(gsup.Originator, gsup.CentreAddress(message.Centre)...).With(gsup.TPDU, message.TPDU...)
	if message.More {
		m.With(gsup.MoreMessages, 1)
	}
	l.send(message.Session, m)
}

// await keeps a delivery under the IMSI, since osmo-msc answers with a reference of its own, and under a
// timer, since it says nothing of an unanswered page. It reports whether the link is up.
func (l *link) await(imsi tel.IMSI, d *delivery) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.deliveries == nil {
		return false
	}
	l.deliveries[imsi] = d // the service has given up any other
	d.timer = time.AfterFunc(l.proxy.cfg.DeliveryTimeout, func() {
		if l.takeDelivery(imsi, d) != nil {
			d.done(absent("her phone did not answer"))
		}
	})
	return true
}

// takeDelivery removes and returns an IMSI's delivery, if it has one, and that is only, unless only is nil.
func (l *link) takeDelivery(imsi tel.IMSI, only *delivery) *delivery {
	l.mu.Lock()
	defer l.mu.Unlock()
	d := l.deliveries[imsi]
	if d != cmp.Or(only, d) {
		return nil
	}
	delete(l.deliveries, imsi)
	return d
}

// delivered takes an MSC's answer, and reports whether that was awaited.
func (l *link) delivered(m *gsup.Message, raw []byte) bool {
	d := l.takeDelivery(m.IMSI, nil)
	if d == nil {
		return false
	}
	l.trace(d.session, trace.Received, raw)
	r := sms.Result{Report: bytes.Clone(m.Value(gsup.TPDU))}
	switch cause := rp.Cause(m.Octet(gsup.RPCause)); {
	case m.Type == gsup.MTForwardSM+gsup.Result:
	case cause == 0:
		r = absent("her MSC does not have her")
	default:
		r.Cause, r.Reason = cause, "her phone refused it with cause "+cause.String()
	}
	d.finish(r)
	return true
}
