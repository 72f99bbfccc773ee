package rp

import "fmt"

// Cause is an RP-Cause (8.2.5.4).
type Cause uint8

// The causes of table 8.4.
const (
	UnassignedNumber            Cause = 1
	OperatorDeterminedBarring   Cause = 8
	CallBarred                  Cause = 10
	TransferRejected            Cause = 21
	MemoryCapacityExceeded      Cause = 22
	DestinationOutOfOrder       Cause = 27
	UnidentifiedSubscriber      Cause = 28
	FacilityRejected            Cause = 29
	UnknownSubscriber           Cause = 30
	NetworkOutOfOrder           Cause = 38
	TemporaryFailure            Cause = 41
	Congestion                  Cause = 42
	ResourcesUnavailable        Cause = 47
	FacilityNotSubscribed       Cause = 50
	FacilityNotImplemented      Cause = 69
	InvalidReference            Cause = 81
	SemanticallyIncorrect       Cause = 95
	InvalidMandatoryInformation Cause = 96
	MessageTypeNonExistent      Cause = 97
	MessageNotCompatible        Cause = 98
	ElementNonExistent          Cause = 99
	ProtocolError               Cause = 111
	Interworking                Cause = 127
)

var causeNames = map[Cause]string{
	UnassignedNumber: "unassigned number", OperatorDeterminedBarring: "operator determined barring", CallBarred: "call barred",
	TransferRejected: "short message transfer rejected", MemoryCapacityExceeded: "memory capacity exceeded",
	DestinationOutOfOrder: "destination out of order", UnidentifiedSubscriber: "unidentified subscriber",
	FacilityRejected: "facility rejected", UnknownSubscriber: "unknown subscriber", NetworkOutOfOrder: "network out of order",
	TemporaryFailure: "temporary failure", Congestion: "congestion", ResourcesUnavailable: "resources unavailable",
	FacilityNotSubscribed: "requested facility not subscribed", FacilityNotImplemented: "requested facility not implemented",
	InvalidReference: "invalid short message transfer reference value", SemanticallyIncorrect: "semantically incorrect message",
	InvalidMandatoryInformation: "invalid mandatory information", MessageTypeNonExistent: "message type non-existent or not implemented",
	MessageNotCompatible: "message not compatible with short message protocol state",
	ElementNonExistent:   "information element non-existent or not implemented",
	ProtocolError:        "protocol error", Interworking: "interworking",
}

// Defined reports whether the table has the cause.
func (c Cause) Defined() bool { return causeNames[c] != "" }

// String returns such as "21 (short message transfer rejected)".
func (c Cause) String() string {
	if !c.Defined() {
		return fmt.Sprint(uint8(c))
	}
	return fmt.Sprintf("%d (%s)", uint8(c), causeNames[c])
}
