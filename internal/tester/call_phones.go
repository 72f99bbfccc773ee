package tester

import (
	"context"
	"sync/atomic"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/phone"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// maxIncoming bounds the calls of the SCP's making that wait for a step to take them.
const maxIncoming = 32

// phones is the terminals of calls: a phone for whoever calls or is called.
type phones struct {
	sw    *testSwitch
	media *media.Pool
	// ears is nil where nobody records.
	ears *phone.Ears
	// incoming has the calls that the SCP has made.
	incoming chan *call
	// awaited is the call that a blind transfer is about to begin.
	awaited atomic.Pointer[call]

	// These belong to the switch's lock. A shared switch keeps no records.
	lines   lines
	records []ccf.Record
}

func newPhones(s *testSwitch, access accessOptions, opts *node.Options) (_ terminals, err error) {
	t := &phones{sw: s, incoming: make(chan *call, maxIncoming), lines: wires{}}
	listen := opts.ListenPacket
	if access.recorded {
		t.ears = &phone.Ears{Listen: listen}
		listen = t.ears.ListenPacket
	}
	opts.Record = t.record
	if s.only != nil {
		opts.Trace = trace.Join(t.noteInvocation, opts.Trace)
	}
	opts.Wire = func(string, trunks.Acceptor, *media.Pool) trunks.Trunk { return t }
	t.media, err = media.NewPool(media.Config{Address: loopback, ListenPacket: listen})
	return t, err
}

func (t *phones) open(opts node.Options) error {
	opened, err := openLines(t.sw.access, t.sw.node.Media, t.media, opts)
	if err != nil {
		return err
	}
	t.sw.mu.Lock() // the SCP may be making a call already
	defer t.sw.mu.Unlock()
	t.lines = opened
	return nil
}

func (t *phones) close() error { return t.lines.close() }

func (t *phones) idle() bool { return t.sw.node.Switch.Counts().Active == 0 }

func (t *phones) inProgress(ctx context.Context) (ids []trace.CallID) {
	for _, c := range t.sw.node.Switch.Status(ctx, maxIncoming+scenario.MaxNames+1) {
		ids = append(ids, c.ID)
	}
	return ids
}

func (t *phones) record(r *ccf.Record) {
	for i := range r.CAMEL {
		if r.CAMEL[i].Outcome == ssf.Gapped {
			t.sw.noteMishap(mishap{trace.CallID(r.Call), wasGapped})
		}
		if r.CAMEL[i].Undelivered {
			t.sw.noteMishap(mishap{trace.CallID(r.Call), reportsUndelivered})
		}
	}
	if p, _ := t.sw.find(trace.CallID(r.Call), 0, tcap.Header{}); p != nil {
		noteUses(p, r)
	}
	if t.sw.only != nil {
		t.sw.mu.Lock()
		defer t.sw.mu.Unlock()
		t.records = append(t.records, *r)
	}
}

// place has a phone dial.
func (t *phones) place(trunk string, setup trunks.Setup, seen *observation) *call {
	c := newCall(seen)
	accept := func(trunk string, setup trunks.Setup, leg trunks.Leg) (owner trunks.Owner) {
		t.sw.admit(c, func() trace.CallID {
			owner = t.sw.node.Switch.Accept(trunk, setup, leg)
			return owner.Call
		})
		return owner
	}
	calling := phone.Phones{Trunk: watched{t.lines.in(trunk, accept), c.hear}, Ears: t.ears}
	c.caller = calling.Dial(setup)
	return c
}

// Dial is the switch's trunk to every phone.
func (t *phones) Dial(setup trunks.Setup, owner trunks.Owner) trunks.Leg {
	s := t.sw
	s.mu.Lock()
	c, _ := s.sessions[owner.Call].(*call)
	lines := t.lines
	if c == nil {
		c = newCall(s.only)
		c.id = owner.Call
		select {
		case t.incoming <- c:
			s.sessions[c.id] = c
		default: // its phone is left ringing
		}
	}
	s.mu.Unlock()
	called := &phone.Phones{Ears: t.ears, Incoming: c.reach}
	return lines.out(called.Accept).Dial(setup, owner)
}

// report is for when the switch has stopped.
func (*callPart) report(p *player, of func(trace.CallID) *report.Call) {
	for _, r := range terminalsOf[*phones](p.sw).records {
		c := of(trace.CallID(r.Call))
		c.Records = append(c.Records, r)
	}
	for placed := range callsOf(p) {
		c := of(placed.number())
		c.Heard = appendHeard(c.Heard, scenario.Caller, placed.caller)
		c.Heard = appendHeard(c.Heard, scenario.Called, placed.answerer())
	}
}

func appendHeard(heard []report.Recording, who scenario.Party, p *phone.Call) []report.Recording {
	if p == nil || p.Ear == nil || p.Ear.Start().IsZero() {
		return heard
	}
	return append(heard, report.Recording{Who: string(who), Start: p.Ear.Start(), Samples: p.Ear.Samples()})
}
