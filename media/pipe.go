package media

import (
	"net/netip"
	"slices"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/platform/inbox"
)

var (
	// pipes takes the counts of the pipes, which are no traffic.
	pipes    = &Pool{config: Config{Log: zap.NewNop()}}
	pipeAddr = netip.AddrPortFrom(netip.IPv6Loopback(), 9)
)

// Pipe returns two endpoints with no port, each of which is the other's party. It
// joins two groups that have different owners. The caller must close both, and
// see to it that no pipes lead round in a circle.
func Pipe() (a, b *Endpoint) {
	a, b = newEndpoint(pipes, nil, pipeAddr), newEndpoint(pipes, nil, pipeAddr)
	a.out.socket, b.out.socket = &pipeSocket{scratch: packet{from: b}}, &pipeSocket{scratch: packet{from: a}}
	for _, e := range [...]*Endpoint{a, b} {
		e.SetRemote(Remote{Addr: pipeAddr, Codec: PCMA, Send: true})
	}
	return a, b
}

// pipeSocket gives datagrams to the endpoint that scratch is from. It does so
// from a queue, since the endpoint that writes holds its lock.
type pipeSocket struct {
	queue   inbox.Inbox
	scratch packet
}

func (s *pipeSocket) WriteToUDPAddrPort(datagram []byte, _ netip.AddrPort) (int, error) {
	datagram = slices.Clone(datagram)
	s.queue.Post(func() { _ = s.scratch.from.receive(&s.scratch, datagram, pipeAddr) }) // it is one of our own
	return len(datagram), nil
}

func (s *pipeSocket) Close() error { return nil }

// otherEnd returns nil unless e is one end of a pipe.
func (e *Endpoint) otherEnd() *Endpoint {
	if s, ok := e.out.socket.(*pipeSocket); ok {
		return s.scratch.from
	}
	return nil
}
