package media

import (
	"net/netip"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"
)

const (
	rtpVersion = 2
	// maxPacket has room for 120 ms of G.711.
	maxPacket = 1024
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
	keypad keypad

	// mu guards what the party hears. No two endpoints' locks are held at once.
	mu      sync.Mutex
	out     stream
	relay   relay
	playing *Playback
	dialler dialler
	spoken  *jitterBuffer // what the party says, while it is in a mix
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
	e.dialler.stop()
	e.relay = relay{}
	e.mu.Unlock()
	e.keypad.close()
	e.pool.release(e.local.Port())
}
