package gsmmap

import (
	"cmp"
	"reflect"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// ResumeCallHandlingArg asks a GMSC to forward a call in the visited MSC's place (TS 29.002 10.3).
// It may come in segments, of which the last has AllInformationSent.
//
//ber:root
type ResumeCallHandlingArg struct {
	CallReferenceNumber []byte                     `ber:"callReferenceNumber,0,size=1..8,optional"`
	BasicServiceGroup   *camel.ExtBasicServiceCode `ber:"basicServiceGroup,1"`
	ForwardingData      *ForwardingData            `ber:"forwardingData,2"`
	IMSI                tel.IMSI                   `ber:"imsi,3,optional"`
	CUGCheckInfo        *CUGCheckInfo              `ber:"cug-CheckInfo,4"`
	OCSI                *CSI                       `ber:"o-CSI,5"`
	MSISDN              *tel.BCDNumber             `ber:"msisdn,9"`
	AllInformationSent  bool                       `ber:"allInformationSent,11"`
	DCSI                *DCSI                      `ber:"d-csi,12"`
	OCriteria           []OCriteria                `ber:"o-BcsmCamelTDPCriteriaList,13,count=1..10,optional"`
	MTRoamingRetry      bool                       `ber:"mtRoamingRetry,15"`
}

// Operation implements [Argument].
func (*ResumeCallHandlingArg) Operation() (Opcode, Context) {
	return OpResumeCallHandling, CallControlTransfer
}

// NewResumeCallHandlingArg returns an only segment, with the subscriber's numbers, O-CSI and D-CSI.
func NewResumeCallHandlingArg(sub *tel.Subscriber, service tel.BasicService) *ResumeCallHandlingArg {
	return &ResumeCallHandlingArg{
		BasicServiceGroup: new(serviceCode(service)), IMSI: sub.IMSI, MSISDN: new(Address(sub.MSISDN)), AllInformationSent: true,
		OCSI: newCSI(sub.OCSI), OCriteria: newOCriteria(sub.OCSI), DCSI: newDCSI(sub.DCSI),
	}
}

// With adds a segment to those so far, which may be nil. It overwrites nothing (TS 29.002 10.3.3).
func (a *ResumeCallHandlingArg) With(segment *ResumeCallHandlingArg) *ResumeCallHandlingArg {
	if a == nil {
		return new(*segment)
	}
	later := *segment
	if a.OCSI != nil { // it is never segmented
		later.OCSI = nil
	}
	fill(reflect.ValueOf(a), reflect.ValueOf(&later))
	return a
}

// ApplyTo gives sub the O-CSI and the D-CSI that a has.
func (a *ResumeCallHandlingArg) ApplyTo(sub *tel.Subscriber) {
	(&GmscCamelSubscriptionInfo{OCSI: a.OCSI, OCriteria: a.OCriteria, DCSI: a.DCSI}).ApplyTo(sub)
}

// Serves reports whether a GMSC can serve the CSIs of a subscriber's forwarded leg (TS 23.078 figure 4.77).
func (i CamelInfo) Serves(sub *tel.Subscriber) bool {
	serves := func(csi tel.CSI, offer OfferedCamel4CSIs) bool {
		if len(csi) == 0 {
			return true
		}
		phase := csi[0].Service.Phase
		return cmp.Or(i.SupportedCamelPhases, camel.SupportsPhase1)&(1<<(phase-1)) != 0 && (phase < tel.Phase4 || i.OfferedCamel4CSIs&offer != 0)
	}
	return serves(sub.OCSI, OffersOCSI) && serves(sub.DCSI, OffersDCSI)
}
