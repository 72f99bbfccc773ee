package camel

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
)

// operation is what TS 29.078 6.1.1 and 6.2.1 say about one operation.
type operation struct {
	invoker  Entity
	class    Class
	timer    time.Duration
	argument argument
	errors   []ErrorCode
}

// The upper ends of the timer ranges.
const (
	short  = 10 * time.Second
	medium = time.Minute
	long   = 30 * time.Minute
)

var operations = [...]operation{
	OpInitialDP: {
		SSF, Class2, short, takes(unmarshalInitialDP),
		usual(MissingCustomerRecord, ParameterOutOfRange),
	},
	OpAssistRequestInstructions: {
		SSF, Class2, short, takes(unmarshalAssistRequestInstructions),
		usual(MissingCustomerRecord),
	},
	OpEstablishTemporaryConnection: {
		SCF, Class2, medium, takes(unmarshalEstablishTemporaryConnection),
		usual(ETCFailed, UnknownCSID),
	},
	OpDisconnectForwardConnection: {
		SCF, Class2, short, takes(ber.Absent[DisconnectForwardConnection]),
		[]ErrorCode{SystemFailure, TaskRefused, UnexpectedComponentSequence},
	},
	OpConnectToResource: {
		SCF, Class2, short, takes(unmarshalConnectToResource),
		usual(UnknownCSID),
	},
	OpConnect: {
		SCF, Class2, short, takes(unmarshalConnect),
		usual(ParameterOutOfRange, UnknownLegID),
	},
	OpReleaseCall: {
		SCF, Class4, short, takes(unmarshalReleaseCall), nil,
	},
	OpRequestReportBCSMEvent: {
		SCF, Class2, short, takes(unmarshalRequestReportBCSMEvent),
		usual(ParameterOutOfRange, UnknownLegID),
	},
	OpEventReportBCSM: {
		SSF, Class4, short, takes(unmarshalEventReportBCSM), nil,
	},
	OpCollectInformation: {
		SCF, Class2, short, takes(unmarshalCollectInformation),
		usual(ParameterOutOfRange),
	},
	OpContinue: {
		SCF, Class4, short, takes(ber.Absent[Continue]), nil,
	},
	OpInitiateCallAttempt: {
		SCF, Class1, short, takes(unmarshalInitiateCallAttempt),
		usual(ParameterOutOfRange),
	},
	OpResetTimer: {
		SCF, Class2, short, takes(unmarshalResetTimer),
		unexpected(ParameterOutOfRange, TaskRefused, UnknownCSID),
	},
	OpFurnishChargingInformation: {
		SCF, Class2, short, takes(unmarshalFurnishChargingInformation),
		unexpected(TaskRefused, UnknownLegID),
	},
	OpApplyCharging: {
		SCF, Class2, short, takes(unmarshalApplyCharging),
		usual(ParameterOutOfRange, UnknownLegID, UnknownCSID),
	},
	OpApplyChargingReport: {
		SSF, Class2, short, takes(unmarshalApplyChargingReport),
		usual(ParameterOutOfRange, UnknownLegID, UnknownCSID),
	},
	OpCallGap: {
		SCF, Class4, short, takes(unmarshalCallGap), nil,
	},
	OpCallInformationReport: {
		SSF, Class4, short, takes(unmarshalCallInformationReport), nil,
	},
	OpCallInformationRequest: {
		SCF, Class2, short, takes(unmarshalCallInformationRequest),
		usual(ParameterOutOfRange, RequestedInfoError, UnknownLegID),
	},
	OpSendChargingInformation: {
		SCF, Class2, short, takes(unmarshalSendChargingInformation),
		usual(ParameterOutOfRange, UnknownLegID),
	},
	OpPlayAnnouncement: {
		SCF, Class2, long, takes(unmarshalPlayAnnouncement),
		usual(Canceled, ParameterOutOfRange, UnavailableResource, UnknownCSID),
	},
	OpPromptAndCollectUserInformation: {
		SCF, Class1, long, takes(unmarshalPromptAndCollectUserInformation),
		usual(Canceled, ImproperCallerResponse, ParameterOutOfRange, UnavailableResource, UnknownCSID),
	},
	OpSpecializedResourceReport: {
		SSF, Class4, short, takes(unmarshalSpecializedResourceReport), nil,
	},
	OpCancel: {
		SCF, Class2, short, takes(unmarshalCancel),
		[]ErrorCode{CancelFailed, MissingParameter, TaskRefused, UnknownCSID},
	},
	OpActivityTest: {
		SCF, Class3, short, takes(ber.Absent[ActivityTest]), nil,
	},
	OpDisconnectForwardConnectionWithArgument: {
		SCF, Class2, short, takes(unmarshalDisconnectForwardConnectionWithArgument),
		usual(UnknownCSID),
	},
	OpContinueWithArgument: {
		SCF, Class2, short, takes(unmarshalContinueWithArgument),
		unexpected(ParameterOutOfRange, UnknownLegID, UnknownCSID),
	},
	OpDisconnectLeg: {
		SCF, Class1, short, takes(unmarshalDisconnectLeg),
		usual(UnknownLegID),
	},
	OpMoveLeg: {
		SCF, Class1, short, takes(unmarshalMoveLeg),
		usual(UnknownLegID),
	},
	OpSplitLeg: {
		SCF, Class1, short, takes(unmarshalSplitLeg),
		usual(UnknownLegID),
	},
	OpEntityReleased: {
		SSF, Class4, short, takes(unmarshalEntityReleased), nil,
	},
	OpPlayTone: {
		SCF, Class2, short, takes(unmarshalPlayTone),
		unexpected(ParameterOutOfRange, SystemFailure, UnknownLegID, UnknownCSID),
	},
}

// unexpected adds to others the errors that a wrong argument or order gives.
func unexpected(others ...ErrorCode) []ErrorCode {
	others = append(others, MissingParameter, UnexpectedComponentSequence, UnexpectedDataValue, UnexpectedParameter)
	slices.Sort(others)
	return others
}

// usual adds to others the errors that most operations have.
func usual(others ...ErrorCode) []ErrorCode {
	return unexpected(append(others, SystemFailure, TaskRefused)...)
}

// Opcode returns [OpInitialDP].
func (*InitialDP) Opcode() Opcode { return OpInitialDP }

// Opcode returns [OpAssistRequestInstructions].
func (*AssistRequestInstructions) Opcode() Opcode { return OpAssistRequestInstructions }

// Opcode returns [OpEstablishTemporaryConnection].
func (*EstablishTemporaryConnection) Opcode() Opcode { return OpEstablishTemporaryConnection }

// Opcode returns [OpDisconnectForwardConnection].
func (*DisconnectForwardConnection) Opcode() Opcode { return OpDisconnectForwardConnection }

// Opcode returns [OpConnectToResource].
func (*ConnectToResource) Opcode() Opcode { return OpConnectToResource }

// Opcode returns [OpConnect].
func (*Connect) Opcode() Opcode { return OpConnect }

// Opcode returns [OpReleaseCall].
func (*ReleaseCall) Opcode() Opcode { return OpReleaseCall }

// Opcode returns [OpRequestReportBCSMEvent].
func (*RequestReportBCSMEvent) Opcode() Opcode { return OpRequestReportBCSMEvent }

// Opcode returns [OpEventReportBCSM].
func (*EventReportBCSM) Opcode() Opcode { return OpEventReportBCSM }

// Opcode returns [OpCollectInformation].
func (*CollectInformation) Opcode() Opcode { return OpCollectInformation }

// Opcode returns [OpContinue].
func (*Continue) Opcode() Opcode { return OpContinue }

// Opcode returns [OpInitiateCallAttempt].
func (*InitiateCallAttempt) Opcode() Opcode { return OpInitiateCallAttempt }

// Opcode returns [OpResetTimer].
func (*ResetTimer) Opcode() Opcode { return OpResetTimer }

// Opcode returns [OpFurnishChargingInformation].
func (*FurnishChargingInformation) Opcode() Opcode { return OpFurnishChargingInformation }

// Opcode returns [OpApplyCharging].
func (*ApplyCharging) Opcode() Opcode { return OpApplyCharging }

// Opcode returns [OpApplyChargingReport].
func (*ApplyChargingReport) Opcode() Opcode { return OpApplyChargingReport }

// Opcode returns [OpCallGap].
func (*CallGap) Opcode() Opcode { return OpCallGap }

// Opcode returns [OpCallInformationReport].
func (*CallInformationReport) Opcode() Opcode { return OpCallInformationReport }

// Opcode returns [OpCallInformationRequest].
func (*CallInformationRequest) Opcode() Opcode { return OpCallInformationRequest }

// Opcode returns [OpSendChargingInformation].
func (*SendChargingInformation) Opcode() Opcode { return OpSendChargingInformation }

// Opcode returns [OpPlayAnnouncement].
func (*PlayAnnouncement) Opcode() Opcode { return OpPlayAnnouncement }

// Opcode returns [OpPromptAndCollectUserInformation].
func (*PromptAndCollectUserInformation) Opcode() Opcode { return OpPromptAndCollectUserInformation }

// Opcode returns [OpSpecializedResourceReport].
func (*SpecializedResourceReport) Opcode() Opcode { return OpSpecializedResourceReport }

// Opcode returns [OpCancel].
func (*Cancel) Opcode() Opcode { return OpCancel }

// Opcode returns [OpActivityTest].
func (*ActivityTest) Opcode() Opcode { return OpActivityTest }

// Opcode returns [OpDisconnectForwardConnectionWithArgument].
func (*DisconnectForwardConnectionWithArgument) Opcode() Opcode {
	return OpDisconnectForwardConnectionWithArgument
}

// Opcode returns [OpContinueWithArgument].
func (*ContinueWithArgument) Opcode() Opcode { return OpContinueWithArgument }

// Opcode returns [OpDisconnectLeg].
func (*DisconnectLeg) Opcode() Opcode { return OpDisconnectLeg }

// Opcode returns [OpMoveLeg].
func (*MoveLeg) Opcode() Opcode { return OpMoveLeg }

// Opcode returns [OpSplitLeg].
func (*SplitLeg) Opcode() Opcode { return OpSplitLeg }

// Opcode returns [OpEntityReleased].
func (*EntityReleased) Opcode() Opcode { return OpEntityReleased }

// Opcode returns [OpPlayTone].
func (*PlayTone) Opcode() Opcode { return OpPlayTone }
