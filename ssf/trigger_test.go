package ssf_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

// TS 23.078 4.6.1.8, column MO.
func TestInitialDPOfAMobileOriginatedCall(t *testing.T) {
	subscriber := `imei: "3534900698733101", classmark: "5758a6", category: priority, carrier: {selection: 1, id: "0288"},
		location: {cell: {mcc: 262, mnc: '01', lac: 7, ci: 9}, number: "+49301", geographical: "1000000000000000"}, o_csi: `
	subscriber = strings.ReplaceAll(subscriber, "\n\t\t", " ")
	const cell = "locationInformation.cellGlobalIdOrServiceAreaIdOrLAI.cellGlobalIdOrServiceAreaIdFixedLength"
	byPhase := [][]string{
		1: {"serviceKey=100", "eventTypeBCSM=collectedInfo", "iMSI=001010000000001", "callingPartyNumber.digits=491711000001",
			"callingPartysCategory=priority", "calledPartyBCDNumber.digits=0301234", "locationNumber.digits=49301",
			"mscAddress.digits=491710000001", "bearerCapability.bearerCap=8090a3", "ext-basicServiceCode.ext-Teleservice=11",
			"locationInformation.vlr-number.digits=491710000001", "locationInformation.ageOfLocationInformation=0",
			"locationInformation.geographicalInformation=1000000000000000", cell + ".ci=9", "callReferenceNumber=00035d013b37e001"},
		2: {"timeAndTimezone=" + time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Local().Format(time.RFC3339), "iPSSPCapabilities=03", "carrier.id=0288"},
		3: {},
		4: {"initialDPArgExtension.iMEI=3534900698733101", "initialDPArgExtension.ms-Classmark2=5758a6",
			"initialDPArgExtension.supportedCamelPhases=phase1,phase2,phase3,phase4"},
	}
	for phase := tel.Phase1; phase <= tel.Phase4; phase++ {
		Run(t, With(subscriber+CSI(fmt.Sprint("phase: ", phase))), func(s *Story) {
			s.Dial("0301234")
			scp := s.Asked()
			Equal(s, scp.Phase, fmt.Sprint(phase))
			s.Has(scp.InitialDP, "calledPartyNumber=-")
			for since, elements := range byPhase {
				for _, element := range elements {
					if name, _, _ := strings.Cut(element, "="); tel.Phase(since) > phase {
						element = name + "=-"
					}
					s.Has(scp.InitialDP, element)
				}
			}
			scp.End(Continue)
			s.Called(Bob)
		})
	}
}

// TS 23.078 4.6.1.8.
func TestInitialDPTakesWhatTheCallBrings(t *testing.T) {
	Run(t, "", func(s *Story) {
		s.DialFrom("phones", "01711000001", "*100#", func(setup *trunks.Setup) {
			setup.Access = trunks.Access{IMEI: "353490069873310", Cell: &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "001", MNC: "01"}, CI: 5}, ServiceArea: true}
			setup.Redirecting = &tel.RedirectingNumber{Number: Number(Carol)}
			setup.OriginalCalled = &tel.RedirectingNumber{Number: Number("+" + strings.Repeat("9", 30))}
			setup.Redirection = &tel.RedirectionInformation{Indicator: tel.CallDiverted, Counter: 1}
			setup.GenericNumbers = []tel.GenericNumber{{Qualifier: tel.AdditionalCallingPartyNumber, CallingPartyNumber: tel.CallingPartyNumber{Number: Number(Bob)}}}
			setup.Treatment.Diversion = tel.Reject
		})
		s.Has(s.Asked().InitialDP, "calledPartyBCDNumber.digits=*100#", "callingPartyNumber.digits=491711000001", "locationInformation.sai-Present=true",
			"initialDPArgExtension.iMEI=353490069873310", "redirectingPartyID.digits=49405678", "redirectionInformation.counter=1",
			"additionalCallingPartyNumber.digits=49301234", "originalCalledPartyID=-", "locationNumber.digits=491710000001",
			"serviceInteractionIndicatorsTwo.forwardServiceInteractionInd.callDiversionTreatmentIndicator=reject")
		s.Logged("element left out", "originalCalledPartyID")
	})
}

func TestNumberTooLongForCAPIsNoFreeCall(t *testing.T) {
	Run(t, With("o_csi: "+CSI("default_call_handling: continue")), func(s *Story) {
		s.Dial("+4" + strings.Repeat("0", 90)).Is("released 28")
		s.NobodyCalled()
	})
}

// TS 23.078 4.2.1.2.
func TestWhatDoesNotTrigger(t *testing.T) {
	csi := With("o_csi: "+CSI("numbers: ['+4940'], match: inhibiting")) + "n_csi: " + CSI("numbers: ['112']")
	Run(t, csi, func(s *Story) {
		s.Dial(Carol)
		s.Dial("112")
		s.DialFrom("phones", "+491719", Bob)
		s.DialFrom("pstn", Alice, Bob)
		s.NotAsked()
		Equal(s, len(s.Arrivals()), "4")
		s.Dial(Bob)
		s.Asked()
	})
}

// TS 23.078 4.2.1.2.3, table 4.2 note 3.
func TestRouteSelectFailureTriggersOnlyWithNoRelationship(t *testing.T) {
	csi := With("o_csi: [" + CSI("") + ", " + CSI("dp: route_select_failure, causes: [1, 34]") + "]")
	Run(t, csi, func(s *Story) {
		alice := s.Dial(Bob)
		s.Asked().End(Continue)
		s.Called(Bob).Release(tel.UnallocatedNumber)
		scp := s.Asked()
		s.Has(scp.InitialDP, "eventTypeBCSM=routeSelectFailure", "calledPartyNumber.digits=49301234", "calledPartyBCDNumber=-", "cause.value=unallocatedNumber")
		scp.Send(Control(), Connect(Carol))
		s.Called(Carol).Release(tel.UnallocatedNumber)
		s.NotAsked()
		alice.Is("released 1")

		alice = s.Dial(Bob)
		s.Asked().End(Continue)
		s.Called(Bob).Release(tel.NoRouteToDestination)
		s.NotAsked()
		alice.Is("released 3")
	})
}

// TS 23.078 4.2.1.2.2, 4.6.1.8 (Enhanced Dialled Services Allowed).
func TestThreeRelationshipsOnOneCall(t *testing.T) {
	const enhanced = "initialDPArgExtension.enhancedDialledServicesAllowed="
	csi := With("o_csi: "+CSI("")+", d_csi: "+CSI("numbers: ['0800']")) + "n_csi: " + CSI("numbers: ['+4930']")
	Run(t, csi, func(s *Story) {
		alice := s.Dial("123")
		first := s.Asked()
		first.Send(Arm(Notify(camel.OAnswer, 0)), Grant(600), Connect("+498001"))
		second := s.Asked()
		s.Has(second.InitialDP, "eventTypeBCSM=analyzedInformation", "calledPartyBCDNumber.digits=498001", enhanced+"-")
		second.Refuses(Control(), camel.TaskRefused)
		second.Refuses(Grant(10), camel.TaskRefused)
		second.End(Furnish(1, camel.OverwriteData, 0xdd), Connect(Bob))
		s.Asked().End(Furnish(2, camel.OverwriteData, 0xee), Continue)
		bob := s.Called(Bob).Answer()
		bob.Hum(1500)
		s.Wait(time.Second)
		bob.HangUp()
		first.Got("Continue: ERB oAnswer leg 2 notification", "End: ACR leg 1 10 inactive")
		Equal(s, len(alice.Tones(1500)), "1")
		s.Recorded("incoming phones 123 1s cause 16 by switch [N-CSI leg 1 continued] [D-CSI leg 1 connected dd] [O-CSI leg 1 connected]",
			"outgoing pstn +49301234 1s cause 16 by party [N-CSI leg 2 continued ee] [D-CSI leg 2 connected] [O-CSI leg 2 connected]")
	})
	Run(t, csi, func(s *Story) {
		alice := s.Dial("08001")
		s.Asked().End(Continue)
		scp := s.Asked()
		s.Has(scp.InitialDP, enhanced+"true")
		last := Period{MaxCallPeriodDuration: 20, ReleaseIfDurationExceeded: true, AudibleIndicator: camel.AudibleIndicator{Tone: true}}
		scp.Send(GrantTo(1, last), Connect(Carol))
		s.Called(Carol).Answer()
		answered := time.Now()
		s.Wait(2 * time.Second)
		alice.Is("released 31")
		alice.Heard(900, answered, "0s+200ms 400ms+200ms 800ms+200ms")
	})
}

// TS 23.078 4.3.8, 4.5.13; TS 29.078 11.9.1.1 (suppress-N-CSI).
func TestTrunkOriginatedCall(t *testing.T) {
	Run(t, "n_csi: "+CSI("")+"\ntrunks: [{name: phones, peer: a}, {name: pstn, peer: b, to_csi: "+CSI("")+"}]", func(s *Story) {
		s.DialFrom("pstn", Carol, Bob)
		scp := s.Asked()
		s.Has(scp.InitialDP, "eventTypeBCSM=collectedInfo", "calledPartyNumber.digits=49301234", "iMSI=-", "locationInformation=-")
		scp.Refuses(&camel.SendChargingInformation{PartyToCharge: 1, SCIBillingChargingCharacteristics: camel.SCIBillingChargingCharacteristics{
			AOCBeforeAnswer: &camel.AOCBeforeAnswer{},
		}}, camel.TaskRefused)
		scp.End(&camel.Connect{DestinationRoutingAddress: Destination(Bob), SuppressNCSI: true})
		s.NotAsked()
		s.Called(Bob)

		s.DialFrom("pstn", Carol, Bob)
		s.Asked().End(Continue)
		s.Has(s.Asked().InitialDP, "eventTypeBCSM=analyzedInformation")
	})
}
