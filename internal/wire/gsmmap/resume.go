package gsmmap

import (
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
