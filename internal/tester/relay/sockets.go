package relay

import (
	"context"
	"net"
	"syscall"

	"github.com/camelswitch/camelswitch/ss7"
)

// sockets is a link's transport, as byte streams.
type sockets struct{ link ss7.LinkConfig }

func (s sockets) Dial(ctx context.Context, address string) (net.Conn, error) {
	if s.link.Transport == ss7.SCTP {
		return dialSCTP(ctx, &s.link)
	}
	var dialer net.Dialer
	if s.link.Bind != "" {
		local, err := net.ResolveTCPAddr("tcp", s.link.Bind)
		if err != nil {
			return nil, err
		}
		dialer = net.Dialer{LocalAddr: local, Control: reuseAddress}
	}
	return dialer.DialContext(ctx, "tcp", address)
}

func (s sockets) Listen(address string) (net.Listener, error) {
	if s.link.Transport == ss7.SCTP {
		return listenSCTP(&s.link)
	}
	return net.Listen("tcp", address)
}

// reuseAddress lets a link that was dropped come back from the same port.
func reuseAddress(_, _ string, c syscall.RawConn) (err error) {
	if closed := c.Control(func(fd uintptr) {
		err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
	}); closed != nil {
		return closed
	}
	return err
}
