package tester

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/config"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/rules"
	"github.com/camelswitch/camelswitch/internal/sim/phone"
	"github.com/camelswitch/camelswitch/internal/trace"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/trunks"
)

// bench is a running switch with phones on its trunks.
type bench struct {
	node  *node.Node
	lines lines
	// ears is nil where nobody records.
	ears *phone.Ears
	// patience is how long a step waits for what it needs.
	patience time.Duration
	// unasked has the calls that the SCP has made.
	unasked chan *call

	mu    sync.Mutex
	calls map[trace.CallID]*call
}

// lines carries calls between the phones and the switch.
type lines interface {
	// in returns a trunk for one call from a phone, which accept takes at the switch.
	in(trunk string, accept trunks.Acceptor) trunks.Trunk
	// out returns a trunk for one call from the switch, which accept takes at a phone.
	out(accept trunks.Acceptor) trunks.Trunk
	close() error
}

// wires is lines with no protocol. Its pools are nil where calls have no audio.
type wires struct{ atSwitch, atPhones *media.Pool }

func (w wires) in(trunk string, accept trunks.Acceptor) trunks.Trunk {
	in, _ := phone.Wire(phone.End{Media: w.atPhones}, phone.End{Trunk: trunk, Accept: accept, Media: w.atSwitch, Eager: true})
	return in
}

func (w wires) out(accept trunks.Acceptor) trunks.Trunk {
	out, _ := phone.Wire(phone.End{Media: w.atSwitch, Eager: true}, phone.End{Accept: accept, Media: w.atPhones})
	return out
}

func (wires) close() error { return nil }

// fittings says what a bench's calls travel on.
type fittings struct{ sip, audio, ears bool }

func newBench(cfg *config.Config) *bench {
	const slack = 10 * time.Second
	return &bench{lines: wires{}, patience: cfg.SSF.Tssf + slack, unasked: make(chan *call, maxArrivals), calls: map[trace.CallID]*call{}}
}

func (b *bench) start(cfg *config.Config, opts node.Options, f fittings) error {
	listen := opts.ListenPacket
	if f.ears {
		b.ears = &phone.Ears{Listen: listen}
		listen = b.ears.ListenPacket
	}
	phoneMedia, err := media.NewPool(media.Config{Address: loopback, ListenPacket: listen})
	if err != nil {
		return err
	}
	opts.NoFiles = true
	opts.Wire = func(string, trunks.Acceptor, *media.Pool) trunks.Trunk { return b }
	if b.node, err = node.Start(cfg, opts); err != nil {
		return err
	}
	var fitted lines = wires{}
	switch {
	case f.sip:
		if fitted, err = openSIP(b.node.Media, phoneMedia, opts); err != nil {
			return errors.Join(err, b.node.Close())
		}
	case f.audio:
		fitted = wires{b.node.Media, phoneMedia}
	}
	b.mu.Lock() // the SCP may be making a call already
	defer b.mu.Unlock()
	b.lines = fitted
	return nil
}

func (b *bench) close() error { return errors.Join(b.node.Close(), b.lines.close()) }

// maxArrivals bounds the phones of one call that wait to be answered.
const maxArrivals = 32

// call is one call of the switch's, as the phones see it.
type call struct {
	// caller is nil in a call that the SCP made.
	caller *phone.Call
	// over is done once the caller's phone is released.
	over context.Context
	end  context.CancelFunc
	// arrived is signalled when the call reaches a phone.
	arrived chan struct{}
	// finished is closed when a shared switch has finished with the call.
	finished chan struct{}

	mu      sync.Mutex
	id      trace.CallID
	reached []*phone.Call
	progress
}

func newCall() *call {
	c := &call{arrived: make(chan struct{}, 1), finished: make(chan struct{})}
	c.over, c.end = context.WithCancel(context.Background())
	return c
}

// phones returns the phones that the call has reached, in order.
func (c *call) phones() []*phone.Call {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.reached
}

func (c *call) number() trace.CallID {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.id
}

func (c *call) reach(p *phone.Call) {
	c.mu.Lock()
	c.reached = append(c.reached, p)
	c.mu.Unlock()
	select {
	case c.arrived <- struct{}{}:
	default:
	}
}

// place has a phone dial.
func (b *bench) place(trunk string, setup trunks.Setup) *call {
	c := newCall()
	accept := func(trunk string, setup trunks.Setup, leg trunks.Leg) trunks.Owner {
		// The switch must not dial out before the call is known by its id.
		b.mu.Lock()
		defer b.mu.Unlock()
		owner := b.node.Switch.Accept(trunk, setup, leg)
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.id = owner.Call; c.id != 0 {
			b.calls[c.id] = c
		}
		return owner
	}
	phones := phone.Phones{Trunk: watched{b.lines.in(trunk, accept), c.end}, Ears: b.ears}
	c.caller = phones.Dial(setup)
	return c
}

// watched is a trunk that tells when the far end has released a call.
type watched struct {
	trunks.Trunk
	released func()
}

func (w watched) Dial(setup trunks.Setup, owner trunks.Owner) trunks.Leg {
	return w.Trunk.Dial(setup, trunks.Owner{Call: owner.Call, Handle: func(e trunks.Event) {
		owner.Handle(e)
		if _, ok := e.(trunks.Released); ok {
			w.released()
		}
	}})
}

// Dial is the switch's trunk to every phone.
func (b *bench) Dial(setup trunks.Setup, owner trunks.Owner) trunks.Leg {
	b.mu.Lock()
	c, lines := b.calls[owner.Call], b.lines
	if c == nil {
		c = newCall()
		c.id = owner.Call
		select {
		case b.unasked <- c:
			b.calls[c.id] = c
		default: // its phone is left ringing
		}
	}
	b.mu.Unlock()
	phones := &phone.Phones{Ears: b.ears, Incoming: c.reach}
	return lines.out(phones.Accept).Dial(setup, owner)
}

func (b *bench) find(id trace.CallID) *call {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.calls[id]
}

func (b *bench) forget(c *call) {
	id := c.number()
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.calls, id)
}

// suspended reports whether a call is waiting for the SCP's instructions.
func (b *bench) suspended(ctx context.Context) bool {
	return slices.ContainsFunc(b.node.Switch.Status(ctx, maxArrivals), func(c ccf.CallStatus) bool {
		return slices.ContainsFunc(c.Relationships, func(r ccf.RelationshipStatus) bool {
			return r.State == string(rules.WaitingForInstructions)
		})
	})
}

// sleep lets time pass, and reports whether ctx outlasted it.
func sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return true
	case <-ctx.Done():
		return false
	}
}

// until waits at most d for a condition that nothing signals, and reports whether it holds.
func until(ctx context.Context, d time.Duration, holds func() bool) bool {
	const longestPause = 50 * time.Millisecond
	deadline := time.Now().Add(d)
	for pause := time.Millisecond; !holds(); pause = min(2*pause, longestPause) {
		if !time.Now().Before(deadline) || !sleep(ctx, pause) {
			return false
		}
	}
	return true
}
