package faulty

import (
	"sync/atomic"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The faults that the scenarios of the group account are to catch.
var (
	// ChargesForAttempts takes a cent for a call that cost nothing.
	ChargesForAttempts = around(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			c.handle(e)
			if e.Closed && !e.Lost && c.paid == 0 {
				c.take(money.Cent)
			}
		}
	})

	// ChargesEachReport charges a call again when its last report comes again.
	ChargesEachReport = around(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			if lastReport(e) != nil {
				c.take(c.paid)
			}
			c.handle(e)
		}
	})

	// KeepsReservationOnAbort refunds nothing when a dialogue is aborted.
	KeepsReservationOnAbort = around(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			c.keeps = e.Lost
			c.handle(e)
		}
	})

	// OverflowsItsCounter has five bits for a call's time, and so begins again after 3.1 s.
	OverflowsItsCounter = around(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			if used := lastReport(e); used != nil {
				*used = max(*used%32, min(*used, 1))
			}
			c.handle(e)
		}
	})
)

// NeverClearsItsCounter charges a call for the time of all before it as well.
func NeverClearsItsCounter(p *scf.Prepaid) scf.Service {
	var total atomic.Int64
	return around(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			if used := lastReport(e); used != nil && *used > 0 {
				*used = camel.Deciseconds(total.Add(int64(*used)))
			}
			c.handle(e)
		}
	})(p)
}

// lastReport returns the time in an event that is a call's last report, or nil.
func lastReport(e scf.Event) *camel.Deciseconds {
	if report, ok := e.Operation.(*camel.ApplyChargingReport); ok && report.TimeDurationChargingResult.LegInactive {
		return report.TimeDurationChargingResult.TimeInformation.TimeIfNoTariffSwitch
	}
	return nil
}

// Overdraws gives each call all the credit, since it reserves nothing.
func Overdraws(p *scf.Prepaid) scf.Service {
	own := *p
	own.Accounts = unreserved{p.Accounts, -money.Max}
	return own.Serve
}

// OverdrawsAndClamps is Overdraws, hidden by a balance that never falls below zero.
func OverdrawsAndClamps(p *scf.Prepaid) scf.Service {
	own := *p
	own.Accounts = unreserved{p.Accounts, 0}
	return own.Serve
}

// unreserved is a ledger that only debits, down to a floor.
type unreserved struct {
	scf.Ledger
	floor money.Amount
}

func (l unreserved) Reserve(subscriber tel.Digits, choose func(money.Amount) money.Amount) money.Amount {
	account, _ := l.Account(subscriber)
	return choose(account.Balance)
}

func (l unreserved) Debit(subscriber tel.Digits, amount money.Amount) {
	l.Ledger.Debit(subscriber, l.Ledger.Reserve(subscriber, func(balance money.Amount) money.Amount { return min(amount, balance-l.floor) }))
}

func (unreserved) Refund(tel.Digits, money.Amount) {}
