package m3ua

import "fmt"

// ErrorCode is the reason that an ERR gives (RFC 4666 3.8.1).
type ErrorCode uint32

// The values of ErrorCode.
const (
	InvalidVersion           ErrorCode = 0x01
	UnsupportedMessageClass  ErrorCode = 0x03
	UnsupportedMessageType   ErrorCode = 0x04
	UnsupportedTrafficMode   ErrorCode = 0x05
	UnexpectedMessage        ErrorCode = 0x06
	ProtocolError            ErrorCode = 0x07
	InvalidStreamIdentifier  ErrorCode = 0x09
	ManagementBlocking       ErrorCode = 0x0d
	ASPIdentifierRequired    ErrorCode = 0x0e
	InvalidASPIdentifier     ErrorCode = 0x0f
	InvalidParameterValue    ErrorCode = 0x11
	ParameterFieldError      ErrorCode = 0x12
	UnexpectedParameter      ErrorCode = 0x13
	DestinationStatusUnknown ErrorCode = 0x14
	InvalidNetworkAppearance ErrorCode = 0x15
	MissingParameter         ErrorCode = 0x16
	InvalidRoutingContext    ErrorCode = 0x19
	NoConfiguredAS           ErrorCode = 0x1a
)

var errorNames = map[ErrorCode]string{
	InvalidVersion:           "invalid version",
	UnsupportedMessageClass:  "unsupported message class",
	UnsupportedMessageType:   "unsupported message type",
	UnsupportedTrafficMode:   "unsupported traffic mode type",
	UnexpectedMessage:        "unexpected message",
	ProtocolError:            "protocol error",
	InvalidStreamIdentifier:  "invalid stream identifier",
	ManagementBlocking:       "refused, management blocking",
	ASPIdentifierRequired:    "ASP identifier required",
	InvalidASPIdentifier:     "invalid ASP identifier",
	InvalidParameterValue:    "invalid parameter value",
	ParameterFieldError:      "parameter field error",
	UnexpectedParameter:      "unexpected parameter",
	DestinationStatusUnknown: "destination status unknown",
	InvalidNetworkAppearance: "invalid network appearance",
	MissingParameter:         "missing parameter",
	InvalidRoutingContext:    "invalid routing context",
	NoConfiguredAS:           "no configured AS for ASP",
}

func (c ErrorCode) String() string {
	if name, ok := errorNames[c]; ok {
		return name
	}
	return fmt.Sprintf("error %#02x", uint32(c))
}

// Error is a fault in a received message, with the code that refuses it.
type Error struct {
	Code   ErrorCode
	Detail string
}

// Errorf returns an [*Error].
func Errorf(code ErrorCode, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return fmt.Sprintf("m3ua: %v: %s", e.Code, e.Detail) }
