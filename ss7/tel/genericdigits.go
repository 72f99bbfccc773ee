package tel

import (
	"cmp"
	"encoding/json"
	"fmt"
	"unicode"
)

// GenericDigits is the parameter of Q.763 3.24, one of the two forms of CAP's
// Digits (TS 29.078 5.1). The other is [GenericNumber].
type GenericDigits struct {
	Scheme EncodingScheme
	// Type is the type of digits, 0 to 31, to which CAP gives no meaning.
	Type uint8
	// Digits is the value under SchemeBCD, and under SchemeIA5, where it may
	// hold any ASCII character.
	Digits Digits
	// Octets is the value under any other scheme.
	Octets []byte
}

// EncodingScheme says how generic digits are written.
type EncodingScheme uint8

// The encoding schemes that a switch interprets. Others pass through.
const (
	SchemeBCD    EncodingScheme = 0 // even or odd, as the digits require
	schemeBCDOdd EncodingScheme = 1
	SchemeIA5    EncodingScheme = 2
	SchemeBinary EncodingScheme = 3
)

// AppendBinary implements [encoding.BinaryAppender].
func (g GenericDigits) AppendBinary(b []byte) ([]byte, error) {
	if err := cmp.Or(fits("encoding scheme", g.Scheme, 3), fits("type of digits", g.Type, 5)); err != nil {
		return nil, err
	}
	header := byte(g.Scheme)<<5 | g.Type
	switch {
	case g.Scheme >= SchemeBinary && g.Digits != "":
		return nil, fmt.Errorf("encoding scheme %v takes octets, not digits", g.Scheme)
	case g.Scheme >= SchemeBinary:
		return append(append(b, header), g.Octets...), nil
	case len(g.Octets) > 0:
		return nil, fmt.Errorf("encoding scheme %v takes digits, not octets", g.Scheme)
	case g.Scheme == SchemeIA5:
		if err := checkIA5(g.Digits); err != nil {
			return nil, err
		}
		return append(append(b, header), g.Digits...), nil
	default:
		return isup.pack(append(b, byte(len(g.Digits)%2)<<5|g.Type), g.Digits, false)
	}
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (g *GenericDigits) UnmarshalBinary(b []byte) error {
	err := atLeast("generic digits", b, 1)
	if err != nil {
		return err
	}
	*g = GenericDigits{Scheme: EncodingScheme(b[0] >> 5), Type: b[0] & 0x1f}
	switch g.Scheme {
	case SchemeBCD, schemeBCDOdd:
		g.Digits, _, err = isup.unpack(b[1:], g.Scheme == schemeBCDOdd)
		g.Scheme = SchemeBCD
	case SchemeIA5:
		g.Digits = Digits(b[1:])
		err = checkIA5(g.Digits)
	default:
		g.Octets = cloneOrNil(b[1:])
	}
	if err != nil {
		return fmt.Errorf("generic digits: %w", err)
	}
	return nil
}

func checkIA5(d Digits) error {
	for i := range len(d) {
		if d[i] > unicode.MaxASCII {
			return fmt.Errorf("octet %#x is not an IA5 character", d[i])
		}
	}
	return nil
}

// String returns the digits, or else the octets in hexadecimal.
func (g GenericDigits) String() string { return fmt.Sprintf("%s%x", g.Digits, g.Octets) }

type genericDigitsForm struct {
	Scheme EncodingScheme `json:"scheme" yaml:"scheme"`
	Type   uint8          `json:"type,omitempty" yaml:"type,omitempty"`
	Digits Digits         `json:"digits,omitempty" yaml:"digits,omitempty"`
	Octets octets         `json:"octets,omitempty" yaml:"octets,omitempty"`
}

func (g GenericDigits) form() genericDigitsForm {
	return genericDigitsForm{g.Scheme, g.Type, g.Digits, g.Octets}
}

// MarshalJSON implements [json.Marshaler].
func (g GenericDigits) MarshalJSON() ([]byte, error) { return json.Marshal(g.form()) }

// MarshalYAML returns the same form as MarshalJSON.
func (g GenericDigits) MarshalYAML() (any, error) { return g.form(), nil }

// UnmarshalJSON implements [json.Unmarshaler]. A bare string is BCD.
func (g *GenericDigits) UnmarshalJSON(data []byte) error { return unmarshalJSON(data, g.UnmarshalYAML) }

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (g *GenericDigits) UnmarshalYAML(decode func(any) error) error {
	if text, ok := scalar(decode); ok {
		digits, err := ParseDigits(text)
		*g = GenericDigits{Digits: digits}
		return err
	}
	var form genericDigitsForm
	if err := decode(&form); err != nil {
		return err
	}
	*g = GenericDigits{form.Scheme, form.Type, form.Digits, form.Octets}
	_, err := g.AppendBinary(nil)
	return err
}
