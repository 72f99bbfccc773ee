package isup

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The indicators of an IAM.
const (
	// Q.763 3.35.
	continuityCheck    = 3 << 2
	continuityHere     = 1 << 2
	continuityPrevious = 2 << 2

	// Q.763 3.23, first octet and second.
	endToEnd       = 3<<1 | 1<<4
	isupAllTheWay  = 1 << 5
	isupPreference = 3 << 6
	isupRequired   = 2 << 6
	sccpMethod     = 3 << 1

	// Q.763 3.38.
	cugCall            = 2
	cugNoAccess        = 1
	connectedRequested = 1 << 7

	// Q.763 3.54.
	mediumSpeech       = 0
	mediumUnrestricted = 2
	mediumAudio        = 3
	mediumPreferred    = 6

	maxHops = 1<<5 - 1
)

// notInTransit is the parameters that a field of [tel.CallData] stands for, and
// those that concern one link or a procedure in which the switch takes no part.
var notInTransit = []Code{
	CalledPartyNumber, CallingPartysCategory, CallingPartyNumber, GenericNumber, LocationNumber,
	OriginalCalledNumber, RedirectingNumber, RedirectionInformation, UserServiceInformation, CUGInterlockCode,
	CallDiversionTreatment, ConferenceTreatment, CorrelationID, SCFID, HopCounter,

	CallReference, ConnectionRequest, CircuitAssignmentMap, UserServiceInformationPrime, TransmissionMediumPrime,
	MessageCompatibility, ParameterCompatibility,
}

// CallData reads an IAM (TS 29.078 table A.1), and keeps no reference to it.
// An optional parameter that cannot be read counts as absent. Call
// [Message.Screen] first: whatever is still there goes into Transit.
func (m Message) CallData() (tel.CallData, error) {
	if m.Type != IAM {
		return tel.CallData{}, fmt.Errorf("%v is not an IAM", m.Type)
	}
	d := tel.CallData{
		Calling:        read[tel.CallingPartyNumber](m, CallingPartyNumber),
		Category:       tel.Category(m.octet(CallingPartysCategory, 0)),
		LocationNumber: read[tel.LocationNumber](m, LocationNumber),
		OriginalCalled: read[tel.RedirectingNumber](m, OriginalCalledNumber),
		Redirecting:    read[tel.RedirectingNumber](m, RedirectingNumber),
		Redirection:    read[tel.RedirectionInformation](m, RedirectionInformation),
		HighLayer:      m.highLayer(),
		Treatment:      tel.Treatment{Conference: m.permission(ConferenceTreatment), Diversion: m.permission(CallDiversionTreatment)},
		CorrelationID:  read[tel.GenericDigits](m, CorrelationID),
	}
	called, _ := m.Find(CalledPartyNumber)
	if err := d.Called.UnmarshalBinary(called); err != nil {
		return tel.CallData{}, err
	}
	if bearer := read[tel.UserServiceInformation](m, UserServiceInformation); bearer != nil {
		d.Bearer = *bearer
	}
	cug := m.octet(OptionalForwardCallIndicators, 0)
	if interlock := read[tel.CUGInterlock](m, CUGInterlockCode); interlock != nil && cug&cugCall != 0 {
		d.CUG = &tel.CUG{Interlock: *interlock, OutgoingAccess: cug&cugNoAccess == 0}
	}
	if id, _ := m.Find(SCFID); len(id) > 0 {
		d.SCFID = bytes.Clone(id)
	}
	if hops, _ := m.Find(HopCounter); len(hops) > 0 {
		d.HopCounter = max(1, hops[0]&maxHops) // a spent counter must not read as none
	}
	for _, p := range m.Parameters {
		var number tel.GenericNumber
		if p.Code == GenericNumber && number.UnmarshalBinary(p.Value) == nil {
			d.GenericNumbers = append(d.GenericNumbers, number)
		}
		if value, passed := inTransit(p, &d); passed {
			d.Transit = append(d.Transit, tel.TransitParameter{
				Code: uint8(p.Code), Value: value, Instructions: bytes.Clone(m.instructions(p.Code)),
			})
		}
	}
	return d, nil
}

// inTransit returns what the next exchange is to get of p, unless d says it all.
func inTransit(p Parameter, d *tel.CallData) (value []byte, passed bool) {
	value = bytes.Clone(p.Value)
	if n, fixed := fixedLength[p.Code]; fixed && len(value) != n || slices.Contains(notInTransit, p.Code) {
		return nil, false
	}
	switch p.Code {
	case NatureOfConnection:
		value[0] &^= continuityCheck
	case ForwardCallIndicators:
		value[0] &^= endToEnd
		value[1] &^= sccpMethod
	case TransmissionMedium:
		if value[0] == mediumPreferred { // the switch always falls back
			return nil, false
		}
	case OptionalForwardCallIndicators:
		return []byte{connectedRequested}, len(value) > 0 && value[0]&connectedRequested != 0
	case AccessTransport:
		return value, !bytes.Equal(value, withHighLayer(nil, d.HighLayer))
	default:
		return value, true
	}
	return value, !bytes.Equal(value, originated(p.Code, d))
}

// originated returns a mandatory indicator as it is for a call that starts here (TS 29.078 A.6, A.8).
func originated(code Code, d *tel.CallData) []byte {
	switch {
	case code == NatureOfConnection:
		return []byte{0}
	case code == ForwardCallIndicators && closed(d):
		return []byte{isupAllTheWay | isupRequired, 0}
	case code == ForwardCallIndicators:
		return []byte{isupAllTheWay, 0}
	case len(d.Bearer) == 0:
		return []byte{mediumAudio}
	}
	// The information transfer capability of Q.931 4.5.5.
	switch d.Bearer[0] & 0x1f {
	case 0x00:
		return []byte{mediumSpeech}
	case 0x10:
		return []byte{mediumAudio}
	default:
		return []byte{mediumUnrestricted}
	}
}

// closed reports whether the call must stay within its closed user group.
func closed(d *tel.CallData) bool { return d.CUG != nil && !d.CUG.OutgoingAccess }

func (m Message) permission(code Code) tel.Permission {
	if p := tel.Permission(m.octet(code, 0) & 3); p <= tel.Reject {
		return p
	}
	return tel.NoIndication
}

func (b *builder) permission(code Code, p tel.Permission) {
	if p != tel.NoIndication {
		b.octets(code, lastOctet|byte(p))
	}
}

// NewIAM returns the IAM for a call (TS 29.078 tables A.2 to A.6). Where it would
// exceed [MaxLength], parameters in transit are left out, the last first.
func NewIAM(d tel.CallData) (Message, error) {
	for {
		m, err := buildIAM(&d)
		if err != nil {
			return Message{}, err
		}
		b, err := m.Append(nil)
		switch {
		case err == nil && len(b) <= MaxLength:
			return m, nil
		case len(d.Transit) > 0:
			d.Transit = d.Transit[:len(d.Transit)-1]
		case err != nil:
			return Message{}, err
		default:
			return Message{}, fmt.Errorf("IAM has %d octets, more than the %d that MTP carries", len(b), MaxLength)
		}
	}
}

func buildIAM(d *tel.CallData) (Message, error) {
	var came Message
	for _, p := range d.Transit {
		came.Parameters = append(came.Parameters, Parameter{Code(p.Code), p.Value})
	}
	b := builder{Message: Message{Type: IAM}}
	b.mandatoryPart(d, came)
	b.optionalPart(d, came)

	// The access transport goes on as it came, unless the high layer has changed since.
	changed := !bytes.Equal(came.highLayer(), d.HighLayer)
	transport, _ := came.Find(AccessTransport)
	if changed {
		transport = withHighLayer(transport, d.HighLayer)
	}
	if len(transport) > 0 {
		b.octets(AccessTransport, transport...)
	}
	for _, p := range came.Parameters {
		switch p.Code {
		case NatureOfConnection, ForwardCallIndicators, TransmissionMedium, OptionalForwardCallIndicators, AccessTransport:
		default:
			if p.Code != UserTeleserviceInformation || !changed {
				b.octets(p.Code, p.Value...)
			}
		}
	}
	return b.finish(d.Transit)
}

func (b *builder) mandatoryPart(d *tel.CallData, came Message) {
	indicator := func(code Code) []byte {
		if value, _ := came.Find(code); len(value) == fixedLength[code] {
			return bytes.Clone(value)
		}
		return originated(code, d)
	}
	forward := indicator(ForwardCallIndicators)
	if closed(d) { // no other signalling would keep it closed (Q.735.1)
		forward[0] = forward[0]&^isupPreference | isupRequired
	}
	b.octets(NatureOfConnection, indicator(NatureOfConnection)...)
	b.octets(ForwardCallIndicators, forward...)
	b.add(CallingPartysCategory, d.Category)
	b.octets(TransmissionMedium, indicator(TransmissionMedium)...)
	b.add(CalledPartyNumber, d.Called)
}

func (b *builder) optionalPart(d *tel.CallData, came Message) {
	addPresent(b, CallingPartyNumber, d.Calling)
	for _, number := range d.GenericNumbers {
		b.add(GenericNumber, number)
	}
	addPresent(b, LocationNumber, d.LocationNumber)
	addPresent(b, OriginalCalledNumber, d.OriginalCalled)
	addPresent(b, RedirectingNumber, d.Redirecting)
	addPresent(b, RedirectionInformation, d.Redirection)
	if len(d.Bearer) > 0 {
		b.add(UserServiceInformation, d.Bearer)
	}
	forward := came.octet(OptionalForwardCallIndicators, 0) & connectedRequested
	if d.CUG != nil {
		b.add(CUGInterlockCode, d.CUG.Interlock)
		forward |= cugCall
	}
	if closed(d) {
		forward |= cugNoAccess
	}
	if forward != 0 {
		b.octets(OptionalForwardCallIndicators, forward)
	}
	b.permission(CallDiversionTreatment, d.Treatment.Diversion)
	b.permission(ConferenceTreatment, d.Treatment.Conference)
	addPresent(b, CorrelationID, d.CorrelationID)
	if len(d.SCFID) > 0 {
		b.octets(SCFID, d.SCFID...)
	}
	if d.HopCounter > 0 {
		b.octets(HopCounter, min(d.HopCounter, maxHops))
	}
}

// AwaitsContinuity reports whether an IAM says that a COT will follow.
func (m Message) AwaitsContinuity() bool {
	check := m.octet(NatureOfConnection, 0) & continuityCheck
	return check == continuityHere || check == continuityPrevious
}

// Continuous reports whether a COT tells of success (Q.763 3.18).
func (m Message) Continuous() bool { return m.octet(ContinuityIndicators, 0)&1 != 0 }

// NewSAM returns a SAM with more digits of the called number, and the ST signal if end is set.
func NewSAM(digits tel.Digits, end bool) (Message, error) {
	// Q.763 3.51 is the called party number without its second octet.
	value, err := tel.CalledPartyNumber{Number: tel.Number{Digits: digits}, EndOfPulsing: end}.AppendBinary(nil)
	if err != nil {
		return Message{}, fmt.Errorf("subsequent number: %w", err)
	}
	return Message{Type: SAM, Parameters: []Parameter{{SubsequentNumber, slices.Delete(value, 1, 2)}}}, nil
}

// Subsequent reads a SAM's digits, and whether the ST signal follows them.
func (m Message) Subsequent() (digits tel.Digits, end bool, err error) {
	value, _ := m.Find(SubsequentNumber)
	if len(value) == 0 {
		return "", false, errors.New("subsequent number is empty")
	}
	var n tel.CalledPartyNumber
	err = n.UnmarshalBinary(slices.Concat(value[:1], []byte{0}, value[1:]))
	return n.Digits, n.EndOfPulsing, err
}
