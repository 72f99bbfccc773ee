package tester

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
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
