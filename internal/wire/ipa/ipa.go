// Package ipa encodes the frames in which Osmocom's programs share a TCP connection among
// protocols: two octets of length, a protocol, and the payload that the length counts.
package ipa

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// Stream is a protocol in its high octet. Osmocom's own has an extension, which
// is the low octet here, and the first of the payload on the wire.
type Stream uint16

// The streams.
const (
	// Management is pings and identities.
	Management Stream = 0xfe << 8
	// Control is Osmocom's control interface.
	Control Stream = osmocom << 8
	GSUP    Stream = osmocom<<8 | 5
)

const osmocom = 0xee

// ErrStream says that a peer sent something other than a frame of an expected stream.
var ErrStream = errors.New("not an IPA frame of the expected protocol")

// Frame is one message.
type Frame struct {
	Stream  Stream
	Payload []byte
}

// Append appends the frame to b.
func (f Frame) Append(b []byte) ([]byte, error) {
	prefix := []byte{byte(f.Stream >> 8), byte(f.Stream)}
	if prefix[0] != osmocom {
		prefix = prefix[:1]
	}
	length := len(prefix) - 1 + len(f.Payload)
	if length > math.MaxUint16 {
		return b, fmt.Errorf("%d octets do not fit an IPA frame", len(f.Payload))
	}
	return append(append(binary.BigEndian.AppendUint16(b, uint16(length)), prefix...), f.Payload...), nil
}

// Read reads one frame. It fails at the header of any stream but these, if any are given,
// since what is no IPA at all would have it wait for a length that never comes.
func Read(r io.Reader, streams ...Stream) (Frame, error) {
	var header [4]byte
	if _, err := io.ReadFull(r, header[:3]); err != nil {
		return Frame{}, err
	}
	length := int(binary.BigEndian.Uint16(header[:]))
	if header[2] == osmocom {
		if length == 0 {
			return Frame{}, ErrStream
		}
		length--
		if _, err := io.ReadFull(r, header[3:]); err != nil {
			return Frame{}, err
		}
	}
	stream := Stream(binary.BigEndian.Uint16(header[2:]))
	if len(streams) > 0 && !slices.Contains(streams, stream) {
		return Frame{}, ErrStream
	}
	payload := make([]byte, length)
	if _, err := io.ReadFull(r, payload); err != nil {
		return Frame{}, err
	}
	return Frame{stream, payload}, nil
}

// SerialNumber returns the one in a frame that answers an identity request. It is the name that osmo-hlr knows a peer by.
func (f Frame) SerialNumber() (name string, ok bool) {
	const identityResponse, serialNumber = 5, 0
	if f.Stream != Management || len(f.Payload) == 0 || f.Payload[0] != identityResponse {
		return "", false
	}
	for b := f.Payload[1:]; len(b) > 2; {
		end := 2 + int(binary.BigEndian.Uint16(b))
		if end < 3 || end > len(b) {
			break
		}
		if b[2] == serialNumber {
			return strings.TrimRight(string(b[3:end]), "\x00"), true
		}
		b = b[end:]
	}
	return "", false
}
