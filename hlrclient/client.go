package hlrclient

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Config describes a [Client].
type Config struct {
	// Address is the switch's E.164 address as MSC, GMSC and VLR.
	Address tel.Digits
	// Directory holds the local subscribers.
	Directory *Directory
	// Prefixes are the numbers whose subscribers a remote HLR holds.
	Prefixes []tel.Digits
	// Title, if set, is the MAP HLR's global title, in place of each subscriber's own number.
	Title   tel.Digits
	Timeout time.Duration
	Stack   *ss7.Stack
	Log     *zap.Logger
}

// Client is a switch's [Register].
type Client struct {
	cfg       Config
	directory atomic.Pointer[Directory]

	mu      sync.Mutex
	engaged map[tel.Digits]engagement
}

// engagement counts a subscriber's calls, and those of them that admit no other.
type engagement struct{ calls, noWaiting int }

// New returns a client.
func New(cfg Config) (*Client, error) {
	c := &Client{cfg: cfg, engaged: map[tel.Digits]engagement{}}
	c.SetDirectory(cfg.Directory)
	return c, nil
}

// Close stops the client.
func (c *Client) Close() {}

// SetDirectory replaces the local subscribers. Calls in progress keep their data.
func (c *Client) SetDirectory(d *Directory) { c.directory.Store(d) }

// HLR implements [Register].
func (c *Client) HLR(msisdn tel.Digits) HLR {
	for _, prefix := range c.cfg.Prefixes {
		if strings.HasPrefix(string(msisdn), string(prefix)) {
			return local{c}
		}
	}
	if _, ok := c.directory.Load().Find(msisdn); ok {
		return local{c}
	}
	return nil
}

// Visitor implements [Register].
func (c *Client) Visitor(msisdn tel.Digits) (Visitor, bool) {
	sub := c.directory.Load().Subscriber(msisdn)
	if sub == nil {
		return Visitor{}, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.engaged[msisdn]
	return Visitor{Subscriber: sub, Busy: e.calls > 0, NoWaiting: e.noWaiting > 0}, true
}

// Claim implements [Register].
func (c *Client) Claim(tel.Digits) (*Visit, bool) { return nil, false }

// Engage implements [Register].
func (c *Client) Engage(msisdn tel.Digits, noWaiting bool) (release func()) {
	count := func(step int) {
		c.mu.Lock()
		defer c.mu.Unlock()
		e := c.engaged[msisdn]
		if e.calls += step; noWaiting {
			e.noWaiting += step
		}
		if c.engaged[msisdn] = e; e.calls == 0 {
			delete(c.engaged, msisdn)
		}
	}
	count(1)
	return func() { count(-1) }
}

// local is the HLR of the subscribers in the directory.
type local struct{ c *Client }

func (l local) SendRoutingInfo(r Request, done func(Routing, *Failure)) {
	v, ok := l.c.Visitor(r.MSISDN)
	switch {
	case !ok:
		done(Routing{}, &Failure{Cause: tel.UnallocatedNumber, Reason: "unknown subscriber"})
		return
	case v.Barring.Incoming:
		done(Routing{}, &Failure{Cause: tel.CallRejected, Reason: "incoming calls are barred"})
		return
	}
	sub := *v.Subscriber
	sub.Location.VLR = l.c.cfg.Address
	routing := Routing{Subscriber: &sub, State: &camel.SubscriberState{CamelBusy: v.Busy, AssumedIdle: !v.Busy}}
	if to := sub.Forwarding.Unconditional; to != nil {
		routing.ForwardTo, routing.Reason = to, tel.RedirectedUnconditional
	} else {
		routing.Here = true
	}
	done(routing, nil)
}
