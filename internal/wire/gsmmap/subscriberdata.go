package gsmmap

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The types of this file are those of subscriber management (TS 29.002 17.7.1).

// InsertSubscriberDataArg adds to a VLR's data of a subscriber, or replaces parts of it.
//
//ber:root
type InsertSubscriberDataArg struct {
	IMSI                     tel.IMSI                   `ber:"imsi,0,optional"`
	MSISDN                   *tel.BCDNumber             `ber:"msisdn,1"`
	Category                 []byte                     `ber:"category,2,size=1..1,optional"`
	SubscriberStatus         *SubscriberStatus          `ber:"subscriberStatus,3"`
	TeleserviceList          [][]byte                   `ber:"teleserviceList,6,count=1..20,size=1..5,optional"`
	ProvisionedSS            []ExtSSInfo                `ber:"provisionedSS,7,count=1..30,optional"`
	ODBData                  *ODBData                   `ber:"odb-Data,8"`
	RoamingRestricted        bool                       `ber:"roamingRestrictionDueToUnsupportedFeature,9"`
	RegionalSubscriptionData [][]byte                   `ber:"regionalSubscriptionData,10,count=1..10,size=2..2,optional"`
	Camel                    *VlrCamelSubscriptionInfo  `ber:"vlrCamelSubscriptionInfo,13,rare"`
	NAEAPreferredCI          *NAEAPreferredCI           `ber:"naea-PreferredCI,15,rare"`
	SGSNCamel                *SGSNCamelSubscriptionInfo `ber:"sgsn-CAMEL-SubscriptionInfo,17,rare"`
}

// InsertSubscriberDataRes accepts the data, returns what the VLR does not support, and says which CAMEL it has.
//
//ber:root
type InsertSubscriberDataRes struct {
	TeleserviceList              [][]byte                      `ber:"teleserviceList,1,count=1..20,size=1..5,optional"`
	SSList                       [][]byte                      `ber:"ss-List,3,count=1..30,size=1..1,optional"`
	ODBGeneralData               ODBGeneralData                `ber:"odb-GeneralData,4,bits=15,optional"`
	RegionalSubscriptionResponse *RegionalSubscriptionResponse `ber:"regionalSubscriptionResponse,5"`
	SupportedCamelPhases         camel.SupportedCamelPhases    `ber:"supportedCamelPhases,6,optional"`
	OfferedCamel4CSIs            OfferedCamel4CSIs             `ber:"offeredCamel4CSIs,8,optional"`
}

// RegionalSubscriptionResponse is what a VLR makes of a subscriber's zone codes.
//
//ber:enum
type RegionalSubscriptionResponse uint8

// The values of RegionalSubscriptionResponse.
const (
	AreaRestricted            RegionalSubscriptionResponse = 0 // networkNode-AreaRestricted
	TooManyZoneCodes          RegionalSubscriptionResponse = 1 // tooManyZoneCodes
	ZoneCodesConflict         RegionalSubscriptionResponse = 2 // zoneCodesConflict
	RegionalSubscNotSupported RegionalSubscriptionResponse = 3 // regionalSubscNotSupported
)

// DeleteSubscriberDataArg withdraws services from a VLR's data of a subscriber.
//
//ber:root
type DeleteSubscriberDataArg struct {
	IMSI                          tel.IMSI            `ber:"imsi,0"`
	SSList                        [][]byte            `ber:"ss-List,2,count=1..30,size=1..1,optional"`
	RoamingRestrictionWithdraw    bool                `ber:"roamingRestrictionDueToUnsupportedFeature,4"`
	CamelSubscriptionInfoWithdraw bool                `ber:"camelSubscriptionInfoWithdraw,9"`
	SpecificCSIWithdraw           SpecificCSIWithdraw `ber:"specificCSI-Withdraw,15,bits=8,optional"`
}

// SpecificCSIWithdraw is a set of CSIs to withdraw.
//
//ber:flags
type SpecificCSIWithdraw uint32

// The members of SpecificCSIWithdraw.
const (
	WithdrawOCSI     SpecificCSIWithdraw = 1 << 0  // o-csi
	WithdrawSSCSI    SpecificCSIWithdraw = 1 << 1  // ss-csi
	WithdrawTIFCSI   SpecificCSIWithdraw = 1 << 2  // tif-csi
	WithdrawDCSI     SpecificCSIWithdraw = 1 << 3  // d-csi
	WithdrawVTCSI    SpecificCSIWithdraw = 1 << 4  // vt-csi
	WithdrawMOSMSCSI SpecificCSIWithdraw = 1 << 5  // mo-sms-csi
	WithdrawMCSI     SpecificCSIWithdraw = 1 << 6  // m-csi
	WithdrawGPRSCSI  SpecificCSIWithdraw = 1 << 7  // gprs-csi
	WithdrawTCSI     SpecificCSIWithdraw = 1 << 8  // t-csi
	WithdrawMTSMSCSI SpecificCSIWithdraw = 1 << 9  // mt-sms-csi
	WithdrawMGCSI    SpecificCSIWithdraw = 1 << 10 // mg-csi
	WithdrawOIMCSI   SpecificCSIWithdraw = 1 << 11 // o-IM-CSI
	WithdrawDIMCSI   SpecificCSIWithdraw = 1 << 12 // d-IM-CSI
	WithdrawVTIMCSI  SpecificCSIWithdraw = 1 << 13 // vt-IM-CSI
)

// SubscriberStatus says whether the operator bars any of a subscriber's calls.
//
//ber:enum
type SubscriberStatus uint8

// The values of SubscriberStatus.
const (
	ServiceGranted            SubscriberStatus = 0 // serviceGranted
	OperatorDeterminedBarring SubscriberStatus = 1 // operatorDeterminedBarring
)

// ODBData is operator determined barring.
type ODBData struct {
	General   ODBGeneralData `ber:"odb-GeneralData,-,bits=15"`
	HPLMNData *ODBHPLMNData  `ber:"odb-HPLMN-Data,-,bits=4"`
}

// ODBGeneralData is a set of kinds of barred call.
//
//ber:flags
type ODBGeneralData uint32

// The members of ODBGeneralData.
const (
	AllOGCallsBarred                                                ODBGeneralData = 1 << 0  // allOG-CallsBarred
	InternationalOGCallsBarred                                      ODBGeneralData = 1 << 1  // internationalOGCallsBarred
	InternationalOGCallsNotToHPLMNCountryBarred                     ODBGeneralData = 1 << 2  // internationalOGCallsNotToHPLMN-CountryBarred
	PremiumRateInformationOGCallsBarred                             ODBGeneralData = 1 << 3  // premiumRateInformationOGCallsBarred
	PremiumRateEntertainmentOGCallsBarred                           ODBGeneralData = 1 << 4  // premiumRateEntertainementOGCallsBarred
	SSAccessBarred                                                  ODBGeneralData = 1 << 5  // ss-AccessBarred
	InterzonalOGCallsBarred                                         ODBGeneralData = 1 << 6  // interzonalOGCallsBarred
	InterzonalOGCallsNotToHPLMNCountryBarred                        ODBGeneralData = 1 << 7  // interzonalOGCallsNotToHPLMN-CountryBarred
	InterzonalOGCallsAndInternationalOGCallsNotToHPLMNCountryBarred ODBGeneralData = 1 << 8  // interzonalOGCallsAndInternationalOGCallsNotToHPLMN-CountryBarred
	AllECTBarred                                                    ODBGeneralData = 1 << 9  // allECT-Barred
	ChargeableECTBarred                                             ODBGeneralData = 1 << 10 // chargeableECT-Barred
	InternationalECTBarred                                          ODBGeneralData = 1 << 11 // internationalECT-Barred
	InterzonalECTBarred                                             ODBGeneralData = 1 << 12 // interzonalECT-Barred
	DoublyChargeableECTBarred                                       ODBGeneralData = 1 << 13 // doublyChargeableECT-Barred
	MultipleECTBarred                                               ODBGeneralData = 1 << 14 // multipleECT-Barred
	AllPacketOrientedServicesBarred                                 ODBGeneralData = 1 << 15 // allPacketOrientedServicesBarred
	RoamerAccessToHPLMNAPBarred                                     ODBGeneralData = 1 << 16 // roamerAccessToHPLMN-AP-Barred
	RoamerAccessToVPLMNAPBarred                                     ODBGeneralData = 1 << 17 // roamerAccessToVPLMN-AP-Barred
	RoamingOutsidePLMNOGCallsBarred                                 ODBGeneralData = 1 << 18 // roamingOutsidePLMNOG-CallsBarred
	AllICCallsBarred                                                ODBGeneralData = 1 << 19 // allIC-CallsBarred
	RoamingOutsidePLMNICCallsBarred                                 ODBGeneralData = 1 << 20 // roamingOutsidePLMNIC-CallsBarred
	RoamingOutsidePLMNICountryICCallsBarred                         ODBGeneralData = 1 << 21 // roamingOutsidePLMNICountryIC-CallsBarred
	RoamingOutsidePLMNBarred                                        ODBGeneralData = 1 << 22 // roamingOutsidePLMN-Barred
	RoamingOutsidePLMNCountryBarred                                 ODBGeneralData = 1 << 23 // roamingOutsidePLMN-CountryBarred
	RegistrationAllCFBarred                                         ODBGeneralData = 1 << 24 // registrationAllCF-Barred
	RegistrationCFNotToHPLMNBarred                                  ODBGeneralData = 1 << 25 // registrationCFNotToHPLMN-Barred
	RegistrationInterzonalCFBarred                                  ODBGeneralData = 1 << 26 // registrationInterzonalCF-Barred
	RegistrationInterzonalCFNotToHPLMNBarred                        ODBGeneralData = 1 << 27 // registrationInterzonalCFNotToHPLMN-Barred
	RegistrationInternationalCFBarred                               ODBGeneralData = 1 << 28 // registrationInternationalCF-Barred
)

// ODBHPLMNData is a set of kinds of barring that the home network defines.
//
//ber:flags
type ODBHPLMNData uint32

// The members of ODBHPLMNData.
const (
	PLMNSpecificBarringType1 ODBHPLMNData = 1 << 0 // plmn-SpecificBarringType1
	PLMNSpecificBarringType2 ODBHPLMNData = 1 << 1 // plmn-SpecificBarringType2
	PLMNSpecificBarringType3 ODBHPLMNData = 1 << 2 // plmn-SpecificBarringType3
	PLMNSpecificBarringType4 ODBHPLMNData = 1 << 3 // plmn-SpecificBarringType4
)

// NAEAPreferredCI is the preferred North American carrier.
type NAEAPreferredCI struct {
	CIC []byte `ber:"naea-PreferredCIC,0,size=3..3"`
}

// SSCode names a supplementary service, or a group of them (TS 29.002 17.7.5).
type SSCode uint8

// The values of SSCode that bear on a VLR.
const (
	AllSS                  SSCode = 0x00
	CLIP                   SSCode = 0x11
	AllForwardingSS        SSCode = 0x20
	CFU                    SSCode = 0x21
	CD                     SSCode = 0x24
	AllCondForwardingSS    SSCode = 0x28
	CFB                    SSCode = 0x29
	CFNRy                  SSCode = 0x2a
	CFNRc                  SSCode = 0x2b
	ECT                    SSCode = 0x31
	CW                     SSCode = 0x41
	Hold                   SSCode = 0x42
	CCBS                   SSCode = 0x44
	MultiPTY               SSCode = 0x51
	CUG                    SSCode = 0x61
	AllBarringSS           SSCode = 0x90
	BarringOfOutgoingCalls SSCode = 0x91
	BAOC                   SSCode = 0x92
	BOIC                   SSCode = 0x93
	BOICExHC               SSCode = 0x94
	BAIC                   SSCode = 0x9a
	BICRoam                SSCode = 0x9b
	EMLPP                  SSCode = 0xa1
)

// ExtSSInfo is the state of one supplementary service.
type ExtSSInfo struct {
	_               ber.Choice
	ForwardingInfo  *ExtForwInfo    `ber:"forwardingInfo,0,rare"`
	CallBarringInfo *ExtCallBarInfo `ber:"callBarringInfo,1,rare"`
	CUGInfo         *CUGInfo        `ber:"cug-Info,2,rare"`
	SSData          *ExtSSData      `ber:"ss-Data,3,rare"`
	EMLPPInfo       []byte          `ber:"emlpp-Info,4,opaque"`
}

// ExtForwInfo is a forwarding service, by basic service.
type ExtForwInfo struct {
	SSCode   SSCode           `ber:"ss-Code,-"`
	Features []ExtForwFeature `ber:"forwardingFeatureList,-,count=1..32"`
}

// ExtForwFeature is the forwarding of one basic service, or of all.
type ExtForwFeature struct {
	BasicService          *camel.ExtBasicServiceCode `ber:"basicService,-"`
	SSStatus              []byte                     `ber:"ss-Status,4,size=1..5"`
	ForwardedToNumber     *tel.BCDNumber             `ber:"forwardedToNumber,5"`
	ForwardingOptions     []byte                     `ber:"forwardingOptions,6,size=1..5,optional"`
	NoReplyConditionTime  uint8                      `ber:"noReplyConditionTime,7,range=1..100,optional"`
	LongForwardedToNumber *tel.BCDNumber             `ber:"longForwardedToNumber,10,size=1..15"`
}

// ExtCallBarInfo is a barring service, by basic service.
type ExtCallBarInfo struct {
	SSCode             SSCode                  `ber:"ss-Code,-"`
	Features           []ExtCallBarringFeature `ber:"callBarringFeatureList,-,count=1..32"`
	ExtensionContainer []byte                  `ber:"extensionContainer,-,opaque,optional"`
}

// ExtCallBarringFeature is the barring of one basic service, or of all.
type ExtCallBarringFeature struct {
	BasicService *camel.ExtBasicServiceCode `ber:"basicService,-"`
	SSStatus     []byte                     `ber:"ss-Status,4,size=1..5"`
}

// ExtSSData is the state of any service, which is how an HLR says that one is not provisioned.
type ExtSSData struct {
	SSCode   SSCode `ber:"ss-Code,-"`
	SSStatus []byte `ber:"ss-Status,4,size=1..5"`
}

// CUGInfo is a subscriber's closed user groups.
type CUGInfo struct {
	Subscriptions []CUGSubscription `ber:"cug-SubscriptionList,-,count=0..10"`
	Features      []CUGFeature      `ber:"cug-FeatureList,-,count=1..32,optional"`
}

// CUGSubscription is one closed user group.
type CUGSubscription struct {
	Index           uint16           `ber:"cug-Index,-,range=0..32767"`
	Interlock       tel.CUGInterlock `ber:"cug-Interlock,-,size=4..4"`
	IntraCUGOptions IntraCUGOptions  `ber:"intraCUG-Options,-"`
}

// IntraCUGOptions says which calls within a group are barred.
//
//ber:enum
type IntraCUGOptions uint8

// The values of IntraCUGOptions.
const (
	NoCUGRestrictions IntraCUGOptions = 0 // noCUG-Restrictions
	CUGICCallBarred   IntraCUGOptions = 1 // cugIC-CallBarred
	CUGOGCallBarred   IntraCUGOptions = 2 // cugOG-CallBarred
)

// CUGFeature is the preferential group of one basic service, or of all.
type CUGFeature struct {
	BasicService         *camel.ExtBasicServiceCode `ber:"basicService,-"`
	PreferentialCUG      *uint16                    `ber:"preferentialCUG-Indicator,-,range=0..32767"`
	InterCUGRestrictions uint8                      `ber:"interCUG-Restrictions,-,octet=0x03"`
}
