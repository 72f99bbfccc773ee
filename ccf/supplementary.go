package ccf

import (
	"cmp"
	"fmt"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// maxInvocations bounds those in one record.
const maxInvocations = 32

// Supplementary is a supplementary service whose invocation a gsmSCF can be told of.
type Supplementary string

// The values of Supplementary.
const (
	ExplicitCallTransfer Supplementary = "ect"
	CallDeflection       Supplementary = "cd"
	Multiparty           Supplementary = "mpty"
)

// Invocation says that a subscriber has invoked a supplementary service (TS 23.078 8.4.1.1).
type Invocation struct {
	Service Supplementary
	// Subscriber is the call's copy of her data, and is valid only until the receiver returns.
	Subscriber *tel.Subscriber
	// Numbers are as she dialled them. For a transfer they are those of the calls
	// that she originated, and for a deflection it is where to. A multiparty call has none.
	Numbers []tel.Number
	Call    trace.CallID
}

// subscriber returns the subscriber whose phone is l's connection, or nil.
func (l *leg) subscriber() *tel.Subscriber {
	if l.party != nil && (l.party.record.Direction == Incoming || l.terminal() != nil && l.attempt.callCase == tel.VT) {
		return l.attempt.served
	}
	return nil
}

// invoked tells that the subscriber at l, if there is one, has invoked a service.
func (l *leg) invoked(service Supplementary, numbers ...tel.Number) {
	c, sub := l.bcsm.call, l.subscriber()
	if tell := c.sw.cfg.Invoked; tell != nil && sub != nil {
		tell(Invocation{Service: service, Subscriber: sub, Numbers: numbers, Call: c.ID})
	}
}

// noteService enters in p's record and in the trace that a service has joined her call to another, or to none.
func (p *party) noteService(c *call, service Supplementary, other trace.CallID) {
	if r := &p.record; len(r.Supplementary) < maxInvocations {
		r.Supplementary = append(r.Supplementary, SupplementaryRecord{Service: service, Time: wallClock(), Call: uint64(other)})
	}
	c.Tell(trace.Invoked, func() string {
		text := map[Supplementary]string{ExplicitCallTransfer: "transfer", CallDeflection: "deflection", Multiparty: "multiparty call"}[service]
		if other == 0 {
			return text + " by " + p.record.Trunk
		}
		return fmt.Sprintf("%s by %s, with call %d", text, p.record.Trunk, other)
	})
}

// deflected notes a deflection, unless the gsmSCF has forbidden it.
func (l *leg) deflected(to tel.Number) {
	if l.party != nil && l.attempt.Treatment.Diversion != tel.Reject {
		l.party.noteService(l.bcsm.call, CallDeflection, 0)
		l.invoked(CallDeflection, to)
	}
}

// overruled returns t with each indication that later has in place of its own.
func overruled(t, later tel.Treatment) tel.Treatment {
	return tel.Treatment{
		Conference: cmp.Or(later.Conference, t.Conference), Diversion: cmp.Or(later.Diversion, t.Diversion),
		CallCompletion: cmp.Or(later.CallCompletion, t.CallCompletion), Hold: cmp.Or(later.Hold, t.Hold),
		CallWaiting: cmp.Or(later.CallWaiting, t.CallWaiting), Transfer: cmp.Or(later.Transfer, t.Transfer),
	}
}

// forbidden reports whether a gsmSCF has kept p from using a service in this call (TS 29.078 table A.4).
func (p *party) forbidden(service Supplementary) bool {
	t := p.restricted
	if l := p.leg; p.record.Direction == Outgoing && l.subscriber() != nil {
		t = l.attempt.Treatment
	}
	if service == Multiparty {
		return t.Conference == tel.Reject
	}
	return t.Transfer == tel.Reject
}

// entitled reports whether the switch provides services to p.
func (p *party) entitled() bool {
	from := p.leg.bcsm.call.plan.Trunks[p.record.Trunk]
	return from != nil && (from.Transfers || from.Access && p.leg.subscriber() != nil)
}

// invoke takes an event that asks for a supplementary service, and reports whether e is one.
func (p *party) invoke(e trunks.Event) bool {
	switch e := e.(type) {
	case trunks.Transfer:
		p.transfer(e)
	case trunks.Join:
		p.join(e)
	case invitation:
		p.invited(e.request)
	case trunks.Split:
		if p.connected() && p.inMultiparty() && p.seat.near != nil && p.asking == nil {
			p.leaveSeat(tel.LocalCause(tel.NormalCallClearing))
		}
	case trunks.Hold:
		if p.connected() {
			p.hold(e.Held)
		}
	default:
		return false
	}
	return true
}

// outcomeOf returns the handler that waits for what becomes of e, or nil.
func outcomeOf(e trunks.Event) trunks.Handler {
	switch e := e.(type) {
	case trunks.Transfer:
		return e.Outcome
	case trunks.Join:
		return e.Outcome
	}
	return nil
}

// connected reports whether p's phone is in the call.
func (p *party) connected() bool { return p.leg != nil && !p.absent }
