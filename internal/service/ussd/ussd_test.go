package ussd_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

const (
	own, ownIMSI = "491711000001", "001010000000001"
	detached     = "491711000002"
	visitor      = "33601000001"
	generalSCF   = "491710000098"
)

// lab is a switch's USSD, with a phone and a network that note what reaches them.
type lab struct {
	*testing.T
	pair    *ss7test.Pair
	service *ussd.Service

	mu       sync.Mutex
	heard    []string
	session  *ussd.Session
	dialogue *mapdialogue.Dialogue
	process  *mapdialogue.Request
	records  []*ussd.Record
}

func tell(t *testing.T, story func(*lab)) {
	synctest.Test(t, func(t *testing.T) {
		l := newLab(t)
		story(l)
		l.leavesNothing()
	})
}

func newLab(t *testing.T) *lab {
	l := &lab{T: t, pair: ss7test.Join(t, ss7.Config{}, ss7.Config{})}
	var err error
	l.service, err = ussd.Open(ussd.Config{
		Sessions: session.Config{Service: ussd.Name, Node: ss7test.SwitchTitle, Numbering: trace.NewNumbering(), Records: l, Log: zap.NewNop()},
		Stack:    l.pair.Switch, Register: l, Timeout: 30 * time.Second, ReplyTimeout: 2 * time.Minute,
		General: func() []tel.USSDService {
			return []tel.USSDService{{ServiceCode: "100", SCF: generalSCF}, {ServiceCode: "101", SCF: generalSCF}}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	l.service.SetPhones(l)
	for _, ssn := range []ss7.SSN{mapdialogue.GsmSCF, ss7.HLR} {
		if _, err := l.network(ssn).Listen(func() mapdialogue.User { return l.networkUser(ssn) }, gsmmap.NetworkUnstructuredSS); err != nil {
			t.Fatal(err)
		}
	}
	return l
}

func (l *lab) leavesNothing() {
	synctest.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	if c := l.service.Counts(); c.Active != 0 || uint64(len(l.records)) != c.Admitted || l.pair.Switch.Dialogues() != 0 {
		l.Errorf("left: %+v, with %d records and %d dialogues", c, len(l.records), l.pair.Switch.Dialogues())
	}
}

func (l *lab) Visitor(msisdn tel.Digits) (hlrclient.Visitor, bool) {
	sub := &tel.Subscriber{MSISDN: msisdn}
	switch msisdn {
	case own:
		sub.IMSI, sub.UCSI = ownIMSI, []tel.USSDService{{ServiceCode: "100", SCF: ss7test.SCPTitle}}
	case visitor:
		sub.IMSI = "208010000000001"
	}
	return hlrclient.Visitor{Subscriber: sub, Detached: msisdn == detached}, msisdn == own || msisdn == visitor || msisdn == detached
}

func (l *lab) Home(msisdn tel.Digits) (ss7.Address, bool) {
	return ss7.Address{GlobalTitle: msisdn, SSN: ss7.HLR}, msisdn == visitor
}

func (l *lab) Account(user tel.Digits) (tel.Digits, string) {
	if user == ownIMSI {
		return own, ""
	}
	return user, ""
}

func (l *lab) Note(session.Record) {}

func (l *lab) Write(r session.Record) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.records = append(l.records, r.(*ussd.Record))
}

func (l *lab) hear(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.heard = append(l.heard, fmt.Sprintf(format, args...))
}

func (l *lab) Reach(_ tel.Digits, s *ussd.Session) (ussd.Phone, bool) {
	l.session = s
	return l, true
}

func (l *lab) Ask(text string)    { l.hear("phone asked %q", text) }
func (l *lab) Notify(text string) { l.hear("phone told %q", text) }
func (l *lab) End(e ussd.Ending)  { l.hear("phone ends %q, %v", e.Text, e.Failure) }

func (l *lab) network(ssn ss7.SSN) mapdialogue.Endpoint {
	return mapdialogue.Endpoint{Stack: l.pair.SCP, SSN: ssn, Log: zap.NewNop()}
}

func (l *lab) networkUser(ssn ss7.SSN) mapdialogue.User {
	return mapdialogue.User{
		Serve: func(r *mapdialogue.Request) {
			l.process, l.dialogue = r, r.Dialogue
			arg, references := ussd.Argument(r), r.Dialogue.References()
			text, _ := alphabet.DecodeUSSD(arg.DCS, arg.String)
			l.hear("SSN %d gets %q about %s from %s at SSN %d, MSISDN %v", ssn, text,
				references.Destination.Digits, references.Origination.Digits, r.Dialogue.Remote().SSN, arg.MSISDN)
		},
		Ended: func(err error) {
			if err != nil {
				l.hear("network: %v", err)
			}
		},
	}
}

// news returns what has happened since it was last called.
func (l *lab) news() []string {
	synctest.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	heard := l.heard
	l.heard = nil
	return heard
}

// expect compares the news, in any order.
func (l *lab) expect(want ...string) {
	l.Helper()
	heard := l.news()
	got := strings.Join(heard, "\n")
	for _, w := range want {
		if !strings.Contains(got, w) || len(heard) != len(want) {
			l.Fatalf("got\n%s\nwant\n%s", got, strings.Join(want, "\n"))
		}
	}
	if len(want) == 0 && got != "" {
		l.Fatalf("got\n%s\nwant nothing", got)
	}
}

func (l *lab) expectRecord(want string) {
	l.Helper()
	synctest.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	if line, _ := json.Marshal(l.records[len(l.records)-1]); !strings.Contains(string(line), want) {
		l.Errorf("the record is %s, want %s in it", line, want)
	}
}

func (l *lab) dial(from tel.Digits, text string) error {
	s, err := l.service.Begin(ussd.Request{MSISDN: from, Text: text}, l)
	if err == nil {
		l.session = s
	}
	return err
}

// open has the subscriber dial, and the gsmSCF take it.
func (l *lab) open() {
	l.Helper()
	if err := l.dial(own, "*100#"); err != nil {
		l.Fatal(err)
	}
	l.expect(`SSN 147 gets "*100#"`)
}

// push opens a dialogue from the network.
func (l *lab) push(ssn ss7.SSN, to *tel.BCDNumber) {
	l.dialogue = l.network(mapdialogue.GsmSCF).OpenWith(ss7.Address{GlobalTitle: ss7test.SwitchTitle, SSN: ssn, PointCode: ss7test.SwitchPointCode},
		gsmmap.NetworkUnstructuredSS, gsmmap.References{Destination: to}, 0, l.networkUser(0))
}

func (l *lab) invoke(arg gsmmap.Argument) {
	l.dialogue.Ask(arg, func(v gsmmap.Value, err error) {
		text := ""
		if res, ok := v.(*gsmmap.USSDRes); ok {
			text, _ = alphabet.DecodeUSSD(res.DCS, res.String)
		}
		l.hear("network has %q, %v", text, err)
	})
}

func encoded(text string) gsmmap.USSDArg {
	dcs, octets, _ := alphabet.EncodeUSSD(text)
	return gsmmap.USSDArg{DCS: dcs, String: octets}
}

func (l *lab) ask(text string)    { l.invoke(new(gsmmap.UnstructuredSSRequestArg(encoded(text)))) }
func (l *lab) notify(text string) { l.invoke(new(gsmmap.UnstructuredSSNotifyArg(encoded(text)))) }

func (l *lab) answer(text string) {
	l.process.Answer(&gsmmap.USSDRes{DCS: encoded(text).DCS, String: encoded(text).String})
}

func (l *lab) reply(text string) {
	l.Helper()
	if err := l.session.Reply(text); err != nil {
		l.Fatal(err)
	}
}

func TestAMenuOfSeveralRounds(t *testing.T) {
	tell(t, func(l *lab) {
		_ = l.dial(own, "*100*7#")
		l.expect(`SSN 147 gets "*100*7#" about 001010000000001 from 491710000001 at SSN 6, MSISDN +491711000001`)
		l.ask("1 Баланс")
		l.expect(`phone asked "1 Баланс"`)
		time.Sleep(119 * time.Second)
		if err := l.session.Reply(strings.Repeat("1", 183)); err != ussd.TooLong { //nolint:errorlint // it is that value
			t.Errorf("a reply that is too long: %v", err)
		}
		l.session.Acknowledge() // out of turn
		l.reply("1")
		l.expect(`network has "1", <nil>`)
		l.notify("One moment")
		l.expect(`phone told "One moment"`)
		l.session.Acknowledge()
		l.expect(`network has "", <nil>`)
		l.ask("More?")
		l.expect(`phone asked "More?"`)
		l.reply("")
		l.expect(`network has "", <nil>`)
		l.answer("5 €")
		l.expect(`phone ends "5 €", no failure`)
		l.expectRecord(`"direction":"originating","msisdn":"491711000001","imsi":"001010000000001","service_code":"100","peer":"491710000099",`)
		l.expectRecord(`"duration_ms":119000,"rounds":3,"outcome":"completed"}`)
	})
}

func TestWhereAStringGoes(t *testing.T) {
	tell(t, func(l *lab) {
		for _, c := range []struct {
			from       tel.Digits
			text, want string
			peer       string
			dialled    bool
		}{
			{own, "#101#", `SSN 147 gets "#101#"`, generalSCF, true},
			{detached, "*100#", `about 491711000002 from`, generalSCF, true},
			{visitor, "*100#", `SSN 6 gets "*100#" about 208010000000001 from 491710000001 at SSN 7, MSISDN <nil>`, visitor, true},
			{visitor, "*55*30#", `SSN 6 gets "*55*30#"`, visitor, false},
		} {
			if err := l.dial(c.from, c.text); err != nil || l.service.Serves(c.from, c.text) != c.dialled {
				t.Fatalf("%s dials %s: %v", c.from, c.text, err)
			}
			l.expect(c.want)
			l.answer("OK")
			l.expect(`phone ends "OK"`)
			l.expectRecord(`"peer":"` + c.peer)
		}
		got := fmt.Sprint([]error{l.dial(own, "*1000#"), l.dial(own, "100"), l.dial("1", "*100#"), l.dial(own, "*100*"+strings.Repeat("1", 180)+"#")})
		if want := fmt.Sprint([]error{ussd.UnknownCode, ussd.UnknownCode, ussd.UnknownSubscriber, ussd.TooLong}); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
	for text, want := range map[string]tel.Digits{
		"*100#": "100", "#100#": "100", "**#12*a b*#": "12", "*100": "", "100#": "", "****1#": "", "*100#1#": "", "*#": "", "*1a#": "", "": "",
	} {
		if got := ussd.ServiceCode(text); got != want {
			t.Errorf("the code of %q is %q, want %q", text, got, want)
		}
	}
}

func TestHowASubscribersSessionEnds(t *testing.T) {
	for name, c := range map[string]struct {
		story  func(*lab)
		record string
	}{
		"a silent gsmSCF": {func(l *lab) {
			time.Sleep(30*time.Second - time.Millisecond)
			l.expect()
			time.Sleep(time.Millisecond)
			l.expect("the service did not answer")
			l.dialogue.Abort()
		}, `"outcome":"failed","failure":"no_answer"`},
		"a silent phone": {func(l *lab) {
			l.ask("?")
			l.expect("phone asked")
			time.Sleep(2 * time.Minute)
			l.expect("no reply came in time", "MAP error systemFailure")
		}, `"failure":"no_reply"`},
		"an error": {func(l *lab) {
			l.process.Fail(&gsmmap.Error{Code: gsmmap.CallBarred})
			l.expect("the service is barred")
		}, `"failure":"barred","detail":"MAP error callBarred"`},
		"an abort": {func(l *lab) {
			l.dialogue.Abort()
			l.expect("the connection to the service failed", "network: ")
		}, `"failure":"aborted"`},
		"an end with nothing said": {func(l *lab) {
			l.dialogue.End()
			l.expect("the connection to the service failed")
		}, "the dialogue ended with no result"},
		"an end after a notification": {func(l *lab) {
			l.notify("Bye")
			l.dialogue.End()
			l.expect(`phone told "Bye"`, `phone ends "", no failure`, "network has")
		}, `"outcome":"completed"`},
		"an answer with no string": {func(l *lab) {
			l.process.Answer(&gsmmap.NoRes{})
			l.expect(`phone ends "", no failure`)
		}, `"outcome":"completed"`},
		"data for text": {func(l *lab) {
			l.invoke(&gsmmap.UnstructuredSSRequestArg{DCS: 0x44, String: []byte{1}})
			l.expect("MAP error unknownAlphabet")
			l.process.Answer(&gsmmap.USSDRes{DCS: 0x44, String: []byte{1}})
			l.expect("unknown alphabet")
		}, `"failure":"unknown_alphabet"`},
		"her release": {func(l *lab) {
			l.ask("?")
			l.expect("phone asked")
			l.session.Release()
			l.expect(`phone ends "", no failure`, "ended with no result")
		}, `"outcome":"released"`},
		"endless notifications": {func(l *lab) {
			for range 100 {
				l.notify("!")
				l.expect("phone told")
				l.session.Acknowledge()
				l.expect("network has")
			}
			l.notify("!")
			l.expect("too many rounds", "MAP error systemFailure")
		}, `"rounds":100,"outcome":"failed"`},
		"the switch's stop": {func(l *lab) {
			l.service.ReleaseAll()
			l.expect("not available")
			l.dialogue.Abort()
		}, `"failure":"unavailable"`},
	} {
		t.Run(name, func(t *testing.T) {
			tell(t, func(l *lab) {
				l.open()
				c.story(l)
				l.expectRecord(c.record)
				l.news()
				l.open() // she is free again
				l.answer("OK")
			})
		})
	}
}

func TestTheNetworkBegins(t *testing.T) {
	tell(t, func(l *lab) {
		l.push(mapdialogue.VLR, gsmmap.IMSIReference(ownIMSI))
		l.ask("Accept?")
		l.expect(`phone asked "Accept?"`)
		if err := l.dial(own, "*100#"); err != ussd.Busy { //nolint:errorlint // it is that value
			t.Errorf("a second session: %v", err)
		}
		l.reply("yes")
		l.expect(`network has "yes", <nil>`)
		l.dialogue.End()
		l.expect(`phone ends "", no failure`)
		l.expectRecord(`"direction":"terminating","msisdn":"491711000001","imsi":"001010000000001","peer":"491710000099"`)

		// The argument may name her, and a network that forgets the dialogue has still been served.
		l.push(ss7.HLR, nil)
		arg := gsmmap.UnstructuredSSNotifyArg(encoded("0.18"))
		arg.MSISDN = new(gsmmap.Address(own))
		l.invoke(&arg)
		l.expect(`phone told "0.18"`)
		l.session.Acknowledge()
		l.expect(`network has "", <nil>`)
		time.Sleep(30 * time.Second)
		l.expect(`phone ends "", no failure`)
		l.expectRecord(`"rounds":1,"outcome":"completed"`)
	})
}

func TestWhatTheNetworkIsRefused(t *testing.T) {
	tell(t, func(l *lab) {
		l.open()
		hers := l.process
		for to, want := range map[*tel.BCDNumber]string{
			new(gsmmap.Address(own)): "ussd-Busy", new(gsmmap.Address(detached)): "absentSubscriber",
			gsmmap.IMSIReference("001019999999999"): "unexpectedDataValue", nil: "dataMissing",
		} {
			l.push(ss7.HLR, to)
			l.notify("Hello")
			l.expect("MAP error " + want)
		}
		l.push(ss7.HLR, gsmmap.IMSIReference(ownIMSI))
		l.invoke(new(gsmmap.ProcessUnstructuredSSRequestArg(encoded("*100#"))))
		l.expect("MAP error unexpectedDataValue")
		hers.Answer(&gsmmap.NoRes{})
		l.expect("phone ends")

		l.push(ss7.HLR, gsmmap.IMSIReference(ownIMSI))
		l.notify("Hello")
		l.expect("phone told")
		l.session.Fail(ussd.Absent)
		l.expect("MAP error absentSubscriber", "phone ends")

		l.service.Drain()
		l.push(ss7.HLR, gsmmap.IMSIReference(ownIMSI))
		l.notify("Hello")
		l.expect("MAP error systemFailure")
	})
}
