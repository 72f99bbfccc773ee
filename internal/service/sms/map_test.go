package sms_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// The story's far end has one title, and so it is the centre too.
const withCentre = `sms: {centre: "` + ss7test.SCPTitle + `"}` + "\n"

// peer is a MAP node that the test plays.
type peer struct {
	s *story.Story
	mapdialogue.Endpoint
	requests chan *mapdialogue.Request
}

func newPeer(s *story.Story, ssn ss7.SSN, contexts ...gsmmap.Context) *peer {
	p := &peer{s, mapdialogue.Endpoint{Stack: s.SCP, SSN: ssn, Timeout: time.Minute, Log: zap.NewNop()}, make(chan *mapdialogue.Request, 64)}
	serve := func(r *mapdialogue.Request) { p.requests <- r }
	if _, err := p.Listen(func() mapdialogue.User { return mapdialogue.User{Serve: serve} }, contexts...); err != nil {
		s.T.Fatal(err)
	}
	return p
}

func newCentre(s *story.Story) *peer { return newPeer(s, ss7.MSC, gsmmap.ShortMsgMORelay) }

func (p *peer) asked() *mapdialogue.Request {
	p.s.T.Helper()
	p.s.Wait(0)
	if len(p.requests) != 1 {
		p.s.T.Fatalf("the peer has %d requests, want 1; the log has %v", len(p.requests), p.s.Logs.All())
	}
	return <-p.requests
}

// relay is a dialogue in which the centre sends messages.
type relay struct {
	*mapdialogue.Dialogue
	s     *story.Story
	heard chan string
}

func (p *peer) open() *relay {
	r := &relay{s: p.s, heard: make(chan string, 64)}
	r.Dialogue = p.Open(ss7.Address{GlobalTitle: ss7test.SwitchTitle, SSN: ss7.MSC}, gsmmap.ShortMsgMTRelay, 0, mapdialogue.User{Ended: func(err error) {
		r.heard <- map[bool]string{true: "ended", false: "aborted"}[err == nil]
	}})
	return r
}

func (r *relay) forward(arg *gsmmap.MTForwardSMArg) {
	r.Ask(arg, func(_ gsmmap.Value, err error) {
		if err == nil {
			r.heard <- "ok"
		} else if text, isError := strings.CutPrefix(err.Error(), "MAP error "); isError {
			r.heard <- text
		}
	})
	r.s.Wait(0)
}

func (r *relay) got(want string) {
	r.s.T.Helper()
	r.s.Wait(0)
	var got []string
	for len(r.heard) > 0 {
		got = append(got, <-r.heard)
	}
	story.Equal(r.s, strings.Join(got, ", "), want)
}

func forDora(s *story.Story, text string) *gsmmap.MTForwardSMArg {
	return &gsmmap.MTForwardSMArg{DA: gsmmap.SMRPDA{IMSI: doraIMSI}, OA: gsmmap.SMRPOA{ServiceCentre: number(centre)}, TPDU: s.Octets(deliver(alice, text))}
}

// traced returns a session's TCAP messages, each as its type and its number of components.
func traced(s *story.Story, id trace.CallID) (all []string) {
	for _, e := range s.Trace() {
		if m, _ := tcap.Decode(e.Bytes); e.Kind == trace.TCAP && e.Call == id {
			all = append(all, fmt.Sprint(m.Type, len(m.Components)))
		}
	}
	return all
}

func TestMOForwardSMHasWhatThePhoneAndTheSCPGave(t *testing.T) {
	story.Run(t, people(mo(""), "")+withCentre, func(s *story.Story) {
		c, submit := newCentre(s), s.Octets(story.Submit(story.Bob, "a"))
		text := s.Submit(sms.Submission{Sender: "491711000001", Centre: tel.International("4917100"), TPDU: submit})
		s.Asked().End(&capsms.ConnectSMS{SMSCAddress: number("4917100")}) // the same as the phone's, and so no order
		r := c.asked()
		arg := r.Argument.(*gsmmap.MOForwardSMArg)
		story.Equal(s, fmt.Sprintf("%s %s %s %v", arg.DA.ServiceCentre.Digits, arg.OA.MSISDN.Digits, arg.IMSI, bytes.Equal(arg.TPDU, submit)),
			"491710000099 491711000001 001010000000001 true")
		text.Got("")
		r.Answer(&gsmmap.ForwardSMRes{TPDU: []byte{1, 0}})
		s.Wait(0)
		story.Equal(s, text.Got("ok").Report, "[1 0]")

		send(s, "a")
		s.Asked().End(&capsms.ConnectSMS{
			SMSCAddress: number("4917101"), DestinationSubscriberNumber: number("4940"), CallingPartysNumber: &capsms.Address{Number: tel.International("4999")},
		})
		arg = c.asked().Argument.(*gsmmap.MOForwardSMArg)
		story.Equal(s, fmt.Sprintf("%s %s %x", arg.DA.ServiceCentre.Digits, arg.OA.MSISDN.Digits, arg.TPDU), "4917101 4999 01000491940400000161")
	})
}

func TestALongMessageFollowsAnEmptyBegin(t *testing.T) {
	story.Run(t, people("", "")+withCentre, func(s *story.Story) {
		c, long := newCentre(s), strings.Repeat("x", 160)
		text := send(s, long)
		c.asked().Answer(&gsmmap.ForwardSMRes{})
		s.Wait(0)
		text.Got("ok")
		story.Equal(s, traced(s, text.ID), "[begin 0 continue 0 continue 1 end 1]")

		register(s)
		r := c.open()
		r.Begin(func() { r.heard <- "accepted" })
		r.got("accepted")
		r.forward(forDora(s, long))
		d := s.Delivered(toDora + long)
		d.Accept()
		r.got("ok, ended")
		story.Equal(s, traced(s, d.Session), "[begin 0 continue 0 continue 1 end 1]")
	})
}

// TS 23.040 11.3
func TestACentresErrorReachesThePhoneAndTheSCP(t *testing.T) {
	failure := func(cause gsmmap.DeliveryFailureCause) *gsmmap.Error {
		return &gsmmap.Error{Code: gsmmap.SMDeliveryFailure, Delivery: &gsmmap.SMDeliveryFailureCause{Cause: cause}}
	}
	story.Run(t, people(mo(""), "")+withCentre, func(s *story.Story) {
		c := newCentre(s)
		for e, want := range map[*gsmmap.Error][2]string{
			{Code: gsmmap.SystemFailure}:              {"cause 38", "systemFailure"},
			{Code: gsmmap.FacilityNotSupported}:       {"cause 69", "facilityNotSupported"},
			{Code: gsmmap.UnexpectedDataValue}:        {"cause 38", "unexpectedDataValue"},
			failure(gsmmap.UnknownServiceCentre):      {"cause 1", "sM-DeliveryFailure"},
			failure(gsmmap.SCCongestion):              {"cause 42", "sM-DeliveryFailure"},
			failure(gsmmap.InvalidSMEAddress):         {"cause 21", "sM-DeliveryFailure"},
			failure(gsmmap.SubscriberNotSCSubscriber): {"cause 28", "sM-DeliveryFailure"},
		} {
			text, scp := send(s, "a"), s.Asked()
			scp.Send(watchMO, proceed)
			c.asked().Fail(e)
			s.Wait(0)
			text.Got(want[0])
			scp.Got("Continue: ERSMS o-smsFailure notification "+want[1], "End")
		}
	})
}

func TestASilentCentreGivesTheSenderAFailureInTime(t *testing.T) {
	for _, words := range []string{"a", strings.Repeat("x", 160)} {
		story.Run(t, people(mo(""), "")+withCentre, func(s *story.Story) {
			s.SCP.Listen(ss7.MSC, func(*ss7.Dialogue) ss7.Handler { return func(ss7.Indication) {} })
			text, scp := send(s, words), s.Asked()
			scp.Send(watchMO, proceed)
			s.Wait(19 * time.Second)
			text.Got("")
			s.Wait(time.Second)
			story.Equal(s, text.Got("cause 38").Reason, "the centre: no answer within 20s")
			scp.Got("Continue: ERSMS o-smsFailure notification systemFailure", "End")
			recorded(s, "originating failed 38 [continued reported]")
			s.NothingLeft()
		})
		story.Run(t, people("", "")+withCentre, func(s *story.Story) {
			s.Network.Cut()
			s.Wait(0)
			send(s, words).Got("cause 38")
			s.NothingLeft()
		})
	}
}

func TestOneDialogueBringsSeveralMessagesEachWithItsOwnSession(t *testing.T) {
	story.Run(t, people("", mt(""))+withCentre, func(s *story.Story) {
		register(s)
		r, first := newCentre(s).open(), forDora(s, "one")
		first.MoreMessagesToSend = true
		r.forward(first)
		s.Asked().End(proceed)
		s.Delivered(toDora + "one").Accept()
		r.got("ok")

		second := forDora(s, "two")
		second.DA, second.OA = gsmmap.SMRPDA{None: true}, gsmmap.SMRPOA{None: true}
		r.forward(second)
		scp := s.Asked()
		s.Has(scp.First, "sMSCAddress.digits="+centre, "iMSI="+doraIMSI)
		scp.End(proceed)
		s.Delivered(toDora + "two").Accept()
		r.got("ok, ended")
		story.Equal(s, fmt.Sprint(traced(s, 1), traced(s, 2)), "[begin 1 begin 1 end 1 continue 1] [continue 1 begin 1 end 1 end 1]")

		r = newPeer(s, ss7.MSC).open()
		r.forward(first)
		s.Asked().End(proceed)
		s.Delivered(toDora + "one").Accept()
		s.Wait(30 * time.Second) // the promised message never comes
		r.got("ok, aborted")
		recorded(s, "terminating delivered [continued]", "terminating delivered [continued]", "terminating delivered [continued]")
		s.NothingLeft()
	})
}

func TestMTForwardSMGetsTheErrorOfItsFailure(t *testing.T) {
	story.Run(t, people("", mt(""))+withCentre, func(s *story.Story) {
		c := newCentre(s)
		fails := func(want string, arg *gsmmap.MTForwardSMArg, meanwhile func()) {
			t.Helper()
			r := c.open()
			r.forward(arg)
			meanwhile()
			r.got(want + ", ended")
		}
		with := func(change func(*gsmmap.MTForwardSMArg)) *gsmmap.MTForwardSMArg {
			arg := forDora(s, "a")
			change(arg)
			return arg
		}
		good := forDora(s, "a")
		fails("absentSubscriberSM (imsiDetached)", good, s.NotAsked)
		register(s)
		fails("unidentifiedSubscriber", with(func(a *gsmmap.MTForwardSMArg) { a.DA.IMSI = "001010000000077" }), s.NotAsked)
		fails("unidentifiedSubscriber", with(func(a *gsmmap.MTForwardSMArg) { a.DA.IMSI = "491711000002" }), s.NotAsked)
		fails("unexpectedDataValue", with(func(a *gsmmap.MTForwardSMArg) { a.DA = gsmmap.SMRPDA{None: true} }), s.NotAsked)
		fails("sm-DeliveryFailure (equipmentProtocolError)", with(func(a *gsmmap.MTForwardSMArg) { a.TPDU = a.TPDU[:9] }), s.NotAsked)
		fails("sm-DeliveryFailure (equipmentProtocolError)", good, func() { s.Asked().Abort() })
		for cause, want := range map[uint8]string{0: "memoryCapacityExceeded", 22: "memoryCapacityExceeded", 2: "equipmentNotSM-Equipped", 111: "equipmentProtocolError"} {
			fails("sm-DeliveryFailure ("+want+")", good, func() { s.Asked().End(&capsms.ReleaseSMS{Cause: cause}) })
		}
		fails("sm-DeliveryFailure (memoryCapacityExceeded)", good, func() {
			s.Asked().End(proceed)
			fails("subscriberBusyForMT-SMS", good, s.NotAsked)
			s.Delivered(toDora + "a").Answer(sms.Result{Cause: rp.MemoryCapacityExceeded, Report: tpdu.DeliverReport(tpdu.MemoryExceeded)})
		})
		fails("absentSubscriberSM (noPagingResponseViaTheMSC)", good, func() {
			s.Asked().End(proceed)
			s.Wait(sms.DeliveryTimeout)
		})
	})
}

func TestAMessageThatItsCentreGivesUpIsNotDelivered(t *testing.T) {
	story.Run(t, people("", mt("default_sms_handling: continue"))+withCentre, func(s *story.Story) {
		register(s)
		r := newCentre(s).open()
		r.Begin(func() {})
		s.Wait(0)
		r.forward(forDora(s, "a"))
		scp := s.Asked()
		scp.Send(watchMT)
		r.Abort()
		s.Wait(time.Minute)
		scp.Got("UserAbort abnormal-processing")
		s.NotDelivered()
	})
}

func TestOnlyTheCentreAndTheGatewaysMaySend(t *testing.T) {
	for keys, want := range map[string]string{
		`centre: "491710000050"`: "aborted", `gateways: "4917100001"`: "aborted", "": "aborted",
		`centre: "491710000050", gateways: ["33", "49171"]`: "absentSubscriberSM (imsiDetached), ended",
	} {
		story.Run(t, people("", "")+"sms: {"+keys+"}", func(s *story.Story) {
			r := newCentre(s).open()
			r.forward(forDora(s, "a"))
			s.Wait(time.Second)
			if keys == "" { // no context or subsystem may be there to answer
				story.Equal(s, len(records(s)), "0")
				r.Abort()
			}
			r.got(want)
		})
	}
}

func TestALongRunOfMessagesEndsBetweenTwo(t *testing.T) {
	story.Run(t, people("", "")+withCentre, func(s *story.Story) {
		register(s)
		r, arg := newCentre(s).open(), forDora(s, "more")
		arg.MoreMessagesToSend = true
		for range 30 { // longer than a dialogue may last
			r.forward(arg)
			s.Wait(23 * time.Second)
			s.Delivered(toDora + "more").Accept()
			if len(r.heard) > 1 {
				break
			}
			r.got("ok")
		}
		r.got("ok, ended")
	})
}
