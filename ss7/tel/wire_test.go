package tel_test

import (
	"bytes"
	"encoding"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func isdn(nature tel.Nature, d tel.Digits) tel.Number {
	return tel.Number{Digits: d, Nature: nature, Plan: tel.PlanISDN}
}

type wireCase struct {
	value encoding.BinaryAppender
	hex   string
}

// canonical holds each type's values beside octets worked out from its standard.
var canonical = []wireCase{
	{tel.CalledPartyNumber{Number: tel.International("49171")}, "84 10 94 71 01"},
	{tel.CalledPartyNumber{Number: isdn(tel.NatureNational, "123"), INNNotAllowed: true, EndOfPulsing: true}, "03 90 21 f3"},
	{tel.CalledPartyNumber{Number: isdn(tel.NatureSubscriber, "12"), EndOfPulsing: true}, "81 10 21 0f"},
	{tel.CalledPartyNumber{Number: isdn(tel.NatureUnknown, "a*#de0")}, "02 10 ba dc 0e"},
	{tel.CalledPartyNumber{Number: isdn(0x74, "")}, "74 10"},
	{tel.CallingPartyNumber{Number: tel.International("4917"), Presentation: tel.PresentationRestricted, Screening: tel.NetworkProvided}, "04 17 94 71"},
	{tel.CallingPartyNumber{Number: isdn(tel.NatureNational, "5"), Screening: tel.UserProvidedPassed, Incomplete: true}, "83 91 05"},
	{tel.CallingPartyNumber{Presentation: tel.AddressNotAvailable, Screening: tel.NetworkProvided}, "00 0b"},
	{tel.LocationNumber{Number: tel.International("4930"), Presentation: tel.PresentationRestricted, Screening: tel.NetworkProvided, INNNotAllowed: true}, "04 97 94 03"},
	{tel.RedirectingNumber{Number: isdn(tel.NatureNational, "7010900"), Presentation: tel.PresentationRestricted}, "83 14 07 01 09 00"},
	{tel.GenericNumber{Qualifier: tel.AdditionalCallingPartyNumber, CallingPartyNumber: tel.CallingPartyNumber{Number: tel.International("491"), Screening: tel.UserProvidedPassed}}, "06 84 11 94 01"},

	{tel.BCDNumber{Number: tel.International("49171")}, "91 94 71 f1"},
	{tel.BCDNumber{Number: isdn(tel.NatureUnknown, "*100#abc")}, "81 1a 00 cb ed"},
	{tel.BCDNumber{Number: isdn(tel.NatureNational, "30")}, "a1 03"},
	{tel.BCDNumber{Number: tel.Number{Nature: tel.NatureNetworkSpecific, Plan: 9}}, "b9"},
	{tel.BCDNumber{Number: isdn(tel.NatureSubscriber, "1")}, "c1 f1"},
	{tel.BCDNumber{Number: isdn(133, "1")}, "d1 f1"},
	{tel.BCDNumber{Number: isdn(134, "1")}, "e1 f1"},
	{tel.BCDNumber{Number: isdn(135, "1")}, "f1 f1"},
	{tel.IMSI("262011234567890"), "62 02 11 32 54 76 98 f0"},
	{tel.IMEI("490154203237510"), "94 10 45 02 23 73 15 f0"},
	{tel.IMEI("4901542032375107"), "94 10 45 02 23 73 15 70"},

	{tel.GenericDigits{Digits: "12*#"}, "00 21 cb"},
	{tel.GenericDigits{Type: 1, Digits: "123"}, "21 21 03"},
	{tel.GenericDigits{Scheme: tel.SchemeIA5, Digits: "1#b"}, "40 31 23 62"},
	{tel.GenericDigits{Scheme: tel.SchemeBinary, Type: 31, Octets: []byte{0xff, 0}}, "7f ff 00"},

	{tel.LocalCause(tel.NormalUnspecified), "82 9f"},
	{tel.Cause{Value: tel.NumberChanged, Location: tel.LocationBeyondInterworking, Coding: 3, Diagnostic: []byte{1, 2}}, "ea 96 01 02"},
	{tel.RedirectionInformation{Indicator: tel.CallDiverted, OriginalReason: tel.RedirectedBusy, Counter: 2, Reason: tel.RedirectedNotReachable}, "13 62"},
	{tel.LocationArea{MCC: "262", MNC: "01", LAC: 0x1234}, "62 f2 10 12 34"},
	{tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "310", MNC: "264", LAC: 1}, CI: 0xabcd}, "13 40 62 00 01 ab cd"},
	{tel.CategoryPayphone, "0f"},
	{tel.AlertingPattern(8), "00 00 08"},
	{tel.Carrier{Selection: tel.CarrierDialled, ID: "288"}, "04 21 82 08"},
	{tel.Carrier{Selection: tel.CarrierPresubscribedNotDialled, ID: "1234"}, "01 22 21 43"},
	{tel.CUGInterlock{0x02, 0x62, 0, 7}, "02 62 00 07"},
	{tel.OriginatingLineInformation(61), "3d"},
	{tel.Reject, "02"},
	{tel.UserServiceInformation{0x80, 0x90, 0xa3}, "80 90 a3"},
	{tel.HighLayerCompatibility{0x91, 0x81}, "91 81"},
}

// blank returns a pointer to a new value of v's type.
func blank(v any) any { return reflect.New(reflect.TypeOf(v)).Interface() }

func pointee(p any) any { return reflect.ValueOf(p).Elem().Interface() }

func decodeLike(v any, b []byte) (encoding.BinaryAppender, error) {
	p := blank(v)
	err := p.(encoding.BinaryUnmarshaler).UnmarshalBinary(b)
	return pointee(p).(encoding.BinaryAppender), err
}

func TestEncoding(t *testing.T) {
	for _, c := range append([]wireCase{
		{tel.CalledPartyNumber{Number: isdn(tel.NatureUnknown, "bc")}, "02 10 cb"},
		{tel.CalledPartyNumber{Number: tel.Number{Digits: "12", Nature: 134, Plan: 9}}, "02 00 21"},
		{tel.BCDNumber{Number: isdn(0x74, "12")}, "81 21"},
		{tel.IMEI("490154203237518"), "94 10 45 02 23 73 15 f0"},
		{tel.IMEI("49015420323751"), "94 10 45 02 23 73 15 f0"},
	}, canonical...) {
		got, err := c.value.AppendBinary([]byte{0xee})
		if err != nil || !bytes.Equal(got, testkit.Hex(t, "ee"+c.hex)) {
			t.Errorf("%#v: got % x, %v; want ee %s", c.value, got, err, c.hex)
		}
	}
}

func TestDecoding(t *testing.T) {
	for _, c := range append([]wireCase{
		{tel.CalledPartyNumber{Number: tel.International("123")}, "84 1f 21 f3"},  // spare bits, filler f
		{tel.CalledPartyNumber{Number: tel.International("")}, "84 10"},           // odd, but no digits
		{tel.CallingPartyNumber{Number: tel.International("123")}, "04 10 21 f3"}, // even, but a filler
		{tel.BCDNumber{Number: tel.International("123")}, "11 21 f3 ff"},
		{tel.Cause{Value: tel.UserBusy, Location: tel.LocationTransit, Diagnostic: []byte{7}}, "03 80 91 07"}, // octet 1a
		{tel.Cause{Value: tel.UserBusy}, "00 11"},
		{tel.RedirectionInformation{Indicator: tel.CallDiverted, OriginalReason: tel.RedirectedNoReply}, "23"},
		{tel.AlertingPattern(5), "05"},
		{tel.AlertingPattern(5), "ff ff 05"},
		{tel.Accept, "fd"},
	}, canonical...) {
		b := testkit.Hex(t, c.hex)
		got, err := decodeLike(c.value, b)
		clear(b)
		if err != nil || !reflect.DeepEqual(got, c.value) {
			t.Errorf("%s: got %#v, %v; want %#v", c.hex, got, err, c.value)
		}
	}
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}

func TestUndecodable(t *testing.T) {
	for want, c := range map[string]wireCase{
		"called party number has length 1, needs at least 2": {tel.CalledPartyNumber{}, "04"},
		"called party number: a digit follows code 15":       {tel.CalledPartyNumber{}, "04 10 f1 32"},
		"generic number has length 2":                        {tel.GenericNumber{}, "06 04"},
		"BCD number has length 0":                            {tel.BCDNumber{}, ""},
		"IMSI: a digit follows code 15":                      {tel.IMSI(""), "1f"},
		"0xc3 is not an IA5 character":                       {tel.GenericDigits{}, "40 c3"},
		"cause has length 1":                                 {tel.Cause{}, "80"},
		"filler in place of a digit":                         {tel.LocationArea{}, "62 ff 10 00 01"},
		"length 5, needs 7":                                  {tel.CellGlobalID{}, "62 f2 10 00 01"},
		"needs 1 or 3":                                       {tel.AlertingPattern(0), "00 01"},
		"21ff needs 3 or 4 digits":                           {tel.Carrier{}, "00 22 21 ff"},
	} {
		_, err := decodeLike(c.value, testkit.Hex(t, c.hex))
		checkError(t, err, want)
	}
}

func TestUnencodable(t *testing.T) {
	for want, v := range map[string]encoding.BinaryAppender{
		"ISUP has no code for the digit '+'":     tel.CalledPartyNumber{Number: tel.International("+49")},
		"TBCD has no code for the digit 'd'":     tel.BCDNumber{Number: tel.International("4d")},
		"screening 4 does not fit in 2 bits":     tel.CallingPartyNumber{Screening: 4},
		"cause value 128 does not fit":           tel.LocalCause(128),
		"redirection counter 8 does not fit":     tel.RedirectionInformation{Counter: 8},
		`MNC "1" 2 or 3`:                         tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "262", MNC: "1"}},
		`"12" needs 3 or 4 digits`:               tel.Carrier{ID: "12"},
		"scheme binary takes octets, not digits": tel.GenericDigits{Scheme: tel.SchemeBinary, Digits: "1"},
	} {
		_, err := v.AppendBinary(nil)
		checkError(t, err, want)
	}
}

func TestAllocations(t *testing.T) {
	buffer := make([]byte, 0, 64)
	for _, c := range canonical {
		b, into := testkit.Hex(t, c.hex), blank(c.value).(encoding.BinaryUnmarshaler)
		encode := testing.AllocsPerRun(10, func() { _, _ = c.value.AppendBinary(buffer) })
		decode := testing.AllocsPerRun(10, func() { _ = into.UnmarshalBinary(b) })
		if encode > 0 || decode > 1 {
			t.Errorf("%T: %v allocations to encode and %v to decode", c.value, encode, decode)
		}
	}
}

func TestNumbersRoundTrip(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		upTo := func(most uint8) uint8 { return rapid.Uint8Max(most).Draw(t, "field") }
		digits := func(set string) tel.Digits { return tel.Digits(rapid.StringMatching(set+"{0,40}").Draw(t, "digits")) }
		n := tel.Number{Digits: digits("[0-9*#ade]"), Nature: tel.Nature(upTo(127)), Plan: tel.Plan(upTo(7))}
		presentation, screening, flag := tel.Presentation(upTo(3)), tel.Screening(upTo(3)), upTo(1) == 1
		calling := tel.CallingPartyNumber{Number: n, Presentation: presentation, Screening: screening, Incomplete: flag}
		for _, v := range []encoding.BinaryAppender{
			tel.CalledPartyNumber{Number: n, INNNotAllowed: flag, EndOfPulsing: upTo(1) == 1},
			calling,
			tel.LocationNumber{Number: n, Presentation: presentation, Screening: screening, INNNotAllowed: flag},
			tel.RedirectingNumber{Number: n, Presentation: presentation},
			tel.GenericNumber{Qualifier: tel.Qualifier(upTo(255)), CallingPartyNumber: calling},
			tel.BCDNumber{Number: tel.Number{Digits: digits("[0-9*#abc]"), Nature: tel.Nature(1 + upTo(4)), Plan: tel.Plan(upTo(15))}},
			tel.GenericDigits{Type: upTo(31), Digits: n.Digits},
		} {
			checkRoundTrips(t, v)
		}
	})
}

func checkRoundTrips(t rapid.TB, v encoding.BinaryAppender) {
	b, err := v.AppendBinary(nil)
	if err != nil {
		t.Fatalf("%#v: %v", v, err)
	}
	if got, err := decodeLike(v, b); err != nil || !reflect.DeepEqual(got, v) {
		t.Fatalf("%#v came back from % x as %#v, %v", v, b, got, err)
	}
	checkTextRoundTrips(t, v)
}

// checkDecodable checks that whatever b decodes to survives every form.
func checkDecodable(t rapid.TB, like encoding.BinaryAppender, b []byte) {
	v, err := decodeLike(like, b)
	if imei, ok := v.(tel.IMEI); ok && len(imei)/2 == 7 {
		v = imei[:14] + "0"
	}
	if err == nil {
		checkRoundTrips(t, v)
	}
}

func TestDecodedValuesRoundTrip(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		b := rapid.SliceOfN(rapid.Byte(), 0, 9).Draw(t, "octets")
		for _, c := range canonical {
			checkDecodable(t, c.value, b)
		}
	})
}

func FuzzUnmarshalBinary(f *testing.F) {
	for i, c := range canonical {
		f.Add(uint8(i), testkit.Hex(f, c.hex))
	}
	f.Fuzz(func(t *testing.T, kind uint8, b []byte) {
		checkDecodable(t, canonical[int(kind)%len(canonical)].value, b)
	})
}
