package tester

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
)

// reconciled offers 16 calls for 8 accounts.
func (b billing) reconciled(t *testing.T, accounts int, scenarios ...string) *report.Run {
	t.Helper()
	l, _ := b.lab(t)
	l.keys += ", count: 8"
	return l.load(t, LoadPlan{Rate: few, Accounts: accounts}, scenarios...)
}

const fourth = "491711000004"

// exceptForTheFourth has that subscriber's calls served in another way.
func exceptForTheFourth(other faulty.Fault) faulty.Fault {
	return func(p *scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			if string(d.Subscriber().Digits) == fourth {
				return other(p)(d)
			}
			return p.Serve(d)
		}
	}
}

// settlesLate has the SCP see the end of each call after a while.
func settlesLate(p *scf.Prepaid) scf.Service {
	return func(d *scf.Dialogue) func(scf.Event) {
		handle, subscriber := p.Serve(d), d.Subscriber().Digits
		_, _ = p.Accounts.Credit(subscriber, -money.Unit)
		return func(e scf.Event) {
			handle(e)
			if e.Closed {
				time.AfterFunc(5*time.Second, func() { _, _ = p.Accounts.Credit(subscriber, money.Unit) })
			}
		}
	}
}

func TestLoadReconcilesAccounts(t *testing.T) {
	t.Parallel()
	const talk, busy = "steps: [dial, answer, wait: 1250ms, hang up]", "steps: [dial, busy]"
	free := func(*scf.Prepaid) scf.Service { return continuing }
	generous := func(p *scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			_, _ = p.Accounts.Credit(d.Subscriber().Digits, money.Unit)
			return p.Serve(d)
		}
	}
	// The calls from the sixth on are free, as after a change of tariff.
	happyHour := func(p *scf.Prepaid) scf.Service {
		var calls atomic.Int64
		return func(d *scf.Dialogue) func(scf.Event) {
			if calls.Add(1) > 5 {
				return continuing(d)
			}
			return p.Serve(d)
		}
	}
	for name, c := range map[string]struct {
		billing
		scenario, want string
	}{
		"sound":        {billing{}, talk, "0.32 for 19.2s []"},
		"with a fee":   {billing{rates: withFee}, busy, "0.00 for 0s []"},
		"all free":     {billing{service: free}, talk, "0.00 for 0s []"},
		"a new tariff": {billing{service: happyHour}, talk, "0.10 for 6s []"},
		"late refunds": {billing{service: settlesLate}, busy, "0.00 for 0s []"},
		"a silent SCP": {billing{service: exceptForTheFourth(func(p *scf.Prepaid) scf.Service {
			return func(d *scf.Dialogue) func(scf.Event) { _, _ = p.Accounts.Credit(fourth, -money.Unit); return silent(d) }
		})}, busy, "2.00 for 0s []"},
		"for an attempt": {billing{service: exceptForTheFourth(faulty.ChargesForAttempts)}, busy, "0.02 for 0s [" + fourth + " expected no debit where nothing was answered or accepted, got 0.02]"},
		"a rise":         {billing{service: exceptForTheFourth(generous)}, busy, "-2.00 for 0s [" + fourth + " expected no rise of the balance, got a rise from 10.00 to 12.00]"},
		"an overdraft":   {billing{opening: 3 * money.Cent, service: exceptForTheFourth(faulty.Overdraws)}, talk, fourth + " expected no overdraft, got a balance of -0.01]"},
		"one goes free":  {billing{service: exceptForTheFourth(free)}, talk, "0.28 for 16.8s [" + fourth + " its answered calls and accepted texts cost nothing, where no more of the same cost +491711000005 0.04]"},
	} {
		l := c.reconciled(t, 100, c.scenario).Load
		var wrong []string
		for _, a := range l.Accounts.Discrepancies() {
			wrong = append(wrong, a.MSISDN, a.Discrepancy)
		}
		sum := l.Accounts.Total()
		if got := fmt.Sprint(sum.Debit, " for ", sum.Reported, wrong); !strings.HasSuffix(got, c.want) || sum.Calls != 16 || (wrong == nil) != (l.Faults() == nil) {
			t.Errorf("%s: got %s in %d calls, want %s", name, got, sum.Calls, c.want)
		}
	}
}

func TestEveryReportOfALoadHasItsAccounts(t *testing.T) {
	t.Parallel()
	run := billing{service: faulty.ChargesForAttempts}.reconciled(t, 3, "steps: [dial, busy]")
	var json, html, text strings.Builder
	(&Console{Out: &text}).EndLoad(run)
	if err := errors.Join(run.WriteJSON(&json), run.WriteHTML(&html)); err != nil {
		t.Fatal(err)
	}
	for got, want := range map[string][]string{
		json.String(): {`"debit": 0.02`, `"calls_of_other_accounts": 10`, `"cause": "17 (user busy)"`},
		html.String(): {"3 of 3 accounts did not reconcile", "0.06 taken", "17 (user busy)", `class="verdict failed"`},
		text.String(): {"+491711000003", "all 3", "10 calls were of other accounts", "17 (user busy)"},
	} {
		for _, w := range want {
			if !strings.Contains(got, w) {
				t.Errorf("no %s in %s", w, got)
			}
		}
	}
}

func TestAHookThatFailsAfterALoadFailsItAndKeepsItsFigures(t *testing.T) {
	t.Parallel()
	var readings atomic.Int64
	l := billing{balance: func(context.Context, scf.Account) (string, error) {
		if readings.Add(1) > 2 {
			return "closed for the night", nil
		}
		return "1", nil
	}}.reconciled(t, 1, answered).Load
	if got := fmt.Sprint(l.Faults()); l.Completed != 16 || !strings.Contains(got, "closed for the night") {
		t.Error(totals(l), got)
	}
}
