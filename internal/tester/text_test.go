package tester

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/tester/suite"
	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// messagingKeys gives a subscriber the services for texts, and the reference SCP's menu as her first code.
var messagingKeys = fmt.Sprintf(`mo_sms_csi: %s, mt_sms_csi: %[1]s, u_csi: [{service_code: ["101", "100"], scf: "%s"}]`, trigger(4, ""), ss7test.SCPTitle)

// messaging is the reference SCP for calls, texts and USSD.
type messaging struct {
	billing
	// price is a text's: 0.09 if nil.
	price *money.Amount
	// texts is the reference SCP's if nil.
	texts  faulty.Fault
	notify bool
}

func (m messaging) lab(t *testing.T) lab {
	t.Helper()
	var own *scf.Prepaid
	m.service = func(p *scf.Prepaid) scf.Service {
		own, p.TextPrice, p.Notify = p, cmp.Or(m.price, new(9*money.Cent)), m.notify
		return p.Serve
	}
	l, _ := m.billing.lab(t)
	l.keys, l.number = l.keys+", "+messagingKeys, bob
	l.scp.Texts, l.scp.Menu = own.ServeText, &scf.Menu{Prepaid: own, Vouchers: new(scf.Vouchers).Add("1234", 5*money.Unit)}
	if m.texts != nil {
		l.scp.Texts = m.texts(own)
	}
	return l
}

func (l lab) runNamed(t *testing.T, names ...string) []report.Scenario {
	t.Helper()
	selected, err := suite.Select(names)
	if err != nil {
		t.Fatal(err)
	}
	run, err := l.run(t, Plan{Scenarios: selected, Parallel: 8})
	if err != nil {
		t.Error(err)
	}
	return run.Scenarios
}

// endingTextsWith is a service that ends each dialogue with these operations.
func endingTextsWith(ops ...camel.Operation) messaging {
	return messaging{texts: func(*scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			return func(e scf.Event) {
				if _, opens := e.Operation.(*capsms.InitialDPSMS); opens && ops != nil {
					d.End(ops...)
				}
			}
		}
	}}
}

type verdictCase struct {
	messaging
	scenario, want string
}

func checkVerdicts(t *testing.T, cases []verdictCase) {
	t.Helper()
	for _, c := range cases {
		s := c.lab(t).play(t, c.scenario)
		if got := strings.ReplaceAll(said(s), "s.yaml:1: ", ""); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s\nwant %s\n%s", c.scenario, c.want, explain(s))
		}
	}
}

func TestTexts(t *testing.T) {
	t.Parallel()
	var reference messaging
	poor, long := messaging{billing: billing{opening: 10 * money.Cent}}, strings.Repeat("x", 307)
	diverting := endingTextsWith(&capsms.ConnectSMS{DestinationSubscriberNumber: &tel.BCDNumber{Number: story.Number("+49405678")}})
	declining := messaging{texts: func(*scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			return func(e scf.Event) {
				if e.Operation != nil {
					d.Decline(e)
				}
			}
		}
	}}
	checkVerdicts(t, []verdictCase{
		{reference, `{steps: text, expect: {text: {result: accepted, to: "+49301234", parts: 1}, debit: 0.09, operations: [initialDPSMS, continueSMS, o-smsSubmission], never: releaseSMS}}`, "passed:"},
		{reference, `{steps: text, expect: {text: refused}}`, "failed: expected the text to be refused, got it accepted"},
		{reference, `{steps: [text: {words: ` + long + `, as: a}, text], expect: {calls: {a: {count: {initialDPSMS: 3}, text: {parts: 3}}}, debit: 0.36}}`, "passed:"},
		{poor, `{steps: [text: {words: ` + long + `}], expect: {text: {cause: 21, parts: 1}, count: {initialDPSMS: 2}}}`, "passed:"},
		{poor, `{steps: [text, text]}`, "skipped: the text was refused with cause 21 (short message transfer rejected) in step 2 (text)"},
		{poor, `{steps: [text, text], expect: {text: accepted}}`, "skipped: the text was refused"},
		{poor, `{steps: [text, text], expect: {operations: [releaseSMS]}}`, "passed:"},
		{poor, `{steps: [text, text, dial, answer, wait: 5s, hold], expect: {operations: [releaseSMS]}}`, "skipped: the call was released"},
		{reference, `{steps: [text: {centre: 42}], expect: {text: {cause: 42}, debit: 0, latency: {initialDPSMS: 1s, o-smsFailure: 1s}}}`, "passed:"},
		{reference, `{steps: text, expect: {latency: {eventReportSMS: 1s}}}`, "failed: expected a latency of at most 1s for eventReportSMS, got none"},
		{reference, `{steps: [text: {centre: silent}, await: {for: o-smsFailure, within: 1m}], expect: {text: {cause: 38}}}`, "passed:"},
		{reference, `{steps: [receive_text: Bank], expect: {text: {from: Bank}, operations: [initialDPSMS: {eventTypeSMS: sms-DeliveryRequested}]}}`, "passed:"},
		{reference, `{steps: [receive_text: {phone: silent}], expect: {text: absent}}`, "passed:"},
		{reference, `{steps: [receive_text: {as: a, after: 1s}, receive_text: {as: b, phone: 22}], expect: {calls: {a: {text: accepted}, b: {text: {cause: 22}}}}}`, "passed:"},
		{diverting, `{steps: text, expect: {text: {to: "+49405678"}}}`, "passed:"},
		{diverting, `{steps: text, expect: {text: {to: "+49301234"}}}`, "failed: expected a text to +49301234, got +49405678"},
		{diverting, `{steps: text, expect: {text: {to: nobody}}}`, "failed: expected a text to nobody"},
		{diverting, `{steps: text, needs: {operations: [o-smsSubmission]}}`, "skipped: the service's text had no o-smsSubmission"},
		{diverting, `{steps: text, faults: [drop: eventReportSMS]}`, "skipped: the service's text had no occasion to drop eventReportSMS"},
		{endingTextsWith(), `{steps: text}`, "failed: the SCP did not answer the InitialDPSMS"},
		{declining, `{steps: text}`, "skipped: the SCP answered the InitialDPSMS with End: error missingCustomerRecord"},
		{reference, `{steps: text, initial_dp_sms: {serviceKey: 7}, expect: {operations: [initialDPSMS: {serviceKey: 7}]}}`, "passed:"},
		{reference, `{steps: text, visited: {address: "33609000001"}, expect: {operations: [initialDPSMS: {mscAddress: "+33609000001"}]}}`, "passed:"},
		{reference, `{steps: receive_text, phase: 3}`, "skipped: phase 3 has no MT-SMS-CSI"},
		{reference, `{steps: [dial, answer, text: {after: 1s}, abort, wait: 2s, hang up], expect: {text: accepted, duration: 2s, charged: 2s, never: o-smsSubmission}}`, "passed:"},
		{reference, `{steps: [dial, answer, text, wait: 1s, abort], expect: {never: applyChargingReport, count: {o-smsSubmission: 1}, account: sound}}`, "passed:"},
		{reference, `{steps: [text: {after: 1s}, drop_link: 2s, text]}`, "passed:"},
		{messaging{texts: faulty.ChargesEachTextReport}, `{steps: text, faults: [repeat: o-smsSubmission], expect: {account: sound}}`, "failed: expected no more taken than for the same use made plainly, got 0.18 for a text against 0.09"},
	})
}

func TestTheGroupsOfTextsAndUSSDPassTheReferenceSCP(t *testing.T) {
	t.Parallel()
	for _, distance := range []time.Duration{0, 130 * time.Millisecond} {
		l := messaging{notify: true}.lab(t)
		l.distance = distance
		for _, s := range l.runNamed(t, "sms", "ussd", "basic") {
			if s.Verdict == report.Failed || distance == 0 && s.Verdict != report.Passed {
				t.Error(explain(&s))
			}
		}
	}
	for _, s := range endingTextsWith(&capsms.ReleaseSMS{Cause: 111}).lab(t).runNamed(t, "sms") {
		if s.Verdict == report.Failed {
			t.Error(explain(&s))
		}
	}
}

func TestASubscriberNeedsNoServiceButOne(t *testing.T) {
	t.Parallel()
	for keys, want := range map[string]string{
		messagingKeys:              "skipped: the configuration gives no CSI for calls|passed:|passed:",
		"o_csi: " + trigger(4, ""): "passed:|skipped: the configuration gives no MO-SMS-CSI|skipped: the configuration gives no U-CSI or UG-CSI",
	} {
		l := messaging{}.lab(t)
		l.keys = keys
		var got []string
		for _, s := range l.runNamed(t, suite.First, "sms/sent", "ussd/dialled") {
			got = append(got, said(&s))
		}
		if strings.Join(got, "|") != want {
			t.Error(got)
		}
	}
}

func TestEachAccountScenarioOfTextsCatchesItsFaultySCP(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		texts faulty.Fault
		want  string
	}{
		"refused-text-is-free":                 {faulty.ChargesFailedTexts, `no debit where nothing was answered or accepted, got 0.18 in part "refused"`},
		"equal-texts-cost-the-same":            {faulty.NeverClearsItsTexts, `part "second" to cost the same as part "first"`},
		"repeated-text-report-is-charged-once": {faulty.ChargesEachTextReport, "0.18 for a text against 0.09 for a text"},
		"aborted-text-costs-no-more":           {faulty.ChargesAbortedTextsTwice, `part "aborted" to cost no more than part "whole"`},
		"texts-in-a-call-cannot-overdraw":      {faulty.TextsIgnoreReservations, "expected no overdraft"},
	} {
		for _, rates := range []string{perSecond, perMinute, withFee} {
			for _, m := range []messaging{{}, {price: new(money.Amount)}, {texts: c.texts}} {
				m.rates = rates
				s := m.lab(t).runNamed(t, "account/"+name)[0]
				if m.texts == nil && s.Verdict != report.Passed || m.texts != nil && (s.Verdict != report.Failed || !strings.Contains(said(&s), c.want)) {
					t.Errorf("%s at %s: %s %v", name, rates, said(&s), s.Balances)
				}
			}
		}
	}
}

func TestALoadOfTextsAndUSSD(t *testing.T) {
	t.Parallel()
	load := func(m messaging, scenarios ...string) (result *report.Load, rows string) {
		var calls strings.Builder
		plan := LoadPlan{Rate: Rate{From: 20, To: 20, Duration: 3 * time.Second}, Calls: &calls, Accounts: 1, Judge: true}
		for _, text := range scenarios {
			plan.Mix = append(plan.Mix, Share{parse(t, text), 1})
		}
		m.lab(t).with(t, func(tester *Tester) {
			mix, err := tester.Mix(plan)
			if err != nil || !mix.shared {
				t.Fatal(err, mix)
			}
			run, _ := tester.Load(context.Background(), mix)
			result = run.Load
		})
		return result, calls.String()
	}
	l, rows := load(messaging{notify: true}, "steps: text", "steps: [text: {centre: 42}]", "steps: [receive_text: {after: 200ms}]",
		`steps: [ussd, wait: 200ms, reply: "2", reply: "1234"]`, "steps: [dial, answer, wait: 500ms]")
	var operations []string
	for _, op := range l.Operations {
		operations = append(operations, op.Name)
	}
	if l.Failed > 0 || l.StrayErrors > 0 || len(l.Accounts.Discrepancies()) > 0 ||
		!strings.HasSuffix(strings.Join(operations, " "), "initialDPSMS o-smsFailure processUnstructuredSS-Request unstructuredSS-Request") {
		t.Errorf("%+v %+v", l, l.Accounts)
	}
	for _, want := range []string{",'+49301234,completed,,no,0,0,42,centre,0.000,text\n", ",'*101#,completed,,yes,200,0,,scp,0.000,USSD session\n"} {
		if !strings.Contains(rows, want) {
			t.Errorf("no row has %q:\n%s", want, rows)
		}
	}
	if l, _ = load(messaging{}, "steps: text"); l.Accounts.Total().Debit != 540*money.Cent || len(l.Accounts.Discrepancies()) > 0 {
		t.Errorf("%+v", l.Accounts)
	}
	if l, _ = load(messaging{texts: faulty.ChargesFailedTexts}, "steps: [text: {centre: 42}]"); len(l.Accounts.Discrepancies()) != 1 {
		t.Errorf("%+v", l.Accounts)
	}
}

func TestWhatNothingWouldCheckIsRefused(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"{steps: text, expect: {answered: true}}":                         "answered: this is about a call, and the steps have none",
		"{steps: text, expect: {charged: 0s}}":                            "charged: this is about a call, and the steps have none",
		"{steps: dial, expect: {text: accepted}}":                         "text: this is about a text, and the steps have none",
		"{steps: [text: {as: a}], expect: {calls: {a: {ussd: yes}}}}":     `ussd: this is about a USSD session, and "a" is a text`,
		"{steps: [dial, text: {as: a}, hang_up: a]}":                      `hang_up: "a" is a text, and this step is for a call`,
		"{steps: [text, answer]}":                                         "there is no call yet",
		`{steps: [dial, reply: "1"]}`:                                     "there is no USSD session yet; put a ussd step",
		"{steps: [text: Hello]}":                                          "write text: {words: Hello}",
		"{steps: [receive_text: Twelve chars]}":                           "up to 11 characters",
		"{steps: [text: {centre: 128}]}":                                  "an RP cause from 1 to 127",
		`{steps: [ussd: "100"]}`:                                          "is not a string with a service code",
		"{steps: text, initial_dp: {serviceKey: 1}}":                      "write initial_dp_sms",
		"{steps: ussd, faults: [{refuse: continueSMS, with: ussd-Busy}]}": "has no such error",
	} {
		if _, err := scenario.Parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
