package ccf

import (
	"cmp"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// A transfer or a join takes three steps, each by one call's owner:
//
//  1. The party who asks takes a seat at a bridge, and sends a request to her other call, or begins a new call with it.
//  2. In that call she takes a seat too, or may not. It replies, a new call when it has been answered.
//  3. She concludes: her phone leaves or stays, or she gives up the seat.
//
// A party who is released at any time in between leaves her seat, as she would later.

// replyTime is how long a request waits for a call that has ended just as it was asked.
const replyTime = 2 * time.Second

// request is what one call asks of another. It never changes.
type request struct {
	call    *call
	asker   *party // for call's owner only
	service Supplementary
	bridge  *bridge
	// subscriber, or else trunk, is who asks.
	subscriber tel.Digits
	trunk      string
	// stays says that her phone stays in the other call.
	stays bool
}

// invitation takes a request to another call as an event of her leg there.
type invitation struct {
	trunks.Join
	request *request
}

// reply is the other call's.
type reply struct {
	// refusal is zero if she has taken her seat there.
	refusal tel.CauseValue
	call    trace.CallID
	dialled []tel.Number
}

// asking is a request that waits for its reply.
type asking struct {
	request *request
	outcome trunks.Handler
	// seated says that she took her seat for it.
	seated  bool
	timeout inbox.Timer
}

func (r *request) reply(with reply) {
	r.call.Post(func() {
		if a := r.asker.asking; a != nil && a.request == r {
			r.asker.conclude(with)
		}
	})
}

func refuse(outcome trunks.Handler, cause tel.CauseValue) {
	outcome(trunks.Released{Cause: tel.LocalCause(cause)})
}

// transfer is Explicit Call Transfer (TS 23.091), and how a SIP phone builds a multiparty call (TS 24.147 5.3.1.5).
func (p *party) transfer(e trunks.Transfer) {
	if !p.connected() {
		refuse(e.Outcome, tel.NormalUnspecified)
		return
	}
	c, service := p.leg.bcsm.call, ExplicitCallTransfer
	if p.seat != nil && p.seat.near == nil {
		service = Multiparty
	}
	switch {
	case e.With != nil:
		p.invite(e.With, service, false, e.Outcome)
	case e.To.Digits == "" || c.plan.dialsConference(e.To):
		p.moveToMultiparty(e.Outcome)
	case c.plan.dialsEmergency(p.record.Trunk, e.To): // the number that would be located is not the caller's
		refuse(e.Outcome, tel.FacilityRejected)
	default:
		if r := p.ask(service, e.Outcome); r != nil {
			p.dial(r, e.To)
		}
	}
}

// may reports whether p may have her call joined to another by that service.
func (p *party) may(service Supplementary) bool {
	l := p.leg
	switch {
	case !p.entitled(), p.forbidden(service), l.id == temporaryLeg, l.bcsm.call.emergency(l.attempt.Called.Number), p.asking != nil:
		return false
	case service == Multiparty:
		return l.subscriber() != nil && (p.seat == nil || p.inMultiparty())
	}
	return p.seat == nil
}

func (p *party) talking() bool { return p.leg.pic == active && !p.answered.IsZero() }

// msisdn is empty for a party who is no subscriber.
func (p *party) msisdn() tel.Digits {
	if sub := p.leg.subscriber(); sub != nil {
		return sub.MSISDN
	}
	return ""
}

// dialled returns the number that p called, if she made the call.
func (p *party) dialled() []tel.Number {
	if p.record.Direction == Incoming {
		return []tel.Number{p.leg.attempt.Called.Number}
	}
	return nil
}

// ask is the first step. It returns nil if it has refused.
func (p *party) ask(service Supplementary, outcome trunks.Handler) *request {
	c, a := p.leg.bcsm.call, &asking{outcome: outcome, seated: p.seat == nil}
	var refusal tel.CauseValue
	switch {
	case !p.may(service), !p.talking():
		refusal = tel.FacilityRejected
	case a.seated:
		refusal = p.takeSeat(c, service == Multiparty, func(s *seat) tel.CauseValue { return c.sw.bridges.open(s, p.hostOf(service)) })
	}
	if refusal != 0 {
		refuse(outcome, refusal)
		return nil
	}
	a.request = &request{call: c, asker: p, service: service, bridge: p.seat.bridge, subscriber: p.msisdn(), trunk: p.record.Trunk}
	p.asking = a
	return a.request
}

func (p *party) hostOf(service Supplementary) tel.Digits {
	if service == Multiparty {
		return p.msisdn()
	}
	return ""
}

// invite sends a request to another of her calls.
func (p *party) invite(other trunks.Handler, service Supplementary, stays bool, outcome trunks.Handler) {
	if r := p.ask(service, outcome); r != nil {
		r.stays = stays
		p.asking.timeout.Start(r.call, replyTime, func() { p.conclude(reply{refusal: tel.NormalUnspecified}) })
		other(invitation{request: r})
	}
}

// invited is the second step in a call that exists. One that she made can be transferred while it rings.
func (p *party) invited(r *request) {
	if !p.connected() {
		r.reply(reply{refusal: tel.NormalUnspecified})
		return
	}
	c := p.leg.bcsm.call
	ringing := r.service == ExplicitCallTransfer && p.record.Direction == Incoming && !p.record.AlertingTime.IsZero()
	hers := p.msisdn() == r.subscriber && (r.subscriber != "" || p.record.Trunk == r.trunk)
	var refusal tel.CauseValue
	switch {
	case !hers, !p.may(r.service), !p.talking() && !ringing, p.seat != nil && !r.stays:
		refusal = tel.FacilityRejected
	case p.seat == nil:
		refusal = p.takeSeat(c, r.stays, func(s *seat) tel.CauseValue { return c.sw.bridges.join(s, r.bridge) })
	}
	if refusal != 0 {
		r.reply(reply{refusal: refusal})
		return
	}
	p.noteService(c, r.service, r.call.ID)
	r.reply(reply{call: c.ID, dialled: p.dialled()})
	if !r.stays {
		p.releasePhone()
	}
}

// dial begins a call as if p had made it on her trunk, so that it meets her services and her barring.
func (p *party) dial(r *request, to tel.Number) {
	l, setup := p.leg, trunks.Setup{Codec: r.call.codec}
	setup.Called.Number, setup.Calling, setup.Bearer = to, l.attempt.Calling, l.attempt.Bearer
	if p.record.Direction == Outgoing {
		setup.Calling = &tel.CallingPartyNumber{Number: r.call.plan.DialPlan.Normalise(l.attempt.Called.Number), Screening: tel.NetworkProvided}
	}
	from := *r.call.plan.Trunks[r.trunk]
	from.In.Calling = nil // it has been through them
	if sub := l.subscriber(); sub != nil {
		from.Access = true
		setup.Access = trunks.Access{Cell: sub.Location.Cell, ServiceArea: sub.Location.ServiceArea, IMEI: sub.IMEI, IMSI: sub.IMSI}
	}
	_, refusal := r.call.sw.begin(session.Source{Trunk: r.trunk}, to, func(c *call) {
		caller := &party{absent: true, awaited: r}
		refusal := caller.takeSeat(c, false, func(s *seat) tel.CauseValue { return c.sw.bridges.join(s, r.bridge) })
		if refusal != 0 {
			r.reply(reply{refusal: refusal})
			return
		}
		c.originate(caller, &from, setup)
	})
	if refusal != 0 {
		p.conclude(reply{refusal: refusal})
		return
	}
	p.asking.outcome(trunks.Progress{})
}

// standIn completes the leg of a call that p.dial has begun, and reports whether the call may go on.
func (p *party) standIn() bool {
	r := p.awaited
	p.leg.told = toldEarlyMedia // there is no phone to make the ringing tone
	p.noteService(p.leg.bcsm.call, r.service, r.call.ID)
	// One who has ceased to be a subscriber would call with no CSI.
	return r.subscriber == "" || p.msisdn() == r.subscriber
}

// report is the second step in a new call: it takes what her phone would be told.
func (p *party) report(e trunks.Event) {
	r := p.awaited
	switch e := e.(type) {
	case trunks.Restricted, trunks.Answered:
		c := p.leg.bcsm.call
		if _, answered := e.(trunks.Answered); p.forbidden(r.service) {
			c.Post(func() { p.take(trunks.Released{Cause: tel.LocalCause(tel.FacilityRejected)}, BySwitch) })
		} else if answered {
			p.awaited = nil
			r.reply(reply{call: c.ID, dialled: p.dialled()})
		}
	case trunks.Released:
		p.awaited = nil
		r.reply(reply{refusal: cmp.Or(e.Cause.Value, tel.NormalUnspecified)})
	}
}

// conclude is the third step.
func (p *party) conclude(with reply) {
	a := p.stopAsking()
	service, cause := a.request.service, tel.LocalCause(with.refusal)
	if with.refusal != 0 {
		refuse(a.outcome, with.refusal)
		if p.absent {
			p.take(trunks.Released{Cause: cause}, BySwitch)
		} else if a.seated {
			p.leaveSeat(cause)
		}
		return
	}
	a.outcome(trunks.Answered{})
	p.noteService(a.request.call, service, with.call)
	if service == Multiparty {
		p.leg.invoked(service)
		return
	}
	p.leg.invoked(service, slices.Concat(p.dialled(), with.dialled)...)
	p.releasePhone()
}

func (p *party) stopAsking() *asking {
	a := p.asking
	p.asking = nil
	a.timeout.Stop()
	return a
}
