package sms_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// doraVisits makes Dora a subscriber of a MAP HLR.
const doraVisits = `hlr: {prefixes: "491711000002"}` + "\n"

// update has Dora register, and her HLR accept that after these insertions.
func (p *peer) update(insertions ...*gsmmap.InsertSubscriberDataArg) {
	register(p.s)
	r := p.asked()
	for _, arg := range insertions {
		r.Dialogue.Ask(arg, func(_ gsmmap.Value, err error) { story.Equal(p.s, fmt.Sprint(err), "<nil>") })
		p.s.Wait(0)
	}
	p.accept(r)
}

func (p *peer) accept(update *mapdialogue.Request) {
	update.Answer(&gsmmap.UpdateLocationRes{HLRNumber: *number("4917100")})
	p.s.Wait(0)
}

// alerted returns the ReadyForSM that the HLR has got, which must have this reason.
func (p *peer) alerted(reason string) *mapdialogue.Request {
	p.s.T.Helper()
	r := p.asked()
	story.Equal(p.s, fmt.Sprint(r.Argument, r.Dialogue.Remote().SSN), "&{"+doraIMSI+" "+reason+"} 7")
	return r
}

func TestTheHLRHearsThatAnAbsentVisitorIsBack(t *testing.T) {
	story.Run(t, people("", "")+withCentre+doraVisits, func(s *story.Story) {
		hlr := newPeer(s, ss7.HLR, gsmmap.NetworkLocUp, gsmmap.MWDMngt)
		r := newCentre(s).open()
		r.forward(forDora(s, "a"))
		r.got("absentSubscriberSM (imsiDetached), ended")
		hlr.update()
		hlr.alerted("ms-Present").Answer(&gsmmap.EmptyRes{})
		hlr.update() // once is enough
		s.Node.SMS.MemoryAvailable("491711000002")
		hlr.alerted("memoryAvailable").Answer(&gsmmap.EmptyRes{})
	})
}

func TestAPhoneThatRepeatsThatItHasMemoryOpensOneDialogue(t *testing.T) {
	story.Run(t, people("", "")+withCentre+doraVisits, func(s *story.Story) {
		hlr := newPeer(s, ss7.HLR, gsmmap.NetworkLocUp, gsmmap.MWDMngt)
		hlr.update()
		for range 20 {
			s.Node.SMS.MemoryAvailable("491711000002")
		}
		hlr.alerted("memoryAvailable").Answer(&gsmmap.EmptyRes{})
		hlr.alerted("memoryAvailable").Answer(&gsmmap.EmptyRes{}) // for all that came meanwhile
		s.Wait(0)
		story.Equal(s, len(hlr.requests), "0")
	})
}

// An HLR that knows of a full memory alerts nobody when she is merely present (TS 23.040 3.2.6).
func TestAnAlertThatTheHLRMissedIsRepeatedWithItsReason(t *testing.T) {
	story.Run(t, people("", "")+withCentre+doraVisits, func(s *story.Story) {
		hlr := newPeer(s, ss7.HLR, gsmmap.NetworkLocUp)
		alerts := newPeer(s, ss7.HLR, gsmmap.MWDMngt)
		hlr.update()
		s.Node.SMS.MemoryAvailable("491711000002")
		alerts.alerted("memoryAvailable").Fail(&gsmmap.Error{Code: gsmmap.DataMissing})
		s.Wait(0)
		hlr.update()
		alerts.alerted("memoryAvailable").Answer(&gsmmap.EmptyRes{})
	})
}

func TestAVisitorsTextsAreBarredByTheirOwnBasicService(t *testing.T) {
	for teleservice, want := range map[byte]string{
		0x00: "cause 10, calls true", 0x70: "cause 10, calls false", 0x20: "cause 10, calls false", 0x22: "cause 10, calls false",
		0x10: "ok, calls true", 0x11: "ok, calls true", 0x80: "ok, calls true", 0x21: "ok, calls false",
	} {
		// TS 29.002 17.7.9: 0x70 is facsimile and short messages, and 0x80 all but short messages.
		story.Run(t, people("", "")+doraVisits, func(s *story.Story) {
			const provisionedAndActive = 5
			barred := gsmmap.ExtCallBarringFeature{BasicService: &camel.ExtBasicServiceCode{ExtTeleservice: []byte{teleservice}}, SSStatus: []byte{provisionedAndActive}}
			newPeer(s, ss7.HLR, gsmmap.NetworkLocUp).update(&gsmmap.InsertSubscriberDataArg{ProvisionedSS: []gsmmap.ExtSSInfo{
				{CallBarringInfo: &gsmmap.ExtCallBarInfo{SSCode: gsmmap.BAOC, Features: []gsmmap.ExtCallBarringFeature{barred}}},
			}})
			got := "ok"
			if r := s.Text(dora, story.Submit(dora, "hi")).Results()[0]; !r.OK() {
				got = fmt.Sprint("cause ", uint8(r.Cause))
			} else {
				s.Delivered("491711000002 from +491711000002: hi").Accept()
			}
			v, _ := s.Node.Register.Visitor("491711000002")
			if got += fmt.Sprint(", calls ", v.Barring.Outgoing); got != want {
				t.Errorf("BAOC for teleservice %#x gives %s, want %s", teleservice, got, want)
			}
		})
	}
}

func TestAVisitorsOwnServiceCodesHoldWhileSheIsAttached(t *testing.T) {
	story.Run(t, people("", `u_csi: {service_code: "100", scf: "4999"}`)+doraVisits, func(s *story.Story) {
		newPeer(s, ss7.HLR, gsmmap.NetworkLocUp).update(&gsmmap.InsertSubscriberDataArg{Category: []byte{10}})
		story.Equal(s, fmt.Sprint(s.Node.USSD.Serves("491711000002", "*100#"), s.Node.USSD.Serves("491711000002", "*101#")), "true false")
	})
}

func TestInitialDPSMSHasTheVisitedSwitchAndItsTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := story.StartAbroad(t, story.Config(t, people(mo(""), "")), ssf.MSC{Address: "33609000001", Zone: time.FixedZone("", -210*60)})
		send(s, "hi")
		scp := s.Asked()
		s.Has(scp.First, "mscAddress.digits=33609000001", "locationInformationMSC.vlr-number.digits=33609000001")
		story.Equal(s, scp.First.(*capsms.InitialDPSMS).TimeAndTimezone.Time.Format("15:04 -07:00"), "20:30 -03:30")
		scp.End(&capsms.ReleaseSMS{Cause: 21})
		s.Finish()
	})
}
