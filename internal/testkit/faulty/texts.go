package faulty

import (
	"sync/atomic"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The faults of a service for texts, which the scenarios of the group account are to catch.
var (
	// ChargesFailedTexts takes every report for one of success.
	ChargesFailedTexts = aroundText(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			if report, ok := e.Operation.(*capsms.EventReportSMS); ok {
				report.EventTypeSMS = capsms.OSMSSubmission
			}
			c.handle(e)
		}
	})

	// ChargesEachTextReport charges a text again when its report comes again.
	ChargesEachTextReport = aroundText(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			if _, ok := e.Operation.(*capsms.EventReportSMS); ok {
				c.take(c.paid)
			}
			c.handle(e)
		}
	})

	// ChargesAbortedTextsTwice keeps the reservation of a text whose dialogue is aborted, and takes its price too.
	ChargesAbortedTextsTwice = aroundText(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			if e.Lost && !c.keeps {
				account, _ := c.Account(c.subscriber)
				c.keeps = true
				c.take(account.Reserved)
			}
			c.handle(e)
		}
	})
)

// aroundText is around for the service of texts.
func aroundText(begin func(*call) func(scf.Event)) Fault {
	return aroundService((*scf.Prepaid).ServeText, begin)
}

// NeverClearsItsTexts charges each text for all before it as well.
func NeverClearsItsTexts(p *scf.Prepaid) scf.Service {
	var earlier atomic.Int64
	return aroundText(func(c *call) func(scf.Event) {
		return func(e scf.Event) {
			paid := c.paid
			c.handle(e)
			if c.paid > paid {
				c.take(c.paid * money.Amount(earlier.Add(1)-1))
			}
		}
	})(p)
}

// TextsIgnoreReservations lets a text spend what a call has reserved.
func TextsIgnoreReservations(p *scf.Prepaid) scf.Service {
	own := *p
	own.Accounts = withReservations{unreserved{p.Accounts, 0}}
	return own.ServeText
}

// withReservations is a ledger that counts what others hold as free.
type withReservations struct{ unreserved }

func (l withReservations) Reserve(subscriber tel.Digits, choose func(money.Amount) money.Amount) money.Amount {
	account, _ := l.Account(subscriber)
	return choose(account.Balance + account.Reserved)
}

func (l withReservations) Debit(subscriber tel.Digits, amount money.Amount) {
	_, _ = l.Credit(subscriber, -amount) // who has no account loses nothing
}
