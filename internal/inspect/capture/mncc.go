package capture

import (
	"encoding/binary"

	"github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/trace"
)

const gsmtapPort = 4729

// mnccAsLog returns a message as a line of an Osmocom log in GSMTAP. Wireshark
// has no dissector for MNCC, and this is how it shows osmo-msc's own side.
func mnccAsLog(e *trace.Event) []byte {
	const (
		version, headerWords, osmocomLog                     = 2, 4, 0x10
		atTime, atProgram, atLevel, atSubsystem, atFile, end = 16, 24, 44, 48, 64, 100
		info                                                 = 3
	)
	b := make([]byte, end)
	b[0], b[1], b[2], b[atLevel] = version, headerWords, osmocomLog, info
	binary.BigEndian.PutUint32(b[atTime:], uint32(e.Time.Unix()))
	binary.BigEndian.PutUint32(b[atTime+4:], uint32(e.Time.Nanosecond()/1000))
	copy(b[atProgram:], "camelswitch")
	copy(b[atSubsystem:], "DMNCC")
	copy(b[atFile:atFile+31], e.Peer)
	m, _ := mncc.Decode(e.Bytes) // what can be read is shown
	return append(b, m.String()...)
}
