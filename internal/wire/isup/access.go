package isup

import (
	"bytes"
	"iter"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The information elements of Q.931 that are read from an access transport.
const (
	progressIndicator      = 0x1e
	highLayerCompatibility = 0x7d
)

// elements yields each whole information element of an access transport (Q.763 3.3).
func elements(b []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := b; len(rest) > 0; {
			n := 1
			if rest[0]&0x80 == 0 { // not a single octet element (Q.931 4.5.1)
				if len(rest) < 2 || len(rest) < 2+int(rest[1]) {
					return
				}
				n = 2 + int(rest[1])
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// highLayer follows TS 29.078 table A.1 and its note 2.
func (m Message) highLayer() (h tel.HighLayerCompatibility) {
	if teleservice := read[tel.HighLayerCompatibility](m, UserTeleserviceInformation); teleservice != nil {
		return *teleservice
	}
	transport, _ := m.Find(AccessTransport)
	for e := range elements(transport) {
		if e[0] == highLayerCompatibility && len(e) >= 4 {
			h = bytes.Clone(e[2:])
		}
	}
	return h
}

// withHighLayer returns an access transport whose only high layer compatibility is h, if any.
func withHighLayer(transport []byte, h tel.HighLayerCompatibility) (out []byte) {
	for e := range elements(transport) {
		if e[0] != highLayerCompatibility {
			out = append(out, e...)
		}
	}
	if len(h) == 0 {
		return out
	}
	return append(append(out, highLayerCompatibility, byte(len(h))), h...)
}

// progressInBand reports whether a progress indicator announces audio (Q.931 4.5.23).
func (m Message) progressInBand() bool {
	const notEndToEndISDN, inBandAvailable = lastOctet | 1, lastOctet | 8
	transport, _ := m.Find(AccessTransport)
	for e := range elements(transport) {
		if e[0] == progressIndicator && len(e) >= 4 && (e[3] == notEndToEndISDN || e[3] == inBandAvailable) {
			return true
		}
	}
	return false
}
