package relay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"syscall"

	"github.com/ishidawataru/sctp"

	"github.com/camelswitch/camelswitch/internal/rawsctp"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/ss7"
)

// sctpOptions asks for stream 0 and one for data, which keeps every dialogue in order.
var sctpOptions = sctp.SocketConfig{InitMsg: sctp.InitMsg{NumOstreams: 2}, Control: reuseAddress}

func lacksSCTP(err error) bool {
	return errors.Is(err, syscall.EPROTONOSUPPORT) || errors.Is(err, syscall.ESOCKTNOSUPPORT)
}

// homes returns one end of an association, or nil if it is left to the system.
func homes(primary string, secondary []netip.Addr) (*sctp.SCTPAddr, error) {
	if primary == "" {
		return nil, nil
	}
	a, err := sctp.ResolveSCTPAddr("sctp", primary)
	for i := 0; err == nil && i < len(secondary); i++ {
		a.IPAddrs = append(a.IPAddrs, net.IPAddr{IP: secondary[i].AsSlice()})
	}
	return a, err
}

// primary returns an end's first address, for SCTP in user space.
func primary(a *sctp.SCTPAddr) netip.AddrPort {
	if a == nil {
		return netip.AddrPort{}
	}
	ip := netip.IPv4Unspecified()
	if len(a.IPAddrs) > 0 {
		ip, _ = netip.AddrFromSlice(a.IPAddrs[0].IP)
	}
	return netip.AddrPortFrom(ip.Unmap(), uint16(a.Port))
}

func checkUserSpace() error {
	if err := rawsctp.Check(); err != nil {
		return fmt.Errorf(`this kernel has no SCTP, and a raw socket cannot stand in (%w): load it with "modprobe sctp", or use the transport tcp`, err)
	}
	return nil
}

func dialSCTP(ctx context.Context, l *ss7.LinkConfig) (net.Conn, error) {
	local, errLocal := homes(l.Bind, l.SecondaryLocal)
	peer, err := homes(l.Connect, l.SecondaryRemote)
	if err = errors.Join(errLocal, err); err != nil {
		return nil, err
	}
	conn, err := dialKernel(ctx, local, peer)
	if lacksSCTP(err) {
		if err = checkUserSpace(); err == nil {
			conn, err = rawsctp.Dial(ctx, primary(local), primary(peer))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("dial sctp %s: %w", l.Connect, err)
	}
	return byMessage(conn), nil
}

func dialKernel(ctx context.Context, local, peer *sctp.SCTPAddr) (net.Conn, error) {
	type outcome struct {
		socket *sctp.SCTPConn
		err    error
	}
	// Nothing interrupts package sctp's dialling, so it is left to finish by itself.
	done := make(chan outcome)
	go func() {
		socket, err := sctpOptions.Dial("sctp", local, peer)
		select {
		case done <- outcome{socket, err}:
		case <-ctx.Done():
			socket.Close()
		}
	}()
	select {
	case o := <-done:
		if o.err != nil {
			return nil, o.err
		}
		return adopt(o.socket, net.FileConn)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func listenSCTP(l *ss7.LinkConfig) (listener net.Listener, err error) {
	local, err := homes(l.Listen, l.SecondaryLocal)
	if err != nil {
		return nil, err
	}
	socket, err := sctpOptions.Listen("sctp", local)
	switch {
	case err == nil:
		listener, err = adopt(socket, net.FileListener)
	case lacksSCTP(err):
		if err = checkUserSpace(); err == nil {
			listener, err = rawsctp.Listen(primary(local))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("listen sctp %s: %w", l.Listen, err)
	}
	return sctpListener{listener}, nil
}

// adopt hands a socket to the runtime's poller, where closing it ends a read.
func adopt[T any](socket io.Closer, from func(*os.File) (T, error)) (adopted T, err error) {
	raw, err := socket.(syscall.Conn).SyscallConn() // it is one wherever package sctp makes sockets
	if err != nil {
		return adopted, err
	}
	closed := raw.Control(func(fd uintptr) {
		file := os.NewFile(fd, "sctp")
		defer file.Close()
		adopted, err = from(file)
	})
	return adopted, errors.Join(closed, err)
}

type sctpListener struct{ net.Listener }

func (l sctpListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return byMessage(conn), nil
}

// sctpConn writes each M3UA message of a batch as one SCTP message.
type sctpConn struct {
	halfCloser
	writeOne func(frame []byte) (int, error)
}

func (c sctpConn) Write(batch []byte) (int, error) {
	for frame := range m3ua.Split(batch) {
		if _, err := c.writeOne(frame); err != nil {
			return 0, err
		}
	}
	return len(batch), nil
}

func byMessage(conn net.Conn) net.Conn {
	kernel, ok := conn.(*net.TCPConn) // the runtime takes the kernel's sockets for TCP's
	if !ok {
		return sctpConn{conn.(halfCloser), conn.Write}
	}
	raw, _ := kernel.SyscallConn() // the socket is open
	_ = raw.Control(func(fd uintptr) {
		_ = syscall.SetsockoptInt(int(fd), sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1) // it only saves time
	})
	return sctpConn{kernel, func(frame []byte) (n int, err error) {
		info := sctp.SndRcvInfo{Stream: m3ua.Stream(frame, sctpOptions.InitMsg.NumOstreams), PPID: m3ua.PPID}
		closed := raw.Write(func(fd uintptr) bool {
			n, err = sctp.NewSCTPConn(int(fd), nil).SCTPWrite(frame, &info)
			return !errors.Is(err, syscall.EAGAIN)
		})
		return n, errors.Join(closed, err)
	}}
}
