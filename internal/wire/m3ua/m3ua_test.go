package m3ua

import (
	"bytes"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

var somewhere = []PointCodeRange{{Mask: 3, PointCode: 185}}

// The octets are worked out from the figures of RFC 4666 clause 3.
var examples = []struct {
	value Message
	hex   string
}{
	{
		Message{Type: DATA, NetworkAppearance: new(uint32(0)), RoutingContexts: []uint32{1}, CorrelationID: new(uint32(9)),
			Data: ProtocolData{OPC: 185, DPC: 2, SI: SCCP, NI: 2, MP: 1, SLS: 5, Payload: []byte{0xaa}}},
		"01000101 00000034 02000008 00000000 00060008 00000001 02100011 000000b9 00000002 03020105 aa000000 00130008 00000009",
	},
	{
		Message{Type: ERR, ErrorCode: InvalidRoutingContext, RoutingContexts: []uint32{9}, Diagnostic: []byte{1, 0}},
		"01000000 00000020 000c0008 00000019 00060008 00000009 00070006 01000000",
	},
	{Message{Type: NTFY, Status: AlternateASPActive, ASPIdentifier: new(uint32(4))}, "01000001 00000018 000d0008 00020002 00110008 00000004"},
	{Message{Type: DUNA, Affected: somewhere}, "01000201 00000010 00120008 030000b9"},
	{Message{Type: DAVA, Affected: somewhere, Info: "up"}, "01000202 00000018 00120008 030000b9 00040006 75700000"},
	{Message{Type: DAUD, Affected: somewhere}, "01000203 00000010 00120008 030000b9"},
	{
		Message{Type: SCON, Affected: somewhere, ConcernedDestination: new(uint32(2)), CongestionLevel: new(uint32(3))},
		"01000204 00000020 00120008 030000b9 02060008 00000002 02050008 00000003",
	},
	{Message{Type: DUPU, Affected: somewhere, UserCause: UserCause{UnequippedRemoteUser, SCCP}}, "01000205 00000018 00120008 030000b9 02040008 00010003"},
	{Message{Type: DRST, Affected: somewhere}, "01000206 00000010 00120008 030000b9"},
	{Message{Type: ASPUP, ASPIdentifier: new(uint32(1))}, "01000301 00000010 00110008 00000001"},
	{Message{Type: ASPDN}, "01000302 00000008"},
	{Message{Type: BEAT, HeartbeatData: []byte{7}}, "01000303 00000010 00090005 07000000"},
	{Message{Type: ASPUPAck}, "01000304 00000008"},
	{Message{Type: ASPDNAck}, "01000305 00000008"},
	{Message{Type: BEATAck}, "01000306 00000008"},
	{Message{Type: ASPAC, TrafficMode: Loadshare, RoutingContexts: []uint32{1, 2}}, "01000401 0000001c 000b0008 00000002 0006000c 00000001 00000002"},
	{Message{Type: ASPIA}, "01000402 00000008"},
	{Message{Type: ASPACAck, TrafficMode: Override}, "01000403 00000010 000b0008 00000001"},
	{Message{Type: ASPIAAck}, "01000404 00000008"},
	{
		Message{Type: REGREQ, RoutingKeys: []RoutingKey{{LocalID: 6, Groups: []KeyGroup{{PointCodeRange{0, 2}, []ServiceIndicator{3, 5}, somewhere}}}}},
		"01000901 0000002c 02070024 020a0008 00000006 020b0008 00000002 020c0006 03050000 020e0008 030000b9",
	},
	{
		Message{Type: REGRSP, RegistrationResults: []Result{{LocalID: 6, Status: 4, RoutingContext: 1}}},
		"01000902 00000024 0208001c 020a0008 00000006 02120008 00000004 00060008 00000001",
	},
	{Message{Type: DEREGREQ, RoutingContexts: []uint32{1}}, "01000903 00000010 00060008 00000001"},
	{
		Message{Type: DEREGRSP, DeregistrationResults: []Result{{Status: 2, RoutingContext: 1}}},
		"01000904 0000001c 02090014 00060008 00000001 02130008 00000002",
	},
}

func TestEveryMessageBesideItsOctets(t *testing.T) {
	missing := maps.Clone(layouts)
	for _, e := range examples {
		delete(missing, e.value.Type)
		want := testkit.Hex(t, e.hex)
		if got, err := e.value.Append([]byte{0xff}); err != nil || !bytes.Equal(got[1:], want) {
			t.Errorf("%v encodes as %x (%v), want %x", e.value.Type, got[1:], err, want)
		}
		if got, err := Decode(want); err != nil || !reflect.DeepEqual(got, e.value) {
			t.Errorf("%x decodes as %+v (%v), want %+v", want, got, err, e.value)
		}
	}
	if len(missing) > 0 {
		t.Errorf("no example of %v", slices.Collect(maps.Keys(missing)))
	}
}

func TestHarmlessDeviationsAreAccepted(t *testing.T) {
	for name, hex := range map[string]string{
		"padding outside the length": "01000303 0000000d 00090005 07000000",
		"no final padding":           "01000303 0000000d 00090005 07",
		"unknown parameter":          "01000303 00000018 7f000005 01000000 00090005 07000000",
	} {
		if m, err := Decode(testkit.Hex(t, hex)); err != nil || !bytes.Equal(m.HeartbeatData, []byte{7}) {
			t.Errorf("%s: %+v, %v", name, m, err)
		}
	}
}

func TestFaultsHaveTheirErrorCodes(t *testing.T) {
	for hex, want := range map[string]ErrorCode{
		"010003":                                       ProtocolError,
		"02000301 00000008":                            InvalidVersion,
		"01000301 00000004":                            ProtocolError,
		"01000301 00000010":                            ProtocolError,
		"01000301 00000008 00000000":                   ProtocolError,
		"01000701 00000008":                            UnsupportedMessageClass,
		"01000309 00000008":                            UnsupportedMessageType,
		"01000101 00000008":                            MissingParameter,
		"01000101 00000010 02100008 00000001":          ParameterFieldError,
		"01000301 0000000c 00110000":                   ParameterFieldError,
		"01000301 0000000c 00110008":                   ParameterFieldError,
		"01000201 0000000c 00120004":                   ParameterFieldError,
		"01000901 00000014 0207000c 020c0005 03000000": MissingParameter,
	} {
		_, err := Decode(testkit.Hex(t, hex))
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Code != want {
			t.Errorf("%s: %v, want %v", hex, err, want)
		}
	}
}

func TestUnsoundValuesAreNotEncoded(t *testing.T) {
	for _, m := range []Message{{Type: 0x0707}, {Type: DUNA}, {Type: BEAT, HeartbeatData: make([]byte, MaxLength)}} {
		if b, err := m.Append([]byte{1}); err == nil || len(b) != 1 {
			t.Errorf("%v: %d octets, %v", m.Type, len(b), err)
		}
	}
}

func TestOnlyDataLeavesStreamZero(t *testing.T) {
	data, beat := testkit.Hex(t, examples[0].hex), testkit.Hex(t, "01000303 00000008")
	got := []uint16{Stream(beat, 17), Stream(data, 17), Stream(data, 3), Stream(data, 2), Stream(data, 1), Stream(data[:9], 17)}
	if want := []uint16{0, 6, 2, 1, 0, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func survivesEncoding(t rapid.TB, m Message) {
	b, err := m.Append(nil)
	if err != nil {
		t.Fatal(err)
	}
	if again, err := Decode(b); err != nil || !reflect.DeepEqual(again, m) {
		t.Fatalf("%+v came back as %+v (%v)", m, again, err)
	}
}

func TestVectors(t *testing.T) {
	count := 0
	for _, v := range testkit.Vectors(t, "sccp_m3ua_messages.tsv") {
		if strings.HasPrefix(v.Kind, "SCCP") {
			continue
		}
		m, err := Decode(v.Bytes)
		if name := "(" + strings.ReplaceAll(m.Type.String(), " ", "_") + ")"; err != nil || !strings.Contains(v.Kind, name) {
			t.Fatalf("%s: %v, %v", v.Kind, m.Type, err)
		}
		survivesEncoding(t, m)
		count++
	}
	if count == 0 {
		t.Error("no vectors")
	}
}

func drawMessage(t *rapid.T) Message {
	word := rapid.Uint32()
	octets := rapid.SliceOfN(rapid.Byte(), 1, 300)
	oneRange := rapid.Map(word, rangeOf)
	ranges := rapid.SliceOfN(oneRange, 1, 4)
	group := rapid.Custom(func(t *rapid.T) KeyGroup {
		return KeyGroup{oneRange.Draw(t, "dpc"), rapid.SliceOfN(rapid.Make[ServiceIndicator](), 1, 5).Draw(t, "si"), ranges.Draw(t, "opc")}
	})
	m := Message{Type: rapid.SampledFrom(slices.Sorted(maps.Keys(layouts))).Draw(t, "type")}
	fill := map[tag]func(){
		tagInfo:                 func() { m.Info = rapid.String().Draw(t, "info") },
		tagRoutingContext:       func() { m.RoutingContexts = rapid.SliceOfN(word, 1, 4).Draw(t, "contexts") },
		tagDiagnostic:           func() { m.Diagnostic = octets.Draw(t, "diagnostic") },
		tagHeartbeatData:        func() { m.HeartbeatData = octets.Draw(t, "heartbeat") },
		tagTrafficMode:          func() { m.TrafficMode = TrafficMode(word.Draw(t, "mode")) },
		tagErrorCode:            func() { m.ErrorCode = ErrorCode(word.Draw(t, "code")) },
		tagStatus:               func() { m.Status = Status(word.Draw(t, "status")) },
		tagASPIdentifier:        func() { m.ASPIdentifier = new(word.Draw(t, "asp")) },
		tagAffected:             func() { m.Affected = ranges.Draw(t, "affected") },
		tagCorrelationID:        func() { m.CorrelationID = new(word.Draw(t, "correlation")) },
		tagNetworkAppearance:    func() { m.NetworkAppearance = new(word.Draw(t, "appearance")) },
		tagUserCause:            func() { m.UserCause = rapid.Make[UserCause]().Draw(t, "user") },
		tagCongestion:           func() { m.CongestionLevel = new(word.Draw(t, "level") & 3) },
		tagConcernedDestination: func() { m.ConcernedDestination = new(oneRange.Draw(t, "concerned").PointCode) },
		tagProtocolData: func() {
			m.Data = rapid.Make[ProtocolData]().Draw(t, "label")
			m.Data.Payload = octets.Draw(t, "payload")
		},
		tagRoutingKey: func() {
			key := rapid.Make[RoutingKey]().Draw(t, "key")
			key.Groups = rapid.SliceOfN(group, 1, 3).Draw(t, "groups")
			m.RoutingKeys = []RoutingKey{key, key}
		},
		tagRegistrationResult:   func() { m.RegistrationResults = rapid.SliceOfN(rapid.Make[Result](), 1, 3).Draw(t, "results") },
		tagDeregistrationResult: func() { m.DeregistrationResults = []Result{{0, word.Draw(t, "status"), word.Draw(t, "context")}} },
	}
	l := layouts[m.Type]
	for _, tag := range l.tags {
		if slices.Contains(l.mandatory, tag) || rapid.Bool().Draw(t, "present") {
			fill[tag]()
		}
	}
	return m
}

func TestRoundTrip(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) { survivesEncoding(t, drawMessage(t)) })
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(testkit.Hex(f, e.hex))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		Stream(b, 17)
		m, err := Decode(b)
		if err == nil {
			survivesEncoding(t, m)
		} else if _, ok := errors.AsType[*Error](err); !ok {
			t.Errorf("%v has no error code", err)
		}
	})
}
