package ccf

import (
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

func (p *party) inMultiparty() bool { return p.seat != nil && p.seat.bridge.host != "" }

// join is buildMPTY (TS 23.084).
func (p *party) join(e trunks.Join) {
	if !p.connected() || e.With == nil {
		refuse(e.Outcome, tel.NormalUnspecified)
		return
	}
	p.invite(e.With, Multiparty, true, e.Outcome)
}

// moveToMultiparty takes p's call to the multiparty call in which she is by another leg.
func (p *party) moveToMultiparty(outcome trunks.Handler) {
	c, refusal := p.leg.bcsm.call, tel.FacilityRejected
	if p.may(Multiparty) && p.talking() && p.seat == nil {
		refusal = p.takeSeat(c, false, func(s *seat) tel.CauseValue { return c.sw.bridges.open(s, p.msisdn()) })
	}
	if refusal != 0 {
		refuse(outcome, refusal)
		return
	}
	outcome(trunks.Answered{})
	p.noteService(c, Multiparty, 0)
	p.leg.invoked(Multiparty)
	p.releasePhone()
}

func (p *Plan) dialsConference(n tel.Number) bool {
	return p.Conference != "" && n.Digits == p.Conference
}

// host answers a subscriber's call to the conference number, which is her own leg to her multiparty call.
func (b *bcsm) host() {
	caller := b.leg(camel.Leg1)
	p := caller.party
	s := &seat{call: b.call, party: p, present: true, phone: p.audio()}
	if refusal := b.call.sw.bridges.open(s, p.msisdn()); refusal != 0 {
		b.releaseAll(tel.LocalCause(refusal))
		return
	}
	p.seat = s
	b.answerAlone()
}
