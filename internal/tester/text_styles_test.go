package tester

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// textStyle is a lawful service for texts that is not written as the reference SCP's is.
type textStyle struct {
	// success and failure are how it arms them. If both are transparent it sends no request.
	success, failure camel.MonitorMode
	// thinks is how long it takes over each request, with ResetTimerSMS first.
	thinks time.Duration
	// last is its last word in a dialogue.
	last func(*scf.Dialogue)
	// price is taken at the InitialDPSMS, for good.
	price money.Amount
}

func endsWithContinue(d *scf.Dialogue) { d.End(&capsms.ContinueSMS{}) }

func leavesTheEndToTheSwitch(d *scf.Dialogue) { d.Invoke(&capsms.ContinueSMS{}) }

func (s textStyle) serve(p *scf.Prepaid) scf.Service {
	return func(d *scf.Dialogue) func(scf.Event) {
		return func(e scf.Event) {
			answer := s.last
			switch op := e.Operation.(type) {
			case *capsms.InitialDPSMS:
				answer = s.atTrigger(op)
				_, _ = p.Accounts.Credit(alice, -s.price)
			case *capsms.EventReportSMS:
				if op.MiscCallInfo.MessageType != camel.Request {
					return
				}
			default:
				return
			}
			if s.thinks == 0 {
				answer(d)
				return
			}
			d.Invoke(&capsms.ResetTimerSMS{TimerValue: camel.Seconds(s.thinks/time.Second + 1)})
			time.AfterFunc(s.thinks, func() { d.Post(func() { answer(d) }) })
		}
	}
}

func (s textStyle) atTrigger(idp *capsms.InitialDPSMS) func(*scf.Dialogue) {
	if s.success == camel.Transparent && s.failure == camel.Transparent {
		return s.last
	}
	model := rules.SMSModels[tel.MO]
	if idp.EventTypeSMS != model.Trigger {
		model = rules.SMSModels[tel.MT]
	}
	return func(d *scf.Dialogue) {
		d.Invoke(&capsms.RequestReportSMSEvent{SMSEvents: []capsms.SMSEvent{
			{EventTypeSMS: model.Success, MonitorMode: s.success}, {EventTypeSMS: model.Failure, MonitorMode: s.failure},
		}}, &capsms.ContinueSMS{})
	}
}

func TestLawfulStylesOfServingTextsAreNotAccused(t *testing.T) {
	t.Parallel()
	const never, asks, tells = camel.Transparent, camel.Interrupted, camel.NotifyAndContinue
	for name, style := range map[string]textStyle{
		"arms nothing":              {success: never, failure: never, last: endsWithContinue},
		"arms nothing, prearranged": {success: never, failure: never, last: leavesTheEndToTheSwitch},
		"two requests":              {success: asks, failure: asks, last: endsWithContinue},
		"two requests, prearranged": {success: asks, failure: asks, last: leavesTheEndToTheSwitch},
		"two requests, a bare end":  {success: asks, failure: asks, last: func(d *scf.Dialogue) { d.End() }},
		"two notifications":         {success: tells, failure: tells},
		"only failure":              {success: never, failure: asks, last: endsWithContinue},
		"resets the timer":          {success: asks, failure: asks, last: endsWithContinue, thinks: 25 * time.Second},
	} {
		for _, s := range (messaging{texts: style.serve}).lab(t).runNamed(t, "sms") {
			plain := s.Name == "sms/sent" || s.Name == "sms/phone-full"
			if s.Verdict == report.Failed || plain && s.Verdict != report.Passed {
				t.Errorf("%s: %s", name, explain(&s))
				break
			}
		}
	}
}

func TestAnSCPThatAsksForNoReportMayChargeEachAttempt(t *testing.T) {
	t.Parallel()
	const unasked = "skipped: 0.18 was taken in part \"refused\" for texts that failed, of which the SCP asks for no report"
	blind := textStyle{success: camel.Transparent, failure: camel.Transparent, last: endsWithContinue, price: 9 * money.Cent}
	free, told := blind, blind
	free.price, told.failure = 0, camel.NotifyAndContinue
	for style, want := range map[*textStyle]string{&blind: unasked, &free: "passed:", &told: "failed:"} {
		m := messaging{texts: style.serve}
		s := m.lab(t).runNamed(t, "account/refused-text-is-free")[0]
		if !strings.HasPrefix(said(&s), want) {
			t.Errorf("want %s, got %s", want, said(&s))
		}
		m.lab(t).with(t, func(tester *Tester) {
			mix, _ := tester.Mix(LoadPlan{Rate: Rate{From: 2, To: 2, Duration: time.Second}, Accounts: 1, Mix: []Share{{parse(t, "steps: [text: {centre: 42}]"), 1}}})
			run, _ := tester.Load(context.Background(), mix)
			if accused := len(run.Load.Accounts.Discrepancies()) > 0; accused != (style == &told) {
				t.Errorf("%s in a load: %+v", want, run.Load.Accounts)
			}
		})
	}
	checkVerdicts(t, []verdictCase{
		{messaging{texts: blind.serve}, "{steps: [text, text: {centre: 42}], expect: {account: sound}}", "passed:"},
		{messaging{texts: blind.serve}, "{steps: [text: {centre: 42}], expect: {debit: 0}}", "failed: expected a debit of 0"},
	})
	if s := endingTextsWith(&capsms.ReleaseSMS{Cause: 21}).lab(t).runNamed(t, "account/refused-text-is-free")[0]; s.Verdict != report.Skipped {
		t.Error(explain(&s))
	}
}

func TestKeysOfACallGetANoteInAScenarioOfTexts(t *testing.T) {
	t.Parallel()
	messaging{}.lab(t).with(t, func(tester *Tester) {
		for text, want := range map[string]int{"{steps: text, case: mt}": 1, "{steps: ussd, forward: busy}": 1, "{steps: [text, dial], case: mo}": 0} {
			if got := tester.Notices(parse(t, text)); len(got) != want {
				t.Errorf("%s: %q", text, got)
			}
		}
	})
}
