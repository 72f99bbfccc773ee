package scf_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const menuCodes = `ug_csi: [{service_code: "100", scf: "491710000099"}, {service_code: "101", scf: "491710000099"}]`

// screen is what Alice's phone shows of USSD.
type screen struct {
	s *Story

	mu      sync.Mutex
	session *ussd.Session
	shown   []string
}

func (p *screen) show(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.shown = append(p.shown, text)
}

func (p *screen) Ask(text string)    { p.show("asked " + text) }
func (p *screen) Notify(text string) { p.show("told " + text) }

func (p *screen) End(e ussd.Ending) {
	if e.Failure != ussd.None {
		e.Text = "failed"
	}
	p.show(strings.TrimSpace("ended " + e.Text))
}

func (p *screen) Reach(_ tel.Digits, s *ussd.Session) (ussd.Phone, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.session = s
	return p, true
}

func (p *screen) shows(want string) {
	p.s.T.Helper()
	p.s.Wait(0)
	p.mu.Lock()
	defer p.mu.Unlock()
	Equal(p.s, strings.Join(p.shown, "; "), want)
	p.shown = nil
}

func (p *screen) dial(text, want string) {
	p.s.T.Helper()
	session, err := p.s.Node.USSD.Begin(ussd.Request{MSISDN: subscriber, Text: text}, p)
	Equal(p.s, err, "<nil>")
	p.session = session
	p.shows(want)
}

func (p *screen) reply(text, want string) {
	p.s.T.Helper()
	Equal(p.s, p.session.Reply(text), "<nil>")
	p.shows(want)
}

// withMenu tells a story whose SCP has a prepaid service and its menu, and room for one of each kind of dialogue.
func withMenu(t *testing.T, sections string, p *scf.Prepaid, tell func(*Story, *screen)) {
	t.Helper()
	Run(t, sections+menuCodes, func(s *Story) {
		vouchers := new(scf.Vouchers).Add("1234", 5*money.Unit).Add("5678", 250*money.Cent).Add("9", money.Max)
		scf.Serve(s.SCP, scf.Config{Address: "491710000099", Default: p.Serve, Menu: &scf.Menu{Prepaid: p, Vouchers: vouchers}}).Limit(1)
		phone := &screen{s: s}
		s.Node.USSD.SetPhones(phone)
		tell(s, phone)
		Equal(s, s.SCP.Dialogues(), "0")
	})
}

const menu = "asked 1 Balance\n2 Top up"

func TestTheMenuTellsTheBalanceAndTopsUp(t *testing.T) {
	p := newSystem(t, germany, 18*money.Cent, byPrefix)
	withMenu(t, "", &p.Prepaid, func(s *Story, phone *screen) {
		phone.dial("*100#", "ended Your balance is 0.18.")
		phone.dial("*101*1234#", "ended Topped up. Your balance is 5.18.")
		phone.dial("*101*1234#", "ended That voucher is not valid.")
		phone.dial("*101*9#", "ended Your account cannot take that voucher.")
		phone.dial("*100*1#", "ended Dial *100# for your balance, or *101# for the menu.")
		for _, reply := range []string{"3", ""} {
			phone.dial("*101#", menu)
			phone.reply(reply, "ended That is not on the menu.")
		}
		phone.dial("*101#", menu)
		phone.session.Release()
		phone.shows("ended")
		phone.dial("*101#", menu)
		s.Wait(10 * time.Minute)
		phone.shows("ended failed")

		phone.dial("*101#", menu)
		phone.reply("2", "asked Enter your voucher's code.")
		phone.reply(" 5678#\n", "ended Topped up. Your balance is 7.68.")
		phone.dial("*101#", menu)
		phone.reply("1", "ended Your balance is 7.68.")
		Equal(s, account(&p.Prepaid), "{7.68 0.00}")
	})
}

func TestAVoucherIsNotSpentOnNoAccount(t *testing.T) {
	p := &scf.Prepaid{Accounts: &scf.Accounts{}}
	withMenu(t, "", p, func(s *Story, phone *screen) {
		phone.dial("*100#", "ended You have no prepaid account.")
		phone.dial("*101*1234#", "ended You have no prepaid account.")
		_, err := p.Accounts.SetBalance(subscriber, 0)
		Equal(s, err, "<nil>")
		phone.dial("*101*1234#", "ended Topped up. Your balance is 5.00.")
	})
}

func TestSheIsToldWhatACallCost(t *testing.T) {
	for _, keys := range []string{`, imsi: "001010000000001"`, ""} {
		p := newSystem(t, germany, money.Unit, byPrefix)
		p.Notify = true
		withMenu(t, fmt.Sprintf("subscribers: {msisdn: %q, o_csi: %s%s}\n", subscriber, CSI(""), keys), &p.Prepaid, func(s *Story, phone *screen) {
			talk(s, "08001234", 0, time.Second)
			phone.shows("")
			talk(s, Carol, 0, 61*time.Second)
			phone.shows("told Your call cost 0.18. Your balance is 0.82.")
			phone.session.Acknowledge()
			phone.shows("ended")

			talk(s, Carol, 0, time.Second)
			s.Wait(10 * time.Minute)
			phone.shows("told Your call cost 0.09. Your balance is 0.73.; ended failed")
		})
	}
}

func TestWhatIsBeyondTheSCPsLimitsIsRefused(t *testing.T) {
	withMenu(t, "", prepaid(time.Hour), func(s *Story, _ *screen) {
		first := s.Dial(Bob)
		s.Called(Bob).Answer()
		s.Dial(Bob)
		s.NobodyCalled()
		first.HangUp()
		talk(s, Bob, 0, time.Second)
	})
	Run(t, menuCodes, func(s *Story) {
		scf.Serve(s.SCP, scf.Config{Default: scf.WakeUp, Menu: &scf.Menu{Prepaid: prepaid(time.Minute)}}).Limit(1)
		phone := &screen{s: s}
		s.Dial("*55*60#").Is("released 16")
		s.Dial("*55*60#").Is("released 42")
		phone.dial("*100#", "ended failed")
		s.Wait(time.Minute)
		phone.dial("*100#", "ended Your balance is 60.00.")
	})
}
