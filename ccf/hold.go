package ccf

import (
	"slices"

	"github.com/camelswitch/camelswitch/media"
)

// holdSound is what a party who has put her call on hold says to it. It comes through
// a pipe, so that a warning tone or an announcement interrupts it as it would her voice.
type holdSound struct{ near, far *media.Endpoint }

func (p *party) hold(held bool) {
	c := p.leg.bcsm.call
	if held == p.held {
		return
	}
	p.held = held
	if p.seat != nil {
		c.sw.bridges.hold(p.seat, held)
	}
	p.stopHoldSound()
	if held && c.plan.Hold != nil && p.entitled() {
		p.sound, c.audioChanged = &holdSound{}, true
		p.sound.near, p.sound.far = media.Pipe()
		c.Post(func() { p.playHoldSound(c) }) // once the pipe leads somewhere
	}
}

// wouldDisturb reports whether p's sound of hold would drown the talk of others among the parties that she is joined with.
func (p *party) wouldDisturb(members []*party) bool {
	return p.sound != nil && p.seat == nil && (len(members) > 2 || slices.ContainsFunc(members, (*party).inMultiparty))
}

func (p *party) playHoldSound(c *call) {
	if p.sound != nil {
		p.sound.far.Play(c.plan.Hold)
	}
}

func (p *party) stopHoldSound() {
	if s := p.sound; s != nil {
		s.near.Close()
		s.far.Close()
		p.sound, p.leg.bcsm.call.audioChanged = nil, true
	}
}
