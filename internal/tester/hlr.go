package tester

import (
	"cmp"
	"sync"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	sessions "github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// homeRegister is the HLR of one switch's subscribers, as far as a gsmSCF can tell.
type homeRegister struct {
	anytime.Local
	setback setback

	mu sync.Mutex
	// cells has where steps have put subscribers, and latest is the subscriber of the latest session.
	cells  map[tel.Digits]*tel.CellGlobalID
	latest tel.Digits
}

// serveHLR has a stack perform any gsmSCF's AnyTime operations on a VLR's visitors. They are no sessions of a scenario, so nothing labels or records them.
func serveHLR(cfg *config.Config, stack *ss7.Stack, vlr *hlrclient.Client, changes *anytime.Store, answers scenario.Interrogation, log *zap.Logger) (*homeRegister, error) {
	h := &homeRegister{Local: anytime.Local{Client: vlr}, setback: setback{kind: answers}, cells: map[tel.Digits]*tel.CellGlobalID{}}
	plan := node.AnyTimePlan(cfg)
	plan.Strangers = anytime.DoEverything
	_, err := anytime.Open(anytime.Config{
		Sessions: sessions.Config{Service: anytime.Name, Numbering: trace.NewNumbering(), Log: log},
		Stack:    stack, Register: h, Store: changes, Plan: func() *anytime.Plan { return plan }, Timeout: cfg.HLR.Timeout, Intercept: h.setback.intercept,
	})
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
	_, err = serveHLR(cfg, stack, vlr, anytime.OpenStore("", t.opts.Log), "", t.opts.Log)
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

// Provisioned implements [anytime.Register].
func (h *homeRegister) Provisioned(id gsmmap.SubscriberIdentity) *tel.Subscriber {
	// A number that only a step gives shares the first subscriber's IMSI.
	h.mu.Lock()
	latest := h.latest
	h.mu.Unlock()
	if sub := h.Client.Provisioned(latest); id.MSISDN == nil && sub != nil && sub.IMSI == id.IMSI {
		return sub
	}
	return h.Local.Provisioned(id)
}

// Enquire implements [anytime.Register].
func (h *homeRegister) Enquire(sub *tel.Subscriber, wanted gsmmap.RequestedInfo, done func(gsmmap.SubscriberInfo)) {
	h.mu.Lock()
	cell := h.cells[sub.MSISDN]
	h.mu.Unlock()
	visitor, _ := h.Client.Visitor(sub.MSISDN)
	visitor.Subscriber = cmp.Or(visitor.Subscriber, sub)
	if cell != nil {
		visitor.Location.Cell, visitor.Location.ServiceArea = cell, false
	}
	if wanted.CurrentLocation { // she has just been paged (TS 23.018 8.3.5)
		visitor.Location.Age = 0
	}
	info := anytime.Info(visitor, wanted)
	if l := info.LocationInformation; l != nil {
		l.CurrentLocationRetrieved = wanted.CurrentLocation && !visitor.Busy
	}
	h.setback.reduce(&info, wanted)
	done(info)
}
