package tester

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// Runner plays scenarios as a test does, for a user who chooses each by what became of the last.
// It is safe for concurrent use, but one subscriber must have one scenario at a time.
type Runner struct{ run *testRun }

// Open begins a run, which [Runner.Close] ends.
func (t *Tester) Open() (*Runner, error) {
	t.roster.exact = true
	if err := t.openRelay(); err != nil {
		return nil, err
	}
	return &Runner{&testRun{Tester: t}}, nil
}

// Close closes the links.
func (r *Runner) Close() { r.run.relay.Close() }

// Subscribers returns how many there are.
func (r *Runner) Subscribers() uint64 { return r.run.target.subscribers }

// Subscriber returns one of them, counted from 0.
func (r *Runner) Subscriber(i uint64) tel.Number { return r.run.subscriber(i) }

// HasHook reports whether the configuration has a hook.
func (r *Runner) HasHook(name config.HookName) bool { return r.run.target.hooks.Has(name) }

// Halted says why no further scenario can be judged, if none can.
func (r *Runner) Halted() string {
	r.run.mu.Lock()
	defer r.run.mu.Unlock()
	return r.run.halted
}

// Result is a scenario that has been played.
type Result struct {
	report.Scenario
	// Kind names a failure in words that are the same for all that went the same way, and is otherwise empty.
	Kind string
	// Served says that the SCP invoked an operation, and Wire is all that was sent either way.
	Served bool
	Wire   []scenario.Occurrence

	events []trace.Event
}

// Play plays a scenario for one of the subscribers.
func (r *Runner) Play(ctx context.Context, s *scenario.Scenario, subscriber uint64) *Result {
	c := r.run.target.testCase(s)
	result := &Result{Scenario: report.Scenario{Name: c.Name, Description: c.Description, Verdict: report.Skipped, Reason: c.inapplicable}}
	if c.inapplicable != "" {
		return result
	}
	p, v := r.run.play(ctx, c, subscriber, &result.Scenario)
	result.events, result.Wire = p.seen.events, p.seen.decode()
	result.Served = slices.ContainsFunc(result.Wire, isInstruction)
	if v.outcome == failed {
		result.Kind = v.kind()
	}
	if v.outcome == failed && p.audit != nil && p.audit.err != nil {
		r.run.mu.Lock()
		defer r.run.mu.Unlock()
		r.run.halted = p.audit.err.Error()
	}
	return result
}

// WriteCapture writes the messages to a file in dir, and returns its path.
func (r *Result) WriteCapture(dir, name string) (string, error) {
	return writeCapture(dir, name, r.events)
}

// particulars are the numbers in a reason.
var particulars = regexp.MustCompile(`[0-9][0-9a-f.]*`)

// kind is a failure's cause, with nothing of the file or the call that it was in.
func (v *verdict) kind() string {
	switch i := slices.IndexFunc(v.findings, monitor.Finding.Fails); {
	case i >= 0:
		return "rule " + v.findings[i].Rule.ID
	case v.reason != "":
		reason, _, _ := strings.Cut(v.reason, ";")
		return particulars.ReplaceAllString(reason, "N")
	}
	return "expected " + v.unmet[0].Want
}
