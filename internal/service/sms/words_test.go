package sms_test

import (
	"fmt"
	"slices"
	"strings"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

// Alice need not register, and Dora must.
const (
	alice, dora = story.Alice, "+491711000002"
	doraIMSI    = "001010000000002"
	centre      = "491710000050"

	toDora  = "491711000002 from +491711000001: "
	toAlice = "491711000001 from +491711000002: "
)

// people returns the configuration of the two, each with any further keys.
func people(alicesKeys, dorasKeys string) string {
	return `subscribers: [{msisdn: "491711000001", imsi: "001010000000001", ` + alicesKeys +
		`}, {msisdn: "491711000002", imsi: "001010000000002", password: "a long secret", ` + dorasKeys + "}]\n"
}

func mo(keys string) string { return "mo_sms_csi: " + story.CSI(keys) }
func mt(keys string) string { return "mt_sms_csi: " + story.CSI(keys) }

func register(s *story.Story) {
	s.Node.Registrar().Register(trunks.Registration{Trunk: "phones", User: "491711000002", Contact: "sip:dora@127.0.0.1", Expires: 1000 * time.Hour},
		func(refusal tel.CauseValue) { story.Equal(s, uint8(refusal), "0") })
	synctest.Wait()
}

func send(s *story.Story, text string) *story.Text { return s.Text(alice, story.Submit(dora, text)) }

func deliver(from, text string) *tpdu.Deliver {
	d := &tpdu.Deliver{Originator: tpdu.Address{Name: from}, Content: story.Submit("", text).Content}
	if from[0] == '+' {
		d.Originator = story.Submit(from, "").Destination
	}
	return d
}

// terminate hands in a message for Dora.
func terminate(s *story.Story, unit tpdu.TPDU) *story.Text {
	return s.Terminate(sms.Terminating{To: "491711000002", Centre: tel.International(centre), TPDU: s.Octets(unit)})
}

var proceed = &capsms.ContinueSMS{}

func arm(mode camel.MonitorMode, events ...capsms.EventTypeSMS) *capsms.RequestReportSMSEvent {
	op := &capsms.RequestReportSMSEvent{}
	for _, e := range events {
		op.SMSEvents = append(op.SMSEvents, capsms.SMSEvent{EventTypeSMS: e, MonitorMode: mode})
	}
	return op
}

var (
	watchMO = arm(camel.NotifyAndContinue, capsms.OSMSSubmission, capsms.OSMSFailure)
	watchMT = arm(camel.NotifyAndContinue, capsms.TSMSDelivery, capsms.TSMSFailure)
)

func furnish(how camel.AppendFreeFormatData, data ...byte) camel.Operation {
	return &capsms.FurnishChargingInformationSMS{FCIBCCCAMELSequence1: capsms.FCIBCCCAMELSequence1{FreeFormatData: data, AppendFreeFormatData: how}}
}

func number(digits tel.Digits) *tel.BCDNumber {
	return &tel.BCDNumber{Number: tel.International(digits)}
}

// records returns those so far, by session.
func records(s *story.Story) (all []*sms.Record) {
	for _, r := range s.SessionRecords() {
		if r.Written {
			all = append(all, r.Record.(*sms.Record))
		}
	}
	slices.SortFunc(all, func(a, b *sms.Record) int { return int(a.ID) - int(b.ID) })
	return all
}

// recorded checks them, each in a line such as "originating rejected 42 [continued reported cafe]".
func recorded(s *story.Story, want ...string) {
	s.T.Helper()
	var got []string
	for _, r := range records(s) {
		line := strings.TrimSuffix(fmt.Sprintf("%s %s %d", r.Direction, r.Outcome, r.Cause), " 0")
		if c := r.CAMEL; c.SCF != "" {
			told := map[[2]bool]string{{true, false}: " reported", {false, true}: " undelivered"}[[2]bool{c.Reported, c.Undelivered}]
			line += " [" + strings.TrimSpace(fmt.Sprintf("%s%s %x", c.Outcome, told, []byte(c.FreeFormatData))) + "]"
		}
		got = append(got, line)
	}
	if !slices.Equal(got, want) {
		s.T.Errorf("records:\n  %s\nwant:\n  %s", strings.Join(got, "\n  "), strings.Join(want, "\n  "))
	}
}
