//go:build interop

package interop

import (
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

const mapIMSI = "001010000000001"

// mapSample is a component, and the lines that tshark must show for it, in order.
type mapSample struct {
	op      gsmmap.Opcode
	context gsmmap.Context
	// value is an argument or a result, and failure stands in for it.
	value   gsmmap.Value
	failure *gsmmap.Error
	shows   string
}

func mapSubscriber() *tel.Subscriber {
	trigger := func(point tel.TriggerPoint, key tel.ServiceKey, c tel.Criteria) tel.Trigger {
		return tel.Trigger{Point: point, Criteria: c, Service: tel.Service{SCF: "491710000099", Key: key, Phase: tel.Phase4, DefaultCallHandling: tel.ReleaseCall}}
	}
	telephony := []tel.BasicService{{Code: tel.Telephony}}
	return &tel.Subscriber{
		MSISDN: "491721000001", IMSI: mapIMSI, IMEI: "3520990017614823", Classmark: []byte{0x33, 0x59, 0xa6},
		Carrier: &tel.Carrier{ID: "288"},
		CUG:     &tel.CUGMembership{Index: 5, CUG: tel.CUG{Interlock: tel.CUGInterlock{0x12, 0x34, 0, 7}, OutgoingAccess: true}},
		Location: tel.Location{
			Cell: &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "262", MNC: "02", LAC: 513}, CI: 7}, VLR: "491720000002", Age: 3 * time.Minute,
		},
		OCSI: tel.CSI{
			trigger(tel.CollectedInfo, 100, tel.Criteria{
				Numbers: []tel.Number{tel.International("49800")}, Lengths: []int{3}, Inhibiting: true, BasicServices: telephony, CallType: tel.NotForwarded,
			}),
			trigger(tel.RouteSelectFailure, 101, tel.Criteria{Causes: []tel.CauseValue{34}}),
		},
		DCSI:  tel.CSI{trigger(tel.AnalysedInformation, 102, tel.Criteria{Numbers: []tel.Number{tel.International("49900")}})},
		TCSI:  tel.CSI{trigger(tel.TerminatingAttemptAuthorised, 103, tel.Criteria{})},
		VTCSI: tel.CSI{trigger(tel.TBusy, 104, tel.Criteria{BasicServices: telephony, Causes: []tel.CauseValue{17}})},
		Forwarding: tel.Forwarding{
			Busy: new(tel.International("4931")), NoReply: new(tel.International("4932")), NotReachable: new(tel.International("4933")), NoReplyTime: 15 * time.Second,
		},
		Barring: tel.Barring{Outgoing: true, OutgoingInternational: true},
	}
}

func mapCallSamples() []mapSample {
	sub, msc, roaming := mapSubscriber(), gsmmap.Address("491720000002"), gsmmap.Address("491729900001")
	bearer := gsmmap.NewNetworkSignalInfo(&tel.CallData{Bearer: []byte{0x80, 0x90, 0xa3}, HighLayer: []byte{0x91, 0x81}})
	sri := &gsmmap.SendRoutingInfoArg{
		MSISDN: gsmmap.Address(sub.MSISDN), CUGCheckInfo: new(gsmmap.CUGCheckInfo(sub.CUG.CUG)), NumberOfForwarding: 2,
		GMSCAddress: gsmmap.Address("491710000001"), CallReferenceNumber: []byte{1, 2, 3}, NetworkSignalInfo: bearer,
		CamelInfo:                 &gsmmap.CamelInfo{SupportedCamelPhases: gsmmap.AllPhases(), SuppressTCSI: true, OfferedCamel4CSIs: gsmmap.OffersTCSI},
		SuppressionOfAnnouncement: true, AlertingPattern: new(gsmmap.AlertingPattern(4)),
		CallDiversionTreatmentIndicator: new(gsmmap.DiversionTreatment(tel.Reject)), SuppressVTCSI: true, SuppressIncomingCallBarring: true,
	}
	info := gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true}.Of(sub, &camel.SubscriberState{CamelBusy: true})
	route := gsmmap.RoutingInfo{RoamingNumber: &roaming}
	op, v3, v2 := gsmmap.OpSendRoutingInfo, gsmmap.LocationInfoRetrieval, gsmmap.LocationInfoRetrievalV2
	return []mapSample{
		{value: sri, shows: `locationInfoRetrievalContext-v3; sendRoutingInfo (22); msisdn; 491721000001; cug-Interlock: 12340007; cug-OutgoingAccess;
			numberOfForwarding: 2; interrogationType: basicCall; gmsc-OrGsmSCF-Address; 491710000001; callReferenceNumber: 010203; 04038090a37d029181; Speech;
			A-law; phase1: True; phase4: True; suppress-T-CSI; vt-csi: False; t-csi: True; suppressionOfAnnouncement; alertingPattern: 04;
			callDiversionTreatmentIndicator: 02; suppress-VT-CSI; suppressIncomingCallBarring`},
		{value: sri.V2(), shows: "locationInfoRetrievalContext-v2; sendRoutingInfo (22); 491721000001; numberOfForwarding: 2; Speech"},
		{op: op, context: v3, value: &gsmmap.SendRoutingInfoRes{
			IMSI: mapIMSI, ExtendedRoutingInfo: &gsmmap.ExtendedRoutingInfo{RoutingInfo: &route}, VMSCAddress: &msc,
		}, shows: "IMSI: " + mapIMSI + "; roamingNumber; 491729900001; vmsc-Address; 491720000002"},
		{op: op, context: v3, value: &gsmmap.SendRoutingInfoRes{
			ExtendedRoutingInfo: &gsmmap.ExtendedRoutingInfo{RoutingInfo: &gsmmap.RoutingInfo{
				ForwardingData: gsmmap.NewForwardingData(tel.International("4933"), tel.RedirectedUnconditional, true),
			}}, CUGCheckInfo: sri.CUGCheckInfo, CUGSubscriptionFlag: true,
		}, shows: "4933; Redirecting presentation: No presentation; cug-Interlock: 12340007; cug-OutgoingAccess; cugSubscriptionFlag"},
		{op: op, context: v2, value: &gsmmap.SendRoutingInfoResV2{IMSI: mapIMSI, RoutingInfo: route}, shows: "IMSI: " + mapIMSI + "; roamingNumber; 491729900001"},
		{op: op, context: v3, value: &gsmmap.SendRoutingInfoRes{
			SubscriberInfo: &info, ExtendedRoutingInfo: &gsmmap.ExtendedRoutingInfo{CamelRoutingInfo: &gsmmap.CamelRoutingInfo{
				ForwardingData: gsmmap.NewForwardingData(tel.International("4933"), tel.RedirectedUnconditional, false),
				Subscription:   gsmmap.NewGmscCamelSubscriptionInfo(sub),
			}},
		}, shows: `camelRoutingInfo; forwardedToNumber; 4933; Forwarding reason: unconditional; t-CSI; termAttemptAuthorized; serviceKey: 103; 491710000099;
			releaseCall; camelCapabilityHandling: 4; o-CSI; serviceKey: 100; o-BcsmCamelTDP-CriteriaList: 2; d-csi; serviceKey: 102; subscriberInfo;
			ageOfLocationInformation: 3; vlr-number; 491720000002; 62f22002010007; camelBusy`},
		{op: op, context: v3, failure: &gsmmap.Error{Code: gsmmap.UnknownSubscriber}, shows: "unknownSubscriber (1)"},
		{op: op, context: v3, failure: &gsmmap.Error{Code: gsmmap.AbsentSubscriber, Absence: new(gsmmap.PurgedMS)}, shows: "absentSubscriber (27); purgedMS"},
		{op: op, context: v3, failure: &gsmmap.Error{Code: gsmmap.CUGReject, CUGCause: new(gsmmap.SubscriberNotMemberOfCUG)}, shows: "cug-Reject; subscriberNotMemberOfCUG"},
		{value: &gsmmap.ProvideRoamingNumberArg{
			IMSI: mapIMSI, MSCNumber: msc, MSISDN: &sri.MSISDN, NetworkSignalInfo: bearer, SuppressionOfAnnouncement: true, GMSCAddress: &sri.GMSCAddress,
			CallReferenceNumber: []byte{1, 2, 3}, AlertingPattern: sri.AlertingPattern, SupportedCamelPhases: camel.SupportsPhase2,
			SuppressVTCSI: true, OfferedCamel4CSIs: gsmmap.OffersDCSI,
		}, shows: `roamingNumberEnquiryContext-v3; provideRoamingNumber (4); IMSI: ` + mapIMSI + `; msc-Number; 491720000002; msisdn; 491721000001; Speech;
			suppressionOfAnnouncement; gmsc-Address; 491710000001; callReferenceNumber: 010203; alertingPattern: 04; supportedCamelPhasesInInterrogatingNode;
			phase1: False; phase2: True; suppress-VT-CSI; offeredCamel4CSIsInInterrogatingNode; d-csi: True`},
		{
			op: gsmmap.OpProvideRoamingNumber, context: gsmmap.RoamingNumberEnquiry,
			value: &gsmmap.ProvideRoamingNumberRes{RoamingNumber: roaming}, shows: "roamingNumber; 491729900001",
		},
	}
}

func mapMobilitySamples() []mapSample {
	sub, vlr := mapSubscriber(), gsmmap.Address("491720000002")
	download, everything := gsmmap.Download(sub), gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true, IMEI: true, MSClassmark: true}
	info := &gsmmap.SubscriberInfoRes{SubscriberInfo: everything.Of(sub, &camel.SubscriberState{NetDetNotReachable: new(camel.IMSIDetached)})}
	const imsi, infoShown = "IMSI: " + mapIMSI, "subscriberInfo; vlr-number; 491720000002; imsiDetached; 3520990017614823; ms-Classmark2: 3359a6"
	return []mapSample{
		{value: &gsmmap.UpdateLocationArg{
			IMSI: mapIMSI, MSCNumber: gsmmap.Address("491720000003"), VLRNumber: vlr,
			VLRCapability: &gsmmap.VLRCapability{SupportedCamelPhases: gsmmap.AllPhases(), OfferedCamel4CSIs: gsmmap.OffersVTCSI},
		}, shows: "networkLocUpContext-v3; updateLocation (2); " + imsi + "; msc-Number; 491720000003; vlr-Number; 491720000002; phase4: True; vt-csi: True"},
		{op: gsmmap.OpUpdateLocation, context: gsmmap.NetworkLocUp, value: &gsmmap.UpdateLocationRes{HLRNumber: vlr}, shows: "hlr-Number; 491720000002"},
		{value: download[0], shows: `subscriberDataMngtContext-v3; insertSubscriberData (7); msisdn; 491721000001; category: 0a; serviceGranted; telephony;
			cfb; A bit: Active; 4931; ms busy; cfnry; 4932; no reply; noReplyConditionTime: 15; cfnrc; 4933; ms not reachable; baoc; A bit: Active; boic;
			cug-Index: 5; cug-Interlock: 12340007; preferentialCUG-Indicator: 5; interCUG-Restrictions: 01; naea-PreferredCIC: 218208`},
		{value: download[1], shows: `vlrCamelSubscriptionInfo; o-CSI; collectedInfo; serviceKey: 100; 491710000099; releaseCall; routeSelectFailure;
			serviceKey: 101; camelCapabilityHandling: 4; collectedInfo; inhibiting; 49800; item: 3; telephony; notForwarded; routeSelectFailure;
			CauseValue: 22; vt-CSI; tBusy; serviceKey: 104; t-BCSM-CAMEL-TDP-CriteriaList; tBusy; telephony; CauseValue: 11; d-CSI; dialledNumber; 49900;
			serviceKey: 102; camelCapabilityHandling: 4`},
		{value: &gsmmap.InsertSubscriberDataArg{
			IMSI: mapIMSI, SubscriberStatus: new(gsmmap.OperatorDeterminedBarring), ODBData: &gsmmap.ODBData{General: gsmmap.InternationalOGCallsBarred},
		}, shows: imsi + "; operatorDeterminedBarring; allOG-CallsBarred: False; internationalOGCallsBarred: True"},
		{
			op: gsmmap.OpInsertSubscriberData, context: gsmmap.SubscriberDataMngt, shows: "supportedCamelPhases; phase3: True; offeredCamel4CSIs; o-csi: True",
			value: &gsmmap.InsertSubscriberDataRes{SupportedCamelPhases: gsmmap.AllPhases(), OfferedCamel4CSIs: gsmmap.OffersOCSI},
		},
		{
			op: gsmmap.OpInsertSubscriberData, context: gsmmap.SubscriberDataMngt,
			value: (&gsmmap.InsertSubscriberDataArg{
				TeleserviceList: [][]byte{{0x21}, {0x91}}, ODBData: &gsmmap.ODBData{General: 1<<3 | gsmmap.AllOGCallsBarred}, RegionalSubscriptionData: [][]byte{{0, 1}},
				ProvisionedSS: []gsmmap.ExtSSInfo{{SSData: &gsmmap.ExtSSData{SSCode: 0x72, SSStatus: []byte{5}}}},
			}).Unsupported(),
			shows: `teleserviceList: 1; voiceGroupCall; ss-List: 1; aocc; odb-GeneralData; allOG-CallsBarred: False;
				premiumRateInformationOGCallsBarred: True; regionalSubscNotSupported`,
		},
		{value: &gsmmap.DeleteSubscriberDataArg{
			IMSI: mapIMSI, SSList: [][]byte{{byte(gsmmap.CFB)}}, CamelSubscriptionInfoWithdraw: true, SpecificCSIWithdraw: gsmmap.WithdrawDCSI | gsmmap.WithdrawVTCSI,
		}, shows: "deleteSubscriberData (8); " + imsi + "; cfb; camelSubscriptionInfoWithdraw; o-csi: False; d-csi: True; vt-csi: True"},
		{
			value: &gsmmap.CancelLocationArg{Identity: gsmmap.Identity{IMSI: mapIMSI}, CancellationType: new(gsmmap.UpdateProcedure)},
			shows: "locationCancellationContext-v3; cancelLocation (3); " + imsi + "; updateProcedure",
		},
		{op: gsmmap.OpCancelLocation, context: gsmmap.LocationCancellation, value: &gsmmap.EmptyRes{}, shows: "returnResultLast; cancelLocation (3)"},
		{value: &gsmmap.PurgeMSArg{IMSI: mapIMSI, VLRNumber: &vlr}, shows: "msPurgingContext-v3; purgeMS (67); " + imsi + "; vlr-Number; 491720000002"},
		{
			value: &gsmmap.ProvideSubscriberInfoArg{IMSI: mapIMSI, RequestedInfo: everything},
			shows: "subscriberInfoEnquiryContext-v3; provideSubscriberInfo (70); " + imsi + "; locationInformation; subscriberState; imei; ms-classmark",
		},
		{op: gsmmap.OpProvideSubscriberInfo, context: gsmmap.SubscriberInfoEnquiry, value: info, shows: infoShown},
		{value: &gsmmap.AnyTimeInterrogationArg{
			SubscriberIdentity: gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(sub.MSISDN))}, RequestedInfo: everything, GSMSCFAddress: gsmmap.Address("491710000099"),
		}, shows: "anyTimeInfoEnquiryContext-v3; anyTimeInterrogation (71); msisdn; 491721000001; subscriberState; gsmSCF-Address; 491710000099"},
		{op: gsmmap.OpAnyTimeInterrogation, context: gsmmap.AnyTimeInfoEnquiry, value: info, shows: infoShown},
	}
}

// mapAmendmentSamples is what an HLR sends a VLR after changes.
func mapAmendmentSamples() []mapSample {
	before, after := mapSubscriber(), mapSubscriber()
	before.DCSI, after.OCSI, after.Forwarding.Busy, after.Barring.Outgoing = nil, nil, nil, false
	operations := gsmmap.Amendments(before, after)
	return []mapSample{
		{value: operations[0], shows: "insertSubscriberData; cfb; ss-Status: 04; baoc; ss-Status: 04"},
		{value: operations[1], shows: "deleteSubscriberData; o-csi: True; d-csi: False"},
		{value: operations[2], shows: "insertSubscriberData; d-CSI; serviceKey: 102"},
	}
}

func (s mapSample) message(t *testing.T, id uint32) []byte {
	t.Helper()
	c := tcap.Component{Type: tcap.ReturnResultLast, InvokeID: 1, Code: tcap.Code{Local: int32(s.op)}}
	var err error
	if s.failure != nil {
		c.Type, c.Code.Local, c.Parameter = tcap.ReturnError, int32(s.failure.Code), s.failure.Parameter()
	} else if c.Parameter, err = gsmmap.Encode(s.value); err != nil {
		t.Fatal(err)
	}
	m := tcap.Message{Type: tcap.End, OTID: tcap.NewTransactionID(id), DTID: tcap.NewTransactionID(id)}
	m.Dialogue.Response = &tcap.AARE{ApplicationContext: s.context.Name()}
	if arg, ok := s.value.(gsmmap.Argument); ok {
		op, context := arg.Operation()
		c.Type, c.Code.Local = tcap.Invoke, int32(op)
		m.Type, m.Dialogue = tcap.Begin, tcap.Dialogue{Request: &tcap.AARQ{ApplicationContext: context.Name()}}
	}
	m.Components = []tcap.Component{c}
	return encodeTCAP(t, m)
}

// expectShown fails unless tshark's lines have each text of a list with semicolons, in order, and it has no warning.
func expectShown(t *testing.T, list string, packets ...*dissection) {
	t.Helper()
	var display strings.Builder
	for _, packet := range packets {
		for field := range packet.all() {
			display.WriteString(field.Label + "\n")
		}
		if warnings := packet.warnings(); len(warnings) > 0 {
			t.Errorf("tshark warns: %q", warnings)
		}
	}
	rest, found := display.String(), false
	for want := range strings.SplitSeq(list, ";") {
		if _, rest, found = strings.Cut(rest, strings.TrimSpace(want)); !found {
			t.Errorf("tshark does not show %q in its turn:\n%s", strings.TrimSpace(want), &display)
			return
		}
	}
}

func TestTsharkReadsEveryMAPMessage(t *testing.T) {
	samples := append(append(mapCallSamples(), mapMobilitySamples()...), mapAmendmentSamples()...)
	var messages [][]byte
	for i, s := range samples {
		messages = append(messages, s.message(t, uint32(i)))
	}
	packets := dissect(t, writeMessages(t, "tcap", messages...))
	if len(packets) != len(samples) {
		t.Fatalf("tshark reads %d packets of %d", len(packets), len(samples))
	}
	for i, s := range samples {
		expectShown(t, s.shows, packets[i])
	}
}
