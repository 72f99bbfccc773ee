package gsmmap

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func trigger(point tel.TriggerPoint, criteria tel.Criteria) tel.Trigger {
	return tel.Trigger{Point: point, Service: tel.Service{SCF: "4999", Key: tel.ServiceKey(point), Phase: tel.Phase3}, Criteria: criteria}
}

func dialled(number tel.Digits) tel.Trigger {
	return trigger(tel.AnalysedInformation, tel.Criteria{Numbers: []tel.Number{tel.International(number)}})
}

func fullSubscriber() *tel.Subscriber {
	busy := tel.CSI{trigger(tel.TBusy, tel.Criteria{Causes: []tel.CauseValue{17}})}
	return &tel.Subscriber{
		MSISDN: "4917", Category: tel.CategoryPayphone, Carrier: &tel.Carrier{Selection: tel.CarrierPresubscribedNotDialled, ID: "288"},
		CUG:  &tel.CUGMembership{Index: 3, CUG: tel.CUG{Interlock: tel.CUGInterlock{1, 2, 3, 4}, OutgoingAccess: true}},
		OCSI: tel.CSI{trigger(tel.CollectedInfo, tel.Criteria{Lengths: []int{3}, Inhibiting: true, CallType: tel.NotForwarded})},
		DCSI: tel.CSI{dialled("800")}, TCSI: busy, VTCSI: busy,
		MOSMSCSI: &tel.SMSCSI{Service: tel.Service{SCF: "4999", Key: 200, Phase: 3, DefaultCallHandling: tel.ReleaseCall}},
		MTSMSCSI: &tel.SMSCSI{Service: tel.Service{SCF: "4999", Key: 201, Phase: 4}, TPDUTypes: []tel.TPDUType{tel.SMSStatusReport}},
		SSCSI:    &tel.SSCSI{SCF: "4999", Services: []tel.SupplementaryService{tel.CallDeflection}}, TIFCSI: true,
		MCSI: &tel.MCSI{SCF: "4999", Key: 300, Events: []tel.MobilityEvent{tel.IMSIAttach, tel.LocationUpdateInSameVLR}},
		Forwarding: tel.Forwarding{
			Busy: new(tel.International("1")), NoReply: new(tel.International("2")), NotReachable: new(tel.International("3")), NoReplyTime: 15 * time.Second,
		},
		Barring: tel.Barring{Outgoing: true, OutgoingInternational: true},
	}
}

func camelResult(info GmscCamelSubscriptionInfo) *SendRoutingInfoRes {
	return &SendRoutingInfoRes{ExtendedRoutingInfo: &ExtendedRoutingInfo{CamelRoutingInfo: &CamelRoutingInfo{Subscription: info}}}
}

// downloaded returns a VLR's profile after sub has crossed the wire.
func downloaded(t testing.TB, sub *tel.Subscriber) *Profile {
	t.Helper()
	p := new(Profile)
	for _, part := range Download(sub) {
		arg, err := decodeLike(OpInsertSubscriberData, part, encode(t, part))
		if err != nil {
			t.Fatal(err)
		}
		p.Insert(arg.(*InsertSubscriberDataArg))
	}
	return p
}

func (p *Profile) subscriber() *tel.Subscriber {
	sub := &tel.Subscriber{MSISDN: "4917"}
	p.ApplyTo(sub)
	return sub
}

func listOf[T any](t *rapid.T, most int, item *rapid.Generator[T]) []T {
	return append([]T(nil), rapid.SliceOfN(item, 0, most).Draw(t, "list")...)
}

func drawCSI(t *rapid.T, points ...tel.TriggerPoint) (csi tel.CSI) {
	digits := rapid.Map(rapid.StringMatching("[0-9]{1,15}"), func(s string) tel.Digits { return tel.Digits(s) })
	services := rapid.Custom(func(t *rapid.T) tel.BasicService {
		return tel.BasicService{Bearer: rapid.Bool().Draw(t, "bearer"), Code: rapid.Byte().Draw(t, "code")}
	})
	phase := tel.Phase(rapid.IntRange(1, 4).Draw(t, "phase"))
	for _, point := range points {
		if rapid.Bool().Draw(t, "absent") {
			continue
		}
		c := tel.Criteria{
			BasicServices: listOf(t, 5, services),
			Causes:        listOf(t, 5, rapid.Map(rapid.IntRange(1, 127), func(n int) tel.CauseValue { return tel.CauseValue(n) })),
		}
		if point < tel.TerminatingAttemptAuthorised {
			c.Numbers, c.Lengths = listOf(t, 10, rapid.Map(digits, tel.International)), listOf(t, 3, rapid.IntRange(1, 15))
			c.Inhibiting = len(c.Numbers)+len(c.Lengths) > 0 && rapid.Bool().Draw(t, "inhibiting")
			c.CallType = tel.CallTypeCriterion(rapid.IntRange(0, 2).Draw(t, "call type"))
		}
		csi = append(csi, tel.Trigger{Point: point, Criteria: c, Service: tel.Service{
			SCF: digits.Draw(t, "scf"), Key: tel.ServiceKey(rapid.Int32Min(0).Draw(t, "key")), Phase: phase,
			DefaultCallHandling: tel.DefaultCallHandling(rapid.IntRange(0, 1).Draw(t, "handling")),
		}})
	}
	return csi
}

func TestSubscriptionsCrossTheWire(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		sub := fullSubscriber()
		sub.OCSI = drawCSI(rt, tel.CollectedInfo, tel.RouteSelectFailure)
		sub.TCSI = drawCSI(rt, tel.TerminatingAttemptAuthorised, tel.TBusy, tel.TNoAnswer)
		sub.VTCSI = drawCSI(rt, tel.TerminatingAttemptAuthorised, tel.TBusy, tel.TNoAnswer)
		if err := Check(sub); err != nil {
			rt.Fatal(err)
		}
		result, err := decodeLike(OpSendRoutingInfo, nil, encode(t, camelResult(NewGmscCamelSubscriptionInfo(sub))))
		if err != nil {
			rt.Fatal(err)
		}
		var gmsc tel.Subscriber
		result.(*SendRoutingInfoRes).ExtendedRoutingInfo.CamelRoutingInfo.Subscription.ApplyTo(&gmsc)
		if want := (tel.Subscriber{OCSI: sub.OCSI, DCSI: sub.DCSI, TCSI: sub.TCSI}); !reflect.DeepEqual(gmsc, want) {
			rt.Fatalf("the GMSC has\n%+v, want\n%+v", gmsc, want)
		}
		sub.TCSI = nil
		if vlr := downloaded(t, sub).subscriber(); !reflect.DeepEqual(vlr, sub) {
			rt.Fatalf("the VLR has\n%+v, want\n%+v", vlr, sub)
		}
	})
}

func TestChangesToAProfile(t *testing.T) {
	insert := func(a InsertSubscriberDataArg) func(*Profile) { return func(p *Profile) { p.Insert(&a) } }
	remove := func(a DeleteSubscriberDataArg) func(*Profile) { return func(p *Profile) { p.Delete(&a) } }
	busy := func(f ExtForwFeature) func(*Profile) {
		return insert(InsertSubscriberDataArg{ProvisionedSS: []ExtSSInfo{{ForwardingInfo: &ExtForwInfo{CFB, []ExtForwFeature{f}}}}})
	}
	for name, c := range map[string]struct {
		change func(*Profile)
		effect func(*tel.Subscriber)
	}{
		"one CSI withdrawn": {remove(DeleteSubscriberDataArg{SpecificCSIWithdraw: WithdrawVTCSI}), func(s *tel.Subscriber) { s.VTCSI = nil }},
		"all CSIs withdrawn": {
			remove(DeleteSubscriberDataArg{CamelSubscriptionInfoWithdraw: true}), func(s *tel.Subscriber) {
				s.OCSI, s.DCSI, s.VTCSI, s.MOSMSCSI, s.MTSMSCSI = nil, nil, nil, nil, nil
				s.SSCSI, s.MCSI, s.TIFCSI = nil, nil, false
			},
		},
		"services withdrawn": {
			remove(DeleteSubscriberDataArg{SSList: [][]byte{{0x2b}, {0x92}, {0x61}}}),
			func(s *tel.Subscriber) { s.Forwarding.NotReachable, s.Barring.Outgoing, s.CUG = nil, false, nil },
		},
		"quiescent forwarding": {
			busy(ExtForwFeature{SSStatus: []byte{0x0f}, ForwardedToNumber: new(Address("9"))}), func(s *tel.Subscriber) { s.Forwarding.Busy = nil },
		},
		"forwarding of fax": {
			busy(ExtForwFeature{BasicService: &camel.ExtBasicServiceCode{ExtTeleservice: []byte{0x60}}, SSStatus: []byte{4}}), func(*tel.Subscriber) {},
		},
		"the operator's barring outlasts the subscriber's": {func(p *Profile) {
			p.Insert(&InsertSubscriberDataArg{ODBData: &ODBData{General: AllOGCallsBarred}})
			p.Delete(&DeleteSubscriberDataArg{SSList: [][]byte{{0x90}}})
		}, func(s *tel.Subscriber) { s.Barring.OutgoingInternational = false }},
		"a further segment of D-CSI": {
			insert(InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{DCSI: &DCSI{Criteria: newDCSI(tel.CSI{dialled("900")}).Criteria}}}),
			func(s *tel.Subscriber) { s.DCSI = append(s.DCSI, dialled("900")) },
		},
		"criteria alone": {
			insert(InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{OCriteria: []OCriteria{{Point: CollectedInfo, CallType: new(Forwarded)}}}}),
			func(s *tel.Subscriber) { s.OCSI[0].Criteria = tel.Criteria{CallType: tel.Forwarded} },
		},
		"values of a later release": {
			insert(InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{OCSI: &CSI{Phase: 9, TDPData: []TDPData{{3, 1, Address("1"), 0}, {2, 5, Address("2"), 32}}}}}),
			func(s *tel.Subscriber) {
				s.OCSI = tel.CSI{{Point: tel.CollectedInfo, Service: tel.Service{SCF: "2", Key: 5, Phase: tel.Phase4, DefaultCallHandling: tel.ReleaseCall}}}
			},
		},
	} {
		p, want := downloaded(t, fullSubscriber()), fullSubscriber()
		want.TCSI = nil
		inCall := p.subscriber()
		if c.change(p); !reflect.DeepEqual(inCall, want) {
			t.Errorf("%s: a call's copy has changed", name)
		}
		if c.effect(want); !reflect.DeepEqual(p.subscriber(), want) {
			t.Errorf("%s: got\n%+v, want\n%+v", name, p.subscriber(), want)
		}
	}
}

func TestCheckNamesWhatMAPCannotCarry(t *testing.T) {
	for want, spoil := range map[string]func(*tel.Subscriber){
		"one trigger for each": func(s *tel.Subscriber) { s.OCSI = append(s.OCSI, s.OCSI...) },
		"one phase":            func(s *tel.Subscriber) { s.OCSI = append(s.OCSI, tel.Trigger{Point: tel.RouteSelectFailure}) },
		"by numbers alone":     func(s *tel.Subscriber) { s.DCSI[0].Criteria.Lengths = []int{3} },
		"causes alone":         func(s *tel.Subscriber) { s.TCSI[0].Criteria.CallType = tel.Forwarded },
		"LengthList":           func(s *tel.Subscriber) { s.OCSI[0].Criteria.Lengths = []int{1, 2, 3, 4} },
	} {
		sub := fullSubscriber()
		spoil(sub)
		if err := Check(sub); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
