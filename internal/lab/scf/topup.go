package scf

import (
	"errors"
	"math"
	"strings"
	"sync"

	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// TopUp is [Prepaid], but tells a caller whose balance is low and lets her enter
// a voucher, ended by #, before the call goes on.
type TopUp struct {
	Prepaid
	Low      money.Amount
	Vouchers *Vouchers
}

// Serve is a [Service].
func (t *TopUp) Serve(d *Dialogue) func(Event) { return t.priced(d, t.serve) }

func (t *TopUp) serve(call *prepaidCall) func(Event) {
	d, idp := call.d, call.d.InitialDP
	account, known := t.Accounts.Account(call.purse.subscriber)
	if !known || account.Balance >= t.Low || call.meter.schedule == nil ||
		idp.IPSSPCapabilities == nil || idp.CalledPartyBCDNumber == nil || !d.supervises() {
		return call.handle
	}
	ask := func(prompt camel.InformationToSend) {
		d.Invoke(&camel.PromptAndCollectUserInformation{
			InformationToSend: &prompt,
			CollectedInfo: camel.InformationToCollect{CollectedDigits: camel.CollectedDigits{
				MinimumNbOfDigits: 2, MaximumNbOfDigits: 16, EndOfReplyDigit: "#", CancelDigit: "*", FirstDigitTimeOut: 5,
			}},
		})
	}
	var handle func(Event)
	goOn := func() {
		d.Invoke(&camel.DisconnectForwardConnection{})
		handle = call.handle
		handle(Event{Operation: idp})
	}
	beeped := false
	handle = func(e Event) {
		received, _ := e.Result.(*camel.ReceivedInformation)
		switch {
		case e.Closed:
		case e.Operation == idp:
			d.Invoke(&camel.ConnectToResource{ResourceAddress: camel.ResourceAddress{None: true}})
			ask(message(messageLowBalance))
		case unavailable(e) && e.Of == camel.OpPromptAndCollectUserInformation && !beeped:
			beeped = true
			ask(beep())
		case received != nil:
			code := tel.Digits(strings.TrimSuffix(string(received.DigitsResponse.Digits), "#"))
			account, err := t.Vouchers.redeem(code, t.Accounts, call.purse.subscriber)
			if err != nil {
				goOn()
				return
			}
			minutes := camel.VariablePart{Integer: new(call.rate().minutesFor(account.Balance))}
			d.Invoke(&camel.PlayAnnouncement{InformationToSend: message(messageCredited, minutes)})
		case e.Of != camel.OpActivityTest:
			goOn()
		}
	}
	return func(e Event) { handle(e) }
}

// minutesFor returns how many whole minutes an amount buys, and 0 where they are free.
func (r *rate) minutesFor(amount money.Amount) int32 {
	if r.perMinute == 0 {
		return 0
	}
	return int32(min(max(amount-r.fee, 0)/r.perMinute, math.MaxInt32))
}

// Vouchers is codes that each add to a balance once. It is safe for concurrent use.
type Vouchers struct {
	mu     sync.Mutex
	unused map[tel.Digits]money.Amount
}

// Add issues a voucher, and returns v.
func (v *Vouchers) Add(code tel.Digits, worth money.Amount) *Vouchers {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.unused == nil {
		v.unused = map[tel.Digits]money.Amount{}
	}
	v.unused[code] = worth
	return v
}

var errNoVoucher = errors.New("the voucher is not valid")

// redeem uses a voucher up, if an account takes it.
func (v *Vouchers) redeem(code tel.Digits, ledger Ledger, subscriber tel.Digits) (Account, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	worth, valid := v.unused[code]
	if !valid {
		return Account{}, errNoVoucher
	}
	account, err := ledger.Credit(subscriber, worth)
	if err == nil {
		delete(v.unused, code)
	}
	return account, err
}
