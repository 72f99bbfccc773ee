package ccf

import (
	"fmt"
	"slices"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// joinAudio makes the audio follow the call model: a party hears another if
// through-connected legs and shared call segments lead from that one to her.
func (c *call) joinAudio() {
	for _, p := range c.parties {
		p.excludeUnheard() // first, so that no packet slips through a new group
	}
	var joined []*party
	for _, p := range c.parties {
		if p.leg == nil || slices.Contains(joined, p) {
			continue
		}
		first := len(joined)
		joined = p.leg.partiesWithin(append(joined, p))
		endpoints := make([]*media.Endpoint, 0, 2)
		members := joined[first:]
		for _, member := range members {
			if !member.wouldDisturb(members) {
				endpoints = append(endpoints, member.path())
			}
		}
		media.Connect(endpoints...)
	}
	c.ringBack()
}

// ringBack plays the ringing tone to the callers who need it.
func (c *call) ringBack() {
	var waiting []*party
	for _, b := range c.bcsms {
		if caller := b.leg(camel.Leg1); caller != nil && caller.needsRingingTone() {
			waiting = caller.partiesBeyond(waiting)
		}
	}
	for _, p := range c.parties {
		switch wanted := slices.Contains(waiting, p); {
		case wanted && p.ringing == nil && p.absent:
			p.ringing = p.path().Play(media.Ringing)
		case wanted && p.ringing == nil:
			p.ringing = p.play(media.Ringing)
		case !wanted && p.ringing != nil:
			p.ringing.Stop()
			p.ringing = nil
		}
	}
}

// needsRingingTone reports whether that is all there is to hear for a caller whose
// phone will not make it, because it has been answered or given audio.
func (l *leg) needsRingingTone() bool {
	ringing, heard := false, l.bcsm.resource(l.segment) != nil
	for _, other := range l.bcsm.legs {
		if other != l && other.segment == l.segment {
			ringing, heard = ringing || other.pic == alerting, heard || other.through != disconnected || other.pic == active
		}
	}
	return ringing && !heard && l.told != toldNothing
}

// partiesWithin appends the parties that are joined to l through its call segment.
func (l *leg) partiesWithin(parties []*party) []*party {
	for _, other := range l.bcsm.legs {
		if l.joined(other) {
			parties = other.partiesBeyond(parties)
		}
	}
	return parties
}

// partiesBeyond appends the parties at the far end of l's connection.
func (l *leg) partiesBeyond(parties []*party) []*party {
	switch {
	case l.party != nil:
		return append(parties, l.party)
	case l.peer != nil:
		return l.peer.partiesWithin(parties)
	}
	return parties
}

// path returns what stands for p among her call's audio, or nil.
func (p *party) path() *media.Endpoint {
	switch {
	case p.seat != nil:
		return p.seat.near
	case p.sound != nil:
		return p.sound.near
	}
	return p.audio()
}

// ear returns the audio of the phone that p is listening to, or nil. What a
// service plays to a subscriber who has transferred her call is heard by nobody.
func (p *party) ear() *media.Endpoint {
	if p.inMultiparty() && (p.absent || p.held) {
		return p.seat.call.sw.bridges.hostPhone(p.seat.bridge)
	}
	return p.audio()
}

// audio returns that of p's trunk, or nil.
func (p *party) audio() *media.Endpoint {
	if p.line == nil {
		return nil
	}
	return p.line.Audio()
}

func (l *leg) playTone(t ssf.PlayTone) {
	c := l.bcsm.call
	l.openEarlyMedia()
	bursts := media.Bursts{
		Frequency:     ssf.ToneFrequency,
		Bursts:        t.Burst.NumberOfBursts,
		BurstInterval: t.Burst.BurstInterval.Duration(),
		Tones:         t.Burst.NumberOfTonesInBurst,
		ToneDuration:  t.Burst.ToneDuration.Duration(),
		ToneInterval:  t.Burst.ToneInterval.Duration(),
	}
	for _, p := range l.partiesBeyond(nil) {
		c.Tell(trace.Tone, func() string {
			return fmt.Sprintf("tone to %s: %d x %d at %d Hz", p.record.Trunk, bursts.Bursts, bursts.Tones, ssf.ToneFrequency)
		})
		if tone := p.play(bursts); tone != nil && t.Limit > 0 {
			p.toneLimit.Start(c, t.Limit, tone.Stop)
		}
	}
}

// play replaces whatever is being played to p. It returns nil for a party with no audio.
func (p *party) play(source media.Source) *media.Playback {
	p.toneLimit.Stop()
	if audio := p.ear(); audio != nil {
		return audio.Play(source)
	}
	return nil
}

// listen looks for keys in the audio of l's parties, and opens the audio of a caller who is still dialling.
func (l *leg) listen() {
	if called := l.bcsm.leg(camel.Leg2); l.bcsm.attempt.callCase == tel.TO && called != nil && called.pic == unrouted && !l.bcsm.call.overlap {
		l.openEarlyMedia()
	}
	l.listening = true
	l.detectKeys()
	dialled := l.dialled
	l.dialled = nil
	for _, key := range dialled {
		l.digit(trunks.Digit{Key: key, Carried: trunks.Address})
	}
}

func (l *leg) detectKeys() {
	for _, p := range l.partiesBeyond(nil) {
		if audio := p.audio(); audio != nil {
			audio.DetectInBand()
		}
	}
}
