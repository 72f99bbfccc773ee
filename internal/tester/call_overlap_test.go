package tester

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// bothAnswered begins a list of steps in which two calls are answered.
const bothAnswered = "steps: [dial: {as: a}, answer: a, dial: {as: b}, answer: b, "

func ampleCredit() lab { return serving(prepaid(1000*time.Hour, time.Minute).Serve) }

// inTurn has each service take one dialogue, and the last all that remain.
func inTurn(services ...scf.Service) scf.Service {
	var dialogues atomic.Int32
	return func(d *scf.Dialogue) func(scf.Event) { return services[min(int(dialogues.Add(1)), len(services))-1](d) }
}

func declining(d *scf.Dialogue) func(scf.Event) { return d.Decline }

// talked returns each call's name and how long its caller's record says that it was answered, to the second.
func talked(s *report.Scenario) string {
	var all []string
	for _, c := range s.Calls {
		all = append(all, fmt.Sprint(c.Name, ":", callersTime(&c).Round(time.Second)))
	}
	return strings.Join(all, " ")
}

func callersTime(c *report.Call) time.Duration {
	if len(c.Records) == 0 || c.Records[0].AnswerTime.IsZero() {
		return 0
	}
	return c.Records[0].ReleaseTime.Sub(c.Records[0].AnswerTime)
}

func TestNamedCallsOverlap(t *testing.T) {
	t.Parallel()
	for steps, want := range map[string]string{
		bothAnswered + "wait: 2s, hang_up: {call: a}, wait: 3s, hang_up: b]":                                                       "a:2s b:5s",
		bothAnswered + "wait: 2s, hang up, wait: 3s, hang up]":                                                                     "a:5s b:2s",
		bothAnswered + "wait: 2s, hang_up: {call: B, by: called}, wait: 3s]":                                                       "a:5s b:2s",
		"steps: [dial: {as: a}, dial: {as: b}, ring: b, ring: a, answer: a, wait: 2s, busy: b, wait: 1s]":                          "a:3s b:0s",
		"steps: [dial: {as: a}, answer, dial, answer, wait: 2s, dial, answer: true, wait: 1s]":                                     "a:3s :2s :1s",
		"steps: [dial, answer, hold, dial: {as: b}, answer, wait: 2s, hang up, resume, wait: 1s]":                                  ":3s b:2s",
		"steps: [dial: {as: a}, dial: {as: b}, reject: {call: a, cause: 21}, answer: b, wait: 1s]":                                 "a:0s b:1s",
		"steps: [dial: {as: a}, answer, wait: 30s, dial: {as: b}, answer, await: {for: applyChargingReport, call: b, within: 2m}]": "a:1m30s b:1m0s",
	} {
		s := ampleCredit().play(t, steps)
		expectVerdict(t, s, report.Passed)
		if got := talked(s); got != want {
			t.Errorf("%s: got %s, want %s", steps, got, want)
		}
	}
}

func TestACallThatIsReleasedHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	s := serving(inTurn(prepaid(time.Hour, time.Minute).Serve, prepaid(0, time.Minute).Serve)).play(t, bothAnswered+"wait: 4s, hang_up: b, hang_up: a]")
	expectVerdict(t, s, report.Skipped, "b: the call was released", "step 4 (answer)")
	if got := talked(s); !strings.HasPrefix(got, "a:") || callersTime(&s.Calls[0]) < 4*time.Second {
		t.Errorf("got %s", got)
	}
	// A wait ends with the last call, or with the one that it names.
	for wait, want := range map[string]string{"1h": "a:40s b:50s", "{call: a, min: 1h, max: 1h}": "a:40s b:40s"} {
		l := serving(inTurn(prepaid(40*time.Second, time.Minute).Serve, prepaid(50*time.Second, time.Minute).Serve))
		if s := l.play(t, bothAnswered+"wait: "+wait+"]"); talked(s) != want || s.Duration > time.Minute {
			t.Errorf("wait: %s: got %s in %v, want %s", wait, talked(s), s.Duration, want)
		}
	}
}

func TestAFaultStrikesTheCallThatItNames(t *testing.T) {
	t.Parallel()
	for step, want := range map[string]string{"abort: a": "a", "abort": "b", "abort: {call: a, by: provider}": "a", "send: {call: a, components: a106020163020163}": "a", "drop_link: 1s": "ab"} {
		struck := ""
		for _, c := range ampleCredit().play(t, bothAnswered+step+"]").Calls {
			if slices.ContainsFunc(c.Actions, func(a report.Action) bool { return a.Who == fault }) {
				struck += c.Name
			}
		}
		if struck != want {
			t.Errorf("%s struck %q, want %q", step, struck, want)
		}
	}
}

func TestVerdictsOfCallsThatOverlap(t *testing.T) {
	t.Parallel()
	const beside, after = "steps: [dial: {as: a}, answer, abort, dial: {as: b}, answer]", "steps: [dial: {as: a}, answer, abort, hang up, dial: {as: b}, answer]"
	play := func(second scf.Service, text string) *report.Scenario {
		return serving(inTurn(shortPeriods(), second)).play(t, "switch: {default_call_handling: continue}\n"+text)
	}
	// A service may allow one call at a time.
	expectVerdict(t, play(declining, beside), report.Skipped, "missingCustomerRecord")
	expectVerdict(t, play(declining, after), report.Failed, "refused the next")
	// Neither a fault in one call nor what is expected of it excuses another.
	expectVerdict(t, play(altered(shortPeriods(), isEventReport, aborting), beside), report.Failed)
	expectVerdict(t, play(prepaid(0, time.Minute).Serve, beside), report.Skipped, "b: the call was released")
	expectVerdict(t, play(prepaid(0, time.Minute).Serve, bothAnswered+"]\nexpect: {answered: true}"), report.Skipped, "b: the call was released")
}

func TestIMSIOfACall(t *testing.T) {
	t.Parallel()
	for _, callCase := range []string{"mo", "mt", "vt"} {
		got, l := make(chan string, 100), everyService(4)
		l.keys, l.sections = l.keys+", count: 10", ""
		l.scp.Default = func(d *scf.Dialogue) func(scf.Event) {
			got <- string(d.InitialDP.IMSI)
			return continuing(d)
		}
		s := l.play(t, "case: "+callCase+"\nsteps: [dial: {as: a, imsi: 262019999999999}, dial: {as: b}, dial: {as: c, imsi: 001010000000007}, answer: a, answer: b, answer: c]")
		expectVerdict(t, s, report.Passed)
		close(got)
		var all []string
		for imsi := range got {
			all = append(all, imsi)
		}
		if all = slices.Compact(all); fmt.Sprint(all) != "[262019999999999 001010000000001 001010000000007]" {
			t.Errorf("%s: the SCP got %v", callCase, all)
		}
		if !strings.Contains(fmt.Sprint(s.Calls[2].Records), "491711000007") {
			t.Errorf("%s: the IMSI's own subscriber made no call:\n%s", callCase, explain(s))
		}
	}
}

func TestHoldStopsTheAudioAndNotTheCharging(t *testing.T) {
	t.Parallel()
	l := func() lab { return serving(prepaid(10*time.Second, time.Minute).Serve) }
	const expect = "\nexpect: {duration: 10s, released_by: switch, tones: "
	expectVerdict(t, l().play(t, "steps: [dial, answer, hold, wait: 1m]"+expect+"{count: 0}}"), report.Passed)
	expectVerdict(t, l().play(t, "steps: [dial, answer, hold, wait: 1s, resume, wait: 1m]"+expect+"{by: caller}}"), report.Passed)
	expectVerdict(t, l().play(t, "steps: [dial, ring, hold]"), report.Skipped, "had not been answered")
	expectVerdict(t, l().play(t, "steps: [dial, answer, resume]"), report.Skipped, "had not been put on hold")
}

func TestTheSwitchRefusesAHoldThatTheServiceForbids(t *testing.T) {
	t.Parallel()
	forbidding := answering(func(d *scf.Dialogue) {
		d.End(&camel.ContinueWithArgument{ServiceInteractionIndicatorsTwo: &camel.ServiceInteractionIndicatorsTwo{HoldTreatmentIndicator: tel.Reject}})
	})
	const steps = "steps: [dial, answer, hold: called, resume: called, hold, wait: 1s, resume, hang up]"
	for _, plan := range []LoadPlan{{Rate: oneCall}, {Rate: oneCall, SIP: true}, {Rate: oneCall, SIP: true, Media: true}} {
		if load := serving(continuing).load(t, plan, steps).Load; load.Completed != 1 || len(load.Skipped) > 0 {
			t.Errorf("SIP %v: %s %v", plan.SIP, totals(load), load.Skipped)
		}
		if load := serving(forbidding).load(t, plan, steps).Load; fmt.Sprint(load.Skipped) != "[{the switch had refused the hold before step 5 (hold) 1}]" {
			t.Errorf("SIP %v, forbidden: %s %v", plan.SIP, totals(load), load.Skipped)
		}
	}
}

func TestRandomWaitsDependOnTheSeedAlone(t *testing.T) {
	t.Parallel()
	named := func(name string) string {
		return "name: " + name + "\nsteps: [dial, answer, wait: {min: 1s, max: 9s}, hang up]"
	}
	last := func(plan Plan, names ...string) time.Duration {
		for _, name := range names {
			plan.Scenarios = append(plan.Scenarios, parse(t, named(name))...)
		}
		run, _ := ampleCredit().run(t, plan)
		if !slices.Contains(run.Facts, seedFact(plan.Seed)) {
			t.Errorf("the facts lack the seed: %v", run.Facts)
		}
		return callersTime(&run.Scenarios[len(names)-1].Calls[0])
	}
	alone := last(Plan{Seed: 7}, "x")
	if among := last(Plan{Seed: 7, Parallel: 3}, "y", "z", "x"); among != alone || alone < time.Second || alone > 9*time.Second {
		t.Errorf("it waited %v alone and %v among others", alone, among)
	}
	if last(Plan{Seed: 8}, "x") == alone || last(Plan{Seed: 7}, "y") == alone {
		t.Error("another seed or name draws the same")
	}
	// In a load each call draws anew.
	load := ampleCredit().load(t, LoadPlan{Rate: steady}, named("x")+"\nexpect: {duration: {max: 5s}}").Load
	if load.Failed < 30 || load.Failed > 70 {
		t.Error(totals(load))
	}
}
