package relay

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"

	"github.com/ishidawataru/sctp"

	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
)

// sctpOptions asks for stream 0 and one for data, which keeps every dialogue in order.
var sctpOptions = sctp.SocketConfig{InitMsg: sctp.InitMsg{NumOstreams: 2}, Control: reuseAddress}

func dialSCTP(ctx context.Context, bind, address string) (net.Conn, error) {
	type outcome struct {
		conn net.Conn
		err  error
	}
	// Nothing interrupts package sctp's dialling, so it is left to finish by itself.
	done := make(chan outcome)
	go func() {
		conn, err := connectSCTP(bind, address)
		select {
		case done <- outcome{conn, explainSCTP("dial", address, err)}:
		case <-ctx.Done():
			if err == nil {
				conn.Close()
			}
		}
	}()
	select {
	case o := <-done:
		return o.conn, o.err
	case <-ctx.Done():
		return nil, explainSCTP("dial", address, ctx.Err())
	}
}

func connectSCTP(bind, address string) (net.Conn, error) {
	var local *sctp.SCTPAddr
	peer, err := sctp.ResolveSCTPAddr("sctp", address)
	if err == nil && bind != "" {
		local, err = sctp.ResolveSCTPAddr("sctp", bind)
	}
	if err != nil {
		return nil, err
	}
	socket, err := sctpOptions.Dial("sctp", local, peer)
	if err != nil {
		return nil, err
	}
	conn, err := adopt(socket, net.FileConn)
	if err != nil {
		return nil, err
	}
	return newSCTPConn(conn), nil
}

func listenSCTP(address string) (net.Listener, error) {
	local, err := sctp.ResolveSCTPAddr("sctp", address)
	if err != nil {
		return nil, err
	}
	socket, err := sctpOptions.Listen("sctp", local)
	if err != nil {
		return nil, explainSCTP("listen", address, err)
	}
	l, err := adopt(socket, net.FileListener)
	return sctpListener{l}, err
}

// adopt hands a socket to the runtime's poller, where closing it ends a read.
func adopt[T any](socket syscall.Conn, from func(*os.File) (T, error)) (adopted T, err error) {
	raw, err := socket.SyscallConn()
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

func explainSCTP(verb, address string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.EPROTONOSUPPORT), errors.Is(err, syscall.ESOCKTNOSUPPORT):
		return fmt.Errorf("this kernel offers no SCTP (%w): load it with \"modprobe sctp\", or use the transport tcp", err)
	}
	return fmt.Errorf("%s sctp %s: %w", verb, address, err)
}

type sctpListener struct{ net.Listener }

func (l sctpListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return newSCTPConn(conn), nil
}

// sctpConn writes each M3UA message as one SCTP message. The runtime takes its socket for TCP's.
type sctpConn struct {
	*net.TCPConn
	raw syscall.RawConn
}

func newSCTPConn(conn net.Conn) sctpConn {
	c := sctpConn{TCPConn: conn.(*net.TCPConn)}
	c.raw, _ = c.SyscallConn() // the socket is open
	_ = c.raw.Control(func(fd uintptr) {
		_ = syscall.SetsockoptInt(int(fd), sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1) // it only saves time
	})
	return c
}

func (c sctpConn) Write(batch []byte) (n int, err error) {
	for frame := range m3ua.Split(batch) {
		info := sctp.SndRcvInfo{Stream: m3ua.Stream(frame, sctpOptions.InitMsg.NumOstreams), PPID: m3ua.PPID}
		closed := c.raw.Write(func(fd uintptr) bool {
			_, err = sctp.NewSCTPConn(int(fd), nil).SCTPWrite(frame, &info)
			return !errors.Is(err, syscall.EAGAIN)
		})
		if err = errors.Join(closed, err); err != nil {
			return n, err
		}
		n += len(frame)
	}
	return n, nil
}
