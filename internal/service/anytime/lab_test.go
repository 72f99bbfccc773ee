package anytime_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const (
	alice, scf, otherSCF = "491711000001", "491710000099", "491710000098"
	allowed              = `hlr: {allowed_scfs: ["491710000099"], forwarding_codes: true}` + "\n"
)

var (
	aliceID    = gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(alice))}
	scfAddress = gsmmap.Address(scf)
)

// lab is a switch whose SCP asks its HLR, and notes the notifications that it gets.
type lab struct {
	*story.Story
	notes  chan string
	silent bool
}

// tell gives Alice these keys, and the switch those sections.
func tell(t *testing.T, keys, sections string, f func(*lab)) {
	t.Helper()
	story.Run(t, story.With(keys)+sections, func(s *story.Story) { f(newLab(s)) })
}

func newLab(s *story.Story) *lab {
	l := &lab{Story: s, notes: make(chan string, 99)}
	user := mapdialogue.User{Serve: func(r *mapdialogue.Request) {
		l.notes <- encoded(r.Argument)
		if !l.silent {
			r.Answer(&gsmmap.EmptyRes{})
		}
	}}
	if _, err := l.scf().Listen(func() mapdialogue.User { return user }, gsmmap.SubscriberDataModificationNotification); err != nil {
		s.T.Fatal(err)
	}
	return l
}

func (l *lab) scf() mapdialogue.Endpoint {
	return mapdialogue.Endpoint{Stack: l.SCP, SSN: mapdialogue.GsmSCF, Timeout: time.Minute, Log: zap.NewNop()}
}

func encoded(v gsmmap.Value) string {
	b, err := gsmmap.Encode(v)
	if err != nil {
		return err.Error()
	}
	return hex.EncodeToString(b)
}

// askAt returns the result in hex, or the error's name.
func (l *lab) askAt(ssn ss7.SSN, arg gsmmap.Argument) string {
	got := make(chan string, 1)
	l.scf().Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: ss7test.SwitchTitle, SSN: ssn}, Argument: arg}, func(v gsmmap.Value, err error) {
		if err != nil {
			got <- strings.TrimPrefix(err.Error(), "MAP error ")
			return
		}
		got <- encoded(v)
	})
	defer synctest.Wait()
	return <-got
}

// expect asks the HLR. Spaces in hex are for the reader.
func (l *lab) expect(arg gsmmap.Argument, want string) {
	l.T.Helper()
	if got := l.askAt(ss7.HLR, arg); got != want && got != strings.ReplaceAll(want, " ", "") {
		l.T.Fatalf("got %s, want %s", got, want)
	}
}

// modify has a change accepted.
func (l *lab) modify(arg *gsmmap.AnyTimeModificationArg) {
	l.T.Helper()
	if got := l.askAt(ss7.HLR, arg); !strings.HasPrefix(got, "30") {
		l.T.Fatal(got)
	}
}

func (l *lab) notified(want ...string) {
	l.T.Helper()
	synctest.Wait()
	var got []string
	for len(l.notes) > 0 {
		got = append(got, <-l.notes)
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		l.T.Fatalf("the notifications are %v, want %v", got, want)
	}
}

func atm(fill func(*gsmmap.AnyTimeModificationArg)) *gsmmap.AnyTimeModificationArg {
	arg := &gsmmap.AnyTimeModificationArg{SubscriberIdentity: aliceID, GSMSCFAddress: scfAddress}
	fill(arg)
	return arg
}

func forward(code gsmmap.SSCode, to string, status ...byte) *gsmmap.AnyTimeModificationArg {
	return atm(func(a *gsmmap.AnyTimeModificationArg) {
		a.Forwarding = &gsmmap.ForwardingModification{SSCode: code, SSStatus: status}
		if to != "" {
			a.Forwarding.To = &tel.BCDNumber{Number: story.Number(to)}
		}
	})
}

func bar(code gsmmap.SSCode, status ...byte) *gsmmap.AnyTimeModificationArg {
	return atm(func(a *gsmmap.AnyTimeModificationArg) {
		a.Barring = &gsmmap.BarringModification{SSCode: code, SSStatus: status}
	})
}

func odb(barred gsmmap.ODBGeneralData) *gsmmap.AnyTimeModificationArg {
	return atm(func(a *gsmmap.AnyTimeModificationArg) {
		a.ODB = &gsmmap.ODBModification{Data: &gsmmap.ODBData{General: barred}}
	})
}

func csi(which gsmmap.RequestedCSI, state gsmmap.ModificationInstruction) *gsmmap.AnyTimeModificationArg {
	return atm(func(a *gsmmap.AnyTimeModificationArg) { a.CSI = &gsmmap.CSIModification{CSI: which, State: &state} })
}

func atsi(wanted gsmmap.RequestedSubscriptionInfo) *gsmmap.AnyTimeSubscriptionInterrogationArg {
	return &gsmmap.AnyTimeSubscriptionInterrogationArg{SubscriberIdentity: aliceID, Requested: wanted, GSMSCFAddress: scfAddress}
}

func ati(msisdn tel.Digits, wanted gsmmap.RequestedInfo) *gsmmap.AnyTimeInterrogationArg {
	return &gsmmap.AnyTimeInterrogationArg{
		SubscriberIdentity: gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(msisdn))}, RequestedInfo: wanted, GSMSCFAddress: scfAddress,
	}
}

// goesTo checks where a call to Alice arrives.
func (l *lab) goesTo(number string) {
	l.T.Helper()
	caller := l.DialFrom("pstn", story.Bob, story.Alice)
	l.Called(number)
	caller.HangUp()
}

// display is a phone that shows only the end of a session.
type display chan ussd.Ending

func (display) Ask(string)          {}
func (display) Notify(string)       {}
func (d display) End(e ussd.Ending) { d <- e }

// code has Alice send a string.
func (l *lab) code(text, want string) {
	l.T.Helper()
	shown := make(display, 1)
	if _, err := l.Node.USSD.Begin(ussd.Request{MSISDN: alice, Text: text}, shown); err != nil {
		l.T.Fatal(text, err)
	}
	if got := <-shown; got != (ussd.Ending{Text: want}) {
		l.T.Errorf("%s: got %+v, want %s", text, got, want)
	}
	synctest.Wait()
}
