package notification_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/notification"
	"github.com/camelswitch/camelswitch/internal/testkit"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	everyService = `ss_csi: {scf: "491710000099", services: [ect, cd, mpty]}`
	everyEvent   = `password: secret, m_csi: {scf: "491710000099", service_key: 300, events: [attach, detach, location_update]}`
)

type gsmSCF struct {
	*Peer
	s *Story
}

func listen(s *Story) gsmSCF {
	return gsmSCF{s.Peer(mapdialogue.GsmSCF, gsmmap.SSInvocationNotification, gsmmap.MMEventReporting), s}
}

// told acknowledges what has come, and checks it in short.
func (g gsmSCF) told(want ...string) (args []gsmmap.Argument) {
	g.s.T.Helper()
	for i, r := range g.Requests(len(want)) {
		switch arg := r.Argument.(type) {
		case *gsmmap.NoteMMEventArg:
			Equal(g.s, arg.EventName(), want[i])
		case *gsmmap.SSInvocationNotificationArg:
			Equal(g.s, fmt.Sprint(arg.EventName(), " ", arg.Numbers), want[i])
		}
		args = append(args, r.Argument)
		r.Answer(&gsmmap.EmptyRes{})
	}
	g.s.Wait(0)
	return args
}

func records(s *Story) (written []*notification.Record) {
	for _, r := range s.SessionRecords() {
		if own, ok := r.Record.(*notification.Record); ok && r.Written {
			written = append(written, own)
		}
	}
	slices.SortFunc(written, func(a, b *notification.Record) int { return int(a.ID) - int(b.ID) })
	return written
}

func recorded(s *Story, want string) {
	s.T.Helper()
	var got []string
	for _, r := range records(s) {
		got = append(got, fmt.Sprint(r.Event, " ", r.Outcome))
	}
	Equal(s, strings.Join(got, ", "), want)
}

func inCell(ci uint16) func(*trunks.Registration) {
	return func(r *trunks.Registration) {
		r.Access.Cell = &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "001", MNC: "01", LAC: 42}, CI: ci}
	}
}

func hasOctets(s *Story, arg gsmmap.Argument, want string) {
	s.T.Helper()
	octets, _ := gsmmap.Encode(arg)
	if !strings.Contains(fmt.Sprintf("%x", octets), fmt.Sprintf("%x", testkit.Hex(s.T, want))) {
		s.T.Errorf("%x lacks %s", octets, want)
	}
}

func TestRegistrationsAreMobilityEvents(t *testing.T) {
	Run(t, With(everyEvent), func(s *Story) {
		scf := listen(s)
		s.Register(Alice, time.Hour, inCell(1234))
		attach := scf.told("IMSI attach")[0]
		// Worked out from TS 29.002 17.7.1: key 300, the event, her numbers, age 0, the VLR, the cell, and four phases.
		hasOctets(s, attach, "0202012c 800102 810800010100000000f1 820791947111000010 a317 020100 810791947101000010 a309800700f110002a04d2 850204f0 88")

		s.Register(Alice, time.Hour, inCell(1234))
		s.Register(Alice, time.Hour)
		s.Register(Alice, time.Hour, inCell(1234))
		scf.told() // periodic: TS 23.078 9.3.1.1.1
		s.Register(Alice, time.Hour, inCell(7))
		hasOctets(s, scf.told("location update in the same VLR")[0], "00f110002a0007")

		s.Register(Alice, 0, func(r *trunks.Registration) { r.Contact = "sip:another" })
		scf.told()
		s.Register(Alice, 0)
		s.Register(Alice, 0)
		scf.told("detach by the mobile")

		s.Register(Alice, 3*time.Minute, inCell(8))
		scf.told("IMSI attach")
		s.Wait(3 * time.Minute)
		hasOctets(s, scf.told("detach by the network")[0], "020103 810791947101000010 a309800700f110002a0008")
		recorded(s, "attach acknowledged, location_update_same_vlr acknowledged, ms_detach acknowledged, attach acknowledged, network_detach acknowledged")
		line, _ := json.Marshal(records(s)[0])
		if want := `"event":"attach","msisdn":"491711000001","imsi":"001010000000001","scf":"491710000099","service_key":300,"cell":"001-01-42-1234"`; !strings.Contains(string(line), want) {
			t.Errorf("the record is %s", line)
		}
	})
}

func TestOnlyWhatIsMarkedIsTold(t *testing.T) {
	Run(t, With(`m_csi: {scf: "491710000099", service_key: 1, events: ms_detach}, ss_csi: {scf: "491710000099", services: ect}`), func(s *Story) {
		scf := listen(s)
		s.Register(Alice, time.Second)
		s.Wait(time.Second)
		s.Register(Alice, time.Hour, inCell(1))
		s.Register(Alice, time.Hour, inCell(2))
		deflects(s, Carol)
		s.Called(Carol)
		s.Register(Alice, 0)
		scf.told("detach by the mobile")
	})
}

func TestAVisitorsEventsGoByTheCSIFromHerHLR(t *testing.T) {
	const visitor = "+491721000001"
	const sections = `{hlr: {prefixes: ["49172"]}, subscribers: [{msisdn: "491721000001", imsi: "001010000000002", password: secret}]}`
	for arrival, marked := range map[string]tel.MobilityEvent{"IMSI attach": tel.IMSIAttach, "location update to another VLR": tel.LocationUpdateInSameVLR} {
		Run(t, sections, func(s *Story) {
			scf := listen(s)
			events := []tel.MobilityEvent{marked, tel.LocationUpdateToOtherVLR, tel.MSInitiatedDetach, tel.NetworkInitiatedDetach}
			hlr := s.Host(&tel.Subscriber{MSISDN: "491721000001", MCSI: &tel.MCSI{SCF: "491710000099", Key: 9, Events: events}})
			s.Register(visitor, time.Hour)
			s.Register(visitor, time.Hour)
			scf.told(arrival)
			s.Register(visitor, 0)
			scf.told("detach by the mobile")

			// Her new VLR tells that she has moved.
			s.Register(visitor, time.Minute)
			hlr.AskSwitch(mapdialogue.VLR, &gsmmap.CancelLocationArg{Identity: gsmmap.Identity{IMSI: "001010000000002"}})
			scf.told(arrival)
			s.Wait(time.Minute)
			scf.told()

			s.Register(visitor, time.Hour)
			scf.told(arrival)
			hlr.AskSwitch(mapdialogue.VLR, &gsmmap.DeleteSubscriberDataArg{IMSI: "001010000000002", SpecificCSIWithdraw: gsmmap.WithdrawMCSI})
			s.Register(visitor, 0)
			scf.told()
		})
	}
}

func deflects(s *Story, to string) *Call {
	caller := s.DialFrom("pstn", Bob, Alice)
	s.Called(Alice).Send(trunks.Released{Cause: tel.LocalCause(tel.RedirectionToNewDestination), Deflection: new(Number(to))})
	return caller
}

func TestSupplementaryServicesAreTold(t *testing.T) {
	Run(t, With(everyService), func(s *Story) {
		scf := listen(s)
		deflects(s, Carol)
		s.Called(Carol).HangUp()
		hasOctets(s, scf.told("cd [" + Carol + "]")[0], "301f 800800010100000000f1 810791947111000010 820124 a307 04059194046587")

		twoCalls := func() (first, second *Call) {
			first = s.Dial(Bob)
			s.Called(Bob).Answer()
			second = s.Dial(Carol)
			s.Called(Carol).Answer()
			return first, second
		}
		first, second := twoCalls()
		first.TransferWith(second)
		scf.told("ect [" + Bob + " " + Carol + "]")
		first, second = twoCalls()
		first.Join(second)
		scf.told("multiPTY []")
		recorded(s, "cd acknowledged, ect acknowledged, mpty acknowledged")
		Equal(s, fmt.Sprint(records(s)[0].Call, records(s)[0].Numbers), "1 ["+Carol+"]")
	})
}

// TS 23.078 8.3.1 and 9.3.1.
func TestASilentSCFDelaysNothing(t *testing.T) {
	Run(t, With(everyEvent+", "+everyService), func(s *Story) {
		scf := listen(s)
		s.Register(Alice, time.Hour)
		caller := deflects(s, Carol)
		s.Called(Carol).Answer()
		caller.Is("answered")
		scf.Requests(2)
		recorded(s, "")
		s.Wait(15 * time.Second)
		recorded(s, "attach unanswered, cd unanswered")
		Equal(s, s.Node.Stack.Dialogues(), "0")
		caller.Is("answered")
	})
}

func TestEveryOutcomeIsRecorded(t *testing.T) {
	Run(t, With(everyEvent), func(s *Story) {
		s.Register(Alice, time.Hour) // nobody has the subsystem
		scf := listen(s)
		s.Register(Alice, 0)
		scf.Requests(1)[0].Fail(&gsmmap.Error{Code: gsmmap.MMEventNotSupported})
		s.Register(Alice, time.Hour)
		scf.Requests(1)[0].Dialogue.Abort()
		s.Register(Alice, 0)
		scf.Requests(1)
		stopping, cancel := context.WithCancel(s.T.Context())
		cancel()
		s.Node.Drain(stopping)
		recorded(s, "attach failed, ms_detach refused, attach failed, ms_detach interrupted")
		Equal(s, records(s)[1].Detail, "MAP error mm-EventNotSupported")
	})
	Run(t, `subscribers: [{msisdn: "491711000001", `+everyEvent+"}]", func(s *Story) {
		s.Register(Alice, time.Hour)
		recorded(s, "attach failed")
		s.Logged("has no imsi")
	})
}

func TestEventsLeaveInTheirOrderAndAreBounded(t *testing.T) {
	const limit = 10_000
	if testing.Short() {
		t.Skip("it fills the table")
	}
	Run(t, `subscribers: [{msisdn: "491711000001", imsi: "001010000000001", `+everyEvent+`},
  {msisdn: "491711000002", imsi: "001010000000002", m_csi: {scf: "491710000098", service_key: 1, events: attach}}]`, func(s *Story) {
		scf := listen(s)
		for i := range limit + 2 {
			s.Node.Register.Register(trunks.Registration{User: "491711000001", Expires: time.Duration(1-i%2) * time.Hour}, func(tel.CauseValue) {})
			if i%100 == 0 {
				s.Wait(0)
			}
		}
		scf.Requests(limit)
		var ids []uint64
		for _, e := range s.Trace() {
			if e.Call != 0 {
				ids = append(ids, uint64(e.Call))
			}
		}
		Equal(s, fmt.Sprint(len(ids), slices.IsSorted(ids)), "10000 true")
		Equal(s, s.Logs.FilterMessageSnippet("notification dropped").Len(), "2")

		s.Register("+491711000002", time.Hour)
		scf.told("IMSI attach") // another gsmSCF is not shut out
	})
}
