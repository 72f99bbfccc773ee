package hlrclient

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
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

// Client is a switch's [Register], and the registrar of its access trunks.
type Client struct {
	cfg       Config
	directory atomic.Pointer[Directory]

	mu          sync.Mutex
	engaged     map[tel.Digits]engagement
	attachments map[tel.Digits]*attachment
}

// New returns a client.
func New(cfg Config) (*Client, error) {
	if cfg.Log == nil {
		cfg.Log = zap.NewNop()
	}
	c := &Client{cfg: cfg, engaged: map[tel.Digits]engagement{}, attachments: map[tel.Digits]*attachment{}}
	c.SetDirectory(cfg.Directory)
	return c, nil
}

// Close stops the client.
func (c *Client) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, a := range c.attachments {
		a.leave()
	}
}

// SetDirectory replaces the local subscribers. Calls in progress keep their data.
func (c *Client) SetDirectory(d *Directory) { c.directory.Store(d) }

// HLR implements [Register].
func (c *Client) HLR(msisdn tel.Digits) HLR {
	if _, ok := c.directory.Load().Find(msisdn); ok || c.heldElsewhere(msisdn) {
		return local{c}
	}
	return nil
}

func (c *Client) heldElsewhere(msisdn tel.Digits) bool {
	return slices.ContainsFunc(c.cfg.Prefixes, func(prefix tel.Digits) bool {
		return strings.HasPrefix(string(msisdn), string(prefix))
	})
}

// Claim implements [Register].
func (c *Client) Claim(tel.Digits) (*Visit, bool) { return nil, false }
