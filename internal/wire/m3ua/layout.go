package m3ua

// tag identifies a parameter (RFC 4666 3.2).
type tag uint16

const (
	tagInfo                 tag = 0x0004
	tagRoutingContext       tag = 0x0006
	tagDiagnostic           tag = 0x0007
	tagHeartbeatData        tag = 0x0009
	tagTrafficMode          tag = 0x000b
	tagErrorCode            tag = 0x000c
	tagStatus               tag = 0x000d
	tagASPIdentifier        tag = 0x0011
	tagAffected             tag = 0x0012
	tagCorrelationID        tag = 0x0013
	tagNetworkAppearance    tag = 0x0200
	tagUserCause            tag = 0x0204
	tagCongestion           tag = 0x0205
	tagConcernedDestination tag = 0x0206
	tagRoutingKey           tag = 0x0207
	tagRegistrationResult   tag = 0x0208
	tagDeregistrationResult tag = 0x0209
	tagLocalKeyID           tag = 0x020a
	tagDestination          tag = 0x020b
	tagServiceIndicators    tag = 0x020c
	tagOrigins              tag = 0x020e
	tagProtocolData         tag = 0x0210
	tagRegistrationStatus   tag = 0x0212
	tagDeregistrationStatus tag = 0x0213
)

// layout lists a message's parameters in the order of the standard.
type layout struct {
	name      string
	tags      []tag
	mandatory []tag
}

var (
	destinationState = []tag{tagNetworkAppearance, tagRoutingContext, tagAffected, tagInfo}
	affected         = []tag{tagAffected}
)

// RFC 4666 3.3 to 3.8.
var layouts = map[Type]layout{
	ERR:  {"ERR", []tag{tagErrorCode, tagRoutingContext, tagAffected, tagNetworkAppearance, tagDiagnostic}, []tag{tagErrorCode}},
	NTFY: {"NTFY", []tag{tagStatus, tagASPIdentifier, tagRoutingContext, tagInfo}, []tag{tagStatus}},
	DATA: {"DATA", []tag{tagNetworkAppearance, tagRoutingContext, tagProtocolData, tagCorrelationID}, []tag{tagProtocolData}},

	DUNA: {"DUNA", destinationState, affected},
	DAVA: {"DAVA", destinationState, affected},
	DAUD: {"DAUD", destinationState, affected},
	SCON: {"SCON", []tag{tagNetworkAppearance, tagRoutingContext, tagAffected, tagConcernedDestination, tagCongestion, tagInfo}, affected},
	DUPU: {"DUPU", []tag{tagNetworkAppearance, tagRoutingContext, tagAffected, tagUserCause, tagInfo}, []tag{tagAffected, tagUserCause}},
	DRST: {"DRST", destinationState, affected},

	ASPUP:    {"ASPUP", []tag{tagASPIdentifier, tagInfo}, nil},
	ASPDN:    {"ASPDN", []tag{tagInfo}, nil},
	BEAT:     {"BEAT", []tag{tagHeartbeatData}, nil},
	ASPUPAck: {"ASPUP ACK", []tag{tagASPIdentifier, tagInfo}, nil},
	ASPDNAck: {"ASPDN ACK", []tag{tagInfo}, nil},
	BEATAck:  {"BEAT ACK", []tag{tagHeartbeatData}, nil},

	ASPAC:    {"ASPAC", []tag{tagTrafficMode, tagRoutingContext, tagInfo}, nil},
	ASPIA:    {"ASPIA", []tag{tagRoutingContext, tagInfo}, nil},
	ASPACAck: {"ASPAC ACK", []tag{tagTrafficMode, tagRoutingContext, tagInfo}, nil},
	ASPIAAck: {"ASPIA ACK", []tag{tagRoutingContext, tagInfo}, nil},

	REGREQ:   {"REG REQ", []tag{tagRoutingKey}, []tag{tagRoutingKey}},
	REGRSP:   {"REG RSP", []tag{tagRegistrationResult}, []tag{tagRegistrationResult}},
	DEREGREQ: {"DEREG REQ", []tag{tagRoutingContext}, []tag{tagRoutingContext}},
	DEREGRSP: {"DEREG RSP", []tag{tagDeregistrationResult}, []tag{tagDeregistrationResult}},
}
