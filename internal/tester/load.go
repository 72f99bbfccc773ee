package tester

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/report"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
)

// Share is some scenarios and how often, among the other shares, a call is one of them.
type Share struct {
	// Scenarios take turns, as the rows of a CSV file do.
	Scenarios []*scenario.Scenario
	Weight    int
}

// LoadPlan says which calls to offer, and when.
type LoadPlan struct {
	Mix  []Share
	Rate Rate
	Seed uint64
	// SIP carries each call over SIP, and Media has its parties send audio.
	SIP, Media bool
	// Judge runs the monitor.
	Judge bool
	// Progress, if set, hears of each second.
	Progress func(report.Sample)
}

// part is a share whose scenarios apply to the target.
type part struct {
	castings []*casting
	weight   int
	turns    int
}

// Mix is a load plan that suits a tester's target.
type Mix struct {
	LoadPlan
	parts  []part
	weight int
	// lean says that all calls share one switch, with nothing between it and the link.
	lean bool
}

// Mix checks a plan. Scenarios that do not apply are left out, unless that leaves their share empty.
func (t *Tester) Mix(plan LoadPlan) (*Mix, error) {
	m := &Mix{LoadPlan: plan, lean: true}
	for _, share := range plan.Mix {
		p, excuse := part{weight: share.Weight}, ""
		for _, s := range share.Scenarios {
			c := t.target.cast(s)
			if s.RunsAlone() {
				c.excuse = "it must run alone"
			}
			if c.excuse != "" {
				excuse = cmp.Or(excuse, fmt.Sprintf("%s cannot be part of this load: %s", s.Name, c.excuse))
				continue
			}
			p.castings, m.lean = append(p.castings, c), m.lean && s.Plain()
		}
		if p.castings == nil {
			return nil, errors.New(excuse)
		}
		m.parts, m.weight = append(m.parts, p), m.weight+p.weight
	}
	return m, nil
}

// Facts tells what is offered.
func (m *Mix) Facts() []report.Fact {
	var shares []string
	for _, p := range m.parts {
		name := p.castings[0].Name
		if len(p.castings) > 1 {
			name += fmt.Sprintf(" and %d more", len(p.castings)-1)
		}
		shares = append(shares, fmt.Sprintf("%.3g%% %s", 100*float64(p.weight)/float64(m.weight), name))
	}
	how := "one for all calls"
	if !m.lean {
		how = "one for each call, as a scenario needs"
	}
	if m.SIP {
		how += ", with SIP"
	}
	if m.Media {
		how += ", with media"
	}
	return []report.Fact{{Name: "Mix", Value: strings.Join(shares, ", ")}, {Name: "Rate", Value: m.Rate.String()}, {Name: "Switch", Value: how}}
}

func (m *Mix) draw(random *rand.Rand) *casting {
	p := &m.parts[0]
	for i, left := 1, random.IntN(m.weight); left >= p.weight; i++ {
		left, p = left-p.weight, &m.parts[i]
	}
	p.turns++
	return p.castings[(p.turns-1)%len(p.castings)]
}

// venue is where a load's calls take place.
type venue interface {
	// host performs a play, and returns when the switch has finished with it.
	host(context.Context, *play) result
	close() error
}

// Load offers calls at their times, whatever has become of the earlier ones, and
// waits for the last to end. When ctx is done, callers hang up. The run is nil only if it could not begin.
func (t *Tester) Load(ctx context.Context, m *Mix) (*report.Run, error) {
	counts := &tally{causes: map[string]int{}}
	open := t.openStages
	if m.lean {
		open = t.openShared
	}
	v, err := open(ctx, m, counts)
	if err != nil {
		return nil, err
	}
	run := &report.Run{Title: "Load test", Started: time.Now(), Facts: append(t.Facts(), m.Facts()...)}
	sample := func() {
		if s := counts.sample(time.Since(run.Started)); m.Progress != nil {
			m.Progress(s)
		}
	}
	done := make(chan time.Duration)
	go func() { done <- t.offer(ctx, m, v, counts) }()
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for offering := true; offering; {
		select {
		case <-tick.C:
		case lag := <-done:
			offering = false
			if lag > tolerableLag {
				run.Facts = append(run.Facts, report.Fact{Name: lagFact, Value: lag.Round(time.Millisecond).String()})
			}
		}
		sample()
	}
	run.Duration = time.Since(run.Started)
	err = v.close()
	run.Load, run.Findings = counts.total()
	return run, errors.Join(err, ctx.Err())
}

const (
	// lagFact names the fact that tells how late a call was offered, if that was more than tolerableLag.
	lagFact      = "The tester fell behind by"
	tolerableLag = 50 * time.Millisecond
)

// offer returns the longest that a call was late.
func (t *Tester) offer(ctx context.Context, m *Mix, v venue, counts *tally) (lag time.Duration) {
	random := rand.New(rand.NewPCG(m.Seed, 0))
	var calls sync.WaitGroup
	defer calls.Wait()
	start, turn := time.Now(), uint64(0)
	for at := range m.Rate.arrivals(random) {
		if early := at - time.Since(start); early > 0 {
			sleep(ctx, early)
		}
		if ctx.Err() != nil {
			break
		}
		lag = max(lag, time.Since(start)-at)
		p := &play{casting: m.draw(random), subscriber: t.subscriber(turn), humming: m.Media}
		turn++
		if counts.offer(int(t.target.cfg.Limits.Calls)) {
			calls.Go(func() { counts.count(v.host(ctx, p)) })
		} else {
			counts.count(result{failure: "not placed: limits.calls were in progress"})
		}
	}
	return lag
}

// stages gives each call a switch of its own, as a test does.
type stages struct {
	*Tester
	mix    *Mix
	counts *tally
}

func (t *Tester) openStages(ctx context.Context, m *Mix, counts *tally) (venue, error) {
	if err := t.openRelay(); err != nil {
		return nil, err
	}
	if err := t.reach(ctx, t.relay.Stack()); err != nil {
		t.relay.Close()
		return nil, err
	}
	return stages{t, m, counts}, nil
}

func (s stages) close() error {
	s.relay.Close()
	return nil
}

func (s stages) host(ctx context.Context, p *play) result {
	listens := len(p.Expect.Tones) > 0
	o, err := s.enact(ctx, p, fittings{sip: s.mix.SIP, audio: s.mix.Media || listens, ears: listens})
	if ctx.Err() != nil {
		return result{}
	}
	if err != nil {
		return result{failure: err.Error()}
	}
	for _, opening := range o.openings {
		if opening.answer != nil {
			s.counts.answered(opening.answer.Time.Sub(opening.begin.Time))
		}
	}
	for _, f := range o.findings {
		if !f.Waived {
			s.counts.find(f)
		}
	}
	verdict, reason, unmet := o.verdict()
	switch i := slices.IndexFunc(o.findings, monitor.Finding.Fails); {
	case verdict != report.Failed && len(o.injected) == 0 && o.InitialDP == nil && o.refusal() != "":
		return result{failure: dialogueFailed}
	case verdict != report.Failed:
		return result{}
	case i >= 0:
		return result{failure: "rule " + o.findings[i].Rule.ID}
	case unmet != nil:
		return unmetResult(unmet[0])
	}
	return result{failure: reason}
}

func unmetResult(e report.Expectation) result {
	e.Got = "" // it differs from call to call
	return result{failure: e.String()}
}
