// Package mncc makes the switch the call control of an osmo-msc, over that program's MNCC socket.
package mncc

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	// maxLegs counts those that are being cleared too.
	maxLegs = 20_000
	// lastReference keeps ours apart from osmo-msc's own, and from the ids of USSD dialogues, which it finds in the same table.
	lastReference = 0x0fffffff
)

// Config describes a trunk.
type Config struct {
	Name, Socket string
	// GuardTimeout is osmo-msc's mncc guard-timeout.
	GuardTimeout time.Duration
	// MediaTimeout, unless zero, ends a call whose phone has been silent for that long.
	MediaTimeout time.Duration
	// Emergency is what an emergency call, which has no number, is taken to dial.
	Emergency tel.Digits
	// Identify returns a caller's MSISDN, given her IMSI and the number that osmo-msc has for her, or nothing if she is unknown.
	// A caller who is not allowed can make only emergency calls.
	Identify func(tel.IMSI, tel.Digits) (msisdn tel.Digits, allowed bool)

	Media  *media.Pool
	Accept trunks.Acceptor
	Rank   trunks.Ranker
	Log    *zap.Logger
	Trace  trace.Sink
	// Dial, if set, stands in for the socket. Each read and write is one message.
	Dial func(context.Context) (net.Conn, error)
}

// Trunk is one osmo-msc. It is safe for concurrent use.
type Trunk struct {
	cfg    Config
	stop   context.CancelFunc
	served sync.WaitGroup
	down   atomic.Pointer[string]
	calls  atomic.Int64

	// owner has the rest, and all legs.
	owner inbox.Inbox
	// socket is nil while there is none.
	socket        *socket
	legs          map[uint32]*leg
	phones        map[tel.IMSI]*phone
	lastReference uint32
}

// Open returns a trunk that connects in the background, and again whenever it loses its socket.
func Open(cfg Config) *Trunk {
	cfg.Log = cfg.Log.With(zap.String("trunk", cfg.Name))
	if cfg.Dial == nil {
		cfg.Dial = func(ctx context.Context) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unixpacket", cfg.Socket)
		}
	}
	t := &Trunk{cfg: cfg, legs: map[uint32]*leg{}, phones: map[tel.IMSI]*phone{}}
	t.down.Store(new("osmo-msc has not been reached yet"))
	t.owner.OnPanic = t.recoverFrom
	var ctx context.Context
	ctx, t.stop = context.WithCancel(context.Background())
	t.served.Go(func() { t.connect(ctx) })
	return t
}

// Close lets the phones hear of their calls' ends for a moment, and then closes the socket, at which osmo-msc drops any that are left.
func (t *Trunk) Close() {
	for end := time.Now().Add(time.Second); t.calls.Load() > 0 && time.Now().Before(end); {
		time.Sleep(10 * time.Millisecond)
	}
	t.stop()
	t.served.Wait()
}

// Status says why calls cannot go out, if they cannot, and counts those in progress.
func (t *Trunk) Status() (down string, calls int) { return *t.down.Load(), int(t.calls.Load()) }

// recoverFrom begins afresh after a panic, since only a new socket is sure to leave osmo-msc no call.
func (t *Trunk) recoverFrom(p *inbox.Panic) {
	t.cfg.Log.Error("MNCC socket closed by an internal error", zap.Error(p), zap.ByteString("stack", p.Stack))
	if t.socket != nil {
		t.socket.conn.Close()
	}
}

// lose ends every call of a socket that has gone.
func (t *Trunk) lose() {
	t.socket = nil
	for _, l := range t.legs {
		l.tellReleased(tel.LocalCause(tel.TemporaryFailure))
		l.forget()
	}
}

func (t *Trunk) receive(b []byte) {
	m, err := wire.Decode(b)
	l := t.legs[m.Reference]
	switch {
	case l != nil:
		l.trace(trace.Received, b)
		l.receive(&m) // a number that cannot be read is one that is left out
	case m.Type == wire.SetupInd:
		t.offer(&m, b, err)
	default: // of a call that both ends have cleared at once
		t.trace(0, trace.Received, b)
	}
}

func (t *Trunk) send(call trace.CallID, m *wire.Message) {
	if t.socket == nil {
		return
	}
	b := m.Encode(t.socket.size)
	t.trace(call, trace.Sent, b)
	t.socket.send(b)
}

func (t *Trunk) trace(call trace.CallID, direction trace.Direction, b []byte) {
	if t.cfg.Trace != nil {
		t.cfg.Trace.Emit(trace.Event{Kind: trace.MNCC, Direction: direction, Call: call, Peer: t.cfg.Name, Bytes: wire.Trim(b)})
	}
}

func (t *Trunk) newReference() uint32 {
	for {
		t.lastReference = t.lastReference%lastReference + 1
		if t.legs[t.lastReference] == nil {
			return t.lastReference
		}
	}
}
