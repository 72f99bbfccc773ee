package rp_test

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The octets are worked out from TS 24.011 7.3 and 8.2.
var examples = map[string]rp.Message{
	"00 07 00 0491 2143f5 02 0102": {Type: rp.DataFromPhone, Reference: 7, Destination: tel.International("12345"), TPDU: []byte{1, 2}},
	"01 ff 0391 2143 00 01 04":     {Type: rp.DataToPhone, Reference: 255, Originator: tel.International("1234"), TPDU: []byte{4}},
	"02 07":                        {Type: rp.AckFromPhone, Reference: 7},
	"03 07 4102 0100":              {Type: rp.AckToPhone, Reference: 7, TPDU: []byte{1, 0}},
	"04 07 0116 4103 00d300":       {Type: rp.ErrorFromPhone, Reference: 7, Cause: rp.MemoryCapacityExceeded, TPDU: []byte{0, 0xd3, 0}},
	"05 07 021509":                 {Type: rp.ErrorToPhone, Reference: 7, Cause: rp.TransferRejected, Diagnostic: []byte{9}},
	"06 01":                        {Type: rp.MemoryAvailable, Reference: 1},
}

func TestValuesBesideTheirOctets(t *testing.T) {
	for text, m := range examples {
		wire := testkit.Hex(t, text)
		if got, err := m.Encode(); !bytes.Equal(got, wire) {
			t.Errorf("%v is %x (%v), want %x", m.Type, got, err, wire)
		}
		if got, err := rp.Decode(wire); !reflect.DeepEqual(got, m) {
			t.Errorf("%x reads as %+v (%v), want %+v", wire, got, err, m)
		}
	}
}

func TestAFaultyMessageCanStillBeAnswered(t *testing.T) {
	for wire, want := range map[string]rp.Cause{
		"07 09": rp.MessageTypeNonExistent, "00 09": rp.InvalidMandatoryInformation, "00 09 00 00 00": rp.InvalidMandatoryInformation,
		"00 09 00 00 05 01": rp.InvalidMandatoryInformation, "00 09 00 0391f111 01 01": rp.InvalidMandatoryInformation, "04 09 00": rp.InvalidMandatoryInformation,
	} {
		m, err := rp.Decode(testkit.Hex(t, wire))
		if e, ok := errors.AsType[*rp.Error](err); !ok || e.Cause != want || m.Reference != 9 {
			t.Errorf("%s: reference %d and %v, want cause %v", wire, m.Reference, err, want)
		}
	}
	if _, err := rp.Decode([]byte{0}); !errors.Is(err, rp.ErrTooShort) {
		t.Errorf("one octet: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for wire := range examples {
		f.Add(testkit.Hex(f, wire))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := rp.Decode(b)
		if err != nil {
			return
		}
		wire, err := m.Encode()
		again, _ := rp.Decode(wire)
		if twice, _ := again.Encode(); err != nil || !bytes.Equal(twice, wire) || !bytes.Equal(again.TPDU, m.TPDU) {
			t.Errorf("%+v became %x (%v) and %+v", m, wire, err, again)
		}
	})
}
