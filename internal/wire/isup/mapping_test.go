package isup

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func body(t *testing.T, hex string) Message {
	t.Helper()
	m, err := DecodeBody(testkit.Hex(t, hex))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// encodes returns a check that what a constructor gave has these bytes.
func encodes(t *testing.T, hex string) func(Message, error) {
	return func(m Message, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := m.AppendBody(nil); err != nil || !bytes.Equal(got, testkit.Hex(t, hex)) {
			t.Errorf("got %x, %v\nwant %s", got, err, hex)
		}
	}
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

const fullIAM = `01 00 a000 0a 00 02 06 04 0410 9421
	0a04 0417 9443   c005 06 0410 9465   3f04 0413 9487   2804 0410 9409   0b04 0414 9411   1302 1332
	1d03 8090a3   1a04 1234 0001   0801 03   6e01 82   7201 81   6503 20 2103   6602 abcd   3d01 0f
	0304 7d02 9181   f401 aa
	3910 c0c0 3fc0 6ec0 72c0 65c0 66c0 3dc0 f490   00`

func TestIAMCarriesEveryField(t *testing.T) {
	for hex, d := range map[string]tel.CallData{
		"01 00 2000 00 03 02 00 04 0410 21f3": {Called: tel.CalledPartyNumber{Number: tel.International("123"), EndOfPulsing: true}},
		"01 00 2000 0c 02 02 05 03 0410 21 1d02 8890 1a04 00000007 0801 02 00": {
			Called: tel.CalledPartyNumber{Number: tel.International("12")}, Category: tel.CategoryData,
			Bearer: []byte{0x88, 0x90}, CUG: &tel.CUG{Interlock: tel.CUGInterlock{3: 7}, OutgoingAccess: true},
		},
		fullIAM: {
			Called:   tel.CalledPartyNumber{Number: tel.International("4912")},
			Calling:  &tel.CallingPartyNumber{Number: tel.International("4934"), Presentation: tel.PresentationRestricted, Screening: tel.NetworkProvided},
			Category: tel.CategoryOrdinary,
			GenericNumbers: []tel.GenericNumber{{
				Qualifier: tel.AdditionalCallingPartyNumber, CallingPartyNumber: tel.CallingPartyNumber{Number: tel.International("4956")},
			}},
			LocationNumber: &tel.LocationNumber{Number: tel.International("4978"), Screening: tel.NetworkProvided},
			OriginalCalled: &tel.RedirectingNumber{Number: tel.International("4990")},
			Redirecting:    &tel.RedirectingNumber{Number: tel.International("4911"), Presentation: tel.PresentationRestricted},
			Redirection: &tel.RedirectionInformation{
				Indicator: tel.CallDiverted, OriginalReason: tel.RedirectedBusy, Counter: 2, Reason: tel.RedirectedUnconditional,
			},
			Bearer:        []byte{0x80, 0x90, 0xa3},
			HighLayer:     []byte{0x91, 0x81},
			CUG:           &tel.CUG{Interlock: tel.CUGInterlock{0x12, 0x34, 0, 1}},
			Treatment:     tel.Treatment{Diversion: tel.Reject, Conference: tel.Accept},
			CorrelationID: &tel.GenericDigits{Digits: "123"},
			SCFID:         []byte{0xab, 0xcd},
			HopCounter:    15,
			Transit:       []tel.TransitParameter{{Code: 0xf4, Value: []byte{0xaa}, Instructions: []byte{0x90}}},
		},
	} {
		encodes(t, hex)(NewIAM(d))
		got, err := body(t, hex).CallData()
		expect(t, "error", err, nil)
		expect(t, hex, got, d)
	}
}

// An international call by satellite, with a continuity check, a call reference, a
// subaddress, two high layers, a propagation delay and a calling number too short to read.
const transitIAM = `01 15 2303 0a 00 02 05 03 0410 21
	0105 0000010100   0a01 04   0801 84   030c 71028050 7d029184 7d029181   3102 0064   3903 31 50 80   00`

func TestIAMIsPassedOn(t *testing.T) {
	d, err := body(t, transitIAM).CallData()
	expect(t, "error", err, nil)
	expect(t, "preferred high layer", d.HighLayer, []byte{0x91, 0x81})
	const head, tail = "01 11 2101 0a 00 02 05 03 0410 21 0801 80", "3102 0064 3903 31 50 80 00"
	encodes(t, head+"030c 71028050 7d029184 7d029181"+tail)(NewIAM(d))
	d.HighLayer = []byte{0x91, 0xa1}
	encodes(t, head+"0308 71028050 7d0291a1"+tail)(NewIAM(d))
}

func TestIAMFitsMTP(t *testing.T) {
	d := tel.CallData{Transit: []tel.TransitParameter{{Code: 0xf4, Value: []byte{1}}, {Code: 0xf5, Value: make([]byte, 255)}}}
	encodes(t, "01 00 2000 00 03 02 04 02 0000 f401 01 00")(NewIAM(d))
	d.SCFID = make([]byte, 255)
	if _, err := NewIAM(d); err == nil || !strings.Contains(err.Error(), "that MTP carries") {
		t.Errorf("got %v", err)
	}
}

func TestSpentHopCounterIsNotAbsent(t *testing.T) {
	d, _ := body(t, "01 00 2000 00 03 02 04 02 0000 3d01 00 00").CallData()
	expect(t, "hop counter", d.HopCounter, 1)
}

func TestSAM(t *testing.T) {
	const hex = "02 02 00 03 80 21 0f"
	encodes(t, hex)(NewSAM("12", true))
	if digits, end, err := body(t, hex).Subsequent(); digits != "12" || !end || err != nil {
		t.Errorf("got %q, %v, %v", digits, end, err)
	}
}

func TestBackwardMessages(t *testing.T) {
	connected := &tel.CallingPartyNumber{Number: tel.International("4912"), Screening: tel.NetworkProvided}
	for hex, v := range map[string]Backward{
		"06 1204 00":                    {},
		"06 1604 00":                    {Alerting: true},
		"06 1204 01 290101 00":          {InBand: true},
		"2c 01 01 290101 00":            {Alerting: true, InBand: true},
		"2c 03 01 290101 00":            {InBand: true},
		"2c 02 01 720182 390272c0 00":   {Conference: tel.Reject},
		"09 00":                         {},
		"07 1604 01 2104 0413 9421 00 ": {Connected: connected},
	} {
		m := body(t, hex)
		encodes(t, hex)(NewBackward(m.Type, v))
		expect(t, hex, m.Backward(), v)
	}
	for hex, inBand := range map[string]bool{
		"2c 02 01 0305 a1 1e028288 00": true,
		"2c 02 01 0304 1e028281 00":    true,
		"2c 02 01 0304 1e028282 00":    false,
		"2c 02 01 0303 1e0282 00":      false,
		"2c 83 00":                     true,
		"06 1201 00":                   true,
		"06 1204 01 12028291 00":       true,
	} {
		expect(t, hex, body(t, hex).Backward(), Backward{InBand: inBand})
	}
}

func TestRelease(t *testing.T) {
	const hex = "0c 02 04 02 8297 0c04 0410 9421 00"
	r := Release{Cause: tel.LocalCause(tel.RedirectionToNewDestination), Deflection: new(tel.International("4912"))}
	encodes(t, hex)(NewREL(r))
	expect(t, hex, body(t, hex).Release(), r)
	encodes(t, "0c 02 00 03 8291 02")(NewREL(Release{Cause: tel.LocalCause(tel.UserBusy), CallCompletion: tel.Reject}))
	encodes(t, "0c 02 00 02 8290")(NewREL(Release{Cause: tel.LocalCause(tel.NormalCallClearing), CallCompletion: tel.Reject}))
	expect(t, "unreadable cause", body(t, "0c 02 00 00").Release().Cause.Value, tel.NormalUnspecified)
}

func TestGroups(t *testing.T) {
	for hex, g := range map[string]Group{
		"17 01 01 1f":         {Status: make([]bool, 32)},
		"29 01 02 01 02":      {Status: []bool{false, true}},
		"18 01 01 03 08 0101": {Hardware: true, Status: []bool{0: true, 8: true}},
	} {
		m := body(t, hex)
		encodes(t, hex)(NewGroup(m.Type, g))
		got, err := m.Group()
		expect(t, "error", err, nil)
		expect(t, hex, got, g)
	}
	for hex, want := range map[string]string{
		"17 01 01 20":               "range of 33",
		"17 01 00":                  "range of 1",
		"18 00 01 02 08 01":         "too few status bits",
		"18 02 01 02 01 01":         "reserved supervision type",
		"18 00 01 06 20 ffffffff01": "affects 33",
	} {
		if _, err := body(t, hex).Group(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", hex, err, want)
		}
	}
}

func TestUnrecognisedParameters(t *testing.T) {
	const iam, anm = "01 00 2000 0a 03 02 04 02 0000 f400", "09 01 f400"
	for _, c := range []struct {
		hex  string
		kept bool
		Verdict
	}{
		{iam, true, Verdict{}},
		{iam + "3902 f482", true, Verdict{}}, // transit interpretation
		{iam + "3902 f481", true, Verdict{}},
		{iam + "3902 f491", false, Verdict{}},
		{iam + "3905 f50180 f495", false, verdict(Proceed, 99, []byte{0xf4})},
		{iam + "3902 f489", false, Verdict{Action: DiscardMessage}},
		{iam + "3902 f48d", false, verdict(DiscardMessage, 110, []byte{1, 0xf4})},
		{iam + "f500 3904 f483 f58d", false, verdict(ReleaseCall, 99, []byte{0xf4})},
		{anm, false, verdict(Proceed, 99, []byte{0xf4})},
		{anm + "3902 f4c0", false, Verdict{}},
		{anm + "3902 f4a0", false, Verdict{Action: DiscardMessage}},
		{anm + "3902 f480", false, verdict(ReleaseCall, 99, []byte{0xf4})},
	} {
		m := body(t, c.hex+"00")
		expect(t, c.hex, m.Screen(), c.Verdict)
		_, kept := m.Find(0xf4)
		expect(t, c.hex+" kept", kept, c.kept)
	}
}

func TestUnrecognisedMessages(t *testing.T) {
	for hex, want := range map[string]Verdict{
		"ee":              verdict(DiscardMessage, 97, []byte{0xee}),
		"ee 01 380182 00": verdict(ReleaseCall, 97, []byte{0xee}),
		"ee 01 380180 00": verdict(ReleaseCall, 97, []byte{0xee}),
		"ee 01 380194 00": verdict(DiscardMessage, 97, []byte{0xee}),
		"41 01 380188 00": {Action: DiscardMessage},
	} {
		expect(t, hex, body(t, hex).Unrecognised(), want)
	}
}
