package camel

import "github.com/camelswitch/camelswitch/ss7/tel"

// releaseIfDurationExceeded is phase 2's form, whose presence means release.
type releaseIfDurationExceeded struct {
	tone       bool       `ber:"tone,-,boolean"`
	extensions Extensions `ber:"extensions,10"`
}

// naInfo is phase 2's form of the North American parameters.
type naInfo struct {
	carrier      *naCarrierInformation           `ber:"naCarrierInformation,0"`
	oli          *tel.OriginatingLineInformation `ber:"naOliInfo,1"`
	chargeNumber *tel.LocationNumber             `ber:"naChargeNumber,2,size=2..7"`
}

// naCarrierInformation is phase 2's form of a carrier.
type naCarrierInformation struct {
	id        []byte `ber:"naCarrierId,0,size=3..3,optional"`
	selection *uint8 `ber:"naCICSelectionType,1,octet=255"`
}
