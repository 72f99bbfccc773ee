package isup

import (
	"fmt"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Backward is what an ACM, CPG, ANM or CON tells the calling side.
type Backward struct {
	// Alerting and InBand are for an ACM or CPG: the called party is being rung,
	// and there is audio to be heard before answer.
	Alerting, InBand bool
	// Connected is for an ANM or CON.
	Connected *tel.CallingPartyNumber
	// Conference says whether the caller may take the call into a conference (TS 29.078 table A.4).
	Conference tel.Permission
}

// The indicators of backward messages.
const (
	// Q.763 3.5, first octet and second.
	charge             = 2
	calledStatus       = 3 << 2
	subscriberFree     = 1 << 2
	ordinarySubscriber = 1 << 4
	interworking       = 1 << 0
	isupUsed           = 1 << 2

	// Q.763 3.37.
	inBandInformation = 1

	// Q.763 3.21.
	eventIndicator = 0x7f
	eventAlerting  = 1
	eventProgress  = 2
	eventInBand    = 3
)

// NewBackward returns a message of type ACM, CPG, ANM or CON.
func NewBackward(t Type, v Backward) (Message, error) {
	b := builder{Message: Message{Type: t}}
	switch {
	case t == ACM && v.Alerting, t == CON:
		b.octets(BackwardCallIndicators, charge|subscriberFree|ordinarySubscriber, isupUsed)
	case t == ACM:
		b.octets(BackwardCallIndicators, charge|ordinarySubscriber, isupUsed)
	case t == CPG && v.Alerting:
		b.octets(EventInformation, eventAlerting)
	case t == CPG && v.InBand:
		b.octets(EventInformation, eventInBand)
	case t == CPG:
		b.octets(EventInformation, eventProgress)
	case t != ANM:
		return Message{}, fmt.Errorf("%v is not ACM, CPG, ANM or CON", t)
	}
	if t == ANM || t == CON {
		addPresent(&b, ConnectedNumber, v.Connected)
	} else if v.InBand {
		b.octets(OptionalBackwardCallIndicators, inBandInformation)
	}
	b.permission(ConferenceTreatment, v.Conference)
	return b.finish(nil)
}

// Backward reads an ACM, CPG, ANM or CON. A parameter that cannot be read counts as absent.
func (m Message) Backward() Backward {
	v := Backward{Conference: m.permission(ConferenceTreatment)}
	if m.Type == ANM || m.Type == CON {
		v.Connected = read[tel.CallingPartyNumber](m, ConnectedNumber)
		return v
	}
	event := m.octet(EventInformation, 0) & eventIndicator
	v.Alerting = event == eventAlerting || m.octet(BackwardCallIndicators, 0)&calledStatus == subscriberFree
	// A cause before answer, or interworking, means tones from further on (RFC 3398 7.2.6).
	_, failed := m.Find(CauseIndicators)
	v.InBand = event == eventInBand || m.octet(OptionalBackwardCallIndicators, 0)&inBandInformation != 0 ||
		m.progressInBand() || failed || m.octet(BackwardCallIndicators, 1)&interworking != 0
	return v
}

// Release is what a REL tells.
type Release struct {
	Cause tel.Cause
	// Deflection is the redirection number: where the call should go instead.
	Deflection *tel.Number
	// CallCompletion is for sending: it becomes the diagnostic of a busy cause (TS 29.078 table A.4).
	CallCompletion tel.Permission
}

// NewREL returns a REL.
func NewREL(r Release) (Message, error) {
	if busy := r.Cause.Value == tel.UserBusy || r.Cause.Value == tel.NoCircuitAvailable; busy && r.CallCompletion != tel.NoIndication {
		r.Cause.Diagnostic = []byte{byte(r.CallCompletion)} // Q.850's CCBS indicator has the same values
	}
	b := builder{Message: Message{Type: REL}}
	b.add(CauseIndicators, r.Cause)
	if r.Deflection != nil {
		b.add(RedirectionNumber, tel.CalledPartyNumber{Number: *r.Deflection})
	}
	return b.finish(nil)
}

// Release reads a REL, or the cause of a CFN. A cause that cannot be read is "normal, unspecified".
func (m Message) Release() Release {
	r := Release{Cause: tel.Cause{Value: tel.NormalUnspecified, Location: tel.LocationBeyondInterworking}}
	if cause := read[tel.Cause](m, CauseIndicators); cause != nil {
		r.Cause = *cause
	}
	if number := read[tel.CalledPartyNumber](m, RedirectionNumber); number != nil {
		r.Deflection = &number.Number
	}
	return r
}

// WithCause returns a message whose one parameter is a cause: a CFN, or an RLC.
func WithCause(t Type, cause tel.Cause) (Message, error) {
	b := builder{Message: Message{Type: t}}
	b.add(CauseIndicators, cause)
	return b.finish(nil)
}

// ByNetwork reports whether a SUS or RES comes from the network, not from the user (Q.763 3.52).
func (m Message) ByNetwork() bool { return m.octet(SuspendResumeIndicators, 0)&1 != 0 }
