package hlr

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func texter() tel.Subscriber {
	return tel.Subscriber{
		MOSMSCSI: &tel.SMSCSI{Service: tel.Service{SCF: "4999", Key: 200, Phase: 3}},
		MTSMSCSI: &tel.SMSCSI{Service: tel.Service{SCF: "4999", Key: 201, Phase: 4}, TPDUTypes: []tel.TPDUType{tel.SMSDeliver}},
		UCSI:     []tel.USSDService{{ServiceCode: "100", SCF: "4999"}},
	}
}

func TestSMSCSIsTravelToTheVLRAndUCSIDoesNot(t *testing.T) {
	want := texter()
	lab(t, want, func(east, _ msc) {
		east.register()
		if v, _ := east.Visitor(alice); !reflect.DeepEqual(v.MOSMSCSI, want.MOSMSCSI) || !reflect.DeepEqual(v.MTSMSCSI, want.MTSMSCSI) || v.UCSI != nil {
			t.Errorf("the VLR has %+v", v.Subscriber)
		}
	})
}

func TestAVLRGetsOnlyTheSMSCSIsThatItServes(t *testing.T) {
	for vlr, want := range map[gsmmap.VLRCapability]string{
		{}: "false false",
		{SupportedCamelPhases: camel.SupportsPhase3, OfferedCamel4CSIs: gsmmap.OffersMTSMSCSI}: "true false",
		{SupportedCamelPhases: gsmmap.AllPhases(), OfferedCamel4CSIs: gsmmap.OffersOCSI}:       "true false",
		{SupportedCamelPhases: camel.SupportsPhase4, OfferedCamel4CSIs: gsmmap.OffersMTSMSCSI}: "false true",
	} {
		lab(t, texter(), func(east, _ msc) {
			var p gsmmap.Profile
			done := make(chan error)
			mapdialogue.Endpoint{Stack: east.stack, SSN: 147, Timeout: time.Minute, Log: zap.NewNop()}.Ask(mapdialogue.Question{
				To:       ss7.Address{GlobalTitle: alice, SSN: ss7.HLR},
				Argument: &gsmmap.UpdateLocationArg{IMSI: aliceIMSI, MSCNumber: gsmmap.Address("49101"), VLRNumber: gsmmap.Address("49101"), VLRCapability: &vlr},
				Serve: func(r *mapdialogue.Request) {
					p.Insert(r.Argument.(*gsmmap.InsertSubscriberDataArg))
					r.Answer(&gsmmap.InsertSubscriberDataRes{})
				},
			}, func(_ gsmmap.Value, err error) { done <- err })
			err := <-done
			var sub tel.Subscriber
			p.ApplyTo(&sub)
			if got := fmt.Sprint(sub.MOSMSCSI != nil, sub.MTSMSCSI != nil); err != nil || got != want {
				t.Errorf("%+v gets %s, %v; want %s", vlr, got, err, want)
			}
		})
	}
}

func TestACentreFindsASubscriberOrIsAlertedWhenSheComes(t *testing.T) {
	lab(t, texter(), func(east, centre msc) {
		alerts := make(chan tel.Digits, 9)
		_, err := mapdialogue.Endpoint{Stack: centre.stack, SSN: ss7.MSC, Log: zap.NewNop()}.Listen(func() mapdialogue.User {
			return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
				r.Answer(&gsmmap.NoRes{})
				alerts <- r.Argument.(*gsmmap.AlertServiceCentreArg).MSISDN.Digits
			}}
		}, gsmmap.ShortMsgAlert)
		if err != nil {
			t.Fatal(err)
		}
		expect := func(arg gsmmap.Argument, want string) {
			t.Helper()
			result, err := centre.ask(arg)
			got := fmt.Sprint(err)
			if route, ok := result.(*gsmmap.RoutingInfoForSMRes); ok {
				got = fmt.Sprint(route.IMSI, " at ", route.Location.NetworkNode)
			}
			if got != want {
				t.Errorf("%T: got %s, want %s", arg, got, want)
			}
		}
		own := gsmmap.Address("49102")
		route := &gsmmap.RoutingInfoForSMArg{MSISDN: gsmmap.Address(alice), ServiceCentre: own}
		expect(&gsmmap.RoutingInfoForSMArg{MSISDN: gsmmap.Address("4955"), ServiceCentre: own}, "MAP error unknownSubscriber")
		expect(route, "MAP error absentSubscriberSM (deregisteredInTheHLRForNonGPRS)")
		expect(&gsmmap.ReportSMDeliveryStatusArg{MSISDN: route.MSISDN, ServiceCentre: own, Outcome: gsmmap.OutcomeAbsentSubscriber}, "<nil>")
		east.register()
		expect(route, aliceIMSI+" at +49101")
		if got := <-alerts; got != alice || len(alerts) > 0 {
			t.Errorf("alerted of %s, and %d times more", got, len(alerts))
		}
		for i := range maxWaiting + 1 {
			want := map[bool]string{true: "<nil>", false: "MAP error messageWaitingListFull"}[i < maxWaiting]
			expect(&gsmmap.ReportSMDeliveryStatusArg{MSISDN: route.MSISDN, ServiceCentre: gsmmap.Address(tel.Digits(fmt.Sprint(i)))}, want)
		}
	})
}
