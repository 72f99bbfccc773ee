package gsmmap

import (
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The types of this file are CAMEL subscription information (TS 29.002 17.7.1).

// GmscCamelSubscriptionInfo is the CSIs that a GMSC serves.
type GmscCamelSubscriptionInfo struct {
	TCSI      *CSI        `ber:"t-CSI,0"`
	OCSI      *CSI        `ber:"o-CSI,1"`
	OCriteria []OCriteria `ber:"o-BcsmCamelTDP-CriteriaList,3,count=1..10,optional"`
	TCriteria []TCriteria `ber:"t-BCSM-CAMEL-TDP-CriteriaList,4,count=1..10,optional"`
	DCSI      *DCSI       `ber:"d-csi,5"`
}

// VlrCamelSubscriptionInfo is the CSIs of a visited MSC.
type VlrCamelSubscriptionInfo struct {
	OCSI          *CSI            `ber:"o-CSI,0"`
	SSCSI         *SSCSI          `ber:"ss-CSI,2"`
	OCriteria     []OCriteria     `ber:"o-BcsmCamelTDP-CriteriaList,4,count=1..10,optional"`
	TIFCSI        bool            `ber:"tif-CSI,3"`
	MCSI          *MCSI           `ber:"m-CSI,5"`
	MOSMSCSI      *SMSCSI         `ber:"mo-sms-CSI,6"`
	VTCSI         *CSI            `ber:"vt-CSI,7"`
	TCriteria     []TCriteria     `ber:"t-BCSM-CAMEL-TDP-CriteriaList,8,count=1..10,optional"`
	DCSI          *DCSI           `ber:"d-CSI,9"`
	MTSMSCSI      *SMSCSI         `ber:"mt-sms-CSI,10"`
	MTSMSCriteria []MTSMSCriteria `ber:"mt-smsCAMELTDP-CriteriaList,11,count=1..10,optional"`
}

// CSI is O-CSI and T-CSI, which differ only in the names of their fields.
type CSI struct {
	TDPData            []TDPData `ber:"bcsmCamelTDPDataList,-,count=1..10"`
	ExtensionContainer []byte    `ber:"extensionContainer,-,opaque,optional"`
	Phase              uint8     `ber:"camelCapabilityHandling,0,range=1..16,optional"`
	// Notify and Active are only for a gsmSCF, here and in the other CSIs.
	Notify bool `ber:"notificationToCSE,1"`
	Active bool `ber:"csiActive,2"`
}

// TDPData is a trigger detection point and its service.
type TDPData struct {
	Point               TriggerDetectionPoint `ber:"bcsmTriggerDetectionPoint,-"`
	ServiceKey          tel.ServiceKey        `ber:"serviceKey,-"`
	GSMSCFAddress       tel.BCDNumber         `ber:"gsmSCF-Address,0"`
	DefaultCallHandling DefaultCallHandling   `ber:"defaultCallHandling,1"`
}

// TriggerDetectionPoint is a point of either BCSM, with the values of [tel.TriggerPoint].
//
//ber:enum extensible
type TriggerDetectionPoint uint8

// The values of TriggerDetectionPoint.
const (
	CollectedInfo         TriggerDetectionPoint = 2  // collectedInfo
	RouteSelectFailure    TriggerDetectionPoint = 4  // routeSelectFailure
	TermAttemptAuthorized TriggerDetectionPoint = 12 // termAttemptAuthorized
	TBusy                 TriggerDetectionPoint = 13 // tBusy
	TNoAnswer             TriggerDetectionPoint = 14 // tNoAnswer
)

// DefaultCallHandling says what becomes of a call whose dialogue fails.
//
//ber:enum extensible
type DefaultCallHandling uint8

// The values of DefaultCallHandling.
const (
	ContinueCall DefaultCallHandling = 0 // continueCall
	ReleaseCall  DefaultCallHandling = 1 // releaseCall
)

// OCriteria is the conditions of an originating trigger.
type OCriteria struct {
	Point             TriggerDetectionPoint       `ber:"o-BcsmTriggerDetectionPoint,-"`
	DestinationNumber *DestinationNumberCriteria  `ber:"destinationNumberCriteria,0"`
	BasicServices     []camel.ExtBasicServiceCode `ber:"basicServiceCriteria,1,count=1..5,optional"`
	CallType          *CallTypeCriteria           `ber:"callTypeCriteria,2"`
	Causes            [][]byte                    `ber:"o-CauseValueCriteria,3,count=1..5,size=1..1,optional"`
}

// TCriteria is the conditions of a terminating trigger.
type TCriteria struct {
	Point         TriggerDetectionPoint       `ber:"t-BCSM-TriggerDetectionPoint,-"`
	BasicServices []camel.ExtBasicServiceCode `ber:"basicServiceCriteria,0,count=1..5,optional"`
	Causes        [][]byte                    `ber:"t-CauseValueCriteria,1,count=1..5,size=1..1,optional"`
}

// DestinationNumberCriteria is the called numbers that enable a trigger, or inhibit it.
type DestinationNumberCriteria struct {
	MatchType MatchType       `ber:"matchType,0"`
	Numbers   []tel.BCDNumber `ber:"destinationNumberList,1,count=1..10,optional"`
	Lengths   []int           `ber:"destinationNumberLengthList,2,count=1..3,range=1..15,optional"`
}

// MatchType says what a match of the called number means.
//
//ber:enum
type MatchType uint8

// The values of MatchType.
const (
	Inhibiting MatchType = 0 // inhibiting
	Enabling   MatchType = 1 // enabling
)

// CallTypeCriteria says which calls trigger.
//
//ber:enum
type CallTypeCriteria uint8

// The values of CallTypeCriteria.
const (
	Forwarded    CallTypeCriteria = 0 // forwarded
	NotForwarded CallTypeCriteria = 1 // notForwarded
)

// DCSI is the subscribed dialled services. Without a phase it continues an earlier one.
type DCSI struct {
	Criteria []DPAnalysedInfoCriterium `ber:"dp-AnalysedInfoCriteriaList,0,count=1..10,optional"`
	Phase    uint8                     `ber:"camelCapabilityHandling,1,range=1..16,optional"`
	Notify   bool                      `ber:"notificationToCSE,3"`
	Active   bool                      `ber:"csi-Active,4"`
}

// DPAnalysedInfoCriterium is a dialled number and its service. jSS7 sends the default call handling as an INTEGER.
type DPAnalysedInfoCriterium struct {
	DialledNumber       tel.BCDNumber       `ber:"dialledNumber,-"`
	ServiceKey          tel.ServiceKey      `ber:"serviceKey,-"`
	GSMSCFAddress       tel.BCDNumber       `ber:"gsmSCF-Address,-"`
	DefaultCallHandling DefaultCallHandling `ber:"defaultCallHandling,-,integer"`
}

// OfferedCamel4CSIs is the set of CSIs that a node serves in phase 4.
//
//ber:flags
type OfferedCamel4CSIs uint16

// The members of OfferedCamel4CSIs.
const (
	OffersOCSI            OfferedCamel4CSIs = 1 << 0 // o-csi
	OffersDCSI            OfferedCamel4CSIs = 1 << 1 // d-csi
	OffersVTCSI           OfferedCamel4CSIs = 1 << 2 // vt-csi
	OffersTCSI            OfferedCamel4CSIs = 1 << 3 // t-csi
	OffersMTSMSCSI        OfferedCamel4CSIs = 1 << 4 // mt-sms-csi
	OffersMGCSI           OfferedCamel4CSIs = 1 << 5 // mg-csi
	OffersPSIEnhancements OfferedCamel4CSIs = 1 << 6 // psi-enhancements
)

// VLRCSIs is those that a VLR can offer. It is no constant, since each of those names one bit.
var VLRCSIs = OffersOCSI | OffersDCSI | OffersVTCSI | OffersMTSMSCSI
