// Package faulty has prepaid SCPs that charge wrongly or, seldom, break the protocol. Each is the
// reference SCP with one fault planted round it.
package faulty

import (
	"context"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Fault returns a prepaid service with a fault in it.
type Fault func(*scf.Prepaid) scf.Service

// Hooks returns balance and set_balance for a ledger, with no process or socket.
func Hooks(ledger scf.Ledger) hook.Set {
	return hook.Set{
		config.BalanceHook: {Timeout: time.Second, Do: func(_ context.Context, v hook.Values) (string, error) {
			account, found := ledger.Account(tel.Digits(v.MSISDN))
			if !found {
				return "", scf.ErrNoAccount
			}
			return account.Balance.String(), nil
		}},
		config.SetBalanceHook: {Timeout: time.Second, Do: func(_ context.Context, v hook.Values) (string, error) {
			_, err := ledger.SetBalance(tel.Digits(v.MSISDN), *v.Amount)
			return "", err
		}},
	}
}

// call is one call or text of the reference service, and the ledger as that call alone uses it.
type call struct {
	scf.Ledger
	subscriber tel.Digits
	// handle is the reference service's.
	handle func(scf.Event)
	paid   money.Amount
	// keeps says that nothing is refunded.
	keeps bool
}

// around returns a fault that takes each event of each call, and passes it on as it sees fit.
func around(begin func(*call) func(scf.Event)) Fault {
	return aroundService((*scf.Prepaid).Serve, begin)
}

func aroundService(serve func(*scf.Prepaid, *scf.Dialogue) func(scf.Event), begin func(*call) func(scf.Event)) Fault {
	return func(p *scf.Prepaid) scf.Service {
		return func(d *scf.Dialogue) func(scf.Event) {
			own, c := *p, &call{Ledger: p.Accounts}
			own.Accounts = c
			c.handle = serve(&own, d)
			return begin(c)
		}
	}
}

func (c *call) Reserve(subscriber tel.Digits, choose func(money.Amount) money.Amount) money.Amount {
	c.subscriber = subscriber
	return c.Ledger.Reserve(subscriber, choose)
}

func (c *call) Debit(subscriber tel.Digits, amount money.Amount) {
	c.paid += amount
	c.Ledger.Debit(subscriber, amount)
}

func (c *call) Refund(subscriber tel.Digits, amount money.Amount) {
	if !c.keeps {
		c.Ledger.Refund(subscriber, amount)
	}
}

// take debits the subscriber behind the reference service's back.
func (c *call) take(amount money.Amount) {
	_, _ = c.Credit(c.subscriber, -amount) // who has no account loses nothing
}
