package ss7test

import (
	"context"
	"net"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/inbox"
)

// Distant is a network in which what a dialler writes arrives late.
type Distant struct {
	*Network
	Delay time.Duration
}

// Dial implements [ss7.Network].
func (d Distant) Dial(ctx context.Context, address string) (net.Conn, error) {
	conn, err := d.Network.Dial(ctx, address)
	return &distantConn{Conn: conn, delay: d.Delay}, err
}

type distantConn struct {
	net.Conn
	delay time.Duration
	queue inbox.Inbox
}

func (c *distantConn) Write(b []byte) (int, error) {
	due, data := time.Now().Add(c.delay), slices.Clone(b)
	c.queue.Post(func() {
		time.Sleep(time.Until(due))
		_, _ = c.Conn.Write(data) // lost if the link has gone meanwhile
	})
	return len(b), nil
}
