package memnet_test

import (
	"errors"
	"net"
	"os"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
)

func listen(t *testing.T, n *memnet.Network, address string) net.PacketConn {
	t.Helper()
	c, err := n.ListenPacket("udp", address)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestDatagramsAreCopiedAndKeepTheirOrder(t *testing.T) {
	var n memnet.Network
	a, b := listen(t, &n, "192.0.2.1:0"), listen(t, &n, "192.0.2.2:5060")
	buffer := make([]byte, 8)
	for _, text := range []string{"one", "too long"} {
		if _, err := a.WriteTo(buffer[:copy(buffer, text)], b.LocalAddr()); err != nil {
			t.Fatal(err)
		}
	}
	for _, want := range []string{"one", "too l"} {
		size, from, err := b.ReadFrom(buffer[:5])
		if err != nil || string(buffer[:size]) != want || from.String() != "192.0.2.1:49152" {
			t.Errorf("read %q from %v, %v; want %q", buffer[:size], from, err, want)
		}
	}
}

func TestAPortIsTakenUntilClosed(t *testing.T) {
	var n memnet.Network
	first := listen(t, &n, "192.0.2.1:49152")
	if _, err := n.ListenPacket("udp", "192.0.2.1:49152"); !errors.Is(err, syscall.EADDRINUSE) {
		t.Errorf("second listener: %v", err)
	}
	if got := listen(t, &n, "192.0.2.1:0").LocalAddr().String(); got != "192.0.2.1:49153" {
		t.Errorf("free port %s", got)
	}
	first.Close()
	listen(t, &n, "192.0.2.1:49152")
}

func TestAWaitingReadEndsAtItsDeadlineOrOnClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := listen(t, new(memnet.Network), "192.0.2.1:0")
		start := time.Now()
		time.AfterFunc(time.Second, func() { _ = c.SetReadDeadline(start.Add(time.Hour)) })
		if _, _, err := c.ReadFrom(nil); !errors.Is(err, os.ErrDeadlineExceeded) || time.Since(start) != time.Hour {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
		_ = c.SetDeadline(time.Time{})
		time.AfterFunc(time.Second, func() { c.Close() })
		if _, _, err := c.ReadFrom(nil); !errors.Is(err, net.ErrClosed) {
			t.Errorf("closed: %v", err)
		}
	})
}
