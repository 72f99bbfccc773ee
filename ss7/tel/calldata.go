package tel

// CallData describes a call being set up, in the terms of an ISUP initial
// address message. A nil or zero field is a parameter that is absent.
//
// Copies share what their fields point to: replace a field, never write through it.
type CallData struct {
	Called         CalledPartyNumber
	Calling        *CallingPartyNumber
	Category       Category
	GenericNumbers []GenericNumber
	LocationNumber *LocationNumber

	OriginalCalled *RedirectingNumber
	Redirecting    *RedirectingNumber
	Redirection    *RedirectionInformation

	Bearer    UserServiceInformation
	HighLayer HighLayerCompatibility

	CUG       *CUG
	Treatment Treatment

	// AlertingPattern is for the called subscriber's phone (TS 29.002 17.7.8).
	AlertingPattern *AlertingPattern
	// SuppressAnnouncement asks the terminating side to play nothing when the call fails.
	SuppressAnnouncement bool

	// North American parameters (TS 23.078 4.5.12).
	Carrier      *Carrier
	ChargeNumber *LocationNumber
	OLI          *OriginatingLineInformation

	// CorrelationID and SCFID lead a temporary connection to its gsmSCF (TS 29.078 A.6).
	CorrelationID *GenericDigits
	SCFID         []byte

	// HopCounter is the number of further exchanges that the call may pass; 0 is absent.
	HopCounter uint8

	// Transit is what an incoming initial address message held that no other
	// field stands for, to be passed on to the next exchange (TS 29.078 A.2).
	Transit []TransitParameter
}

// TransitParameter is an ISUP parameter that the switch does not interpret.
type TransitParameter struct {
	Code  uint8 // Q.763 table 5
	Value []byte
	// Instructions are its instruction indicators (Q.763 3.41), if it came with any.
	Instructions []byte
}

// Category is the calling party's category of Q.763 3.11.
type Category uint8

// The categories that a switch interprets. Others pass through.
const (
	CategoryUnknown         Category = 0
	CategoryOperatorFrench  Category = 1
	CategoryOperatorEnglish Category = 2
	CategoryOperatorGerman  Category = 3
	CategoryOperatorRussian Category = 4
	CategoryOperatorSpanish Category = 5
	CategoryOrdinary        Category = 10
	CategoryPriority        Category = 11
	CategoryData            Category = 12
	CategoryTest            Category = 13
	CategoryPayphone        Category = 15
)

// UserServiceInformation is the bearer capability of Q.763 3.57, as on the wire.
type UserServiceInformation []byte

// HighLayerCompatibility is the contents of the element of Q.931 4.5.17, as on the wire.
type HighLayerCompatibility []byte

// RedirectionInformation is the parameter of Q.763 3.45.
type RedirectionInformation struct {
	Indicator      RedirectingIndicator `json:"indicator" yaml:"indicator"`
	OriginalReason RedirectionReason    `json:"originalReason" yaml:"originalReason"`
	Counter        uint8                `json:"counter" yaml:"counter"`
	Reason         RedirectionReason    `json:"reason" yaml:"reason"`
}

// RedirectingIndicator says how a call was redirected and what may be presented.
type RedirectingIndicator uint8

// The values of RedirectingIndicator.
const (
	NoRedirection RedirectingIndicator = iota
	CallRerouted
	CallReroutedAllRestricted
	CallDiverted
	CallDivertedAllRestricted
	CallReroutedNumberRestricted
	CallDivertedNumberRestricted
)

// RedirectionReason says why a call was redirected.
type RedirectionReason uint8

// The values of RedirectionReason.
const (
	RedirectedUnknown RedirectionReason = iota
	RedirectedBusy
	RedirectedNoReply
	RedirectedUnconditional
	DeflectedDuringAlerting
	DeflectedImmediately
	RedirectedNotReachable
)

// CUG marks a closed user group call (Q.763 3.15, 3.38).
type CUG struct {
	Interlock      CUGInterlock
	OutgoingAccess bool
}

// CUGInterlock is four BCD digits of network identity and a 16-bit code.
type CUGInterlock [4]byte

// Treatment says which supplementary services a call admits (TS 29.078 table A.4).
type Treatment struct {
	Conference     Permission
	Diversion      Permission
	CallCompletion Permission
	Hold           Permission
	CallWaiting    Permission
	Transfer       Permission
}

// Permission is one treatment indicator, with the values it has in CAP and ISUP.
type Permission uint8

// The values of Permission.
const (
	NoIndication Permission = iota
	Accept
	Reject
)

// AlertingPattern is an alerting level (0 to 2) or category (4 to 8), as in TS 29.002 17.7.8.
type AlertingPattern uint8

// Carrier is a North American carrier selection and identification (TS 29.078 5.1).
type Carrier struct {
	Selection CarrierSelection `json:"selection" yaml:"selection"`
	ID        Digits           `json:"id" yaml:"id"` // three or four digits
}

// CarrierSelection says how a carrier was chosen.
type CarrierSelection uint8

// The values of CarrierSelection.
const (
	CarrierNoIndication CarrierSelection = iota
	CarrierPresubscribedNotDialled
	CarrierPresubscribedDialled
	CarrierPresubscribedUndetermined
	CarrierDialled
)

// OriginatingLineInformation is the two-digit line class of ANSI T1.113.
type OriginatingLineInformation uint8

// ChargeAdvice is the e-parameters e1 to e7 of TS 22.024, in the units of
// TS 24.080: each is 0 to 8191. A nil one is left as it was.
type ChargeAdvice [7]*uint16
