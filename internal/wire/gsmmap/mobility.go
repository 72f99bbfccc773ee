package gsmmap

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The types of this file are those of location management and of subscriber
// information enquiry (TS 29.002 17.7.1).

// UpdateLocationArg tells an HLR which VLR now serves a subscriber.
//
//ber:root
type UpdateLocationArg struct {
	IMSI          tel.IMSI       `ber:"imsi,-"`
	MSCNumber     tel.BCDNumber  `ber:"msc-Number,1"`
	VLRNumber     tel.BCDNumber  `ber:"vlr-Number,-"`
	VLRCapability *VLRCapability `ber:"vlr-Capability,6"`
}

// VLRCapability is what a VLR can do with CAMEL.
type VLRCapability struct {
	SupportedCamelPhases camel.SupportedCamelPhases `ber:"supportedCamelPhases,0,optional"`
	OfferedCamel4CSIs    OfferedCamel4CSIs          `ber:"offeredCamel4CSIs,6,optional"`
}

// UpdateLocationRes accepts an update.
//
//ber:root
type UpdateLocationRes struct {
	HLRNumber tel.BCDNumber `ber:"hlr-Number,-"`
}

// CancelLocationArg tells a VLR to forget a subscriber.
//
//ber:root
type CancelLocationArg struct {
	Identity           Identity          `ber:"identity,-"`
	CancellationType   *CancellationType `ber:"cancellationType,-"`
	ExtensionContainer []byte            `ber:"extensionContainer,-,opaque,optional"`
}

// Identity is an IMSI, with or without the VLR's own name for it.
type Identity struct {
	_            ber.Choice
	IMSI         tel.IMSI      `ber:"imsi,-"`
	IMSIWithLMSI *IMSIWithLMSI `ber:"imsi-WithLMSI,-"`
}

// IMSIWithLMSI is an IMSI and a local mobile station identity.
type IMSIWithLMSI struct {
	IMSI tel.IMSI `ber:"imsi,-"`
	LMSI []byte   `ber:"lmsi,-,size=4..4"`
}

// Subscriber returns the IMSI of either alternative.
func (i Identity) Subscriber() tel.IMSI {
	if i.IMSIWithLMSI != nil {
		return i.IMSIWithLMSI.IMSI
	}
	return i.IMSI
}

// CancellationType says why a location is cancelled.
//
//ber:enum extensible
type CancellationType uint8

// The values of CancellationType.
const (
	UpdateProcedure        CancellationType = 0 // updateProcedure
	SubscriptionWithdraw   CancellationType = 1 // subscriptionWithdraw
	InitialAttachProcedure CancellationType = 2 // initialAttachProcedure
)

// PurgeMSArg tells an HLR that a VLR has forgotten a subscriber.
//
//ber:root
type PurgeMSArg struct {
	IMSI      tel.IMSI       `ber:"imsi,-"`
	VLRNumber *tel.BCDNumber `ber:"vlr-Number,0"`
}

// EmptyRes is the result of the operations that have nothing to say but that they succeeded.
//
//ber:root
type EmptyRes struct {
	ExtensionContainer []byte `ber:"extensionContainer,-,opaque,optional"`
}

// ProvideSubscriberInfoArg asks a VLR about a visitor.
//
//ber:root
type ProvideSubscriberInfoArg struct {
	IMSI          tel.IMSI      `ber:"imsi,0"`
	RequestedInfo RequestedInfo `ber:"requestedInfo,2"`
}

// AnyTimeInterrogationArg is a gsmSCF's question about a subscriber.
//
//ber:root
type AnyTimeInterrogationArg struct {
	SubscriberIdentity SubscriberIdentity `ber:"subscriberIdentity,0"`
	RequestedInfo      RequestedInfo      `ber:"requestedInfo,1"`
	GSMSCFAddress      tel.BCDNumber      `ber:"gsmSCF-Address,3"`
}

// SubscriberIdentity names a subscriber.
type SubscriberIdentity struct {
	_      ber.Choice
	IMSI   tel.IMSI       `ber:"imsi,0"`
	MSISDN *tel.BCDNumber `ber:"msisdn,1"`
}

// String returns the digits of either alternative.
func (i SubscriberIdentity) String() string {
	if i.MSISDN != nil {
		return string(i.MSISDN.Digits)
	}
	return string(i.IMSI)
}

// RequestedInfo selects the parts of a [SubscriberInfo].
type RequestedInfo struct {
	LocationInformation bool        `ber:"locationInformation,0"`
	SubscriberState     bool        `ber:"subscriberState,1"`
	CurrentLocation     bool        `ber:"currentLocation,3"`
	Domain              *DomainType `ber:"requestedDomain,4"`
	IMEI                bool        `ber:"imei,6"`
	MSClassmark         bool        `ber:"ms-classmark,5"`
	MNP                 bool        `ber:"mnpRequestedInfo,7"`
}

// SubscriberInfoRes is the result of ProvideSubscriberInfo and of AnyTimeInterrogation.
//
//ber:root
type SubscriberInfoRes struct {
	SubscriberInfo     SubscriberInfo `ber:"subscriberInfo,-"`
	ExtensionContainer []byte         `ber:"extensionContainer,-,opaque,optional"`
}

// SubscriberInfo is where a subscriber is, how, and with which phone.
type SubscriberInfo struct {
	LocationInformation     *camel.LocationInformation `ber:"locationInformation,0"`
	SubscriberState         *camel.SubscriberState     `ber:"subscriberState,1"`
	LocationInformationGPRS *LocationInformationGPRS   `ber:"locationInformationGPRS,3"`
	PSSubscriberState       *PSSubscriberState         `ber:"ps-SubscriberState,4"`
	IMEI                    tel.IMEI                   `ber:"imei,5,size=8..8,optional"`
	MSClassmark2            []byte                     `ber:"ms-Classmark2,6,size=3..3,optional"`
	MNPInfoRes              *MNPInfoRes                `ber:"mnpInfoRes,8"`
}
