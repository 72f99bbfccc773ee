package mncc

import (
	"errors"
	"fmt"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Facility is the contents of that element: a component, which osmo-msc passes on unread (TS 24.080 3.6).
type Facility []byte

// Operation is a supplementary service's operation within a call (TS 24.080 4.2).
type Operation int32

// The operations that a switch serves.
const (
	CallDeflection Operation = 117
	SplitMPTY      Operation = 121
	RetrieveMPTY   Operation = 122
	HoldMPTY       Operation = 123
	BuildMPTY      Operation = 124
	ExplicitCT     Operation = 126
)

var operationNames = map[Operation]string{
	CallDeflection: "callDeflection", SplitMPTY: "splitMPTY", RetrieveMPTY: "retrieveMPTY",
	HoldMPTY: "holdMPTY", BuildMPTY: "buildMPTY", ExplicitCT: "explicitCT",
}

// Refusal is the error of such an operation (TS 24.080 4.3).
type Refusal int32

// The errors that a switch returns.
const (
	IllegalOperation      Refusal = 16
	InvalidDeflection     Refusal = 125
	TooManyParticipants   Refusal = 126
	ResourcesNotAvailable Refusal = 127
)

// Invoke is a phone's request.
type Invoke struct {
	ID        int8
	Operation Operation
	argument  []byte
}

// Invoke reports whether f is one.
func (f Facility) Invoke() (Invoke, bool) {
	c, err := tcap.DecodeComponent(f)
	return Invoke{c.InvokeID, Operation(c.Code.Local), c.Parameter}, err == nil && c.Type == tcap.Invoke
}

// DeflectedTo reads the number in a CallDeflectionArg.
func (i Invoke) DeflectedTo() (tel.Number, error) {
	var sequence, first ber.Element
	if _, err := sequence.Parse(i.argument); err != nil {
		return tel.Number{}, err
	}
	if _, err := first.Parse(sequence.Contents); err != nil {
		return tel.Number{}, err
	}
	var n tel.BCDNumber
	if first.Tag != ber.Context || first.Constructed || n.UnmarshalBinary(first.Contents) != nil || n.Digits == "" {
		return tel.Number{}, errors.New("the deflection has no number")
	}
	return n.Number, nil
}

// Answer returns i's result, or its error unless that is zero.
func (i Invoke) Answer(refusal Refusal) Facility {
	if refusal != 0 {
		return encode(tcap.Component{Type: tcap.ReturnError, InvokeID: i.ID, Code: tcap.Code{Local: int32(refusal)}})
	}
	return encode(tcap.Component{Type: tcap.ReturnResultLast, InvokeID: i.ID})
}

// Reject returns the answer to an operation that is not served.
func (i Invoke) Reject() Facility {
	return encode(tcap.Component{Type: tcap.Reject, InvokeID: i.ID, Problem: tcap.UnrecognizedOperation})
}

func encode(c tcap.Component) Facility {
	b, _ := c.Append(nil) // it has no parameter that could be wrong
	return b
}

// String returns the component in a word.
func (f Facility) String() string {
	c, err := tcap.DecodeComponent(f)
	switch name := operationNames[Operation(c.Code.Local)]; {
	case err != nil:
		return fmt.Sprintf("%x", []byte(f))
	case c.Type == tcap.Invoke && name != "":
		return name
	case c.Type == tcap.Invoke, c.Type == tcap.ReturnError:
		return fmt.Sprintf("%v(%d)", c.Type, c.Code.Local)
	}
	return c.Type.String()
}
