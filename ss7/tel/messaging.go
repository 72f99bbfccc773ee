package tel

import "slices"

// SMSCSI is MO-SMS-CSI or MT-SMS-CSI (TS 23.078 7.3.1). Each has one trigger detection point.
type SMSCSI struct {
	Service Service
	// TPDUTypes are the terminating messages that trigger. If it is empty, all do.
	TPDUTypes []TPDUType
}

// TPDUType is a kind of terminating message. Its values are those of MAP's MT-SMS-TPDU-Type.
type TPDUType uint8

// The values of TPDUType.
const (
	SMSDeliver      TPDUType = 0
	SMSStatusReport TPDUType = 2
)

// Select returns the service that a message triggers. A nil CSI has none.
func (csi *SMSCSI) Select(t TPDUType) (Service, bool) {
	if csi == nil || len(csi.TPDUTypes) > 0 && !slices.Contains(csi.TPDUTypes, t) {
		return Service{}, false
	}
	return csi.Service, true
}

// USSDService is an entry of U-CSI or UG-CSI: the gsmSCF that serves the strings with a service code (TS 23.078 5.2).
type USSDService struct {
	ServiceCode, SCF Digits
}
