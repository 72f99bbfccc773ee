package m3ua

import (
	"encoding/binary"
	"iter"
)

const (
	version = 1
	// HeaderLength is the size of the common header (RFC 4666 3.1).
	HeaderLength = 8
	// MaxLength is the size of the longest message that is handled. It is far
	// above any that MTP3 can carry, and keeps every parameter's length in 16 bits.
	MaxLength = 1 << 15
)

// Length returns the size of the message that starts with this header, which
// must be whole. An error is an [*Error].
func Length(header []byte) (int, error) {
	n := binary.BigEndian.Uint32(header[4:])
	if n < HeaderLength || n > MaxLength {
		return 0, Errorf(ProtocolError, "message length %d is not %d to %d", n, HeaderLength, MaxLength)
	}
	return int(n), nil
}

// Split yields the messages that [Message.Append] has put back to back in b.
func Split(b []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := b; len(rest) > 0; {
			n := binary.BigEndian.Uint32(rest[4:])
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// TypeOf returns the type that a message claims, however broken it is, and false
// if it is too short for that.
func TypeOf(message []byte) (Type, bool) {
	if len(message) < 4 {
		return 0, false
	}
	return Type(binary.BigEndian.Uint16(message[2:])), true
}

// Stream chooses a message's SCTP stream, out of so many. DATA is spread by its
// SLS over all but stream 0, which carries everything else (RFC 4666 1.4.7).
func Stream(message []byte, streams uint16) uint16 {
	if t, _ := TypeOf(message); t != DATA || streams < 2 || len(message) < HeaderLength {
		return 0
	}
	for r := (reader{rest: message[HeaderLength:]}); r.next(); {
		if r.tag == tagProtocolData {
			return 1 + uint16(r.protocolData().SLS)%(streams-1)
		}
	}
	return 1
}

func padded(n int) int { return (n + 3) &^ 3 }
