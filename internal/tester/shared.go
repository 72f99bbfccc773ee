package tester

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/inbox"
	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/trace"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf"
)

// shared is one switch for all of a load's calls, on the links themselves. It
// keeps no messages and decodes none, unless the monitor is asked for.
type shared struct {
	bench   *bench
	counts  *tally
	monitor *monitor.Monitor
}

// progress is what a shared switch has told about a call.
type progress struct {
	// asked is when a dialogue was begun that the SCP has not yet answered, and heard that it answered any.
	asked time.Time
	heard bool
	// outcome is the worst of the call's relationships, and breach the first rule that it broke.
	outcome ssf.Outcome
	breach  string
}

const dialogueFailed = "the dialogue failed: an error, an abort or a timeout"

func (t *Tester) openShared(ctx context.Context, m *Mix, counts *tally) (_ venue, err error) {
	cfg, s := t.target.switchConfig(), &shared{counts: counts}
	for _, p := range m.parts {
		for _, c := range p.castings {
			c.provision(cfg.Directory)
		}
	}
	if judging := &t.target.cfg.Monitor; m.Judge {
		if s.monitor, err = monitor.New(monitor.Config{Waived: judging.Waive, Late: judging.Late, Report: s.find}); err != nil {
			return nil, err
		}
	}
	opts := t.nodeOptions()
	opts.Trace, opts.Record = s.observe, s.record
	s.bench = newBench(cfg)
	if err := s.bench.start(cfg, opts, fittings{sip: m.SIP, audio: m.Media}); err != nil {
		return nil, err
	}
	if err := t.reach(ctx, s.bench.node.Stack); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

func (s *shared) close() error { return s.bench.close() }

// update runs f under the lock of a call, if it is one of the load's.
func (s *shared) update(id trace.CallID, f func(*call)) {
	if c := s.bench.find(id); c != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		f(c)
	}
}

func (s *shared) observe(e trace.Event) {
	const beginTag = 0x62 // Q.773 table 8
	if s.monitor != nil {
		s.monitor.Observe(e)
	}
	switch {
	case e.Kind == trace.Ended:
		s.update(e.Call, func(c *call) { close(c.finished) })
	case e.Kind != trace.TCAP:
	case e.Direction == trace.Received:
		s.update(e.Call, func(c *call) {
			if !c.asked.IsZero() {
				s.counts.answered(e.Time.Sub(c.asked))
				c.asked, c.heard = time.Time{}, true
			}
		})
	case e.Bytes[0] == beginTag:
		s.update(e.Call, func(c *call) { c.asked = e.Time })
	}
}

func (s *shared) find(f monitor.Finding) {
	if !f.Waived {
		s.counts.find(f)
	}
	s.update(f.Call, func(c *call) {
		if f.Fails() && c.breach == "" {
			c.breach = f.Rule.ID
		}
	})
}

// gravity ranks the outcomes that are not the service's own doing.
var gravity = map[ssf.Outcome]int{ssf.Gapped: 1, ssf.DefaultContinue: 2, ssf.DefaultRelease: 2}

func (s *shared) record(r *ccf.Record) {
	s.update(trace.CallID(r.Call), func(c *call) {
		for i := range r.CAMEL {
			if outcome := r.CAMEL[i].Outcome; gravity[outcome] >= gravity[c.outcome] {
				c.outcome = outcome
			}
		}
	})
}

func (s *shared) host(ctx context.Context, p *play) (r result) {
	inbox.GrowStack()
	p.bench = s.bench
	p.run(ctx)
	for _, c := range p.calls {
		if own := s.await(c, p.after(s.bench.patience)); r == (result{}) {
			r = own
		}
	}
	if r == (result{}) && ctx.Err() == nil {
		l := checklist{casting: p.casting}
		if l.checkPhones(p.calls); l.unmet != nil {
			return unmetResult(l.unmet[0])
		}
	}
	return r
}

// await returns a call's result once the switch has finished with it.
func (s *shared) await(c *call, timeout <-chan time.Time) result {
	defer s.bench.forget(c)
	if c.number() == 0 && c.over.Err() != nil {
		return result{failure: fmt.Sprint("the tester itself refused the call with cause ", c.caller.State().Cause.Value)}
	}
	select {
	case <-c.finished:
	case <-timeout:
		s.bench.node.Switch.Release(c.number(), tel.LocalCause(tel.RecoveryOnTimerExpiry))
		return result{failure: "the call did not end when its parties hung up"}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	switch failed := gravity[c.outcome] > gravity[ssf.Gapped]; {
	case failed && !c.asked.IsZero():
		return result{failure: "the SCP did not answer the InitialDP"}
	case failed && !c.heard:
		return result{failure: "the InitialDP could not be sent: no link was active, or it was congested"}
	case c.breach != "":
		return result{failure: "rule " + c.breach}
	case failed:
		return result{failure: dialogueFailed}
	case c.outcome == "":
		return result{failure: "the call met no trigger"}
	}
	return result{gapped: c.outcome == ssf.Gapped}
}
