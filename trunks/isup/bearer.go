package isup

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/media"
)

// socket is what package media uses of a [net.UDPConn].
type socket interface {
	ReadFromUDPAddrPort([]byte) (int, netip.AddrPort, error)
	WriteToUDPAddrPort([]byte, netip.AddrPort) (int, error)
	Close() error
}

func (t *Trunk) listen(cic CIC) (socket, error) {
	conn, err := t.exchange.server.ListenPacket("udp", t.config.rtp(t.config.LocalRTP, cic).String())
	if err != nil {
		return nil, err
	}
	s, ok := conn.(socket)
	if !ok {
		return nil, errors.Join(fmt.Errorf("%T is not like a UDP socket", conn), conn.Close())
	}
	return s, nil
}

// bearer is a socket that follows a leg from circuit to circuit, so that a repeat
// attempt leaves call control with the same endpoint.
type bearer struct {
	// PacketConn is nil, and stands for the methods that package media does not call.
	net.PacketConn
	first netip.AddrPort

	mu      sync.Mutex
	moved   sync.Cond
	current socket
	closed  bool
}

func newBearer(first netip.AddrPort) *bearer {
	b := &bearer{first: first}
	b.moved.L = &b.mu
	return b
}

func (b *bearer) endpoint(log *zap.Logger) (*media.Endpoint, error) {
	pool, err := media.NewPool(media.Config{
		Address: b.first.Addr(), Log: log, ListenPacket: func(_, _ string) (net.PacketConn, error) { return b, nil },
	})
	if err != nil {
		return nil, err
	}
	return pool.Open()
}

// move frees the present circuit's port, and takes the next one's, which may be nil.
func (b *bearer) move(next socket) {
	b.mu.Lock()
	last := b.current
	b.current = next
	b.mu.Unlock()
	b.moved.Broadcast()
	if last != nil {
		last.Close()
	}
}

func (b *bearer) socket() socket {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.current
}

// await returns nil once the bearer is closed.
func (b *bearer) await() socket {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.current == nil && !b.closed {
		b.moved.Wait()
	}
	return b.current
}

func (b *bearer) ReadFromUDPAddrPort(p []byte) (int, netip.AddrPort, error) {
	for s := b.await(); s != nil; s = b.await() {
		if n, from, err := s.ReadFromUDPAddrPort(p); err == nil || b.socket() == s {
			return n, from, err
		}
	}
	return 0, netip.AddrPort{}, net.ErrClosed
}

// WriteToUDPAddrPort drops what is sent between two circuits.
func (b *bearer) WriteToUDPAddrPort(p []byte, to netip.AddrPort) (int, error) {
	if s := b.socket(); s != nil {
		if n, err := s.WriteToUDPAddrPort(p, to); !errors.Is(err, net.ErrClosed) {
			return n, err
		}
	}
	return len(p), nil
}

// LocalAddr names the trunk's first circuit, whichever is in use.
func (b *bearer) LocalAddr() net.Addr { return net.UDPAddrFromAddrPort(b.first) }

func (b *bearer) Close() error {
	b.mu.Lock()
	b.closed = true
	b.mu.Unlock()
	b.move(nil)
	return nil
}
