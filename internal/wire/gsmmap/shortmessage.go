package gsmmap

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The types of this file are those of the short message service (TS 29.002 17.7.6). A TPDU is that of TS 23.040.

// MOForwardSMArg hands a subscriber's message to a service centre.
//
//ber:root
type MOForwardSMArg struct {
	DA                 SMRPDA   `ber:"sm-RP-DA,-"`
	OA                 SMRPOA   `ber:"sm-RP-OA,-"`
	TPDU               []byte   `ber:"sm-RP-UI,-,size=1..200"`
	ExtensionContainer []byte   `ber:"extensionContainer,-,opaque,optional"`
	IMSI               tel.IMSI `ber:"imsi,-,optional"`
}

// MTForwardSMArg hands a message to the MSC that serves its recipient.
//
//ber:root
type MTForwardSMArg struct {
	DA                 SMRPDA `ber:"sm-RP-DA,-"`
	OA                 SMRPOA `ber:"sm-RP-OA,-"`
	TPDU               []byte `ber:"sm-RP-UI,-,size=1..200"`
	MoreMessagesToSend bool   `ber:"moreMessagesToSend,-"`
	ExtensionContainer []byte `ber:"extensionContainer,-,opaque,optional"`
	DeliveryTimer      uint16 `ber:"smDeliveryTimer,-,range=30..600,optional"`
	DeliveryStartTime  []byte `ber:"smDeliveryStartTime,-,size=4..4,optional"`
}

// ForwardSMRes accepts a message in either direction, perhaps with a report.
//
//ber:root
type ForwardSMRes struct {
	TPDU               []byte `ber:"sm-RP-UI,-,size=1..200,optional"`
	ExtensionContainer []byte `ber:"extensionContainer,-,opaque,optional"`
}

// SMRPDA is a message's destination. None stands for that of the dialogue's first message.
type SMRPDA struct {
	_             ber.Choice
	IMSI          tel.IMSI       `ber:"imsi,0"`
	LMSI          []byte         `ber:"lmsi,1,size=4..4"`
	ServiceCentre *tel.BCDNumber `ber:"serviceCentreAddressDA,4,size=1..20"`
	None          bool           `ber:"noSM-RP-DA,5"`
}

// SMRPOA is a message's originator. None stands for that of the dialogue's first message.
type SMRPOA struct {
	_             ber.Choice
	MSISDN        *tel.BCDNumber `ber:"msisdn,2"`
	ServiceCentre *tel.BCDNumber `ber:"serviceCentreAddressOA,4,size=1..20"`
	None          bool           `ber:"noSM-RP-OA,5"`
}

// RoutingInfoForSMArg asks an HLR which node serves a message's recipient.
//
//ber:root
type RoutingInfoForSMArg struct {
	MSISDN tel.BCDNumber `ber:"msisdn,0"`
	// Priority asks for the route even if she is known to be absent.
	Priority      bool          `ber:"sm-RP-PRI,1,boolean,always"`
	ServiceCentre tel.BCDNumber `ber:"serviceCentreAddress,2,size=1..20"`
	GPRSSupported bool          `ber:"gprsSupportIndicator,7"`
	MessageType   *uint8        `ber:"sm-RP-MTI,8,range=0..10"`
	Originator    []byte        `ber:"sm-RP-SMEA,9,size=1..12,optional"`
}

// RoutingInfoForSMRes is a recipient's IMSI and serving node.
//
//ber:root
type RoutingInfoForSMRes struct {
	IMSI     tel.IMSI             `ber:"imsi,-"`
	Location LocationInfoWithLMSI `ber:"locationInfoWithLMSI,0"`
}

// LocationInfoWithLMSI is the node that serves a subscriber, and perhaps a second.
type LocationInfoWithLMSI struct {
	NetworkNode        tel.BCDNumber     `ber:"networkNode-Number,1"`
	LMSI               []byte            `ber:"lmsi,-,size=4..4,optional"`
	ExtensionContainer []byte            `ber:"extensionContainer,-,opaque,optional"`
	GPRSNode           bool              `ber:"gprsNodeIndicator,5"`
	Additional         *AdditionalNumber `ber:"additional-Number,6,rare"`
}

// AdditionalNumber is a serving node of either domain.
type AdditionalNumber struct {
	_    ber.Choice
	MSC  *tel.BCDNumber `ber:"msc-Number,0"`
	SGSN *tel.BCDNumber `ber:"sgsn-Number,1"`
}

// ReportSMDeliveryStatusArg tells an HLR what became of a delivery.
//
//ber:root
type ReportSMDeliveryStatusArg struct {
	MSISDN        tel.BCDNumber                 `ber:"msisdn,-"`
	ServiceCentre tel.BCDNumber                 `ber:"serviceCentreAddress,-,size=1..20"`
	Outcome       SMDeliveryOutcome             `ber:"sm-DeliveryOutcome,-"`
	Absence       *AbsentSubscriberDiagnosticSM `ber:"absentSubscriberDiagnosticSM,0"`
}

// SMDeliveryOutcome is what became of a delivery.
//
//ber:enum
type SMDeliveryOutcome uint8

// The values of SMDeliveryOutcome.
const (
	OutcomeMemoryCapacityExceeded SMDeliveryOutcome = 0 // memoryCapacityExceeded
	OutcomeAbsentSubscriber       SMDeliveryOutcome = 1 // absentSubscriber
	OutcomeSuccessfulTransfer     SMDeliveryOutcome = 2 // successfulTransfer
)

// ReportSMDeliveryStatusRes has the number under which the HLR will alert the centre, if it is another.
//
//ber:root
type ReportSMDeliveryStatusRes struct {
	StoredMSISDN       *tel.BCDNumber `ber:"storedMSISDN,-"`
	ExtensionContainer []byte         `ber:"extensionContainer,-,opaque,optional"`
}

// AlertServiceCentreArg tells a centre that a subscriber can take messages again.
//
//ber:root
type AlertServiceCentreArg struct {
	MSISDN        tel.BCDNumber `ber:"msisdn,-"`
	ServiceCentre tel.BCDNumber `ber:"serviceCentreAddress,-,size=1..20"`
	IMSI          tel.IMSI      `ber:"imsi,-,optional"`
}

// ReadyForSMArg tells an HLR that a subscriber can take messages again.
//
//ber:root
type ReadyForSMArg struct {
	IMSI   tel.IMSI    `ber:"imsi,0"`
	Reason AlertReason `ber:"alertReason,-"`
}

// AlertReason says what has changed.
//
//ber:enum
type AlertReason uint8

// The values of AlertReason.
const (
	MSPresent       AlertReason = 0 // ms-Present
	MemoryAvailable AlertReason = 1 // memoryAvailable
)

// SMDeliveryFailureCause is the parameter of [SMDeliveryFailure]. Diagnostic is a report's TPDU.
//
//ber:root
type SMDeliveryFailureCause struct {
	Cause              DeliveryFailureCause `ber:"sm-EnumeratedDeliveryFailureCause,-"`
	Diagnostic         []byte               `ber:"diagnosticInfo,-,size=1..200,optional"`
	ExtensionContainer []byte               `ber:"extensionContainer,-,opaque,optional"`
}

// DeliveryFailureCause says why a phone or a centre did not take a message.
//
//ber:enum
type DeliveryFailureCause uint8

// The values of DeliveryFailureCause.
const (
	MemoryCapacityExceeded    DeliveryFailureCause = 0 // memoryCapacityExceeded
	EquipmentProtocolError    DeliveryFailureCause = 1 // equipmentProtocolError
	EquipmentNotSMEquipped    DeliveryFailureCause = 2 // equipmentNotSM-Equipped
	UnknownServiceCentre      DeliveryFailureCause = 3 // unknownServiceCentre
	SCCongestion              DeliveryFailureCause = 4 // sc-Congestion
	InvalidSMEAddress         DeliveryFailureCause = 5 // invalidSME-Address
	SubscriberNotSCSubscriber DeliveryFailureCause = 6 // subscriberNotSC-Subscriber
)

//ber:root
type absentSubscriberSMParam struct {
	Diagnostic *AbsentSubscriberDiagnosticSM `ber:"absentSubscriberDiagnosticSM,-"`
}

// AbsentSubscriberDiagnosticSM says why a message's recipient is absent (TS 23.040 table 1a).
//
//ber:enum integer
type AbsentSubscriberDiagnosticSM uint8

// The values of AbsentSubscriberDiagnosticSM outside GPRS.
const (
	SMNoPagingResponse   AbsentSubscriberDiagnosticSM = 0 // noPagingResponseViaTheMSC
	SMIMSIDetached       AbsentSubscriberDiagnosticSM = 1 // imsiDetached
	SMRoamingRestriction AbsentSubscriberDiagnosticSM = 2 // roamingRestriction
	SMDeregistered       AbsentSubscriberDiagnosticSM = 3 // deregisteredInTheHLRForNonGPRS
	SMPurged             AbsentSubscriberDiagnosticSM = 4 // msPurgedForNonGPRS
)

// Operation implements [Argument].
func (*MOForwardSMArg) Operation() (Opcode, Context) { return OpMOForwardSM, ShortMsgMORelay }

// Operation implements [Argument].
func (*MTForwardSMArg) Operation() (Opcode, Context) { return OpMTForwardSM, ShortMsgMTRelay }

// Operation implements [Argument].
func (*RoutingInfoForSMArg) Operation() (Opcode, Context) {
	return OpSendRoutingInfoForSM, ShortMsgGateway
}

// Operation implements [Argument].
func (*ReportSMDeliveryStatusArg) Operation() (Opcode, Context) {
	return OpReportSMDeliveryStatus, ShortMsgGateway
}

// Operation implements [Argument].
func (*AlertServiceCentreArg) Operation() (Opcode, Context) {
	return OpAlertServiceCentre, ShortMsgAlert
}

// Operation implements [Argument].
func (*ReadyForSMArg) Operation() (Opcode, Context) { return OpReadyForSM, MWDMngt }
