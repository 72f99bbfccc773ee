// Package sccp encodes and decodes the connectionless messages of ITU-T Q.713.
// It does no I/O and keeps no state.
package sccp

import (
	"errors"
	"fmt"
)

// Errors of encoding and decoding. They are wrapped with the values that failed.
var (
	ErrType      = errors.New("sccp: not a connectionless message")
	ErrMalformed = errors.New("sccp: malformed message")
	ErrTooLong   = errors.New("sccp: message is too long")
)

// Message is a unitdata message or its return. Fields that its Type does not
// have are ignored when encoding.
type Message struct {
	Type Type
	// Sequenced is protocol class 1 rather than 0. A return has Cause in place
	// of it and of ReturnOnError.
	Sequenced     bool
	ReturnOnError bool
	Cause         ReturnCause

	Called, Calling Address
	Data            []byte

	// UDT and UDTS have none of these.
	HopCounter   uint8
	Segmentation *Segmentation
	Importance   *uint8
}

// MaxHops is the hop counter of a new message (Q.713 3.18).
const MaxHops = 15

// Segmentation places a segment in its message (Q.713 3.17).
type Segmentation struct {
	First bool
	// Sequenced is the class that the user asked for.
	Sequenced bool
	// Remaining is the number of segments to follow, at most 15.
	Remaining uint8
	// Reference has 24 bits.
	Reference uint32
}

// Type is a message type code (Q.713 table 1).
type Type uint8

// The values of Type.
const (
	UDT   Type = 0x09
	UDTS  Type = 0x0a
	XUDT  Type = 0x11
	XUDTS Type = 0x12
	LUDT  Type = 0x13
	LUDTS Type = 0x14
)

// layout is the form of a message type (Q.713 4.10, 4.11 and 4.18 to 4.21).
type layout struct {
	name string
	// extended says that there are a hop counter and an optional part.
	extended bool
	// width is the size of each pointer and of the data's length.
	width   int
	maxData int
}

var layouts = [...]layout{
	UDT: {"UDT", false, 1, 255}, UDTS: {"UDTS", false, 1, 255},
	XUDT: {"XUDT", true, 1, 254}, XUDTS: {"XUDTS", true, 1, 254},
	LUDT: {"LUDT", true, 2, 3952}, LUDTS: {"LUDTS", true, 2, 3952},
}

func (t Type) layout() (layout, error) {
	if int(t) >= len(layouts) || layouts[t].width == 0 {
		return layout{}, fmt.Errorf("%w: type %#02x", ErrType, uint8(t))
	}
	return layouts[t], nil
}

// pointers returns where the pointers start and end.
func (l layout) pointers() (start, end int) {
	if l.extended {
		return 3, 3 + 4*l.width
	}
	return 2, 2 + 3*l.width
}

func (t Type) String() string {
	if l, err := t.layout(); err == nil {
		return l.name
	}
	return fmt.Sprintf("type %#02x", uint8(t))
}

// IsReturn reports whether t is UDTS, XUDTS or LUDTS.
func (t Type) IsReturn() bool { return t == UDTS || t == XUDTS || t == LUDTS }

// Return returns the message that carries m, itself no return, back to its
// sender (Q.714 4.2).
func (m *Message) Return(cause ReturnCause) Message {
	return Message{
		Type: m.Type + 1, Cause: cause, Called: m.Calling, Calling: m.Called, Data: m.Data,
		HopCounter: MaxHops, Segmentation: m.Segmentation, Importance: m.Importance,
	}
}

// ReturnCause says why a message was returned (Q.713 3.12).
type ReturnCause uint8

// The values of ReturnCause.
const (
	NoTranslationForNature ReturnCause = iota
	NoTranslationForAddress
	SubsystemCongestion
	SubsystemFailure
	UnequippedUser
	MTPFailure
	NetworkCongestion
	Unqualified
	ErrorInMessageTransport
	ErrorInLocalProcessing
	CannotReassemble
	SCCPFailure
	HopCounterViolation
	SegmentationNotSupported
	SegmentationFailure
)

var causeNames = [...]string{
	"no translation for an address of such nature", "no translation for this specific address",
	"subsystem congestion", "subsystem failure", "unequipped user", "MTP failure", "network congestion",
	"unqualified", "error in message transport", "error in local processing",
	"destination cannot perform reassembly", "SCCP failure", "hop counter violation",
	"segmentation not supported", "segmentation failure",
}

func (c ReturnCause) String() string {
	if int(c) < len(causeNames) {
		return causeNames[c]
	}
	return fmt.Sprintf("return cause %d", uint8(c))
}

// The names of optional parameters (Q.713 table 2).
const (
	endOfOptions     = 0x00
	nameSegmentation = 0x10
	nameImportance   = 0x12
)

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}
