package hlr

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

const alice, aliceIMSI = "491721000001", "001010000000001"

var mailbox = new(tel.International("4933"))

func csi(point tel.TriggerPoint, phase tel.Phase) tel.CSI {
	return tel.CSI{{Point: point, Service: tel.Service{SCF: "4999", Key: 7, Phase: phase}}}
}

func directory(t *testing.T, e hlrclient.Entry) *hlrclient.Directory {
	t.Helper()
	d := new(hlrclient.Directory)
	if err := d.Add(e); err != nil {
		t.Fatal(err)
	}
	return d
}

// msc is a switch that has dialled in to the HLR. Its address is 4910 and its point code, and its roaming numbers follow.
type msc struct {
	*hlrclient.Client
	t     *testing.T
	stack *ss7.Stack
}

// lab tells a story of an HLR that holds Alice, and two switches.
func lab(t *testing.T, sub tel.Subscriber, story func(east, west msc)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		network := new(ss7test.Network)
		sub.MSISDN, sub.IMSI = alice, aliceIMSI
		home := ss7test.Start(t, ss7.Config{
			GlobalTitle: "4900", PointCode: 9, AnswerAny: true, Network: network, Links: []ss7.LinkConfig{{Name: "in", Listen: ss7test.SCPAddress}},
		})
		plan := &anytime.Plan{Allowed: []tel.Digits{"49102"}, Strangers: anytime.InterrogateTheHLR, Codes: true, DialPlan: tel.DialPlan{CountryCode: "49"}}
		if _, err := Serve(home, Config{Address: "4900", Plan: plan, Directory: directory(t, hlrclient.Entry{Subscriber: sub})}); err != nil {
			t.Fatal(err)
		}
		join := func(pc ss7.PointCode) msc {
			address := tel.Digits(fmt.Sprintf("4910%d", pc))
			stack := ss7test.Start(t, ss7.Config{
				GlobalTitle: address, PointCode: pc, Network: network, Links: []ss7.LinkConfig{{Name: "hlr", Connect: ss7test.SCPAddress, PointCode: 9}},
			})
			ss7test.WaitActive(t, stack)
			c, err := hlrclient.New(hlrclient.Config{
				OptimalRouteing: true, Address: address, Stack: stack, Prefixes: []tel.Digits{"49172"}, RoamingNumbers: hlrclient.RoamingNumbers{First: address + "00", Count: 100},
				Directory: directory(t, hlrclient.Entry{Subscriber: tel.Subscriber{MSISDN: alice, IMSI: aliceIMSI}, Password: "secret"}),
			})
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(c.Close)
			return msc{c, t, stack}
		}
		story(join(1), join(2))
		synctest.Wait()
		if n := home.Dialogues(); n != 0 {
			t.Errorf("%d dialogues are left", n)
		}
	})
}

func (m msc) register() {
	cell := &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "001", MNC: "01", LAC: 1}, CI: 2}
	phone := trunks.Registration{User: alice, Contact: "sip:desk", Expires: time.Hour, Access: trunks.Access{Cell: cell, IMEI: "3520990017614823"}}
	m.Register(phone, func(refusal tel.CauseValue) {
		if refusal != 0 {
			m.t.Errorf("refused with cause %d", refusal)
		}
	})
	synctest.Wait()
}

func (m msc) expectRoute(r hlrclient.Request, want string) {
	m.t.Helper()
	got := make(chan string, 1)
	m.HLR(r.MSISDN).SendRoutingInfo(r, func(r hlrclient.Routing, f *hlrclient.Failure) {
		switch {
		case f != nil:
			got <- f.Reason
		case r.RoamingNumber != nil:
			got <- string(r.RoamingNumber.Digits)
		case r.ForwardTo != nil:
			got <- fmt.Sprintf("to %s for reason %d with %d originating triggers", r.ForwardTo.Digits, r.Reason, len(r.Subscriber.OCSI))
		default:
			got <- fmt.Sprintf("T-CSI at VLR %q, %s", r.Subscriber.Location.VLR, stateName(r.State))
		}
	})
	if got := <-got; got != want {
		m.t.Errorf("got %s, want %s", got, want)
	}
}

func stateName(s *camel.SubscriberState) string {
	switch {
	case s.NetDetNotReachable != nil:
		return s.NetDetNotReachable.String()
	case s.CamelBusy:
		return "busy"
	case s.AssumedIdle:
		return "idle"
	}
	return "not provided"
}

// ask puts any question from the switch's stack, as a gsmSCF would.
func (m msc) ask(arg gsmmap.Argument) (result gsmmap.Value, err error) {
	done := make(chan struct{})
	question := mapdialogue.Question{To: ss7.Address{GlobalTitle: alice, SSN: ss7.HLR}, Argument: arg}
	mapdialogue.Endpoint{Stack: m.stack, SSN: 147, Timeout: time.Minute, Log: zap.NewNop()}.Ask(question, func(v gsmmap.Value, e error) {
		result, err = v, e
		close(done)
	})
	<-done
	return result, err
}

var first, second = hlrclient.Request{MSISDN: alice}, hlrclient.Request{MSISDN: alice, SuppressTCSI: true, Reference: []byte{7}}

func TestCallsFollowASubscriberAsSheMoves(t *testing.T) {
	sub := tel.Subscriber{TCSI: csi(tel.TerminatingAttemptAuthorised, tel.Phase4), VTCSI: csi(tel.TBusy, tel.Phase3)}
	lab(t, sub, func(east, west msc) {
		east.expectRoute(hlrclient.Request{MSISDN: "491729"}, "MAP error unknownSubscriber")
		east.expectRoute(first, `T-CSI at VLR "", notRegistered`)
		east.expectRoute(second, "MAP error absentSubscriber")

		west.register()
		release := west.Engage(alice, false)
		east.expectRoute(first, `T-CSI at VLR "49102", busy`)
		release()
		east.expectRoute(second, "4910200")
		if visit, _ := west.Claim("4910200"); visit == nil || visit.GMSC != "49101" || visit.Reference[0] != 7 {
			t.Errorf("the visit is %+v", visit)
		}
		if v, _ := west.Visitor(alice); len(v.VTCSI) != 1 || v.VTCSI[0].Service != sub.VTCSI[0].Service {
			t.Errorf("the VLR has %+v", v.VTCSI)
		}

		east.register()
		if v, _ := west.Visitor(alice); !v.Detached {
			t.Error("her old VLR still has her")
		}
		if _, err := west.ask(&gsmmap.PurgeMSArg{IMSI: aliceIMSI, VLRNumber: new(gsmmap.Address("49102"))}); err != nil {
			t.Error(err)
		}
		west.expectRoute(second, "4910100")

		time.Sleep(time.Hour + time.Second)
		west.expectRoute(first, `T-CSI at VLR "49101", msPurged`)
		west.expectRoute(second, "MAP error absentSubscriber (purgedMS)")
	})
}

func TestSupplementaryServices(t *testing.T) {
	lab(t, tel.Subscriber{Barring: tel.Barring{Incoming: true}}, func(east, _ msc) { east.expectRoute(first, "MAP error callBarred") })
	lab(t, tel.Subscriber{Forwarding: tel.Forwarding{Unconditional: mailbox}, OCSI: csi(tel.CollectedInfo, tel.Phase2)}, func(east, _ msc) {
		east.expectRoute(first, "to 4933 for reason 3 with 1 originating triggers")
		for _, data := range []tel.CallData{{Redirection: &tel.RedirectionInformation{Counter: 5}}, {Treatment: tel.Treatment{Diversion: tel.Reject}}} {
			east.expectRoute(hlrclient.Request{MSISDN: alice, Data: data}, "MAP error forwardingViolation")
		}
	})
	lab(t, tel.Subscriber{Forwarding: tel.Forwarding{NotReachable: mailbox}}, func(east, west msc) {
		east.expectRoute(first, "to 4933 for reason 6 with 0 originating triggers")
		west.register()
		east.expectRoute(first, "4910200")
		west.stack.Close()
		east.expectRoute(first, "to 4933 for reason 6 with 0 originating triggers")
	})
}

func TestTheHLRAppliesTheFirstTriggersCriteria(t *testing.T) {
	sub := tel.Subscriber{TCSI: csi(tel.TerminatingAttemptAuthorised, tel.Phase4)}
	sub.TCSI[0].Criteria.BasicServices = []tel.BasicService{{Code: tel.Telephony}}
	lab(t, sub, func(east, west msc) {
		west.register()
		east.expectRoute(first, `T-CSI at VLR "49102", idle`)
		east.expectRoute(hlrclient.Request{MSISDN: alice, Data: tel.CallData{Bearer: []byte{0x88, 0x90}}}, "4910200")
		west.stack.Close()
		east.expectRoute(first, `T-CSI at VLR "49102", not provided`)
		east.expectRoute(second, "MAP error systemFailure")
	})
}

func TestOlderGatewaysGetARouteAndNoCSI(t *testing.T) {
	lab(t, tel.Subscriber{TCSI: csi(tel.TerminatingAttemptAuthorised, tel.Phase3)}, func(east, west msc) {
		west.register()
		arg := &gsmmap.SendRoutingInfoArg{
			MSISDN: gsmmap.Address(alice), GMSCAddress: gsmmap.Address("49"), CamelInfo: &gsmmap.CamelInfo{SupportedCamelPhases: camel.SupportsPhase2},
		}
		if result, err := east.ask(arg); err != nil || result.(*gsmmap.SendRoutingInfoRes).ExtendedRoutingInfo.RoutingInfo == nil {
			t.Errorf("phase 2 gets %+v, %v", result, err)
		}
		if result, err := east.ask(arg.V2()); err != nil || result.(*gsmmap.SendRoutingInfoResV2).RoutingInfo.RoamingNumber.Digits != "4910201" {
			t.Errorf("version 2 gets %+v, %v", result, err)
		}
	})
}

func TestAnyTimeInterrogation(t *testing.T) {
	lab(t, tel.Subscriber{}, func(east, west msc) {
		west.register()
		time.Sleep(3 * time.Minute)
		for _, id := range []gsmmap.SubscriberIdentity{{IMSI: aliceIMSI}, {MSISDN: new(gsmmap.Address(alice))}} {
			wanted := gsmmap.RequestedInfo{LocationInformation: true, IMEI: true}
			result, err := east.ask(&gsmmap.AnyTimeInterrogationArg{SubscriberIdentity: id, RequestedInfo: wanted, GSMSCFAddress: gsmmap.Address("4999")})
			if err != nil {
				t.Fatal(err)
			}
			var sub tel.Subscriber
			info := result.(*gsmmap.SubscriberInfoRes).SubscriberInfo
			info.ApplyTo(&sub)
			if got := fmt.Sprintln(sub.Location.Cell, sub.Location.Age, sub.IMEI, info.SubscriberState); got != "001-01-1-2 3m0s 3520990017614823 <nil>\n" {
				t.Errorf("got %s", got)
			}
		}
	})
}

func TestCheckNamesTheSubscriber(t *testing.T) {
	twice := append(csi(tel.CollectedInfo, tel.Phase4), csi(tel.CollectedInfo, tel.Phase4)...)
	for want, sub := range map[string]tel.Subscriber{
		"subscriber 491: an HLR's subscriber needs an imsi": {MSISDN: "491"},
		"subscriber 492: MAP has one trigger":               {MSISDN: "492", IMSI: aliceIMSI, OCSI: twice},
	} {
		if err := Check(directory(t, hlrclient.Entry{Subscriber: sub})); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
