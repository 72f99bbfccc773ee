package ber

import (
	"errors"
	"iter"
)

var errExternal = errors.New("not an EXTERNAL with a direct reference and a value")

// External returns the abstract syntax and the encoded value of an EXTERNAL (X.690 8.18).
func (el *Element) External() (syntax OID, value []byte, err error) {
	if el.Tag != External || !el.Constructed {
		return nil, nil, errExternal
	}
	for rest := el.Contents; len(rest) > 0 && err == nil; {
		var field Element
		rest, err = field.Parse(rest)
		switch {
		case err != nil:
		case field.Tag == ObjectIdentifier && !field.Constructed:
			syntax = field.Contents
		case field.Tag == Context && field.Constructed: // [0] single-ASN1-type
			value = field.Contents
		case field.Tag == Context|1: // octet-aligned
			value, err = field.Octets()
		}
	}
	if err == nil && (syntax == nil || value == nil) {
		err = errExternal
	}
	return syntax, value, err
}

// Externals yields the values of one abstract syntax in a series of EXTERNAL elements, as far as that can be read.
func Externals(series []byte, syntax string) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := series; len(rest) > 0; {
			var el Element
			var err error
			rest, err = el.Parse(rest)
			if err != nil {
				return
			}
			if name, value, err := el.External(); err == nil && string(name) == syntax && !yield(value) {
				return
			}
		}
	}
}

// OpenExternal starts an EXTERNAL whose abstract syntax has these contents
// octets. Append the value, then [Close] value and external in turn.
func OpenExternal(b []byte, syntax string) (_ []byte, external, value int) {
	b, external = Open(b, 0x28)
	b, name := Open(b, 0x06)
	b, value = Open(Close(append(b, syntax...), name), 0xa0)
	return b, external, value
}
