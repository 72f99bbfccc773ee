package tpdu

import "fmt"

// FailureCause is a TP-Failure-Cause (9.2.3.22).
type FailureCause uint8

// The causes that a centre or a phone of ours gives.
const (
	AlphabetNotSupported FailureCause = 0x90
	CommandNotActioned   FailureCause = 0xa0
	CommandUnsupported   FailureCause = 0xa1
	TPDUNotSupported     FailureCause = 0xb0
	CentreBusy           FailureCause = 0xc0
	CentreFailure        FailureCause = 0xc2
	InvalidAddress       FailureCause = 0xc3
	Duplicate            FailureCause = 0xc5
	ValidityNotSupported FailureCause = 0xc7
	MemoryExceeded       FailureCause = 0xd3
	UnspecifiedError     FailureCause = 0xff
)

var failureNames = map[FailureCause]string{
	AlphabetNotSupported: "data coding scheme not supported", CommandNotActioned: "command cannot be actioned",
	CommandUnsupported: "command unsupported", TPDUNotSupported: "TPDU not supported", CentreBusy: "SC busy",
	CentreFailure: "SC system failure", InvalidAddress: "invalid SME address", Duplicate: "duplicate SM",
	ValidityNotSupported: "TP-VP not supported", MemoryExceeded: "memory capacity exceeded", UnspecifiedError: "unspecified error",
}

// String returns the standard's words.
func (c FailureCause) String() string {
	if name, ok := failureNames[c]; ok {
		return name
	}
	return fmt.Sprintf("failure cause %#x", uint8(c))
}

// SubmitReport returns an SMS-SUBMIT-REPORT (9.2.2.2a): for an RP-ACK if cause is zero, and otherwise for an RP-ERROR.
func SubmitReport(cause FailureCause, received Timestamp) []byte {
	return append(report(typeSubmit, cause), received[:]...)
}

// DeliverReport returns an SMS-DELIVER-REPORT (9.2.2.1a) in the same way.
func DeliverReport(cause FailureCause) []byte { return report(typeDeliver, cause) }

func report(kind byte, cause FailureCause) []byte {
	const noParameters = 0
	if cause == 0 {
		return []byte{kind, noParameters}
	}
	return []byte{kind, byte(cause), noParameters}
}

// FailureIn returns the cause in the report that an RP-ERROR carries, or zero if that has none.
func FailureIn(report []byte) FailureCause {
	if len(report) < 2 {
		return 0
	}
	return FailureCause(report[1])
}
