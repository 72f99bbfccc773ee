package gsmmap

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func encode(t testing.TB, v Value) []byte {
	t.Helper()
	b, err := Encode(v)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// The octets are worked out from the ASN.1 of TS 29.002 17.7.
var samples = []struct {
	op    Opcode
	value Value
	hex   string
}{
	{OpSendRoutingInfo, &SendRoutingInfoArg{
		MSISDN: Address("4917"), GMSCAddress: Address("491"), CallReferenceNumber: []byte{7},
		CamelInfo: &CamelInfo{SupportedCamelPhases: AllPhases(), SuppressTCSI: true}, AlertingPattern: new(AlertingPattern(5)),
	}, "301b 8003919471 830100 86039194f1 870107 ab06 030204f0 0500 8e0105"},
	{OpSendRoutingInfo, &SendRoutingInfoArgV2{MSISDN: Address("4917"), NumberOfForwarding: 2}, "3008 8003919471 820102"},
	{OpSendRoutingInfo, &SendRoutingInfoRes{
		IMSI: "001011", ExtendedRoutingInfo: &ExtendedRoutingInfo{RoutingInfo: &RoutingInfo{RoamingNumber: new(Address("4917"))}},
	}, "a30a 8903000111 0403919471"},
	{OpSendRoutingInfo, &SendRoutingInfoResV2{
		IMSI: "001011", RoutingInfo: RoutingInfo{ForwardingData: NewForwardingData(tel.International("4917"), tel.RedirectedUnconditional, false)},
	}, "300f 0403000111 3008 8503919471 86014c"},
	{OpUpdateLocation, &UpdateLocationArg{
		IMSI: "001011", MSCNumber: Address("49"), VLRNumber: Address("48"),
		VLRCapability: &VLRCapability{SupportedCamelPhases: AllPhases(), OfferedCamel4CSIs: OffersOCSI | OffersVTCSI},
	}, "3017 0403000111 81029194 04029184 a608 800204f0 860201a0"},
	{OpUpdateLocation, &UpdateLocationRes{HLRNumber: Address("49")}, "3004 04029194"},
	{OpCancelLocation, &CancelLocationArg{
		Identity: Identity{IMSIWithLMSI: &IMSIWithLMSI{"001011", []byte{1, 2, 3, 4}}}, CancellationType: new(SubscriptionWithdraw),
	}, "a310 300b 0403000111 040401020304 0a0101"},
	{OpPurgeMS, &PurgeMSArg{IMSI: "001011", VLRNumber: new(Address("49"))}, "a309 0403000111 80029194"},
	{OpPurgeMS, &EmptyRes{}, "3000"},
	{OpProvideRoamingNumber, &ProvideRoamingNumberArg{IMSI: "001011", MSCNumber: Address("49"), SuppressVTCSI: true}, "300b 8003000111 81029194 9300"},
	{OpProvideRoamingNumber, &ProvideRoamingNumberRes{RoamingNumber: Address("49")}, "3004 04029194"},
	{OpInsertSubscriberData, &InsertSubscriberDataArg{Camel: &VlrCamelSubscriptionInfo{
		VTCSI: &CSI{TDPData: []TDPData{{TBusy, 9, Address("49"), ReleaseCall}}, Phase: 3},
	}}, "3018 ad16 a714 300f 300d 0a010d 020109 80029194 810101 800103"},
	{OpDeleteSubscriberData, &DeleteSubscriberDataArg{IMSI: "001011", SpecificCSIWithdraw: WithdrawVTCSI}, "3009 8003000111 8f020008"},
	{OpProvideSubscriberInfo, &ProvideSubscriberInfoArg{IMSI: "001011", RequestedInfo: RequestedInfo{IMEI: true, MSClassmark: true}}, "300b 8003000111 a204 8600 8500"},
	{OpAnyTimeInterrogation, &AnyTimeInterrogationArg{
		SubscriberIdentity{MSISDN: new(Address("49"))}, RequestedInfo{SubscriberState: true}, Address("48"),
	}, "300e a004 81029194 a102 8100 83029184"},
	{OpProcessUnstructuredSSRequest, &ProcessUnstructuredSSRequestArg{DCS: 0x0f, String: []byte("1"), MSISDN: new(Address("49"))}, "300a 04010f 040131 80029194"},
	{OpUnstructuredSSRequest, &UnstructuredSSRequestArg{String: []byte("1"), AlertingPattern: new(AlertingPattern(5))}, "3009 040100 040131 040105"},
	{OpUnstructuredSSRequest, &USSDRes{0x48, []byte{4, 0x11}}, "3007 040148 04020411"},
	{OpUnstructuredSSRequest, &NoRes{}, ""},
	{OpUnstructuredSSNotify, &NoRes{}, ""},
	{OpRegisterSS, &RegisterSSArg{CFNRy, &BasicServiceCode{Teleservice: []byte{0x11}}, new(Address("49")), []byte{0xa0}, 20}, "3010 04012a 830111 84029194 8601a0 850114"},
	{OpRegisterSS, &SSInfoRes{Forwarding: &ForwardingInfo{new(CFNRy), []ForwardingFeature{{nil, []byte{7}, new(Address("49")), 20}}}}, "a011 04012a 300c 300a 840107 85029194 870114"},
	{OpEraseSS, &EraseSSArg{SSCode: AllForwardingSS}, "3003 040120"},
	{OpEraseSS, &NoRes{}, ""},
	{OpActivateSS, &SSInfoRes{SSData: []byte{4, 1, 0x41}}, "a303 040141"},
	{OpInterrogateSS, &InterrogateSSRes{SSStatus: []byte{4}}, "800104"},
	{OpInterrogateSS, &InterrogateSSRes{BasicServices: []BasicServiceCode{{Teleservice: []byte{0x10}}}}, "a203 830110"},
	{OpInterrogateSS, &InterrogateSSRes{Generic: []byte{4, 1, 5}}, "a403 040105"},
	{OpMOForwardSM, &MOForwardSMArg{
		DA: SMRPDA{ServiceCentre: new(Address("48"))}, OA: SMRPOA{MSISDN: new(Address("49"))}, TPDU: []byte{1}, IMSI: "001011",
	}, "3010 84029184 82029194 040101 0403000111"},
	{OpMTForwardSM, &MTForwardSMArg{DA: SMRPDA{None: true}, OA: SMRPOA{None: true}, TPDU: []byte{4}, MoreMessagesToSend: true}, "3009 8500 8500 040104 0500"},
	{OpMTForwardSM, &ForwardSMRes{TPDU: []byte{0, 0}}, "3004 04020000"},
	{OpSendRoutingInfoForSM, &RoutingInfoForSMArg{MSISDN: Address("49"), ServiceCentre: Address("48")}, "300b 80029194 810100 82029184"},
	{OpSendRoutingInfoForSM, &RoutingInfoForSMRes{"001011", LocationInfoWithLMSI{NetworkNode: Address("49")}}, "300b 0403000111 a004 81029194"},
	{OpReportSMDeliveryStatus, &ReportSMDeliveryStatusArg{Address("49"), Address("48"), OutcomeAbsentSubscriber, new(SMPurged)}, "300e 04029194 04029184 0a0101 800104"},
	{OpAlertServiceCentre, &AlertServiceCentreArg{Address("49"), Address("48"), "001011"}, "300d 04029194 04029184 0403000111"},
	{OpReadyForSM, &ReadyForSMArg{"001011", MemoryAvailable}, "3008 8003000111 0a0101"},
}

func decodeLike(op Opcode, like Value, b []byte) (Value, error) {
	v, report := ReadResult(op, b)
	if arg, ok := like.(Argument); ok {
		_, context := arg.Operation()
		v, report = ReadArgument(op, context, b)
	}
	switch {
	case report.Fault != nil:
		return nil, report.Fault
	case v == nil:
		return nil, errUnknown
	}
	return v, nil
}

var errUnknown = errors.New("unknown operation")

func TestValuesBesideTheirOctets(t *testing.T) {
	for _, s := range samples {
		want := testkit.Hex(t, s.hex)
		if got := encode(t, s.value); !bytes.Equal(got, want) {
			t.Errorf("%T is %x, want %x", s.value, got, want)
		}
		if got, err := decodeLike(s.op, s.value, want); err != nil || !reflect.DeepEqual(got, s.value) {
			t.Errorf("%x is %+v, %v; want %+v", want, got, err, s.value)
		}
	}
}

func TestOtherStacksVectors(t *testing.T) {
	vectors := testkit.Vectors(t, "map_arguments.tsv")
	if len(vectors) == 0 {
		t.Fatal("no vectors")
	}
	for _, v := range vectors {
		var like Value = &SendRoutingInfoRes{}
		if strings.Contains(v.Kind, "Request") {
			like = &SendRoutingInfoArgV2{}
		}
		got, err := decodeLike(OpSendRoutingInfo, like, v.Bytes)
		if err != nil {
			t.Errorf("%s: %v", v.Kind, err)
		} else if again := encode(t, got); !bytes.Equal(again, v.Bytes) {
			t.Errorf("%s comes back as %x, want %x", v.Kind, again, v.Bytes)
		}
	}
}

func TestFieldsThatAreNotDeclaredAreSkipped(t *testing.T) {
	// With an LMSI, an extension container, and a later release's pagingArea.
	got, err := decodeLike(OpUpdateLocation, &UpdateLocationArg{}, testkit.Hex(t, "301b 0403000111 81029194 04029184 8a0401020304 3000 ae04 81020001"))
	if want := (&UpdateLocationArg{IMSI: "001011", MSCNumber: Address("49"), VLRNumber: Address("48")}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	if _, err := decodeLike(OpUpdateLocation, &UpdateLocationArg{}, testkit.Hex(t, "3005 0403000111")); err == nil || !strings.Contains(err.Error(), "msc-Number") {
		t.Errorf("without an MSC number: %v", err)
	}
	for _, op := range []Opcode{99, OpPurgeMS} {
		if _, err := decodeLike(op, &UpdateLocationArg{}, testkit.Hex(t, "a305 0403000111")); !errors.Is(err, errUnknown) {
			t.Errorf("%v: %v", op, err)
		}
	}
}

func TestErrorParameters(t *testing.T) {
	for hex, e := range map[string]*Error{
		"3003 800103":            {Code: AbsentSubscriber, Absence: new(PurgedMS)},
		"3003 0a0101":            {Code: CUGReject, CUGCause: new(SubscriberNotMemberOfCUG)},
		"3003 020101":            {Code: AbsentSubscriberSM, AbsenceSM: new(SMIMSIDetached)},
		"3008 0a0101 040300d000": {Code: SMDeliveryFailure, Delivery: &SMDeliveryFailureCause{Cause: EquipmentProtocolError, Diagnostic: []byte{0, 0xd0, 0}}},
		"":                       {Code: AbsentSubscriber},
	} {
		b := testkit.Hex(t, hex)
		if got, _ := ReadError(e.Code, b); !bytes.Equal(e.Parameter(), b) || !reflect.DeepEqual(got, e) {
			t.Errorf("%v is %x, and %x is %v", e, e.Parameter(), b, got)
		}
	}
}

func TestReferences(t *testing.T) {
	r := References{Destination: IMSIReference("001011"), Origination: new(Address("49"))}
	want := testkit.Hex(t, "2817 0607 04000001010101 a00c a00a 800496000111 81029194")
	if got, err := r.UserInformation(); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %x, %v", got, err)
	}
	got, ok := ReferencesIn(want)
	if imsi, _ := got.IMSI(); !ok || !reflect.DeepEqual(got, r) || imsi != "001011" {
		t.Errorf("got %+v, %v", got, ok)
	}
}

// FuzzDecode also converts what it decodes, since that indexes into lists and strings.
func FuzzDecode(f *testing.F) {
	for _, s := range samples {
		f.Add(uint8(s.op), testkit.Hex(f, s.hex))
	}
	for _, part := range Download(fullSubscriber()) {
		f.Add(uint8(OpInsertSubscriberData), encode(f, part))
	}
	f.Add(uint8(OpSendRoutingInfo), encode(f, camelResult(NewGmscCamelSubscriptionInfo(fullSubscriber()))))
	f.Fuzz(func(t *testing.T, code uint8, b []byte) {
		e, _ := ReadError(ErrorCode(code), b)
		_ = e.Error()
		ReferencesIn(b)
		for _, s := range samples {
			v, err := decodeLike(Opcode(code), s.value, b)
			if err != nil {
				continue
			}
			use(v)
			first, err := Encode(v)
			if err != nil {
				continue // decoding is the more lenient
			}
			again, err := decodeLike(Opcode(code), s.value, first)
			if err != nil || !bytes.Equal(encode(t, again), first) {
				t.Fatalf("%x does not come back: %v", first, err)
			}
			if _, err := Join(v, again); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func use(v Value) {
	switch v := v.(type) {
	case *InsertSubscriberDataArg:
		new(Profile).Insert(v)
	case *DeleteSubscriberDataArg:
		new(Profile).Delete(v)
	case *SendRoutingInfoArg:
		v.NetworkSignalInfo.BasicService()
	case *SubscriberInfoRes:
		v.SubscriberInfo.ApplyTo(&tel.Subscriber{})
	case *SendRoutingInfoRes:
		if e := v.ExtendedRoutingInfo; e != nil && e.CamelRoutingInfo != nil {
			e.CamelRoutingInfo.Subscription.ApplyTo(&tel.Subscriber{})
			e.CamelRoutingInfo.ForwardingData.Destination()
		}
	}
}
