package media

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/pion/rtp"
	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/audio/gsm"
)

// packet is an accepted RTP packet, or a frame of a mix. It is valid until the
// next one is read.
type packet struct {
	rtp.Packet
	from    *Endpoint // nil for a mix
	codec   Codec     // none for a mix or a telephone event
	length  ticks
	arrival time.Time
	decoded []int16      // empty until needed
	decoder *gsm.Decoder // nil until needed
}

// samples returns the packet's audio, which is decoded at most once.
func (p *packet) samples() []int16 {
	switch {
	case len(p.decoded) > 0:
	case p.codec == GSM:
		if p.decoder == nil {
			p.decoder = new(gsm.Decoder)
		}
		p.decoded = p.decoder.Append(p.decoded, p.Payload)
	default:
		p.decoded = p.codec.appendDecoded(p.decoded, p.Payload)
	}
	return p.decoded
}

// listen gives a socket's datagrams to receive until it is closed.
func (e *Endpoint) listen(s socket, receive func(datagram []byte, sender netip.AddrPort) error) {
	log := e.pool.config.Log
	buffer := make([]byte, maxPacket)
	warned := false
	for {
		n, sender, err := s.ReadFromUDPAddrPort(buffer)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			log.Error("cannot read media", zap.Stringer("port", s.LocalAddr()), zap.Error(err))
			return
		case n == len(buffer):
			err = errTooLong
		default:
			err = receive(buffer[:n], unmap(sender))
		}
		if err != nil && !warned {
			warned = true
			log.Info("dropped a media packet; further drops on this port are not logged",
				zap.Stringer("port", s.LocalAddr()), zap.Stringer("from", sender), zap.Error(err))
		}
	}
}

var (
	errStranger    = errors.New("not from the negotiated host")
	errTooLong     = errors.New("too long")
	errNotRTP      = errors.New("not RTP")
	errPayloadType = errors.New("unknown payload type")
	errPayload     = errors.New("payload does not fit its type")
)

// receive checks one datagram and passes it on, using p as scratch space.
func (e *Endpoint) receive(p *packet, datagram []byte, sender netip.AddrPort) error {
	remote := e.out.remote.Load()
	switch {
	case !remote.Addr.IsValid():
		return nil // audio often overtakes the answer
	case isRTCP(datagram):
		return e.receiveRTCP(datagram, sender, RTCPMuxed)
	case p.Unmarshal(datagram) != nil || p.Version != rtpVersion:
		return errNotRTP
	}
	if err := p.classify(remote); err != nil {
		if remote.knows(sender) {
			e.count(p) // comfort noise, for one, is a sign of life and no loss
		}
		return err
	}
	if !e.admit(remote, sender, p.arrival) {
		return errStranger
	}
	e.count(p)
	if p.codec == 0 {
		e.keypad.takeEvents(p)
		return nil
	}
	if g := e.group.Load(); g != nil {
		g.distribute(p)
	}
	e.keypad.takeAudio(p)
	return nil
}

// classify fills in the rest of a packet that has just been parsed.
func (p *packet) classify(remote *peer) error {
	p.codec, p.arrival, p.decoded = CodecOf(p.PayloadType), time.Now(), p.decoded[:0]
	length, octets := p.codec.unit()
	p.length = length * ticks(len(p.Payload)/octets)
	switch {
	case p.codec == 0 && !remote.isEvent(p.PayloadType):
		return errPayloadType
	case p.length == 0, p.codec == 0 && len(p.Payload) < eventOctets, p.codec == GSM && !gsm.Valid(p.Payload):
		return errPayload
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
