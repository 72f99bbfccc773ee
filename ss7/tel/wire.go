package tel

import (
	"bytes"
	"fmt"
)

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// fits checks that a field's value needs no more than its bits.
func fits[T ~uint8](field string, v T, bits int) error {
	if v>>bits != 0 {
		return fmt.Errorf("%s %d does not fit in %d bits", field, uint8(v), bits)
	}
	return nil
}

func atLeast(what string, b []byte, octets int) error {
	if len(b) < octets {
		return fmt.Errorf("%s has length %d, needs at least %d", what, len(b), octets)
	}
	return nil
}

func exactly(what string, b []byte, octets int) error {
	if len(b) != octets {
		return fmt.Errorf("%s has length %d, needs %d", what, len(b), octets)
	}
	return nil
}

func unmarshalOctet[T ~uint8](v *T, what string, b []byte) error {
	if err := exactly(what, b, 1); err != nil {
		return err
	}
	*v = T(b[0])
	return nil
}

// cloneOrNil copies b, so that a decoded value does not hold the caller's buffer.
func cloneOrNil(b []byte) []byte {
	if len(b) == 0 {
		return nil
	}
	return bytes.Clone(b)
}
