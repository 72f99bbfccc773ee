package tel

import "cmp"

// CauseValue is a cause value of Q.850.
type CauseValue uint8

// The cause values of Q.850 table 1 that the switch gives or interprets.
const (
	UnallocatedNumber              CauseValue = 1
	NoRouteToTransitNetwork        CauseValue = 2
	NoRouteToDestination           CauseValue = 3
	OperatorDeterminedBarring      CauseValue = 8
	NormalCallClearing             CauseValue = 16
	UserBusy                       CauseValue = 17
	NoUserResponding               CauseValue = 18
	NoAnswerFromUser               CauseValue = 19
	SubscriberAbsent               CauseValue = 20
	CallRejected                   CauseValue = 21
	NumberChanged                  CauseValue = 22
	RedirectionToNewDestination    CauseValue = 23
	ExchangeRoutingError           CauseValue = 25
	NonSelectedUserClearing        CauseValue = 26
	DestinationOutOfOrder          CauseValue = 27
	InvalidNumberFormat            CauseValue = 28
	FacilityRejected               CauseValue = 29
	NormalUnspecified              CauseValue = 31
	NoCircuitAvailable             CauseValue = 34
	NetworkOutOfOrder              CauseValue = 38
	TemporaryFailure               CauseValue = 41
	SwitchingEquipmentCongestion   CauseValue = 42
	ResourceUnavailable            CauseValue = 47
	IncomingCallsBarredWithinCUG   CauseValue = 55
	BearerCapabilityNotAuthorized  CauseValue = 57
	BearerCapabilityNotAvailable   CauseValue = 58
	ServiceNotAvailable            CauseValue = 63
	BearerCapabilityNotImplemented CauseValue = 65
	FacilityNotImplemented         CauseValue = 69
	OnlyRestrictedDigitalAvailable CauseValue = 70
	ServiceNotImplemented          CauseValue = 79
	UserNotMemberOfCUG             CauseValue = 87
	IncompatibleDestination        CauseValue = 88
	RecoveryOnTimerExpiry          CauseValue = 102
	ProtocolError                  CauseValue = 111
	Interworking                   CauseValue = 127
)

// CauseLocation says where a cause arose (Q.850 2.2.3).
type CauseLocation uint8

// The values of CauseLocation.
const (
	LocationUser               CauseLocation = 0
	LocationPrivateLocal       CauseLocation = 1
	LocationPublicLocal        CauseLocation = 2
	LocationTransit            CauseLocation = 3
	LocationPublicRemote       CauseLocation = 4
	LocationPrivateRemote      CauseLocation = 5
	LocationInternational      CauseLocation = 7
	LocationBeyondInterworking CauseLocation = 10
)

// Cause is the cause indicators parameter of Q.763 3.12.
type Cause struct {
	Value      CauseValue
	Location   CauseLocation
	Coding     uint8 // coding standard; 0 is ITU-T
	Diagnostic []byte
}

// LocalCause returns a cause that arose in this switch.
func LocalCause(v CauseValue) Cause {
	return Cause{Value: v, Location: LocationPublicLocal}
}

// lastOctet is the extension bit of Q.850 2.2.1: set, it ends a group of octets.
const lastOctet = 0x80

// AppendBinary implements [encoding.BinaryAppender].
func (c Cause) AppendBinary(b []byte) ([]byte, error) {
	if err := cmp.Or(
		fits("cause value", c.Value, 7),
		fits("cause location", c.Location, 4),
		fits("coding standard", c.Coding, 2),
	); err != nil {
		return nil, err
	}
	b = append(b, lastOctet|c.Coding<<5|byte(c.Location), lastOctet|byte(c.Value))
	return append(b, c.Diagnostic...), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It steps over
// octet 1a, the recommendation, which ISUP does not use.
func (c *Cause) UnmarshalBinary(b []byte) error {
	if err := atLeast("cause", b, 2); err != nil {
		return err
	}
	rest := b[1:]
	// With only two octets the second is the value, whatever the extension bit says.
	if b[0]&lastOctet == 0 && len(rest) > 1 {
		rest = rest[1:]
	}
	*c = Cause{
		Value:      CauseValue(rest[0] &^ lastOctet),
		Location:   CauseLocation(b[0] & 0xf),
		Coding:     b[0] >> 5 & 3,
		Diagnostic: cloneOrNil(rest[1:]),
	}
	return nil
}
