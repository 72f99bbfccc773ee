// Package ss7test joins SS7 stacks in memory, for tests on the fake clock of
// testing/synctest.
package ss7test

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"
)

// Network is an [ss7.Network] of pipes. Addresses are IP:port. The zero value is
// an empty network. It is safe for concurrent use.
type Network struct {
	mu        sync.Mutex
	listeners map[netip.AddrPort]*listener
	conns     []net.Conn
	cut       bool
	ports     uint16
}

// Cut breaks every connection, and refuses new ones until Restore.
func (n *Network) Cut() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, c := range n.conns {
		c.Close()
	}
	n.cut, n.conns = true, nil
}

// Restore lets connections be made again.
func (n *Network) Restore() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.cut = false
}

func (n *Network) freePort(ip netip.Addr) netip.AddrPort {
	n.ports++
	return netip.AddrPortFrom(ip, 49152+n.ports%16384)
}

// Listen implements [ss7.Network].
func (n *Network) Listen(address string) (net.Listener, error) {
	at, err := netip.ParseAddrPort(address)
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if at.Port() == 0 {
		at = n.freePort(at.Addr())
	}
	if n.listeners[at] != nil {
		return nil, fmt.Errorf("listen %v: %w", at, syscall.EADDRINUSE)
	}
	if n.listeners == nil {
		n.listeners = map[netip.AddrPort]*listener{}
	}
	l := &listener{network: n, at: at, backlog: make(chan net.Conn, 16)}
	n.listeners[at] = l
	return l, nil
}

// Dial implements [ss7.Network].
func (n *Network) Dial(_ context.Context, address string) (net.Conn, error) {
	to, err := netip.ParseAddrPort(address)
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	l := n.listeners[to]
	if l == nil || n.cut || len(l.backlog) == cap(l.backlog) {
		return nil, fmt.Errorf("dial %v: %w", to, syscall.ECONNREFUSED)
	}
	from := n.freePort(to.Addr())
	near, far := net.Pipe()
	n.conns = append(n.conns, near, far)
	l.backlog <- conn{far, to, from}
	return conn{near, from, to}, nil
}

type listener struct {
	network *Network
	at      netip.AddrPort
	backlog chan net.Conn
}

func (l *listener) Addr() net.Addr { return net.TCPAddrFromAddrPort(l.at) }

func (l *listener) Accept() (net.Conn, error) {
	if c, ok := <-l.backlog; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (l *listener) Close() error {
	l.network.mu.Lock()
	defer l.network.mu.Unlock()
	if l.network.listeners[l.at] == l {
		delete(l.network.listeners, l.at)
		close(l.backlog)
		for c := range l.backlog {
			c.Close()
		}
	}
	return nil
}

type conn struct {
	net.Conn
	local, remote netip.AddrPort
}

func (c conn) LocalAddr() net.Addr  { return net.TCPAddrFromAddrPort(c.local) }
func (c conn) RemoteAddr() net.Addr { return net.TCPAddrFromAddrPort(c.remote) }
