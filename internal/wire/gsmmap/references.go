package gsmmap

import (
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// References are what a MAP-OPEN says of a dialogue's parties (TS 29.002 7.3.1). In USSD
// the destination is the subscriber, and the origination the node that begins.
type References struct {
	Destination        *tel.BCDNumber `ber:"destinationReference,0,size=1..20"`
	Origination        *tel.BCDNumber `ber:"originationReference,1,size=1..20"`
	ExtensionContainer []byte         `ber:"extensionContainer,-,opaque,optional"`
}

// dialoguePDU is MAP-DialoguePDU (TS 29.002 17.4).
//
//ber:root
type dialoguePDU struct {
	_    ber.Choice
	Open *References `ber:"map-open,0"`
}

// dialogueSyntax is map-DialogueAS: 0.4.0.0.1.1.1.1.
const dialogueSyntax = "\x04\x00\x00\x01\x01\x01\x01"

// landMobile is the numbering plan of an IMSI, E.212.
const landMobile tel.Plan = 6

// IMSIReference returns the reference that names a subscriber by her IMSI.
func IMSIReference(imsi tel.IMSI) *tel.BCDNumber {
	return &tel.BCDNumber{Number: tel.Number{Digits: tel.Digits(imsi), Nature: tel.NatureInternational, Plan: landMobile}}
}

// IMSI returns the destination, if that is an IMSI.
func (r References) IMSI() (tel.IMSI, bool) {
	if r.Destination == nil || r.Destination.Plan != landMobile {
		return "", false
	}
	return tel.IMSI(r.Destination.Digits), true
}

// UserInformation returns the MAP-OPEN as one whole EXTERNAL element, or nil if there is no reference.
func (r References) UserInformation() ([]byte, error) {
	if r.Destination == nil && r.Origination == nil {
		return nil, nil
	}
	b, external, value := ber.OpenExternal(nil, dialogueSyntax)
	b, fault := (&dialoguePDU{Open: &r}).appendBER(b, profile)
	if fault != nil {
		return nil, fault
	}
	return ber.Close(ber.Close(b, value), external), nil
}

// ReferencesIn finds the MAP-OPEN among the EXTERNAL elements of user information.
func ReferencesIn(userInformation []byte) (References, bool) {
	for value := range ber.Externals(userInformation, dialogueSyntax) {
		if pdu, r := unmarshalDialoguePDU(value, profile); r.Fault == nil && pdu.Open != nil {
			return *pdu.Open, true
		}
	}
	return References{}, false
}
