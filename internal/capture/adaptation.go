package capture

import (
	"encoding/binary"
	"errors"

	"github.com/gopacket/gopacket/layers"

	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
)

// protocolData returns the MTP3 user's message inside an adaptation layer's, or
// the zero value if there is none.
func protocolData(protocol layers.SCTPPayloadProtocol, message []byte) (m3ua.ProtocolData, error) {
	const m2uaData m3ua.Type = 0x0601 // the two protocols share their header
	switch t, _ := m3ua.TypeOf(message); {
	case protocol == layers.SCTPPayloadM3UA && t == m3ua.DATA:
		m, err := m3ua.Decode(message)
		return m.Data, err
	case protocol == layers.SCTPPayloadM2UA && t == m2uaData:
		return m2uaProtocolData(message[min(len(message), m3ua.HeaderLength):])
	}
	return m3ua.ProtocolData{}, nil
}

// m2uaProtocolData reads the ITU MTP3 message in a Data's parameters (RFC 3331
// 3.3.1.1, Q.704 2.2 and 14.2).
func m2uaProtocolData(b []byte) (m3ua.ProtocolData, error) {
	const protocolData1, headerLength, labelEnd = 0x0300, 4, 5
	for len(b) >= headerLength {
		n := int(binary.BigEndian.Uint16(b[2:]))
		if n < headerLength || n > len(b) {
			break
		}
		if v := b[headerLength:n]; binary.BigEndian.Uint16(b) == protocolData1 && len(v) >= labelEnd {
			label := binary.LittleEndian.Uint32(v[1:])
			return m3ua.ProtocolData{
				SI: m3ua.ServiceIndicator(v[0] & 0xf), MP: v[0] >> 4 & 3, NI: v[0] >> 6,
				DPC: label & 0x3fff, OPC: label >> 14 & 0x3fff, SLS: uint8(label >> 28), Payload: v[labelEnd:],
			}, nil
		}
		b = b[min((n+3)&^3, len(b)):]
	}
	return m3ua.ProtocolData{}, errors.New("an M2UA Data has no whole Protocol Data 1")
}
