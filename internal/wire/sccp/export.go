package sccp

// DecodeAddress reads the contents of a called or calling party address (Q.713 3.4).
func DecodeAddress(b []byte) (Address, error) { return decodeAddress(b) }
