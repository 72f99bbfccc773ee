package gsup_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/gsup"
	"github.com/camelswitch/camelswitch/internal/wire/ipa"
)

const imsi = "0108 00010100000000f1"

var examples = map[string]string{
	"10" + imsi + "0804 03214365 280102":               "InsertSubscriberData Request 001010000000001 123456  0 2",
	"24" + imsi + "4204 029121f3 3004 20000001 7f00":   "MO-ForwardSM Request 001010000000001  +123 20000001 0",
	"4e" + imsi + "0802 0321 4203 012143 3001 01 2800": "GSUP type 0x4e 001010000000001   0 0",
}

func TestFields(t *testing.T) {
	for octets, want := range examples {
		wire := testkit.Hex(t, octets)
		m, err := gsup.Decode(wire)
		if got := fmt.Sprintf("%v %s %s %v %x %d", m.Type, m.IMSI, m.MSISDN(), m.Address(gsup.Originator), m.Session(), m.Octet(gsup.Domain)); got != want {
			t.Errorf("%s reads as %q (%v), want %q", octets, got, err, want)
		}
		if again, err := m.Encode(); !bytes.Equal(again, wire) {
			t.Errorf("%s became %x (%v)", octets, again, err)
		}
	}
	for octets, want := range map[string]string{"": "empty", "04": "IMSI", "04 280102": "IMSI", "04 0100": "IMSI", "04" + imsi + "2802 01": "within its CN Domain"} {
		if _, err := gsup.Decode(testkit.Hex(t, octets)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", octets, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for octets := range examples {
		frame, _ := ipa.Frame{Stream: ipa.GSUP, Payload: testkit.Hex(f, octets)}.Append(nil)
		f.Add(frame)
	}
	f.Add(testkit.Hex(f, "0007 fe 05 0004 00 4d5300"))
	f.Fuzz(func(t *testing.T, b []byte) {
		frame, err := ipa.Read(bytes.NewReader(b))
		if again, _ := frame.Append(nil); err == nil && !bytes.HasPrefix(b, again) {
			t.Errorf("the frame would be passed on as %x", again)
		}
		frame.SerialNumber()
		m, err := gsup.Decode(frame.Payload)
		if err != nil {
			return
		}
		_, _, _ = m.MSISDN(), m.Address(gsup.Originator), m.Session()
		wire, err := m.Encode()
		if again, _ := gsup.Decode(wire); fmt.Sprint(again) != fmt.Sprint(m) {
			t.Errorf("%v became %v (%v)", m, again, err)
		}
	})
}
