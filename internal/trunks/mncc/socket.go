package mncc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"go.uber.org/zap"

	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
)

const (
	redial   = time.Second
	greeting = 5 * time.Second
	// backlog is how many messages may wait for an osmo-msc that does not read.
	backlog = 2 * maxLegs
)

var errStalled = errors.New("osmo-msc has stopped reading")

// socket is one connection, whose greeting has been read.
type socket struct {
	conn net.Conn
	size int
	out  chan []byte
	fail context.CancelCauseFunc
}

func (s *socket) send(b []byte) {
	select {
	case s.out <- b:
	default:
		s.fail(errStalled)
	}
}

// connect keeps the trunk connected, and logs each reason for failing once.
func (t *Trunk) connect(ctx context.Context) {
	for {
		err := t.serve(ctx)
		if ctx.Err() != nil {
			return
		}
		if why := err.Error(); *t.down.Swap(&why) != why {
			t.cfg.Log.Error("the MNCC trunk is down", zap.Error(err))
		}
		select {
		case <-time.After(redial):
		case <-ctx.Done():
		}
	}
}

// serve runs one connection, and returns why it ended once its calls have.
func (t *Trunk) serve(ctx context.Context) error {
	conn, err := t.cfg.Dial(ctx)
	if err != nil {
		return fmt.Errorf("%w; is it osmo-msc's \"mncc external\" path, and may this user write to it?", err)
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	context.AfterFunc(ctx, func() { conn.Close() })

	b := make([]byte, wire.MaxSize)
	size, err := readGreeting(conn, b)
	if err != nil {
		return err
	}
	s := &socket{conn: conn, size: size, out: make(chan []byte, backlog), fail: fail}
	t.served.Go(func() { s.write(ctx) })
	t.await(func() { t.socket = s })
	defer t.await(t.lose)
	t.down.Store(new(""))
	t.cfg.Log.Info("the MNCC trunk is up", zap.String("socket", t.cfg.Socket))
	for {
		n, err := conn.Read(b)
		if err != nil {
			fail(err)
			return fmt.Errorf("the socket is lost: %w", context.Cause(ctx))
		}
		t.await(func() { t.receive(b[:n]) })
	}
}

// await has the owner run f, so that the reader keeps no further ahead than one message.
func (t *Trunk) await(f func()) {
	done := make(chan struct{})
	t.owner.Do(func() {
		defer close(done)
		f()
	})
	<-done
}

func readGreeting(conn net.Conn, b []byte) (size int, err error) {
	silent := time.AfterFunc(greeting, func() { conn.Close() })
	defer silent.Stop()
	n, err := conn.Read(b)
	if err != nil {
		return 0, errors.New("osmo-msc sent no greeting; it serves one MNCC client, so stop any other, such as osmo-sip-connector")
	}
	return wire.ReadHello(b[:n])
}

func (s *socket) write(ctx context.Context) {
	for {
		select {
		case b := <-s.out:
			if _, err := s.conn.Write(b); err != nil {
				s.fail(err)
			}
		case <-ctx.Done():
			return
		}
	}
}
