package tester

import (
	"cmp"
	"sync"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/engine/anytime"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// homeRegister is the HLR of one switch's subscribers, as far as a gsmSCF can tell.
type homeRegister struct {
	vlr *hlrclient.Client

	mu sync.Mutex
	// cells has where steps have put subscribers, and latest is the subscriber of the latest session.
	cells  map[tel.Digits]*tel.CellGlobalID
	latest tel.Digits
}

// serveHLR has a stack answer AnyTimeInterrogation about a VLR's visitors.
func serveHLR(stack *ss7.Stack, vlr *hlrclient.Client, log *zap.Logger) (*homeRegister, error) {
	h := &homeRegister{vlr: vlr, cells: map[tel.Digits]*tel.CellGlobalID{}}
	user := mapdialogue.User{Serve: func(r *mapdialogue.Request) {
		arg := r.Argument.(*gsmmap.AnyTimeInterrogationArg) // the context has no other operation
		_ = anytime.Interrogate(r, arg, h)                  // the ladder shows a refusal
	}}
	_, err := mapdialogue.Endpoint{Stack: stack, SSN: ss7.HLR, Log: log}.Listen(func() mapdialogue.User { return user }, gsmmap.AnyTimeInfoEnquiry)
	return h, err
}

// serveIdleHLR has the relay's own stack answer what is asked while no scenario is played.
func (t *Tester) serveIdleHLR() error {
	cfg, stack := t.target.cfg, t.relay.Stack()
	vlr, err := hlrclient.New(hlrclient.Config{Address: tel.Digits(cfg.Node.Address), Directory: &t.target.directory})
	if err != nil {
		return err
	}
	// The gsmSSF's subsystem must stay in use, so that TCAP aborts what is left of its dialogues.
	stack.Listen(cmp.Or(cfg.SSF.SSN, ss7.CAP), nil)
	_, err = serveHLR(stack, vlr, t.opts.Log)
	return err
}

// place notes that a subscriber is in a cell, or with nil that she is where her data says.
func (h *homeRegister) place(msisdn tel.Digits, cell *tel.CellGlobalID) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.latest = msisdn
	if cell == nil {
		delete(h.cells, msisdn)
	} else {
		h.cells[msisdn] = cell
	}
}

// Subscriber implements [anytime.Register].
func (h *homeRegister) Subscriber(id gsmmap.SubscriberIdentity) *tel.Subscriber {
	if id.MSISDN != nil {
		visitor, _ := h.vlr.Visitor(id.MSISDN.Digits)
		return visitor.Subscriber
	}
	// A number that only a step gives shares the first subscriber's IMSI.
	h.mu.Lock()
	latest := h.latest
	h.mu.Unlock()
	owner, _ := h.vlr.Account(tel.Digits(id.IMSI))
	for _, msisdn := range []tel.Digits{latest, owner} {
		if visitor, known := h.vlr.Visitor(msisdn); known && visitor.IMSI == id.IMSI {
			return visitor.Subscriber
		}
	}
	return nil
}

// Enquire implements [anytime.Register].
func (h *homeRegister) Enquire(sub *tel.Subscriber, wanted gsmmap.RequestedInfo, done func(gsmmap.SubscriberInfo)) {
	h.mu.Lock()
	cell := h.cells[sub.MSISDN]
	h.mu.Unlock()
	visitor, _ := h.vlr.Visitor(sub.MSISDN)
	found := *sub
	if cell != nil {
		found.Location.Cell, found.Location.ServiceArea = cell, false
	}
	if visitor.Busy || wanted.CurrentLocation { // she is in contact, or has just been paged (TS 23.018 8.3.5)
		found.Location.Age = 0
	}
	info := wanted.Of(&found, &camel.SubscriberState{CamelBusy: visitor.Busy, AssumedIdle: !visitor.Busy})
	if l := info.LocationInformation; l != nil {
		l.MSCNumber, l.CurrentLocationRetrieved = l.VLRNumber, wanted.CurrentLocation && !visitor.Busy
	}
	done(info)
}
