package camel_test

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

var (
	number  = tel.International("4412")
	called  = []tel.CalledPartyNumber{{Number: number}}
	carrier = &tel.Carrier{Selection: tel.CarrierDialled, ID: "0288"}
	leg1    = camel.AChChargingAddress{LegID: camel.Leg1}
)

func grant(t camel.TimeDurationCharging) *camel.ApplyCharging {
	return &camel.ApplyCharging{
		AChBillingChargingCharacteristics: camel.AChBillingChargingCharacteristics{TimeDurationCharging: t},
		PartyToCharge:                     camel.Leg1,
		AChChargingAddress:                leg1,
	}
}

// forms maps a phase to the bytes that hold from it until the next one given.
type forms map[tel.Phase]string

// The bytes are worked out from TS 29.078 clauses 5 and 6 and X.690.
var examples = []struct {
	op    camel.Operation
	bytes forms
}{
	{&camel.Continue{}, forms{1: ""}},
	{&camel.ReleaseCall{AllCallSegments: new(tel.LocalCause(tel.NormalUnspecified))}, forms{1: "04 02 829f"}},
	{
		&camel.InitialDP{
			ServiceKey: 128, CallingPartysCategory: new(tel.CategoryOrdinary), EventTypeBCSM: camel.CollectedInfo,
			IMSI:                "23415",
			SubscriberState:     &camel.SubscriberState{NetDetNotReachable: new(camel.MSPurged)},
			LocationInformation: &camel.LocationInformation{AgeOfLocationInformation: new(camel.Minutes(0))},
		},
		forms{1: "30 1c 80020080 85010a 9c0102 9f3203 3214f5 bf3303 0a0100 bf3403 020100"},
	},
	{
		&camel.InitialDP{
			Carrier:               carrier,
			TimeAndTimezone:       &camel.TimeAndTimezone{Time: time.Date(2026, 12, 20, 7, 49, 38, 0, time.FixedZone("", -5*3600))},
			InitialDPArgExtension: &camel.InitialDPArgExtension{GMSCAddress: &tel.BCDNumber{Number: number}},
		},
		forms{
			2: "30 20 800100 9f3908 026221027094830a bf3b0f a008 8003222088 810104 8103914421",
			3: "30 1d 800100 9f2504 04222088 9f3908 026221027094830a bf3b05 8003914421",
		},
	},
	{
		&camel.Connect{DestinationRoutingAddress: called, Carrier: carrier, NAOliInfo: new(tel.OriginatingLineInformation(61))},
		forms{
			2: "30 18 a006 0404 04104421 bf390d a008 8003222088 810104 81013d",
			3: "30 12 a006 0404 04104421 8b04 04222088 9f3901 3d",
		},
	},
	{
		&camel.RequestReportBCSMEvent{BCSMEvents: []camel.BCSMEvent{
			{EventTypeBCSM: camel.OAnswer, MonitorMode: camel.NotifyAndContinue},
			{EventTypeBCSM: camel.ODisconnect, LegID: camel.Leg2},
		}},
		forms{1: "30 17 a015 3006 800107 810101 300b 800109 810100 a203 800102"},
	},
	{&camel.EventReportBCSM{EventTypeBCSM: camel.ODisconnect, LegID: camel.Leg1}, forms{1: "30 08 800109 a303 810101"}},
	{
		&camel.EventReportBCSM{EventTypeBCSM: camel.OAnswer, MiscCallInfo: camel.MiscCallInfo{MessageType: camel.Notification}},
		forms{1: "30 08 800107 a403 800101"},
	},
	{grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 36000}), forms{2: "30 09 8007 a005 8003008ca0"}},
	{
		grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 70, ReleaseIfDurationExceeded: true}),
		forms{2: "30 09 8007 a005 800146 a100", 3: "30 0a 8008 a006 800146 8101ff"},
	},
	{
		grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 70, ReleaseIfDurationExceeded: true, AudibleIndicator: camel.AudibleIndicator{Tone: true}}),
		forms{
			2: "30 0c 800a a008 800146 a103 0101ff",
			3: "30 0d 800b a009 800146 8101ff 8301ff",
			4: "30 0f 800d a00b 800146 8101ff a303 0101ff",
		},
	},
	{
		grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 70, AudibleIndicator: camel.AudibleIndicator{BurstList: &camel.BurstList{
			WarningPeriod: 30,
			Bursts:        camel.Burst{NumberOfBursts: 2, BurstInterval: 2, NumberOfTonesInBurst: 3, ToneDuration: 2, ToneInterval: 2},
		}}}),
		forms{4: "30 10 800e a00c 800146 a307 a105 a103 800102"},
	},
	{
		&camel.ApplyChargingReport{TimeDurationChargingResult: camel.TimeDurationChargingResult{
			PartyToCharge: camel.Leg1, AChChargingAddress: leg1,
			TimeInformation: camel.TimeInformation{TimeIfNoTariffSwitch: new(camel.Deciseconds(0))},
		}},
		forms{2: "04 0c a00a a003810101 a103800100"},
	},
	{
		&camel.ApplyChargingReport{TimeDurationChargingResult: camel.TimeDurationChargingResult{
			PartyToCharge: camel.Leg1, AChChargingAddress: camel.AChChargingAddress{LegID: camel.Leg2},
			TimeInformation: camel.TimeInformation{TimeIfNoTariffSwitch: new(camel.Deciseconds(70))},
			LegInactive:     true, CallLegReleasedAtTcpExpiry: true,
		}},
		forms{4: "04 18 a016 a003810101 a103800146 820100 8300 a505 a203 810102"},
	},
	{
		&camel.FurnishChargingInformation{FCIBCCCAMELSequence1: camel.FCIBCCCAMELSequence1{
			FreeFormatData: bytes.Repeat([]byte{0xab}, 160), PartyToCharge: camel.Leg1, AppendFreeFormatData: camel.AppendData,
		}},
		forms{3: "04 81a9 a081a6 8081a0" + strings.Repeat("ab", 160) + "820101"},
	},
	{
		&camel.CallGap{
			GapCriteria:   camel.GapCriteria{BasicGapCriteria: &camel.BasicGapCriteria{GapOnService: &camel.GapOnService{ServiceKey: 5}}},
			GapIndicators: camel.GapIndicators{Duration: -2, GapInterval: 60000},
		},
		forms{3: "30 11 a005 a203 800105 a108 8001fe 810300ea60"},
	},
	{
		&camel.EstablishTemporaryConnection{
			AssistingSSPIPRoutingAddress:    tel.GenericNumber{CallingPartyNumber: tel.CallingPartyNumber{Number: number}},
			ServiceInteractionIndicatorsTwo: &camel.ServiceInteractionIndicatorsTwo{BothwayThroughConnectionInd: new(camel.BothwayPathRequired)},
		},
		forms{2: "30 0c 8005 0004104421 a703 820100", 3: "30 0c 8005 0004104421 a603 820100"},
	},
	{&camel.ConnectToResource{ResourceAddress: camel.ResourceAddress{None: true}}, forms{2: "30 02 8300"}},
	{
		&camel.PlayAnnouncement{InformationToSend: camel.InformationToSend{Tone: &camel.Tone{ToneID: 7}}, DisconnectFromIPAllowed: true},
		forms{2: "30 0a a005 a103 800107 810100"},
	},
	{&camel.SpecializedResourceReport{AllAnnouncementsComplete: true}, forms{2: "05 00", 4: "9f32 00"}},
	{&camel.Cancel{InvokeID: new(int8(0))}, forms{2: "80 01 00"}},
	{&camel.EntityReleased{BCSMFailure: &camel.BCSMFailure{LegID: 3}}, forms{4: "a1 05 a003 810103"}},
}

func TestExamples(t *testing.T) {
	for _, c := range examples {
		var want []byte
		for phase, started := tel.Phase1, false; phase <= tel.Phase4; phase++ {
			if text, ok := c.bytes[phase]; ok {
				want, started = testkit.Hex(t, text), true
			}
			if !started {
				continue
			}
			if got, err := camel.Encode(c.op, phase); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%v, phase %d: encoded %x, %v; want %x", c.op.Opcode(), phase, got, err, want)
			}
			got, deviations, err := camel.Decode(c.op.Opcode(), phase, want)
			if err != nil || deviations != nil || !reflect.DeepEqual(got, c.op) {
				t.Errorf("%v, phase %d: decoded %+v, %v, %v", c.op.Opcode(), phase, got, deviations, err)
			}
		}
	}
}

func TestZeroIsTheDefault(t *testing.T) {
	sent := &camel.ApplyCharging{}
	sent.AChBillingChargingCharacteristics.TimeDurationCharging = camel.TimeDurationCharging{
		MaxCallPeriodDuration: 70, AudibleIndicator: camel.AudibleIndicator{BurstList: &camel.BurstList{}},
	}
	b, err := camel.Encode(sent, tel.Phase4)
	if want := testkit.Hex(t, "30 0d 800b a009 800146 a304 a102 a100"); err != nil || !bytes.Equal(b, want) {
		t.Fatalf("got %x, %v", b, err)
	}
	want := grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 70, AudibleIndicator: camel.AudibleIndicator{BurstList: &camel.BurstList{
		WarningPeriod: 30,
		Bursts:        camel.Burst{NumberOfBursts: 1, BurstInterval: 2, NumberOfTonesInBurst: 3, ToneDuration: 2, ToneInterval: 2},
	}}})
	if got, _, err := camel.Decode(camel.OpApplyCharging, tel.Phase4, b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDiagnosticStartsInPhase3(t *testing.T) {
	op := &camel.ReleaseCall{AllCallSegments: &tel.Cause{Value: tel.UserBusy, Diagnostic: []byte{0x81}}}
	for phase, want := range (forms{2: "04 02 8091", 3: "04 03 809181"}) {
		if got, err := camel.Encode(op, phase); err != nil || !bytes.Equal(got, testkit.Hex(t, want)) {
			t.Errorf("phase %d: %x, %v", phase, got, err)
		}
	}
}

func checkFault(t *testing.T, err error, fault camel.Fault, path string) {
	t.Helper()
	if e, ok := errors.AsType[*camel.CodecError](err); !ok || e.Fault != fault || e.Path != path {
		t.Errorf("got %#v, want %v at %s", err, fault, path)
	}
}

func TestEncodeRefuses(t *testing.T) {
	const charging = "applyCharging.aChBillingChargingCharacteristics.timeDurationCharging."
	warning := func(a camel.AudibleIndicator) camel.Operation {
		return grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 1, AudibleIndicator: a})
	}
	for _, c := range []struct {
		op    camel.Operation
		phase tel.Phase
		fault camel.Fault
		path  string
	}{
		{&camel.CallGap{}, 2, camel.UnknownOperation, "callGap"},
		{&camel.Continue{}, 0, camel.UnknownOperation, "continue"},
		{&camel.Continue{}, 5, camel.UnknownOperation, "continue"},
		{grant(camel.TimeDurationCharging{MaxCallPeriodDuration: 864001}), 4, camel.OutOfRange, charging + "maxCallPeriodDuration"},
		{warning(camel.AudibleIndicator{BurstList: &camel.BurstList{}}), 3, camel.LaterPhase, charging + "audibleIndicator.burstList"},
		{warning(camel.AudibleIndicator{Tone: true}), 2, camel.LaterPhase, charging + "audibleIndicator.tone"},
		{&camel.EventReportBCSM{EventTypeBCSM: camel.OAbandon}, 1, camel.LaterPhase, "eventReportBCSM.eventTypeBCSM"},
		{&camel.EventReportBCSM{EventTypeBCSM: 11}, 4, camel.OutOfRange, "eventReportBCSM.eventTypeBCSM"},
		{&camel.Cancel{CallSegmentToCancel: &camel.CallSegmentToCancel{}}, 3, camel.LaterPhase, "cancel.callSegmentToCancel"},
		{&camel.Cancel{}, 4, camel.MissingField, "cancel"},
		{&camel.Cancel{AllRequests: true, InvokeID: new(int8(1))}, 4, camel.Mistyped, "cancel"},
		{&camel.MoveLeg{}, 4, camel.MissingField, "moveLeg.legIDToMove"},
		{&camel.Connect{}, 4, camel.OutOfRange, "connect.destinationRoutingAddress"},
		{
			&camel.Connect{DestinationRoutingAddress: []tel.CalledPartyNumber{{Number: tel.International("12x")}}},
			4, camel.OutOfRange, "connect.destinationRoutingAddress[0]",
		},
		{
			&camel.FurnishChargingInformation{FCIBCCCAMELSequence1: camel.FCIBCCCAMELSequence1{FreeFormatData: make([]byte, 41)}},
			2, camel.OutOfRange, "furnishChargingInformation.fCIBCCCAMELsequence1.freeFormatData",
		},
	} {
		b, err := camel.Append([]byte{1}, c.op, c.phase)
		checkFault(t, err, c.fault, c.path)
		if !bytes.Equal(b, []byte{1}) {
			t.Errorf("%s: buffer became %x", c.path, b)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	const destination = "a006 0404 04104421"
	for _, c := range []struct {
		code  camel.Opcode
		phase tel.Phase
		bytes string
		fault camel.Fault
		path  string
	}{
		{60, 4, "", camel.UnknownOperation, "60"},
		{-1, 4, "", camel.UnknownOperation, "-1"},
		{camel.OpPlayTone, 3, "3000", camel.UnknownOperation, "playTone"},
		{camel.OpContinue, 4, "3000", camel.Mistyped, "continue"},
		{camel.OpConnect, 4, "", camel.Mistyped, "connect"},
		{camel.OpConnect, 4, "0400", camel.Mistyped, "connect"},
		{camel.OpConnect, 4, "3009" + destination, camel.Mistyped, "connect"},
		{camel.OpConnect, 4, "3008" + destination + "00", camel.Mistyped, "connect"},
		{camel.OpConnect, 4, "3010" + destination + destination, camel.Mistyped, "connect.destinationRoutingAddress"},
		{camel.OpConnect, 4, "3000", camel.MissingField, "connect.destinationRoutingAddress"},
		{camel.OpConnect, 4, "3002 a000", camel.OutOfRange, "connect.destinationRoutingAddress"},
		{camel.OpConnect, 4, "3019 a017 0415 0410" + strings.Repeat("11", 19), camel.OutOfRange, "connect.destinationRoutingAddress[0]"},
		{camel.OpConnect, 3, "300d" + destination + "b503 800103", camel.LaterPhase, "connect.legToBeConnected"},
		{camel.OpConnect, 4, "3016" + destination + "aa0c 300a 020101 0a0101 a1020500", camel.CriticalExtension, "connect.extensions[0]"},
		{camel.OpCancel, 4, "8300", camel.Mistyped, "cancel"},
		{camel.OpCancel, 3, "a200", camel.LaterPhase, "cancel.callSegmentToCancel"},
		{camel.OpSpecializedResourceReport, 3, "9f3200", camel.LaterPhase, "specializedResourceReport.allAnnouncementsComplete"},
		{camel.OpSpecializedResourceReport, 4, "0500", camel.Mistyped, "specializedResourceReport"},
		{camel.OpResetTimer, 4, "3003 8101ff", camel.OutOfRange, "resetTimer.timervalue"},
		{camel.OpResetTimer, 4, "300b 8109 010000000000000001", camel.OutOfRange, "resetTimer.timervalue"},
		{camel.OpMoveLeg, 4, "3005 a003 800100", camel.OutOfRange, "moveLeg.legIDToMove"},
		{camel.OpMoveLeg, 4, "3003 800101", camel.Mistyped, "moveLeg.legIDToMove"},
		{camel.OpRequestReportBCSMEvent, 3, "3012 a010 3006 800107 810100 3006 800108 810100", camel.LaterPhase, "requestReportBCSMEvent.bcsmEvents[1].eventTypeBCSM"},
		{camel.OpRequestReportBCSMEvent, 4, "300a a008 3006 800107 810103", camel.OutOfRange, "requestReportBCSMEvent.bcsmEvents[0].monitorMode"},
		{camel.OpApplyCharging, 4, "3004 8002 a005", camel.Mistyped, "applyCharging.aChBillingChargingCharacteristics"},
		{camel.OpApplyCharging, 2, "300a 8008 a006 800146 8101ff", camel.Mistyped, "applyCharging.aChBillingChargingCharacteristics.timeDurationCharging.releaseIfdurationExceeded"},
	} {
		op, _, err := camel.Decode(c.code, c.phase, testkit.Hex(t, c.bytes))
		checkFault(t, err, c.fault, c.path)
		if op != nil {
			t.Errorf("%s: got an operation too", c.path)
		}
	}
}

// Each case decodes to the same value as its plain form does in phase 4.
func TestDecodeTolerates(t *testing.T) {
	const destination = "a006 0404 04104421"
	for _, c := range []struct {
		code         camel.Opcode
		phase        tel.Phase
		bytes, plain string
		kind         camel.DeviationKind
		path         string
	}{
		{camel.OpConnect, 4, "3080 bf00 80 2480 04020410 048102 4421 0000 0000 0000", "3008" + destination, 0, ""},
		{camel.OpApplyCharging, 4, "300f a080 0403 a08080 0404 01460000 0000", "3007 8005 a003 800146", 0, ""},
		{camel.OpApplyCharging, 4, "3014 800d a00b 800146 810100 a303010100 a203800101", "3007 8005 a003 800146", 0, ""},
		{camel.OpMoveLeg, 4, "3011 a003800103 a20a 3008 020101 8103 0101ff", "3011 a003800103 a20a 3008 020101 a103 0101ff", 0, ""},
		{camel.OpInitialDP, 4, "300a 800100 bf3404 a402 ffff", "300a 800100 bf3404 8402 ffff", 0, ""},
		{camel.OpConnect, 1, "300c" + destination + "9f6301ff", "3008" + destination, camel.UnknownField, "connect"},
		{camel.OpConnect, 4, "300b 9c010a" + destination, "300b" + destination + "9c010a", camel.OutOfOrder, "connect.destinationRoutingAddress"},
		{camel.OpMoveLeg, 4, "3005 a003 810103", "3005 a003 800103", camel.WrongSide, "moveLeg.legIDToMove"},
		{camel.OpResetTimer, 4, "3004 81020005", "3003 810105", camel.BadEncoding, "resetTimer.timervalue"},
		{camel.OpReleaseCall, 2, "0403 809181", "0403 809181", camel.Oversize, "releaseCall.allCallSegments"},
		{camel.OpInitialDP, 2, "3008 800100 bf3402 8900", "3008 800100 bf3402 8900", camel.EarlyField, "initialDP.locationInformation.sai-Present"},
	} {
		want, _, err := camel.Decode(c.code, tel.Phase4, testkit.Hex(t, c.plain))
		if err != nil {
			t.Fatalf("%s: %v", c.plain, err)
		}
		got, deviations, err := camel.Decode(c.code, c.phase, testkit.Hex(t, c.bytes))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", c.bytes, got, err)
		}
		if len(deviations) != min(int(c.kind), 1) || c.kind != 0 && (deviations[0].Kind != c.kind || deviations[0].Path != c.path) {
			t.Errorf("%s: deviations %#v", c.bytes, deviations)
		}
	}
}

func TestNumberOneOctetTooLongIsKept(t *testing.T) {
	op, deviations, err := camel.Decode(camel.OpInitialDP, tel.Phase2, testkit.Hex(t, "3010 800100 8c0b 0410 214365870921436587"))
	if err != nil || op.(*camel.InitialDP).OriginalCalledPartyID.Digits != "123456789012345678" {
		t.Fatalf("got %+v, %v", op, err)
	}
	if len(deviations) != 1 || deviations[0].String() != "initialDP.originalCalledPartyID: size 11 is outside 2..10" {
		t.Errorf("deviations %v", deviations)
	}
}

func TestUndefinedEventIsKept(t *testing.T) {
	op, deviations, err := camel.Decode(camel.OpEventReportBCSM, tel.Phase4, testkit.Hex(t, "3003 800163"))
	if err != nil || op.(*camel.EventReportBCSM).EventTypeBCSM != 99 || len(deviations) != 1 || deviations[0].Kind != camel.UnknownValue {
		t.Errorf("got %+v, %v, %v", op, deviations, err)
	}
}

func TestTimes(t *testing.T) {
	for _, text := range []string{"02622102709483", "026231027094830a", "0262200370948300", "0262210242948300", "026221027a948300", "02622102709483a0"} {
		if err := new(camel.TimeAndTimezone).UnmarshalBinary(testkit.Hex(t, text)); err == nil {
			t.Errorf("%s passed", text)
		}
	}
	odd := camel.TimeAndTimezone{Time: time.Date(2026, 12, 20, 7, 49, 38, 0, time.FixedZone("", 600))}
	if got, err := odd.AppendBinary(nil); err != nil || !bytes.Equal(got, testkit.Hex(t, "0262210270938300")) {
		t.Errorf("a zone of ten minutes gave %x, %v", got, err)
	}
	if got := camel.Minutes(1).Duration() + camel.Seconds(2).Duration() + camel.Deciseconds(3).Duration() + camel.Milliseconds(4).Duration(); got.String() != "1m2.304s" {
		t.Errorf("units add up to %v", got)
	}
}
