package tester

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/tester/suite"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestDefaultCallHandlingIsNoPass(t *testing.T) {
	t.Parallel()
	quitting := serving(altered(shortPeriods(), isEventReport, aborting))
	expectVerdict(t, quitting.play(t, answered), report.Failed, "default call handling: the gsmSCF aborted the dialogue")
	expectVerdict(t, quitting.play(t, answered+"expect: {operations: abort, answered: true}"), report.Passed)
	expectVerdict(t, quitting.play(t, "{waive: abort.outstanding, steps: [dial, answer]}"), report.Passed)

	// The SCP cannot know which recordings the switch has.
	unknownMessage := func(d *scf.Dialogue) func(scf.Event) {
		d.Invoke(&camel.ConnectToResource{ResourceAddress: camel.ResourceAddress{None: true}}, &camel.PlayAnnouncement{InformationToSend: camel.InformationToSend{
			InbandInfo: &camel.InbandInfo{MessageID: camel.MessageID{ElementaryMessageID: new(camel.ElementaryMessageID(9999))}},
		}})
		return func(e scf.Event) {
			if e.Error != nil {
				d.Abort()
			}
		}
	}
	expectVerdict(t, serving(unknownMessage).play(t, answered+"switch: {placeholders: false}"), report.Skipped, "after the switch had refused an operation")
}

func TestAWaiverExcusesOnlyTheDefaultHandlingThatItsRuleBringsAbout(t *testing.T) {
	t.Parallel()
	slowAndQuitting := func() scf.Service {
		return altered(altered(shortPeriods(), isEventReport, aborting), isInitialDP, delaying(3*time.Second))
	}
	for waived, want := range map[string]report.Verdict{"timing.slow-answer": report.Failed, "abort.outstanding": report.Passed} {
		if got := expectAgreement(t, slowAndQuitting, parse(t, "{waive: "+waived+", steps: [dial, answer]}")[0]); got != want {
			t.Errorf("with %s waived the scenario %s, want %s", waived, got, want)
		}
	}
}

func TestCallThatNeverEndsFails(t *testing.T) {
	t.Parallel()
	var stall func(*scf.Dialogue, func())
	stall = func(d *scf.Dialogue, _ func()) {
		d.Invoke(&camel.ResetTimer{TimerValue: 10})
		delaying(5*time.Second)(d, func() { stall(d, nil) })
	}
	isDisconnect := func(e scf.Event) bool {
		op, ok := e.Operation.(*camel.EventReportBCSM)
		return ok && op.EventTypeBCSM == camel.ODisconnect
	}
	service := func() scf.Service { return altered(prepaid(time.Hour, time.Minute).Serve, isDisconnect, stall) }
	if verdict := expectAgreement(t, service, parse(t, answered)[0]); verdict != report.Failed {
		t.Errorf("the scenario %s", verdict)
	}
}

// The call that follows a fault is there to show that the SCP has recovered.
func TestCallAfterAFaultIsNotExcused(t *testing.T) {
	t.Parallel()
	scenarios, _ := suite.Find("faults/abort-in-call")
	declining := func(d *scf.Dialogue) func(scf.Event) { return d.Decline }
	for verdict, later := range map[report.Verdict]scf.Service{report.Failed: declining, report.Skipped: prepaid(0, time.Minute).Serve} {
		var calls atomic.Int32
		run, _ := serving(func(d *scf.Dialogue) func(scf.Event) {
			if calls.Add(1) > 1 {
				return later(d)
			}
			return shortPeriods()(d)
		}).run(t, Plan{Scenarios: scenarios})
		expectVerdict(t, &run.Scenarios[0], verdict)
	}
}

func TestLoadFailsWhatTheSCPDidNotServe(t *testing.T) {
	t.Parallel()
	criteria := lab{keys: "o_csi: " + trigger(4, `numbers: "0800"`), scp: scf.Config{Default: continuing}}
	unknownKey := lab{scp: scf.Config{Services: map[tel.ServiceKey]scf.Service{}}}
	for _, ownSwitch := range []string{"", "switch: {tssf: 5s}\n", "needs: {operations: applyCharging}\n"} {
		for want, l := range map[string]lab{"met no trigger": criteria, "missingCustomerRecord": unknownKey} {
			load := l.load(t, LoadPlan{Rate: oneCall}, ownSwitch+"steps: [dial: 123, hang up]").Load
			if load.Failed != 1 || !strings.Contains(load.Errors[0].Name, want) {
				t.Errorf("%swant %q, got %s", ownSwitch, want, totals(load))
			}
		}
	}
}

// Every InitialDP is timed in the second of its own answer: also one that its caller has left, and a call's second.
func TestLatencyIsMeasuredInOneWay(t *testing.T) {
	t.Parallel()
	const delay = 1300 * time.Millisecond
	for steps, count := range map[string]int{"steps: [dial, hang up]": 1, "steps: [dial: \"+49900\", answer, wait: 5s]": 2} {
		for _, ownSwitch := range []string{"", "switch: {tssf: 5s}\n"} {
			l := everyService(4)
			l.scp.Default = altered(shortPeriods(), isInitialDP, delaying(delay))
			load := l.load(t, LoadPlan{Rate: oneCall}, ownSwitch+steps).Load
			if got := load.Latency; got.Count != count || got.P50 != delay || got.Max != delay || load.Series[1].Latency.Count != 1 {
				t.Errorf("%s%s: %+v in %+v", ownSwitch, steps, got, load.Series)
			}
		}
	}
}

func TestLoadCountsEveryFinding(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	slow := altered(deferred(continuing), isInitialDP, delaying(3*time.Second))
	service := func(d *scf.Dialogue) func(scf.Event) {
		if calls.Add(1) == 300 {
			return altered(deferred(legless), isInitialDP, delaying(3*time.Second))(d)
		}
		return slow(d)
	}
	run := serving(service).load(t, LoadPlan{Rate: Rate{From: 60, To: 60, Duration: 5 * time.Second}, Judge: true}, answered)
	var console, page strings.Builder
	(&Console{Out: &console}).EndLoad(run)
	if err := run.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"timing.slow-answer (TS 23.078 4.5.7.5), 300×", "error arming.missing-leg"} {
		if !strings.Contains(console.String(), want) {
			t.Errorf("%q is not in\n%s", want, &console)
		}
	}
	if !strings.Contains(page.String(), `<td class="n">300`) || len(run.Findings) > maxFindings+1 {
		t.Errorf("the page lacks the count, or %d findings are too many", len(run.Findings))
	}
}

// deferred is a service that begins only when it is given the InitialDP.
func deferred(s scf.Service) scf.Service {
	return func(d *scf.Dialogue) func(scf.Event) {
		return func(e scf.Event) {
			if isInitialDP(e) {
				s(d)
			}
		}
	}
}

func TestLoadCountsErrorsOutsideItsCalls(t *testing.T) {
	t.Parallel()
	l := serving(continuing)
	l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) {
		time.AfterFunc(500*time.Millisecond, func() {
			context := camel.ApplicationContext{Phase: 4, Role: camel.SCFToSSF}.Name()
			d := stack.Open(ss7.DialogueConfig{Local: ss7.CAP, Remote: ss7.Address{GlobalTitle: ss7test.SwitchTitle, SSN: ss7.CAP}, Context: context}, func(ss7.Indication) {})
			if _, err := d.Invoke(ss7.Invoke{Opcode: ss7.Opcode(camel.OpContinue), Class: 4, Timeout: time.Second}); err != nil || d.Send() != nil {
				t.Error("the stray message was not sent", err)
			}
		})
	}
	if load := l.load(t, LoadPlan{Rate: oneCall, Judge: true}, answered).Load; load.Completed != 1 || load.StrayErrors != 1 {
		t.Errorf("%s, and %d stray errors", totals(load), load.StrayErrors)
	}
}

// A call that is cut short is not completed, but what the SCP did wrong in it stands.
func TestInterruption(t *testing.T) {
	t.Parallel()
	scenarios := parse(t, "steps: [dial, answer, wait: 1m]")
	for verdict, service := range map[report.Verdict]scf.Service{report.Skipped: shortPeriods(), report.Failed: legless} {
		serving(service).with(t, func(tester *Tester) {
			ctx, cancel := context.WithTimeout(context.Background(), 2500*time.Millisecond)
			defer cancel()
			run, _ := tester.Run(ctx, Plan{Scenarios: scenarios})
			expectVerdict(t, &run.Scenarios[0], verdict)

			ctx, cancel = context.WithTimeout(context.Background(), 2500*time.Millisecond)
			defer cancel()
			mix, _ := tester.Mix(LoadPlan{Mix: []Share{{scenarios, 1}}, Rate: oneCall})
			run, err := tester.Load(ctx, mix)
			if err == nil || run.Load.Completed > 0 || verdictOf(run.Load) != verdict {
				t.Errorf("want %s, got %s: %v", verdict, totals(run.Load), err)
			}
		})
	}
}

func TestLoadFailsCallsWhoseReportsAreLost(t *testing.T) {
	t.Parallel()
	l := serving(arming(camel.BCSMEvent{EventTypeBCSM: camel.ODisconnect, MonitorMode: camel.NotifyAndContinue, LegID: camel.Leg1}))
	l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) { time.AfterFunc(500*time.Millisecond, stack.Close) }
	if got := totals(l.load(t, LoadPlan{Rate: oneCall}, answered).Load); !strings.Contains(got, "1 failed [{the call's reports did not reach the SCP") {
		t.Error(got)
	}
}
