package scf

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Menu is the USSD application of a prepaid service: *100# tells the balance,
// *101*VOUCHER# tops up, and *101# asks which of the two she wants. *102# diverts her calls.
type Menu struct {
	Prepaid  *Prepaid
	Vouchers *Vouchers
}

var topUpCode = regexp.MustCompile(`^\*101\*([^*#]+)#$`)

// menuSession is one request to a [Menu], until it is answered.
type menuSession struct {
	*Menu
	scp        *SCP
	request    *mapdialogue.Request
	subscriber tel.Digits
}

func (s *SCP) ussd() mapdialogue.Endpoint {
	return mapdialogue.Endpoint{Stack: s.stack, SSN: mapdialogue.GsmSCF, Log: s.cfg.Log}
}

func (s *SCP) acceptMenu() mapdialogue.User {
	if !s.others.enter(s.cfg.Log) {
		return mapdialogue.User{Serve: func(r *mapdialogue.Request) { r.Refuse(&gsmmap.Error{Code: gsmmap.SystemFailure}) }}
	}
	return mapdialogue.User{Serve: s.serveMenu, Ended: func(error) { s.others.leave() }}
}

func (s *SCP) serveMenu(r *mapdialogue.Request) {
	m := s.cfg.Menu
	arg, dialled := r.Argument.(*gsmmap.ProcessUnstructuredSSRequestArg)
	if !dialled { // the other two are for a phone
		r.Refuse(&gsmmap.Error{Code: gsmmap.UnexpectedDataValue})
		return
	}
	// Accounts are kept by MSISDN, which some HLRs give in place of the IMSI that the dialogue opens with.
	number, references := arg.MSISDN, r.Dialogue.References()
	if _, isIMSI := references.IMSI(); number == nil && !isIMSI {
		number = references.Destination
	}
	text, err := alphabet.DecodeUSSD(arg.DCS, arg.String)
	switch {
	case err != nil:
		r.Fail(&gsmmap.Error{Code: gsmmap.UnknownAlphabet})
	case number == nil:
		r.Fail(&gsmmap.Error{Code: gsmmap.DataMissing})
	default:
		menuSession{m, s, r, m.Prepaid.Tariffs.accountOf(number.Number)}.begin(text)
	}
}

func (s menuSession) begin(dialled string) {
	switch voucher := topUpCode.FindStringSubmatch(dialled); {
	case dialled == "*100#":
		s.tellBalance()
	case dialled == "*101#":
		s.ask("1 Balance\n2 Top up", s.choose)
	case dialled == "*102#":
		s.offerDiversion()
	case voucher != nil:
		s.topUp(voucher[1])
	default:
		s.end("Dial *100# for your balance, or *101# for the menu.")
	}
}

func (s menuSession) choose(reply string) {
	switch reply {
	case "1":
		s.tellBalance()
	case "2":
		s.ask("Enter your voucher's code.", s.topUp)
	default:
		s.end(notOnMenu)
	}
}

const noAccount, notOnMenu = "You have no prepaid account.", "That is not on the menu."

func balanceText(balance money.Amount) string { return fmt.Sprintf("Your balance is %s.", balance) }

func (s menuSession) tellBalance() {
	account, known := s.Prepaid.Accounts.Account(s.subscriber)
	if !known {
		s.end(noAccount)
		return
	}
	s.end(balanceText(account.Balance))
}

func (s menuSession) topUp(code string) {
	account, err := s.Vouchers.redeem(tel.Digits(strings.TrimSuffix(code, "#")), s.Prepaid.Accounts, s.subscriber)
	switch {
	case err == nil:
		s.end("Topped up. " + balanceText(account.Balance))
	case errors.Is(err, errNoVoucher):
		s.end("That voucher is not valid.")
	case errors.Is(err, ErrNoAccount):
		s.end(noAccount)
	default:
		s.end("Your account cannot take that voucher.")
	}
}

// ussdString encodes a text of the SCP's own, which always fits.
func ussdString(text string) gsmmap.USSDArg {
	dcs, octets, _ := alphabet.EncodeUSSD(text)
	return gsmmap.USSDArg{DCS: dcs, String: octets}
}

func (s menuSession) end(text string) {
	arg := ussdString(text)
	s.request.Answer(&gsmmap.USSDRes{DCS: arg.DCS, String: arg.String})
}

func (s menuSession) ask(question string, then func(reply string)) {
	s.request.Dialogue.Ask(new(gsmmap.UnstructuredSSRequestArg(ussdString(question))), func(result gsmmap.Value, err error) {
		var reply string
		if res, replied := result.(*gsmmap.USSDRes); replied {
			reply, err = alphabet.DecodeUSSD(res.DCS, res.String)
		}
		if err != nil {
			s.request.Fail(&gsmmap.Error{Code: gsmmap.SystemFailure})
			return
		}
		then(strings.TrimSpace(reply))
	})
}

// notify shows a subscriber a text, by way of the HLR at a switch's address (TS 23.078 5.5.1.2).
func (s *SCP) notify(at ss7.Address, imsi tel.IMSI, msisdn tel.Digits, text string) {
	if !s.others.enter(s.cfg.Log) {
		return
	}
	at.SSN = ss7.HLR
	arg := gsmmap.UnstructuredSSNotifyArg(ussdString(text))
	references := gsmmap.References{Origination: new(gsmmap.Address(s.cfg.Address))}
	if imsi != "" {
		references.Destination = gsmmap.IMSIReference(imsi)
	} else {
		references.Destination, arg.MSISDN = new(gsmmap.Address(msisdn)), new(gsmmap.Address(msisdn))
	}
	d := s.ussd().OpenWith(at, gsmmap.NetworkUnstructuredSS, references, 0, mapdialogue.User{})
	d.Ask(&arg, func(_ gsmmap.Value, err error) {
		if err != nil {
			s.cfg.Log.Info("notification not shown", zap.String("subscriber", string(msisdn)), zap.Error(err))
		}
		d.End()
		s.others.leave()
	})
}
