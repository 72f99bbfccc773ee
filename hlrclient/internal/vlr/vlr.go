// Package vlr is a switch's visitor location register. It knows whose phone has
// registered and who is in a call, and keeps a MAP HLR informed of its subscribers.
package vlr

import (
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Provisioning is what the switch's configuration says of subscribers. It is safe for concurrent use.
type Provisioning interface {
	// Subscriber returns the caller's own copy of her data, or nil, and whether her phone must register.
	Subscriber(msisdn tel.Digits) (sub *tel.Subscriber, registers bool)
	// MSISDN returns that of the subscriber who has an IMSI, or nothing.
	MSISDN(imsi tel.IMSI) tel.Digits
	// HeldByMAP reports whether a MAP HLR holds a number.
	HeldByMAP(msisdn tel.Digits) bool
	// Home returns that HLR's address.
	Home(msisdn tel.Digits, imsi tel.IMSI) ss7.Address
}

// Config describes a [VLR].
type Config struct {
	// Address is the switch's E.164 address as MSC and VLR.
	Address      tel.Digits
	Provisioning Provisioning
	// MAP has no stack if no MAP HLR holds any number.
	MAP            mapdialogue.Endpoint
	RoamingNumbers RoamingNumbers
	// Moved, if set, is told of mobility events, with the lock held.
	Moved func(tel.MobilityEvent, *tel.Subscriber)
	Log   *zap.Logger
}

// RoamingNumbers is Count numbers of one length, each of which waits for its call as long as Hold: 30 seconds if zero.
type RoamingNumbers struct {
	First tel.Digits
	Count uint32
	Hold  time.Duration
}

// VLR is a visitor location register. No method blocks, and all are safe for concurrent use.
type VLR struct {
	cfg     Config
	roaming *roamingPool
	// stopListening is nil with no MAP HLR.
	stopListening func()

	mu          sync.Mutex
	engaged     map[tel.Digits]engagement
	attachments map[tel.Digits]*attachment
	closed      bool
}

// New returns a VLR, which serves the dialogues that a MAP HLR begins.
func New(cfg Config) (v *VLR, err error) {
	v = &VLR{
		cfg: cfg, roaming: newRoamingPool(cfg.RoamingNumbers),
		engaged: map[tel.Digits]engagement{}, attachments: map[tel.Digits]*attachment{},
	}
	if cfg.MAP.Stack != nil {
		v.stopListening, err = cfg.MAP.Listen(v.acceptHLR, vlrContexts...)
		if err != nil {
			return nil, err
		}
	}
	return v, nil
}

// Close forgets the visitors, and does not tell their HLR.
func (v *VLR) Close() {
	if v.stopListening != nil {
		v.stopListening()
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.closed = true
	for _, a := range v.attachments {
		a.leave()
	}
}

// Records returns how many subscribers have a record, to tell whether any was left behind.
func (v *VLR) Records() int {
	v.mu.Lock()
	defer v.mu.Unlock()
	return len(v.attachments)
}
