package camel

import (
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
)

// The bounds of TS 29.078 5.5, and the narrower ones of phases 1 and 2.
//
//ber:bounds tel.CalledPartyNumber size=2..18,size@2=2..12,slack=2
//ber:bounds tel.CallingPartyNumber size=2..10,slack=2
//ber:bounds tel.LocationNumber size=2..10,slack=2
//ber:bounds tel.RedirectingNumber size=2..10,slack=2
//ber:bounds tel.GenericNumber size=2..16,size@2=2..11,slack=2
//ber:bounds tel.GenericDigits size=2..16,size@2=2..11,slack=2
//ber:bounds tel.BCDNumber size=1..9,slack=2
//ber:bounds tel.Cause size=2..32,size@2=2..2,trim
//ber:bounds tel.RedirectionInformation size=2..2
//ber:bounds tel.HighLayerCompatibility size=2..2
//ber:bounds Extensions count=1..10,optional

// LegID names a leg of a call. On the wire it is a sendingSideID in what the
// gsmSCF invokes and a receivingSideID in what the gsmSSF invokes. Zero is absent.
type LegID uint8

// The legs that a call starts with.
const (
	Leg1 LegID = 1 // the calling party
	Leg2 LegID = 2 // the called party
)

// CallSegmentID names a call segment: 1 to 127. Zero is absent.
type CallSegmentID uint8

// LegOrCallSegment is the target of an operation.
type LegOrCallSegment struct {
	_             ber.Choice
	CallSegmentID CallSegmentID `ber:"callSegmentID,0,range=1..127"`
	LegID         LegID         `ber:"legID,1,sided"`
}

// Minutes is a time in minutes.
type Minutes int32

// Duration returns m as a [time.Duration].
func (m Minutes) Duration() time.Duration { return time.Duration(m) * time.Minute }

// Seconds is a time in seconds.
type Seconds int32

// Duration returns s as a [time.Duration].
func (s Seconds) Duration() time.Duration { return time.Duration(s) * time.Second }

// Deciseconds is a time in units of 100 ms.
type Deciseconds int32

// Duration returns d as a [time.Duration].
func (d Deciseconds) Duration() time.Duration { return time.Duration(d) * 100 * time.Millisecond }

// Milliseconds is a time in milliseconds.
type Milliseconds int32

// Duration returns m as a [time.Duration].
func (m Milliseconds) Duration() time.Duration { return time.Duration(m) * time.Millisecond }

// Empty is a SEQUENCE for which the standard defines no fields.
type Empty struct{}

// Extensions are an operator's additions to an argument. This package knows
// none of them, so decoding fails on one whose criticality is abort.
type Extensions []ExtensionField

// ExtensionField is one extension.
type ExtensionField struct {
	Type        ExtensionType `ber:"type,-"`
	Criticality Criticality   `ber:"criticality,-,default=0"`
	// Value is the contents of the value field: normally one whole BER element.
	Value []byte `ber:"value,1,opaque"`
}

func (x *ExtensionField) decoded(d *ber.Decoder) {
	if x.Criticality == CriticalityAbort {
		d.FailCritical()
	}
}

// ExtensionType identifies an extension.
type ExtensionType struct {
	_      ber.Choice
	Local  *int32 `ber:"local,-"`
	Global OID    `ber:"global,-"`
}

// OID is the contents octets of an object identifier. Its text form is dotted.
type OID []byte

// Valid reports whether o is a series of complete, minimal subidentifiers (X.690 8.19.2).
func (o OID) Valid() bool { return ber.OID(o).Valid() }

// String returns the dotted form, or hex if o has none.
func (o OID) String() string { return ber.OID(o).String() }

// MarshalText returns what String does.
func (o OID) MarshalText() ([]byte, error) { return ber.OID(o).MarshalText() }

// UnmarshalText reads the dotted form.
func (o *OID) UnmarshalText(text []byte) error { return (*ber.OID)(o).UnmarshalText(text) }

// Criticality says what a receiver does with an extension that it does not know.
//
//ber:enum
type Criticality uint8

// The values of Criticality.
const (
	CriticalityIgnore Criticality = 0 // ignore
	CriticalityAbort  Criticality = 1 // abort
)
