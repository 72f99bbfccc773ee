package tpdu

import (
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Timestamp is a local time and its zone as the wire has them, since a receiver
// must keep even one that is no time (9.2.3.11).
type Timestamp [7]byte

// TimestampOf returns t to the second.
func TimestampOf(t time.Time) (s Timestamp) {
	// CAP's form is this one with a century before it.
	if b, err := (camel.TimeAndTimezone{Time: t}).AppendBinary(nil); err == nil {
		copy(s[:], b[1:])
	}
	return s
}

// Time reads the timestamp as one of the years 2000 to 2099.
func (s Timestamp) Time() (time.Time, error) {
	const century = 0x02
	var t camel.TimeAndTimezone
	err := t.UnmarshalBinary(append([]byte{century}, s[:]...))
	return t.Time, err
}

// String returns the time in the form of RFC 3339, or else the octets.
func (s Timestamp) String() string {
	t, err := s.Time()
	if err != nil {
		return fmt.Sprintf("%x", s[:])
	}
	return t.Format(time.RFC3339)
}

func (r *reader) timestamp(field string) Timestamp {
	return Timestamp(r.octets(field, len(Timestamp{})))
}

// ValidityFormat is a TP-Validity-Period-Format (9.2.3.3).
type ValidityFormat uint8

// The formats.
const (
	NoValidity ValidityFormat = iota
	Enhanced
	Relative
	Absolute
)

// Validity is how long a centre should try to deliver a message (9.2.3.12).
type Validity struct {
	Format ValidityFormat
	Value  [7]byte
}

// Octets returns as much of the value as its format has.
func (v Validity) Octets() []byte { return v.Value[:[...]int{0, 7, 1, 7}[v.Format&3]] }

// SingleShot reports whether the centre may make only one attempt.
func (v Validity) SingleShot() bool { return v.Format == Enhanced && v.Value[0]&0x40 != 0 }

// Until returns when a message that a centre received at some time expires, or the
// zero time if the sender does not say. Its error is an [*Error].
func (v Validity) Until(received time.Time) (time.Time, error) {
	var until time.Time
	supported := true
	switch v.Format {
	case Relative:
		until = received.Add(relative(v.Value[0]))
	case Absolute:
		t, err := Timestamp(v.Value).Time()
		until, supported = t, err == nil
	case Enhanced:
		until, supported = enhanced(v.Value[:], received)
	}
	if !supported {
		return time.Time{}, &Error{ValidityNotSupported, fmt.Sprintf("the validity period %x is reserved, or no time", v.Value)}
	}
	return until, nil
}

func relative(value byte) time.Duration {
	const day = 24 * time.Hour
	switch n := int(value); {
	case n <= 143:
		return time.Duration(n+1) * 5 * time.Minute
	case n <= 167:
		return 12*time.Hour + time.Duration(n-143)*30*time.Minute
	case n <= 196:
		return time.Duration(n-166) * day
	default:
		return time.Duration(n-192) * 7 * day
	}
}

// enhanced follows 9.2.3.12.3, where no extension of the first octet is defined.
func enhanced(value []byte, received time.Time) (until time.Time, supported bool) {
	const singleShot = 0x40
	switch value[0] &^ singleShot {
	case 0:
		return time.Time{}, true
	case 1:
		return received.Add(relative(value[1])), true
	case 2:
		return received.Add(time.Duration(value[1]) * time.Second), value[1] != 0
	case 3:
		until = received
		for i, unit := range []time.Duration{time.Hour, time.Minute, time.Second} {
			tens, ones := value[1+i]&0xf, value[1+i]>>4
			if tens > 9 || ones > 9 {
				return time.Time{}, false
			}
			until = until.Add(time.Duration(10*tens+ones) * unit)
		}
		return until, true
	}
	return time.Time{}, false
}
