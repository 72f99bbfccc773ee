package capsms

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Address is SMS-AddressString: a number, or if Name is not empty an alphanumeric sender.
// It converts to and from a TPDU's address. In JSON and YAML a name is a string that is no number.
type Address struct {
	Number tel.Number
	Name   string
}

// The first octet of a name, and the part of it that says so (TS 23.040 9.1.2.5).
const alphanumeric, typeOfNumber = 0xd0, 0x70

// String returns the name, or the number.
func (a Address) String() string {
	if a.Name != "" {
		return a.Name
	}
	return a.Number.String()
}

// AppendBinary implements [encoding.BinaryAppender].
func (a Address) AppendBinary(b []byte) ([]byte, error) {
	if a.Name == "" {
		return tel.BCDNumber{Number: a.Number}.AppendBinary(b)
	}
	septets, ok := alphabet.Septets(a.Name)
	if !ok {
		return nil, fmt.Errorf("%q is not in the GSM 7 bit alphabet", a.Name)
	}
	return alphabet.Pack(append(b, alphanumeric), septets, 0), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (a *Address) UnmarshalBinary(b []byte) error {
	if len(b) < 2 || b[0]&typeOfNumber != alphanumeric&typeOfNumber {
		var n tel.BCDNumber
		err := n.UnmarshalBinary(b)
		*a = Address{Number: n.Number}
		return err
	}
	septets := alphabet.Unpack(b[1:])
	// No length is given, so the seven spare bits after seven characters look like an eighth.
	if len(septets) == 8 && (septets[7] == 0 || septets[7] == '\r') {
		septets = septets[:7]
	}
	name, err := alphabet.GSM7.Decode(septets)
	*a = Address{Name: name}
	return err
}

// MarshalJSON implements [json.Marshaler].
func (a Address) MarshalJSON() ([]byte, error) {
	form, _ := a.MarshalYAML()
	return json.Marshal(form)
}

// MarshalYAML returns the name, or the number.
func (a Address) MarshalYAML() (any, error) {
	if a.Name != "" {
		return a.Name, nil
	}
	return a.Number, nil
}

// UnmarshalYAML reads a name, or any form of a number.
func (a *Address) UnmarshalYAML(decode func(any) error) error {
	*a = Address{}
	var text string
	if err := decode(&text); err == nil && strings.Trim(text, "+0123456789*#") != "" {
		a.Name = text
		return nil
	}
	return decode(&a.Number)
}
