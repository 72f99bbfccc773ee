package ss7

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/sccp"
)

const (
	maxSegments = 16
	// tReassembly is how long a message's segments may take (Q.714 C.4).
	tReassembly = 10 * time.Second
	// maxPartial bounds the messages that are being reassembled.
	maxPartial = 4096
)

// segment splits a message into XUDTs of equal size, but for the last (Q.714 4.1.1.1).
func segment(m sccp.Message, reference uint32) ([][]byte, error) {
	data := m.Data
	m.Type, m.HopCounter, m.Data = sccp.XUDT, sccp.MaxHops, nil
	m.Segmentation = &sccp.Segmentation{First: true, Sequenced: m.Sequenced, Reference: reference}
	empty, err := m.Append(nil)
	if err != nil {
		return nil, err
	}
	room := maxSCCP - len(empty)
	if len(data) > maxSegments*room {
		return nil, fmt.Errorf("%w: it has %d octets, and %d segments hold %d", ErrTooLong, len(data), maxSegments, maxSegments*room)
	}
	count := (len(data) + room - 1) / room
	payloads := make([][]byte, 0, count)
	for m.Data = range slices.Chunk(data, (len(data)+count-1)/count) {
		m.Segmentation.Remaining = uint8(count - 1 - len(payloads))
		payload, err := m.Append(nil)
		if err != nil {
			return nil, err
		}
		payloads = append(payloads, payload)
		// Only the first segment tells its sender which dialogue failed.
		m.Segmentation.First, m.ReturnOnError = false, false
	}
	return payloads, nil
}

// reassembly holds the messages of which only some segments have come.
type reassembly struct {
	mu      sync.Mutex
	partial map[segmentKey]*partial
}

// Q.714 4.1.1.2.1.
type segmentKey struct {
	from      PointCode
	calling   sccp.Address
	reference uint32
}

type partial struct {
	back      path
	first     sccp.Message
	data      []byte
	remaining uint8
	timer     *time.Timer
}

// reassemble returns the data of a message once it is whole (Q.714 4.1.1.2).
func (s *Stack) reassemble(back path, m *sccp.Message) (data []byte, whole bool) {
	seg := m.Segmentation
	if seg == nil || seg.First && seg.Remaining == 0 {
		return m.Data, true
	}
	r, key := &s.reassembly, segmentKey{back.dpc, m.Calling, seg.Reference}
	r.mu.Lock()
	defer r.mu.Unlock()
	p := r.partial[key]
	if p != nil && (seg.First || seg.Remaining != p.remaining-1) {
		s.abandon(key, fmt.Errorf("a segment has %d to follow, not %d", seg.Remaining, p.remaining-1))
		if !seg.First {
			return nil, false
		}
	}
	switch {
	case seg.First && len(r.partial) >= maxPartial:
		s.refuseUnitdata(back, m, sccp.CannotReassemble, fmt.Errorf("%d messages are already being reassembled", maxPartial))
	case seg.First:
		s.startReassembly(key, back, m)
	case p == nil:
		s.refuseUnitdata(back, m, sccp.ErrorInMessageTransport, errors.New("a segment belongs to no first segment"))
	default:
		p.data, p.remaining = append(p.data, m.Data...), seg.Remaining
		if p.remaining == 0 {
			r.remove(key)
			return p.data, true
		}
	}
	return nil, false
}

func (s *Stack) startReassembly(key segmentKey, back path, m *sccp.Message) {
	r := &s.reassembly
	p := &partial{back: back, first: *m, data: slices.Clone(m.Data), remaining: m.Segmentation.Remaining}
	r.partial[key] = p
	p.timer = time.AfterFunc(tReassembly, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.partial[key] == p {
			s.abandon(key, fmt.Errorf("%d segments are missing after %v", p.remaining, tReassembly))
		}
	})
}

func (s *Stack) abandon(key segmentKey, why error) {
	p := s.reassembly.remove(key)
	s.refuseUnitdata(p.back, &p.first, sccp.ErrorInMessageTransport, why)
}

func (r *reassembly) remove(key segmentKey) *partial {
	p := r.partial[key]
	p.timer.Stop()
	delete(r.partial, key)
	return p
}

func (r *reassembly) clear() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for key := range r.partial {
		r.remove(key)
	}
}
