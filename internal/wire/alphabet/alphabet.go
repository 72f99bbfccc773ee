// Package alphabet is the character sets of short messages and USSD, and the
// data coding schemes that name them (TS 23.038).
package alphabet

import (
	"encoding/binary"
	"errors"
	"unicode/utf16"
)

// Alphabet is what user data is made of.
type Alphabet uint8

// The alphabets, by their two bits in a general data coding scheme.
const (
	GSM7 Alphabet = iota
	// Data is octets that are no text, or compressed text.
	Data
	UCS2
)

// String returns the standard's name.
func (a Alphabet) String() string { return [...]string{"GSM 7 bit", "8 bit data", "UCS2"}[a] }

// ErrNoText is the error of reading [Data] as text.
var ErrNoText = errors.New("the data coding scheme is for data, not text")

// OfSMS returns the alphabet of a short message's data coding scheme (clause 4).
func OfSMS(dcs byte) Alphabet {
	switch group := dcs >> 4; {
	case group < 0x8:
		return general(dcs)
	case group == 0xe:
		return UCS2
	case group == 0xf:
		return Alphabet(dcs >> 2 & 1)
	}
	return GSM7
}

// general reads a general data coding indication. A reserved coding is the default alphabet.
func general(dcs byte) Alphabet {
	const compressed = 0x20
	switch a := Alphabet(dcs >> 2 & 3); {
	case dcs&compressed != 0:
		return Data
	case a <= UCS2:
		return a
	}
	return GSM7
}

// Encode returns text in the shortest alphabet that has all of it: a septet in each byte, or the octets of UCS2.
// As phones do, it writes what lies outside UCS2, such as emoji, as UTF-16's surrogate pairs.
func Encode(text string) (Alphabet, []byte) {
	if septets, ok := Septets(text); ok {
		return GSM7, septets
	}
	var octets []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		octets = binary.BigEndian.AppendUint16(octets, unit)
	}
	return UCS2, octets
}

// Decode undoes [Encode]. Half a character becomes U+FFFD.
func (a Alphabet) Decode(data []byte) (string, error) {
	switch a {
	case GSM7:
		return septetText(data), nil
	case Data:
		return "", ErrNoText
	}
	units := make([]uint16, 0, (len(data)+1)/2)
	for ; len(data) >= 2; data = data[2:] {
		units = append(units, binary.BigEndian.Uint16(data))
	}
	if len(data) > 0 {
		units = append(units, '\ufffd')
	}
	return string(utf16.Decode(units)), nil
}

// Cut returns how much of what [Encode] made fits in room, without splitting an escape sequence or a surrogate pair.
func (a Alphabet) Cut(data []byte, room int) int {
	if len(data) <= room {
		return len(data)
	}
	if a == GSM7 && data[room-1] == escape {
		return room - 1
	}
	if a == UCS2 {
		room &^= 1
		if highSurrogate := data[room-2]&0xfc == 0xd8; highSurrogate {
			return room - 2
		}
	}
	return room
}
