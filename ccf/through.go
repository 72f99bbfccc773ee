package ccf

import (
	"slices"

	"github.com/camelswitch/camelswitch/media"
)

// throughConnection is which way audio and keys pass between a leg and its call segment.
type throughConnection uint8

const (
	disconnected throughConnection = iota
	backward                       // early media: the leg is heard, and hears nothing (RFC 5009 4)
	bothway                        // leg 1, and any other once its answer has been let through
)

// connectThrough opens the leg's audio at least that far.
func (l *leg) connectThrough(way throughConnection) {
	if l.through < way {
		l.through, l.bcsm.call.audioChanged = way, true
	}
}

// answeredPath is how a temporary connection is connected once it has answered (TS 23.078 4.6.2.13).
func (r *resource) answeredPath(caller *leg) throughConnection {
	if r.backwardOnly && caller != nil && caller.told != toldAnswer {
		return backward
	}
	return bothway
}

// joined reports whether audio passes between two legs of one BCSM, at least one way.
// The switch's own gsmSRF has each party to itself, so that nobody overhears a PIN.
func (l *leg) joined(other *leg) bool {
	if other == l || l.through == disconnected || other.through == disconnected || other.segment != l.segment {
		return false
	}
	r := l.bcsm.resource(l.segment)
	return r == nil || r.temporary != nil
}

// hears reports whether l's connection is given the audio and keys of the legs that it is joined to.
func (l *leg) hears() bool { return l.through == bothway || l.hearsEarly(false) }

// hearsEarly reports whether l leads to a party who may hear an unanswered caller.
// With supervised, a service on the way there would miss that time.
func (l *leg) hearsEarly(supervised bool) bool {
	switch b := l.bcsm; {
	case l.through == disconnected:
		return false
	case l.id == temporaryLeg && (b.resource(l.segment).answer || l.through == bothway && !supervised):
		return true
	case l.party != nil:
		trunk := b.call.plan.Trunks[l.party.record.Trunk]
		return trunk != nil && trunk.BothwayEarlyMedia
	case l.peer != nil:
		return slices.ContainsFunc(l.peer.others(), func(next *leg) bool { return next.hearsEarly(supervised || b.controlled()) })
	}
	return false
}

// speakers appends the parties that l's connection hears.
func (l *leg) speakers(parties []*party) []*party {
	if !l.hears() {
		return parties
	}
	for _, other := range l.bcsm.legs {
		switch {
		case !l.joined(other):
		case other.party != nil:
			parties = append(parties, other.party)
		case other.peer != nil:
			parties = other.peer.speakers(parties)
		}
	}
	return parties
}

// excludeUnheard shuts the parties whom p must not hear out of her audio.
func (p *party) excludeUnheard() {
	audio := p.path()
	if p.leg == nil || audio == nil {
		return
	}
	heard, unheard := p.leg.speakers(make([]*party, 0, 2)), make([]*media.Endpoint, 0, 2)
	for _, other := range p.leg.bcsm.call.parties {
		if other != p && other.path() != nil && !slices.Contains(heard, other) {
			unheard = append(unheard, other.path())
		}
	}
	audio.Exclude(unheard...)
}
