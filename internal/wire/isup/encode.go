package isup

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Append appends the message to b, from its CIC on.
func (m Message) Append(b []byte) ([]byte, error) {
	return m.AppendBody(binary.LittleEndian.AppendUint16(b, uint16(m.CIC)))
}

// AppendBody appends the message to b without its CIC, as in SIP-I (RFC 3204).
func (m Message) AppendBody(b []byte) ([]byte, error) {
	b = append(b, byte(m.Type))
	f, known := formats[m.Type]
	if !known {
		return append(b, m.Opaque...), nil
	}
	b, err := m.encode(f, b)
	if err != nil {
		return nil, fmt.Errorf("encoding %v: %w", m.Type, err)
	}
	return b, nil
}

func (m Message) encode(f format, b []byte) ([]byte, error) {
	if err := f.check(m.Parameters); err != nil {
		return nil, err
	}
	for _, p := range m.Parameters[:len(f.fixed)] {
		b = append(b, p.Value...)
	}
	rest, pointers := m.Parameters[len(f.fixed):], len(b)
	b = append(b, make([]byte, f.pointers())...)
	for i := range f.pointers() {
		isOptional := i == len(f.variable)
		if isOptional && len(rest) == 0 && !m.EmptyOptionalPart {
			break
		}
		distance := len(b) - (pointers + i)
		if distance > math.MaxUint8 {
			return nil, errors.New("the mandatory part is too long for a pointer")
		}
		b[pointers+i] = byte(distance)
		if !isOptional {
			b, rest = appendContents(b, rest[0]), rest[1:]
			continue
		}
		for _, p := range rest {
			b = appendContents(append(b, byte(p.Code)), p)
		}
		b = append(b, byte(endOfOptionalParameters))
	}
	return b, nil
}

func appendContents(b []byte, p Parameter) []byte {
	return append(append(b, byte(len(p.Value))), p.Value...)
}

func (f format) check(parameters []Parameter) error {
	mandatory := slices.Concat(f.fixed, f.variable)
	for i, code := range mandatory {
		if i >= len(parameters) || parameters[i].Code != code {
			return fmt.Errorf("mandatory parameter %d is not in place %d", code, i+1)
		}
	}
	for i, p := range parameters {
		switch {
		case i < len(f.fixed) && len(p.Value) != fixedLength[p.Code]:
			return fmt.Errorf("parameter %d has length %d, needs %d", p.Code, len(p.Value), fixedLength[p.Code])
		case len(p.Value) > math.MaxUint8:
			return fmt.Errorf("parameter %d has length %d, more than 255", p.Code, len(p.Value))
		case p.Code == endOfOptionalParameters || i >= len(mandatory) && !f.optional:
			return fmt.Errorf("parameter %d has no place in it", p.Code)
		}
	}
	return nil
}
