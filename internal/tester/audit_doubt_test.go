package tester

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// unevenLedger takes some debits twice, which it counts from 1.
type unevenLedger struct {
	scf.Ledger
	debits *atomic.Int64
	twice  func(n int64) bool
}

func (l unevenLedger) Debit(subscriber tel.Digits, amount money.Amount) {
	l.Ledger.Debit(subscriber, amount)
	if l.twice(l.debits.Add(1)) {
		_, _ = l.Credit(subscriber, -amount)
	}
}

func TestAFaultThatComesAndGoesIsNoChangeOfTariff(t *testing.T) {
	t.Parallel()
	for want, twice := range map[string]func(int64) bool{
		`failed: account/equal-calls-cost-the-same.yaml:15: expected part "second" to cost the same`: func(n int64) bool { return n%4 == 2 },
		`skipped: expected part "second" to cost the same`:                                           func(n int64) bool { return n == 2 },
	} {
		s := billing{service: func(p *scf.Prepaid) scf.Service {
			p.Accounts = unevenLedger{p.Accounts, new(atomic.Int64), twice}
			return p.Serve
		}}.run(t, equalScenario)[0]
		if !strings.HasPrefix(said(&s), want) {
			t.Error(said(&s), s.Balances)
		}
	}
}

// wholeCents is a balance that is shown rounded down.
func wholeCents(_ context.Context, a scf.Account) (string, error) {
	return (a.Balance / money.Cent * money.Cent).String(), nil
}

func TestABalanceThatWasSetMayBeShownRounded(t *testing.T) {
	t.Parallel()
	l, _ := billing{balance: wholeCents, keys: "tolerance: 0.01"}.lab(t)
	s := l.play(t, "steps: [hook: {name: set_balance, amount: 5.005}, dial, answer, wait: 9.5s]\nexpect: {debit: 0.10}")
	if said(s) != "passed:" || s.Balances[0].Before != 5*money.Unit {
		t.Error(said(s), s.Balances)
	}
}

func TestATopUpThatTakesAMomentIsNoDebit(t *testing.T) {
	t.Parallel()
	l, accounts := billing{}.lab(t)
	l.hooks["top_up"] = hook.Hook{Timeout: time.Second, Do: func(context.Context, hook.Values) (string, error) {
		time.AfterFunc(410*time.Millisecond, func() { _, _ = accounts.Credit(alice, money.Unit) })
		return "", nil
	}}
	s := l.play(t, "steps: [hook: top_up, dial, answer, wait: 2.5s]\nexpect: {debit: 0.03}")
	if said(s) != "passed:" {
		t.Error(said(s), s.Balances)
	}
}

func TestABalanceThatNeverMovesIsNotSound(t *testing.T) {
	t.Parallel()
	const sound = "steps: [dial, answer, wait: 1.25s]\nexpect: {account: sound}"
	l, _ := billing{balance: func(context.Context, scf.Account) (string, error) { return "7", nil }}.lab(t)
	if got := said(l.play(t, sound)); got != "skipped: the balance stayed at 7.00: the number is free, or the hook does not show this account" {
		t.Error(got)
	}

	// Once the hook has shown a debit, a free call is one.
	var calls atomic.Int64
	l, _ = billing{service: func(p *scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			if calls.Add(1) > 1 {
				return continuing(d)
			}
			return p.Serve(d)
		}
	}}.lab(t)
	run, _ := l.run(t, Plan{Scenarios: append(parse(t, "steps: [dial, answer, wait: 1.25s]\nexpect: {debit: 0.02}"), parse(t, sound)...)})
	if got := said(&run.Scenarios[1]); got != "passed:" {
		t.Error(got)
	}
}

func TestALoadSaysThatNoBalanceMoved(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	(&Console{Out: &text}).EndLoad(billing{rates: "0,0,1s,"}.reconciled(t, 100, "steps: [dial, answer, wait: 1250ms]"))
	if !strings.Contains(text.String(), "8 of the accounts were not judged: no balance moved") {
		t.Error(text.String())
	}
}

func TestAToleranceThatHidesAFaultGivesNoPass(t *testing.T) {
	t.Parallel()
	for name, b := range map[string]billing{
		repeatedScenario: {rates: "0,0.01,1m,", service: faulty.ChargesEachReport},
		overdrawScenario: {service: faulty.OverdrawsAndClamps},
	} {
		b.keys = "tolerance: 0.01"
		if s := b.run(t, name)[0]; !strings.HasSuffix(said(&s), "too little to judge by") {
			t.Error(name, said(&s), s.Balances)
		}
	}
}

func TestACounterThatRisesIsToldFromABalance(t *testing.T) {
	t.Parallel()
	used := func(_ context.Context, a scf.Account) (string, error) {
		return (10*money.Unit - a.Balance).String(), nil
	}
	for _, s := range (billing{balance: used}).run(t, "account") {
		if s.Verdict == report.Passed || !strings.Contains(said(&s), "rise from") {
			t.Error(s.Name, said(&s))
		}
	}
}

func TestAHookIsGivenTheIMSIOfTheCall(t *testing.T) {
	t.Parallel()
	l, _ := billing{}.lab(t)
	l.hooks["note"] = hook.Hook{Timeout: time.Second, Do: func(_ context.Context, v hook.Values) (string, error) {
		if want := (hook.Account{MSISDN: "491711000777", IMSI: "001010000000777"}); v.Account != want {
			t.Errorf("the hook is about %v", v.Account)
		}
		return "", nil
	}}
	if s := l.play(t, `steps: [hook: note, dial: {from: "+491711000777", imsi: "001010000000777"}, answer]`); said(s) != "passed:" {
		t.Error(said(s))
	}
}
