package tel

import (
	"cmp"
	"fmt"
)

// AppendBinary implements [encoding.BinaryAppender].
func (c Category) AppendBinary(b []byte) ([]byte, error) { return append(b, byte(c)), nil }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (c *Category) UnmarshalBinary(b []byte) error {
	return unmarshalOctet(c, "calling party's category", b)
}

// AppendBinary implements [encoding.BinaryAppender].
func (u UserServiceInformation) AppendBinary(b []byte) ([]byte, error) { return append(b, u...), nil }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (u *UserServiceInformation) UnmarshalBinary(b []byte) error {
	*u = cloneOrNil(b)
	return atLeast("user service information", b, 2)
}

// AppendBinary implements [encoding.BinaryAppender].
func (h HighLayerCompatibility) AppendBinary(b []byte) ([]byte, error) { return append(b, h...), nil }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (h *HighLayerCompatibility) UnmarshalBinary(b []byte) error {
	*h = cloneOrNil(b)
	return atLeast("high layer compatibility", b, 2)
}

// AppendBinary implements [encoding.BinaryAppender]. It always gives two octets.
func (r RedirectionInformation) AppendBinary(b []byte) ([]byte, error) {
	if err := cmp.Or(
		fits("redirecting indicator", r.Indicator, 3),
		fits("original redirection reason", r.OriginalReason, 4),
		fits("redirection counter", r.Counter, 3),
		fits("redirecting reason", r.Reason, 4),
	); err != nil {
		return nil, err
	}
	return append(b, byte(r.OriginalReason)<<4|byte(r.Indicator), byte(r.Reason)<<4|r.Counter), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. Older exchanges omit
// the second octet, which leaves Counter and Reason zero.
func (r *RedirectionInformation) UnmarshalBinary(b []byte) error {
	if err := atLeast("redirection information", b, 1); err != nil {
		return err
	}
	*r = RedirectionInformation{Indicator: RedirectingIndicator(b[0] & 7), OriginalReason: RedirectionReason(b[0] >> 4)}
	if len(b) > 1 {
		r.Counter, r.Reason = b[1]&7, RedirectionReason(b[1]>>4)
	}
	return nil
}

// AppendBinary implements [encoding.BinaryAppender].
func (c CUGInterlock) AppendBinary(b []byte) ([]byte, error) { return append(b, c[:]...), nil }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (c *CUGInterlock) UnmarshalBinary(b []byte) error {
	if err := exactly("CUG interlock code", b, len(c)); err != nil {
		return err
	}
	*c = CUGInterlock(b)
	return nil
}

// AppendBinary implements [encoding.BinaryAppender].
func (p Permission) AppendBinary(b []byte) ([]byte, error) {
	if err := fits("treatment indicator", p, 2); err != nil {
		return nil, err
	}
	return append(b, byte(p)), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. Only the two low bits count.
func (p *Permission) UnmarshalBinary(b []byte) error {
	err := unmarshalOctet(p, "treatment indicator", b)
	*p &= 3
	return err
}

// AppendBinary implements [encoding.BinaryAppender], in CAP's form of three
// octets (TS 29.078 5.1). MAP's form is the last of them.
func (a AlertingPattern) AppendBinary(b []byte) ([]byte, error) { return append(b, 0, 0, byte(a)), nil }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler], for CAP's form and MAP's.
func (a *AlertingPattern) UnmarshalBinary(b []byte) error {
	if len(b) != 1 && len(b) != 3 {
		return fmt.Errorf("alerting pattern has length %d, needs 1 or 3", len(b))
	}
	*a = AlertingPattern(b[len(b)-1])
	return nil
}

// The first octet of ANSI T1.113's carrier identification.
const (
	nationalNetwork = 0x20
	threeDigitPlan  = 1
	fourDigitPlan   = 2
)

// AppendBinary implements [encoding.BinaryAppender].
func (c Carrier) AppendBinary(b []byte) ([]byte, error) {
	var plan byte
	switch len(c.ID) {
	case 3:
		plan = threeDigitPlan
	case 4:
		plan = fourDigitPlan
	default:
		return nil, fmt.Errorf("carrier identification %q needs 3 or 4 digits", c.ID)
	}
	return isup.pack(append(b, byte(c.Selection), nationalNetwork|plan), c.ID, false)
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (c *Carrier) UnmarshalBinary(b []byte) error {
	if err := exactly("carrier", b, 4); err != nil {
		return err
	}
	id, _, err := isup.unpack(b[2:], b[1]&0xf == threeDigitPlan)
	if err != nil || len(id) < 3 {
		return fmt.Errorf("carrier identification %x needs 3 or 4 digits", b[2:])
	}
	*c = Carrier{Selection: CarrierSelection(b[0]), ID: id}
	return nil
}

// AppendBinary implements [encoding.BinaryAppender].
func (o OriginatingLineInformation) AppendBinary(b []byte) ([]byte, error) {
	return append(b, byte(o)), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (o *OriginatingLineInformation) UnmarshalBinary(b []byte) error {
	return unmarshalOctet(o, "originating line information", b)
}
