package media

import (
	"encoding/binary"
	"math"
	"slices"
	"time"
)

const (
	// keys is indexed by event code (RFC 4733 3.2).
	keys = "0123456789*#abcd"

	eventOctets = 4
	endBit      = 0x80
	// eventVolume is tonePeak, in -dBm0.
	eventVolume = 10
	// maxSegment is the longest duration that an event's field holds.
	maxSegment = math.MaxUint16
)

// event is the payload of a telephone event (RFC 4733 2.3).
type event struct {
	code     uint8
	end      bool
	duration uint16
}

func parseEvent(b []byte) event { return event{b[0], b[1]&endBit != 0, binary.BigEndian.Uint16(b[2:])} }

func (e event) append(b []byte) []byte {
	flags := byte(eventVolume)
	if e.end {
		flags |= endBit
	}
	return binary.BigEndian.AppendUint16(append(b, e.code, flags), e.duration)
}

// press is one press of a key, as its event packets have told it so far.
type press struct {
	ssrc uint32
	code uint8
	// The timestamps of the first and the latest segment (RFC 4733 2.5.1.3).
	first, latest uint32
	length        ticks
	ended         bool
	// settled says that the press has been reported, or need not be.
	settled bool

	sequence uint16 // the highest
	heard    time.Time
}

// has reports whether an event that starts at timestamp is of this press.
func (k *press) has(p *packet, timestamp uint32, e event) bool {
	if k.ssrc != p.SSRC || k.code != e.code {
		return false
	}
	if timestamp-k.first <= k.latest-k.first {
		// A test tool that plays one capture twice repeats its timestamps.
		afresh := p.arrival.Sub(k.heard) >= maxJitter.duration() || !e.end && int16(p.SequenceNumber-k.sequence) > 0
		replayed := k.ended && p.Marker && afresh
		return !replayed
	}
	// RFC 4733 2.5.2.3: a further segment starts, unmarked, where the last one was full.
	step := timestamp - k.latest
	full := step == maxSegment || step == uint32(k.length)-(k.latest-k.first)
	return !k.ended && !p.Marker && full
}

func (k *press) update(p *packet, timestamp uint32, e event) {
	offset := timestamp - k.first
	k.latest = k.first + max(offset, k.latest-k.first)
	k.length = max(k.length, ticks(offset)+ticks(e.duration))
	k.ended, k.heard = k.ended || e.end, p.arrival
	if int16(p.SequenceNumber-k.sequence) > 0 {
		k.sequence = p.SequenceNumber
	}
}

// presses is the latest presses, oldest first. They are remembered so that a
// late packet does not count as a further digit.
type presses []press

// find returns the press that an event is of, or nil.
func (ps presses) find(p *packet, timestamp uint32, e event) *press {
	for i := range slices.Backward(ps) {
		if ps[i].has(p, timestamp, e) {
			return &ps[i]
		}
	}
	return nil
}

func (ps *presses) add(k press) *press {
	const remembered = 8
	if len(*ps) == remembered {
		*ps = slices.Delete(*ps, 0, 1)
	}
	*ps = append(*ps, k)
	return &(*ps)[len(*ps)-1]
}
