package tcap

import "errors"

// Append appends the message to b. On failure it returns b as it was.
func (m *Message) Append(b []byte) ([]byte, error) { return b, errors.ErrUnsupported }

// Append appends the component alone to b. On failure it returns b as it was.
func (c *Component) Append(b []byte) ([]byte, error) { return b, errors.ErrUnsupported }
