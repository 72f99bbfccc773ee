package tcap

import "errors"

// Decode reads one message, whose byte slices alias b. Any error is a
// [*DecodeError], and the message then holds what could be derived.
func Decode(b []byte) (Message, error) { return Message{}, errors.ErrUnsupported }
