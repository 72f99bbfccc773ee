package tester

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// notified is a prepaid SCP that the subscriber's SS-CSI and M-CSI lead to as well.
type notified struct {
	billing
	// listener is the reference SCP's if nil.
	listener faulty.Listener
	// csis replaces the two, and more adds other keys of the subscriber's.
	csis, more string
	welcome    scf.Welcome
}

var bothCSIs = fmt.Sprintf(`ss_csi: {scf: "%s", services: [ect, cd, mpty]}, m_csi: {scf: "%[1]s", service_key: 300, events: [attach, detach, location_update]}`, ss7test.SCPTitle)

func (n notified) lab(t *testing.T) lab {
	t.Helper()
	l, _ := n.billing.lab(t)
	if n.csis == "" {
		n.csis = bothCSIs
	}
	l.keys, l.number, l.scp.Welcome = strings.Join([]string{l.keys, n.csis, n.more}, ", "), bob, n.welcome
	if n.listener != nil {
		l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) {
			if err := n.listener.Replace(stack); err != nil {
				t.Error(err)
			}
		}
	}
	return l
}

func answeringAfter(d time.Duration) faulty.Listener {
	return func(r *mapdialogue.Request) { time.AfterFunc(d, func() { r.Answer(&gsmmap.EmptyRes{}) }) }
}

func failingWith(code gsmmap.ErrorCode) faulty.Listener {
	return func(r *mapdialogue.Request) { r.Refuse(&gsmmap.Error{Code: code}) }
}

// forbiddingTransfers lets each call go on, but for that.
func forbiddingTransfers(*scf.Prepaid) scf.Service {
	return func(d *scf.Dialogue) func(scf.Event) {
		return func(e scf.Event) {
			if _, opens := e.Operation.(*camel.InitialDP); opens {
				d.End(&camel.ContinueWithArgument{ServiceInteractionIndicatorsTwo: &camel.ServiceInteractionIndicatorsTwo{ECTTreatmentIndicator: tel.Reject}})
			}
		}
	}
}

var vtCSI = "vt_csi: " + trigger(4, "")

type notifiedCase struct {
	notified
	scenario, want string
}

func checkNotified(t *testing.T, cases []notifiedCase) {
	t.Helper()
	const timeout = 14 * time.Second // no step may have waited in vain
	for _, c := range cases {
		s := c.lab(t).play(t, c.scenario)
		if got := strings.ReplaceAll(said(s), "s.yaml:1: ", ""); !strings.HasPrefix(got, c.want) || c.want == "passed" && s.Duration > timeout && s.Balances == nil {
			t.Errorf("%s\nwant %s, in %v\n%s", c.scenario, c.want, s.Duration, explain(s))
		}
	}
}

func TestTransfersAndJoins(t *testing.T) {
	t.Parallel()
	const (
		blind = `dial: {as: a}, answer, wait: 1s, transfer: {to: "+49405678", as: b}`
		two   = `dial: {as: a}, answer, wait: 1s, dial: {as: b, to: "+49405678"}`
	)
	forbidding := notified{billing: billing{service: forbiddingTransfers}}
	checkNotified(t, []notifiedCase{
		// At a cent a second: 1 s before the transfer, and two calls of 2.25 s after it.
		{notified{}, `{steps: [` + blind + `, ring, answer, wait: 2.25s, hang up], expect: {transfer: {result: done, to: "+49405678"}, charged: {min: 5.4s, max: 5.7s}, debit: 0.07,
			count: {initialDP: 2, ss-InvocationNotification: 1, result: 1}, latency: {ss-InvocationNotification: 1ms},
			calls: {a: {duration: 3.25s, released_by: switch, operations: [ss-InvocationNotification, result, applyChargingReport]},
			b: {transfer: done, duration: 2.25s, released_by: called, charged: 2.25s, never: ss-InvocationNotification}}}}`, "passed"},
		{notified{}, `{steps: [` + two + `, answer, transfer: a, await: {for: result, call: b}, wait: 2.25s, hang_up: a],
			expect: {transfer: done, charged: 5.5s, debit: 0.07, released_by: called, calls: {b: {duration: 2.25s}}}}`, "passed"},
		{notified{}, `{steps: [` + two + `, ring, transfer: {call: a, with: b}, wait: 1s, answer: b, wait: 1s], expect: {transfer: done, charged: 4s}}`, "passed"},
		{notified{}, `{steps: [` + two + `, answer, join: a, wait: 1s], expect: {join: done, charged: 3s, operations: ss-InvocationNotification}}`, "passed"},
		{notified{more: vtCSI}, `{case: vt, steps: [dial, answer, transfer, answer, wait: 2s, hang_up: called], expect: {transfer: done, duration: 2s, count: {initialDP: 2, result: 1}}}`, "passed"},
		{notified{}, `{steps: [` + blind + `, answer, wait: 1.25s], expect: {account: sound}}`, "passed"},

		{notified{}, `{steps: [` + blind + `, busy, wait: 1s, hang up], expect: {transfer: {cause: 17}, duration: 2s, released_by: caller, never: ss-InvocationNotification}}`, "passed"},
		{notified{}, `{steps: [` + blind + `, busy], expect: {transfer: done}}`, "failed: expected the transfer to be done, got refused with cause 17"},
		{notified{}, `{steps: [` + blind + `, answer], expect: {transfer: refused}}`, "failed: expected the transfer to be refused, got done"},
		{notified{}, `{steps: [` + blind + `, answer], expect: {transfer: {to: "+4911"}}}`, "failed: expected a call to +4911, got +49405678"},
		{notified{}, `{steps: [` + blind + `, answer, transfer: {call: a}]}`, "skipped: a: she had left the call by a transfer"},
		{notified{}, `{steps: [` + two + `, ring, join: {call: a, with: b}], expect: {join: {cause: 29}}}`, "passed"},
		{forbidding, `{steps: [` + blind + `, answer]}`, "skipped: a: the transfer was refused with cause 29"},
		{forbidding, `{steps: [` + blind + `, answer, hang_up: a], expect: {calls: {b: {transfer: {cause: 29}}}, released_by: caller}}`, "passed"},
		{forbidding, `{steps: [` + two + `, answer, transfer: a], expect: {transfer: {cause: 47}}}`, "failed: expected the transfer to be refused with cause 47"},
		// The first call reserves 0.60, so the second has 6 s, and its end is the first one's too.
		{notified{billing: billing{opening: 66 * money.Cent}}, `{steps: [` + blind + `, answer, wait: 1m], expect: {charged: 13s, calls: {b: {duration: 6s, released_by: switch}}}}`, "passed"},
		{notified{}, `{steps: [` + blind + `, answer, wait: 1s, abort: a, wait: 1s], expect: {transfer: done}}`, "passed"},
		{notified{billing: billing{opening: 1}}, `{steps: [` + blind + `, answer]}`, "skipped: a: the call was released"},
	})
}

func TestAttachAndDetach(t *testing.T) {
	t.Parallel()
	slow, refusing := notified{listener: answeringAfter(12 * time.Second)}, notified{listener: failingWith(gsmmap.MMEventNotSupported)}
	onlyAttach := notified{csis: fmt.Sprintf(`m_csi: {scf: "%s", service_key: 1, events: attach}`, ss7test.SCPTitle)}
	called := notified{more: "t_csi: " + trigger(4, "")}
	checkNotified(t, []notifiedCase{
		{notified{}, `{steps: [attach: 001-01-1-1, attach: {cell: 001-01-1-1, as: same}, attach: 001-01-2-1, detach: {as: gone}],
			expect: {count: {noteMM-Event: 3, result: 3, end: 0}, calls: {same: {never: noteMM-Event}, gone: {operations: [noteMM-Event, result]}}}}`, "passed"},
		{called, `{case: mt, steps: [dial, answer, hang up, detach, dial: {as: out}, wait: 1s, attach, dial: {as: back}, answer],
			expect: {answered: true, calls: {out: {called: nobody, cause: 20}, back: {answered: true}}}}`, "passed"},
		{notified{welcome: scf.Welcome{Text: "Welcome", ByUSSD: true}}, `{steps: [attach, ussd: {incoming: 5s}], expect: {ussd: {notifications: Welcome}}}`, "passed"},
		{notified{welcome: scf.Welcome{Text: "Welcome"}}, `{steps: [attach, wait: 2s]}`, "passed"},
		{notified{}, `{visited: {address: "33609000001"}, faults: [{repeat: noteMM-Event}], steps: [attach, detach], expect: {count: {noteMM-Event: 3}}}`, "passed"},
		{slow, `{steps: attach}`, "passed"},
		{slow, `{steps: attach, expect: {latency: {noteMM-Event: 1s}}}`, "failed: expected a latency of at most 1s for noteMM-Event, got 12s"},
		{refusing, `{steps: attach}`, "skipped: the SCP answered the notification with"},
		{refusing, `{steps: attach, expect: {operations: mm-EventNotSupported, never: result}}`, "passed"},
		{refusing, `{steps: attach, expect: {operations: unknownSubscriber or result}}`, "failed: expected unknownSubscriber or result"},
		{onlyAttach, `{steps: detach}`, "skipped: the notification met no trigger"},
		{onlyAttach, `{needs: {m_csi: detach}, steps: [attach, detach]}`, "skipped: the M-CSI does not have the event detach"},
	})
}

func TestTheGroupsOfNotificationsPassLawfulSCPsAndCatchFaultyOnes(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		notified
		want string
	}{
		"reference": {notified{}, "passed"},
		"phase 2":   {notified{billing: billing{phase: 2}}, "passed"},
		"slow":      {notified{listener: answeringAfter(12 * time.Second)}, "passed"},
		"refusing":  {notified{listener: failingWith(gsmmap.UnknownSubscriber)}, "skipped: the SCP answered the notification with"},
		"no CSI":    {notified{csis: "tif_csi: false"}, "skipped: the configuration gives no"},
		"silent":    {notified{listener: faulty.IgnoresNotifications}, "failed: the SCP did not answer the notification"},
		"closing":   {notified{listener: faulty.ClosesUnanswered}, "notification.no-outcome waived=false"},
	} {
		c.more = vtCSI
		for _, s := range c.lab(t).runNamed(t, "basic/busy", "supplementary", "mobility")[1:] {
			if !strings.HasPrefix(said(&s), c.want) && (s.Verdict != report.Failed || !strings.Contains(explain(&s), c.want)) {
				t.Errorf("%s: %s", name, explain(&s))
			}
		}
	}
	for _, s := range (notified{billing: billing{service: forbiddingTransfers}}).lab(t).runNamed(t, "supplementary/blind-transfer", "supplementary/attended-transfer") {
		if s.Verdict != report.Skipped {
			t.Error(explain(&s))
		}
	}
}

func TestATransferredCallMustStillBeCharged(t *testing.T) {
	t.Parallel()
	const name = "account/transferred-call-is-still-charged"
	for _, rates := range []string{perSecond, perMinute, withFee} {
		if s := (notified{billing: billing{rates: rates}}).lab(t).runNamed(t, name)[0]; s.Verdict != report.Passed {
			t.Errorf("%s: %s", rates, explain(&s))
		}
		service, listener := faulty.StopsChargingAtTransfer()
		s := notified{billing: billing{rates: rates, service: service}, listener: listener}.lab(t).runNamed(t, name)[0]
		if !strings.Contains(said(&s), `expected part "transferred" to cost no less than part "kept"`) {
			t.Errorf("%s: %s %v", rates, said(&s), s.Balances)
		}
	}
	service, listener := faulty.StopsChargingAtTransfer()
	checkNotified(t, []notifiedCase{{
		notified{billing: billing{service: service}, listener: listener},
		"{steps: [dial, answer, transfer, answer, wait: 2.25s], expect: {account: sound}}", "failed: expected no less taken than for the same use made plainly",
	}})
}

func TestALoadOfTransfersAndAttaches(t *testing.T) {
	t.Parallel()
	for _, sip := range []bool{false, true} {
		var rows strings.Builder
		plan := LoadPlan{Rate: Rate{From: 10, To: 10, Duration: 2 * time.Second}, Calls: &rows, SIP: sip, Seed: 1}
		l := notified{billing: billing{opening: 100 * money.Unit}}.lab(t).load(t, plan, "steps: [attach, detach]", "{steps: [dial, answer, transfer, answer, wait: 1.25s], expect: {transfer: done, charged: 2.5s}}",
			"{steps: [dial: {as: a}, answer, dial: {as: b}, answer, transfer: a, wait: 1.25s], expect: {transfer: done, charged: 2.5s}}").Load
		var operations []string
		for _, op := range l.Operations {
			operations = append(operations, op.Name)
		}
		all := strings.Join(operations, " ")
		if l.Completed != 20 || !strings.Contains(all, "ss-InvocationNotification") || !strings.Contains(all, "noteMM-Event") ||
			!strings.Contains(rows.String(), ",attach,completed,,yes,0,0,acknowledged,scp,0.000,notification\n") {
			t.Errorf("%+v\n%s", l, &rows)
		}
	}
}

func TestMistakesAboutTransfersAreRefused(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"{steps: transfer}":                                                       "there is no call yet",
		"{steps: [dial, join]}":                                                   "join needs a colon",
		"{steps: [dial, transfer: other]}":                                        `no call is named "other"`,
		"{steps: [dial: {as: a}, join: a]}":                                       `join: it needs another call beside "a"`,
		"{steps: [dial, text: {as: a}, transfer: a]}":                             `"a" is a text`,
		`{steps: [dial: {as: a}, dial, transfer: {with: a, to: "1"}]}`:            "to and as are for a new one",
		"{steps: dial, expect: {transfer: done}}":                                 "transfer: there is no such step for any call",
		"{steps: [dial, transfer], expect: {transfer: {result: done, cause: 1}}}": "only one that is refused has a cause",
		"{steps: [attach: {as: a}, dial, hang_up: a]}":                            `"a" is a notification`,
		"{steps: attach, expect: {operations: [noteMM-Event: {serviceKey: 1}]}}":  "takes no fields",
	} {
		if _, err := scenario.Parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
