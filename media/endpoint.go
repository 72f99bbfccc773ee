package media

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"
	"go.uber.org/zap"
)

const (
	rtpVersion = 2
	// maxPacket has room for 120 ms of G.711.
	maxPacket = 1024
	// eventOctets is the size of a telephone event (RFC 4733 2.3).
	eventOctets = 4
)

// Remote is what has been negotiated with the party at an endpoint.
type Remote struct {
	// Addr is where the party receives. Only packets from its host are accepted,
	// from whichever port.
	Addr netip.AddrPort
	// Codec is the codec to send. Any supported codec is accepted.
	Codec Codec
	// EventPayloadType is the party's payload type for RFC 4733 telephone events,
	// or 0 if it takes none.
	EventPayloadType uint8
	// LocalEventPayloadType is also accepted for events. It is needed only where
	// the party answered an offer with another number than was offered (RFC 3264 6.1).
	LocalEventPayloadType uint8
	// Send says that the party may be sent to.
	Send bool
}

func (r *Remote) isEvent(payloadType uint8) bool {
	return payloadType != 0 && (payloadType == r.EventPayloadType || payloadType == r.LocalEventPayloadType)
}

// Endpoint is the switch's end of one party's audio stream. Its methods are safe
// for concurrent use, wait for no peer, and do nothing once it is closed.
type Endpoint struct {
	pool   *Pool
	local  netip.AddrPort
	closed atomic.Bool
	group  atomic.Pointer[group]

	// mu guards what the party hears. No two endpoints' locks are held at once.
	mu      sync.Mutex
	out     stream
	relay   relay
	playing *Playback
}

func newEndpoint(p *Pool, s socket, local netip.AddrPort) *Endpoint {
	e := &Endpoint{pool: p, local: local}
	e.out.init(s, p.config.Log)
	return e
}

// LocalAddr returns the address that the party must send to.
func (e *Endpoint) LocalAddr() netip.AddrPort { return e.local }

// SetRemote puts a negotiation into effect, and may be called again for each
// new one. Before the first, the endpoint neither sends nor accepts anything.
func (e *Endpoint) SetRemote(r Remote) {
	r.Addr = netip.AddrPortFrom(r.Addr.Addr().Unmap(), r.Addr.Port())
	// RFC 3264 8.2 and 8.4: port 0 and the address 0.0.0.0 both ask for nothing.
	r.Send = r.Send && r.Codec.orNone() != 0 &&
		r.Addr.IsValid() && r.Addr.Port() != 0 && !r.Addr.Addr().IsUnspecified()
	e.out.remote.Store(&r)
}

// Close stops any playback, leaves the group and frees the port.
func (e *Endpoint) Close() {
	if e.closed.Swap(true) {
		return
	}
	if err := e.out.socket.Close(); err != nil {
		e.pool.config.Log.Warn("cannot close an RTP port", zap.Error(err))
	}
	Connect(e)
	e.mu.Lock()
	e.endPlayback()
	e.relay = relay{}
	e.mu.Unlock()
	e.pool.release(e.local.Port())
}

// packet is an accepted RTP packet. It is valid until the next one is read.
type packet struct {
	rtp.Packet
	from    *Endpoint
	codec   Codec // none for a telephone event
	arrival time.Time
}

// listen passes the party's packets to the group until the endpoint is closed.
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
	p.codec = CodecOf(p.PayloadType)
	shortest := 1
	if p.codec == 0 {
		if !remote.isEvent(p.PayloadType) {
			return errPayloadType
		}
		shortest = eventOctets
	}
	if g := e.group.Load(); g != nil && len(p.Payload) >= shortest {
		p.arrival = time.Now()
		g.distribute(p)
	}
	return nil
}

// hear sends the party a packet from another member of g.
func (e *Endpoint) hear(g *group, p *packet) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.group.Load() != g {
		return
	}
	if p.codec == 0 {
		if at, ok := e.relay.placeEvent(p, &e.out); ok {
			e.out.sendEvent(at, p.Marker, p.Payload)
		}
		return
	}
	at, ok := e.relay.placeAudio(p, &e.out)
	switch {
	case !ok:
	case e.playing == nil:
		e.out.sendPayload(at, p.Payload, p.codec)
	default:
		e.playing.interleave(at, p)
	}
}
