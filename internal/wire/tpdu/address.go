package tpdu

import (
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Address is a number, or if Name is not empty an alphanumeric address (9.1.2.5).
type Address struct {
	Number tel.Number
	Name   string
}

const (
	typeOfNumberMask = 0x70
	alphanumeric     = 0xd0
	// maxSemiOctets fills the field's 12 octets: 20 digits, or 11 characters.
	maxSemiOctets = 20
)

// String returns the name, or the number.
func (a Address) String() string {
	if a.Name != "" {
		return a.Name
	}
	return a.Number.String()
}

func (r *reader) address(field string) (a Address) {
	length := int(r.octet(field))
	if length > maxSemiOctets {
		r.fail(InvalidAddress, "%s has %d digits, and the most is %d", field, length, maxSemiOctets)
	}
	value := r.octets(field, 1+(length+1)/2)
	if r.err != nil || length == 0 { // 9.2.2.4: the type of an empty address is ignored
		return a
	}
	if value[0]&typeOfNumberMask == alphanumeric&typeOfNumberMask {
		septets := alphabet.Unpack(value[1:])[:length*4/7]
		// Some senders count whole octets, so that seven spare bits look like a character.
		if len(septets) == 8 && septets[7] == 0 {
			septets = septets[:7]
		}
		name, _ := alphabet.GSM7.Decode(septets)
		return Address{Name: name}
	}
	if length%2 == 1 {
		value[len(value)-1] |= 0xf0 // whatever the sender filled it with
	}
	var n tel.BCDNumber
	if err := n.UnmarshalBinary(value); err != nil {
		r.fail(InvalidAddress, "%s: %v", field, err)
	}
	if n.Digits == "" {
		return a
	}
	return Address{Number: n.Number}
}

func (w *writer) address(a Address) {
	value, err := tel.BCDNumber{Number: a.Number}.AppendBinary(nil)
	length := len(a.Number.Digits)
	if a.Name != "" {
		septets, ok := alphabet.Septets(a.Name)
		if !ok {
			w.fail("the address %q is not in the GSM 7 bit alphabet", a.Name)
		}
		value, length, err = alphabet.Pack([]byte{alphanumeric}, septets, 0), (len(septets)*7+3)/4, nil
	}
	switch {
	case length == 0:
		value = []byte{0}
	case err != nil:
		w.fail("address: %w", err)
	case length > maxSemiOctets:
		w.fail("the address %q is longer than 20 digits or 11 characters", a)
	}
	w.octets(byte(length))
	w.octets(value...)
}
