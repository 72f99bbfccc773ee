package scf_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// scripted is a switch's end of a dialogue, played by the test so that it can lose and repeat reports.
type scripted struct {
	s     *Story
	phase tel.Phase
	tc    *ss7.Dialogue

	mu  sync.Mutex
	got []string
}

func sent(to string) *capsms.InitialDPSMS {
	return &capsms.InitialDPSMS{
		EventTypeSMS: capsms.SMSCollectedInfo, CallingPartyNumber: &capsms.Address{Number: Number(Alice)},
		DestinationSubscriberNumber: &tel.BCDNumber{Number: Number(to)},
	}
}

func received(firstOctet uint8, msc tel.Digits) *capsms.InitialDPSMS {
	return &capsms.InitialDPSMS{
		EventTypeSMS: capsms.SMSDeliveryRequested, CallingPartyNumber: &capsms.Address{Name: "Bank"}, TPShortMessageSpecificInfo: &firstOctet,
		CalledPartyNumber: &tel.BCDNumber{Number: Number(Alice)}, MSCAddress: &tel.BCDNumber{Number: tel.International(msc)},
	}
}

func outcome(event capsms.EventTypeSMS, as camel.MessageType) camel.Operation {
	return &capsms.EventReportSMS{EventTypeSMS: event, MiscCallInfo: camel.MiscCallInfo{MessageType: as}}
}

func trigger(s *Story, phase tel.Phase, want string, ops ...camel.Operation) *scripted {
	s.T.Helper()
	x := &scripted{s: s, phase: phase}
	x.tc = s.Node.Stack.Open(ss7.DialogueConfig{
		Local: ss7.CAP, Remote: ss7.Address{GlobalTitle: ss7test.SCPTitle, SSN: ss7.CAP},
		Context: contract.Of(ops[0].Opcode()).Name(camel.ApplicationContext{Phase: phase}),
	}, x.take)
	x.send(x.tc.Send, want, ops...)
	return x
}

func (x *scripted) take(in ss7.Indication) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for _, c := range in.Components {
		op, _, err := contract.Of(camel.Opcode(c.Opcode)).Decode(camel.Opcode(c.Opcode), x.phase, c.Parameter)
		Equal(x.s, err, "<nil>")
		switch op := op.(type) {
		case *capsms.ReleaseSMS:
			x.got = append(x.got, fmt.Sprint("release ", op.Cause))
		case *capsms.RequestReportSMSEvent:
			x.got = append(x.got, fmt.Sprint(op.SMSEvents))
		case *capsms.FurnishChargingInformationSMS:
			x.got = append(x.got, string(op.FCIBCCCAMELSequence1.FreeFormatData))
		case *capsms.ContinueSMS:
			x.got = append(x.got, "continue")
		}
	}
	if in.Last {
		x.got = append(x.got, map[bool]string{true: "end", false: "abort"}[in.Kind == ss7.End])
	}
}

// send sends operations by Send or End, and checks what has come since it was last asked.
func (x *scripted) send(how func() error, want string, ops ...camel.Operation) {
	x.s.T.Helper()
	for _, op := range ops {
		parameter, err := contract.Encode(op, x.phase)
		Equal(x.s, err, "<nil>")
		_, err = x.tc.Invoke(ss7.Invoke{Opcode: ss7.Opcode(op.Opcode()), Class: 4, Timeout: time.Second, Parameter: parameter})
		Equal(x.s, err, "<nil>")
	}
	Equal(x.s, how(), "<nil>")
	x.s.Wait(0)
	x.mu.Lock()
	defer x.mu.Unlock()
	Equal(x.s, strings.Join(x.got, ", "), want)
	x.got = nil
}

const (
	textPrices = "name,usage,roaming,prefix,per_text\nhome,,,49,0.09\nabroad,incoming text,yes,,0.05\n"
	armed      = "[{o-smsSubmission notifyAndContinue} {o-smsFailure interrupted}], "
)

func withTexts(t *testing.T, p *scf.Prepaid, tell func(*Story)) {
	t.Helper()
	Run(t, "", func(s *Story) {
		scp := scf.Serve(s.SCP, scf.Config{Texts: p.ServeText})
		tell(s)
		Equal(s, scp.Dialogues(), "0")
	})
}

func TestATextIsPaidForOnlyIfItIsTaken(t *testing.T) {
	submitted, failed := outcome(capsms.OSMSSubmission, camel.Notification), outcome(capsms.OSMSFailure, camel.Request)
	for phase := tel.Phase3; phase <= tel.Phase4; phase++ {
		p := newSystem(t, germany, 35*money.Cent, textPrices)
		withTexts(t, &p.Prepaid, func(s *Story) {
			begin := func() *scripted { return trigger(s, phase, armed+"home, continue", sent(Bob)) }
			x := begin()
			Equal(s, account(&p.Prepaid), "{0.26 0.09}")
			x.send(x.tc.End, "", submitted, submitted)
			x = trigger(s, phase, armed+"home, continue", sent(Bob), sent(Bob))
			x.send(x.tc.End, "") // its report is lost
			Equal(s, p.charged(), "completed home 0.09, completed home 0.09")

			x = begin()
			trigger(s, phase, "release 21, end", sent(Bob))
			x.send(x.tc.Send, "continue, end", failed, failed)
			begin().tc.Abort(nil)
			s.Wait(0)
			x = begin()
			s.Wait(3 * time.Minute)
			x.send(func() error { return nil }, "abort")
			trigger(s, phase, "release 21, end", sent("+15550100"))
			Equal(s, p.charged(), "no_credit home 0.00, failed home 0.00, failed home 0.00, failed home 0.00, no_tariff 0.00")
			Equal(s, account(&p.Prepaid), "{0.17 0.00}")
		})
	}
}

func TestAnIncomingTextIsFreeUnlessTheTariffPricesIt(t *testing.T) {
	const deliver, statusReport = 0x04, 0x06
	p := newSystem(t, germany, 9*money.Cent, textPrices)
	withTexts(t, &p.Prepaid, func(s *Story) {
		trigger(s, tel.Phase4, "continue, end", received(deliver, "49171"))
		trigger(s, tel.Phase4, "continue, end", received(statusReport, "33609"))
		x := trigger(s, tel.Phase4, "[{t-smsDelivery notifyAndContinue} {t-smsFailure interrupted}], abroad, continue", received(deliver, "33609"))
		x.send(x.tc.End, "", outcome(capsms.TSMSDelivery, camel.Notification))
		trigger(s, tel.Phase4, "release 111, end", received(deliver, "33609"))
		Equal(s, p.charged(), "completed abroad 0.05, no_credit abroad 0.00")
	})
}

func TestATextThatNoTariffPricesCostsTheTextPriceOrOne(t *testing.T) {
	priced := newSystem(t, germany, money.Unit, textPrices)
	priced.TextPrice = new(29 * money.Cent)
	for p, want := range map[*scf.Prepaid]string{&priced.Prepaid: "{0.71 0.00}", prepaid(45 * time.Second): "{44.00 0.00}"} {
		withTexts(t, p, func(s *Story) {
			trigger(s, tel.Phase4, "continue, end", received(0, "49171"))
			x := trigger(s, tel.Phase4, armed+"continue", sent("+15550100"))
			x.send(x.tc.End, "", outcome(capsms.OSMSSubmission, camel.Notification))
			Equal(s, account(p), want)
		})
	}
}

func TestTheSwitchsTextsArePaidUntilTheCreditIsGone(t *testing.T) {
	for phase := tel.Phase3; phase <= tel.Phase4; phase++ {
		p := newSystem(t, germany, 15*money.Cent, "name,usage,per_text\nsent,,0.10\nreceived,incoming text,0.01\n")
		Run(t, With("mo_sms_csi: "+CSI(fmt.Sprint("phase: ", phase))+", mt_sms_csi: "+CSI("")), func(s *Story) {
			scf.Serve(s.SCP, scf.Config{Texts: p.ServeText})
			Equal(s, s.Text(Alice, Submit(Bob, "nobody has this number")).Results()[0].OK(), "false")
			Equal(s, s.Text(Alice, Submit(Alice, "a note")).Results()[0].OK(), "true")
			s.Deliveries()[0].Accept()
			Equal(s, s.Text(Alice, Submit(Alice, "another")).Results()[0].Cause, "21 (short message transfer rejected)")
			Equal(s, p.charged(), "failed sent 0.00, completed sent 0.10, completed received 0.01, no_credit sent 0.00")
			Equal(s, account(&p.Prepaid), "{0.04 0.00}")
		})
	}
}
