package explore

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
)

func TestASeedGivesTheSameStoriesAndEachIsAScenario(t *testing.T) {
	t.Parallel()
	known := &survey{price: money.Cent, cases: []callCase{
		{scenario.MO, 4, time.Second, []string{"oAnswer", "oDisconnect"}}, {scenario.VT, 3, time.Minute, []string{"tDisconnect"}}, {scenario.TO, 4, 0, nil},
	}}
	var all strings.Builder
	shared := 0
	for n := range 500 {
		s := newStory(known, 1, n)
		if _, err := scenario.Parse("story", s.file("story", s.String(), true)); err != nil || s.String() != newStory(known, 1, n).String() {
			t.Fatal(s, err)
		}
		if s.String() == newStory(known, 2, n).String() {
			shared++
		}
		all.WriteString(s.String() + "\n")
	}
	if shared > 5 {
		t.Errorf("two seeds have %d stories in common", shared)
	}
	for _, want := range []string{"as: third", "hold", "resume", "abort", "busy", "answer; hang up", "wait: 990ms; hang", "delay:", "drop:", "repeat:", "reorder:", "refuse:", "set_balance", "phase: 2", "case: to"} {
		if !strings.Contains(all.String(), want) {
			t.Errorf("no story has %q", want)
		}
	}
}

func TestShrinkingIsBounded(t *testing.T) {
	t.Parallel()
	long := story{steps: []step{{verb: "dial", session: 1, begins: true}, wait(24 * time.Hour)}}
	tries := 0
	// Only the least of the changes keeps it failing.
	short := shrink(long, func(all []story) int {
		tries += len(all)
		return len(all) - 1
	})
	if tries > maxTries || short.steps[1].wait >= 24*time.Hour {
		t.Error(tries, short)
	}
}

func TestWithoutHooksTheRulesAloneJudge(t *testing.T) {
	t.Parallel()
	l := usual
	l.fault, l.hooks = faulty.ForgetsTheCalledParty, func(hooks hook.Set) { clear(hooks) }
	run, text, err := l.explore(t, Plan{Stories: 40, Seed: 1, Parallel: 4})
	if err != nil || run.Explored.Failed < 2 || run.Count(report.Failed) != 1 || run.Explored.Stories != 40 {
		t.Fatal(err, text)
	}
	var json, junit, html strings.Builder
	if err := errors.Join(run.WriteJSON(&json), run.WriteJUnit(&junit), run.WriteHTML(&html)); err != nil {
		t.Fatal(err)
	}
	for _, written := range []string{text, json.String(), junit.String(), html.String()} {
		for _, want := range []string{"the rules alone", "explore-1-1.yaml", "explore-1-1.pcap", "hang_up: {by: called}", "timing.tssf-expired"} {
			if !strings.Contains(written, want) {
				t.Errorf("no %q in %.2000s", want, written)
			}
		}
	}
}

func TestAFailureThatDoesNotRepeatIsSaidToBeSo(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	l := usual
	l.fault = func(p *scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			if calls.Add(1) == 8 {
				return func(scf.Event) {}
			}
			return p.Serve(d)
		}
	}
	l.hooks = func(hooks hook.Set) { clear(hooks) }
	run, text, _ := l.explore(t, Plan{Stories: 10, Seed: 1, Parallel: 1})
	if s := run.Scenarios[0]; s.Verdict != report.Failed || !strings.HasSuffix(s.Description, unrepeated) || s.File == "" {
		t.Error(text)
	}
}

func TestARunEndsWhenNothingMoreCanBeJudged(t *testing.T) {
	t.Parallel()
	silent, broken := usual, usual
	silent.fault = func(*scf.Prepaid) scf.Service {
		return func(*scf.Dialogue) func(scf.Event) { return func(scf.Event) {} }
	}
	broken.hooks = func(hooks hook.Set) {
		hooks[config.BalanceHook] = hook.Hook{Timeout: time.Second, Do: func(context.Context, hook.Values) (string, error) { return "maybe", nil }}
	}
	for want, l := range map[string]lab{"the SCP is silent": silent, `"maybe"`: broken} {
		run, text, err := l.explore(t, Plan{Stories: 500, Seed: 1, Parallel: 8})
		if err == nil || !strings.Contains(err.Error(), want) || !slices.ContainsFunc(run.Scenarios, func(s report.Scenario) bool { return s.Verdict == report.Failed }) || len(run.Scenarios) != 1 {
			t.Error(err, text)
		}
	}
}

func TestLowCreditIsNoFinerThanThePrice(t *testing.T) {
	t.Parallel()
	for price, finest := range map[money.Amount]money.Amount{3 * money.Cent: money.Cent, 3 * money.Unit: money.Unit} {
		known, lowered := &survey{price: price, cases: []callCase{{Case: scenario.MO, phase: 4}}}, 0
		for n := range 200 {
			parsed, _ := scenario.Parse("story", newStory(known, 1, n).file("story", "", true))
			if h := parsed[0].Steps[0].Hook; h != nil {
				lowered++
				if *h.Amount%finest != 0 {
					t.Errorf("an account that pays %v is set to %v", price, h.Amount)
				}
			}
		}
		if lowered == 0 {
			t.Error("no story lowers the credit")
		}
	}
}
