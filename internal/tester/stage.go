package tester

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/config"
	"github.com/camelswitch/camelswitch/internal/dissect"
	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/report"
	"github.com/camelswitch/camelswitch/internal/tester/relay"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/trace"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
)

const (
	// settling is ample for a phone's last action to reach the gsmSSF.
	settling = 20 * time.Millisecond
	// lingering is how long a scenario listens for the SCP after everything has ended.
	lingering = 150 * time.Millisecond
)

// stage is a bench that one scenario has to itself, with all that was seen on it.
type stage struct {
	*Tester
	bench   *bench
	port    *relay.Port
	monitor *monitor.Monitor
	tssf    time.Duration

	mu        sync.Mutex
	dissector dissect.Dissector
	seen
	// awaited counts the sightings that await steps have passed.
	awaited int
}

// seen is what happened on a stage.
type seen struct {
	events    []trace.Event
	sightings []scenario.Sighting
	openings  []*opening
	findings  []monitor.Finding
	records   []ccf.Record
	actions   []action
	// injected has the time of each call's first fault.
	injected map[trace.CallID]time.Time
	// warning is the first that the switch logged, and spoilt what else went wrong.
	warning string
	spoilt  error
}

// opening is a dialogue that the switch began, and the SCP's first message in it or nil.
type opening struct {
	call          trace.CallID
	begin, answer *dissect.Message
}

type action struct {
	call trace.CallID
	report.Action
}

// newStage starts a scenario's switch, and returns once it can reach the SCP.
func (t *Tester) newStage(ctx context.Context, c *casting, f fittings) (_ *stage, err error) {
	cfg := c.switchConfig()
	s := &stage{Tester: t, tssf: cfg.SSF.Tssf, seen: seen{injected: map[trace.CallID]time.Time{}}}
	judging := &t.target.cfg.Monitor
	s.monitor, err = monitor.New(monitor.Config{
		Waived: slices.Concat(judging.Waive, c.Waive), Late: judging.Late,
		Report: func(f monitor.Finding) { s.findings = append(s.findings, f) }, // under s.mu
	})
	if err != nil {
		return nil, err
	}
	s.port = t.relay.Attach(relay.Script{InitialDP: c.InitialDP, Faults: c.Faults, Trace: s.observe, Injected: s.injecting, Failed: s.spoil})
	opts := t.nodeOptions()
	opts.Network, opts.Trace, opts.Record = s.port, s.port.Trace, s.record
	opts.Log = zap.New(zapcore.NewTee(opts.Log.Core(), s.warnings()))
	s.bench = newBench(cfg)
	if err := s.bench.start(behindRelay(cfg), opts, f); err != nil {
		s.port.Close()
		return nil, err
	}
	if err := t.connect(ctx, s.bench); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

// behindRelay makes a switch dial a port of the relay for each of its links.
func behindRelay(cfg *config.Config) *config.Config {
	cfg.Links = slices.Clone(cfg.Links)
	for i := range cfg.Links {
		l := &cfg.Links[i]
		*l = config.Link{
			Name: l.Name, Connect: config.HostPort(relay.Address(i)), PointCode: l.PointCode, Reaches: l.Reaches, RoutingContext: l.RoutingContext,
		}
	}
	return cfg
}

// connect returns once a switch behind the relay has every link that the relay has.
func (t *Tester) connect(ctx context.Context, b *bench) error {
	if err := t.reach(ctx, t.relay.Stack()); err != nil {
		return err
	}
	if !until(ctx, b.patience, func() bool { return activeLinks(b.node.Stack) >= max(t.relay.Active(), 1) }) {
		return fmt.Errorf("%w: its link keeps going down", errUnreachable)
	}
	return nil
}

func activeLinks(stack *ss7.Stack) (n int) {
	for _, l := range stack.Links() {
		if l.State == ss7.LinkActive {
			n++
		}
	}
	return n
}

func (s *stage) close() error {
	defer s.port.Close()
	return s.bench.close()
}

func (s *stage) observe(e trace.Event) {
	e.Bytes = slices.Clone(e.Bytes)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.events = append(s.events, e)
	s.monitor.Observe(e)
	if e.Kind != trace.TCAP {
		return
	}
	m, fromSCP := s.dissector.Event(e), e.Direction == trace.Received
	s.sightings = append(s.sightings, scenario.Sightings(m, fromSCP)...)
	if m.Type == tcap.Begin && !fromSCP {
		s.openings = append(s.openings, &opening{call: e.Call, begin: m})
	}
	for _, o := range s.openings {
		if fromSCP && o.answer == nil && o.begin.Dialogue == m.Dialogue {
			o.answer = m
		}
	}
}

func (s *stage) record(r *ccf.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.records = append(s.records, *r)
}

// warnings keeps the switch's first warning, which often says why an SCP seems silent.
func (s *stage) warnings() zapcore.Core {
	encoder := zapcore.NewConsoleEncoder(zapcore.EncoderConfig{MessageKey: "message", ConsoleSeparator: " "})
	return zapcore.NewCore(encoder, zapcore.AddSync(warningWriter{s}), zapcore.WarnLevel)
}

type warningWriter struct{ s *stage }

func (w warningWriter) Write(line []byte) (int, error) {
	w.s.mu.Lock()
	defer w.s.mu.Unlock()
	if w.s.warning == "" {
		w.s.warning = strings.TrimSpace(string(line))
	}
	return len(line), nil
}

func (s *stage) spoil(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.spoilt == nil {
		s.spoilt = err
	}
}

// act notes what somebody does. A nil stage notes nothing.
func (s *stage) act(c *call, who, what string) {
	if s != nil {
		s.note(c.number(), who, what)
	}
}

func (s *stage) note(id trace.CallID, who, what string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.actions = append(s.actions, action{id, report.Action{Time: time.Now(), Who: who, What: what}})
}

func (s *stage) injecting(id trace.CallID, what string) {
	s.note(id, "fault:", what)
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, already := s.injected[id]; !already {
		s.injected[id] = time.Now()
	}
}

// inject takes a step that is a fault, or says why it cannot.
func (s *stage) inject(ctx context.Context, step *scenario.Step) string {
	s.awaitInstructions(ctx)
	switch {
	case step.DropLink != nil:
		return s.dropLink(ctx, *step.DropLink)
	case step.Abort != "" && s.port.Abort(step.Abort), step.Send != nil && s.port.Send(step.Send):
		return ""
	}
	return "the service had ended its dialogue"
}

func (s *stage) dropLink(ctx context.Context, d time.Duration) string {
	calls := []trace.CallID{0}
	if live := s.bench.node.Switch.Status(ctx, maxArrivals); len(live) > 0 {
		calls = calls[:0]
		for _, c := range live {
			calls = append(calls, c.ID)
		}
	}
	for _, id := range calls {
		s.injecting(id, fmt.Sprint("drop the link for ", d))
	}
	s.relay.Cut(ctx, d)
	if err := s.connect(ctx, s.bench); err != nil {
		s.spoil(err)
		return err.Error()
	}
	return ""
}

// advance reports whether p has been sighted since what was last awaited.
func (s *stage) advance(p *scenario.Pattern) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, _ := find(p, s.sightings[s.awaited:])
	s.awaited += i + 1
	return i >= 0
}

// awaitInstructions returns when no call waits for the SCP, as at once it does on a nil stage.
func (s *stage) awaitInstructions(ctx context.Context) {
	if s != nil && sleep(ctx, settling) {
		until(ctx, s.bench.patience, func() bool { return !s.bench.suspended(ctx) })
	}
}

// over reports whether the switch has finished with a call.
func (s *stage) over(c *call) bool {
	id := c.number()
	s.mu.Lock()
	defer s.mu.Unlock()
	return id == 0 || slices.ContainsFunc(s.events, func(e trace.Event) bool { return e.Kind == trace.Ended && e.Call == id })
}

// idle reports whether there has been a call, and nothing more will come of it.
func (s *stage) idle() bool {
	s.mu.Lock()
	quiet := len(s.events) > 0 && time.Since(s.events[len(s.events)-1].Time) > lingering
	s.mu.Unlock()
	return quiet && s.bench.node.Switch.Counts().Active == 0 && !s.port.Holding()
}

// finish waits for what the SCP still owes, stops the switch and returns what was seen.
func (s *stage) finish(ctx context.Context) *seen {
	until(ctx, s.bench.patience, func() bool { return !s.port.Holding() })
	until(ctx, s.tssf, func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return !slices.ContainsFunc(s.openings, func(o *opening) bool { return o.answer == nil && time.Since(o.begin.Time) < s.tssf })
	})
	sleep(ctx, lingering)
	s.mu.Lock()
	s.monitor.Finish(time.Now())
	s.mu.Unlock()
	if err := s.close(); err != nil {
		s.spoil(err)
	}
	return &s.seen
}
