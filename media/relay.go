package media

import "time"

const (
	// maxJitter and maxEarly are how long after and before its due time a packet
	// may come and still have its timestamp believed.
	maxJitter = 200 * millisecond
	maxEarly  = 60 * millisecond
	// maxMisorder is how many packets late a packet can be (RFC 3550 A.1).
	maxMisorder = 100
	// catchUp is how long the packets held up by a stall may take to drain.
	catchUp = 60 * time.Millisecond
)

// origin identifies a stream of received packets.
type origin struct {
	endpoint *Endpoint
	ssrc     uint32
}

func (p *packet) origin() origin { return origin{p.from, p.SSRC} }

// placed is a packet that was relayed, and where it was put.
type placed struct {
	origin    origin
	sequence  uint16
	timestamp uint32
	arrival   time.Time
	at        ticks
}

func place(p *packet, at ticks) placed {
	return placed{p.origin(), p.SequenceNumber, p.Timestamp, p.arrival, at}
}

func (last *placed) justBefore(p *packet) bool {
	return p.arrival.Sub(last.arrival) < maxJitter.duration()
}

// overtook reports whether p was sent before the last packet, or is the same.
func (last *placed) overtook(p *packet) bool {
	return last.origin == p.origin() && last.sequence-p.SequenceNumber < maxMisorder && last.justBefore(p)
}

// extend returns where p's timestamp puts it, if it is of the same stream.
func (last *placed) extend(p *packet) (at ticks, ok bool) {
	return last.at + ticks(int32(p.Timestamp-last.timestamp)), last.origin == p.origin()
}

// relay decides where other parties' packets go on a stream's timeline. They
// keep the spacing of their timestamps for as long as that agrees with the clock.
type relay struct {
	audio     placed
	audioEnd  ticks
	replaced  origin    // the stream before that of audio
	lateSince time.Time // zero while packets are on time
}

// placeAudio refuses a packet that has been overtaken: with unbroken sequence
// numbers, a receiver would play it in the wrong place.
func (r *relay) placeAudio(p *packet, s *stream) (at ticks, ok bool) {
	straggler := p.origin() == r.replaced && p.from == r.audio.origin.endpoint && r.audio.justBefore(p)
	if straggler || r.audio.overtook(p) {
		return 0, false
	}
	now := s.position(p.arrival)
	at, continues := r.audio.extend(p)
	if !continues {
		r.replaced = r.audio.origin
	}
	continues = continues && at >= r.audioEnd && at <= now+maxEarly
	switch {
	case continues && at >= now-maxJitter:
		r.lateSince = time.Time{}
		s.follow(at - now)
	case !continues || !r.mayCatchUp(p):
		r.lateSince = time.Time{}
		at = s.restart(p.arrival)
	}
	r.audio, r.audioEnd = place(p, at), at+p.length
	return at, true
}

// mayCatchUp tells a stall on the way, after which packets come in a rush, from
// a sender that stopped its clock, after which they stay late.
func (r *relay) mayCatchUp(p *packet) bool {
	if r.lateSince.IsZero() {
		r.lateSince = p.arrival
	}
	return !p.Marker && p.arrival.Sub(r.lateSince) < catchUp
}
