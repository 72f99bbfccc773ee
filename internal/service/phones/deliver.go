package phones

import (
	"fmt"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/trace"
)

// silent is the protocol identifier of a message that a phone acknowledges and discards (TS 23.040 9.2.3.9).
const silent = 0x40

// Deliver implements [sms.Phones].
func (g *Gateway) Deliver(d sms.Delivery, done func(sms.Result)) {
	to, err := g.locate(d.To.MSISDN)
	if err != nil {
		done(absent(err))
		return
	}
	if g.has(to, featureSMS) {
		g.relay(to, d, done)
		return
	}
	decoded, err := tpdu.Decode(d.TPDU, tpdu.ToPhone)
	if err != nil {
		done(sms.Result{Cause: rp.ProtocolError, Report: tpdu.DeliverReport(tpdu.UnspecifiedError), Reason: err.Error()})
		return
	}
	m, ok := decoded.(*tpdu.Deliver)
	switch {
	case !ok, m.Protocol == silent: // a softphone has no use for a status report
		done(sms.Result{})
	case m.Content.Alphabet() == alphabet.Data:
		done(sms.Result{Cause: rp.ProtocolError, Report: tpdu.DeliverReport(tpdu.AlphabetNotSupported), Reason: "it is data, and her phone takes only text"})
	default:
		g.show(arrival{to: to.msisdn, message: m, octets: d.TPDU, session: d.Session, done: done})
	}
}

// show gives a softphone a text, once it is whole.
func (g *Gateway) show(a arrival) {
	if part, ok := a.message.Content.Part(); ok && part.Total > 1 {
		g.parts.take(a, part)
		return
	}
	g.showAlone(a, "")
}

func (g *Gateway) showAlone(a arrival, label string) {
	text, _ := a.message.Content.Text() // it is no data
	g.showText(a.key(tpdu.Part{}), label+text, a.session, a.done)
}

func (g *Gateway) showText(k textKey, text string, session trace.CallID, done func(sms.Result)) {
	to, err := g.locate(k.to)
	if err != nil {
		done(absent(err))
		return
	}
	from := k.from.Name
	if from == "" {
		from = userOf(g.plan.Load().Trunks[to.trunk].CallingOut.Apply(k.from.Number))
	}
	g.sendText(to, from, text, session, done)
}

func absent(err error) sms.Result { return sms.Result{Absent: true, Reason: err.Error()} }

// resultOf takes a failure for one of the phone, which a later try may not meet, unless it finds fault with the message.
func resultOf(status int) sms.Result {
	const requestTimeout, messageTooLarge, decline, notAcceptableAnywhere = 408, 513, 603, 606
	reason := fmt.Sprintf("her phone has answered %d", status)
	switch status {
	case requestTimeout:
		reason = "her phone has not answered"
	case statusBadRequest, statusTooLarge, statusUnsupportedMedia, statusNotAcceptable, messageTooLarge, decline, notAcceptableAnywhere:
		return sms.Result{Cause: rp.ProtocolError, Reason: reason}
	}
	if succeeded(status) {
		return sms.Result{}
	}
	return sms.Result{Absent: true, Reason: reason}
}
