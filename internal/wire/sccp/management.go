package sccp

import (
	"encoding/binary"
	"fmt"
)

// ManagementSSN is the subsystem number of SCCP management.
const ManagementSSN = 1

// ManagementType is a format identifier of Q.713 table 23.
type ManagementType uint8

// The management messages that a point with no replicate acts on.
const (
	SSA ManagementType = 1 // subsystem allowed
	SSP ManagementType = 2 // subsystem prohibited
	SST ManagementType = 3 // subsystem status test
	SSC ManagementType = 6 // SCCP or subsystem congested
)

// Management is a message of SCCP management about one subsystem (Q.713 5.3).
type Management struct {
	Type      ManagementType
	SSN       uint8
	PointCode uint16
}

// DecodeManagement reads the data of a message for [ManagementSSN].
func DecodeManagement(b []byte) (Management, error) {
	const length, pointCodeBits = 5, 1<<14 - 1
	if len(b) < length {
		return Management{}, fmt.Errorf("SCCP management message has %d octets, needs %d", len(b), length)
	}
	return Management{ManagementType(b[0]), b[1], binary.LittleEndian.Uint16(b[2:]) & pointCodeBits}, nil
}

// Append appends the message to b, with the multiplicity "unknown".
func (m Management) Append(b []byte) []byte {
	return append(binary.LittleEndian.AppendUint16(append(b, byte(m.Type), m.SSN), m.PointCode), 0)
}
