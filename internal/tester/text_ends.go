package tester

import (
	"context"
	"slices"
	"sync"
	"time"

	engine "github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// textEnds is the terminals of texts: the centre, and the phones that they are delivered to.
type textEnds struct {
	sw *testSwitch
	// receiving has the subscribers for whom a text is on its way. A centre sends each one at a time.
	receiving sync.Map
}

func newTextEnds(s *testSwitch, _ accessOptions, opts *node.Options) (terminals, error) {
	t := &textEnds{sw: s}
	opts.SMSCentre, opts.SMSPhones = t, t
	return t, nil
}

func (*textEnds) open(node.Options) error { return nil }

func (*textEnds) close() error { return nil }

func (t *textEnds) idle() bool { return t.sw.node.SMS.Counts().Active == 0 }

func (t *textEnds) inProgress(context.Context) []trace.CallID {
	return t.sw.node.SMS.Newest(scenario.MaxNames + 1)
}

// Forward implements [sms.Centre], with the failures that a centre over MAP would lead to (TS 23.040 11.3).
func (t *textEnds) Forward(f sms.Forwarded, done func(sms.Receipt)) {
	got := addresses{from: tpdu.Address{Number: f.Originator}, centre: f.Centre}
	unit, _ := tpdu.Decode(f.TPDU, tpdu.FromPhone) // the switch has read it
	if submit, ok := unit.(*tpdu.Submit); ok {
		got.to = submit.Destination.Number
	}
	t.receive(f.Session, got, func(r sms.Result) {
		if r.Absent {
			done(sms.Receipt{Result: sms.Result{Cause: rp.NetworkOutOfOrder, Reason: "the centre did not answer"}, Failure: capsms.SystemFailure})
			return
		}
		done(sms.Receipt{Result: r, Failure: capsms.SMDeliveryFailure})
	})
}

// Deliver implements [sms.Phones].
func (t *textEnds) Deliver(d sms.Delivery, done func(sms.Result)) {
	got := addresses{to: tel.International(d.To.MSISDN), centre: d.Centre}
	unit, _ := tpdu.Decode(d.TPDU, tpdu.ToPhone) // the switch has read it
	if deliver, ok := unit.(*tpdu.Deliver); ok {
		got.from = deliver.Originator
	}
	t.receive(d.Session, got, done)
}

// receive does with a text what its step says.
func (t *textEnds) receive(id trace.CallID, got addresses, done func(sms.Result)) {
	own, known := sessionOf[*text](t.sw, id)
	if !known { // no scenario has sent it
		done(sms.Result{Absent: true})
		return
	}
	result, what := sms.Result{}, "takes it"
	switch r := own.reception; r.Kind {
	case scenario.Takes:
	case scenario.Refuses:
		result, what = sms.Result{Cause: r.Cause}, "refuses it with cause "+r.Cause.String()
	case scenario.StaysSilent:
		result, what = sms.Result{Absent: true}, "has stayed silent"
	case scenario.IsAbsent:
		result, what = sms.Result{Absent: true}, "is absent"
	}
	answer := func() {
		own.seen.addAction(id, string(own.farEnd), what)
		done(result)
	}
	own.got = got
	if own.after > 0 {
		own.answer = time.AfterFunc(own.after, answer)
	}
	close(own.arrived)
	if own.after == 0 {
		answer()
	}
}

// noteRecord tells of a report that was lost on the link. One that the SCP has ended the dialogue before is not.
func (t *textEnds) noteRecord(record engine.Record) {
	r, isText := record.(*sms.Record)
	if !isText || !r.CAMEL.Undelivered {
		return
	}
	id := record.Summary().ID
	endsIt := func(e trace.Event) bool {
		return e.Call == id && e.Kind == trace.TCAP && e.Direction == trace.Received && tcap.DecodeHeader(e.Bytes).Type != tcap.Continue
	}
	own, known := sessionOf[*text](t.sw, id)
	if known && own.seen.holds(func() bool { return own.seen.eventLog != nil && !slices.ContainsFunc(own.seen.events, endsIt) }) {
		own.seen.addMishap(mishap{id, reportsUndelivered})
	}
}
