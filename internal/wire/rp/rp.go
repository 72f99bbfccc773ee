// Package rp is the relay layer that carries TPDUs between a phone and its switch (TS 24.011 7.3 and 8.2).
package rp

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Type is a message type indicator, which tells the direction too.
type Type uint8

// The types (8.2.2).
const (
	DataFromPhone Type = iota
	DataToPhone
	AckFromPhone
	AckToPhone
	ErrorFromPhone
	ErrorToPhone
	// MemoryAvailable is an RP-SMMA.
	MemoryAvailable
)

// FromPhone reports whether it is a phone that sends the type.
func (t Type) FromPhone() bool { return t%2 == 0 }

// String returns the standard's name.
func (t Type) String() string { return [...]string{"RP-DATA", "RP-ACK", "RP-ERROR", "RP-SMMA"}[t/2&3] }

// Message is any of them.
type Message struct {
	Type Type
	// Reference links an RP-ACK or RP-ERROR to what it answers.
	Reference uint8
	// Originator and Destination are an RP-DATA's. One is the centre's address, and the other has no digits.
	Originator, Destination tel.Number
	// Cause and Diagnostic, of at most one octet, are an RP-ERROR's.
	Cause      Cause
	Diagnostic []byte
	// TPDU is the message in an RP-DATA, and otherwise a report or nil.
	TPDU []byte
}

const (
	userDataIEI = 0x41
	maxAddress  = 11
	maxTPDU     = 233
)

// Error is why a message cannot be read, with the cause to answer it with (9.3).
type Error struct {
	Cause  Cause
	reason string
}

func (e *Error) Error() string { return "RP message: " + e.reason }

// ErrTooShort is the error of a message that has no reference, and so cannot be answered (9.3.1).
var ErrTooShort = errors.New("RP message: it has no type and reference")

// Decode reads a message, and keeps nothing of b. With an [*Error] it still returns the type and the reference.
func Decode(b []byte) (Message, error) {
	if len(b) < 2 {
		return Message{}, ErrTooShort
	}
	m, r := Message{Type: Type(b[0] & 7), Reference: b[1]}, reader{rest: b[2:]}
	switch m.Type {
	case DataFromPhone, DataToPhone:
		m.Originator, m.Destination, m.TPDU = r.address("originator"), r.address("destination"), r.element("user data", 1, maxTPDU)
	case ErrorFromPhone, ErrorToPhone:
		if cause := r.element("cause", 1, 0xff); r.err == nil {
			m.Cause = Cause(cause[0] & 0x7f)
			m.Diagnostic = append(m.Diagnostic, cause[1:min(len(cause), 2)]...)
		}
		m.TPDU = r.report()
	case AckFromPhone, AckToPhone:
		m.TPDU = r.report()
	case MemoryAvailable:
	default:
		return m, &Error{MessageTypeNonExistent, fmt.Sprintf("type %d is reserved", m.Type)}
	}
	if r.err != nil {
		return Message{Type: m.Type, Reference: m.Reference}, &Error{InvalidMandatoryInformation, r.err.Error()}
	}
	return m, nil
}

// reader keeps the first error.
type reader struct {
	rest []byte
	err  error
}

// element reads a length and a value.
func (r *reader) element(name string, least, most int) []byte {
	switch {
	case r.err != nil:
	case len(r.rest) == 0 || len(r.rest) <= int(r.rest[0]):
		r.err = fmt.Errorf("it ends before its %s does", name)
	case int(r.rest[0]) < least || int(r.rest[0]) > most:
		r.err = fmt.Errorf("its %s has %d octets, and needs %d to %d", name, r.rest[0], least, most)
	default:
		value := r.rest[1 : 1+int(r.rest[0])]
		r.rest = r.rest[1+len(value):]
		return bytes.Clone(value)
	}
	return nil
}

func (r *reader) address(name string) tel.Number {
	var n tel.BCDNumber
	if value := r.element(name, 0, maxAddress); len(value) > 1 {
		r.err = n.UnmarshalBinary(value)
	}
	return n.Number
}

// report reads optional user data. Where that is faulty it counts as absent.
func (r *reader) report() []byte {
	if r.err != nil || len(r.rest) == 0 || r.rest[0] != userDataIEI {
		return nil
	}
	optional := reader{rest: r.rest[1:]}
	return optional.element("user data", 1, maxTPDU)
}

// Encode fails only for a value that the wire cannot hold.
func (m Message) Encode() ([]byte, error) {
	b := []byte{byte(m.Type), m.Reference}
	element := func(value []byte) { b = append(append(b, byte(len(value))), value...) }
	switch m.Type {
	case DataFromPhone, DataToPhone:
		from, errFrom := encodeAddress(m.Originator)
		to, errTo := encodeAddress(m.Destination)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return nil, err
		}
		element(from)
		element(to)
	case ErrorFromPhone, ErrorToPhone:
		element(append([]byte{byte(m.Cause & 0x7f)}, m.Diagnostic[:min(len(m.Diagnostic), 1)]...))
	}
	switch {
	case len(m.TPDU) > maxTPDU:
		return nil, fmt.Errorf("RP message: the TPDU has %d octets, and the most is %d", len(m.TPDU), maxTPDU)
	case m.Type <= DataToPhone:
		element(m.TPDU)
	case len(m.TPDU) > 0:
		b = append(b, userDataIEI)
		element(m.TPDU)
	}
	return b, nil
}

func encodeAddress(n tel.Number) ([]byte, error) {
	if n.Digits == "" {
		return nil, nil
	}
	b, err := tel.BCDNumber{Number: n}.AppendBinary(nil)
	if len(b) > maxAddress {
		return nil, fmt.Errorf("RP message: the address %v has more than 20 digits", n)
	}
	return b, err
}
