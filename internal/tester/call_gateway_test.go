package tester

import (
	"fmt"
	"testing"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// watchingFailures has a terminating call wait at T_Busy and T_No_Answer, and does then with it there.
func watchingFailures(phase tel.Phase, then func(*scf.Dialogue)) lab {
	l := serving(func(d *scf.Dialogue) func(scf.Event) {
		return func(e scf.Event) {
			switch e.Operation.(type) {
			case *camel.InitialDP:
				if d.InitialDP.EventTypeBCSM != camel.TermAttemptAuthorized {
					d.End(&camel.Continue{})
					return
				}
				d.Invoke(armedAtLeg2(camel.TBusy, camel.TNoAnswer), &camel.Continue{})
			case *camel.EventReportBCSM:
				then(d)
			}
		}
	})
	l.keys = fmt.Sprintf("o_csi: %s, t_csi: %[1]s", trigger(phase, ""))
	return l
}

func armedAtLeg2(events ...camel.EventTypeBCSM) *camel.RequestReportBCSMEvent {
	op := &camel.RequestReportBCSMEvent{}
	for _, e := range events {
		op.BCSMEvents = append(op.BCSMEvents, camel.BCSMEvent{EventTypeBCSM: e, MonitorMode: camel.Interrupted, LegID: camel.Leg2})
	}
	return op
}

func goOn(d *scf.Dialogue) { d.End(&camel.Continue{}) }

func TestTheGatewayForwards(t *testing.T) {
	t.Parallel()
	const (
		busy    = "{tBusy: {eventSpecificInformationBCSM: {tBusySpecificInfo: {callForwarded: true}}}}"
		noReply = "{tNoAnswer: {eventSpecificInformationBCSM: {tNoAnswerSpecificInfo: {callForwarded: true}}}}"
		once    = "count: {initialDP: 2, eventReportBCSM: 1}"
	)
	forwardedIn := func(msc tel.Digits) string {
		return fmt.Sprintf(`{initialDP: {eventTypeBCSM: collectedInfo, mscAddress: "+%s"}}`, msc)
	}
	home := forwardedIn(ss7test.SwitchTitle)
	for _, c := range []struct{ forward, step, wire string }{
		{"when: busy, at: gateway", "busy", "operations: [" + busy + ", " + home + "], " + once},
		{"when: not_reachable, at: gateway", "reject: 20", "operations: [" + busy + ", " + home + "], " + once},
		{"when: no_reply, after: 1s, at: gateway", "ring", "operations: [" + noReply + ", " + home + "], " + once},
		{"when: busy, at: gateway", `deflect: "+49405678"`, "operations: [" + busy + ", " + home + "], " + once},
		{"when: busy, at: visited", "busy", "operations: [" + forwardedIn("33609000001") + "], never: tBusy"},
	} {
		for phase := tel.Phase2; phase <= tel.Phase4; phase++ {
			s := watchingFailures(phase, goOn).play(t, fmt.Sprintf(`%scase: mt
forward: {%s, to: "+49405678"}
steps: [dial, %s, ring, answer, wait: 10s, hang up]
expect: {called: "+49405678", duration: 10s, %s}`, france, c.forward, c.step, c.wire))
			if s.Verdict != report.Passed {
				t.Errorf("%s in phase %d: %s", c.forward, phase, explain(s))
			}
		}
	}
}

func TestTheScenariosOfOptimalRouteing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		then func(*scf.Dialogue)
		want report.Verdict
	}{
		"going on": {goOn, report.Passed},
		"following the forwarded call": {func(d *scf.Dialogue) {
			d.Invoke(armedAtLeg2(camel.TBusy, camel.TNoAnswer), &camel.Continue{})
		}, report.Passed},
		"charging for it": {func(d *scf.Dialogue) {
			d.Invoke(armedAtLeg2(camel.TBusy, camel.TNoAnswer), &camel.ApplyCharging{AChBillingChargingCharacteristics: camel.AChBillingChargingCharacteristics{
				TimeDurationCharging: camel.TimeDurationCharging{MaxCallPeriodDuration: 600},
			}}, &camel.Continue{})
		}, report.Passed},
		"connecting elsewhere": {func(d *scf.Dialogue) {
			d.End(&camel.Connect{DestinationRoutingAddress: []tel.CalledPartyNumber{{Number: tel.International("49405678")}}})
		}, report.Passed},
		"forbidding": {func(d *scf.Dialogue) {
			d.End(&camel.ReleaseCall{AllCallSegments: new(tel.LocalCause(tel.CallRejected))})
		}, report.Skipped},
		"taking the call for ended": {func(*scf.Dialogue) {}, report.Failed},
	} {
		all := watchingFailures(tel.Phase4, c.then).runNamed(t, "terminating/answered-call", "terminating/gateway-forwards-on-busy", "terminating/gateway-forwards-on-no-reply")
		for _, s := range all[1:] {
			if s.Verdict != c.want {
				t.Errorf("%s: %s", name, explain(&s))
			}
		}
	}
}
