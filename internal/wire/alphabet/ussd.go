package alphabet

import (
	"errors"
	"fmt"
)

// MaxUSSD is the most octets in a USSD string (TS 29.002 17.7.4): 182 septets, or 80 characters of UCS2.
const MaxUSSD = 160

// The data coding schemes of clause 5 that need a name.
const (
	languageUnspecified = 0x0f
	languageThenGSM7    = 0x10
	languageThenUCS2    = 0x11
	generalUCS2         = 0x48
)

// EncodeUSSD returns a USSD string and its data coding scheme.
func EncodeUSSD(text string) (dcs byte, octets []byte, err error) {
	a, octets := Encode(text)
	dcs = generalUCS2
	if a == GSM7 {
		// 6.1.2.3.1: seven spare bits would read as an @, and a last CR that fills its octet as padding.
		if n := len(octets); n%8 == 7 || endsInPadding(octets) {
			octets = append(octets, '\r')
		}
		dcs, octets = languageUnspecified, Pack(nil, octets, 0)
	}
	switch {
	case len(octets) == 0:
		return 0, nil, errors.New("a USSD string cannot be empty")
	case len(octets) > MaxUSSD:
		return 0, nil, fmt.Errorf("the text needs %d octets in %v, and a USSD string has at most %d", len(octets), a, MaxUSSD)
	}
	return dcs, octets, nil
}

func endsInPadding(septets []byte) bool {
	n := len(septets)
	return n > 0 && n%8 == 0 && septets[n-1] == '\r'
}

// DecodeUSSD returns the text of a USSD string, less any language indication.
func DecodeUSSD(dcs byte, octets []byte) (string, error) {
	a := OfUSSD(dcs)
	if a == GSM7 {
		octets = Unpack(octets)
		if endsInPadding(octets) {
			octets = octets[:len(octets)-1]
		}
	}
	switch dcs {
	case languageThenGSM7:
		octets = octets[min(3, len(octets)):]
	case languageThenUCS2:
		octets = octets[min(2, len(octets)):]
	}
	return a.Decode(octets)
}

// OfUSSD returns the alphabet of a cell broadcast's data coding scheme, which USSD uses too (clause 5).
func OfUSSD(dcs byte) Alphabet {
	const withHeader, i1Protocol, wap = 0x9, 0xd, 0xe
	switch group := dcs >> 4; {
	case dcs == languageThenUCS2:
		return UCS2
	case group>>2 == 1:
		return general(dcs)
	case group == withHeader, group == i1Protocol, group == wap:
		return Data
	case group == 0xf:
		return OfSMS(dcs)
	}
	return GSM7
}
