package tpdu

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
)

// The most octets of user data in a message, and in a status report.
const (
	maxUserData   = 140
	maxReportData = 143
)

// Content is a message's user data, and the scheme that it is coded in (9.2.3.24).
type Content struct {
	DCS byte
	// Header is the information elements, without their total length. It is nil if there is no header.
	Header []byte
	// Data is what follows: in the default alphabet a septet in each byte, and otherwise octets.
	Data []byte
}

// Alphabet returns what Data is made of.
func (c Content) Alphabet() alphabet.Alphabet { return alphabet.OfSMS(c.DCS) }

// Text returns Data as text, or [alphabet.ErrNoText].
func (c Content) Text() (string, error) { return c.Alphabet().Decode(c.Data) }

func (c Content) indicator() byte { return flag(hasHeader, c.Header != nil) }

// headerLength returns how much of the user data the header takes, in the units of TP-UDL.
func (c Content) headerLength() int {
	switch octets := 1 + len(c.Header); {
	case c.Header == nil:
		return 0
	case c.Alphabet() == alphabet.GSM7:
		return (8*octets + 6) / 7
	default:
		return octets
	}
}

// size returns the octets that a TP-UDL stands for (9.2.3.16).
func (c Content) size(length int) int {
	if c.Alphabet() == alphabet.GSM7 {
		return (7*length + 7) / 8
	}
	return length
}

func (r *reader) content(first, dcs byte, most int) Content {
	c := Content{DCS: dcs}
	length := int(r.octet("TP-UDL"))
	if c.size(length) > most {
		r.fail(UnspecifiedError, "TP-UDL asks for %d octets, and the most is %d", c.size(length), most)
	}
	data := r.octets("TP-UD", c.size(length))
	if first&hasHeader != 0 && length > 0 {
		c.Header = data[1:min(1+int(data[0]), len(data))]
		if len(c.Header) < int(data[0]) || c.headerLength() > length {
			r.fail(UnspecifiedError, "the user data's header is longer than the user data")
		}
	}
	if r.err != nil {
		return c
	}
	if c.Alphabet() == alphabet.GSM7 {
		data = alphabet.Unpack(data)
	}
	c.Data = data[c.headerLength():length]
	return c
}

func (w *writer) content(c Content, most int) {
	length, fill := c.headerLength()+len(c.Data), 0
	if c.size(length) > most {
		w.fail("the user data has %d octets, and the most is %d", c.size(length), most)
		return
	}
	w.octets(byte(length))
	if c.Header != nil {
		w.octets(byte(len(c.Header)))
		w.octets(c.Header...)
		fill = 7*c.headerLength() - 8*(1+len(c.Header))
	}
	if c.Alphabet() == alphabet.GSM7 {
		w.b = alphabet.Pack(w.b, c.Data, fill)
	} else {
		w.octets(c.Data...)
	}
}

// Part is a message's place in a long one (9.2.3.24.1 and 9.2.3.24.8).
type Part struct {
	// Reference is the same in all parts, and with the sender tells long messages apart.
	Reference uint16
	// Number counts from 1 to Total.
	Number, Total uint8
}

// The information elements that tell of a part.
const (
	concatenated     = 0x00
	concatenatedWide = 0x08
)

// Part reports whether the content is part of a long message, and which. As 9.2.3.24 has
// it, the last element counts, and a header whose lengths do not add up has none.
func (c Content) Part() (part Part, ok bool) {
	for rest := c.Header; len(rest) > 0; {
		if len(rest) < 2 || len(rest) < 2+int(rest[1]) {
			return Part{}, false
		}
		id, value := rest[0], rest[2:2+int(rest[1])]
		rest = rest[2+len(value):]
		var p Part
		switch {
		case id == concatenated && len(value) == 3:
			p = Part{Reference: uint16(value[0]), Total: value[1], Number: value[2]}
		case id == concatenatedWide && len(value) == 4:
			p = Part{Reference: binary.BigEndian.Uint16(value), Total: value[2], Number: value[3]}
		}
		if p.Number != 0 && p.Number <= p.Total {
			part, ok = p, true
		}
	}
	return part, ok
}

// MaxParts is the most that a long message can have.
const MaxParts = 255

// Split returns text as one content, or as the parts of a long message with this reference.
func Split(text string, reference uint8) ([]Content, error) {
	a, data := alphabet.Encode(text)
	whole := Content{DCS: byte(a) << 2, Data: data}
	if whole.size(len(data)) <= maxUserData {
		return []Content{whole}, nil
	}
	room := 134
	if a == alphabet.GSM7 {
		room = 153
	}
	var parts []Content
	for len(data) > 0 {
		if len(parts) == MaxParts {
			return nil, fmt.Errorf("the text needs more than %d parts", MaxParts)
		}
		n := a.Cut(data, room)
		parts, data = append(parts, Content{DCS: whole.DCS, Data: data[:n:n]}), data[n:]
	}
	for i := range parts {
		parts[i].Header = []byte{concatenated, 3, reference, byte(len(parts)), byte(i + 1)}
	}
	return parts, nil
}

// Join returns the text of parts that are in order. It reads a character whole that a sender has split between two.
func Join(parts []Content) (string, error) {
	var text strings.Builder
	var data []byte
	for i, p := range parts {
		data = append(data, p.Data...)
		if i+1 < len(parts) && parts[i+1].Alphabet() == p.Alphabet() {
			continue
		}
		piece, err := p.Alphabet().Decode(data)
		if err != nil {
			return "", err
		}
		text.WriteString(piece)
		data = nil
	}
	return text.String(), nil
}
