package gsmmap

import (
	"fmt"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
)

// ErrorCode is a local error code (TS 29.002 17.6.6).
//
//ber:enum integer
type ErrorCode int32

// The errors of this package's operations.
const (
	UnknownSubscriber           ErrorCode = 1  // unknownSubscriber
	UnidentifiedSubscriber      ErrorCode = 5  // unidentifiedSubscriber
	AbsentSubscriberSM          ErrorCode = 6  // absentSubscriberSM
	RoamingNotAllowed           ErrorCode = 8  // roamingNotAllowed
	IllegalSubscriber           ErrorCode = 9  // illegalSubscriber
	BearerServiceNotProvisioned ErrorCode = 10 // bearerServiceNotProvisioned
	TeleserviceNotProvisioned   ErrorCode = 11 // teleserviceNotProvisioned
	IllegalEquipment            ErrorCode = 12 // illegalEquipment
	CallBarred                  ErrorCode = 13 // callBarred
	ForwardingViolation         ErrorCode = 14 // forwardingViolation
	CUGReject                   ErrorCode = 15 // cug-Reject
	IllegalSSOperation          ErrorCode = 16 // illegalSS-Operation
	SSErrorStatus               ErrorCode = 17 // ss-ErrorStatus
	SSNotAvailable              ErrorCode = 18 // ss-NotAvailable
	SSSubscriptionViolation     ErrorCode = 19 // ss-SubscriptionViolation
	SSIncompatibility           ErrorCode = 20 // ss-Incompatibility
	FacilityNotSupported        ErrorCode = 21 // facilityNotSupported
	AbsentSubscriber            ErrorCode = 27 // absentSubscriber
	SubscriberBusyForMTSMS      ErrorCode = 31 // subscriberBusyForMT-SMS
	SMDeliveryFailure           ErrorCode = 32 // sm-DeliveryFailure
	MessageWaitingListFull      ErrorCode = 33 // messageWaitingListFull
	SystemFailure               ErrorCode = 34 // systemFailure
	DataMissing                 ErrorCode = 35 // dataMissing
	UnexpectedDataValue         ErrorCode = 36 // unexpectedDataValue
	NoRoamingNumberAvailable    ErrorCode = 39 // noRoamingNumberAvailable
	NumberChanged               ErrorCode = 44 // numberChanged
	BusySubscriber              ErrorCode = 45 // busySubscriber
	NoSubscriberReply           ErrorCode = 46 // noSubscriberReply
	ForwardingFailed            ErrorCode = 47 // forwardingFailed
	ORNotAllowed                ErrorCode = 48 // or-NotAllowed
	ATINotAllowed               ErrorCode = 49 // ati-NotAllowed
	MMEventNotSupported         ErrorCode = 59 // mm-EventNotSupported
	ATSINotAllowed              ErrorCode = 60 // atsi-NotAllowed
	ATMNotAllowed               ErrorCode = 61 // atm-NotAllowed
	InformationNotAvailable     ErrorCode = 62 // informationNotAvailable
	UnknownAlphabet             ErrorCode = 71 // unknownAlphabet
	USSDBusy                    ErrorCode = 72 // ussd-Busy
)

// Error is a ReturnError. Of the optional parameters it keeps those that refine a release cause or a log line.
type Error struct {
	Code ErrorCode
	// Absence may go with AbsentSubscriber, and CUGCause with CUGReject.
	Absence  *AbsentSubscriberReason
	CUGCause *CUGRejectCause
	// AbsenceSM may go with AbsentSubscriberSM, and Delivery must with SMDeliveryFailure.
	AbsenceSM *AbsentSubscriberDiagnosticSM
	Delivery  *SMDeliveryFailureCause
}

func (e *Error) Error() string {
	switch {
	case e.Absence != nil:
		return fmt.Sprintf("MAP error %v (%v)", e.Code, e.Absence)
	case e.CUGCause != nil:
		return fmt.Sprintf("MAP error %v (%v)", e.Code, e.CUGCause)
	case e.AbsenceSM != nil:
		return fmt.Sprintf("MAP error %v (%v)", e.Code, e.AbsenceSM)
	case e.Delivery != nil:
		return fmt.Sprintf("MAP error %v (%v)", e.Code, e.Delivery.Cause)
	}
	return fmt.Sprintf("MAP error %v", e.Code)
}

// ReadError reads a ReturnError. A parameter that cannot be read is left out, since the code says enough.
func ReadError(code ErrorCode, parameter []byte) (e *Error, report ber.Report) {
	e = &Error{Code: code}
	switch code {
	case AbsentSubscriber:
		var p *absentSubscriberParam
		p, report = unmarshalAbsentSubscriberParam(parameter, profile)
		if report.Fault == nil {
			e.Absence = p.Reason
		}
	case CUGReject:
		var p *cugRejectParam
		p, report = unmarshalCugRejectParam(parameter, profile)
		if report.Fault == nil {
			e.CUGCause = p.Cause
		}
	case AbsentSubscriberSM:
		var p *absentSubscriberSMParam
		p, report = unmarshalAbsentSubscriberSMParam(parameter, profile)
		if report.Fault == nil {
			e.AbsenceSM = p.Diagnostic
		}
	case SMDeliveryFailure:
		var p *SMDeliveryFailureCause
		p, report = unmarshalSMDeliveryFailureCause(parameter, profile)
		if report.Fault == nil {
			e.Delivery = p
		}
	}
	return e, report
}

// Parameter returns the parameter of the ReturnError in version 3, or nil.
func (e *Error) Parameter() []byte {
	var b []byte
	switch {
	case e.Absence != nil:
		b, _ = (&absentSubscriberParam{e.Absence}).appendBER(nil, profile) // a value with no name is left out
	case e.CUGCause != nil:
		b, _ = (&cugRejectParam{e.CUGCause}).appendBER(nil, profile)
	case e.AbsenceSM != nil:
		b, _ = (&absentSubscriberSMParam{e.AbsenceSM}).appendBER(nil, profile)
	case e.Delivery != nil:
		b, _ = e.Delivery.appendBER(nil, profile)
	}
	return b
}

// profile admits every field of the types that CAP shares.
var profile = ber.Profile{Phase: 4, Partial: true}

//ber:root
type absentSubscriberParam struct {
	Reason *AbsentSubscriberReason `ber:"absentSubscriberReason,0"`
}

// AbsentSubscriberReason says why a subscriber is absent.
//
//ber:enum extensible
type AbsentSubscriberReason uint8

// The values of AbsentSubscriberReason.
const (
	IMSIDetach     AbsentSubscriberReason = 0 // imsiDetach
	RestrictedArea AbsentSubscriberReason = 1 // restrictedArea
	NoPageResponse AbsentSubscriberReason = 2 // noPageResponse
	PurgedMS       AbsentSubscriberReason = 3 // purgedMS
)

//ber:root
type cugRejectParam struct {
	Cause *CUGRejectCause `ber:"cug-RejectCause,-"`
}

// CUGRejectCause says which rule of a closed user group a call breaks.
//
//ber:enum
type CUGRejectCause uint8

// The values of CUGRejectCause.
const (
	IncomingCallsBarredWithinCUG      CUGRejectCause = 0 // incomingCallsBarredWithinCUG
	SubscriberNotMemberOfCUG          CUGRejectCause = 1 // subscriberNotMemberOfCUG
	BasicServiceViolatesCUG           CUGRejectCause = 5 // requestedBasicServiceViolatesCUG-Constraints
	CalledPartySSInteractionViolation CUGRejectCause = 7 // calledPartySS-InteractionViolation
)
