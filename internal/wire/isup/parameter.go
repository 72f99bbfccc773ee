package isup

import (
	"cmp"
	"encoding"
	"fmt"
)

// Code is a parameter name code of Q.763 table 5.
type Code uint8

// The parameters that the switch interprets, or that some message must have.
const (
	endOfOptionalParameters        Code = 0
	CallReference                  Code = 1
	TransmissionMedium             Code = 2
	AccessTransport                Code = 3
	CalledPartyNumber              Code = 4
	SubsequentNumber               Code = 5
	NatureOfConnection             Code = 6
	ForwardCallIndicators          Code = 7
	OptionalForwardCallIndicators  Code = 8
	CallingPartysCategory          Code = 9
	CallingPartyNumber             Code = 10
	RedirectingNumber              Code = 11
	RedirectionNumber              Code = 12
	ConnectionRequest              Code = 13
	InformationRequestIndicators   Code = 14
	InformationIndicators          Code = 15
	ContinuityIndicators           Code = 16
	BackwardCallIndicators         Code = 17
	CauseIndicators                Code = 18
	RedirectionInformation         Code = 19
	SupervisionType                Code = 21
	RangeAndStatus                 Code = 22
	FacilityIndicator              Code = 24
	CUGInterlockCode               Code = 26
	UserServiceInformation         Code = 29
	UserToUserInformation          Code = 32
	ConnectedNumber                Code = 33
	SuspendResumeIndicators        Code = 34
	EventInformation               Code = 36
	CircuitAssignmentMap           Code = 37
	CircuitStateIndicator          Code = 38
	OriginalCalledNumber           Code = 40
	OptionalBackwardCallIndicators Code = 41
	UserServiceInformationPrime    Code = 48
	UserTeleserviceInformation     Code = 52
	MessageCompatibility           Code = 56
	ParameterCompatibility         Code = 57
	HopCounter                     Code = 61
	TransmissionMediumPrime        Code = 62
	LocationNumber                 Code = 63
	CorrelationID                  Code = 101
	SCFID                          Code = 102
	CallDiversionTreatment         Code = 110
	ConferenceTreatment            Code = 114
	GenericNumber                  Code = 192
)

// fixedLength is the length of each parameter that has a place in a mandatory fixed part.
var fixedLength = map[Code]int{
	TransmissionMedium:           1,
	NatureOfConnection:           1,
	ForwardCallIndicators:        2,
	CallingPartysCategory:        1,
	InformationRequestIndicators: 2,
	InformationIndicators:        2,
	ContinuityIndicators:         1,
	BackwardCallIndicators:       2,
	SupervisionType:              1,
	FacilityIndicator:            1,
	SuspendResumeIndicators:      1,
	EventInformation:             1,
}

// assigned is the runs of codes to which Q.763 table 5 gives a meaning.
var assigned = [][2]Code{
	{1, 19}, {21, 22}, {24, 24}, {26, 26}, {29, 30}, {32, 64}, {67, 69}, {75, 78}, {91, 91},
	{101, 102}, {110, 117}, {119, 121}, {129, 129}, {192, 193},
}

func (c Code) recognised() bool {
	for _, run := range assigned {
		if run[0] <= c && c <= run[1] {
			return true
		}
	}
	return false
}

// lastOctet is the extension indicator: set, it ends a group of octets.
const lastOctet = 0x80

// builder collects a message's parameters, and keeps the first error.
type builder struct {
	Message
	err error
}

func (b *builder) octets(code Code, value ...byte) {
	b.Parameters = append(b.Parameters, Parameter{code, value})
}

func (b *builder) add(code Code, v encoding.BinaryAppender) {
	value, err := v.AppendBinary(nil)
	if err != nil {
		b.err = cmp.Or(b.err, fmt.Errorf("%v parameter %d: %w", b.Type, code, err))
	}
	b.octets(code, value...)
}

func addPresent[T encoding.BinaryAppender](b *builder, code Code, v *T) {
	if v != nil {
		b.add(code, *v)
	}
}

type unmarshaler[T any] interface {
	*T
	encoding.BinaryUnmarshaler
}

// read returns a parameter's value, or nil if that is absent or unreadable.
func read[T any, P unmarshaler[T]](m Message, code Code) *T {
	value, found := m.Find(code)
	if !found {
		return nil
	}
	v := new(T)
	if P(v).UnmarshalBinary(value) != nil {
		return nil
	}
	return v
}
