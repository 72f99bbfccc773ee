package capsms

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// EventTypeSMS is a detection point of either state model (TS 23.078 7.4).
//
//ber:enum
type EventTypeSMS uint8

// The values of EventTypeSMS.
const (
	SMSCollectedInfo     EventTypeSMS = 1  // sms-CollectedInfo, phase 3
	OSMSFailure          EventTypeSMS = 2  // o-smsFailure, phase 3
	OSMSSubmission       EventTypeSMS = 3  // o-smsSubmission, phase 3
	SMSDeliveryRequested EventTypeSMS = 11 // sms-DeliveryRequested, phase 4
	TSMSFailure          EventTypeSMS = 12 // t-smsFailure, phase 4
	TSMSDelivery         EventTypeSMS = 13 // t-smsDelivery, phase 4
)

// Phase returns the first phase that has the event.
func (e EventTypeSMS) Phase() tel.Phase { return tel.Phase(eventTypeSMSNames.Phase(int64(e))) }

// RequestReportSMSEvent arms and disarms detection points (TS 29.078 12.7).
//
//ber:root
//ber:text
type RequestReportSMSEvent struct {
	operation
	SMSEvents  []SMSEvent `ber:"sMSEvents,0,count=1..10"`
	Extensions Extensions `ber:"extensions,10"`
}

// SMSEvent is one detection point, and how it is to be reported.
type SMSEvent struct {
	EventTypeSMS EventTypeSMS      `ber:"eventTypeSMS,0"`
	MonitorMode  camel.MonitorMode `ber:"monitorMode,1"`
}

// EventReportSMS reports an armed detection point (TS 29.078 12.3).
//
//ber:root
//ber:text
type EventReportSMS struct {
	operation
	EventTypeSMS                EventTypeSMS                 `ber:"eventTypeSMS,0"`
	EventSpecificInformationSMS *EventSpecificInformationSMS `ber:"eventSpecificInformationSMS,1"`
	// MiscCallInfo is a request by default.
	MiscCallInfo camel.MiscCallInfo `ber:"miscCallInfo,2,optional"`
	Extensions   Extensions         `ber:"extensions,10"`
}

// EventSpecificInformationSMS is what a report says of its event.
type EventSpecificInformationSMS struct {
	_              ber.Choice
	OSMSFailure    *OSMSFailureInfo `ber:"o-smsFailureSpecificInfo,0"`
	OSMSSubmission *camel.Empty     `ber:"o-smsSubmissionSpecificInfo,1"`
	TSMSFailure    *TSMSFailureInfo `ber:"t-smsFailureSpecificInfo,2,phase=4"`
	TSMSDelivery   *camel.Empty     `ber:"t-smsDeliverySpecificInfo,3,phase=4"`
}

// OSMSFailureInfo says why a submission failed.
type OSMSFailureInfo struct {
	FailureCause *MOSMSCause `ber:"failureCause,0"`
}

// TSMSFailureInfo says why a delivery failed, by an RP cause of TS 24.011 8.2.5.4.
type TSMSFailureInfo struct {
	FailureCause *uint8 `ber:"failureCause,0,octet=0xff"`
}

// MOSMSCause is mostly the service centre's error.
//
//ber:enum
type MOSMSCause uint8

// The values of MOSMSCause.
const (
	SystemFailure             MOSMSCause = 0 // systemFailure
	UnexpectedDataValue       MOSMSCause = 1 // unexpectedDataValue
	FacilityNotSupported      MOSMSCause = 2 // facilityNotSupported
	SMDeliveryFailure         MOSMSCause = 3 // sM-DeliveryFailure
	ReleaseFromRadioInterface MOSMSCause = 4 // releaseFromRadioInterface
)
