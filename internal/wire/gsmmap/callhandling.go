package gsmmap

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The types of this file are those of TS 29.002 17.7.3.

// SendRoutingInfoArg asks an HLR for the route to a subscriber.
//
//ber:root
type SendRoutingInfoArg struct {
	MSISDN                          tel.BCDNumber              `ber:"msisdn,0"`
	CUGCheckInfo                    *CUGCheckInfo              `ber:"cug-CheckInfo,1,rare"`
	NumberOfForwarding              uint8                      `ber:"numberOfForwarding,2,range=1..5,optional"`
	InterrogationType               InterrogationType          `ber:"interrogationType,3"`
	ORInterrogation                 bool                       `ber:"or-Interrogation,4"`
	ORCapability                    uint8                      `ber:"or-Capability,5,range=1..127,optional"`
	GMSCAddress                     tel.BCDNumber              `ber:"gmsc-OrGsmSCF-Address,6"`
	CallReferenceNumber             []byte                     `ber:"callReferenceNumber,7,size=1..8,optional"`
	BasicServiceGroup               *camel.ExtBasicServiceCode `ber:"basicServiceGroup,9,rare"`
	NetworkSignalInfo               *ExternalSignalInfo        `ber:"networkSignalInfo,10"`
	CamelInfo                       *CamelInfo                 `ber:"camelInfo,11"`
	SuppressionOfAnnouncement       bool                       `ber:"suppressionOfAnnouncement,12"`
	AlertingPattern                 *AlertingPattern           `ber:"alertingPattern,14,octet=0xff"`
	CallDiversionTreatmentIndicator *DiversionTreatment        `ber:"callDiversionTreatmentIndicator,20,octet=0x03"`
	SuppressVTCSI                   bool                       `ber:"suppress-VT-CSI,22"`
	SuppressIncomingCallBarring     bool                       `ber:"suppressIncomingCallBarring,23"`
}

// SendRoutingInfoArgV2 is the argument in version 2, which has no CAMEL.
//
//ber:root
type SendRoutingInfoArgV2 struct {
	MSISDN             tel.BCDNumber       `ber:"msisdn,0"`
	CUGCheckInfo       *CUGCheckInfo       `ber:"cug-CheckInfo,1,rare"`
	NumberOfForwarding uint8               `ber:"numberOfForwarding,2,range=1..5,optional"`
	NetworkSignalInfo  *ExternalSignalInfo `ber:"networkSignalInfo,10"`
}

// V2 returns what version 2 can say of a.
func (a *SendRoutingInfoArg) V2() *SendRoutingInfoArgV2 {
	return &SendRoutingInfoArgV2{a.MSISDN, a.CUGCheckInfo, a.NumberOfForwarding, a.NetworkSignalInfo}
}

// V3 returns a in the form of version 3.
func (a *SendRoutingInfoArgV2) V3() *SendRoutingInfoArg {
	return &SendRoutingInfoArg{
		MSISDN: a.MSISDN, CUGCheckInfo: a.CUGCheckInfo, NumberOfForwarding: a.NumberOfForwarding, NetworkSignalInfo: a.NetworkSignalInfo,
	}
}

// AlertingPattern is [tel.AlertingPattern] in one octet, where CAP has three.
type AlertingPattern uint8

// DiversionTreatment says whether a call may be forwarded, with the values of [tel.Permission].
type DiversionTreatment uint8

// InterrogationType says why a GMSC asks.
//
//ber:enum
type InterrogationType uint8

// The values of InterrogationType.
const (
	BasicCall               InterrogationType = 0 // basicCall
	ForwardingInterrogation InterrogationType = 1 // forwarding
)

// CUGCheckInfo marks a closed user group call.
type CUGCheckInfo struct {
	Interlock      tel.CUGInterlock `ber:"cug-Interlock,-,size=4..4"`
	OutgoingAccess bool             `ber:"cug-OutgoingAccess,-"`
}

// ExternalSignalInfo is information elements of another protocol.
type ExternalSignalInfo struct {
	ProtocolID ProtocolID `ber:"protocolId,-"`
	SignalInfo []byte     `ber:"signalInfo,-,size=1..200"`
}

// ProtocolID names the protocol of an [ExternalSignalInfo].
//
//ber:enum
type ProtocolID uint8

// The values of ProtocolID.
const (
	GSM0408   ProtocolID = 1 // gsm-0408
	GSM0806   ProtocolID = 2 // gsm-0806
	GSMBSSMAP ProtocolID = 3 // gsm-BSSMAP
	ETS300102 ProtocolID = 4 // ets-300102-1
)

// CamelInfo is what a GMSC can do with CAMEL.
type CamelInfo struct {
	SupportedCamelPhases camel.SupportedCamelPhases `ber:"supportedCamelPhases,-"`
	SuppressTCSI         bool                       `ber:"suppress-T-CSI,-"`
	OfferedCamel4CSIs    OfferedCamel4CSIs          `ber:"offeredCamel4CSIs,0,optional"`
}

// SendRoutingInfoRes is the route to a subscriber, or the CSIs to be served first.
//
//ber:root
type SendRoutingInfoRes struct {
	IMSI                            tel.IMSI             `ber:"imsi,9,optional"`
	ExtendedRoutingInfo             *ExtendedRoutingInfo `ber:"extendedRoutingInfo,-"`
	CUGCheckInfo                    *CUGCheckInfo        `ber:"cug-CheckInfo,3,rare"`
	CUGSubscriptionFlag             bool                 `ber:"cugSubscriptionFlag,6"`
	SubscriberInfo                  *SubscriberInfo      `ber:"subscriberInfo,7,rare"`
	ForwardingInterrogationRequired bool                 `ber:"forwardingInterrogationRequired,4"`
	VMSCAddress                     *tel.BCDNumber       `ber:"vmsc-Address,2"`
}

// SendRoutingInfoResV2 is the result in version 2.
//
//ber:root
type SendRoutingInfoResV2 struct {
	IMSI         tel.IMSI      `ber:"imsi,-"`
	RoutingInfo  RoutingInfo   `ber:"routingInfo,-"`
	CUGCheckInfo *CUGCheckInfo `ber:"cug-CheckInfo,-,rare"`
}

// V3 returns r in the form of version 3.
func (r *SendRoutingInfoResV2) V3() *SendRoutingInfoRes {
	return &SendRoutingInfoRes{IMSI: r.IMSI, ExtendedRoutingInfo: &ExtendedRoutingInfo{RoutingInfo: &r.RoutingInfo}, CUGCheckInfo: r.CUGCheckInfo}
}

// ExtendedRoutingInfo is a route, or CAMEL data.
type ExtendedRoutingInfo struct {
	_                ber.Choice
	RoutingInfo      *RoutingInfo      `ber:"routingInfo,-"`
	CamelRoutingInfo *CamelRoutingInfo `ber:"camelRoutingInfo,8,rare"`
}

// RoutingInfo leads to the visited MSC, or to where the call is forwarded.
type RoutingInfo struct {
	_              ber.Choice
	RoamingNumber  *tel.BCDNumber  `ber:"roamingNumber,-"`
	ForwardingData *ForwardingData `ber:"forwardingData,-,rare"`
}

// ForwardingData says where a call is forwarded, and why.
type ForwardingData struct {
	ForwardedToNumber     *tel.BCDNumber `ber:"forwardedToNumber,5"`
	ForwardingOptions     []byte         `ber:"forwardingOptions,6,size=1..1,optional"`
	LongForwardedToNumber *tel.BCDNumber `ber:"longForwardedToNumber,8,size=1..15"`
}

// CamelRoutingInfo is the CSIs for a GMSC, and any forwarding that is pending.
type CamelRoutingInfo struct {
	ForwardingData *ForwardingData           `ber:"forwardingData,-"`
	Subscription   GmscCamelSubscriptionInfo `ber:"gmscCamelSubscriptionInfo,0"`
}

// ProvideRoamingNumberArg asks a VLR for a number that leads one call to a visitor.
//
//ber:root
type ProvideRoamingNumberArg struct {
	IMSI                      tel.IMSI                   `ber:"imsi,0"`
	MSCNumber                 tel.BCDNumber              `ber:"msc-Number,1"`
	MSISDN                    *tel.BCDNumber             `ber:"msisdn,2"`
	NetworkSignalInfo         *ExternalSignalInfo        `ber:"networkSignalInfo,6"`
	SuppressionOfAnnouncement bool                       `ber:"suppressionOfAnnouncement,7"`
	GMSCAddress               *tel.BCDNumber             `ber:"gmsc-Address,8"`
	CallReferenceNumber       []byte                     `ber:"callReferenceNumber,9,size=1..8,optional"`
	AlertingPattern           *AlertingPattern           `ber:"alertingPattern,12,octet=0xff"`
	SupportedCamelPhases      camel.SupportedCamelPhases `ber:"supportedCamelPhasesInInterrogatingNode,15,optional"`
	ORNotSupportedInGMSC      bool                       `ber:"orNotSupportedInGMSC,16"`
	SuppressVTCSI             bool                       `ber:"suppress-VT-CSI,19"`
	OfferedCamel4CSIs         OfferedCamel4CSIs          `ber:"offeredCamel4CSIsInInterrogatingNode,20,optional"`
}

// ProvideRoamingNumberRes is a roaming number.
//
//ber:root
type ProvideRoamingNumberRes struct {
	RoamingNumber tel.BCDNumber  `ber:"roamingNumber,-"`
	VMSCAddress   *tel.BCDNumber `ber:"vmsc-Address,-"`
}
