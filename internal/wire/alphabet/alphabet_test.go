package alphabet_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
)

func TestTheDefaultAlphabetHasTheStandardsCodes(t *testing.T) {
	for text, want := range map[string]string{
		"@£$¥Ç\n\rå": "00010203090a0d0f", "Δ_ΞÆÉ": "10111a1c1f", "! ¤?": "2120243f", "¡AZÄ§": "40415a5b5f", "¿azäà": "60617a7b7f",
		"\f^{}\\": "1b0a1b141b281b291b2f", "[~]|€": "1b3c1b3d1b3e1b401b65",
	} {
		a, septets := alphabet.Encode(text)
		back, _ := a.Decode(septets)
		if got := fmt.Sprintf("%x", septets); a != alphabet.GSM7 || got != want || back != text {
			t.Errorf("%q is %s in %v, and reads back as %q; want %s", text, got, a, back, want)
		}
	}
}

func TestDamagedTextIsReadAsTheStandardSays(t *testing.T) {
	for _, c := range []struct {
		alphabet   alphabet.Alphabet
		data, want string
	}{
		{alphabet.GSM7, "1b41", "A"}, {alphabet.GSM7, "411b", "A "}, {alphabet.GSM7, "1b1b41", " A"},
		{alphabet.UCS2, "d83dde00", "😀"}, {alphabet.UCS2, "d83d0041", "\ufffdA"}, {alphabet.UCS2, "004100", "A\ufffd"},
	} {
		if got, _ := c.alphabet.Decode(testkit.Hex(t, c.data)); got != c.want {
			t.Errorf("%s in %v reads as %q, want %q", c.data, c.alphabet, got, c.want)
		}
	}
}

func TestShortMessageCodingSchemes(t *testing.T) {
	for want, schemes := range map[alphabet.Alphabet][]byte{
		alphabet.GSM7: {0x00, 0x10, 0x0c, 0x40, 0x88, 0xc8, 0xd4, 0xf1},
		alphabet.Data: {0x04, 0x15, 0x20, 0x28, 0x44, 0xf6},
		alphabet.UCS2: {0x08, 0x18, 0x48, 0xe0},
	} {
		for _, dcs := range schemes {
			if got := alphabet.OfSMS(dcs); got != want {
				t.Errorf("%#02x is %v, want %v", dcs, got, want)
			}
		}
	}
}

func TestUSSDStrings(t *testing.T) {
	for _, c := range []struct{ text, wire, read string }{
		{"*100#", "0f aa180c3602", "*100#"},
		{"*100*1#", "0f aa180ca68a8d1a", "*100*1#"},
		{"1234567@", "0f 31d98c56b3dd00", "1234567@"},
		{"1234567\r", "0f 31d98c56b3dd1a0d", "1234567\r\r"},
		{"Б1", "48 04110031", "Б1"},
	} {
		dcs, octets, err := alphabet.EncodeUSSD(c.text)
		read, _ := alphabet.DecodeUSSD(dcs, octets)
		if got := fmt.Sprintf("%02x %x", dcs, octets); err != nil || got != c.wire || read != c.read {
			t.Errorf("%q is %s (%v) and reads back as %q, want %s and %q", c.text, got, err, read, c.wire, c.read)
		}
	}
	for wire, want := range map[string]string{"10 6577039906": "Hi", "11 65370411": "Б", "01 31": "1", "44 31": "", "f4 31": "", "e0 31": ""} {
		b := testkit.Hex(t, wire)
		if got, err := alphabet.DecodeUSSD(b[0], b[1:]); got != want || (err != nil) != (want == "") {
			t.Errorf("%s reads as %q (%v), want %q", wire, got, err, want)
		}
	}
	for text, fits := range map[string]bool{
		"": false, strings.Repeat("a", 182): true, strings.Repeat("a", 183): false, strings.Repeat("Б", 80): true, strings.Repeat("Б", 81): false,
	} {
		if _, _, err := alphabet.EncodeUSSD(text); (err == nil) != fits {
			t.Errorf("%d bytes of text: %v", len(text), err)
		}
	}
}

func FuzzUSSD(f *testing.F) {
	f.Add(byte(0x0f), []byte("\xaa\x18\x0c\xa6\x8a\x8d\x1a"))
	f.Add(byte(0x11), []byte("e7\xd8\x3d\xde\x00"))
	f.Fuzz(func(t *testing.T, dcs byte, octets []byte) {
		text, _ := alphabet.DecodeUSSD(dcs, octets)
		dcs, octets, err := alphabet.EncodeUSSD(text)
		if again, _ := alphabet.DecodeUSSD(dcs, octets); err == nil && again != text && again != text+"\r" {
			t.Errorf("%q came back as %q", text, again)
		}
	})
}
