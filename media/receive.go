package media

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/pion/rtp"
	"go.uber.org/zap"
)

// packet is an accepted RTP packet, or a frame of a mix. It is valid until the
// next one is read.
type packet struct {
	rtp.Packet
	from    *Endpoint // nil for a mix
	codec   Codec     // none for a mix or a telephone event
	length  ticks
	arrival time.Time
	decoded []int16 // empty until needed
}

// samples returns the packet's audio, which is decoded at most once.
func (p *packet) samples() []int16 {
	if len(p.decoded) == 0 {
		p.decoded = p.codec.appendDecoded(p.decoded, p.Payload)
	}
	return p.decoded
}

// listen takes the party's packets until the endpoint is closed.
func (e *Endpoint) listen() {
	log := e.pool.config.Log
	buffer := make([]byte, maxPacket)
	p := &packet{from: e}
	warned := false
	for {
		n, sender, err := e.out.socket.ReadFromUDPAddrPort(buffer)
		if err != nil {
			if !errors.Is(err, net.ErrClosed) {
				log.Error("cannot read RTP", zap.Stringer("port", e.local), zap.Error(err))
			}
			return
		}
		if err := e.receive(p, buffer[:n], sender); err != nil && !warned {
			warned = true
			log.Info("dropped a media packet; further drops on this port are not logged",
				zap.Stringer("port", e.local), zap.Stringer("from", sender), zap.Error(err))
		}
	}
}

var (
	errStranger    = errors.New("not from the negotiated host")
	errTooLong     = errors.New("too long")
	errNotRTP      = errors.New("not RTP")
	errPayloadType = errors.New("unknown payload type")
)

// receive checks one datagram and passes it on, using p as scratch space.
func (e *Endpoint) receive(p *packet, datagram []byte, sender netip.AddrPort) error {
	remote := e.out.remote.Load()
	switch {
	case !remote.Addr.IsValid():
		return nil // audio often overtakes the answer
	case sender.Addr().Unmap().WithZone("") != remote.Addr.Addr().WithZone(""):
		return errStranger
	case len(datagram) >= maxPacket:
		return errTooLong
	case p.Unmarshal(datagram) != nil || p.Version != rtpVersion:
		return errNotRTP
	}
	p.codec, p.length, p.arrival, p.decoded = CodecOf(p.PayloadType), ticks(len(p.Payload)), time.Now(), p.decoded[:0]
	switch {
	case remote.isEvent(p.PayloadType):
		e.keypad.takeEvents(p)
	case p.codec == 0:
		return errPayloadType
	case p.length > 0:
		if g := e.group.Load(); g != nil {
			g.distribute(p)
		}
		e.keypad.takeAudio(p)
	}
	return nil
}

// hear sends the party a packet from the rest of g.
func (e *Endpoint) hear(g *group, p *packet) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.group.Load() != g {
		return
	}
	at, ok := e.relay.placeAudio(p, &e.out)
	switch {
	case !ok:
	case e.playing == nil:
		e.out.forward(p, at, span{at, at + p.length})
	default:
		e.playing.interleave(at, p)
	}
}
