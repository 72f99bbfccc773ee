package tel

import (
	"cmp"
	"fmt"
	"slices"
)

// isupNumber is the layout that all of Q.763's numbers share. Each uses some of
// the indicators and leaves the others spare.
type isupNumber struct {
	Number
	flag         bool // bit 8 of octet 2: internal network number, or number incomplete
	presentation Presentation
	screening    Screening
	st           bool
}

func (n isupNumber) append(b []byte) ([]byte, error) {
	if err := cmp.Or(fits("presentation", n.presentation, 2), fits("screening", n.screening, 2)); err != nil {
		return nil, err
	}
	// A number that came as BCD may have a type or plan that ISUP cannot tell.
	if n.Nature >= natureBCDOnly {
		n.Nature = NatureUnknown
	}
	if n.Plan > 7 {
		n.Plan = PlanUnknown
	}
	odd := (byte(len(n.Digits)) + bit(n.st)) & 1
	b = append(b,
		odd<<7|byte(n.Nature),
		bit(n.flag)<<7|byte(n.Plan)<<4|byte(n.presentation)<<2|byte(n.screening))
	return isup.pack(b, n.Digits, n.st)
}

func parseISUPNumber(what string, b []byte) (isupNumber, error) {
	if err := atLeast(what, b, 2); err != nil {
		return isupNumber{}, err
	}
	digits, st, err := isup.unpack(b[2:], b[0]&0x80 != 0)
	if err != nil {
		return isupNumber{}, fmt.Errorf("%s: %w", what, err)
	}
	return isupNumber{
		Number:       Number{Digits: digits, Nature: Nature(b[0] & 0x7f), Plan: Plan(b[1] >> 4 & 7)},
		flag:         b[1]&0x80 != 0,
		presentation: Presentation(b[1] >> 2 & 3),
		screening:    Screening(b[1] & 3),
		st:           st,
	}, nil
}

// AppendBinary implements [encoding.BinaryAppender].
func (n CalledPartyNumber) AppendBinary(b []byte) ([]byte, error) {
	return isupNumber{Number: n.Number, flag: n.INNNotAllowed, st: n.EndOfPulsing}.append(b)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (n *CalledPartyNumber) UnmarshalBinary(b []byte) error {
	v, err := parseISUPNumber("called party number", b)
	*n = CalledPartyNumber{Number: v.Number, INNNotAllowed: v.flag, EndOfPulsing: v.st}
	return err
}

// AppendBinary implements [encoding.BinaryAppender].
func (n CallingPartyNumber) AppendBinary(b []byte) ([]byte, error) {
	return isupNumber{Number: n.Number, flag: n.Incomplete, presentation: n.Presentation, screening: n.Screening}.append(b)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (n *CallingPartyNumber) UnmarshalBinary(b []byte) error {
	return n.unmarshal("calling party number", b)
}

func (n *CallingPartyNumber) unmarshal(what string, b []byte) error {
	v, err := parseISUPNumber(what, b)
	*n = CallingPartyNumber{Number: v.Number, Presentation: v.presentation, Screening: v.screening, Incomplete: v.flag}
	return err
}

// AppendBinary implements [encoding.BinaryAppender].
func (n LocationNumber) AppendBinary(b []byte) ([]byte, error) {
	return isupNumber{Number: n.Number, flag: n.INNNotAllowed, presentation: n.Presentation, screening: n.Screening}.append(b)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (n *LocationNumber) UnmarshalBinary(b []byte) error {
	v, err := parseISUPNumber("location number", b)
	*n = LocationNumber{Number: v.Number, Presentation: v.presentation, Screening: v.screening, INNNotAllowed: v.flag}
	return err
}

// AppendBinary implements [encoding.BinaryAppender].
func (n RedirectingNumber) AppendBinary(b []byte) ([]byte, error) {
	return isupNumber{Number: n.Number, presentation: n.Presentation}.append(b)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (n *RedirectingNumber) UnmarshalBinary(b []byte) error {
	v, err := parseISUPNumber("redirecting or original called number", b)
	*n = RedirectingNumber{Number: v.Number, Presentation: v.presentation}
	return err
}

// AppendBinary implements [encoding.BinaryAppender].
func (n GenericNumber) AppendBinary(b []byte) ([]byte, error) {
	return n.CallingPartyNumber.AppendBinary(append(b, byte(n.Qualifier)))
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (n *GenericNumber) UnmarshalBinary(b []byte) error {
	const what = "generic number"
	if err := atLeast(what, b, 3); err != nil {
		return err
	}
	n.Qualifier = Qualifier(b[0])
	return n.unmarshal(what, b[1:])
}

// natureBCDOnly, plus a type of number, is the Nature of a type that ISUP lacks.
// It lies beyond ISUP's seven bits.
const natureBCDOnly Nature = 0x80

// natureOfType is indexed by the type of number of TS 29.002 17.7.8.
var natureOfType = [8]Nature{
	NatureUnknown, NatureInternational, NatureNational, NatureNetworkSpecific, NatureSubscriber,
	natureBCDOnly + 5, natureBCDOnly + 6, natureBCDOnly + 7,
}

// AppendBinary implements [encoding.BinaryAppender]. A nature that has no type
// of number is sent as unknown.
func (n BCDNumber) AppendBinary(b []byte) ([]byte, error) {
	if err := fits("numbering plan", n.Plan, 4); err != nil {
		return nil, err
	}
	typeOfNumber := byte(max(0, slices.Index(natureOfType[:], n.Nature)))
	return tbcd.pack(append(b, 0x80|typeOfNumber<<4|byte(n.Plan)), n.Digits, false)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. The types of number
// 5 to 7, which ISUP lacks, become the natures 133 to 135.
func (n *BCDNumber) UnmarshalBinary(b []byte) error {
	const what = "BCD number"
	if err := atLeast(what, b, 1); err != nil {
		return err
	}
	n.Nature, n.Plan = natureOfType[b[0]>>4&7], Plan(b[0]&0xf)
	return unmarshalTBCD(&n.Digits, what, b[1:])
}

func unmarshalTBCD[T ~string](v *T, what string, b []byte) error {
	digits, _, err := tbcd.unpack(b, false)
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	*v = T(digits)
	return nil
}

// AppendBinary implements [encoding.BinaryAppender].
func (i IMSI) AppendBinary(b []byte) ([]byte, error) { return tbcd.pack(b, Digits(i), false) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (i *IMSI) UnmarshalBinary(b []byte) error { return unmarshalTBCD(i, "IMSI", b) }

// AppendBinary implements [encoding.BinaryAppender]. An IMEI with no software
// version ends in 0, not in its check digit (TS 29.002 17.7.8).
func (i IMEI) AppendBinary(b []byte) ([]byte, error) {
	const body = 14 // type allocation code and serial number
	if len(i) != body && len(i) != body+1 {
		return tbcd.pack(b, Digits(i), false)
	}
	b, err := tbcd.pack(b, Digits(i[:body]), false)
	if err != nil {
		return nil, err
	}
	return tbcd.pack(b, "0", false)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (i *IMEI) UnmarshalBinary(b []byte) error { return unmarshalTBCD(i, "IMEI", b) }
