package tester

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// expectMisses plays steps with each expectation, and wants it met if it has no text beside it, or else missed with that.
func expectMisses(t *testing.T, l func() lab, steps string, wanted map[string]string) {
	t.Helper()
	for expect, want := range wanted {
		s := l().play(t, steps+"\nexpect: "+expect)
		if got := fmt.Sprint(s.Unmet); (s.Verdict == report.Passed) != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s: want %q, got %s", expect, want, explain(s))
		}
	}
}

func TestExpectationsOfNamedCalls(t *testing.T) {
	t.Parallel()
	const steps = "steps: [dial: {to: +49301, as: a}, answer, dial: {to: +49302, as: b}, answer, wait: 2s, hang_up: a, wait: 3s, hang_up: {by: called, cause: 21}]"
	expectMisses(t, ampleCredit, steps, map[string]string{
		"{duration: 2s, calls: {a: {released_by: caller, charged: 2s}, B: {called: +49302, duration: 5s, cause: {min: 17, max: callRejected}}}}": "",
		"{count: {initialDP: 2, applyChargingReport: {min: 2}, error or abort: 0}, charged: {min: 7s, max: 7s}, latency: {initialDP: 1ms}}":      "",
		"{calls: {b: {count: {initialDP: 1}, operations: [initialDP, oAnswer], never: error}}}":                                                  "",

		"{calls: {b: {released_by: caller}}}":                "a release by the caller in b",
		"{calls: {b: {cause: {max: 20}}}}":                   "cause at most 20",
		"{calls: {a: {operations: [initialDP, initialDP]}}}": "initialDP after initialDP in a",
		"{calls: {b: {charged: {max: 0s}}}}":                 "got 5s",
		"{charged: 5s}":                                      "a charged time of 4.5s to 5.5s",
		"{count: {initialDP: {max: 1}}}":                     "a count of at most 1 for initialDP",
	})
}

func TestChargedIsAllTheTimeThatWasReported(t *testing.T) {
	t.Parallel()
	// It grants 10 s at a time with a tariff switch 3 s on, and one follow-on call.
	switching := func() lab {
		return serving(func(d *scf.Dialogue) func(scf.Event) {
			grant, followed := &camel.ApplyCharging{PartyToCharge: camel.Leg1, AChChargingAddress: camel.AChChargingAddress{LegID: camel.Leg1}}, false
			grant.AChBillingChargingCharacteristics.TimeDurationCharging = camel.TimeDurationCharging{MaxCallPeriodDuration: 100, TariffSwitchInterval: 3}
			arm := &camel.RequestReportBCSMEvent{BCSMEvents: []camel.BCSMEvent{{EventTypeBCSM: camel.ODisconnect, MonitorMode: camel.Interrupted, LegID: camel.Leg2}}}
			return func(e scf.Event) {
				switch op := e.Operation.(type) {
				case *camel.InitialDP:
					d.Invoke(arm, grant, &camel.Continue{})
				case *camel.ApplyChargingReport:
					if !op.TimeDurationChargingResult.LegInactive {
						d.Invoke(grant)
					}
				case *camel.EventReportBCSM:
					if !followed {
						d.Invoke(grant, &camel.Connect{DestinationRoutingAddress: []tel.CalledPartyNumber{{Number: tel.International("49309")}}})
					}
					followed = true
				}
			}
		})
	}
	const steps = "steps: [dial, answer, wait: 25.3s, hang_up: called, ring, answer, wait: 14s, hang up]"
	for _, faults := range []string{"", "faults: {repeat: applyChargingReport}\n"} {
		expectMisses(t, switching, faults+steps, map[string]string{"{charged: {min: 39.3s, max: 39.3s}}": ""})
	}
	for fault, reports := range map[string]string{"repeat": "2", "drop": "0"} {
		expectMisses(t, ampleCredit, "faults: {"+fault+": applyChargingReport}\nsteps: [dial, answer, wait: 4s, hang up]",
			map[string]string{"{charged: {min: 4s, max: 4s}, count: {applyChargingReport: " + reports + "}}": ""})
	}
	expectMisses(t, ampleCredit, "steps: [dial, answer, wait: 70s, abort, wait: 9s]", map[string]string{"{charged: 60s}": ""})
}

func TestLatencyOfEachOperation(t *testing.T) {
	t.Parallel()
	isPeriodsReport := func(e scf.Event) bool {
		op, ok := e.Operation.(*camel.ApplyChargingReport)
		return ok && !op.TimeDurationChargingResult.LegInactive
	}
	slow := func() lab {
		return serving(altered(altered(prepaid(time.Hour, 10*time.Second).Serve, isInitialDP, delaying(300*time.Millisecond)), isPeriodsReport, delaying(700*time.Millisecond)))
	}
	expectMisses(t, slow, "steps: [dial, answer, wait: 15s, hang up]", map[string]string{
		"{latency: {initialDP: {min: 300ms, max: 300ms}, applyChargingReport: {min: 700ms, max: 700ms}, oDisconnect: 1ms}}": "",
		"{latency: {initialDP: 200ms}}":           "a latency of at most 200ms for initialDP, got 300ms",
		"{latency: {applyChargingReport: 500ms}}": "got 700ms",
		"{latency: {oCalledPartyBusy: 1s}}":       "none that awaited an answer",
	})
	expectMisses(t, slow, "steps: [dial, answer, wait: 10.5s, hang up]", map[string]string{"{latency: {applyChargingReport: 400ms}}": "no answer in 500ms"})
	// Neither a repetition nor a delay on the way is the SCP's time.
	for _, fault := range []string{"{repeat: applyChargingReport}", "{delay: applyChargingReport, by: 2s}"} {
		expectMisses(t, slow, "faults: "+fault+"\nsteps: [dial, answer, wait: 15s, hang up]", map[string]string{"{latency: {applyChargingReport: 700ms}}": ""})
	}
}

func TestRangesInFieldsAndTones(t *testing.T) {
	t.Parallel()
	period := func(r string) string {
		return "{operations: [applyCharging: {aChBillingChargingCharacteristics: {timeDurationCharging: {" + r + "}}}]}"
	}
	expectMisses(t, ampleCredit, "steps: [dial, answer, hang up]", map[string]string{
		period("maxCallPeriodDuration: {min: 10, max: 6000}"): "",
		period("maxCallPeriodDuration: {min: 600}"):           "",
		period("maxCallPeriodDuration: {min: 0, max: 599}"):   "maxCallPeriodDuration is 600, not 0 to 599",
		period("tariffSwitchInterval: {max: 9}"):              "tariffSwitchInterval is absent, not at most 9",

		"{operations: [oDisconnect: {eventSpecificInformationBCSM: {oDisconnectSpecificInfo: {releaseCause: {min: 16, max: userBusy}}}}]}": "",
		"{operations: [oDisconnect: {eventSpecificInformationBCSM: {oDisconnectSpecificInfo: {releaseCause: {value: {min: 17}}}}}]}":       "is 16, not at least 17",
	})
	lastSeconds := func() lab { return serving(prepaid(10*time.Second, time.Minute).Serve) }
	expectMisses(t, lastSeconds, "steps: [dial, answer, wait: 1m]", map[string]string{
		"{tones: {hertz: {min: 780, max: 1000}, count: 6}}": "",
		"{tones: {count: {min: 1, max: 6}}}":                "",
		"{tones: {count: {min: 7}}}":                        "at least 7 tones",
		"{tones: {hertz: {min: 1500, max: 1600}}}":          "a tone of 1500 to 1600 Hz",
	})
}

func TestWhatIsExpectedOfACallAccountsForItAlone(t *testing.T) {
	t.Parallel()
	const three = bothAnswered + "dial: {as: c}, answer: c]\nexpect: "
	play := func(later scf.Service, expect string) *report.Scenario {
		return serving(inTurn(shortPeriods(), later)).play(t, "switch: {default_call_handling: release}\n"+three+expect)
	}
	broke := prepaid(0, time.Minute).Serve
	expectVerdict(t, play(broke, "{calls: {b: {answered: false}}}"), report.Skipped, "c: the call was released")
	expectVerdict(t, play(broke, "{calls: {b: {answered: false}, c: {called: nobody}}}"), report.Passed)
	expectVerdict(t, play(broke, "{count: {releaseCall: 2}}"), report.Passed)
	expectVerdict(t, play(declining, "{calls: {b: {operations: error}}}"), report.Skipped, "missingCustomerRecord")
	expectVerdict(t, play(declining, "{calls: {b: {operations: error}, c: {count: {error: 1}}}}"), report.Passed)
}

func TestLoadOfCallsThatOverlap(t *testing.T) {
	t.Parallel()
	const steps = bothAnswered + "hold: a, wait: {min: 1s, max: 2s}, resume: a, hang_up: a, hang_up: b]\nexpect: "
	for expect, failures := range map[string]int{
		"{charged: {min: 2s, max: 4.5s}, latency: {initialDP: 200ms}, calls: {b: {released_by: caller}}}": 0,
		"{charged: {min: 2s, max: 4.5s}, count: {initialDP: 2}}":                                          0,
		"{charged: {max: 1.9s}}": 5,
	} {
		for _, sip := range []bool{false, true} {
			load := ampleCredit().load(t, LoadPlan{Rate: Rate{From: 5, To: 5, Duration: time.Second}, SIP: sip}, steps+expect).Load
			if load.Failed != failures || load.Completed != 5-failures || len(load.Skipped) > 0 {
				t.Errorf("%s, SIP %v: %s %v", expect, sip, totals(load), load.Skipped)
			}
		}
	}
}

func TestAGappedNamedCallIsNoFailure(t *testing.T) {
	t.Parallel()
	l := ampleCredit()
	l.scp.Capacity, l.scp.Gap = 1, time.Minute
	s := l.play(t, bothAnswered+"dial: {as: c}, answer: c]\nexpect: {count: {initialDP: 3}}")
	expectVerdict(t, s, report.Skipped, "gapped")
}
