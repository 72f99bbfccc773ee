// Package tpdu is the messages between a phone and a short message service centre (TS 23.040 9.2).
package tpdu

import "fmt"

// TPDU is a [*Submit], a [*Command], a [*Deliver] or a [*StatusReport].
type TPDU interface {
	// Encode fails only for a value that the wire cannot hold.
	Encode() ([]byte, error)
	// Name is the standard's, such as SMS-SUBMIT.
	Name() string
}

// Direction tells apart the TPDUs that share a message type indicator.
type Direction uint8

// The directions.
const (
	FromPhone Direction = iota
	ToPhone
)

// The bits of the first octet (9.2.3). Each type has only some.
const (
	typeMask    = 0x03
	typeDeliver = 0
	typeSubmit  = 1
	typeCommand = 2
	typeStatus  = 2

	rejectDuplicates = 0x04
	noMoreMessages   = 0x04
	loopPrevention   = 0x08
	statusReport     = 0x20
	ofCommand        = 0x20
	hasHeader        = 0x40
	replyPath        = 0x80
)

func flag(bit byte, set bool) byte {
	if set {
		return bit
	}
	return 0
}

// Decode reads the TPDU of an RP-DATA. Its error is an [*Error], and never quotes the text.
// The result keeps nothing of b. Octets after the end are ignored, as 9.2.3.27 has it.
func Decode(b []byte, d Direction) (TPDU, error) {
	r := &reader{rest: b}
	first := r.octet("first octet")
	var t TPDU
	switch kind := first & typeMask; {
	case r.err != nil:
	case d == FromPhone && kind == typeSubmit:
		t = r.submit(first)
	case d == FromPhone && kind == typeCommand:
		t = r.command(first)
	case d == ToPhone && kind == typeStatus:
		t = r.statusReport(first)
	case d == ToPhone && kind != typeSubmit: // 9.2.3.1: the reserved type is an SMS-DELIVER
		t = r.deliver(first)
	default:
		r.fail(TPDUNotSupported, "message type %d carries no message in this direction", kind)
	}
	if r.err != nil {
		return nil, r.err
	}
	return t, nil
}

// Error is why a TPDU cannot be taken.
type Error struct {
	Cause  FailureCause
	reason string
}

func (e *Error) Error() string { return "TPDU: " + e.reason }

// reader keeps the first error, after which it gives zeros.
type reader struct {
	rest []byte
	err  *Error
}

func (r *reader) fail(cause FailureCause, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{cause, fmt.Sprintf(format, args...)}
	}
}

// octets returns a copy of the next n.
func (r *reader) octets(field string, n int) []byte {
	if len(r.rest) < n {
		r.fail(UnspecifiedError, "%s needs %d octets, and %d are left", field, n, len(r.rest))
	}
	taken := make([]byte, n)
	r.rest = r.rest[copy(taken, r.rest):]
	return taken
}

func (r *reader) octet(field string) byte { return r.octets(field, 1)[0] }

// writer keeps the first error.
type writer struct {
	b   []byte
	err error
}

func (w *writer) octets(b ...byte) { w.b = append(w.b, b...) }

func (w *writer) fail(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf("TPDU: "+format, args...)
	}
}

func (w *writer) result() ([]byte, error) {
	if w.err != nil {
		return nil, w.err
	}
	return w.b, nil
}
