package hlr

import (
	"fmt"
	"testing"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// SS-CSI and TIF-CSI came with phase 2, and M-CSI with phase 3. TS 23.078 4.7.2.2 has the numbers.
func TestANodeGetsOnlyWhatItsPhasesCanServe(t *testing.T) {
	for phases, want := range map[camel.SupportedCamelPhases]string{
		0:                    "false false false <nil> +4933",
		camel.SupportsPhase1: "false false false <nil> +4933",
		camel.SupportsPhase1 | camel.SupportsPhase2: "true true false 12 +4933",
		camel.SupportsPhase3:                        "true true true 12 +4933",
	} {
		short := &tel.Number{Digits: "12", Nature: tel.NatureUnknown, Plan: tel.PlanISDN}
		sub := &tel.Subscriber{SSCSI: &tel.SSCSI{}, MCSI: &tel.MCSI{}, TIFCSI: true, Forwarding: tel.Forwarding{Busy: short, NoReply: mailbox}}
		keepPhases(sub, phases)
		if got := fmt.Sprint(sub.SSCSI != nil, sub.TIFCSI, sub.MCSI != nil, sub.Forwarding.Busy, sub.Forwarding.NoReply); got != want {
			t.Errorf("with %v: got %s, want %s", phases, got, want)
		}
	}
}

func TestTheVLRIsToldOfAGatewayWithoutOptimalRouteing(t *testing.T) {
	lab(t, tel.Subscriber{}, func(east, west msc) {
		for capability, want := range map[uint8]bool{0: false, 1: true} {
			east.register()
			result, _ := west.ask(&gsmmap.SendRoutingInfoArg{
				MSISDN: gsmmap.Address(alice), GMSCAddress: gsmmap.Address("49102"), CallReferenceNumber: []byte{7}, ORCapability: capability,
			})
			visit, _ := east.Claim(result.(*gsmmap.SendRoutingInfoRes).ExtendedRoutingInfo.RoutingInfo.RoamingNumber.Digits)
			if got := visit.Resume != nil; got != want {
				t.Errorf("with or-Capability %d, the call may be handed back: %t", capability, got)
			}
		}
	})
}
