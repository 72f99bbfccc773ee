package ccf

import (
	"slices"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file is a party's side of her seat at a bridge. All of it runs as her call's owner.

// takeSeat gives p a seat unless sit refuses it, and returns why not. With present, her phone takes part.
func (p *party) takeSeat(c *call, present bool, sit func(*seat) tel.CauseValue) tel.CauseValue {
	s := &seat{call: c, party: p, present: present, held: p.held}
	if present {
		s.phone = p.audio()
	}
	s.near, s.far = media.Pipe()
	if refusal := sit(s); refusal != 0 {
		s.closePipe()
		return refusal
	}
	p.seat, c.audioChanged = s, true
	return 0
}

func (p *party) leaveSeat(cause tel.Cause) {
	s := p.seat
	p.seat, s.call.audioChanged = nil, true
	s.call.sw.bridges.leave(s, cause)
	s.closePipe()
}

func (s *seat) closePipe() {
	if s.near != nil {
		s.near.Close()
		s.far.Close()
	}
}

// releasePhone frees p's phone, if it is still there. She stays a party to the call.
func (p *party) releasePhone() {
	if p.line != nil {
		p.line.Send(trunks.Released{Cause: tel.LocalCause(tel.NormalCallClearing)})
	}
	p.stopHoldSound()
	p.disengage()
	p.line, p.absent, p.ringing = nil, true, nil
	p.leg.told = max(p.leg.told, toldEarlyMedia)
	p.leg.bcsm.call.audioChanged = true
}

func (p *party) receiveFromBridge(e trunks.Event) {
	switch e := e.(type) {
	case trunks.Digit:
		p.passKey(e)
	case trunks.Released:
		if p.line != nil {
			p.line.Send(e)
		}
		p.take(e, BySwitch)
	}
}

// passKey gives a key from another call to those who hear p. No gsmSSF sees it, since she has not pressed it.
func (p *party) passKey(e trunks.Digit) {
	for _, other := range p.leg.partiesWithin(nil) {
		if slices.Contains(other.leg.speakers(nil), p) {
			other.send(e)
		}
	}
}

// endServices ends whatever a party who has been released took part in.
func (p *party) endServices(e trunks.Released) {
	if p.awaited != nil {
		p.report(e) // first, so that the asker does not take it for the end of a transferred call
	}
	if p.asking != nil {
		p.stopAsking().outcome(e)
	}
	if p.seat != nil {
		p.leaveSeat(e.Cause)
	}
	p.stopHoldSound()
}
