package scf_test

import (
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
)

var toldOfHer = With(`m_csi: {scf: "491710000099", service_key: 300, events: [attach, detach]}`) + `sms: {gateways: ["491710000099"]}`

func TestTheSCPWelcomesOnAttach(t *testing.T) {
	Run(t, toldOfHer, func(s *Story) {
		scf.Serve(s.SCP, scf.Config{Address: "491710000099", Welcome: scf.Welcome{Text: "Grüezi"}})
		s.Register(Alice, time.Hour)
		s.Wait(time.Second)
		s.Delivered("491711000001 from +491710000099: Grüezi").Accept()
		s.Register(Alice, 0)
		s.Wait(time.Second)
		s.NotDelivered()
		Equal(s, s.Logs.Len(), "0")
	})
	Run(t, toldOfHer, func(s *Story) {
		scf.Serve(s.SCP, scf.Config{Address: "491710000099", Welcome: scf.Welcome{Text: "Hello", ByUSSD: true}})
		phone := &screen{s: s}
		s.Node.USSD.SetPhones(phone)
		s.Register(Alice, time.Hour)
		s.Wait(time.Second)
		phone.shows("told Hello")
	})
	Run(t, toldOfHer, func(s *Story) {
		scf.Serve(s.SCP, scf.Config{Address: "491710000099"})
		s.Register(Alice, time.Hour)
		s.Wait(time.Minute)
		s.NotDelivered()
		Equal(s, s.Logs.Len(), "0")
	})
}

func TestAWelcomeMustFit(t *testing.T) {
	for w, fits := range map[scf.Welcome]bool{
		{}: true, {Text: strings.Repeat("a", 160)}: true, {Text: strings.Repeat("a", 161)}: false,
		{Text: strings.Repeat("a", 182), ByUSSD: true}: true, {Text: strings.Repeat("a", 183), ByUSSD: true}: false,
	} {
		if err := w.Check(); (err == nil) != fits {
			t.Errorf("%d characters: %v", len(w.Text), err)
		}
	}
}

func TestTheSCPAcknowledgesAChangeToASubscription(t *testing.T) {
	Run(t, "", func(s *Story) {
		scf.Serve(s.SCP, scf.Config{})
		answers := make(chan error, 1)
		mapdialogue.Endpoint{Stack: s.Node.Stack, SSN: ss7.HLR, Timeout: time.Minute, Log: zap.NewNop()}.Ask(mapdialogue.Question{
			To:       ss7.Address{GlobalTitle: "491710000099", SSN: mapdialogue.GsmSCF},
			Argument: &gsmmap.NoteSubscriberDataModifiedArg{IMSI: "001011", MSISDN: gsmmap.Address("49"), AllInformationSent: true},
		}, func(_ gsmmap.Value, err error) { answers <- err })
		Equal(s, <-answers, "<nil>")
	})
}
