package hlrclient

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient/internal/vlr"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/osmohlr"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// defaultTimeout is within timer m (TS 29.002 17.1.2), and outlasts an HLR that gives a VLR the least of it.
const defaultTimeout = 20 * time.Second

// Config describes a [Client].
type Config struct {
	// Address is the switch's E.164 address as MSC, GMSC and VLR.
	Address tel.Digits
	// Directory holds the local subscribers. For a subscriber of a MAP HLR it
	// holds the IMSI and password that she registers with, and for one of
	// osmo-hlr her services.
	Directory *Directory
	// Amend, if set, alters a copy of a subscriber's data each time that it is looked up, unless a MAP HLR
	// holds her. It must not block, nor change anything that the copy points to.
	Amend func(*tel.Subscriber)
	// Prefixes are the numbers whose subscribers a remote HLR holds.
	Prefixes []tel.Digits
	// Title, if set, is the MAP HLR's global title, in place of each subscriber's own number.
	Title tel.Digits
	// MobileTitles say by which E.214 title the VLR addresses a visitor's HLR. The longest match wins, also over Title.
	MobileTitles []MobileTitle
	// Timeout is how long the remote HLR may take: 20 seconds if zero.
	Timeout time.Duration
	// OsmoHLR, if set, is the remote HLR. Otherwise that speaks MAP over Stack.
	OsmoHLR *OsmoHLR
	Stack   *ss7.Stack
	// RoamingNumbers is what the VLR gives to a MAP HLR.
	RoamingNumbers RoamingNumbers
	// OptimalRouteing has a visitor's late forwarding done by her call's gateway, with this switch as either. It needs a MAP HLR.
	OptimalRouteing bool
	// Moved, if set, is told of each mobility event in order, with a copy of the subscriber's
	// data. It must neither block nor call the client.
	Moved func(tel.MobilityEvent, *tel.Subscriber)
	Log   *zap.Logger
}

// MobileTitle makes the mobile global titles of one network's IMSIs (E.214).
type MobileTitle struct {
	// IMSIPrefix is the mobile country and network codes.
	IMSIPrefix tel.Digits
	// TitlePrefix is the country and national destination codes that take their place.
	TitlePrefix tel.Digits
}

// Client is a switch's [Register], and the registrar of its access trunks.
type Client struct {
	cfg       Config
	directory atomic.Pointer[Directory]
	learnt    learnt
	vlr       *vlr.VLR
	// osmo is nil with a MAP HLR.
	osmo       *osmohlr.Control
	resumables resumables
	// stopResuming is nil without optimal routeing.
	stopResuming func()
}

// New returns a client. With a MAP HLR it takes the VLR's application contexts on the stack, until it is closed.
func New(cfg Config) (*Client, error) {
	cfg.Log, cfg.Timeout = cmp.Or(cfg.Log, zap.NewNop()), cmp.Or(cfg.Timeout, defaultTimeout)
	if err := cfg.RoamingNumbers.Check(); err != nil {
		return nil, err
	}
	c := &Client{cfg: cfg}
	c.SetDirectory(cfg.Directory)
	visited := vlr.Config{Address: cfg.Address, Provisioning: provisioning{c}, RoamingNumbers: vlr.RoamingNumbers(cfg.RoamingNumbers), Moved: cfg.Moved, Log: cfg.Log}
	switch {
	case cfg.OsmoHLR != nil:
		c.osmo = osmohlr.Open(cfg.OsmoHLR.Control, cfg.Timeout)
	case len(cfg.Prefixes) == 0:
	case cfg.Stack == nil:
		return nil, errNoStack
	default:
		visited.MAP = c.endpoint(mapdialogue.VLR)
	}
	var err error
	c.vlr, err = vlr.New(visited)
	if err != nil {
		return nil, err
	}
	if cfg.OptimalRouteing && visited.MAP.Stack != nil {
		c.stopResuming, err = c.listenForResumptions()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close stops the client. The HLR is not told of the visitors that it forgets.
func (c *Client) Close() {
	c.vlr.Close()
	if c.stopResuming != nil {
		c.stopResuming()
	}
	if c.osmo != nil {
		c.osmo.Close()
	}
}

// SetDirectory replaces the local subscribers. Calls in progress keep their data.
func (c *Client) SetDirectory(d *Directory) { c.directory.Store(d) }

// HLR implements [Register].
func (c *Client) HLR(msisdn tel.Digits) HLR {
	switch elsewhere := c.heldElsewhere(msisdn); {
	case elsewhere && c.osmo != nil:
		return osmoHLR{c}
	case elsewhere:
		return mapHLR{c}
	}
	if _, ok := c.find(msisdn); ok {
		return local{c}
	}
	return nil
}

// Provisioned returns a copy of a subscriber's data as it is before [Config.Amend], or nil if she is unknown or a MAP HLR holds her.
func (c *Client) Provisioned(msisdn tel.Digits) *tel.Subscriber {
	if e, ok := c.find(msisdn); ok && !c.heldByMAP(msisdn) {
		return new(e.Subscriber)
	}
	return nil
}

func (c *Client) amended(sub *tel.Subscriber) *tel.Subscriber {
	if c.cfg.Amend != nil && !c.heldByMAP(sub.MSISDN) {
		c.cfg.Amend(sub)
	}
	return sub
}

func (c *Client) heldElsewhere(msisdn tel.Digits) bool {
	return slices.ContainsFunc(c.cfg.Prefixes, func(prefix tel.Digits) bool {
		return strings.HasPrefix(string(msisdn), string(prefix))
	})
}

func (c *Client) heldByMAP(msisdn tel.Digits) bool { return c.osmo == nil && c.heldElsewhere(msisdn) }

func (c *Client) endpoint(ssn ss7.SSN) mapdialogue.Endpoint {
	return mapdialogue.Endpoint{Stack: c.cfg.Stack, SSN: ssn, Timeout: c.cfg.Timeout, Log: c.cfg.Log}
}

// home returns the address of a subscriber's MAP HLR (TS 29.002 6.1.3.3).
func (c *Client) home(msisdn tel.Digits) ss7.Address {
	return ss7.Address{GlobalTitle: cmp.Or(c.cfg.Title, msisdn), SSN: ss7.HLR}
}
