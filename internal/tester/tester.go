// Package tester judges an SCP by placing calls through a real switch: one at a
// time as scenarios tell them, or many as a load.
//
// Each scenario gets a switch of its own, so that its subscriber, timers and gaps
// touch no other. They share the links to the SCP through package relay.
package tester

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/config"
	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/prompts"
	"github.com/camelswitch/camelswitch/internal/report"
	"github.com/camelswitch/camelswitch/internal/tester/relay"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Options says how to reach and call an SCP, beside the configuration. All may be left out.
type Options struct {
	// Number is the other party's, where a scenario gives none.
	Number *tel.Number
	// Subscribers is how many consecutive numbers share the first subscriber's data. Zero is her entry's count.
	Subscribers uint64
	// Wait is how long a link may take to become active: 10 s.
	Wait time.Duration
	Log  *zap.Logger

	// Prompts stands in for the configuration's announcements, and Network and ListenPacket for the system's sockets.
	Prompts      *prompts.Store
	Network      ss7.Network
	ListenPacket func(network, address string) (net.PacketConn, error)
}

// Tester places calls for a configuration's first subscriber. It makes one run at a time.
type Tester struct {
	opts   Options
	target *target
	relay  *relay.Relay
}

// New checks that the configuration has something to test. It opens no socket.
func New(cfg *config.Config, opts Options) (*Tester, error) {
	opts.Wait, opts.Log = cmp.Or(opts.Wait, 10*time.Second), cmp.Or(opts.Log, zap.NewNop())
	target, err := newTarget(cfg, opts.Number, opts.Subscribers)
	if err == nil {
		_, err = monitor.New(monitor.Config{Waived: cfg.Monitor.Waive})
	}
	if err == nil && opts.Prompts == nil {
		opts.Prompts, err = node.OpenPrompts(cfg, opts.Log)
	}
	if err != nil {
		return nil, err
	}
	return &Tester{opts: opts, target: target}, nil
}

// Facts tells what is tested.
func (t *Tester) Facts() []report.Fact { return t.target.facts() }

func (t *Tester) nodeOptions() node.Options {
	return node.Options{Log: t.opts.Log, Prompts: t.opts.Prompts, Network: t.opts.Network, ListenPacket: t.opts.ListenPacket}
}

func (t *Tester) openRelay() (err error) {
	c := node.StackConfig(t.target.cfg)
	c.Log, c.Network = t.opts.Log, t.opts.Network
	t.relay, err = relay.Open(c)
	return err
}

var errUnreachable = errors.New("the SCP cannot be reached")

// reach returns once a link of the stack is active, and the others have had a moment to follow.
func (t *Tester) reach(ctx context.Context, stack *ss7.Stack) error {
	if activeLinks(stack) > 0 {
		return nil
	}
	waiting, cancel := context.WithTimeout(ctx, t.opts.Wait)
	defer cancel()
	if stack.WaitActive(waiting) == nil {
		until(ctx, time.Second, func() bool { return activeLinks(stack) == len(stack.Links()) })
		return nil
	}
	var why []string
	for _, l := range stack.Links() {
		switch {
		case l.Err != nil:
			why = append(why, fmt.Sprintf("link %q: %v", l.Name, l.Err))
		case l.Listening.IsValid():
			why = append(why, fmt.Sprintf("link %q: no ASP has become active at %v", l.Name, l.Listening))
		default:
			why = append(why, fmt.Sprintf("link %q: the peer has not acknowledged ASP Up and ASP Active", l.Name))
		}
	}
	return fmt.Errorf("%w within %v: %s", errUnreachable, t.opts.Wait, strings.Join(why, "; "))
}

// subscriber returns one of the subscribers, who take turns.
func (t *Tester) subscriber(turn uint64) tel.Number {
	first := string(t.target.cfg.First.MSISDN)
	n, _ := strconv.ParseUint(first, 10, 64) // the directory has taken it
	digits := strconv.FormatUint(n+turn%t.target.subscribers, 10)
	return tel.International(tel.Digits(strings.Repeat("0", len(first)-len(digits)) + digits))
}

// Plan says how to run scenarios.
type Plan struct {
	Scenarios []*scenario.Scenario
	// Parallel is how many run side by side; at least 1.
	Parallel int
	// Captures, if set, is the folder that gets a pcap of each failure.
	Captures string
	// Progress, if set, hears of each scenario as it ends, one at a time.
	Progress func(*report.Scenario)
}

// ErrNotServed is the error of a run that no failure marks, but in which the SCP served no call.
var ErrNotServed = errors.New("the SCP served no call, so nothing was tested; check the service key, the subscriber and her triggers")

const notRun = "not run: "

// session is one run of scenarios.
type session struct {
	*Tester
	Plan
	results []report.Scenario

	mu sync.Mutex
	// halted is why no more scenarios are run.
	halted string
	// fruitless says that a scenario was played only to be skipped, heard that the
	// SCP has sent something, and served that it was an operation.
	fruitless, heard, served bool
}

// Run plays the scenarios. The first goes alone: if the SCP cannot be reached or
// is silent, it fails and the others are skipped. The run is nil only if it could not begin.
func (t *Tester) Run(ctx context.Context, plan Plan) (*report.Run, error) {
	run := &report.Run{Title: "Conformance test", Started: time.Now(), Facts: t.Facts()}
	if err := t.openRelay(); err != nil {
		return nil, err
	}
	defer t.relay.Close()
	s := &session{Tester: t, Plan: plan, results: make([]report.Scenario, len(plan.Scenarios))}

	together, alone := make(chan int), []int(nil)
	var workers sync.WaitGroup
	for range max(plan.Parallel, 1) {
		workers.Go(func() {
			for i := range together {
				s.perform(ctx, i)
			}
		})
	}
	piloted := false
	for i, sc := range plan.Scenarios {
		switch {
		case !piloted:
			piloted = s.perform(ctx, i)
		case sc.RunsAlone():
			alone = append(alone, i)
		default:
			together <- i
		}
	}
	close(together)
	workers.Wait()
	for _, i := range alone {
		s.perform(ctx, i)
	}

	run.Scenarios, run.Duration = s.results, time.Since(run.Started)
	if s.fruitless && !s.served && run.Count(report.Failed) == 0 {
		return run, cmp.Or(ctx.Err(), ErrNotServed)
	}
	return run, ctx.Err()
}

// perform runs one scenario, and reports whether it applied enough to be tried.
func (s *session) perform(ctx context.Context, i int) bool {
	c, result := s.target.cast(s.Scenarios[i]), &s.results[i]
	*result = report.Scenario{Name: c.Name, Description: c.Description, Verdict: report.Skipped, Reason: c.excuse}
	s.mu.Lock()
	halted := s.halted
	s.mu.Unlock()
	if ctx.Err() != nil {
		halted = "the run was interrupted"
	}
	if halted != "" {
		result.Reason = notRun + halted
		return true
	}
	if c.excuse == "" {
		started := time.Now()
		s.play(ctx, c, uint64(i), result)
		result.Duration = time.Since(started)
	}
	if s.Progress != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.Progress(result)
	}
	return c.excuse == ""
}

func (s *session) play(ctx context.Context, c *casting, turn uint64, result *report.Scenario) {
	o, err := s.enact(ctx, &play{casting: c, subscriber: s.subscriber(turn)}, fittings{audio: true, ears: true})
	switch {
	case ctx.Err() != nil:
		result.Reason = "the run was interrupted"
		return
	case err != nil:
		result.Verdict, result.Reason = report.Failed, err.Error()
	default:
		result.Verdict, result.Reason, result.Unmet = o.verdict()
		result.Calls = o.reportCalls()
	}
	if o != nil && result.Verdict == report.Failed && s.Captures != "" {
		var unwritten error
		if result.Capture, unwritten = writeCapture(s.Captures, c.Name, o.events); unwritten != nil {
			s.opts.Log.Error("capture not written", zap.Error(unwritten))
		}
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if errors.Is(err, errUnreachable) {
		s.halted = errUnreachable.Error()
	}
	if o == nil {
		return
	}
	s.fruitless = s.fruitless || result.Verdict == report.Skipped
	s.heard = s.heard || slices.ContainsFunc(o.openings, func(o *opening) bool { return o.answer != nil })
	s.served = s.served || slices.ContainsFunc(o.sightings, func(x scenario.Sighting) bool {
		return x.FromSCP && x.Component != nil && x.Component.Operation != nil
	})
	if !s.heard && result.Reason == o.silence() {
		s.halted = "the SCP is silent"
	}
}

// enact performs a play on a switch of its own.
func (t *Tester) enact(ctx context.Context, p *play, f fittings) (*outcome, error) {
	stage, err := t.newStage(ctx, p.casting, f)
	if err != nil {
		return nil, err
	}
	p.stage, p.bench = stage, stage.bench
	p.run(ctx)
	o := &outcome{play: p, seen: stage.finish(ctx), pending: stage.port.Pending()}
	o.waiveProvoked()
	return o, nil
}
