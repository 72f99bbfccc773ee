package gsmmap

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The types of this file are those with which a subscriber controls her supplementary services (TS 29.002 17.7.4).
// Her phone sends the same (TS 24.080 4.2).

// RegisterSSArg gives a service its data, and activates it.
//
//ber:root
type RegisterSSArg struct {
	SSCode       SSCode            `ber:"ss-Code,-"`
	BasicService *BasicServiceCode `ber:"basicService,-"`
	To           *tel.BCDNumber    `ber:"forwardedToNumber,4,size=1..20"`
	Subaddress   []byte            `ber:"forwardedToSubaddress,6,size=1..21,optional"`
	NoReplyTime  uint8             `ber:"noReplyConditionTime,5,range=5..30,optional"`
}

// EraseSSArg undoes a registration.
//
//ber:root
type EraseSSArg SSForBSCode

// ActivateSSArg turns a service on.
//
//ber:root
type ActivateSSArg SSForBSCode

// DeactivateSSArg turns a service off, and leaves its data.
//
//ber:root
type DeactivateSSArg SSForBSCode

// InterrogateSSArg asks how a service stands.
//
//ber:root
type InterrogateSSArg SSForBSCode

// SSInfoRes is how a service stands after a change.
//
//ber:root
type SSInfoRes struct {
	_           ber.Choice
	Forwarding  *ForwardingInfo `ber:"forwardingInfo,0"`
	CallBarring []byte          `ber:"callBarringInfo,1,opaque"`
	SSData      []byte          `ber:"ss-Data,3,opaque"`
}

// ForwardingInfo is a forwarding service or a group of them, by basic service.
type ForwardingInfo struct {
	SSCode   *SSCode             `ber:"ss-Code,-"`
	Features []ForwardingFeature `ber:"forwardingFeatureList,-,count=1..13"`
}

// ForwardingFeature is the shorter form of [ExtForwFeature].
type ForwardingFeature struct {
	BasicService *BasicServiceCode `ber:"basicService,-"`
	SSStatus     []byte            `ber:"ss-Status,4,size=1..1,optional"`
	To           *tel.BCDNumber    `ber:"forwardedToNumber,5"`
	NoReplyTime  uint8             `ber:"noReplyConditionTime,7,range=5..30,optional"`
}

// InterrogateSSRes is how a service stands.
//
//ber:root
type InterrogateSSRes struct {
	_             ber.Choice
	SSStatus      []byte              `ber:"ss-Status,0,size=1..1"`
	BasicServices []BasicServiceCode  `ber:"basicServiceGroupList,2,count=1..13"`
	Features      []ForwardingFeature `ber:"forwardingFeatureList,3,count=1..13"`
	Generic       []byte              `ber:"genericServiceInfo,4,opaque"`
}

// Operation implements [Argument].
func (*RegisterSSArg) Operation() (Opcode, Context) { return OpRegisterSS, NetworkFunctionalSS }

// Operation implements [Argument].
func (*EraseSSArg) Operation() (Opcode, Context) { return OpEraseSS, NetworkFunctionalSS }

// Operation implements [Argument].
func (*ActivateSSArg) Operation() (Opcode, Context) { return OpActivateSS, NetworkFunctionalSS }

// Operation implements [Argument].
func (*DeactivateSSArg) Operation() (Opcode, Context) { return OpDeactivateSS, NetworkFunctionalSS }

// Operation implements [Argument].
func (*InterrogateSSArg) Operation() (Opcode, Context) { return OpInterrogateSS, NetworkFunctionalSS }
